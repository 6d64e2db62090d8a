"""What a warranty's settlement freezes, and the figures that follow from it."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Final, Self

from pydantic import Field, model_validator

from monitor.plain import to_plain
from monitor.portfolio.base import Definition, Fraction, Month
from monitor.portfolio.warranty import Warranty
from monitor.scada.warranty import Counted, Rules, WarrantyMonth, WarrantyYear, count_year, judge_years, months_of_year
from monitor.wording import percent, some_of
from monitor.workflows.guarantees.terms import EarlierSettlement, by_year, caps_in_words, terms_of
from monitor.workflows.scada.availability import CAUSE_WORDS

# The format's own lists. They do not follow the product's terms or results, which grow.
WARRANTY_TERMS: Final = frozenset({
    "start", "years", "kind", "level", "per", "source", "excused", "service_hours", "min_months", "price_per_mwh",
    "currency", "cap_per_year", "cap_total", "turbines", "meter",
})  # fmt: skip
_RESULT: Final = (
    "year", "start", "end", "status", "reason", "level", "months_used", "coverage", "availability", "metered_mwh",
    "shortfall_mwh", "compensated_mwh", "price_per_mwh", "compensation",
)  # fmt: skip
_SOURCES = {
    "scada": "the turbines' own records",
    "stated": "the stated monthly figures",
    None: "the turbines' own records, and stated figures in months without them",
}


class WarrantyInputs(Definition):
    """All that the figures depend on."""

    year: Annotated[int, Field(ge=1)]
    terms: Warranty
    commissioned: Month | None
    min_coverage: Fraction
    earlier: tuple[EarlierSettlement, ...]
    months: tuple[WarrantyMonth, ...]

    @model_validator(mode="after")
    def _possible(self) -> Self:
        for month in self.months:
            if not _is_possible(month):
                raise ValueError(f"{month.month:.7} holds figures that no month can have. Ask for the file as issued")
        return self

    @property
    def rules(self) -> Rules:
        return warranty_rules(self.terms, self.min_coverage, self.commissioned)

    @property
    def own_months(self) -> list[WarrantyMonth]:
        return months_of_year(terms_of(self.terms), self.year, self.months)

    def counted(self) -> list[Counted]:
        return count_year(self.rules, self.own_months)

    def years(self) -> tuple[WarrantyYear, ...]:
        """Up to its own."""
        terms = terms_of(self.terms, self.earlier)
        return judge_years(terms, self.rules, self.months, self.months[-1].month)[: self.year]


def warranty_rules(terms: Warranty, min_coverage: float, commissioned: str | None) -> Rules:
    return Rules(
        terms.kind, by_year(terms.level, terms.years), terms.excused, terms.service_hours, terms.source,
        terms.per == "turbine", bool(terms.turbines), min_coverage, commissioned,
    )  # fmt: skip


def warranty_figures(inputs: WarrantyInputs) -> dict[str, Any]:
    """The result, and how each month and turbine counted."""
    year, kind = inputs.years()[-1], inputs.terms.kind
    months = {
        each.month: {"source": each.source, "availability": each.tally.availability(kind), "reason": each.reason}
        for each in inputs.counted()
    }
    turbines = {
        each.name: {key: getattr(each, key) for key in ("status", "availability", "shortfall_mwh")}
        for each in year.turbines
    }
    return {"result": {key: getattr(year, key) for key in _RESULT}, "months": months, "turbines": turbines}


def flat_month(month: WarrantyMonth) -> dict[str, Any]:
    """A month's figures by name, such as "T01 lost_mwh.fault"."""

    def entries(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
        for key, value in table.items():
            yield from entries(value, f"{prefix}{key}.") if isinstance(value, dict) else [(prefix + key, value)]

    table = to_plain(month)
    turbines = [entries(each, f"{each.pop('turbine')} ") for each in table.pop("turbines")]
    return dict(entry for each in (table.items(), *turbines) for entry in each)


def exact_percent(level: float) -> str:
    return f"{100 * level:.10g} %"


def against_level(availability: float | None, level: float) -> str:
    """With as many decimals as it takes not to look like the level."""
    if availability is None or abs(availability - level) < 1e-9:
        return percent(availability, 2)
    return next(percent(availability, n) for n in range(2, 9) if percent(availability, n) != percent(level, n))


def warranty_in_words(terms: Warranty, year: int | None = None) -> str:
    """With one year's level, or all."""
    levels = by_year(terms.level, terms.years)
    level = exact_percent(levels[(year or 1) - 1])
    if year is None and len(set(levels)) > 1:
        level = f"{exact_percent(min(levels))} to {exact_percent(max(levels))}, by contract year,"
    covered = f"the turbines {some_of(terms.turbines, 20)}" if terms.turbines else "the farm"
    covered = f"each of {covered}" if terms.turbines and terms.per == "turbine" else covered
    covered = "each turbine" if terms.per == "turbine" and not terms.turbines else covered
    source = _SOURCES["scada" if terms.by_turbine_data_only else terms.source]
    excused = [CAUSE_WORDS[cause] for cause in dict.fromkeys(terms.excused)]
    if terms.service_hours and "service" not in terms.excused:
        excused.append(f"{terms.service_hours:,g} hours of service for each turbine and year")
    return (
        f"Warranted: {terms.kind} availability of {level} for {covered}, by {source}. "
        f"Excused: {'; '.join(excused) or 'nothing'}.{caps_in_words(terms)}"
    )


def _is_possible(month: WarrantyMonth) -> bool:
    figures = [each for each in flat_month(month).values() if isinstance(each, int | float)]
    names = [each.turbine for each in month.turbines]
    return (
        all(abs(each) < 1e15 for each in figures)
        and 0 < month.hours < 746
        and month.turbine_count >= max(len(names), 1)
        and len(set(names)) == len(names)
        and 0 <= (month.availability or 0) <= 1
        and all(
            0 <= each.covered_hours <= month.hours + 1
            and min([0, *each.stopped_hours.values(), *each.lost_mwh.values(), *each.unvalued_hours.values()]) == 0
            for each in month.turbines
        )
    )
