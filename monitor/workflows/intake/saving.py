"""The edits that store series, whether they were read, fetched, posted or typed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from sqlalchemy import Connection

from monitor.errors import InputError
from monitor.merging import Counts
from monitor.messages import Message, with_remedy
from monitor.portfolio.farm import Farm
from monitor.portfolio.portfolio import MODELS, Kind
from monitor.portfolio.station import Station
from monitor.series import FleetProduction, FleetUnits, Monthly, Production, Timed
from monitor.store import definitions, facts, money, monthly, production, sources, weather
from monitor.store.production import MonthChange
from monitor.store.sources import Source
from monitor.workflows.changes.change_set import Writing
from monitor.workflows.farms.farm_inputs import fuller_meter, judged_meter
from monitor.workflows.stations.station_data import reading_details
from monitor.workflows.workspace.provenance import file_name

if TYPE_CHECKING:
    from monitor.readers.weather import WeatherReading
    from monitor.workflows.intake.submitting import Receipt

DataKind: TypeAlias = Literal["met", "production", "fleet", "units", "index", "scada", "events", "money"]
OWNERS: Mapping[DataKind, Kind] = {
    "met": "station",
    "units": "fleet",
    "fleet": "fleet",
    "index": "index",
    "production": "farm",
    "scada": "farm",
    "events": "farm",
    "money": "farm",
}


@dataclass(frozen=True)
class Imported:
    """What one file did. The counts are of records or events, of turbines for a fleet, else of figures."""

    kind: DataKind
    name: str
    file: str
    new: int = 0
    unchanged: int = 0
    revised: int = 0
    skipped: bool = False  # it was in already
    months: tuple[MonthChange, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    change: int | None = None  # the number of the change set


def imports(receipt: "Receipt") -> list[Imported]:
    """What a set did to data. Each thing's flags lead the warnings of its first file."""
    found, seen = [], set()
    for each in receipt.of(Imported):
        flags = () if (subject := (OWNERS[each.kind], each.name)) in seen else receipt.warnings(*subject)
        seen.add(subject)
        found.append(replace(each, warnings=(*flags, *each.warnings), change=None if each.skipped else receipt.number))
    return found


@dataclass(frozen=True)
class ProductionEdit:
    """A farm's months. Figures that name no metering point go to the one that the farm is judged on."""

    name: str
    series: tuple[Production, ...]
    file: str  # or whatever else they came from
    source: Source | None = None  # of a file
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    output_mw: Timed | None = None  # by the hour or finer, for the price that it captured

    def write(self, writing: Writing) -> Imported:
        connection, name = writing.connection, self.name
        farm, stored = definitions.load(connection, Farm, name), set(production.load(connection, name))
        kept = facts.latest(connection, "meter", name) if len(stored) > 1 else None
        usual = judged_meter(farm, stored, kept.body if kept else None)
        change = noted(writing, "farm", name, f"production from {file_name(self.file)}", self.source)
        months = tuple(
            month
            for each in self.series
            for month in production.save(connection, name, each.meter or usual, each, change)
        )
        if self.output_mw:
            money.save_timed(connection, "output", name, self.output_mw, change)
        counts = (sum(month.state == state for month in months) for state in ("new", "unchanged", "revised"))
        new, unchanged, revised = counts
        warnings = self.warnings
        both = len(stored | {month.meter for month in months}) > 1
        if both and new and farm.meter is None and (usual == "turbines" or not stored):
            warnings += _choose_meter(writing, name, change)
        return Imported("production", name, self.file, new, unchanged, revised, False, months, self.notes, warnings)


