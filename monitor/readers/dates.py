"""Dates, months and times as people and spreadsheets write them. The order is decided once for a column."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from monitor.arrays import BoolArray, FloatArray, IntArray, TimeArray
from monitor.errors import InputError
from monitor.months import DAY_S, HOUR_S
from monitor.portfolio.weather_options import fixed_offset_s
from monitor.readers.calendar_words import month_number
from monitor.readers.cells import ArrowColumn, as_numpy, cast_all, distinct, trimmed
from monitor.readers.remedies import advised
from monitor.readers.spelling import plain
from monitor.readers.zones import ZONE_HOURS

SPREADSHEET_EPOCH_DAYS = 25_569  # from 30 December 1899 to 1970

_FIRST_YEAR, _LAST_YEAR = 1800, 2199
_CENTURY_TURN = 50  # 49 is 2049, and 50 is 1950
_EPOCH_ORDINAL = date(1970, 1, 1).toordinal()
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

_DATE_AND_CLOCK = (
    r"(?s)^(?P<date>[0-9]+[-./][0-9]+[-./][0-9]+|.*?)"
    r"(?:[ T_,:-]+(?P<clock>[0-9]{1,2}(?:[:h][0-9]{2}.*| ?[aApP][mM])))?$"
)
_DATE_AND_BARE_CLOCK = (
    r"(?s)^(?P<date>[0-9]{8}|[0-9]+[-./]\w+[-./][0-9]{2,4}\b|.*)[ T:_]?(?P<clock>[0-9]{1,2}(?:\.?[0-9]{2}){0,2}Z?)?$"
)
_HAS_BARE_CLOCK = re.compile(r"(?:[0-9]{8}[ T:_]?|[0-9]+[-./]\w+[-./][0-9]+[ T])[0-9.]+Z?")
_NUMERIC_DATE = re.compile(r"([0-9]+)[-./]([0-9]+)[-./]([0-9]+)")
_CLOCK = re.compile(
    r"([0-9]{1,2})(?:[:.h]?([0-9]{2})(?:[:.]?([0-9]{2})(?:[.,][0-9]+)?)?)?\s*(?:([ap])\.? ?m\.?|uhr|h)?\s*"
    r"\(?(.*?)\)?"
)
_INTERVAL = re.compile(r"(([0-9]{1,2}):([0-9]{2}))(?::00)? ?[-–] ?([0-9]{1,2}):([0-9]{2})(?::00)?")
_BETWEEN_PARTS = re.compile(r"de|del|of|st|nd|rd|th|er|mm?")
_WEEKDAY = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?|[a-z]+(tag|dag|di)|mittwoch|mo|di|mi|do|fr|sa|so"
    r"|dimanche|lunes|martes|miercoles|jueves|viernes|sabado|domingo|lun|mer|mie|jeu|jue|ven|vie|sam|sab|dim|dom"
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


def parse_stamps(cells: ArrowColumn, order: str | None, place: Callable[[int], str], monthly: bool = True) -> Stamps:
    """Reads a column. An order that neither the option nor the dates settle is refused.

    `monthly` says whether the column may have one date a month.
    """
    if (iso := cast_all(cells, pa.timestamp("s"))) is not None:
        time = as_time(as_numpy(iso.cast(pa.int64()).cast(pa.float64()), np.float64, np.nan))
        return Stamps(time, np.full(len(time), np.nan), np.zeros(len(time), dtype=bool), order, None)
    (texts, codes), (clocks, clock_codes) = map(distinct, _split(trimmed(cells, '"')))
    seconds, offsets = read_clocks([text or "0" for text in clocks])  # spreadsheets write midnight as a bare date
    readings = [date_readings(text) for text in texts]
    note = None
    if order is None:
        has_times = not monthly or len(set(seconds[np.isfinite(seconds)])) > 2
        order, note = _settled_order(
            readings, has_times, lambda each: (place(int((codes == each).argmax())), texts[each])
        )
    days = [each.get(order) or each.get("any") for each in readings]
    time = as_time(np.array([day.seconds if day else np.nan for day in days])[codes] + seconds[clock_codes])
    is_month = np.array([bool(day and day.is_month) for day in days], dtype=bool)[codes]
    return Stamps(time, offsets[clock_codes], is_month, None if order == "any" else order, note)


def read_clocks(texts: list[str]) -> tuple[FloatArray, FloatArray]:
    """Each time's seconds into the day, and its offset from UTC. NaN for what is unreadable or not written.

    Alone, "08:00-09:00" is 08:00 at UTC-9. It is an interval where the second time moves in step with the first.
    """
    spans = [_INTERVAL.fullmatch(text) for text in texts]
    minutes = {(60 * int(span[2]) + int(span[3]), 60 * int(span[4]) + int(span[5])) for span in spans if span}
    if len(minutes) > 1 and len({(end - start) % (DAY_S // 60) for start, end in minutes}) <= len(minutes) / 2:
        texts = [span[1] if span else text for span, text in zip(spans, texts, strict=True)]
    seconds, offsets = np.array([_clock(text) for text in texts], dtype=np.float64).reshape(-1, 2).T
    return seconds, offsets


def as_clocks(texts: list[str]) -> list[str]:
    """A column of bare numbers as times of day: hours, or hours and minutes (130), or parts of a day (0.0625)."""
    numbers = [
        float(text.replace(",", ".")) if re.fullmatch(r"[0-9]{1,4}([.,][0-9]+)?", text) else None for text in texts
    ]
    known = [number for number in numbers if number is not None]
    if not known or any(":" in text for text in texts):
        return texts
    if all(number.is_integer() for number in known):
        minutes = [None if n is None else n // 100 * 60 + n % 100 if max(known) > 24 else n * 60 for n in numbers]
    elif max(known) < 1 and any(len(text) > 4 for text in texts):
        minutes = [None if number is None else number * 1440 for number in numbers]
    elif all(re.fullmatch(r"[0-9]{1,2}\.[0-5][0-9]|[^0-9]*", text) for text in texts):
        return texts
    else:
        minutes = [None if number is None else number * 60 for number in numbers]
    return ["" if each is None else f"{round(each) // 60}:{round(each) % 60:02}" for each in minutes]


def as_time(seconds: FloatArray) -> TimeArray:
    """Seconds since 1970 as stamps; NaT for NaN and for years in which nothing was recorded."""
    first, last = ((date(year, 1, 1).toordinal() - _EPOCH_ORDINAL) * DAY_S for year in (_FIRST_YEAR, _LAST_YEAR + 1))
    valid = (seconds >= first) & (seconds < last)
    time = np.where(valid, np.round(seconds), 0).astype(np.int64).astype("datetime64[s]")
    time[~valid] = np.datetime64("NaT")
    return time


def unset_clock(time: TimeArray) -> BoolArray:
    """Stamps of a logger that has lost its date: a few around a New Year, over a year before all the others."""
    first = time.min()
    is_early = time < first + np.timedelta64(2, "D")
    if is_early.mean() > 0.1 or time[~is_early].min() - first < np.timedelta64(366, "D"):
        return np.zeros(len(time), dtype=bool)
    return np.asarray(is_early & (str(first)[5:10] in ("12-30", "12-31", "01-01")))


def from_parts(year: tuple[list[str], IntArray], month: FloatArray, day: FloatArray) -> FloatArray:
    """Seconds since 1970 of dates in three columns, the years as distinct texts; NaN where there is no such date."""
    wholes = [re.fullmatch(r"([0-9]{1,4})(?:[.,]0*)?", text) for text in year[0]]
    years = np.array([_year(whole[1].zfill(2)) if whole else 0 for whole in wholes])[year[1]]
    valid = (years > 0) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (years - 1970) * 12 + month - 1, 0).astype(np.int64).astype("datetime64[M]")
    first, following = (each.astype("datetime64[D]").astype(np.int64) for each in (months, months + 1))
    return np.where(valid & (day <= following - first), (first + day - 1) * DAY_S, np.nan)


def is_date(text: str) -> bool:
    """Whether a cell is a date or a month with its year, and could not as well be a plain number."""
    if len(text) > 80 or re.fullmatch(r"[0-9]+([.,][0-9]{1,3}|[.,][0-9]{5,})?|[0-9]{3,}[.,][0-9]+", text):
        return False
    return bool(written_days(text))


def written_days(text: str) -> list[Day]:
    """Each reading of a stamp's date."""
    match = re.match(_DATE_AND_CLOCK, text)
    return list(date_readings(match["date"]).values()) if match else []


