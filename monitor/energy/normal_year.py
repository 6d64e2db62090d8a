"""Weights that make a normal year out of dated records, whatever their gaps and part years."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, MonthArray, TimeArray
from monitor.errors import InputError
from monitor.months import MONTH_NAMES, MONTHS_PER_YEAR, calendar_month, month_hours, month_range, year_of

MAX_STEP_HOURS = 6.0
MIN_COVERAGE = 0.8


@dataclass(frozen=True)
class NormalYear:
    """Which records count, and for how long."""

    used: BoolArray
    hours: FloatArray  # of each used record
    month: IntArray  # of each used record, 0 for January
    months_used: MonthArray


def normal_year(time: TimeArray, known: BoolArray, years: tuple[int, int] | None, where: str) -> NormalYear:
    """Each calendar month is the mean of its well-covered months within the years, and the year is their sum."""
    month = time.astype("datetime64[M]")
    inside = (year_of(month) >= years[0]) & (year_of(month) <= years[1]) if years else np.ones_like(known)
    span = f" in {years[0]} to {years[1]}" if years else ""
    if (known & inside).sum() < 2:
        raise InputError(f"{where}: has no wind speeds{span}. Add weather, or choose other reference years.")

    steps = np.diff(time[inside]).astype("timedelta64[s]").astype(np.float64) / 3600
    usual = min(float(np.median(steps)), MAX_STEP_HOURS)
    held = np.zeros(len(time))
    held[inside] = np.append(np.where(steps > MAX_STEP_HOURS, usual, steps), usual)
    held[~known] = 0

    months = month_range(month[0], month[-1])
    number = (month - month[0]).astype(np.int64)
    length, covered = month_hours(months), np.bincount(number, held, len(months))
    whole = covered >= MIN_COVERAGE * length
    repeats = np.bincount(calendar_month(months[whole]), minlength=MONTHS_PER_YEAR)
    if not repeats.all():
        lacking = ", ".join(MONTH_NAMES[each] for each in np.flatnonzero(repeats == 0))
        raise InputError(
            f"{where}: has no {lacking}{span} with wind speeds for {100 * MIN_COVERAGE:.0f} % of the time, at most "
            f"{MAX_STEP_HOURS:g} hours apart. A yield needs every season: add weather, or state `wind` instead."
        )
    used = (held > 0) & whole[number]
    scale = length / np.maximum(covered, 1) / repeats[calendar_month(months)]
    return NormalYear(used, held[used] * scale[number[used]], calendar_month(month[used]), months[whole])
