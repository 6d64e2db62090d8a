"""The frozen settlement: its inputs, and the figures that follow from them and from nothing else."""

import json
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Final, Literal

import numpy as np
from pydantic import Field

from monitor.messages import words
from monitor.months import month_range
from monitor.performance.bases import Rules
from monitor.performance.compensation import Paid, Terms
from monitor.performance.guarantee import Evidence, judge_years, judged_months, year_bounds
from monitor.plain import to_plain
from monitor.portfolio.base import Definition, Fraction, Month
from monitor.portfolio.guarantee import Guarantee
from monitor.series import Production

FORMAT: Final = "windmon-settlement/1"
_DECIMALS = 6
# The format's own lists. They do not follow the product's columns, terms or results, which grow.
COLUMNS: Final = (
    "mwh", "availability", "downtime_mwh", "curtailed_grid_mwh", "curtailed_market_mwh", "curtailed_permit_mwh",
    "coverage",
)  # fmt: skip
_TERMS: Final = frozenset({
    "start", "years", "basis", "level", "settlement", "pay_back", "min_months", "price_per_mwh", "currency",
    "deductible_mwh", "cap_per_year", "cap_total", "turbines", "add_back", "min_availability", "budget_availability",
    "index", "index_version", "expected_mwh",
})  # fmt: skip
_RESULT: Final = (
    "year", "start", "end", "status", "reason", "months_used", "guaranteed_mwh", "wcp_mwh", "cumulative_wcp_mwh",
    "gap_mwh", "shortfall_mwh", "compensated_mwh", "price_per_mwh", "compensation",
)  # fmt: skip

Figure = Annotated[float, Field(gt=-1e15, lt=1e15, strict=True)]


class MonthInputs(Definition):
    """A month as it was known. Production is that of the turbines covered."""

    month: Month
    index: Annotated[Figure, Field(ge=0)] | None
    preliminary: bool
    expected_mwh: Annotated[Figure, Field(gt=0)]  # a year
    excluded: str | None
    mwh: Figure | None
    availability: Fraction | None
    downtime_mwh: Figure | None
    curtailed_grid_mwh: Figure | None
    curtailed_market_mwh: Figure | None
    curtailed_permit_mwh: Figure | None
    coverage: Figure | None


class EarlierSettlement(Definition):
    """What an earlier year's settlement paid, which a total cap or a cumulative settlement deducts."""

    year: Annotated[int, Field(ge=1)]
    compensated_mwh: Figure
    compensation: Figure | None
    digest: str


class Inputs(Definition):
    """All that the figures depend on."""

    year: Annotated[int, Field(ge=1)]
    terms: Guarantee
    commissioned: Month | None
    min_coverage: Fraction
    earlier: tuple[EarlierSettlement, ...]
    months: tuple[MonthInputs, ...]


class SettlementFile(Definition):
    """The whole file. `provenance` says where the inputs came from, and only the digest protects it."""

    format: Literal["windmon-settlement/1"]
    farm: str
    issue: int
    corrects: str | None  # the digest of the issue before
    issued_at: str
    issued_by: str
    software_version: str
    figures: dict[str, Any]
    inputs: Inputs
    provenance: dict[str, Any]
    warnings: tuple[str, ...]

    def as_bytes(self) -> bytes:
        """Readable JSON. The digest is the SHA-256 of exactly these bytes."""
        table = self.model_dump(mode="json", exclude={"inputs": {"terms": Guarantee.model_fields.keys() - _TERMS}})
        return (json.dumps(table, indent=2) + "\n").encode()


def terms_of(guarantee: Guarantee, earlier: Sequence[EarlierSettlement] = ()) -> Terms:
    """A `guarantee` table as the calculation takes it."""
    price = guarantee.price_per_mwh
    return Terms(
        start=guarantee.start,
        years=guarantee.years,
        level=guarantee.level,
        cumulative=guarantee.settlement == "cumulative",
        pay_back=guarantee.pay_back,
        min_months=guarantee.min_months,
        prices_per_mwh=price if price is None or isinstance(price, tuple) else (price,) * guarantee.years,
        deductible_mwh=guarantee.deductible_mwh,
        cap_per_year=guarantee.cap_per_year,
        cap_total=guarantee.cap_total,
        issued={each.year: Paid(each.compensated_mwh, each.compensation or 0) for each in earlier},
    )


def rules_of(guarantee: Guarantee, farm: Rules) -> Rules:
    """The farm's rules, overruled by the terms."""
    return Rules(
        guarantee.basis,
        farm.min_availability if guarantee.min_availability is None else guarantee.min_availability,
        guarantee.budget_availability or farm.budget_availability,
        farm.add_back if guarantee.add_back is None else guarantee.add_back,
        farm.min_coverage,
        farm.commissioned,
        farm.excluded,
    )


