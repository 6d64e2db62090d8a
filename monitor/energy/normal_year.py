"""Weights that make a normal year out of dated records, whatever their gaps and part years."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, MonthArray
from monitor.errors import InputError
from monitor.months import MONTH_NAMES, MONTHS_PER_YEAR, calendar_month, month_hours

MIN_COVERAGE = 0.8


@dataclass(frozen=True)
class NormalYear:
    """Which records count, and for how long."""

    used: BoolArray
    hours: FloatArray  # of each used record
    month: IntArray  # of each used record, 0 for January
    months_used: MonthArray


def normal_year(months: MonthArray, position: IntArray, held_hours: FloatArray, where: str) -> NormalYear:
    """Each calendar month is the mean of its well-covered months, and the year is their sum.

    Each record has its position in `months`, and the time for which it holds.
    """
    length, covered = month_hours(months), np.bincount(position, held_hours, len(months))
    calendar = calendar_month(months)
    whole = covered >= MIN_COVERAGE * length
    repeats = np.bincount(calendar[whole], minlength=MONTHS_PER_YEAR)
    if not repeats.all():
        lacking = ", ".join(MONTH_NAMES[each] for each in np.flatnonzero(repeats == 0)) if whole.any() else "month"
        raise InputError(
            f"{where}: has no {lacking} with wind speeds for {100 * MIN_COVERAGE:.0f} % of the time. A yield needs "
            "every season, in records at most 6 hours apart. Add weather, or state wind instead."
        )
    used = whole[position]
    position = position[used]
    hours = held_hours[used] * length[position] / covered[position] / repeats[calendar[position]]
    return NormalYear(used, hours, calendar[position], months[whole])
