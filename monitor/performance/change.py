"""How a farm's performance changes: rolling goodness, ageing and steps."""

import math
from dataclasses import dataclass
from itertools import compress

import numpy as np

from monitor.arrays import FloatArray, IntArray, MonthArray, ratio
from monitor.index.breaks import LEAST_SCATTER, MIN_MONTHS, MIN_TREND_MONTHS, SHORTEST_SPELL, Step, Trend, find_breaks
from monitor.index.normals import rolling_mean
from monitor.index.robust import logarithm, median, spread
from monitor.index.yearly_breaks import MIN_YEARS, find_yearly_breaks
from monitor.months import MONTHS_PER_YEAR, month_range, month_words
from monitor.performance.record import FarmRecord
from monitor.periods import are_coarse, closes, evened, lengths_in, names_in, whole_windows
from monitor.plain import present
from monitor.series import Monthly

NO_STEP = "No step in performance."
MIN_WINDOW_SHARE = 0.75  # as a guarantee year needs 9 months of 12
MOST_ADDED_BACK = 0.5  # a month that is mostly an estimate of losses says little about the turbines
MIN_RECOVERY_MONTHS = 3
CLEAR_RECOVERY = 2.5  # in standard errors


@dataclass(frozen=True)
class RollingGoodness:
    """Goodness over the 12 and 24 months that end with this one."""

    month: str
    goodness_12: float | None
    goodness_24: float | None
    metered_goodness_12: float | None  # with every stop counted


@dataclass(frozen=True)
class Change:
    """Ageing and steps since `since`, with reported downtime and curtailment added back."""

    summary: str
    since: str | None
    months_used: int
    ageing: Trend | None
    steps: tuple[Step, ...]
    back_since: str | None = None  # after a step down, the first of the latest months if they are back up


def rolling_goodness(
    months: MonthArray,
    mwh: FloatArray,
    metered_mwh: FloatArray,
    index: FloatArray,
    expected_mwh: FloatArray,
    lengths: IntArray | None = None,
) -> tuple[RollingGoodness, ...]:
    """Goodness in windows that end with each month from the first to the last.

    `mwh` is NaN in months that the farm's basis leaves out; `expected_mwh` is the yearly expectation that held in
    each month. A window needs three quarters of its months, and must lie within the record and cut no period.
    """
    if not len(months):
        return ()
    every = month_range(months[0], months[-1])
    spans = lengths_in(every, names_in(months, lengths))
    due = Monthly(months, expected_mwh * index / (100 * MONTHS_PER_YEAR)).at(every)

    def goodness(figures: FloatArray, length: int) -> list[float | None]:
        made = Monthly(months, figures).at(every)
        used = np.isfinite(made) & np.isfinite(due)
        share, mean_made, mean_due = (rolling_mean(np.where(used, each, 0.0), length) for each in (1.0, made, due))
        enough = share >= MIN_WINDOW_SHARE - 1e-9
        enough &= whole_windows(every, spans, length)
        return [present(each) for each in np.where(enough, ratio(mean_made, mean_due), np.nan).tolist()]

    columns = every.astype(str).tolist(), goodness(mwh, 12), goodness(mwh, 24), goodness(metered_mwh, 12)
    return tuple(compress(map(RollingGoodness, *columns), closes(every, spans)))


def performance_change(record: FarmRecord, index: Monthly) -> Change:
    """Ageing and steps in a record of unchanged turbines. Outages, reported or not, are left out."""
    if record.lengths is not None and are_coarse(record.lengths):
        return _change_in_periods(record, index, record.lengths)
    wind = logarithm(index.at(record.months) / 100)
    mostly_metered = ratio(record.mwh, record.potential_mwh) >= 1 - MOST_ADDED_BACK
    performance = np.where(mostly_metered, logarithm(record.potential_mwh) - wind, np.nan)
    since = str(record.months[0]) if len(record.months) else None
    breaks = find_breaks(record.months, performance, covariate=wind)
    if breaks is None:
        count = int(np.isfinite(performance).sum())
        summary = f"Too early to tell a change in performance: that takes {MIN_MONTHS} ordinary months."
        return Change(summary, since, count, None, ())
    back = _back_since(record.months, performance, breaks.steps)
    summary = _summary(breaks.steps, back, breaks.trend)
    return Change(summary, since, breaks.months_used, breaks.trend, breaks.steps, back)


def _change_in_periods(record: FarmRecord, index: Monthly, lengths: IntArray) -> Change:
    """From the months that have figures of their own, if they are enough to tell ageing; else from whole years."""
    months, years = record.months, np.full(len(lengths), MONTHS_PER_YEAR)
    if (lengths == 1).sum() >= MIN_TREND_MONTHS:
        return performance_change(record.only(lengths == 1), index)
    made, wind = logarithm(evened(np.array([record.potential_mwh, index.at(months) / 100]), months, years))
    breaks = find_yearly_breaks(months, made - wind, wind)
    if breaks is None:
        summary = f"Too early to tell a change in performance: without monthly figures that takes {MIN_YEARS} years."
        return Change(summary, str(months[0]), int(np.isfinite(made).sum()), None, ())
    summary = f"{_summary(breaks.steps, None, breaks.trend)} That is from whole years, in which a step needs two."
    return Change(summary, str(months[0]), breaks.months_used, breaks.trend, breaks.steps)


def _back_since(months: MonthArray, performance: FloatArray, steps: tuple[Step, ...]) -> str | None:
    """A step up needs six months. Until then, it is worth telling if the latest are nearer the old level."""
    if not steps or steps[-1].size >= 0:
        return None
    since = (months >= np.datetime64(steps[-1].month)) & np.isfinite(performance)
    rise = performance[since] - median(performance[since])
    halfway, scatter = -math.log1p(steps[-1].size) / 2, max(float(spread(rise)), LEAST_SCATTER)
    counts = [n for n in range(MIN_RECOVERY_MONTHS, SHORTEST_SPELL) if min(rise[-n], median(rise[-n:])) > halfway]
    sigmas = {n: float(rise[-n:].mean()) * math.sqrt(n) / scatter for n in counts}
    best = max(sigmas, key=sigmas.__getitem__, default=None)
    return str(months[since][-best]) if best and sigmas[best] > CLEAR_RECOVERY else None


def _summary(steps: tuple[Step, ...], back_since: str | None, ageing: Trend | None) -> str:
    sentences = [
        f"Performance {'fell' if step.size < 0 else 'rose'} by {100 * abs(step.size):.1f} % "
        f"from {month_words(step.month)}."
        for step in steps
    ] or [NO_STEP]
    if back_since:
        sentences.append(f"It has been back up since {month_words(back_since)}, too short a time to be sure.")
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
