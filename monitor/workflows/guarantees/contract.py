"""A farm's guarantee with the evidence for it, and the other fair ways to count."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from monitor.months import MONTHS_PER_YEAR, month_range
from monitor.performance.bases import Basis, on_months
from monitor.performance.compensation import Terms
from monitor.performance.guarantee import Evidence, closed_through, year_bounds
from monitor.portfolio.guarantee import Guarantee
from monitor.series import Monthly
from monitor.workflows.farms.farm_facts import FarmFacts, IndexFacts, held_in, last_month, whole_months
from monitor.workflows.guarantees.covered_turbines import covered_production
from monitor.workflows.guarantees.settlement_file import EarlierSettlement, rules_of, terms_of

OTHER_REFERENCE_YEARS = (10, 20, 30)


@dataclass(frozen=True)
class Contract:
    """The terms, with the index version and the expectation that they pin."""

    guarantee: Guarantee
    terms: Terms
    index: IndexFacts
    evidence: Evidence
    settled: tuple[EarlierSettlement, ...]
    warnings: tuple[str, ...]


def contract_of(
    facts: FarmFacts,
    guarantee: Guarantee,
    index: IndexFacts,
    expected: dict[str, float],
    settled: tuple[EarlierSettlement, ...] = (),
    warnings: Iterable[str] = (),
) -> Contract:
    """Lays a farm's figures out on the contract's months, and on earlier ones, which show its form."""
    terms, rules = terms_of(guarantee, settled), rules_of(guarantee, facts.farm.rules())
    production, remarks = facts.production, list(warnings)
    if guarantee.turbines and len(production.months):
        production = covered_production(production, guarantee.turbines)
        if guarantee.basis != "metered":
            remarks.append("Availability and losses are the whole farm's. The covered turbines share them by number.")
    if guarantee.basis != "metered" and len(production.months):
        unknown = np.isnan(production.column("availability")) & np.isnan(production.column("downtime_mwh"))
        if unknown.all() and guarantee.basis == "screened":
            remarks.append("No availability was given, so no month is screened out for downtime.")
    if index.provisional:
        remarks.append(f"The index {index.name} is provisional: its normal year will move, and these verdicts with it.")
    months = month_range(min([terms.start, *map(str, production.months[:1])]), year_bounds(terms, terms.years)[1])
    metered = whole_months(production, rules.min_coverage)
    evidence = Evidence(
        on_months(production, months),
        index.values.at(months),
        index.preliminary_at(months),
        held_in(expected, months),
        rules,
        closed_through(
            last_month(metered.months, metered.values), last_month(index.values.months, index.values.values)
        ),
    )
    return Contract(guarantee, terms, index, evidence, settled, tuple(remarks))


def alternatives(contract: Contract, facts: FarmFacts, others: Iterable[IndexFacts]) -> dict[str, Evidence]:
    """The evidence on other bases, reference years and indices, and at the ends of the estimate's interval."""
    evidence = contract.evidence
    found = {
        f"on the {basis} basis": replace(evidence, rules=replace(evidence.rules, basis=basis))
        for basis in get_args(Basis)
        if basis != evidence.rules.basis
    }
    for (first, last), mean in _other_references(contract.index).items():
        found[f"with {first}-{last} as the reference years"] = replace(evidence, index=evidence.index * 100 / mean)
    for other in others:
        label = f"on the index {other.name}" + (f", version {other.version}" if other.version else "")
        found[label] = replace(evidence, index=other.values.at(evidence.production.months))
    if estimate := facts.estimate:
        for end, mwh in (("low", estimate.low_mwh), ("high", estimate.high_mwh)):
            label = f"at the {end} end of the estimate's interval ({100 * (mwh / estimate.mwh - 1):+.1f} %)"
            found[label] = replace(evidence, index=evidence.index * estimate.mwh / mwh)
    return found


def _other_references(index: IndexFacts) -> dict[tuple[int, int], float]:
    """The mean index of the record's first and last ten, twenty and thirty whole years, and of all of them."""
    known = index.values.months[np.isfinite(index.values.values)]
    if not len(known):
        return {}
    first, last = int(str(known[0] + 11)[:4]), int(str(known[-1] - 11)[:4])
    lengths = {length for length in (*OTHER_REFERENCE_YEARS, last - first + 1) if 10 <= length <= last - first + 1}
    periods = {period for n in lengths for period in ((first, first + n - 1), (last - n + 1, last))} - {index.reference}
    means = {period: _mean_index(index.values, period) for period in sorted(periods)}
    return {period: mean for period, mean in means.items() if mean > 0}


def _mean_index(index: Monthly, years: tuple[int, int]) -> float:
    table = index.at(month_range(f"{years[0]}-01", f"{years[1]}-12")).reshape(-1, MONTHS_PER_YEAR)
    return float(np.nanmean(table, axis=0).mean()) if (np.isfinite(table).mean(axis=0) >= 0.5).all() else np.nan
