"""A weather table's stamps, from one column or from several."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray, TimeArray
from monitor.months import DAY_S, HOUR_S
from monitor.readers.cells import ArrowColumn, distinct
from monitor.readers.dates import SPREADSHEET_EPOCH_DAYS, as_clocks, as_time, from_parts, parse_stamps, read_clocks
from monitor.readers.weather.columns import to_numbers
from monitor.readers.weather.records import Request


@dataclass(frozen=True)
class Stamped:
    time: TimeArray  # as written; NaT where a row has no stamp that can be read
    offset_s: FloatArray | None = None  # as written in each stamp; NaN where one has none
    hours_1_to_24: bool = False  # so each stamp ends its hour


def read_stamps(parts: Mapping[str, ArrowColumn], request: Request, place: Callable[[int], str]) -> Stamped:
    """Stamps from their columns, keyed as `headings.time_columns` keys them."""
    if "stamp" in parts:
        return _whole(parts["stamp"], request, place)
    if "date" in parts:
        dates = _whole(parts["date"], request, place).time
        days = np.where(np.isnat(dates), np.nan, dates.astype(np.int64) // DAY_S * DAY_S)
    else:
        days = from_parts(distinct(parts["year"]), *(to_numbers(parts[name], None).values for name in ("month", "day")))
    clock = parts.get("time", parts.get("hour"))
    if clock is None:
        return Stamped(as_time(days))
    texts, codes = distinct(clock)
    if "date" in parts and any(re.match(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", text) for text in texts[:5]):
        return _whole(clock, request, place)
    seconds, offsets = (each[codes] for each in read_clocks(as_clocks(texts)))
    hours = seconds[~np.isnan(seconds)] / HOUR_S
    ending = len(hours) > 0 and hours.max() == 24 and hours.min() > 0
    if "minute" in parts:
        minutes = to_numbers(parts["minute"], None).values
        seconds = seconds + np.where((minutes >= 0) & (minutes < 60), minutes * 60, np.nan)
    return Stamped(as_time(days + seconds), offsets, bool(ending))


def _whole(cells: ArrowColumn, request: Request, place: Callable[[int], str]) -> Stamped:
    first = next((text for text in distinct(cells[:50])[0] if re.search("[0-9]", text)), "")
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", first):
        request.notes.append("Stamps are a spreadsheet's day numbers.")
        days = to_numbers(cells, "," if "," in first else None).values
        return Stamped(as_time(np.round((np.clip(days, -1e6, 1e6) - SPREADSHEET_EPOCH_DAYS) * 1440) * 60))
    is_packed = re.fullmatch(r"(19|20)[0-9]{2}(0[1-9]|1[0-2])[0-3][0-9]([0-9]{2})+", first)
    if not is_packed and re.fullmatch(r"([0-9]{9,10}|[0-9]{12,13})(\.0+)?", first):
        request.notes.append("Stamps count the seconds since 1970.")
        counts = to_numbers(cells, None).values
        return Stamped(as_time(counts / (1000 if float(first) > 1e11 else 1)), np.zeros(len(counts)))
    stamps = parse_stamps(cells, request.options.date_order, place, monthly=False)
    request.notes.extend(filter(None, [stamps.note]))
    return Stamped(np.where(stamps.is_month, np.datetime64("NaT"), stamps.time), stamps.offset_s)
