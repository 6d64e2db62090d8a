"""Taking files into the store. Each call is one transaction, and a file that is in already changes nothing.

The readers are imported when they are needed, as most runs meet no new file.
"""

import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, TypeAlias

from sqlalchemy import Connection

from monitor.errors import InputError
from monitor.merging import Counts
from monitor.portfolio.base import validated
from monitor.portfolio.farm import Farm
from monitor.portfolio.fleet import Fleet
from monitor.portfolio.index import Index
from monitor.portfolio.portfolio import Kind
from monitor.portfolio.station import Station
from monitor.portfolio.stored_form import stored_form, written_form
from monitor.series import Production
from monitor.store import definitions, facts, monthly, sources
from monitor.store.changes import Author
from monitor.store.production import MonthChange
from monitor.store.sources import Source
from monitor.workflows.farms.farm_inputs import farm_hints
from monitor.workflows.intake.saving import lazy_change, save_production, save_weather
from monitor.workflows.runs.progress import Progress, silent
from monitor.workflows.workspace.provenance import file_digest, file_name, fingerprint
from monitor.workflows.workspace.workspace import Workspace

DataKind: TypeAlias = Literal["met", "production", "fleet", "units", "index"]
Owner: TypeAlias = Station | Farm | Fleet | Index


@dataclass(frozen=True)
class Imported:
    """What one file did. The counts are of records for weather, of turbines for a fleet, else of months."""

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


@dataclass(frozen=True)
class _Job:
    """One file on its way in."""

    name: str
    path: Path
    source: Source
    author: Author
    turbines_seen: dict[str, tuple[str, set[str]]]  # by month, shared by the files of one import: a file, its turbines


@dataclass(frozen=True)
class _Outcome:
    counts: Counts
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    months: tuple[MonthChange, ...] = ()


_Save: TypeAlias = Callable[[Connection], _Outcome]


def import_files(
    workspace: Workspace,
    kind: DataKind,
    name: str,
    paths: Sequence[Path],
    options: Mapping[str, Any] | None = None,
    *,
    again: bool = False,
    preview: bool = False,
    places: Sequence[str] | None = None,
    progress: Progress = silent,
) -> list[Imported]:
    """Reads the files and stores them all, or refuses and stores nothing.

    `options` are keys of `read`, and are remembered for later files. `again` reads a file that is in
    already. `preview` says what would change and stores nothing. `places` names uploads in place of their paths.
    """
    owner_kind, model, read = _KINDS[kind]
    with workspace.reading() as connection:
        owner = definitions.load(connection, model, name)
        remembered = facts.latest(connection, "read-options", f"{owner_kind} {name}")
        known = sources.latest(connection, owner_kind, name)
    stated = written_form(owner.read)
    given = {**(remembered.body if remembered else {}), **(options or {})}
    settled = validated(type(owner.read), {**given, **stated, **(options or {})}, "The reading options")
    # Options from an earlier command do not make a file new: only the definition's own do.
    settings = fingerprint(stored_form(owner.read), getattr(owner, "height_m", None), getattr(owner, "timezone", None))

    owner = owner.model_copy(update={"read": settled})
    results = [Imported(kind, name, str(path), skipped=True) for path in places or paths]
    saves: dict[int, _Save] = {}
    turbines_seen: dict[str, tuple[str, set[str]]] = {}
    for number, path in enumerate(paths):
        progress(f"Reading {path.name}", number, len(paths))
        source = Source(places[number] if places else str(path.resolve()), file_digest(path), settings, {})
        last = known.get(source.place)
        if again or options or last is None or (last.source.sha256, last.source.options) != (source.sha256, settings):
            saves[number] = read(_Job(name, path, source, workspace.author(), turbines_seen), owner)
    if not saves:
        return results
    with workspace.writing(preview) as connection:
        for number, save in saves.items():
            done = save(connection)
            results[number] = replace(
                results[number], skipped=False, months=done.months, notes=done.notes, warnings=done.warnings,
                **vars(done.counts),
            )  # fmt: skip
        if options:
            kept = {key: value for key, value in json.loads(json.dumps(given)).items() if key not in _ONE_FILE}
            if remembered is None or kept != remembered.body:
                facts.add(connection, "read-options", f"{owner_kind} {name}", kept, workspace.clock())
    return results


