"""An index of any method, month by month."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, MonthArray, ratio
from monitor.index.normals import NORMAL_INDEX, calendar_means
from monitor.months import calendar_month, month_range
from monitor.period_series import shared_index
from monitor.periods import are_coarse
from monitor.series import Monthly


@dataclass(frozen=True)
class IndexSeries:
    """Consecutive months. NaN marks one that has no index, or a figure that the method does not have."""

    months: MonthArray
    index: FloatArray
    normal_seasons: FloatArray  # the normal index of each calendar month
    coverage: FloatArray
    sources: FloatArray  # how many stations or turbines stand behind the month
    preliminary: BoolArray
    lengths: IntArray | None = None  # where it is by quarter or year: each month there holds its period's index

    @property
    def seasonal(self) -> FloatArray:
        """Each month against the same calendar month of the reference years. Never WCP's divisor."""
        normal = self.normal_seasons[calendar_month(self.months)]
        return ratio(NORMAL_INDEX * self.index, normal)


def published_index(printed: Monthly, base_years: tuple[int, int] | None) -> IndexSeries:
    """A published index as printed. Its seasons come from the base years if it has them, else from all months."""
    printed, lengths = shared_index(printed)
    months = printed.months
    whole_base = (
        base_years and not np.isnan(printed.at(month_range(f"{base_years[0]}-01", f"{base_years[1]}-12"))).any()
    )
    seasons = seasons_of(printed, lengths, base_years if whole_base else None)
    absent = np.full(len(months), np.nan)
    # The seasons are a shape: a normal month of the base years is 100, whatever these months averaged.
    normal = NORMAL_INDEX * seasons / seasons.mean() if seasons.sum() > 0 else np.full(len(seasons), np.nan)
    return IndexSeries(months, printed.at(months), normal, absent, absent, np.zeros(len(months), dtype=bool), lengths)


def seasons_of(index: Monthly, lengths: IntArray | None, years: tuple[int, int] | None) -> FloatArray:
    """The calendar means, in the shape of the finest figures that cover a year: whole years have no seasons."""
    means = calendar_means(index, years)
    if lengths is not None and are_coarse(lengths):
        for length in np.unique(lengths)[:-1]:
            finer = calendar_means(Monthly(index.months, np.where(lengths <= length, index.values, np.nan)))
            if finer.sum() > 0:
                return np.asarray(finer * means.sum() / finer.sum())
    return means
