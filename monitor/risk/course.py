"""Where a farm's level stands today and how fast it ages, from its own years.

The log of output over the index is a level that falls steadily and also wanders (a random walk with drift), seen
through each year's scatter. Generalised least squares gives today's level and the drift. It works on spans of twelve
months, in which the seasons cancel, so a farm that has only yearly figures is served alike.

The constants were chosen on the Danish farms south of 56.2° N, and scored on those north of it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, MonthArray
from monitor.index.robust import logarithm, median, weighted_mean
from monitor.months import MONTHS_PER_YEAR, month_range
from monitor.performance.climate import Z_90
from monitor.performance.estimate import normal_month_mwh
from monitor.performance.response import Response, fit_response
from monitor.series import Monthly

FLEET_AGEING = 0.008  # a year
AGEING_SPREAD = 0.005  # between farms, a standard deviation
WANDER = 0.012  # of the level in one year; it adds up in squares
USUAL_SCATTER = 0.035  # of one year about the index
SCATTER_PRIOR_YEARS = 2
USUAL_OUTAGE_LOSS = 0.015
USUAL_OUTAGE_SIZE = 0.12  # the mean share of a year's energy that one takes
# A small, lone turbine waits longer for its repair. Under this yearly output both grow, by this power of it.
SMALL_FARM_MWH, SMALLNESS_POWER, MOST_SMALLNESS = 1500.0, 0.6, 5.0
OUTAGE_PRIOR_YEARS = 15
SPREAD_OUT_SCATTER = 0.005  # no real month follows its index this closely
STANDING_OUT = 5.0  # times the mean change from year to year
SETTLED_MONTHS = 24
STANDSTILL = 0.25  # of the usual month
LEAST_MONTHS = 3  # with output, for a new level
YARDSTICK_YEARS = 3  # that a poor last year is held against, so that slow ageing is not taken for a fall


@dataclass(frozen=True)
class Months:
    """A farm's months with its present turbines. Every one has a figure, and an index above zero."""

    months: MonthArray
    mwh: FloatArray
    wind: Monthly  # the whole index
    reference: tuple[int, int] | None
    reported: BoolArray  # the farm's own figures show a major outage
    estimated: BoolArray  # the long-term estimate rests on it
    lengths: IntArray | None = None  # where they are shares of quarters or years

    @cached_property
    def index(self) -> FloatArray:
        """In the farm's months."""
        return self.wind.at(self.months)


@dataclass(frozen=True)
class Years:
    """The ordinary months in spans of up to twelve, the latest first. No span reaches across a step."""

    ago: FloatArray  # from the middle of the span to the end of the record, in years
    level: FloatArray  # the log of its output over what the long-term estimate gives in that wind
    weight: FloatArray  # its share of a year
    spell: IntArray  # 0 since the last step, 1 before it, and so on
    since: str | None  # the last step
    left_out: int  # of the months since
    months_out: int  # the latest months, if none of them is ordinary
    outage_loss: float  # the share of energy that the other months lost
    length: float  # of the whole record, in years
    sensitivity: float  # percent of output per percent of index
    normal_mwh: float  # a normal year at the level 0. It stands in for the estimate, which a step misleads.

    @property
    def latest(self) -> float:
        """The mean level since the last step, as a share of the estimate."""
        return float(np.average(np.exp(self.level[self.spell == 0]), weights=self.weight[self.spell == 0]))

    @property
    def scatter(self) -> float:
        """Of one year about the index: from the changes between spans, drawn towards the usual."""
        alike = np.diff(self.spell) == 0
        squares = np.diff(self.level) ** 2 / (1 / self.weight[1:] + 1 / self.weight[:-1])
        pooled = squares[alike].sum() + SCATTER_PRIOR_YEARS * USUAL_SCATTER**2
        return math.sqrt(pooled / (alike.sum() + SCATTER_PRIOR_YEARS))


@dataclass(frozen=True)
class Course:
    """A farm against its index. Uncertainties are standard deviations."""

    today: float  # the level at the end of the record, as a share of the long-term estimate
    uncertainty: float
    ageing: float  # the loss in a year
    ageing_uncertainty: float


def own_years(record: Months, steps: Sequence[str] = (), screen_latest: bool = False) -> Years:
    """`steps` are the first months of new levels. An outage is a month far under the level of its own time.

    Soon after a step, poor months may be the new way of things, so only a standstill is one, unless `screen_latest`.
    """
    running = record.months[(record.mwh > 0) & ~record.reported].astype(str)
    steps = [step for step in steps if (running >= step).sum() >= LEAST_MONTHS and running[0] < step]
    spell = (record.months[:, None] < np.array(steps, dtype="datetime64[M]")).sum(axis=1)
    response, ordinary = _response(record, spell)
    due, latest = response.mwh(record.months, record.index), spell == 0
    if steps and not screen_latest and latest.sum() < SETTLED_MONTHS:
        share = record.mwh / due
        poor = (share > STANDSTILL * median(share[latest & ordinary])) & (share < median(share[latest & ordinary]))
        ordinary |= latest & poor & ~record.reported
    scale = float(record.mwh[record.estimated].sum() / due[record.estimated].sum())
    due *= scale
    back = (record.months[-1] - record.months).astype(np.int64)
    ago = (back + 0.5) / MONTHS_PER_YEAR
    rows, lost_mwh = [], 0.0
    for number, each in enumerate(np.unique(spell[ordinary])):
        inside = spell == each
        span = (back - back[inside].min()) // MONTHS_PER_YEAR
        for which in np.unique(span[inside & ordinary]):
            own = inside & ordinary & (span == which)
            level = math.log(record.mwh[own].sum() / due[own].sum())
            rows.append((ago[own].mean(), level, own.sum() / MONTHS_PER_YEAR, number))
        usual = record.mwh[inside & ordinary].sum() / due[inside & ordinary].sum()
        lost_mwh += np.maximum(usual * due - record.mwh, 0)[inside & ~ordinary].sum()
    void = ~np.isin(spell, spell[ordinary])
    lost_mwh += np.maximum(due - record.mwh, 0)[void].sum()
    middles, levels, weights, spells = np.array(rows).T
    return Years(
        middles,
        levels,
        weights,
        spells.astype(np.int64),
        max(steps, default=None),
        int((latest & ~ordinary).sum()),
        int((back < back[ordinary].min()).sum()),
        float(lost_mwh / (lost_mwh + record.mwh.sum())),
        len(record.months) / MONTHS_PER_YEAR,
        response.sensitivity if ordinary.sum() >= MONTHS_PER_YEAR else 1.0,
        MONTHS_PER_YEAR * scale * normal_month_mwh(response, record.wind, record.reference),
    )


