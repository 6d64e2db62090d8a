"""How a running contract year is likely to end, and which verdicts hang on a choice."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import FloatArray
from monitor.months import calendar_month
from monitor.performance.bases import Selection
from monitor.performance.climate import variance_of_mean
from monitor.performance.compensation import Account, Terms
from monitor.performance.guarantee import ContractYear, Evidence, Outlook, Turn, judge_years, judged_months
from monitor.performance.wcp import NORMAL_YEAR_INDEX, expected_at_wind

RECENT_MONTHS = 24
TYPICAL_SCATTER = 0.08  # of a month about the index, as a share of a normal month
TYPICAL_SCATTER_WEIGHT = 3  # in months
MONTHLY_PERSISTENCE = 0.35
UNTRIED_UNCERTAINTY = 0.10  # of the goodness of a farm that has not run


@dataclass(frozen=True)
class Form:
    """How a farm has been doing of late."""

    goodness: float
    uncertainty: float
    scatter: float

    def scatter_of_sum(self, months: int) -> float:
        """The scatter of some months together, as a share of one normal month."""
        return _scatter_of_sum(self.scatter, months)


def recent_form(selection: Selection, expected_mwh: FloatArray) -> Form:
    """Goodness over the last usable months, drawn towards 1 while they are very few."""
    recent = np.flatnonzero(selection.used)[-RECENT_MONTHS:]
    wind = selection.index[recent] / 100
    if wind.sum() <= 0:
        return Form(1.0, UNTRIED_UNCERTAINTY, TYPICAL_SCATTER)
    made = 12 * selection.counted_mwh[recent] / expected_mwh[recent]
    goodness = float(made.sum() / wind.sum())
    squares = ((made - goodness * wind) ** 2).sum() + TYPICAL_SCATTER_WEIGHT * TYPICAL_SCATTER**2
    figures = len(recent) if selection.lengths is None else max((1 / selection.lengths[recent]).sum(), 1)
    scatter = math.sqrt(squares / (figures - 1 + TYPICAL_SCATTER_WEIGHT))
    variance = float(_scatter_of_sum(scatter, len(recent)) / wind.sum()) ** 2
    weight = 1.0 if len(recent) >= 6 else 1 / (1 + variance / max(UNTRIED_UNCERTAINTY, abs(goodness - 1)) ** 2)
    return Form(1 + weight * (goodness - 1), math.sqrt(weight * variance), scatter)


def with_outlooks(
    terms: Terms, evidence: Evidence, years: Sequence[ContractYear], seasons: FloatArray
) -> tuple[ContractYear, ...]:
    """Adds to a running year its chance of ending short, and what its remaining months must deliver."""
    selection, account = evidence.selection(), Account(terms)
    results = []
    for year in years:
        if year.gap_mwh is not None:
            account.settle(year.year, np.array([year.gap_mwh]))
        if year.status == "running":
            compensated = account.before(year.year)[0].item() if terms.cumulative else 0.0
            year = _with_outlook(terms, evidence, selection, year, seasons, compensated)
        results.append(year)
    return tuple(results)


@dataclass(frozen=True)
class Alternative:
    """Another fair way to count. The other fields are those of the Turn that it may become."""

    code: str
    change: str
    evidence: Evidence
    index: str | None = None


def with_turns(
    terms: Terms, years: Sequence[ContractYear], alternatives: Iterable[Alternative]
) -> tuple[ContractYear, ...]:
    """Adds to each decided year the alternatives that would turn it."""
    others = [(each, judge_years(terms, each.evidence)) for each in alternatives]
    results = []
    for position, year in enumerate(years):
        turns = []
        for each, judged in others:
            other = judged[position]
            if year.decided and other.decided and other.status != year.status:
                wcp = other.cumulative_wcp_mwh or other.wcp_mwh or 0.0
                turns.append(Turn(each.change, other.status, wcp, other.shortfall_mwh or 0.0, each.code, each.index))
        results.append(replace(year, fragile=tuple(turns)))
    return tuple(results)


def chance_words(chance: float) -> str:
    """A chance in whole percent, which never claims certainty."""
    return "under 1 %" if chance < 0.01 else "over 99 %" if chance > 0.99 else f"{100 * chance:.0f} %"


def _with_outlook(
    terms: Terms, evidence: Evidence, selection: Selection, year: ContractYear, seasons: FloatArray, paid_mwh: float
) -> ContractYear:
    months = selection.months
    judged, years_judged = judged_months(terms, year.year, months), year.year if terms.cumulative else 1
    awaited = np.isnan(selection.metered_mwh + selection.index) & (months.astype(str) > (evidence.closed_through or ""))
    barred = np.isin(months.astype(str), list(evidence.rules.excluded))
    barred |= months.astype(str) < (evidence.rules.commissioned or "")
    used, left = judged & selection.used, judged & awaited & ~barred
    reachable, needed = int(used.sum() + left.sum()), terms.min_months * years_judged
    if reachable < needed:
        return replace(year, reason=f"it can reach only {reachable} usable months, and the terms need {needed}")
    wind = np.where(np.isnan(selection.index), seasons[calendar_month(months)], selection.index)
    due = expected_at_wind(evidence.expected_mwh, wind)
    due_left = float(due[left].sum())
    if due_left <= 0:
        return year
    credit = paid_mwh / years_judged * wind[used | left].sum() / NORMAL_YEAR_INDEX
    needed_mwh = float(terms.level * due[used | left].sum() - credit - selection.counted_mwh[used].sum())
    form = recent_form(selection, evidence.expected_mwh)
    spread = math.hypot(form.uncertainty, form.scatter_of_sum(int(left.sum())) * 100 / wind[left].sum())
    chance = _heavy_tailed_chance((needed_mwh / due_left - form.goodness) / spread) if needed_mwh > 0 else 0.0
    needed_mwh = max(needed_mwh, 0.0)
    return replace(year, outlook=Outlook(int(left.sum()), chance, needed_mwh, needed_mwh / due_left, form.goodness))


def _scatter_of_sum(scatter: float, months: int) -> float:
    return scatter * months * math.sqrt(variance_of_mean(np.array([MONTHLY_PERSISTENCE]), months).item())


def _heavy_tailed_chance(deviations: float) -> float:
    """Student's distribution with four degrees of freedom, scaled to a standard deviation of 1."""
    sine = deviations / math.sqrt(2 + deviations**2)
    return 0.5 + 0.75 * sine - 0.25 * sine**3
