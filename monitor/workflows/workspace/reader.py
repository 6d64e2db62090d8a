"""One state of a workspace, and a result's only way to its tables, files, settings and date.

The reader notes a stamp for each thing that it gives out. A result is true for as long as those stamps are.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import date
from functools import cached_property, wraps
from typing import Any, Concatenate, ParamSpec, TypeAlias, TypeVar, cast

from sqlalchemy import Connection

from monitor.plain import to_plain
from monitor.portfolio.base import D, with_attachments_in
from monitor.portfolio.branding import Branding
from monitor.portfolio.farm import Farm
from monitor.portfolio.portfolio import MODELS, Kind, files_read
from monitor.portfolio.reporting import AlertSettings, ReportSettings
from monitor.scada.log import Log
from monitor.scada.records import Records
from monitor.series import FleetProduction, FleetUnits, Meter, Monthly, Production, Timed, Weather
from monitor.store import (
    definitions,
    derived,
    facts,
    issued,
    money,
    monthly,
    production,
    renaming,
    reports,
    scada,
    sources,
    stamps,
    versions,
    weather,
)
from monitor.store.definitions import Revision
from monitor.store.errors import StoreError
from monitor.store.facts import Fact, FactKind
from monitor.store.issued import SETTLEMENT, Issued
from monitor.store.money import TimedKind
from monitor.store.production import MonthRevision
from monitor.store.reports import Pending, ReportKind
from monitor.store.sources import Source
from monitor.workflows.workspace.moment import Moment
from monitor.workflows.workspace.places import Near, Places
from monitor.workflows.workspace.provenance import file_stamps, fingerprint
from monitor.workflows.workspace.workspace import Workspace

P = ParamSpec("P")
R = TypeVar("R")
Subject: TypeAlias = tuple[str, str]  # a kind and a name
Reads: TypeAlias = dict[Subject, str]  # the stamps; that of a thing found absent is empty

# Beyond these, one query for all stamps is quicker. A run's task must stay under them, or each would read them all.
_MOST_QUERIES, _MOST_NAMES = 100, 500
_MOST_UNSAVED = 60


class Reader:
    """Open one with `reader`. It belongs to one thread."""

    def __init__(self, workspace: Workspace, connection: Connection, moment: Moment | None = None) -> None:
        self._workspace, self._connection, self._moment = workspace, connection, moment or Moment(workspace.clock())
        self.memory = workspace.memory
        self._frames: list[Reads] = [{}]
        self._stamps: Reads = {}
        self._names_stamped: set[str] = set()
        self._queries: int | None = 0  # for some stamps; None once all are known
        self._defined: dict[tuple[type, str], tuple[object, list[str]]] = {}  # with the files that each names
        self._noted: dict[Subject, Fact | None] = {}
        self._unsaved: dict[Subject, tuple[str, str]] = {}

    # Definitions and data

    def definition(self, model: type[D], name: str) -> D:
        """A Station, Fleet, Index or Farm. The curves, layouts and maps that it names count as read with it."""
        self._read(definitions.kind_of(model), name)
        if (model, name) not in self._defined:
            found = self.located(definitions.load(self._connection, model, name))
            self._defined[model, name] = found, files_read(found)
        self.files(self._defined[model, name][1])
        return cast(D, self._defined[model, name][0])

    def located(self, definition: D) -> D:
        """A definition from its stored or written form, with its uploaded files where they lie."""
        return with_attachments_in(definition, self._workspace.home)

    def definitions(self, model: type[D]) -> dict[str, D]:
        """All of a kind, to choose from. Their files do not count as read."""
        self._read("definitions", definitions.kind_of(model))
        return definitions.load_all(self._connection, model)

    def names(self, kind: Kind) -> list[str]:
        self._read("definitions", kind)
        return definitions.names(self._connection, kind)

    def near(self, farm: str) -> Near:
        """Only who is near counts as read, so a farm that comes, goes or changes far away leaves a result true."""
        self._read("near", farm)
        return self._places.near(farm)

    def revisions(self, kind: Kind, name: str) -> list[Revision]:
        return definitions.revisions(self._read(kind, name), kind, name)

    def first_name(self, kind: Kind, name: str) -> str:
        """What it was called before any rename. Stored marks go by this, so that a rename moves none."""
        return self._former_names.get((kind, name), [name])[0]

    def sources(self, kind: Kind, name: str) -> list[Source]:
        """The last import from each place, oldest first."""
        return [each.source for each in sources.latest(self._read(kind, name), kind, name).values()]

    def production(self, farm: str) -> dict[Meter, Production]:
        return production.load(self._read("farm", farm), farm)

    def farms_holding(self, figures: Collection[float]) -> dict[tuple[str, float], set[tuple[str, Meter]]]:
        """Who has, or has had, any of these MWh: by month and figure. It does not count as read."""
        return production.holders(self._connection, figures)

    def month_revisions(self, farm: str) -> list[MonthRevision]:
        return production.revisions(self._read("farm", farm), farm)

    def money(self, farm: str) -> dict[str, Monthly]:
        return money.load_months(self._read("farm", farm), farm)

    def timed(self, kind: TimedKind, farm: str) -> Timed:
        return money.load_timed(self._read("farm", farm), kind, farm)

    def scada_parts(self, farm: str) -> scada.Parts:
        return scada.parts(self._read("farm", farm), farm)

    def scada_records(self, parts: Collection[scada.Part]) -> dict[str, Records]:
        return scada.load_records(self._connection, parts)  # a part never changes

    def scada_logs(self, parts: Collection[scada.Part]) -> dict[str, Log]:
        return scada.load_logs(self._connection, parts)

    def weather(self, station: str, years: tuple[int, int] | None = None) -> Weather:
        return weather.load(self._read("station", station), station, years)

    def weather_years(self, station: str) -> dict[int, str]:
        """A stamp for each stored year, in UTC."""
        return weather.stamps(self._read("station", station), station)

    def fleet(self, name: str) -> tuple[FleetProduction, FleetUnits | None]:
        return monthly.load_fleet(self._read("fleet", name), name), monthly.load_units(self._connection, name)

    def published(self, index: str) -> Monthly:
        return monthly.load_published(self._read("index", index), index)

    def version(
        self, index: str, number: int | None = None, before: int | None = None, after: int | None = None
    ) -> versions.Version | None:
        """A version by its number; else the latest, the latest before a change, or the first after a number."""
        return versions.load(self._read("index", index), index, number, before, after)

    def settlements(self, farm: str) -> list[Issued]:
        return issued.find(self._read(SETTLEMENT, farm), SETTLEMENT, farm)

    def content(self, issue: Issued) -> bytes:
        return issued.content(self._connection, issue.id)  # it never changes

    def reports(self, kind: ReportKind, name: str) -> tuple[list[Issued], list[Pending]]:
        """Those issued and those that wait. Only approvals count as read: the rest is a run's own work."""
        self._read("approvals", name)
        return issued.find(self._connection, kind, name), reports.pending(self._connection, kind, name)

    def files(self, patterns: Iterable[str]) -> None:
        """Counts files as read. Call it before reading them."""
        for pattern in patterns:
            self._read("file", pattern)

    # Facts

    def fact(self, kind: FactKind, name: str) -> Fact | None:
        self._read(kind, name)
        return self._noted.get((kind, name)) or facts.latest(self._connection, kind, name)

    def fact_history(self, kind: FactKind, name: str) -> list[Fact]:
        """Newest first, without what this reader has noted."""
        return facts.history(self._read(kind, name), kind, name)

    def note(self, kind: FactKind, name: str, body: Any) -> None:
        """Stores a fact at once, unless another has stored a newer revision than this reader sees."""
        subject, seen = (kind, name), self.fact(kind, name)
        if self._workspace.database.read_only:
            return
        with self._workspace.writing() as connection:
            if facts.latest(connection, kind, name) != seen:
                return
            facts.add(connection, kind, name, body, self._workspace.clock())
            self._noted[subject] = facts.latest(connection, kind, name)
            self._stamps[subject] = stamps.by_subject(connection, [name])[subject]
        for frame in self._frames:
            if subject in frame:
                frame[subject] = self._stamps[subject]

    # Settings and the date

    @property
    def report_settings(self) -> ReportSettings:
        self._read("settings", "reports")
        return self._workspace.settings.reports

    @property
    def alert_settings(self) -> AlertSettings:
        self._read("settings", "alerts")
        return self._workspace.settings.alerts

    @property
    def branding(self) -> Branding:
        self._read("settings", "branding")
        return self._workspace.settings.branding

    @property
    def today(self) -> date:
        """For a letterhead. It does not count as read: no figure may depend on it."""
        return self._workspace.clock().date()

    def overdue_month(self, wait_days: int = 0, really: bool = False) -> str:
        """The latest month that ended so many days ago; `really`, whatever --as-of pretends."""
        subject = "real month" if really else "month", str(wait_days)
        self._read(*subject)
        return self._stamps[subject]

    @property
    def pretends(self) -> bool:
        self._read("pretends", "")
        return self._moment.pretended

    # What was read

    @contextmanager
    def recording(self) -> Iterator[Reads]:
        """Gives what is read inside. It also counts as read outside."""
        self._frames.append({})
        try:
            yield self._frames[-1]
        finally:
            self.inherit(self._frames.pop())

    @property
    def is_recording(self) -> bool:
        return len(self._frames) > 1

    def inherit(self, reads: Reads) -> None:
        self._frames[-1].update(reads)

    def stamped(self, subjects: Iterable[Subject]) -> Reads:
        """The stamps as they are now. That loads no series."""
        subjects = list(subjects)
        if unknown := [each for each in subjects if each not in self._stamps]:
            self._load_stamps(unknown)
        return {subject: self._stamps[subject] for subject in subjects}

    def stamp_all(self) -> None:
        """Before checking many results: takes every row's stamp in one query."""
        if self._queries is not None:
            self._stamps, self._queries = stamps.by_subject(self._connection) | self._stamps, None

    def holds(self, reads: Reads) -> bool:
        return reads.items() <= self._stamps.items() or self.stamped(reads) == reads

    def last_change(self) -> int | None:
        """The newest entry in the record of changes that the result in the making has read."""
        read = (stamp for (kind, _), stamp in self._frames[-1].items() if kind in MODELS and stamp)
        return max((int(stamp.split()[0]) for stamp in read), default=None)

    # The cache, for kept.py

    def cached(self, kind: str, names: Collection[str]) -> dict[str, tuple[str, str]]:
        unsaved = {name: row for name in names if (row := self._unsaved.get((kind, name)))}
        return derived.load(self._connection, kind, names) | unsaved

    def all_cached(self, kind: str, with_results: bool) -> dict[str, tuple[str, str]]:
        self.stamp_all()
        return derived.load_all(self._connection, kind, with_results)

    def cache(self, kind: str, name: str, mark: str, body: str) -> None:
        """Results are saved together, which takes one transaction."""
        self._unsaved[kind, name] = mark, body
        if len(self._unsaved) > _MOST_UNSAVED:
            self.save()

    def save(self) -> None:
        if self._unsaved and not self._workspace.database.read_only:
            # A result is as true if the disk is too full to keep it.
            with suppress(StoreError), self._workspace.writing() as connection:
                derived.save(connection, self._unsaved, self._workspace.clock())
            self._unsaved = {}

    def _read(self, kind: str, name: str) -> Connection:
        self.inherit(self.stamped([(kind, name)]))
        return self._connection

    def _load_stamps(self, subjects: list[Subject]) -> None:
        of_rows = [subject for subject in subjects if subject[0] not in _OTHER_STAMPS]
        names = {name for _, name in of_rows if name.isprintable()} - self._names_stamped
        if names and self._queries is not None:
            if self._queries < _MOST_QUERIES and len(names) < _MOST_NAMES:
                self._stamps = stamps.by_subject(self._connection, names) | self._stamps
                self._queries += 1
                self._names_stamped |= names
            else:
                self.stamp_all()
        for kind, name in subjects:
            stamp = _OTHER_STAMPS[kind](self, name) if kind in _OTHER_STAMPS else ""  # this may load other stamps
            self._stamps.setdefault((kind, name), stamp)

    @cached_property
    def _former_names(self) -> dict[tuple[str, str], list[str]]:
        return renaming.former_names(self._connection)

    @cached_property
    def _lists(self) -> dict[str, str]:
        return stamps.of_definitions(self._connection)

    @cached_property
    def _places(self) -> Places:
        """Built again only when a farm's definition or a fleet has changed."""
        newest = stamps.of_last_change(self._connection)
        checked, state, places = self.memory.recall(("places", ())) or (None, None, None)
        if checked != newest:
            fleets = definitions.names(self._connection, "fleet")
            before, state = state, (self._lists.get("farm"), self.stamped(("fleet", name) for name in fleets))
            if state != before:
                registers = {name: units for name in fleets if (units := monthly.load_units(self._connection, name))}
                places = Places(definitions.load_all(self._connection, Farm), registers)
            self.memory.keep(("places", ()), (newest, state, places), 1)
        assert isinstance(places, Places)
        return places

    @cached_property
    def _approved(self) -> list[Pending]:
        return [each for each in reports.pending(self._connection) if each.approved_by]

    def _approvals(self, name: str) -> str:
        own = [each for each in self._approved if each.name == name]
        return fingerprint(to_plain(own)) if own else ""