def is_clock(text: str) -> bool:
    """Whether a cell is a time of day."""
    return bool(re.match("(?i)[0-9]{1,2}([:h][0-9]| ?[ap]m)", text)) and not np.isnan(_clock(text)[0])


@lru_cache(maxsize=50_000)
def date_readings(text: str) -> dict[str, Day]:
    """A date in each order that it allows; under "any" if it can be read in one way only."""
    if len(text) > 60:
        return {}
    if numeric := _NUMERIC_DATE.fullmatch(text):
        return _numeric(list(numeric.groups()), text)
    text = re.sub("[年月日]", " ", plain(unicodedata.normalize("NFKC", text))).strip("' *")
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
        if (number := _year(year)) and len(month) <= 2 and len(day or "") <= 2:
            try:
                ordinal = date(number, int(month), 1 if day is None else int(day)).toordinal()
            except ValueError:
                continue
            days[order] = Day((ordinal - _EPOCH_ORDINAL) * DAY_S, day is None)
    return days


def _year(digits: str) -> int:
    """The year that two or four digits mean; 0 for none. A logger's 0001 is not 2001."""
    number = int(digits)
    if len(digits) == 2:
        return number + (2000 if number < _CENTURY_TURN else 1900)
    return number if len(digits) == 4 and _FIRST_YEAR <= number <= _LAST_YEAR else 0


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
    fits = {order: sum(order in readings[number] for number in open_dates) for order in _ORDER_WORDS}
    orders = [order for order in _ORDER_WORDS if fits[order] == max(fits.values())]
    where, text = example(open_dates[0])
    if re.search(r"[0-9]\.[0-9]+\.", text) and "dmy" in orders:
        return "dmy", None  # nobody puts the month first between dots
    days = {order: [each.get(order) or each.get("any") for each in readings] for order in orders}
    orders = [order for order in orders if next(same for same in orders if days[same] == days[order]) == order]
    seconds = {order: np.unique([day.seconds for day in days[order] if day]) for order in orders}
    if len(orders) == 1 and not re.search("[a-zA-Z]{3}", text):
        return orders[0], f"Dates are {_ORDER_WORDS[orders[0]]}: no other order fits them all."
    follow = {order: int((np.diff(seconds[order]) == DAY_S).sum()) for order in orders}
    tests = {
        "consecutive months": [each for each in orders if not has_times and _are_consecutive_months(seconds[each])],
        "consecutive days": [
            each
            for each in orders
            if follow[each] == max(follow.values()) > 0
            and (has_times or np.ptp(seconds[each]) < 1.5 * DAY_S * (len(seconds[each]) - 1))
        ],
    }
    for outcome, fitting in tests.items():
        passing = fitting
        if len(passing) > 1 and "/" in text and text.count("/") == 2:
            passing = [order for order in passing if order != "ymd"]
        if len(passing) == 1:
            return passing[0], f"Dates are {_ORDER_WORDS[passing[0]]}: only that order gives {outcome}."
    ways = [order for order in orders if order in readings[open_dates[0]]] or orders
    raise InputError(
        advised(
            f'{where}: the dates, such as "{text}", do not show their order.',
            "{}, where " + " and ".join(f"{way} is {_ORDER_WORDS[way]}" for way in ways) + ".",
            ("date_order", tuple(ways)),
        )
    )


