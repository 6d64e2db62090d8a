"""Fetching stations' weather into the store: only what is missing or preliminary, and each chunk as it comes."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta

from monitor.errors import InputError
from monitor.merging import Counts
from monitor.messages import joined, packed, unpacked
from monitor.portfolio.index import Index
from monitor.portfolio.station import Station
from monitor.sources.catalogue import service_named
from monitor.sources.client import Client, ServiceError, UnavailableError
from monitor.sources.fetching import Arrival, fetch_chunk, newest_wind, no_wind, overdue
from monitor.sources.service import Chunk, Line, Site
from monitor.store import definitions
from monitor.store.sources import Source
from monitor.workflows.changes.change_set import ChangeSet
from monitor.workflows.intake.fetch_ledger import DAILY, Held, LedgerEdit, load_ledger, save_ledger
from monitor.workflows.intake.rereading import without_removed
from monitor.workflows.intake.saving import WeatherEdit, imports
from monitor.workflows.intake.submitting import submit
from monitor.workflows.runs.progress import Progress, silent
from monitor.workflows.stations.station_data import weather_digest
from monitor.workflows.workspace.workspace import Workspace

_RECHECK = timedelta(days=30)  # for a past year in which a station had no file


@dataclass(frozen=True)
class Fetched:
    """What one station's service gave. The counts are of records."""

    name: str
    source: str
    requests: int
    new: int
    unchanged: int
    revised: int
    newest: str | None  # the day of the newest wind
    warnings: tuple[str, ...]
    refused: str | None  # why it ended early; what came before is stored


def fetch_all(workspace: Workspace, progress: Progress = silent) -> list[Fetched]:
    """Brings every station that has a source up to date. One that fails does not hold up the others.

    A service is asked once a day, and rests after a refusal.
    """
    with workspace.reading() as connection:
        stations = {name: each for name, each in definitions.load_all(connection, Station).items() if each.source}
    if not stations:
        return []
    with Client(workspace.settings.services.timeout_s) as client:
        visit = _Round(workspace, client, progress)
        # Neighbours follow each other, so that they can share the replies for their grid cell.
        order = sorted(stations, key=lambda name: _place(stations[name]))
        done = {name: _StationFetch(visit, name, stations[name]).run() for name in order}
    return [done[name] for name in stations]


@dataclass
class _Round:
    """What the stations of one round share."""

    workspace: Workspace
    client: Client
    progress: Progress
    down: dict[str, UnavailableError] = field(default_factory=dict)  # by service
    down_for_newest: dict[str, UnavailableError] = field(default_factory=dict)  # it still gives past years
    origin: tuple[str, str] = ("", "")  # the service and the cell or station of `arrivals`
    arrivals: dict[tuple[str, date], Arrival] = field(default_factory=dict)


