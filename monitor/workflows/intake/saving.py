"""Storing series that were read, fetched or typed, each with its entry in the record of changes.

Every function works inside the caller's transaction.
"""

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

from sqlalchemy import Connection

from monitor.errors import InputError
from monitor.merging import Counts
from monitor.portfolio.farm import Farm
from monitor.portfolio.station import Station
from monitor.series import Production
from monitor.store import changes, definitions, production, sources, weather
from monitor.store.changes import Author
from monitor.store.production import MonthChange
from monitor.store.sources import Source
from monitor.workflows.farms.farm_inputs import judged_meter
from monitor.workflows.stations.station_data import reading_details
from monitor.workflows.workspace.provenance import file_name

if TYPE_CHECKING:
    from monitor.readers.weather import WeatherReading


def lazy_change(connection: Connection, author: Author, kind: str, name: str, summary: str) -> Callable[[], int]:
    """Records the change when its id is first asked for, so that storing nothing records nothing."""
    return cache(lambda: changes.record(connection, author, kind, name, summary))


def save_weather(
    connection: Connection,
    author: Author,
    station: str,
    reading: "WeatherReading",
    place: str,
    sha256: str,
    options: str = "",
    note_source: bool = True,
) -> Counts:
    """Stores a reading. Unless `note_source`, one that changes nothing leaves no trace."""
    _check_height(connection, station, reading, place)
    change = lazy_change(connection, author, "station", station, f"weather from {file_name(place)}")
    counts = weather.save(connection, station, reading.weather, change)
    if counts.changed or note_source:
        sources.add(connection, "station", station, Source(place, sha256, options, reading_details(reading)), change())
    return counts


def save_production(
    connection: Connection, name: str, series: tuple[Production, ...], change: Callable[[], int]
) -> list[MonthChange]:
    """Stores a farm's months. Figures that name no metering point go to the one that the farm is judged on."""
    farm = definitions.load(connection, Farm, name)
    usual = judged_meter(farm, set(production.load(connection, name)))
    return [month for each in series for month in production.save(connection, name, each.meter or usual, each, change)]


def _check_height(connection: Connection, name: str, reading: "WeatherReading", place: str) -> None:
    station, height = definitions.load(connection, Station, name), reading.weather.height_m
    if height is None or station.height_m is not None:
        return
    for earlier in sources.latest(connection, "station", name).values():
        other = earlier.source.details.get("height_m")
        if other is not None and other != height and earlier.source.place != place:
            raise InputError(
                f"{place}: its wind is at {height:g} m, but station {name} holds wind at {other:g} m from "
                f"{file_name(earlier.source.place)}. Give it a station of its own, or state height_m and changes."
            )
