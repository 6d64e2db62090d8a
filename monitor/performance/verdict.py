"""Was the last year the wind or the farm? Every figure here is as metered, so that no stop is hidden."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, MonthArray
from monitor.months import MONTHS_PER_YEAR
from monitor.performance.bases import Selection
from monitor.performance.climate import Z_90
from monitor.performance.index_error import Comparison, ErrorPrior, Figures, compare, level_error
from monitor.performance.years import Span, span_of
from monitor.periods import whole_only
from monitor.series import Monthly

Verdict: TypeAlias = Literal["worse", "same", "better"]
WitnessName: TypeAlias = Literal["index", "neighbours", "site"]

MIN_MONTHS = 9  # of the twelve, as for a guarantee
OWN_SHARE = 0.5  # of the surest witness's variance: the farm's ordinary ups and downs, which every witness sees alike
HELD_BACK_SIGMAS = 2.5


@dataclass(frozen=True)
class Testimony:
    """A witness's account of the wind: in each month, a figure to which a sound farm's output is about proportional."""

    name: WitnessName
    wind: Monthly
    prior: ErrorPrior
    stand_in: Monthly | None = None  # how far months may be off together, nine times in ten, beyond the prior


@dataclass(frozen=True)
class Witness:
    """What one witness to the wind says of the farm."""

    name: WitnessName
    difference: float
    margin: float
    weight: float  # in the verdict; the weights sum to 1


@dataclass(frozen=True)
class LastYear:
    """The verdict: the last twelve months against the months before, or failing those against the expectation.

    Stops and curtailment count as the farm. Lasting steps and ageing are in `change.Change`.
    """

    span: Span
    before: Span | None
    difference: float | None  # the farm's part: its output for the wind over the yardstick, less 1
    margin: float | None  # a farm that has not changed stays within this nine times in ten
    verdict: Verdict | None  # None without a yardstick
    unmetered: tuple[str, ...] = ()  # months of the twelve that have no figure
    witnesses: tuple[Witness, ...] = ()
    shared: float | None = None  # the neighbours together against the weather, if that is beyond chance
    disagree: bool = False  # some two witnesses, beyond chance
    output_change: float | None = None  # metered output over the yardstick, less 1
    wind_part: float | None = None  # as much of that as the wind explains

    @property
    def loss_with_neighbours(self) -> float | None:
        """How far the farm and its neighbours alike lie under the weather, if that is beyond chance."""
        if self.shared is None or max(self.shared, self.witnesses[0].difference) >= 0:
            return None
        return -max(self.shared, self.witnesses[0].difference)


def judge_last_year(
    selection: Selection,
    comparable: BoolArray,
    seasons: FloatArray,
    expected_mwh: FloatArray,
    index: Testimony,
    others: Sequence[Testimony] = (),
) -> LastYear | None:
    """Judges the last twelve of the `comparable` months: the usable ones with today's turbines.

    The index must cover them all. Another witness counts if it covers nine of the twelve and nine months before.
    """
    if not comparable.any():
        return None
    last = selection.months[comparable][-1]
    twelve = (selection.months > last - MONTHS_PER_YEAR) & (selection.months <= last)
    lengths = np.ones(len(twelve), dtype=np.int64) if selection.lengths is None else selection.lengths
    twelve = whole_only(twelve, selection.months, lengths)
    span = span_of(selection, comparable & twelve, seasons, expected_mwh)
    if span is None or span.months_used < MIN_MONTHS:
        return None
    unmetered = tuple(selection.months[twelve & np.isnan(selection.metered_mwh)].astype(str).tolist())
    before = span_of(selection, comparable & ~twelve, seasons, expected_mwh)
    if before and before.months_used >= MIN_MONTHS and before.metered_mwh > 0:
        output = Monthly(selection.months[comparable], selection.metered_mwh[comparable])
        found = _hearing(output, lengths[comparable], twelve[comparable], index, others)
        return _weighed(span, before, unmetered, found, _yearly_mwh(span) / _yearly_mwh(before) - 1)
    if span.metered_goodness is None:
        return LastYear(span, None, None, None, None, unmetered)
    used = comparable & twelve
    error = level_error(
        Figures(selection.months[used], lengths[used], selection.metered_mwh[used], selection.index[used]), index.prior
    )
    error = math.hypot(error, shared_error(index, selection.months[used]) / Z_90)
    change = span.metered_goodness * _windiness(span, selection.index[used].mean() / 100) - 1
    return _weighed(span, None, unmetered, {"index": Comparison(span.metered_goodness - 1, error)}, change)


def shared_error(testimony: Testimony, months: MonthArray) -> float:
    """What the months in which another model stands in can make of these months' wind together."""
    if testimony.stand_in is None:
        return 0.0
    wind = testimony.wind.at(months)
    return float(np.nansum(wind * testimony.stand_in.at(months)) / np.nansum(wind))


