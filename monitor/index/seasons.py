"""The yearly cycle as columns of a regression."""

import numpy as np

from monitor.arrays import FloatArray, MonthArray
from monitor.months import MONTHS_PER_YEAR, calendar_month


def harmonics(months: MonthArray, count: int) -> FloatArray:
    """A row per month: cosines and sines of the yearly cycle and its first `count` - 1 overtones."""
    angle = 2 * np.pi / MONTHS_PER_YEAR * np.outer(calendar_month(months), np.arange(1, count + 1))
    return np.hstack([np.cos(angle), np.sin(angle)])
