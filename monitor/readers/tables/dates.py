"""Dates, months and times as people and spreadsheets write them. The order is decided once for a column."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pyarrow.compute as pc

from monitor.arrays import BoolArray, FloatArray, TimeArray
from monitor.errors import InputError
from monitor.portfolio.table_options import setting
from monitor.readers.calendar_words import (
    DAY_S,
    EPOCH_ORDINAL,
    ORDER_WORDS,
    SPREADSHEET_EPOCH_DAYS,
    ZONE_HOURS,
    month_number,
    without_interval_ends,
)
from monitor.readers.cells import Cells
from monitor.readers.spelling import plain

_DATE_AND_CLOCK = r"(?s)^(?P<date>.*?)(?:[ T,_]+(?P<clock>[0-9]{1,2}:[0-9]{2}.*))?$"
_CLOCK = re.compile(
    r"([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.,][0-9]+)?)?\s*(?:([ap])\.?m\.?|uhr|h)?\s*\(?([a-z]{1,4})?\s*"
    r"(?:([-+])([0-9]{1,2}):?([0-9]{2})?)?\)?(?: (?:-|–|to|bis) .*)?"
)
_BETWEEN_PARTS = re.compile(r"de|del|of|st|nd|rd|th|er|mm?")
_WEEKDAY = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?|[a-z]+(tag|dag)|mittwoch|mo|di|mi|do|fr|sa|so"
)


class Day(NamedTuple):
    """One reading of a written date."""

    seconds: int  # since 1970
    is_month: bool  # no day was written


@dataclass(frozen=True)
class Stamps:
    """A column of dates."""

    time: TimeArray  # as on the writer's clock; NaT where a cell is not a date
    offset_s: FloatArray  # from UTC, NaN where none is written
    is_month: BoolArray
    order: str | None
    note: str | None  # how the order was settled


def parse_stamps(cells: Cells, order: str | None, place: Callable[[int], str]) -> Stamps:
    """Reads a column. An order that neither the option nor the dates settle is refused."""
    date_cells, clock_cells = _split(cells.text)
    texts, codes = date_cells.distinct()
    clocks, clock_codes = clock_cells.distinct()
    seconds, offsets = np.array([_clock(text) for text in without_interval_ends(clocks)]).reshape(-1, 2).T
    if np.isfinite(offsets).any() and np.nanmax(offsets) - np.nanmin(offsets) > 12 * 3600:
        offsets = np.full(len(offsets), np.nan)  # intervals of several lengths, not offsets
    readings = [date_readings(text) for text in texts]
    note = None
    if order is None:
        has_times = len(set(seconds[np.isfinite(seconds)])) > 2
        order, note = _settled_order(
            readings, has_times, lambda each: (place(int((codes == each).argmax())), texts[each])
        )
    days = [each.get(order) or each.get("any") for each in readings]
    total = np.array([day.seconds if day else np.nan for day in days])[codes] + seconds[clock_codes]
    time = np.nan_to_num(total).astype(np.int64).astype("datetime64[s]")
    time[np.isnan(total)] = np.datetime64("NaT")
    is_month = np.array([bool(day and day.is_month) for day in days], dtype=bool)[codes]
    return Stamps(time, offsets[clock_codes], is_month, None if order == "any" else order, note)


def is_date(text: str) -> bool:
    """Whether a cell is a date or a month with its year, and could not as well be a plain number."""
    if len(text) > 80 or re.fullmatch(r"[0-9]+([.,][0-9]{1,3}|[.,][0-9]{5,})?|[0-9]{3,}[.,][0-9]+", text):
        return False
    match = re.match(_DATE_AND_CLOCK, text)
    return bool(match and date_readings(match["date"]))


def is_clock(text: str) -> bool:
    """Whether a cell is a time of day."""
    return bool(text) and not np.isnan(_clock(text)[0])


@lru_cache(maxsize=50_000)
def date_readings(text: str) -> dict[str, Day]:
    """A date in each order that it allows; under "any" if it can be read in one way only."""
    if len(text) > 60:
        return {}
    if iso := re.fullmatch(r"([0-9]{4})-([0-9]{2})-([0-9]{2})", text):
        return _valid({"any": (iso[1], iso[2], iso[3])})
    text = plain(unicodedata.normalize("NFKC", text)).strip("' *")
    if re.fullmatch(r"[2-6][0-9]{4}([.,][0-9]+)?", text):
        minutes = round((float(text.replace(",", ".")) - SPREADSHEET_EPOCH_DAYS) * 1440)
        return {"any": Day(minutes * 60, is_month=False)}
    if packed := re.fullmatch(
        r"([0-9]{4})([0-9]{2})(?:([0-9]{2})(?:t?([01][0-9]|2[0-4])([0-5][0-9])?(?:00)?)?)?", text
    ):
        clock = int(packed[4] or 0) * 3600 + int(packed[5] or 0) * 60
        days = _valid({"any": (packed[1], packed[2], packed[3])})
        return {order: Day(day.seconds + clock, day.is_month) for order, day in days.items()}
    if len(ends := re.split(r" (?:-|–|to|bis|til|tot|au) ", text)) == 2 and all(map(is_date, ends)):
        return _whole_month(date_readings(ends[0]), date_readings(ends[1]))
    if re.search(r"[^a-z0-9 ./,'’_-]", text) or text.startswith("-"):
        return {}
    parts = re.findall(r"[a-z]+|[0-9]+", text)
    if len(parts) > 3 and _WEEKDAY.fullmatch(parts[0]):
        parts = parts[1:]
    numbers = [part for part in parts if part.isdigit()]
    words = [part for part in parts if not part.isdigit() and not _BETWEEN_PARTS.fullmatch(part)]
    if not words:
        return _numeric(numbers, text)
    month = month_number(words[0]) if len(words) == 1 else None
    return _named(str(month), numbers, month_first=parts[0] == words[0]) if month else {}


def _named(month: str, numbers: list[str], month_first: bool) -> dict[str, Day]:
    if len(numbers) == 1:
        # 24-Mar may be a day without its year, so it must be asked for.
        return _valid({"any" if month_first or len(numbers[0]) == 4 else "ymd": (numbers[0], month, None)})
    if len(numbers) == 2:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return _valid({"any": (year, month, day)})
    return {}


def _numeric(numbers: list[str], text: str) -> dict[str, Day]:
    if len(numbers) == 2 and "," not in text:
        first, second = numbers
        if len(first) == 4:
            # As a number, 2024.10 has lost its last digit.
            return {} if "." in text and len(second) == 1 else _valid({"any": (first, second, None)})
        if len(second) == 4:
            return _valid({"any": (second, first, None)})
        return _valid({"dmy": (second, first, None), "mdy": (second, first, None), "ymd": (first, second, None)})
    if len(numbers) == 3:
        first, second, third = numbers
        if len(first) == 4:
            return _valid({"any": (first, second, third)})
        return _valid({"dmy": (third, second, first), "mdy": (third, first, second), "ymd": (first, second, third)})
    return {}


def _valid(candidates: dict[str, tuple[str, str, str | None]]) -> dict[str, Day]:
    days = {}
    for order, (year, month, day) in candidates.items():
        number = int(year) + (0 if len(year) == 4 else 1900 if int(year) >= 70 else 2000)
        if len(year) in (2, 4) and 1900 <= number <= 2199 and len(month) <= 2 and len(day or "") <= 2:
            try:
                ordinal = date(number, int(month), 1 if day is None else int(day)).toordinal()
            except ValueError:
                continue
            days[order] = Day((ordinal - EPOCH_ORDINAL) * DAY_S, day is None)
    return days


def _whole_month(starts: dict[str, Day], ends: dict[str, Day]) -> dict[str, Day]:
    """The readings in which "01.03.2024 - 31.03.2024" is one calendar month."""
    for order in starts.keys() & ends.keys():
        start = np.datetime64(starts[order].seconds, "s")
        month = start.astype("datetime64[M]")
        short = (month + 1 - np.datetime64(ends[order].seconds, "s")).astype(int)
        if start == month and short in (0, DAY_S) and not ends[order].is_month:
            return {"any": Day(starts[order].seconds, is_month=True)}
    return {}


def _settled_order(
    readings: list[dict[str, Day]], has_times: bool, example: Callable[[int], tuple[str, str]]
) -> tuple[str, str | None]:
    open_dates = [number for number, each in enumerate(readings) if each and "any" not in each]
    if not open_dates:
        return "any", None
    fits = {order: sum(order in readings[number] for number in open_dates) for order in ORDER_WORDS}
    orders = [order for order in ORDER_WORDS if fits[order] == max(fits.values())]
    where, text = example(open_dates[0])
    if re.search(r"[0-9]\.[0-9]+\.", text) and "dmy" in orders:
        return "dmy", None  # nobody puts the month first between dots
    days = {order: [each.get(order) or each.get("any") for each in readings] for order in orders}
    orders = [order for order in orders if next(same for same in orders if days[same] == days[order]) == order]
    seconds = {order: np.unique([day.seconds for day in days[order] if day]) for order in orders}
    if len(orders) == 1 and not re.search("[a-zA-Z]{3}", text):
        return orders[0], f"Dates are {ORDER_WORDS[orders[0]]}: no other order fits them all."
    tests = [(_are_consecutive_days, "consecutive days")]
    if not has_times:
        tests.insert(0, (_are_consecutive_months, "consecutive months"))
    for test, outcome in tests:
        passing = [order for order in orders if test(seconds[order])]
        if len(passing) > 1 and "/" in text and text.count("/") == 2:
            passing = [order for order in passing if order != "ymd"]
        if len(passing) == 1:
            return passing[0], f"Dates are {ORDER_WORDS[passing[0]]}: only that order gives {outcome}."
    ways = [order for order in orders if order in readings[open_dates[0]]] or orders
    raise InputError(
        f'{where}: the dates, such as "{text}", do not show their order. Pass {setting("date_order", ways[0])} if '
        f"they are {ORDER_WORDS[ways[0]]}" + "".join(f", or {way} if {ORDER_WORDS[way]}" for way in ways[1:]) + "."
    )


def _are_consecutive_months(seconds: Any) -> bool:
    days = (seconds // DAY_S).astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    on_edges = (days == months).all() or ((days + 1).astype("datetime64[M]") != months).all()
    steps = np.diff(months).astype(int)
    return bool(on_edges and (not steps.size or np.median(steps) < 6))


def _are_consecutive_days(seconds: Any) -> bool:
    steps = np.diff(seconds) // DAY_S
    return bool(steps.size and (steps.sum() < 1.5 * steps.size))


def _split(text: Any) -> tuple[Cells, Cells]:
    """The date and the time of day. Each has few different texts, so each of those is parsed only once."""
    if pc.all(pc.match_substring_regex(text, r"^(?:[0-9./-]{10}(?:[ T][0-9]{2}:.*)?|[^:]{0,10})$")).as_py():
        return Cells(pc.utf8_slice_codeunits(text, 0, 10)), Cells(pc.utf8_slice_codeunits(text, 11))
    parts = pc.extract_regex(text, _DATE_AND_CLOCK)
    return Cells(parts.field("date")), Cells(parts.field("clock"))


def _clock(text: str) -> tuple[float, float]:
    """Seconds into the day, and the offset from UTC. NaN for what is unreadable or not written."""
    if not text:
        return 0, np.nan
    match = _CLOCK.fullmatch(text.lower()) if len(text) < 80 else None
    if not match or (match[5] and match[5] not in ZONE_HOURS):
        return np.nan, np.nan
    hour, minute, second = int(match[1]), int(match[2]), int(match[3] or 0)
    if match[4] and hour <= 12:
        hour = hour % 12 + (12 if match[4] == "p" else 0)
    seconds = hour * 3600 + minute * 60 + second
    if seconds > DAY_S or minute > 59 or second > 60:
        return np.nan, np.nan
    if match[6]:
        return seconds, int(f"{match[6]}1") * (int(match[7]) * 3600 + int(match[8] or 0) * 60)
    return seconds, ZONE_HOURS[match[5]] * 3600 if match[5] else np.nan