class _StationFetch:
    def __init__(self, visit: _Round, name: str, station: Station) -> None:
        self._round, self._workspace, self._name = visit, visit.workspace, name
        self._service = service_named(station.source or "")
        self._site = Site(station.latitude, station.longitude, station.source_id, station.height_m, station.elevation_m)
        self._now = self._workspace.clock()
        self._counts = Counts()
        self._warnings: list[str] = []
        with self._workspace.reading() as connection:
            self._ledger = load_ledger(connection, name)
            indices = definitions.load_all(connection, Index).values()
        references = [index.reference[0] for index in indices if index.reference and name in index.stations]
        self._first_year = min([self._now.year - self._workspace.settings.services.years, *references])

    def run(self) -> Fetched:
        ledger, before = self._ledger, self._round.client.requests
        try:
            line = Line(self._round.client, self._service.endpoint(self._workspace.settings.services), self._now.date())
        except InputError as refusal:
            ledger.refused, ledger.rest_until = packed(str(refusal)), None
        else:
            # A new place, address or key may be the remedy for a refusal, so it ends the rest.
            attempt = hashlib.sha256(repr((self._site, vars(line.endpoint), self._first_year)).encode()).hexdigest()[:8]
            if attempt != ledger.attempt or not self._is_ahead(ledger.rest_until, DAILY):
                ledger.attempt = attempt
                self._attempt(line)
        if ledger.newest and not ledger.refused and (late := overdue(self._service, ledger.newest, self._now.date())):
            self._warnings.append(f"Station {self._name}: {late}")
        resting = self._is_ahead(ledger.rest_until, DAILY)
        until = f" It is not asked again before {ledger.rest_until:%Y-%m-%d %H:%M} UTC." if resting else ""
        return Fetched(
            name=self._name,
            source=self._service.name,
            requests=self._round.client.requests - before,
            **vars(self._counts),
            newest=ledger.newest.isoformat() if ledger.newest else None,
            warnings=tuple(dict.fromkeys(self._warnings)),
            refused=joined(f"Station {self._name}: ", unpacked(ledger.refused), until) if ledger.refused else None,
        )

    def _attempt(self, line: Line) -> None:
        ledger, service = self._ledger, self._service
        ledger.refused, ledger.rest_until = None, self._now + DAILY
        try:
            if service.name in self._round.down:
                raise self._round.down[service.name]
            self._locate(line)
            self._fetch_due(service.chunks(line, ledger.origin, self._first_year))
            if ledger.newest is None:
                ledger.chunks.clear()
                raise no_wind(service, ledger.origin)
        except InputError as refusal:
            if isinstance(refusal, UnavailableError) and refusal is not self._round.down_for_newest.get(service.name):
                self._round.down[service.name] = refusal
            wait_s = refusal.wait_s if isinstance(refusal, ServiceError) else 0
            ledger.refused, ledger.rest_until = packed(str(refusal)), self._now + min(timedelta(seconds=wait_s), DAILY)
        with self._workspace.writing() as connection:
            save_ledger(connection, self._name, ledger, self._now)

    def _locate(self, line: Line) -> None:
        """Finds the cell or station once, and keeps to it: a nearer one that opens later would put in a step."""
        ledger, service = self._ledger, self._service
        place = repr((service.name, self._site))
        asked = f"{place} at {self._site.elevation_m}" if service.takes_elevation else place
        if ledger.asked in (asked, place):
            return
        origin = service.locate(line, self._site)
        if (service.name, origin) != (ledger.source, ledger.origin):
            # Another cell of one reanalysis has the same hours, and replaces them all. Anything else would be a blend.
            if ledger.newest and not (service.gapless and service.name == ledger.source):
                raise InputError(
                    f"it holds weather from {ledger.source} ({ledger.origin}), which must not be mixed with "
                    f"{service.name} ({origin}). Define a station with another name for that."
                )
            ledger.chunks.clear()
        ledger.asked, ledger.source, ledger.origin = asked, service.name, origin

    def _is_ahead(self, at: datetime | None, longest: timedelta) -> bool:
        """A time further off than the longest wait was written by a clock that was wrong."""
        return at is not None and self._now < at <= self._now + longest

    def _fetch_due(self, chunks: Sequence[Chunk]) -> None:
        visit, ledger = self._round, self._ledger
        due = []
        for chunk in chunks:
            held = ledger.chunks.get(chunk.key, Held(open_from=chunk.first, due=self._now))
            if held.open_from and not self._is_ahead(held.due, _RECHECK):
                due.append((chunk, held.open_from))
        if visit.origin != (ledger.source, ledger.origin):
            visit.origin, visit.arrivals = (ledger.source, ledger.origin), {}
        for done, (chunk, first) in enumerate(due):
            visit.progress(f"Fetching {self._name} from {self._service.title}", done, len(due))
            if (chunk.key, first) not in visit.arrivals:
                visit.arrivals[chunk.key, first] = self._arrival(chunk, first)
            self._store(chunk, visit.arrivals[chunk.key, first])

    def _arrival(self, chunk: Chunk, first: date) -> Arrival:
        failing, name, today = self._round.down_for_newest, self._service.name, self._now.date()
        if chunk.is_running(today) and name in failing:
            raise failing[name]
        try:
            return fetch_chunk(self._service, chunk, first, today)
        except UnavailableError as refusal:
            if chunk.is_running(today) and not refusal.wait_s:
                failing[name] = refusal
            raise

    def _store(self, chunk: Chunk, arrival: Arrival) -> None:
        """The chunk's weather and its entry in the ledger, in one transaction."""
        ledger, reading = self._ledger, arrival.reading
        long_absent = reading is None and not self._service.gapless and chunk.last.year < self._now.year - 1
        place, edits = f"{self._service.title} {ledger.origin}, {chunk.key}", []
        after = ledger.model_copy(deep=True, update={"rest_until": None})  # a process that dies here must not rest
        if reading:
            source = Source(place, weather_digest(reading.weather), "", {})
            edits.append(WeatherEdit(self._name, reading, place, source, note_source=chunk.key not in ledger.chunks))
            if newest := newest_wind(reading.weather):
                after.newest = max(newest, ledger.newest or newest)
        after.chunks[chunk.key] = Held(
            open_from=arrival.open_from, due=self._now + (_RECHECK if long_absent else DAILY)
        )
        with self._workspace.reading() as connection:
            kept = [without_removed(connection, each) for each in edits]
        planned = ChangeSet(f"Weather of {self._name} from {place}", (*kept, LedgerEdit(self._name, after)))
        for each in imports(submit(self._workspace, planned)):
            self._counts += Counts(each.new, each.unchanged, each.revised)
            self._warnings += each.warnings
        ledger.newest, ledger.chunks = after.newest, after.chunks


def _place(station: Station) -> tuple[str, float, float]:
    return station.source or "", round((station.latitude or 0) * 2), station.longitude or 0
