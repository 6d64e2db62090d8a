"""Open-Meteo's replies, as CSV, XLSX or JSON.

One offset holds for all stamps, whichever zone the file names: it is the one in force on the day of the request.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from monitor.errors import InputError
from monitor.readers.remedies import advised
from monitor.readers.weather.headings import channels_from
from monitor.readers.weather.records import Clock, Records, Request
from monitor.readers.weather.rows import read_table
from monitor.readers.weather.source import Source
from monitor.readers.weather.table import Table, table_of, table_with

CREDIT = "Weather data by Open-Meteo.com, CC BY 4.0"
_PLACE = ("latitude", "longitude", "elevation", "utc_offset_seconds")
_NEXT_BLOCK = re.compile(rb'[\r\n]"?(?:location_id"?.)?"?time"?[,;\t]')


def read(source: Source, request: Request) -> Records | None:
    reply = source.json
    if reply is None:
        return _from_csv(source, request)
    first = reply[0] if isinstance(reply, list) else reply
    if first.get("error") is True:
        raise InputError(f"{source.name}: is Open-Meteo's error message, with no data: {first.get('reason')!s:.300}")
    if "utc_offset_seconds" not in first:
        return None
    try:
        replies = reply if isinstance(reply, list) else [reply]
        return _from_json(source, replies[_position(len(replies), request)], request)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        raise InputError(f"{source.name}: is not a whole reply of Open-Meteo. Download it again.") from None


def _from_json(source: Source, reply: dict[str, Any], request: Request) -> Records:
    if "hourly" not in reply:
        raise _not_hourly(source)
    hourly, units = reply["hourly"], reply["hourly_units"]
    labels = [name if name == "time" else f"{name} ({units[name]})" for name in hourly]
    place = {name: float(reply[name]) for name in _PLACE if reply.get(name) is not None}
    return _records("open-meteo-json", table_of(source.name, labels, list(hourly.values())), place, request)


def _from_csv(source: Source, request: Request) -> Records | None:
    places = table_with(source, "utc_offset_seconds", "latitude")
    if places is None:
        return None
    if b"Unexpected error while streaming" in source.data[-1000:]:
        raise InputError(f"{source.name}: Open-Meteo broke off this reply with an error. Download it again.")
    table = table_with(source, "time")
    if table is None or any(re.search("_(max|min|mean|sum|dominant)", name) for name in table.names):
        raise _not_hourly(source)
    offset = sum(map(len, source.raw_head[: table.start]))
    following = _NEXT_BLOCK.search(source.data, offset)
    if following and not source.data.startswith(source.raw_head[table.start - 1].strip(), following.start() + 1):
        table = replace(table, end=following.start() + 1)
    count = sum(bool(re.search("[0-9]", line)) for line in source.head[places.start : table.start - 1])
    row = _position(count, request) if "location_id" in places.names else 0
    place = {name: value for name in _PLACE if (value := places.first_number(name, row)) is not None}
    name = "open-meteo-xlsx" if source.is_sheet else "open-meteo-csv"
    return _records(name, table, place, request)


def _records(name: str, table: Table, place: Mapping[str, float], request: Request) -> Records:
    offset = place.get("utc_offset_seconds")
    if offset is None or not abs(offset) <= 14 * 3600:
        raise InputError(f"{request.name}: its utc_offset_seconds is not an offset. Download it again.")
    channels = channels_from(table.labels)
    records = read_table(name, table, channels, request)
    return replace(
        records,
        clock=records.clock or Clock(int(offset), "the file's one offset"),
        latitude=place.get("latitude"),
        longitude=place.get("longitude"),
        elevation_m=place.get("elevation"),
        credit=CREDIT,
    )


def _position(count: int, request: Request) -> int:
    """Which of a reply's places is meant."""
    wanted = request.options.station
    if count <= 1:
        return 0
    if wanted not in [str(number) for number in range(count)]:
        raise InputError(
            advised(
                f"{request.name}: holds {count} places, from 0 to {count - 1}.",
                "To pick one, {}.",
                ("station", tuple(map(str, range(count)))),
            )
        )
    return int(wanted or 0)


def _not_hourly(source: Source) -> InputError:
    return InputError(f"{source.name}: has none of Open-Meteo's hourly values. Download it again, with hourly wind.")