@dataclass(frozen=True)
class WeatherEdit:
    name: str
    reading: "WeatherReading"
    file: str
    source: Source
    note_source: bool = True  # else a reading that changes nothing leaves no trace
    warnings: tuple[str, ...] = ()  # of this import; the reading's own stay with the station

    def write(self, writing: Writing) -> Imported:
        connection, name, reading = writing.connection, self.name, self.reading
        _check_height(connection, name, reading, self.source.place)
        change = writing.change("station", name, f"weather from {file_name(self.source.place)}")
        counts = weather.save(connection, name, reading.weather, change)
        if counts.changed or (self.note_source and not _is_known(connection, "station", name, self.source)):
            details = self.source.details | reading_details(reading)
            sources.add(connection, "station", name, replace(self.source, details=details), change())
        warnings = (*self.warnings, *reading.warnings)
        return Imported("met", name, self.file, **vars(counts), notes=reading.notes, warnings=warnings)


@dataclass(frozen=True)
class TableEdit:
    """A fleet's output or its units, or a published index."""

    name: str
    table: FleetProduction | FleetUnits | Monthly
    file: str
    source: Source
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def write(self, writing: Writing) -> Imported:
        kind, what, save = _TABLES[type(self.table)]
        definitions.load(writing.connection, MODELS[OWNERS[kind]], self.name)  # it may have been removed meanwhile
        change = noted(writing, OWNERS[kind], self.name, f"{what} from {file_name(self.file)}", self.source)
        counts = save(writing.connection, self.name, self.table, change)
        return Imported(kind, self.name, self.file, **vars(counts), notes=self.notes, warnings=self.warnings)


@dataclass(frozen=True)
class OptionsEdit:
    """The reading options to remember for later files, in place of those before."""

    kind: Kind
    name: str
    options: Mapping[str, Any]
    of: str  # the same kind, or a kind of file whose options are remembered apart

    def write(self, writing: Writing) -> None:
        if self.options != recalled(writing.connection, self.of, self.name):
            said = ", ".join(f"{key} = {value}" for key, value in self.options.items()) or "none"
            change = writing.change(self.kind, self.name, f"reading options remembered: {said}")
            fact = f"{self.of} {self.name}"
            facts.add(writing.connection, "read-options", fact, self.options, writing.author.at, change())


def recalled(connection: Connection, of: str, name: str) -> dict[str, Any]:
    """What an OptionsEdit has stored."""
    found = facts.latest(connection, "read-options", f"{of} {name}")
    return found.body if found else {}


def _choose_meter(writing: Writing, name: str, change: Callable[[], int]) -> tuple[str, ...]:
    """Keeps a farm on its turbines until the grid meter has caught up. It is written down, and never goes back."""
    meter = fuller_meter(production.load(writing.connection, name))
    before = facts.latest(writing.connection, "meter", name)
    if meter != (before.body if before else "grid"):
        facts.add(writing.connection, "meter", name, meter, writing.author.at, change())
    if meter == "grid":
        text = f"The grid meter has caught up with the turbines, so {name} is judged on it from now on."
        return (Message("meter.caught-up", text),) if before else ()
    text = f"{name} is judged on its turbines until the grid meter has three quarters as many months."
    ways = 'To judge it on the grid meter now, add meter = "grid".', 'To change that, set "Measured at" under Settings.'
    return (with_remedy("meter.kept", text, *ways),)


def noted(writing: Writing, kind: Kind, name: str, summary: str, *files: Source | None) -> Callable[[], int]:
    """The change to store a file's data under. A file that is new is noted even if its data are not."""
    change = writing.change(kind, name, summary)
    for source in files:
        if source and not _is_known(writing.connection, kind, name, source):
            sources.add(writing.connection, kind, name, source, change())
    return change


def _is_known(connection: Connection, kind: Kind, name: str, source: Source) -> bool:
    last = sources.latest(connection, kind, name).get(source.place)
    return last is not None and (last.source.sha256, last.source.options) == (source.sha256, source.options)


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


_TABLES: Mapping[type, tuple[DataKind, str, Callable[[Connection, str, Any, Callable[[], int]], Counts]]] = {
    FleetProduction: ("fleet", "production", monthly.save_fleet),
    FleetUnits: ("units", "units", monthly.save_units),
    Monthly: ("index", "values", monthly.save_published),
}
