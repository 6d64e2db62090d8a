"""A farm's months taken together. Every figure here is as metered, so that no stop is hidden."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, FloatArray
from monitor.months import calendar_month, year_of
from monitor.performance.bases import Selection
from monitor.performance.wcp import expected_over, wind_corrected_production
from monitor.plain import present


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


def calendar_years(selection: Selection, seasons: FloatArray, expected_mwh: FloatArray) -> tuple[Span, ...]:
    """Each calendar year that has a usable month. `seasons` is the normal index of January to December."""
    years = year_of(selection.months)
    spans = (
        span_of(selection, selection.eligible & (years == year), seasons, expected_mwh) for year in np.unique(years)
    )
    return tuple(span for span in spans if span)


def span_of(selection: Selection, months: BoolArray, seasons: FloatArray, expected_mwh: FloatArray) -> Span | None:
    """The chosen months, or None if they had no wind."""
    mwh, index, which = selection.metered_mwh[months], selection.index[months], selection.months[months]
    if index.sum() <= 0:
        return None
    wcp, normal = wind_corrected_production(mwh, index), seasons[calendar_month(which)].sum()
    windiness = float(index.sum() / normal) if normal > 0 else None
    goodness = present(wcp / expected_over(expected_mwh[months], index))
    return Span(str(which[0]), str(which[-1]), len(which), float(mwh.sum()), windiness, wcp, goodness)
