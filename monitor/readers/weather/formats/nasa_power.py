"""NASA POWER's hourly point data, as CSV or JSON."""

import math
import re
from dataclasses import replace
from typing import Any

from monitor.errors import InputError
from monitor.readers.remedies import advised
from monitor.readers.weather.headings import channels_from
from monitor.readers.weather.records import Clock, Records, Request
from monitor.readers.weather.rows import read_table
from monitor.readers.weather.source import Source
from monitor.readers.weather.table import Table, table_of, table_with

CREDIT = "NASA Langley Research Center, POWER project (MERRA-2 and GEOS), CC BY 4.0"
_FILL = -999.0


def read(source: Source, request: Request) -> Records | None:
    if source.search("-BEGIN HEADER-", lines=10):
        return _from_csv(source, request)
    reply = source.json
    if not isinstance(reply, dict) or "header" not in reply or not reply.keys() & {"properties", "messages"}:
        return None
    if "properties" not in reply:
        raise InputError(f"{source.name}: is NASA POWER's error message, with no data: {reason(reply)} Ask again.")
    try:
        return _from_json(source, reply, request)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        raise InputError(
            f"{source.name}: is not a whole reply of NASA POWER for one point. Download it again."
        ) from None


def reason(reply: dict[str, Any]) -> str:
    """What an error reply says."""
    messages = reply.get("messages") or reply.get("detail") or reply.get("header") or ""
    return (" ".join(map(str, messages)) if isinstance(messages, list) else str(messages))[:300]


def _from_csv(source: Source, request: Request) -> Records:
    table = table_with(source, "year", "mo", "dy", "hr")
    if table is None:
        raise _not_hourly(source)
    units = {}
    for label in table.labels:
        if described := source.search(rf'^"?{re.escape(label)}\s.*\((.*)\)', table.start):
            units[label] = described[1]
    standard = source.search(r"^\W*Dates.* in (LST|UTC)")
    longitude = source.number_after("longitude")
    return replace(
        _records("nasa-power-csv", table, units, request),
        clock=_clock(standard[1] if standard else None, longitude, request),
        latitude=source.number_after("latitude"),
        longitude=longitude,
        elevation_m=source.number_after("elevation.*="),
    )


def _from_json(source: Source, reply: dict[str, Any], request: Request) -> Records:
    series = reply["properties"]["parameter"]
    stamps = list(dict.fromkeys(stamp for values in series.values() for stamp in values))
    if stamps and all(len(stamp) < len("YYYYMMDDHH") for stamp in stamps):
        raise _not_hourly(source)
    columns = [[values.get(stamp) for stamp in stamps] for values in series.values()]
    units = {name: str(about["units"]) for name, about in reply.get("parameters", {}).items()}
    longitude, latitude, *elevation = map(float, reply["geometry"]["coordinates"])
    table = table_of(source.name, ["time", *series], [stamps, *columns])
    return replace(
        _records("nasa-power-json", table, units, request, float(reply["header"].get("fill_value", _FILL))),
        clock=_clock(reply["header"].get("time_standard"), longitude, request),
        latitude=latitude,
        longitude=longitude,
        elevation_m=elevation[0] if elevation else None,
    )


def _records(name: str, table: Table, units: dict[str, str], request: Request, fill: float = _FILL) -> Records:
    channels = [
        replace(channel, unit=units.get(channel.label), missing=(fill,))
        for channel in channels_from(table.labels)
        if channel.certain
    ]
    return replace(read_table(name, table, channels, request), credit=CREDIT)


def _clock(standard: str | None, longitude: float | None, request: Request) -> Clock | None:
    if standard and standard.upper() == "UTC":
        return Clock(0, "as the file says")
    if standard and longitude is not None and abs(longitude) <= 180:
        return Clock(3600 * math.floor((longitude + 7.5) / 15), f"the local solar time of longitude {longitude:g}")
    if request.options.timezone is None:
        raise InputError(
            advised(
                f"{request.name}: does not say its clock, and NASA POWER's default is not UTC.",
                "To give it, {} with a clock like UTC+1.",
                ("timezone", None),
            )
        )
    return None


def _not_hourly(source: Source) -> InputError:
    return InputError(
        f"{source.name}: has NASA POWER's daily or monthly values, not hourly ones. A day's mean wind does not give "
        "its energy. Download the hourly data."
    )
