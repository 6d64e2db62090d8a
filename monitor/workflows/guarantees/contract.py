"""A farm's guarantee with the evidence for it, and the other fair ways to count."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np

from monitor.arrays import FloatArray, MonthArray
from monitor.messages import Message, with_remedy
from monitor.months import MONTHS_PER_YEAR, month_range
from monitor.performance.bases import Basis, on_months
from monitor.performance.compensation import Terms
from monitor.performance.guarantee import ContractYear, Evidence, closed_through, judge_years, year_bounds
from monitor.performance.guarantee_outlook import Alternative, with_outlooks
from monitor.period_series import shared_production, standing_periods
from monitor.periods import lengths_in
from monitor.portfolio.guarantee import Guarantee
from monitor.series import Monthly, Production
from monitor.workflows.farms.assessed_farm import AssessedFarm
from monitor.workflows.guarantees.covered_turbines import covered_production
from monitor.workflows.guarantees.settlement_file import Inputs, figures_of, inputs_of, rules_of
from monitor.workflows.guarantees.terms import EarlierSettlement, terms_of
from monitor.workflows.indices.index_result import IndexResult

OTHER_REFERENCE_YEARS = (10, 20, 30)


@dataclass(frozen=True)
class Contract:
    """The terms, with the index version and the expectation that they pin."""

    guarantee: Guarantee
    terms: Terms
    index: IndexResult
    evidence: Evidence
    settled: tuple[EarlierSettlement, ...]
    warnings: tuple[str, ...]

    def years(self) -> tuple[ContractYear, ...]:
        """The verdicts, with the outlook of a year that runs."""
        return with_outlooks(self.terms, self.evidence, judge_years(self.terms, self.evidence), self.index.seasons)

    def least_chance_short(self) -> float:
        """Of a running year, if the months in which another model stands in have too much wind."""
        evidence = self.evidence
        calmer = replace(evidence, index=evidence.index / (1 + self.index.stand_in_error(evidence.production.months)))
        years = replace(self, evidence=calmer).years()
        return max((each.outlook.chance_short for each in years if each.outlook), default=0.0)

    @property
    def agreed(self) -> Guarantee:
        return self.guarantee

    def inputs(self, year: int) -> Inputs:
        return inputs_of(self.guarantee, year, self.evidence, self.settled)

    def figures(self, year: int) -> dict[str, Any]:
        has_periods = self.evidence.selection().lengths is not None  # which a file's months cannot hold
        return figures_of(self.inputs(year), self.evidence if has_periods else None)


def contract_of(
    facts: AssessedFarm,
    guarantee: Guarantee,
    index: IndexResult,
    expected: dict[str, float],
    settled: tuple[EarlierSettlement, ...] = (),
    warnings: Iterable[str] = (),
) -> Contract:
    """Lays a farm's figures out on the contract's months, and on earlier ones, which show its form."""
    terms, rules = terms_of(guarantee, settled), rules_of(guarantee, facts.farm.rules())
    production, remarks = facts.production, list(warnings)
    if facts.stated and guarantee.losses == "stated":
        production = facts.stated
        if guarantee.basis != "metered":
            text = "The guarantee goes by the stated availability and losses, not by the turbine data."
            remedy = 'If the parties agree on those, add losses = "scada" to its terms.'
            remarks.append(with_remedy("guarantee.losses", text, remedy))
    if guarantee.turbines and len(production.months):
        production = covered_production(production, guarantee.turbines)
        if guarantee.basis != "metered":
            text = "Availability and losses are the whole farm's. The covered turbines share them by number."
            remarks.append(Message("limit.covered", text))
    if guarantee.basis != "metered" and len(production.months):
        given = shared_production(production)[0]
        unknown = np.isnan(given.column("availability")) & np.isnan(given.column("downtime_mwh"))
        if unknown.all() and guarantee.basis == "screened":
            text = "No availability was given, so no month is screened out for downtime."
            remarks.append(Message("limit.unscreened", text))
    if index.provisional:
        text = f"The index {index.name} is provisional: its normal year will move, and these verdicts with it."
        remarks.append(Message("limit.guarantee-provisional", text))
    months = month_range(min([terms.start, *map(str, production.months[:1])]), year_bounds(terms, terms.years)[1])
    metered = replace(facts, production=production).covered_months()
    evidence = Evidence(
        on_months(production, months),
        index.monthly.at(months),
        index.preliminary_at(months),
        held_in(expected, months),
        replace(rules, year_starts=terms.start),
        closed_through(metered.last_month, index.monthly.last_month, _longest_period(production, index)),
        index.lengths_at(months),
    )
    return Contract(guarantee, terms, index, evidence, settled, tuple(remarks))


def _longest_period(production: Production, index: IndexResult) -> int:
    """Of the two series' latest figures. One that comes yearly may be a year behind, and not be late."""
    latest = production.months[-1:]
    return int(max(1, *lengths_in(latest, standing_periods(production)), *index.lengths_at(index.monthly.months[-1:])))


def alternatives(contract: Contract, others: Iterable[IndexResult]) -> Iterator[Alternative]:
    """The evidence on other bases, reference years and indices."""
    evidence = contract.evidence
    for basis in get_args(Basis):
        if basis != evidence.rules.basis:
            rules = replace(evidence.rules, basis=basis)
            yield Alternative("basis", f"on the {basis} basis", replace(evidence, rules=rules))
    for (first, last), mean in _other_references(contract.index).items():
        change = f"with {first}-{last} as the reference years"
        yield Alternative("reference", change, replace(evidence, index=evidence.index * 100 / mean))
    for other in others:
        change = f"on the index {other.name}" + (f", version {other.version}" if other.version else "")
        wind = other.monthly.at(evidence.production.months)
        lengths = other.lengths_at(evidence.production.months)
        yield Alternative("index", change, replace(evidence, index=wind, index_lengths=lengths), other.name)


def _other_references(index: IndexResult) -> dict[tuple[int, int], float]:
    """The mean index of the record's first and last ten, twenty and thirty whole years, and of all of them."""
    known = index.monthly.months[np.isfinite(index.monthly.values)]
    if not len(known):
        return {}
    first, last = int(str(known[0] + 11)[:4]), int(str(known[-1] - 11)[:4])
    lengths = {length for length in (*OTHER_REFERENCE_YEARS, last - first + 1) if 10 <= length <= last - first + 1}
    periods = {period for n in lengths for period in ((first, first + n - 1), (last - n + 1, last))} - {index.reference}
    means = {period: _mean_index(index.monthly, period) for period in sorted(periods)}
    return {period: mean for period, mean in means.items() if mean > 0}


def _mean_index(index: Monthly, years: tuple[int, int]) -> float:
    table = index.at(month_range(f"{years[0]}-01", f"{years[1]}-12")).reshape(-1, MONTHS_PER_YEAR)
    return float(np.nanmean(table, axis=0).mean()) if (np.isfinite(table).mean(axis=0) >= 0.5).all() else np.nan


def held_in(schedule: dict[str, float], months: MonthArray) -> FloatArray:
    """The value in force in each month. The first also serves for the months before it."""
    starts = sorted(schedule)
    position = np.searchsorted(starts, months.astype(str), side="right") - 1
    return np.array([schedule[start] for start in starts], dtype=float)[np.maximum(position, 0)]
