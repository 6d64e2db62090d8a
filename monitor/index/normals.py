"""Reference years, the normal month and the figures that follow from an index."""

import numpy as np

from monitor.arrays import BoolArray, FloatArray, MonthArray, ratio, windows
from monitor.errors import InputError
from monitor.months import MONTH_NAMES, MONTHS_PER_YEAR, calendar_month, year_of
from monitor.series import Monthly

NORMAL_INDEX = 100.0
DEFAULT_REFERENCE_YEARS = 20
MIN_FINAL_YEARS = 10  # the paper's minimum; a shorter reference is provisional
_MIN_MONTHS_IN_A_YEAR = 6


def default_reference(months: MonthArray) -> tuple[int, int]:
    """The last 20 whole calendar years between the first and the last of these months, or as many as exist."""
    years = year_of(months)
    first = int(years[0]) + bool(calendar_month(months)[0] != 0)
    last = int(years[-1]) - bool(calendar_month(months)[-1] != MONTHS_PER_YEAR - 1)
    inside = months[(years >= first) & (years <= last)]
    if len(np.unique(calendar_month(inside))) < MONTHS_PER_YEAR:
        # July to June, say: only the part years can give every calendar month.
        first, last = int(years[0]), int(years[-1])
    return max(first, last - DEFAULT_REFERENCE_YEARS + 1), last


def in_years(months: MonthArray, years: tuple[int, int]) -> BoolArray:
    """Which months lie in the years, both included."""
    return (year_of(months) >= years[0]) & (year_of(months) <= years[1])


def years_with_data(series: Monthly, reference: tuple[int, int]) -> int:
    """How many reference years have values for at least half their months."""
    years = year_of(series.months[in_years(series.months, reference) & ~np.isnan(series.values)])
    return int((np.unique(years, return_counts=True)[1] >= _MIN_MONTHS_IN_A_YEAR).sum())


def calendar_means(series: Monthly, years: tuple[int, int] | None = None) -> FloatArray:
    """The mean of each calendar month over the years (all, by default); NaN for one that never occurs."""
    kept = ~np.isnan(series.values)
    if years is not None:
        kept &= in_years(series.months, years)
    calendar = calendar_month(series.months[kept])
    count = np.bincount(calendar, minlength=MONTHS_PER_YEAR)
    total = np.bincount(calendar, series.values[kept], MONTHS_PER_YEAR)
    return ratio(total, count)


def reference_means(series: Monthly, reference: tuple[int, int]) -> FloatArray:
    """The twelve calendar-month means, whose mean is the normal month. Refuses a reference that lacks one."""
    means = calendar_means(series, reference)
    lacking = [MONTH_NAMES[month] for month in np.flatnonzero(np.isnan(means))]
    if lacking:
        have = series.months[~np.isnan(series.values)]
        span = f"The data run from {have[0]} to {have[-1]}. " if len(have) else ""
        what = "month" if len(lacking) == MONTHS_PER_YEAR else " or ".join(lacking)
        raise InputError(
            f"the reference years {reference[0]}-{reference[1]} hold no {what} with enough data, and a normal "
            f"year needs all twelve months. {span}Add more years, or change reference."
        )
    return means


def rolling_mean(values: FloatArray, window: int) -> FloatArray:
    """The plain mean of the `window` months that end in each month; NaN if any of them is missing."""
    result = np.full(len(values), np.nan)
    if len(values) >= window:
        result[window - 1 :] = windows(values, window).sum(axis=1) / window
    return result
