"""How long each weather record holds, and time-weighted monthly means."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray, IntArray, MonthArray, TimeArray, ratio
from monitor.months import month_starts

MAX_STEP_S = 6 * 3600  # the paper asks for at least four records a day
_LONE_RECORD_S = 3600


@dataclass(frozen=True)
class Timeline:
    """Records placed in their months."""

    months: MonthArray  # every month from the first record's to the last's
    month: IntArray  # each record's position in `months`
    seconds: FloatArray  # how long each record holds
    hours: FloatArray  # the length of each month
    covered_s: FloatArray

    @property
    def coverage(self) -> FloatArray:
        return self.covered_s / (3600 * self.hours)

    def mean(self, values: FloatArray) -> FloatArray:
        """Each month's time-weighted mean of one value per record; NaN in a month without records."""
        total = np.bincount(self.month, values * self.seconds, len(self.months))
        return ratio(total, self.covered_s)


def timeline(time: TimeArray, timezone: str) -> Timeline:
    """Places sorted records, at least one, in the months of a time zone.

    A record holds until the next one or the end of its month. Where that is over six hours away, a gap
    follows, and the record holds as long as the one before it. No month depends on a later one.
    """
    around = np.arange(time[0].astype("datetime64[M]") - 1, time[-1].astype("datetime64[M]") + 3)
    edges = month_starts(around, timezone).astype(np.int64)
    stamps = time.astype("datetime64[s]", copy=False).view(np.int64)
    counts = np.diff(np.searchsorted(stamps, edges))
    first, last = np.flatnonzero(counts)[[0, -1]]
    edges, counts = edges[first : last + 2], counts[first : last + 1]
    month = np.repeat(np.arange(len(counts)), counts)

    seconds = np.empty(len(stamps))
    seconds[:-1] = np.diff(stamps)
    closing = (np.cumsum(counts) - 1)[counts > 0]
    seconds[closing] = edges[1:][counts > 0] - stamps[closing]
    before_gap = np.flatnonzero(seconds > MAX_STEP_S)
    previous = stamps[before_gap] - stamps[before_gap - 1]
    seconds[before_gap] = np.where((previous > 0) & (previous <= MAX_STEP_S), previous, _LONE_RECORD_S)
    covered = np.bincount(month, seconds).astype(np.float64)
    return Timeline(around[first : last + 1], month, seconds, np.diff(edges) / 3600, covered)
