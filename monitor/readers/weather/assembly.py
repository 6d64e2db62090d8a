"""From a format's records to weather: SI units, UTC, wind from its components, and each stamp once."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from monitor.arrays import BoolArray, FloatArray, TimeArray
from monitor.errors import InputError
from monitor.messages import Message
from monitor.months import HOUR_S
from monitor.portfolio.weather_options import Quantity
from monitor.readers.dates import unset_clock
from monitor.readers.weather.choice import SAME_HEIGHT_M
from monitor.readers.weather.clocks import to_utc
from monitor.readers.weather.records import Records, Request, WeatherReading
from monitor.readers.weather.typical import has_mixed_years
from monitor.readers.weather.units import to_si
from monitor.series import Weather

MAX_CONFLICTING_SHARE = 0.1
_SCALE_HEIGHT_M = 8400.0  # of the standard atmosphere near the ground
_COLUMNS: dict[Quantity, str] = {
    "speed": "speed_ms",
    "direction": "direction_deg",
    "gust": "gust_ms",
    "temperature": "temperature_c",
    "pressure": "pressure_pa",
    "sea_pressure": "sea_pressure_pa",
    "humidity": "humidity",
}


def assemble(records: Records, request: Request) -> WeatherReading:
    """The reading of one file or sheet."""
    if not len(records.time):
        raise InputError(f"{request.name}: has no records. Export it again, with data.")
    time = to_utc(records, request)
    columns = _columns(records, request)
    wind = [channel.height_m for channel in records.values if channel.quantity in ("speed", "u")]
    weather = Weather(time, columns, (wind[0] or request.height_m) if wind else None, records.preliminary)
    weather = _each_stamp_once(weather, request, first_stands=records.reports)
    if (is_undated := unset_clock(records.time)).any():
        request.warn(
            f"records of {weather.time[0]}, from a clock that was not set, are left out: {is_undated.sum():,}."
        )
        weather = weather.take(weather.time > time[is_undated].max())
    typical = records.typical or has_mixed_years(records.time, records.stamps == "end")
    if typical:
        text = "is a typical year, whose months come from different years. It can give a yield, but never an index."
        request.warn(Message("read.typical", text))
    if records.reports:
        weather = _without_interruptions(weather)
    return WeatherReading(
        weather=weather,
        format=records.format,
        rows=len(time),
        notes=tuple(request.notes),
        warnings=tuple(request.warnings),
        latitude=_within(records.latitude, -90, 90),
        longitude=_within(records.longitude, -180, 180),
        elevation_m=_within(records.elevation_m, -450, 6000),
        credit=records.credit,
        name=request.name,
        dated=records.dated and not typical,
        typical=typical,
        companion=records.companion,
    )


def joined(readings: Sequence[WeatherReading], request: Request) -> WeatherReading:
    """The files of an archive, or the sheets of a workbook, as one series."""
    if len(readings) == 1:
        return replace(readings[0], name=request.name, warnings=(*readings[0].warnings, *request.warnings))
    parts = _final_before_preliminary([reading.weather for reading in readings])
    heights = sorted({part.height_m for part in parts if part.height_m is not None})
    places = {(round(r.latitude, 1), round(r.longitude or 0, 1)) for r in readings if r.latitude is not None}
    if len(places) > 1 or (heights and heights[-1] - heights[0] > SAME_HEIGHT_M):
        raise InputError(f"{request.name}: holds weather of several places or heights. Give its parts one at a time.")
    names = dict.fromkeys(name for part in parts for name in part.columns)
    has_flags = any(part.preliminary is not None for part in parts)
    weather = Weather(
        np.concatenate([part.time for part in parts]),
        {name: np.concatenate([part.column(name) for part in parts]) for name in names},
        heights[0] if heights else None,
        np.concatenate([part.is_preliminary for part in parts]) if has_flags else None,
    )
    weather = _each_stamp_once(weather, request, first_stands=False)
    return replace(
        next((reading for reading in readings if "speed_ms" in reading.weather.columns), readings[0]),
        weather=weather,
        name=request.name,
        rows=sum(reading.rows for reading in readings),
        notes=(f"{len(readings)} parts are joined.", *dict.fromkeys(note for r in readings for note in r.notes)),
        warnings=(*dict.fromkeys(warning for r in readings for warning in r.warnings), *request.warnings),
        dated=all(reading.dated for reading in readings),
        typical=any(reading.typical for reading in readings),
    )


def _final_before_preliminary(parts: Sequence[Weather]) -> list[Weather]:
    """The parts without the preliminary records for whose stamp another has final wind."""
    final = np.concatenate([part.time[~part.is_preliminary & ~np.isnan(part.column("speed_ms"))] for part in parts])
    return [
        part.take(~(flags & np.isin(part.time, final))) if (flags := part.is_preliminary).any() else part
        for part in parts
    ]


def _columns(records: Records, request: Request) -> dict[str, FloatArray]:
    values = {channel.quantity: to_si(channel, written, request) for channel, written in records.values.items()}
    if "u" in values and "v" in values:
        values.setdefault("speed", np.hypot(values["u"], values["v"]))
        values.setdefault("direction", np.degrees(np.arctan2(-values["u"], -values["v"])) % 360)
    if "direction" in values:
        direction = values["direction"]
        if np.mean(direction < -1) > 0.05 and not np.any(np.abs(direction) > 180):
            request.notes.append("Directions run from -180 to 180, and are turned to 0 to 360.")
            direction %= 360
        direction[direction == 360] = 0
        if "speed" in values:
            direction[values["speed"] == 0] = np.nan
    for channel in records.values:
        if channel.quantity == "pressure" and channel.height_m and channel.height_m > 10:
            request.notes.append(f"Pressure is taken from {channel.height_m:g} m down to the ground.")
            values["pressure"] *= math.exp(channel.height_m / _SCALE_HEIGHT_M)
    return {column: values[quantity] for quantity, column in _COLUMNS.items() if quantity in values}


def _each_stamp_once(weather: Weather, request: Request, first_stands: bool) -> Weather:
    """Sorted records. Rows of one stamp fill each other's gaps; where they disagree, neither value is kept."""
    if np.all(weather.time[1:] > weather.time[:-1]):
        return weather
    order = np.argsort(weather.time, kind="stable")
    time, starts, group = np.unique(weather.time[order], return_index=True, return_inverse=True)
    conflicting = np.zeros(len(time), bool)
    columns = {}
    for name, values in weather.columns.items():
        values = values[order]
        if first_stands:
            present = np.flatnonzero(~np.isnan(values))[::-1]
            columns[name] = np.full(len(time), np.nan)
            columns[name][group[present]] = values[present]
        else:
            low, high = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
            differs = high - low > 1e-6 * np.abs(high)
            columns[name] = np.where(differs, np.nan, low)
            conflicting |= differs
    _report_repeats(time, len(order) - len(time), conflicting, request)
    preliminary = None if weather.preliminary is None else np.logical_or.reduceat(weather.preliminary[order], starts)
    return Weather(time, columns, weather.height_m, preliminary)