def months_needed(guarantee: Guarantee, year: int) -> list[str]:
    """A year's own months, and all before them where earlier years bear on it."""
    first, last = year_bounds(terms_of(guarantee), year)
    looks_back = guarantee.settlement == "cumulative" or guarantee.cap_total is not None
    return [str(month) for month in month_range(guarantee.start if looks_back else first, last)]


def inputs_of(guarantee: Guarantee, year: int, evidence: Evidence, earlier: Sequence[EarlierSettlement]) -> Inputs:
    """Copies out what a year's verdict rests on, with every rule that the terms left to the farm spelt out."""
    rules, needed = evidence.rules, months_needed(guarantee, year)
    rows = [
        {
            "month": month,
            "index": evidence.index[row],
            "preliminary": evidence.preliminary[row],
            "expected_mwh": evidence.expected_mwh[row],
            "excluded": rules.excluded.get(month),
            **{name: evidence.production.column(name)[row] for name in COLUMNS},
        }
        for row, month in enumerate(evidence.production.months.astype(str).tolist())
        if month in needed
    ]
    spelt_out = {key: getattr(rules, key) for key in ("min_availability", "budget_availability", "add_back")}
    return Inputs(
        year=year,
        terms=guarantee.model_copy(update=spelt_out),
        commissioned=rules.commissioned,
        min_coverage=rules.min_coverage,
        earlier=tuple(each for each in earlier if each.year < year and needed[0] == guarantee.start),
        months=to_plain(rows),
    )


def figures_of(inputs: Inputs, evidence: Evidence | None = None) -> dict[str, Any]:
    """The result, the two sums behind its WCP, and how each month counted. Today's `evidence` may hold periods."""
    terms, evidence = terms_of(inputs.terms, inputs.earlier), evidence or evidence_of(inputs)
    year = judge_years(terms, evidence)[inputs.year - 1]
    result = {key: getattr(year, key) for key in _RESULT}
    selection, given = evidence.selection(), {each.month for each in inputs.months}
    judged = judged_months(terms, inputs.year, selection.months) & selection.used
    months = {
        month: {
            "used": selection.used[row],
            "counted_mwh": selection.counted_mwh[row],
            "reason": selection.reasons[row],
        }
        for row, month in enumerate(selection.months.astype(str).tolist())
        if month in given
    }
    sums = {"counted_mwh": selection.counted_mwh[judged].sum(), "index": selection.index[judged].sum()}
    return _rounded(to_plain({"result": result, "sums": sums, "months": months}))


def money_words(amount: float, currency: str | None) -> str:
    """48,000.00 EUR."""
    return f"{amount:,.2f} {currency or ''}".strip()


def verdict_words(result: Mapping[str, Any], currency: str | None) -> str:
    """The result of `figures_of`, in words."""
    words = f"year {result['year']} ({result['start']} to {result['end']}): "
    if result["shortfall_mwh"] is None:
        return f"{words}not decidable ({result['reason']})."
    words += f"short by {result['shortfall_mwh']:,.1f} MWh" if result["status"] == "short" else "met"
    so_far = result["cumulative_wcp_mwh"]
    wcp = f"{result['wcp_mwh']:,.1f} MWh" if so_far is None else f"{so_far:,.1f} MWh over the years so far"
    words += f", with a WCP of {wcp} against {result['guaranteed_mwh']:,.1f} MWh guaranteed."
    if result["compensation"] is not None:
        words += f" Compensation: {money_words(result['compensation'], currency)}."
    reason = result["reason"]
    return f"{words} {reason[0].upper()}{reason[1:]}." if reason else words


def evidence_of(inputs: Inputs) -> Evidence:
    """The file's months as the calculation takes them."""
    terms = terms_of(inputs.terms)
    months = month_range(terms.start, year_bounds(terms, terms.years)[1])
    rows = np.searchsorted(months.astype(str), [each.month for each in inputs.months])

    def column(name: str, elsewhere: float = np.nan) -> Any:
        values = np.full(len(months), elsewhere)
        values[rows] = np.array([getattr(each, name) for each in inputs.months], dtype=float)
        return values

    excluded = {each.month: each.excluded for each in inputs.months if each.excluded is not None}
    farm = Rules(min_coverage=inputs.min_coverage, commissioned=inputs.commissioned, excluded=excluded)
    return Evidence(
        Production(months, {name: column(name) for name in COLUMNS}),
        column("index"),
        column("preliminary") == 1,
        column("expected_mwh", inputs.months[0].expected_mwh),
        rules_of(inputs.terms, farm),
        inputs.months[-1].month,
    )


def _rounded(plain: Mapping[str, Any]) -> dict[str, Any]:
    """The last bits of a sum differ between machines, and are no part of a settlement."""
    return {key: _rounded(value) if isinstance(value, Mapping) else _as_written(value) for key, value in plain.items()}


def _as_written(value: Any) -> Any:
    if isinstance(value, str):
        return words(value, "command")
    return round(value, _DECIMALS) if isinstance(value, float) else value
