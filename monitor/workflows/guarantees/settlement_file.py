"""The frozen settlement: its inputs, and the figures that follow from them and from nothing else."""

import json
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Final, Literal, TypeAlias

import numpy as np
from pydantic import Discriminator, Field, Tag

from monitor.messages import words
from monitor.months import month_range
from monitor.performance.bases import Rules
from monitor.performance.guarantee import Evidence, judge_years, judged_months, year_bounds
from monitor.plain import to_plain
from monitor.portfolio.base import Definition, Fraction, Month
from monitor.portfolio.guarantee import Guarantee
from monitor.portfolio.warranty import Warranty
from monitor.series import Production
from monitor.workflows.guarantees.terms import (
    PARTIES,
    Agreed,
    EarlierSettlement,
    Figure,
    bearing_on,
    money_words,
    months_needed,
    terms_of,
)
from monitor.workflows.guarantees.warranty_inputs import (
    WARRANTY_TERMS,
    WarrantyInputs,
    against_level,
    exact_percent,
    flat_month,
    warranty_figures,
)

FORMATS: Final = "windmon-settlement/1", "windmon-settlement/2"  # the second may name parties, or be a warranty's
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


class Inputs(Definition):
    """All that the figures depend on."""

    year: Annotated[int, Field(ge=1)]
    terms: Guarantee
    commissioned: Month | None
    min_coverage: Fraction
    earlier: tuple[EarlierSettlement, ...]
    months: tuple[MonthInputs, ...]


AnyInputs: TypeAlias = Inputs | WarrantyInputs


def _tag(inputs: Any) -> str:
    terms = inputs.get("terms") if isinstance(inputs, dict) else getattr(inputs, "terms", None)
    return "warranty" if isinstance(terms, Warranty) or (isinstance(terms, dict) and "kind" in terms) else "guarantee"


class SettlementFile(Definition):
    """The whole file. `provenance` says where the inputs came from, and only the digest protects it."""

    format: Literal["windmon-settlement/1", "windmon-settlement/2"]
    farm: str
    issue: int
    corrects: str | None  # the digest of the issue before
    issued_at: str
    issued_by: str
    software_version: str
    figures: dict[str, Any]
    inputs: Annotated[
        Annotated[Inputs, Tag("guarantee")] | Annotated[WarrantyInputs, Tag("warranty")], Discriminator(_tag)
    ]
    provenance: dict[str, Any]
    warnings: tuple[str, ...]

    def as_bytes(self) -> bytes:
        """Readable JSON. The digest is the SHA-256 of exactly these bytes."""
        table, keys = self.model_dump(mode="json"), _TERMS if isinstance(self.inputs, Inputs) else WARRANTY_TERMS
        terms = table["inputs"]["terms"].items()
        table["inputs"]["terms"] = {key: value for key, value in terms if key in keys or (key in PARTIES and value)}
        return (json.dumps(table, indent=2) + "\n").encode()


def format_of(terms: Agreed) -> Literal["windmon-settlement/1", "windmon-settlement/2"]:
    """The oldest that can hold them, so that the other party's release is the likelier to read it."""
    return FORMATS[1] if isinstance(terms, Warranty) or any(getattr(terms, key) for key in PARTIES) else FORMATS[0]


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
        earlier=bearing_on(guarantee, year, earlier),
        months=to_plain(rows),
    )


def figures_by_month(inputs: AnyInputs) -> dict[str, dict[str, Any]]:
    """Each month's inputs, by name."""
    return {each.month: dict(each) if isinstance(each, MonthInputs) else flat_month(each) for each in inputs.months}


def figures_of(inputs: AnyInputs, evidence: Evidence | None = None) -> dict[str, Any]:
    """The result, what lies behind it, and how each month counted. Today's `evidence` may hold periods."""
    if isinstance(inputs, WarrantyInputs):
        return _rounded(to_plain(warranty_figures(inputs)))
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


def verdict_words(result: Mapping[str, Any], currency: str | None) -> str:
    """The result of `figures_of`, in words."""
    words = f"year {result['year']} ({result['start']} to {result['end']}): "
    if result["shortfall_mwh"] is None:
        return f"{words}not decidable ({result['reason']})."
    words += f"short by {result['shortfall_mwh']:,.1f} MWh" if result["status"] == "short" else "met"
    if "level" in result:
        share, level = result["availability"], result["level"]
        words += f", with an availability of {against_level(share, level)} against {exact_percent(level)} warranted"
        words += ", as each turbine is judged by itself." if result["status"] == "short" and share >= level else "."
    else:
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