def defined_files(workspace: Workspace) -> Iterator[tuple[DataKind, str, tuple[str, ...]]]:
    """The file patterns that the definitions name."""
    with workspace.reading() as connection:
        owners = {kind: definitions.load_all(connection, model) for kind, (_, model, _) in _KINDS.items()}
    for kind, by_name in owners.items():
        for name, owner in by_name.items():
            patterns = owner.files
            if kind == "units" and isinstance(owner, Fleet):
                patterns = (owner.units,) if owner.units else ()
            if patterns:
                yield kind, name, patterns


def _weather(job: _Job, station: Station) -> _Save:
    from monitor.readers.weather import read_weather, require_wind

    reading = read_weather(job.path, station.read.at(station.latitude, station.longitude), station.height_m)
    if not reading.dated or not (reading.companion or "temperature_c" in reading.weather.columns):
        require_wind([reading])
    source = job.source

    def save(connection: Connection) -> _Outcome:
        new = not _is_known(connection, "station", job)
        counts = save_weather(
            connection, job.author, job.name, reading, source.place, source.sha256, source.options, new
        )
        return _Outcome(counts, reading.notes, reading.warnings)

    return save


def _production(job: _Job, farm: Farm) -> _Save:
    from monitor.readers.production import read_production

    reading = read_production(job.path, farm.read, farm_hints(job.name, farm))
    _check_not_one_file_per_turbine(job, reading.series[-1])

    def save(connection: Connection) -> _Outcome:
        months = save_production(connection, job.name, reading.series, _noted(connection, "farm", job, "production"))
        states = [month.state for month in months]
        counts = Counts(states.count("new"), states.count("unchanged"), states.count("revised"))
        return _Outcome(counts, reading.notes, reading.warnings, tuple(months))

    return save


def _check_not_one_file_per_turbine(job: _Job, production: Production) -> None:
    """A file's month replaces the one before, so files of different turbines would leave only the last."""
    for row, month in enumerate(map(str, production.months)):
        turbines = {name for name, mwh in production.turbine_mwh.items() if not math.isnan(mwh[row])}
        if turbines:
            other, theirs = job.turbines_seen.setdefault(month, (str(job.path), turbines))
            if theirs.isdisjoint(turbines):
                raise InputError(
                    f"{job.path} and {other}: hold different turbines for {month}, and one would replace the other. "
                    "Pack the turbines' files into one zip, and import that."
                )


def _fleet(job: _Job, fleet: Fleet) -> _Save:
    from monitor.readers.fleet import read_fleet

    reading = read_fleet(job.path, fleet.read)
    return lambda connection: _Outcome(
        monthly.save_fleet(connection, job.name, reading.production, _noted(connection, "fleet", job, "production")),
        reading.notes,
        reading.warnings,
    )


def _units(job: _Job, _fleet: Fleet) -> _Save:
    from monitor.readers.fleet import read_units

    units = read_units(job.path)
    return lambda connection: _Outcome(
        monthly.save_units(connection, job.name, units, _noted(connection, "fleet", job, "units"))
    )


def _index(job: _Job, index: Index) -> _Save:
    from monitor.readers.published_index import read_index

    if index.method != "published":
        raise InputError(
            f'Index {job.name} is computed (method = "{index.method}"), so it takes no file of index values. '
            'Define another with method = "published".'
        )
    reading = read_index(job.path, index.read)
    return lambda connection: _Outcome(
        monthly.save_published(connection, job.name, reading.index, _noted(connection, "index", job, "values")),
        reading.notes,
        reading.warnings,
    )


def _noted(connection: Connection, kind: Kind, job: _Job, what: str) -> Callable[[], int]:
    """The change to store a file's data under. A file that is new is noted even if its data are not."""
    change = lazy_change(connection, job.author, kind, job.name, f"{what} from {file_name(job.source.place)}")
    if not _is_known(connection, kind, job):
        sources.add(connection, kind, job.name, job.source, change())
    return change


def _is_known(connection: Connection, kind: Kind, job: _Job) -> bool:
    last = sources.latest(connection, kind, job.name).get(job.source.place)
    return last is not None and (last.source.sha256, last.source.options) == (job.source.sha256, job.source.options)


# Remembered, these would put the next file's figures in the wrong year or series, or find no such sheet.
_ONE_FILE = frozenset({"year", "sheet", "meter"})

_KINDS: Mapping[DataKind, tuple[Kind, type[Owner], Callable[[_Job, Any], _Save]]] = {
    "met": ("station", Station, _weather),
    "units": ("fleet", Fleet, _units),
    "fleet": ("fleet", Fleet, _fleet),
    "index": ("index", Index, _index),
    "production": ("farm", Farm, _production),
}
