"""Was a year the wind or the farm? Every figure here is as metered, so that no stop is hidden."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from monitor.arrays import BoolArray, FloatArray
from monitor.index.robust import MAD_TO_SIGMA
from monitor.months import MONTHS_PER_YEAR, calendar_month, year_of
from monitor.performance.bases import Selection
from monitor.performance.climate import Z_90
from monitor.performance.wcp import expected_over, fit, wind_corrected_production
from monitor.plain import present

Verdict: TypeAlias = Literal["worse", "same", "better"]

MIN_MONTHS = 9  # of the twelve, as for a guarantee
YEARLY_INDEX_ERROR = 0.02  # the part of an index's error that lasts all year, and so does not show as scatter


@dataclass(frozen=True)
class Span:
    """Some months together."""

    first: str
    last: str
    months_used: int
    metered_mwh: float
    windiness: float | None  # their index over the normal index of the same calendar months
    metered_wcp_mwh: float
    metered_goodness: float | None


@dataclass(frozen=True)
class Witness:
    """What one witness to the wind says of the farm."""

    name: Literal["index", "neighbours", "site"]
    difference: float
    margin: float
    weight: float  # in the verdict; the weights sum to 1


@dataclass(frozen=True)
class LastYear:
    """The verdict: the last twelve months against the months before, or failing those against the expectation.

    It is as metered, so stops and curtailment count as the farm. Lasting steps and ageing are in `change.Change`.
    """

    span: Span
    before: Span | None
    difference: float | None  # the farm's part: its output for the wind over the yardstick, less 1
    margin: float | None  # a farm that has not changed stays within this nine times in ten
    verdict: Verdict | None  # None without a yardstick
    unmetered: tuple[str, ...] = ()  # months of the twelve that have no figure
    witnesses: tuple[Witness, ...] = ()
    shared: float | None = None  # the neighbours together against the weather, if that is beyond chance


def calendar_years(selection: Selection, seasons: FloatArray, expected_mwh: FloatArray) -> tuple[Span, ...]:
    """Each calendar year that has a usable month. `seasons` is the normal index of January to December."""
    years = year_of(selection.months)
    spans = (_span(selection, selection.eligible & (years == year), seasons, expected_mwh) for year in np.unique(years))
    return tuple(span for span in spans if span)


def last_year(
    selection: Selection, comparable: BoolArray, seasons: FloatArray, expected_mwh: FloatArray
) -> LastYear | None:
    """Judges the last twelve of the `comparable` months: the usable ones with today's turbines."""
    if not comparable.any():
        return None
    last = selection.months[comparable][-1]
    twelve = (selection.months > last - MONTHS_PER_YEAR) & (selection.months <= last)
    recent = comparable & twelve
    earlier = comparable & ~recent
    span = _span(selection, recent, seasons, expected_mwh)
    if span is None or span.months_used < MIN_MONTHS:
        return None
    unmetered = tuple(selection.months[twelve & np.isnan(selection.metered_mwh)].astype(str).tolist())
    before = _span(selection, earlier, seasons, expected_mwh)
    if before and before.months_used >= MIN_MONTHS and before.metered_mwh > 0:
        difference = span.metered_wcp_mwh / before.metered_wcp_mwh - 1
        wind_gap = selection.index[recent].mean() / selection.index[earlier].mean() - 1
        margin = _margin(selection, earlier, 1 / span.months_used + 1 / before.months_used, wind_gap)
    elif span.metered_goodness is not None:
        before, difference = None, span.metered_goodness - 1
        margin = _margin(selection, recent, 1 / span.months_used, selection.index[recent].mean() / 100 - 1)
    else:
        return LastYear(span, None, None, None, None, unmetered)
    verdict: Verdict = "same" if abs(difference) <= margin else "worse" if difference < 0 else "better"
    return LastYear(span, before, difference, margin, verdict, unmetered, (Witness("index", difference, margin, 1.0),))


def _span(selection: Selection, months: BoolArray, seasons: FloatArray, expected_mwh: FloatArray) -> Span | None:
    mwh, index, which = selection.metered_mwh[months], selection.index[months], selection.months[months]
    if index.sum() <= 0:
        return None
    wcp, normal = wind_corrected_production(mwh, index), seasons[calendar_month(which)].sum()
    windiness = float(index.sum() / normal) if normal > 0 else None
    goodness = present(wcp / expected_over(expected_mwh[months], index))
    return Span(str(which[0]), str(which[-1]), len(which), float(mwh.sum()), windiness, wcp, goodness)


def _margin(selection: Selection, months: BoolArray, weight: float, wind_gap: float) -> float:
    """Joins the months' scatter, the index's lasting error, and the bias of a slope that is not 1.

    The scatter is taken from the median, so that an outage does not hide itself by widening the margin.
    """
    mwh, index = selection.metered_mwh[months], selection.index[months]
    scatter = 0.0
    if mwh.sum() > 0:
        typical = np.median(mwh[index > 0] / index[index > 0])
        scatter = MAD_TO_SIGMA * float(np.median(np.abs(mwh - typical * index))) / mwh.mean()
    slope = fit(mwh, index).slope or 1.0
    variance = (scatter**2 + MONTHS_PER_YEAR * YEARLY_INDEX_ERROR**2) * weight
    return Z_90 * math.sqrt(variance) + abs((slope - 1) * float(wind_gap))
