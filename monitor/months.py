"""Calendar months: their numbers, their edges in a time zone and their length."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta, tzinfo
from datetime import timezone as fixed_offset
from zoneinfo import ZoneInfo

import numpy as np

from monitor.arrays import FloatArray, IntArray, MonthArray, TimeArray

HOUR_S, DAY_S = 3600, 86_400
MONTHS_PER_YEAR = 12
HOURS_PER_YEAR = 8766.0  # with leap days
MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip


def as_months(texts: Iterable[str]) -> MonthArray:
    """Months from "YYYY-MM" texts."""
    return np.array(list(texts), dtype="datetime64[M]")


def month_range(first: str | np.datetime64, last: str | np.datetime64) -> MonthArray:
    """Every month from first to last, both included."""
    return np.arange(np.datetime64(str(first), "M"), np.datetime64(str(last), "M") + 1)


def calendar_month(months: MonthArray) -> IntArray:
    """0 for January to 11 for December."""
    return months.astype(np.int64) % MONTHS_PER_YEAR


def year_of(months: MonthArray) -> IntArray:
    """The calendar year of each month."""
    return months.astype(np.int64) // MONTHS_PER_YEAR + 1970


def time_zone(name: str) -> tzinfo:
    """A zone such as "Europe/Paris", or a fixed clock such as "UTC+10"."""
    if fixed := re.fullmatch(r"(?:UTC|GMT)(?: ?([-+])([0-9]{1,2}?):?([0-9]{2})?)?", name):
        ahead = timedelta(hours=int(fixed[2] or 0), minutes=int(fixed[3] or 0))
        return fixed_offset(-ahead if fixed[1] == "-" else ahead)
    return ZoneInfo(name)


def month_starts(months: MonthArray, timezone: str = "UTC") -> TimeArray:
    """The UTC instant at which each month begins in a time zone."""
    if timezone == "UTC":
        return months.astype("datetime64[s]")
    zone = time_zone(timezone)
    pairs = zip(year_of(months).tolist(), calendar_month(months).tolist(), strict=True)
    seconds = [int(datetime(year, month + 1, 1, tzinfo=zone).timestamp()) for year, month in pairs]
    return np.array(seconds, dtype="datetime64[s]")


def month_hours(months: MonthArray, timezone: str = "UTC") -> FloatArray:
    """The length of each month in hours, clock changes included."""
    length = month_starts(months + 1, timezone) - month_starts(months, timezone)
    return length.astype(np.float64) / HOUR_S


def month_words(month: str | np.datetime64) -> str:
    """A month as people say it: March 2024. A quarter or a year keeps its name."""
    if not str(month)[5:7].isdigit():
        return str(month)
    year, number = str(month).split("-")[:2]
    return f"{MONTH_NAMES[int(number) - 1]} {year}"
