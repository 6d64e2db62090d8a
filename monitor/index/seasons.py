"""The seasons of a monthly series."""

import numpy as np

from monitor.arrays import BoolArray, FloatArray, MonthArray
from monitor.index.robust import ratio
from monitor.months import MONTHS_PER_YEAR, calendar_month, year_of
from monitor.series import Monthly


def within(months: MonthArray, years: tuple[int, int] | None) -> BoolArray:
    """Which months lie in the years, both included. All of them if no years are given."""
    if years is None:
        return np.ones(len(months), dtype=np.bool_)
    return (year_of(months) >= years[0]) & (year_of(months) <= years[1])


def calendar_means(series: Monthly, years: tuple[int, int] | None = None) -> FloatArray:
    """The mean January to the mean December of the years; NaN for a calendar month that has no value."""
    used = np.isfinite(series.values) & within(series.months, years)
    month = calendar_month(series.months[used])
    total = np.bincount(month, series.values[used], MONTHS_PER_YEAR).astype(np.float64)
    return ratio(total, np.bincount(month, minlength=MONTHS_PER_YEAR).astype(np.float64))


def harmonics(months: MonthArray, count: int) -> FloatArray:
    """A row per month: cosines and sines of the yearly cycle and its first `count` - 1 overtones."""
    angle = 2 * np.pi / MONTHS_PER_YEAR * np.outer(calendar_month(months), np.arange(1, count + 1))
    return np.hstack([np.cos(angle), np.sin(angle)])