def _report_repeats(time: TimeArray, repeats: int, conflicting: BoolArray, request: Request) -> None:
    count = int(np.count_nonzero(conflicting))
    first = time[np.argmax(conflicting)]
    if count > max(6, MAX_CONFLICTING_SHARE * len(time)):
        raise InputError(
            f"{request.name}: {count:,} of its {len(time):,} stamps come more than once with different values, the "
            f"first at {first} UTC. It may mix stations or heights, lack the time of day, or use a 12-hour clock "
            "without AM and PM. Export one series, with full stamps."
        )
    if count:
        request.warn(
            f"stamps that come more than once with different values: {count:,}, the first at {first} UTC. Those "
            "values are left out."
        )
    elif repeats:
        request.notes.append(f"Rows that repeat a stamp are merged: {repeats:,}.")


def _without_interruptions(weather: Weather) -> Weather:
    """Drops reports without wind, such as daily summaries, that would cut short the hour of one with wind."""
    seconds = weather.time.astype(np.int64)
    windless = np.isnan(weather.column("speed_ms"))
    latest = np.maximum.accumulate(np.where(windless, seconds[0] - HOUR_S, seconds))
    return weather.take(~windless | (seconds - latest >= HOUR_S))


def _within(value: float | None, low: float, high: float) -> float | None:
    return value if value is not None and low <= value <= high else None