def _hearing(
    output: Monthly, lengths: IntArray, recent: BoolArray, index: Testimony, others: Sequence[Testimony]
) -> dict[WitnessName, Comparison]:
    """Each witness on the same months. The index stands in for those that another lacks, and adds to its error."""

    def heard(testimony: Testimony, months: BoolArray) -> Comparison:
        which = output.months[months]
        figures = Figures(which, lengths[months], output.values[months], testimony.wind.at(which))
        found = compare(figures, recent[months], testimony.prior)
        return replace(found, error=math.hypot(found.error, shared_error(testimony, which[recent[months]]) / Z_90))

    whole = heard(index, np.ones(len(recent), dtype=bool))
    found: dict[WitnessName, Comparison] = {index.name: whole}
    for other in others:
        told = (other.wind.at(output.months) > 0) & (index.wind.at(output.months) > 0)
        told = whole_only(told, output.months, lengths)
        if min((told & recent).sum(), (told & ~recent & (output.values > 0)).sum()) < MIN_MONTHS:
            continue
        own = heard(other, told)
        if not told.all():
            part = heard(index, told).difference
            rest = (1 + whole.difference) / (1 + part) if part > -1 else math.nan
            lacking = 1 - (told[recent].mean() + told[~recent].mean()) / 2
            difference = (1 + own.difference) * rest - 1 if math.isfinite(rest) else whole.difference
            own = Comparison(difference, math.sqrt(own.error**2 + lacking * whole.error**2))
        found[other.name] = own
    return found


def _weighed(
    span: Span, before: Span | None, unmetered: tuple[str, ...], found: dict[WitnessName, Comparison], change: float
) -> LastYear:
    """The witnesses by their errors, less the part that is the farm's own and so common to them."""
    names = list(found)
    differences = np.array([each.difference for each in found.values()])
    errors = np.array([each.error for each in found.values()])
    common = OWN_SHARE * errors.min() ** 2
    variances = errors**2 - common
    # Any two differ in what they say of the wind, whatever the farm did.
    levels = np.log(np.maximum(1 + differences, 1e-9))
    gaps, chance = levels[:, None] - levels, np.sqrt(variances[:, None] + variances)
    apart = np.abs(gaps) > Z_90 * chance
    shared = None
    if "neighbours" in found and apart[0, at := names.index("neighbours")]:
        shared = math.expm1(gaps[0, at])
        if shared < 0:
            # Farms can be held back together. What goes far beyond chance is then the neighbours' error as a witness.
            variances[at] += max(gaps[0, at] ** 2 - (HELD_BACK_SIGMAS * chance[0, at]) ** 2, 0)
    weights = 1 / variances / (1 / variances).sum()
    difference, margin = float(weights @ differences), Z_90 * math.sqrt(common + 1 / (1 / variances).sum())
    year = LastYear(
        span=span,
        before=before,
        difference=difference,
        margin=margin,
        verdict="same" if abs(difference) <= margin else "worse" if difference < 0 else "better",
        unmetered=unmetered,
        witnesses=tuple(map(Witness, names, differences.tolist(), (Z_90 * errors).tolist(), weights.tolist())),
        shared=shared,
        disagree=bool(apart.any()),
        output_change=change,
    )
    # What the neighbours lost too is not the wind's doing.
    return replace(year, wind_part=change - (float(differences[0]) if year.loss_with_neighbours else difference))


def _yearly_mwh(span: Span) -> float:
    """What the span's output comes to in a whole year, allowing for the seasons that it lacks."""
    if span.windiness is None:
        return span.metered_mwh * MONTHS_PER_YEAR / span.months_used
    return span.metered_wcp_mwh * span.windiness


def _windiness(span: Span, otherwise: float) -> float:
    return float(otherwise) if span.windiness is None else span.windiness
