"""How a farm's performance changes: rolling goodness, ageing and steps."""

import math
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from monitor.arrays import FloatArray, IntArray, MonthArray, ratio
from monitor.index.breaks import LEAST_SCATTER, MIN_MONTHS, MIN_TREND_MONTHS, SHORTEST_SPELL, Step, Trend, find_breaks
from monitor.index.normals import rolling_mean
from monitor.index.robust import logarithm, median, spread
from monitor.index.yearly_breaks import MIN_YEARS, find_yearly_breaks
from monitor.months import MONTHS_PER_YEAR, month_range, month_words
from monitor.performance.record import FarmRecord
from monitor.performance.verdict import LastYear
from monitor.periods import are_coarse, closes, evened, lengths_in, names_in, whole_windows
from monitor.plain import present
from monitor.series import Monthly
from monitor.wording import percent

NO_STEP = "No step in performance."
SHARED_STEP = "That is against the whole fleet: similar turbines nearby fell too, as they do when curtailed together."
TELLING_FALL = 0.07  # of the 12-month level; nobody who sees that in a chart would call it no change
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
    shared: bool = False  # the steps are against the whole fleet, because the farm's neighbours fell too


class _Fall(NamedTuple):
    """The last months of the two years between which metered output for the index fell most, and by how much."""

    high: str
    low: str
    size: float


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
        level = _rolling_ratio(Monthly(months, figures).at(every), due, length)
        return [present(each) for each in np.where(whole_windows(every, spans, length), level, np.nan).tolist()]

    columns = every.astype(str).tolist(), goodness(mwh, 12), goodness(mwh, 24), goodness(metered_mwh, 12)
    return tuple(compress(map(RollingGoodness, *columns), closes(every, spans)))


def performance_change(
    record: FarmRecord, index: Monthly, weather: Monthly | None = None, year: LastYear | None = None
) -> Change:
    """Ageing and steps in a record of unchanged turbines. Outages, reported or not, are left out.

    Where `index` is made of the farm's neighbours, a step that they share does not show against it, so `weather`,
    a wider index, is searched too. Where no fall can be dated, the summary still tells of one that `year` or the
    12-month level shows.
    """
    if record.lengths is not None and are_coarse(record.lengths):
        return _change_in_periods(record, index, record.lengths, year)
    wind = logarithm(index.at(record.months) / 100)
    mostly_metered = ratio(record.mwh, record.potential_mwh) >= 1 - MOST_ADDED_BACK
    output = np.where(mostly_metered, logarithm(record.potential_mwh), np.nan)
    performance = output - wind
    since = str(record.months[0]) if len(record.months) else None
    breaks = find_breaks(record.months, performance, covariate=wind)
    if breaks is None:
        count = int(np.isfinite(performance).sum())
        summary = f"Too early to tell a change in performance: that takes {MIN_MONTHS} ordinary months."
        return Change(summary, since, count, None, ())
    steps, shared = breaks.steps, False
    fall = _deepest_fall(record, weather or index)
    if weather and fall.size >= TELLING_FALL and fall.size > _deepest_fall(record, index).size + TELLING_FALL / 2:
        wider = logarithm(weather.at(record.months) / 100)
        found = find_breaks(record.months, output - wider, covariate=wider)
        if found and _lost(found.steps) > _lost(steps) + TELLING_FALL / 2:
            steps, shared, performance = found.steps, True, output - wider
    back = _back_since(record.months, performance, steps)
    sentences = [step_words(step) for step in steps] + [SHARED_STEP] * shared
    if not any(step.size < 0 for step in steps):
        sentences += _undated_fall(fall, year)
    summary = _summary(sentences or [NO_STEP], back, breaks.trend)
    return Change(summary, since, breaks.months_used, breaks.trend, steps, back, shared)


def _rolling_ratio(made: FloatArray, due: FloatArray, length: int) -> FloatArray:
    """Over the months of each window that have both; NaN where those are too few."""
    used = np.isfinite(made + due)
    share, made, due = (rolling_mean(np.where(used, each, 0.0), length) for each in (1.0, made, due))
    return np.where(share >= MIN_WINDOW_SHARE - 1e-9, ratio(made, due), np.nan)


def _lost(steps: tuple[Step, ...]) -> float:
    return -sum(min(step.size, 0) for step in steps)


def _deepest_fall(record: FarmRecord, index: Monthly) -> _Fall:
    every = month_range(record.months[0], record.months[-1])
    level = _rolling_ratio(Monthly(record.months, record.mwh).at(every), index.at(every), MONTHS_PER_YEAR)
    falls = np.nan_to_num(1 - ratio(level, np.fmax.accumulate(level)))
    low = int(falls.argmax())
    return _Fall(str(every[np.nan_to_num(level[: low + 1]).argmax()]), str(every[low]), float(falls[low]))


def _undated_fall(deepest: _Fall, year: LastYear | None) -> list[str]:
    if year and year.before and year.verdict == "worse" and year.difference:
        fall = f"the last 12 months gave {percent(-year.difference)} less for their wind than those before"
    elif deepest.size >= TELLING_FALL:
        high, low, size = deepest
        fall = (
            f"the 12 months to {month_words(low)} gave {percent(size, 0)} less for their index than those to "
            f"{month_words(high)}"
        )
    else:
        return []
    return [f"As metered, {fall}, though no lasting step down can be dated."]


def step_words(step: Step) -> str:
    moved = "fell" if step.size < 0 else "rose"
    return f"Performance {moved} by {percent(abs(step.size))} from {month_words(step.month)}."


def _change_in_periods(record: FarmRecord, index: Monthly, lengths: IntArray, year: LastYear | None) -> Change:
    """From the months that have figures of their own, if they are enough to tell ageing; else from whole years."""
    months, years = record.months, np.full(len(lengths), MONTHS_PER_YEAR)
    if (lengths == 1).sum() >= MIN_TREND_MONTHS:
        return performance_change(record.only(lengths == 1), index, year=year)
    made, wind = logarithm(evened(np.array([record.potential_mwh, index.at(months) / 100]), months, years))
    breaks = find_yearly_breaks(months, made - wind, wind)
    if breaks is None:
        summary = f"Too early to tell a change in performance: without monthly figures that takes {MIN_YEARS} years."
        return Change(summary, str(months[0]), int(np.isfinite(made).sum()), None, ())
    sentences = [step_words(step) for step in breaks.steps]
    if not any(step.size < 0 for step in breaks.steps):
        sentences += _undated_fall(_deepest_fall(record, index), year)
    summary = (
        f"{_summary(sentences or [NO_STEP], None, breaks.trend)} That is from whole years, in which a step needs two."
    )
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


def _summary(sentences: list[str], back_since: str | None, ageing: Trend | None) -> str:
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
