"""An index of any method, month by month."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, FloatArray, MonthArray, ratio
from monitor.index.normals import NORMAL_INDEX, calendar_means
from monitor.months import calendar_month, month_range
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

    @property
    def seasonal(self) -> FloatArray:
        """Each month against the same calendar month of the reference years. Never WCP's divisor."""
        normal = self.normal_seasons[calendar_month(self.months)]
        return ratio(NORMAL_INDEX * self.index, normal)


def published_index(printed: Monthly, base_years: tuple[int, int] | None) -> IndexSeries:
    """A published index as printed. Its seasons come from the base years if it has them, else from all months."""
    months = month_range(printed.months[0], printed.months[-1])
    whole_base = (
        base_years and not np.isnan(printed.at(month_range(f"{base_years[0]}-01", f"{base_years[1]}-12"))).any()
    )
    seasons = calendar_means(printed, base_years if whole_base else None)
    absent = np.full(len(months), np.nan)
    # The seasons are a shape: a normal month of the base years is 100, whatever these months averaged.
    normal = NORMAL_INDEX * seasons / seasons.mean() if seasons.sum() > 0 else np.full(len(seasons), np.nan)
    return IndexSeries(months, printed.at(months), normal, absent, absent, np.zeros(len(months), dtype=bool))
