"""The worst and best runs of years in an index's history (Albinus 2001, section 2)."""

from dataclasses import dataclass

import numpy as np

from monitor.months import MONTHS_PER_YEAR, month_range
from monitor.series import Monthly


@dataclass(frozen=True)
class Spell:
    """A run of months and its mean index."""

    index: float
    start: str
    end: str


@dataclass(frozen=True)
class MonthlySpread:
    """How single months are spread. The paper's Danish months lie from 50 to 150 eight times in ten."""

    months: int
    lowest: float
    tenth_percentile: float
    median: float
    ninetieth_percentile: float
    highest: float
    share_under_50: float
    share_over_150: float


def extreme_spells(index: Monthly, years: int) -> tuple[Spell, Spell] | tuple[None, None]:
    """The worst and the best unbroken run of so many years, starting in any month."""
    length = years * MONTHS_PER_YEAR
    if len(index.months) < length:
        return None, None
    months = month_range(index.months[0], index.months[-1])
    means = np.lib.stride_tricks.sliding_window_view(index.at(months), length).mean(axis=1)
    if np.isnan(means).all():
        return None, None
    worst, best = (
        Spell(float(means[first]), str(months[first]), str(months[first + length - 1]))
        for first in (np.nanargmin(means), np.nanargmax(means))
    )
    return worst, best


def monthly_spread(index: Monthly) -> MonthlySpread | None:
    """The spread of the months that have an index."""
    values = index.values[np.isfinite(index.values)]
    if not len(values):
        return None
    lowest, tenth, median, ninetieth, highest = np.percentile(values, [0, 10, 50, 90, 100]).tolist()
    under, over = float(np.mean(values < 50)), float(np.mean(values > 150))
    return MonthlySpread(len(values), lowest, tenth, median, ninetieth, highest, under, over)