def _are_consecutive_months(seconds: Any) -> bool:
    days = (seconds // DAY_S).astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    on_edges = (days == months).all() or ((days + 1).astype("datetime64[M]") != months).all()
    steps = np.diff(months).astype(int)
    return bool(on_edges and (not steps.size or np.median(steps) < 6))


def _split(text: ArrowColumn) -> list[ArrowColumn]:
    """The date and the time of day. Each has few different texts, so each of those is parsed only once."""
    first = next((each for each in text[:50].to_pylist() if each and each[0].isdigit()), "")
    if _HAS_BARE_CLOCK.fullmatch(first):
        return list(pc.extract_regex(text, _DATE_AND_BARE_CLOCK).flatten())
    if pc.all(pc.match_substring_regex(text, r"^(?:[0-9./-]{10}(?:[ T][0-9]{2}:.*)?|[^: ]{0,10})$")).as_py():
        return [pc.utf8_slice_codeunits(text, 0, 10), pc.utf8_slice_codeunits(text, 11)]
    return list(pc.extract_regex(text, _DATE_AND_CLOCK).flatten())


def _clock(text: str) -> tuple[float, float]:
    match = _CLOCK.fullmatch(re.split(" (?:-|–|to|bis) ", text.lower())[0]) if len(text) < 80 else None
    if not match:
        return np.nan, np.nan
    hour, minute, second = int(match[1]), int(match[2] or 0), int(match[3] or 0)
    if match[4] and hour <= 12:
        hour = hour % 12 + (12 if match[4] == "p" else 0)
    zone = re.sub(r"(?<=[0-9]) utc$|^[a-z]{3,4} ?(?=[-+])", "", match[5])
    offset = HOUR_S * ZONE_HOURS[zone] if zone in ZONE_HOURS else fixed_offset_s(zone) if zone else np.nan
    seconds = hour * HOUR_S + minute * 60 + second
    if offset is None or minute > 59 or second > 60 or seconds > DAY_S:
        return np.nan, np.nan
    return seconds, offset
