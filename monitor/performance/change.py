"""How a farm's performance changes: rolling goodness, ageing and steps."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray, MonthArray, ratio
from monitor.index.breaks import MIN_MONTHS, MIN_TREND_MONTHS, Step, Trend, find_breaks
from monitor.index.normals import rolling_mean
from monitor.index.robust import logarithm
from monitor.months import MONTHS_PER_YEAR, month_range, month_words
from monitor.performance.record import FarmRecord
from monitor.plain import present
from monitor.series import Monthly

NO_STEP = "No step in performance."
MIN_WINDOW_SHARE = 0.75  # as a guarantee year needs 9 months of 12
MOST_ADDED_BACK = 0.5  # a month that is mostly an estimate of losses says little about the turbines


@dataclass(frozen=True)
class RollingGoodness:
    """Goodness over the 12 and 24 months that end with this one."""

    month: str
    goodness_12: float | None
    goodness_24: float | None


@dataclass(frozen=True)
class Change:
    """Ageing and steps since `since`, with reported downtime and curtailment added back."""

    summary: str
    since: str | None
    months_used: int
    ageing: Trend | None
    steps: tuple[Step, ...]


def rolling_goodness(
    months: MonthArray, mwh: FloatArray, index: FloatArray, expected_mwh: FloatArray
) -> tuple[RollingGoodness, ...]:
    """Goodness in windows that end with each month from the first to the last.

    `mwh` is NaN in months that the farm's basis leaves out; `expected_mwh` is the yearly expectation that held in
    each month. A window needs three quarters of its months, and must lie within the record.
    """
    if not len(months):
        return ()
    every = month_range(months[0], months[-1])
    made = Monthly(months, mwh).at(every)
    due = Monthly(months, expected_mwh * index / (100 * MONTHS_PER_YEAR)).at(every)
    used = np.isfinite(made) & np.isfinite(due)

    def goodness(length: int) -> list[float | None]:
        share, mean_made, mean_due = (rolling_mean(np.where(used, each, 0.0), length) for each in (1.0, made, due))
        enough = share >= MIN_WINDOW_SHARE - 1e-9
        return [present(each) for each in np.where(enough, ratio(mean_made, mean_due), np.nan).tolist()]

    return tuple(map(RollingGoodness, every.astype(str).tolist(), goodness(12), goodness(24)))


def performance_change(record: FarmRecord, index: Monthly) -> Change:
    """Ageing and steps in a record of unchanged turbines. Outages, reported or not, are left out."""
    wind = logarithm(index.at(record.months) / 100)
    mostly_metered = ratio(record.mwh, record.potential_mwh) >= 1 - MOST_ADDED_BACK
    performance = np.where(mostly_metered, logarithm(record.potential_mwh) - wind, np.nan)
    since = str(record.months[0]) if len(record.months) else None
    breaks = find_breaks(record.months, performance, covariate=wind)
    if breaks is None:
        count = int(np.isfinite(performance).sum())
        summary = f"Too early to tell a change in performance: that takes {MIN_MONTHS} ordinary months."
        return Change(summary, since, count, None, ())
    return Change(_summary(breaks.steps, breaks.trend), since, breaks.months_used, breaks.trend, breaks.steps)


def _summary(steps: tuple[Step, ...], ageing: Trend | None) -> str:
    sentences = [
        f"Performance {'fell' if step.size < 0 else 'rose'} by {100 * abs(step.size):.1f} % "
        f"from {month_words(step.month)}."
        for step in steps
    ] or [NO_STEP]
    if ageing is None:
        sentences.append(f"Ageing takes {MIN_TREND_MONTHS} months to tell.")
    else:
        if ageing.clear:
            lead = "It is ageing" if ageing.per_year < 0 else "It is improving"
        else:
            lead = "It may be ageing" if ageing.high < 0 else "No clear ageing"
        interval = f"{100 * ageing.low:+z.1f} to {100 * ageing.high:+z.1f} %"
        sentences.append(f"{lead}: {100 * ageing.per_year:+z.1f} % a year ({interval}).")
    return " ".join(sentences)