_OTHER_STAMPS: dict[str, Callable[[Reader, str], str]] = {
    "definitions": lambda read, kind: read._lists.get(kind, ""),
    "approvals": Reader._approvals,
    "near": lambda read, farm: read._places.stamp(farm),
    "file": lambda _read, pattern: fingerprint(file_stamps([pattern]))[:16],
    "settings": lambda read, table: fingerprint(getattr(read._workspace.settings, table).model_dump())[:16],
    "month": lambda read, days: read._moment.overdue_month(int(days)),
    "real month": lambda read, days: Moment(read._workspace.clock()).overdue_month(int(days)),
    "pretends": lambda read, _: str(read._moment.pretended),
}


@contextmanager
def reader(source: Workspace | Reader, moment: Moment | None = None) -> Iterator[Reader]:
    """A reader of the workspace as it is now, or the one given."""
    if isinstance(source, Reader):
        yield source
        return
    with source.reading() as connection:
        read = Reader(source, connection, moment)
        yield read
    read.save()


def with_reader(function: Callable[Concatenate[Reader, P], R]) -> Callable[Concatenate[Workspace | Reader, P], R]:
    """Lets callers give a workspace in place of a reader."""

    @wraps(function)
    def opened(source: Workspace | Reader, /, *args: P.args, **keys: P.kwargs) -> R:
        with reader(source) as read:
            return function(read, *args, **keys)

    return opened