def telling_steps(record: Months, steps: Sequence[str]) -> list[str]:
    """All the steps, unless the months are yearly figures that were spread out.

    Such months have no scatter, so every turn of the year looks like a step. One must then stand out among the years.
    """
    every = month_range(record.months[0], record.months[-1])
    level = Monthly(record.months, logarithm(record.mwh / record.index)).at(every)
    changes = level[MONTHS_PER_YEAR:] - level[:-MONTHS_PER_YEAR]
    if not steps or not median(np.abs(np.diff(changes))) < SPREAD_OUT_SCATTER:
        return list(steps)
    telling = []
    for step in steps:
        since = (every[MONTHS_PER_YEAR:] - np.datetime64(step, "M")).astype(np.int64)
        across = (since >= 0) & (since < MONTHS_PER_YEAR)
        usual = weighted_mean(np.abs(changes[~across]))
        if not abs(median(changes[across])) < np.fmax(STANDING_OUT * usual, USUAL_SCATTER):
            telling.append(step)
    return telling


def after_a_poor_year(record: Months, steps: Sequence[str], first: str, margin: float) -> Years:
    """The years of a farm whose months from `first` on were worse than before, by more than `margin`.

    They are a new level, unless outages, a known step, usual ageing or the scatter of its years account for the fall.
    """
    if all(step < first for step in steps):
        split = own_years(record, [*steps, first], screen_latest=True)
        before = np.flatnonzero(split.spell == 1)[:YARDSTICK_YEARS]
        if split.since == first and len(before):
            aged = split.level[before] - FLEET_AGEING * (split.ago[before] - split.ago[0])
            earlier = np.average(np.exp(aged), weights=split.weight[before])
            chance = Z_90 * split.scatter * math.sqrt(1 + 1 / split.weight[before].sum())
            if split.latest < (1 - max(margin, chance)) * earlier:
                steps = [*steps, first]
    return own_years(record, steps)


def course(years: Years, usual_ageing: float) -> Course:
    """`usual_ageing` is what to expect until the years say otherwise.

    Each spell between steps has a level of its own, so the old ones tell of ageing and not of today's level.
    """
    covariance = WANDER**2 * np.minimum.outer(years.ago, years.ago) + np.diag(years.scatter**2 / years.weight)
    design = np.column_stack([years.ago, years.spell[:, None] == np.arange(years.spell.max() + 1)])
    weighted = np.linalg.solve(covariance, design).T
    precision, evidence = weighted @ design, weighted @ years.level
    precision[0, 0] += AGEING_SPREAD**-2
    evidence[0] += usual_ageing * AGEING_SPREAD**-2
    variance = np.linalg.inv(precision)
    ageing, level = (variance @ evidence)[:2].tolist()
    return Course(math.exp(level), math.sqrt(variance[1, 1]), ageing, math.sqrt(variance[0, 0]))


def outage_share(yearly_mwh: float, years: Years | None = None) -> float:
    """The share of energy that major outages will take: the farm's own so far, drawn towards the usual."""
    usual = USUAL_OUTAGE_LOSS * _smallness(yearly_mwh)
    if years is None:
        return usual
    return (years.outage_loss * years.length + usual * OUTAGE_PRIOR_YEARS) / (years.length + OUTAGE_PRIOR_YEARS)


def outage_size(yearly_mwh: float) -> float:
    """The mean share of a year's energy that a major outage takes."""
    return USUAL_OUTAGE_SIZE * _smallness(yearly_mwh)


def _smallness(yearly_mwh: float) -> float:
    return float(min(max(SMALL_FARM_MWH / max(yearly_mwh, 1), 1) ** SMALLNESS_POWER, MOST_SMALLNESS))


def _response(record: Months, spell: IntArray) -> tuple[Response, BoolArray]:
    """How output follows the index once the steps are taken out, and the months that are ordinary for their spell."""
    months, index = record.months, record.index
    ordinary, levelled = np.zeros(len(months), dtype=np.bool_), record.mwh.copy()
    for each in np.unique(spell):
        inside = spell == each
        if own := fit_response(months, record.mwh, index, inside & ~record.reported, lengths=record.lengths):
            ordinary |= own.ordinary
            levelled[inside] /= record.mwh[own.ordinary].sum() / index[own.ordinary].sum()
    response = fit_response(months, levelled, index, ordinary, lengths=record.lengths)
    assert response is not None  # the estimate's months have output
    return response, ordinary
