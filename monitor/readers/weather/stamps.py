"""Time stamps as people and loggers write them. The order of day and month is decided once for a file."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from monitor.arrays import FloatArray, IntArray, TimeArray
from monitor.errors import InputError
from monitor.portfolio.weather_options import DateOrder, fixed_offset_s
from monitor.readers.calendar_words import (
    DAY_S,
    EPOCH_ORDINAL,
    HOUR_S,
    ORDER_WORDS,
    SPREADSHEET_EPOCH_DAYS,
    ZONE_HOURS,
    month_number,
    without_interval_ends,
)
from monitor.readers.weather.columns import ArrowColumn, as_numpy, cast_all, distinct, to_numbers, trimmed
from monitor.readers.weather.records import Request

_FIRST_YEAR, _LAST_YEAR = 1800, 2199
_CENTURY_TURN = 50  # 49 is 2049, and 50 is 1950
_DATE_AND_CLOCK = r"^(?P<date>.*?)(?:[ T_,:-]+(?P<clock>[0-9]{1,2}(?:[:h][0-9]{2}.*| ?[aApP][mM])))?$"
_DATE_AND_DOTTED_CLOCK = r"^(?P<date>\S{6,})(?:[ T](?P<clock>[0-9]{1,2}(?:\.?[0-9]{2}){0,2}Z?))?$"
_COMPACT = r"^(?P<date>[0-9]{8})[T:_ ]?(?P<clock>[0-9]{2}(?:[0-9]{2}){0,2}Z?)$"
_NUMERIC_DATE = re.compile(r"([0-9]+)[-./]([0-9]+)[-./]([0-9]+)")
_CLOCK = re.compile(
    r"([0-9]{1,2})(?:[:.h]?([0-9]{2})(?:[:.]?([0-9]{2}(?:[.,][0-9]+)?))?)?\s*(?:([ap])\.? ?m\.?|uhr|h)?\s*(.*)"
)


@dataclass(frozen=True)
class Stamped:
    time: TimeArray  # as written; NaT where a row has no stamp that can be read
    offset_s: FloatArray | None = None  # as written in each stamp; NaN where one has none
    hours_1_to_24: bool = False  # so each stamp ends its hour


def read_stamps(parts: Mapping[str, ArrowColumn], request: Request) -> Stamped:
    """Stamps from their columns, keyed as `headings.time_columns` keys them."""
    if "stamp" in parts:
        return _whole(parts["stamp"], request)
    if "date" in parts:
        days = np.floor(_whole_seconds(parts["date"], request)[0] / DAY_S)
    else:
        days = days_from(*(to_numbers(parts[name], None).values for name in ("year", "month", "day")))
    clock = parts.get("time", parts.get("hour"))
    if clock is None:
        return Stamped(as_time(days * DAY_S))
    texts, codes = distinct(clock)
    if "date" in parts and any(re.match(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", text) for text in texts[:5]):
        return _whole(clock, request)
    seconds, offsets = _clocks(_as_clocks(texts), codes)
    hours = seconds[~np.isnan(seconds)] / 3600
    ending = len(hours) > 0 and hours.max() == 24 and hours.min() > 0
    if "minute" in parts:
        minutes = to_numbers(parts["minute"], None).values
        seconds = seconds + np.where((minutes >= 0) & (minutes < 60), minutes * 60, np.nan)
    return Stamped(as_time(days * DAY_S + seconds), offsets, bool(ending))


def days_from(year: FloatArray, month: FloatArray, day: FloatArray) -> FloatArray:
    """Days since 1970; NaN where there is no such date."""
    year = np.where(year < 100, year + np.where(year < _CENTURY_TURN, 2000, 1900), year)
    valid = (year >= _FIRST_YEAR) & (year <= _LAST_YEAR) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    year, month = np.where(valid, year, 1970), np.where(valid, month, 1)
    months = ((year - 1970) * 12 + month - 1).astype(np.int64).astype("datetime64[M]")
    first, following = (each.astype("datetime64[D]").astype(np.int64) for each in (months, months + 1))
    return np.where(valid & (day <= following - first), first + day - 1, np.nan)


def as_time(seconds: FloatArray) -> TimeArray:
    """Seconds since 1970 as stamps; NaT for NaN and for years in which no weather was recorded."""
    first, last = ((date(year, 1, 1).toordinal() - EPOCH_ORDINAL) * DAY_S for year in (_FIRST_YEAR, _LAST_YEAR + 1))
    valid = (seconds >= first) & (seconds < last)
    time = np.where(valid, np.round(seconds), 0).astype(np.int64).astype("datetime64[s]")
    time[~valid] = np.datetime64("NaT")
    return time


def _whole(cells: ArrowColumn, request: Request) -> Stamped:
    seconds, offsets = _whole_seconds(cells, request)
    return Stamped(as_time(seconds), offsets)


def _whole_seconds(cells: ArrowColumn, request: Request) -> tuple[FloatArray, FloatArray | None]:
    if (iso := cast_all(cells, pa.timestamp("s"))) is not None:
        return as_numpy(iso.cast(pa.int64()).cast(pa.float64()), np.float64, np.nan), None
    cells = trimmed(cells)
    first = next((text for text in cells[:50].to_pylist() if text and re.search("[0-9]", text)), "")
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", first):
        request.notes.append("Stamps are a spreadsheet's day numbers.")
        days = to_numbers(cells, "," if "," in first else None).values
        return np.round((np.clip(days, -1e6, 1e6) - SPREADSHEET_EPOCH_DAYS) * 1440) * 60, None
    compact = re.fullmatch(r"(19|20)[0-9]{2}(0[1-9]|1[0-2])[0-3][0-9][T:_ ]?([0-9]{2}){1,3}Z?", first)
    if not compact and re.fullmatch(r"([0-9]{9,10}|[0-9]{12,13})(\.0+)?", first):
        request.notes.append("Stamps count the seconds since 1970.")
        counts = to_numbers(cells, None).values
        return counts / (1000 if float(first) > 1e11 else 1), np.zeros(len(counts))
    dotted = ":" not in first and re.fullmatch(r"\S{6,}[ T][0-9.]+Z?", first)
    pattern = _COMPACT if compact else _DATE_AND_DOTTED_CLOCK if dotted else _DATE_AND_CLOCK
    dates, clocks = pc.extract_regex(cells, pattern).flatten()
    texts, codes = distinct(dates)
    days = _days(texts, request)[codes]
    texts, codes = distinct(clocks)
    seconds, offsets = _clocks([text or "0" for text in texts], codes)  # spreadsheets write midnight as a bare date
    return days * DAY_S + seconds, offsets


def _as_clocks(texts: list[str]) -> list[str]:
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


def _clocks(texts: list[str], codes: IntArray) -> tuple[FloatArray, FloatArray | None]:
    parsed = np.array([_clock(text) for text in without_interval_ends(texts)], dtype=np.float64).reshape(-1, 2)
    return parsed[codes, 0], None if np.isnan(parsed[:, 1]).all() else parsed[codes, 1]


def _clock(text: str) -> tuple[float, float]:
    """Seconds since midnight, and the offset from UTC if one is written."""
    match = _CLOCK.fullmatch(text.lower())
    if not match:
        return np.nan, np.nan
    hour, minute, second = int(match[1]), int(match[2] or 0), float((match[3] or "0").replace(",", "."))
    if match[4]:
        hour = hour % 12 + (12 if match[4] == "p" else 0) if hour <= 12 else 99
    zone = re.sub(r"(?<=[0-9]) utc$", "", match[5])
    offset = HOUR_S * ZONE_HOURS[zone] if zone in ZONE_HOURS else fixed_offset_s(zone) if zone else np.nan
    seconds = hour * 3600 + minute * 60 + second
    if offset is None or minute > 59 or second > 60 or seconds > DAY_S:
        return np.nan, np.nan
    return seconds, offset


def _days(texts: list[str], request: Request) -> FloatArray:
    """Each date in days since 1970, in the one order that makes sense of them all."""
    fields = [_date_fields(text) for text in texts]
    readings = _in_each_order(fields)
    if request.options.date_order:
        return readings[request.options.date_order]
    scores = {order: _sense(days) for order, days in readings.items()}
    best, *rivals = sorted(readings, key=scores.__getitem__, reverse=True)
    differing = [each for each in rivals if not np.array_equal(readings[each], readings[best], equal_nan=True)]
    tied = [order for order in differing if scores[order] == scores[best]]
    dotted = best == "dmy" and all("." in text for text, each in zip(texts, fields, strict=True) if each)
    if tied and not dotted:
        example = texts[int(np.argmax((readings[tied[0]] != readings[best]) & ~np.isnan(readings[best])))]
        raise InputError(
            f'{request.name}: the date "{example}" can be read {ORDER_WORDS[best]} or {ORDER_WORDS[tied[0]]}, and '
            f"the other dates do not settle it. Pass --date-order {best} or --date-order {tied[0]}."
        )
    if any(scores[order][0] for order in differing) or (differing and scores[best][0]):
        request.notes.append(f"Dates are read {ORDER_WORDS[best]}, the order that gives valid, consecutive days.")
    return readings[best]


def _sense(days: FloatArray) -> tuple[int, int]:
    """How many dates are valid, and how many of those follow on another."""
    valid = days[~np.isnan(days)]
    return len(valid), int(np.count_nonzero(np.diff(np.unique(valid)) == 1))


def _date_fields(text: str) -> list[str]:
    """A date's three fields, a month's name as "m3"; none if the text is no date."""
    if numeric := _NUMERIC_DATE.fullmatch(text):
        return list(numeric.groups())
    plain = unicodedata.normalize("NFKD", text[:60].lower()).encode("ascii", "ignore").decode()
    if re.fullmatch(r"[0-9]{8}", plain):
        return [plain[:4], plain[4:6], plain[6:]]
    tokens = re.findall(r"[0-9]+|[a-z]{3,}", plain)
    numbers = [token for token in tokens if token.isdigit()]
    if len(numbers) == 3:
        return numbers
    named = [f"m{number}" for token in tokens if (number := month_number(token))]
    return [numbers[0], named[-1], numbers[1]] if len(numbers) == 2 and named else []


def _in_each_order(fields: list[list[str]]) -> dict[DateOrder, FloatArray]:
    """The days that dates would be in each order. A whole year in front, or a month's name, leaves no choice."""
    flat = [field if len(field) <= 4 else "0" for each in fields for field in each or ("0", "0", "0")]
    first, second, third = np.array([float(field.removeprefix("m")) for field in flat]).reshape(-1, 3).T
    digits = np.array([len(field) for field in flat]).reshape(-1, 3)
    named = np.array([field[0] == "m" for field in flat[1::3]], dtype=bool)
    year = np.where(np.isin(digits[:, 2], (2, 4)), third, np.nan)
    year_first = days_from(np.where(np.isin(digits[:, 0], (2, 4)), first, np.nan), second, third)
    day_first = days_from(year, second, first)
    readings: dict[DateOrder, FloatArray] = {"dmy": day_first, "mdy": days_from(year, first, second), "ymd": year_first}
    return {
        order: np.where(digits[:, 0] == 4, year_first, np.where(named, day_first, days))
        for order, days in readings.items()
    }
