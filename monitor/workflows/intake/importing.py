"""Taking files into the store. Each call is one change set, and a file that is in already changes nothing.

The readers are imported when they are needed, as most runs meet no new file.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from monitor.errors import InputError
from monitor.portfolio.base import portable, with_attachments_in
from monitor.portfolio.farm import Farm
from monitor.portfolio.fleet import Fleet
from monitor.portfolio.index import Index
from monitor.portfolio.portfolio import Kind
from monitor.portfolio.station import Station
from monitor.portfolio.stored_form import stored_form, written_form
from monitor.series import Production
from monitor.store import definitions, renaming, sources
from monitor.store.sources import Source
from monitor.wording import some_of
from monitor.workflows.changes.change_set import ChangeSet, Edit, Writing
from monitor.workflows.farms.farm_inputs import farm_hints
from monitor.workflows.intake.money_edits import MoneyEdit, plan_money_files
from monitor.workflows.intake.remembered import remembering, settled
from monitor.workflows.intake.rereading import with_months_noted, without_removed
from monitor.workflows.intake.saving import (
    DataKind,
    Imported,
    ProductionEdit,
    TableEdit,
    WeatherEdit,
    imports,
    recalled,
)
from monitor.workflows.intake.submitting import Ask, submit
from monitor.workflows.intake.turbine_data import EventsEdit, RecordsEdit, check_size, plan_events, plan_records
from monitor.workflows.runs.progress import Progress, silent
from monitor.workflows.workspace.provenance import file_digest, file_name, fingerprint
from monitor.workflows.workspace.workspace import Workspace

if TYPE_CHECKING:
    from monitor.readers.many_farms import ManyFarms

__all__ = ["DataKind", "Imported", "SharedFile", "defined_files", "import_files", "plan_import"]

T = TypeVar("T")
Owner: TypeAlias = Station | Farm | Fleet | Index


@dataclass(frozen=True)
class SharedFile:
    """A file for many farms, which is read once for them all."""

    sha256: str
    farms: "ManyFarms"


@dataclass(frozen=True)
class _Job:
    """One file on its way in."""

    name: str
    former_names: Sequence[str]
    path: Path
    shown: str
    source: Source
    turbines_seen: dict[str, tuple[str, set[str]]]  # by month, shared by the files of one import: a file, its turbines
    notes: tuple[str, ...]
    shared: SharedFile | None
    today: date


@dataclass(frozen=True)
class _InAlready:
    outcome: Imported

    def write(self, _writing: Writing, /) -> Imported:
        return self.outcome


def import_files(
    workspace: Workspace,
    kind: DataKind,
    name: str,
    paths: Sequence[Path],
    options: Mapping[str, Any] | None = None,
    *,
    again: bool = False,
    places: Sequence[str] | None = None,
    of_run: bool = False,
    ask: Ask = False,
) -> list[Imported]:
    """Plans and submits in one, for those who need no preview."""
    planned = plan_import(workspace, kind, name, paths, options, again=again, places=places, of_run=of_run)
    if len(known := [each.outcome for each in planned.edits if isinstance(each, _InAlready)]) == len(planned.edits):
        return known
    return imports(submit(workspace, planned, ask=ask))


def plan_import(
    workspace: Workspace,
    kind: DataKind,
    name: str,
    paths: Sequence[Path],
    options: Mapping[str, Any] | None = None,
    *,
    again: bool = False,
    forget: bool = False,
    places: Sequence[str] | None = None,
    of_run: bool = False,
    shared: SharedFile | None = None,
    progress: Progress = silent,
) -> ChangeSet:
    """Reads the files, or refuses. The set gives an `Imported` for each.

    `options` are keys of `read`, and are remembered for later files. `forget` clears those remembered so far.
    `again` reads a file that is in already. `places` names uploads in place of their paths.
    `of_run` is for the files that a definition names: one whose import was undone counts as in until it changes.
    """
    options = options or {}
    if kind in _READ_APART:
        return _plan_apart(workspace, kind, name, paths, options, again, forget, places, of_run, progress)
    owner_kind, model, read = _KINDS[kind]
    with workspace.reading() as connection:
        name = renaming.present_name(connection, owner_kind, name)
        owner = definitions.load(connection, model, name)
        earlier = {} if forget else recalled(connection, owner_kind, name)
        known = sources.latest(connection, owner_kind, name)
        former = renaming.unclaimed_names(connection, owner_kind).get(name, ())
        undone = sources.undone(connection, owner_kind, name) if of_run else set()
    reading, notes = settled(type(owner.read), earlier, {**written_form(owner.read), **options}, {})
    # Options from an earlier command do not make a file new: only the definition's own do.
    settings = fingerprint(stored_form(owner.read), getattr(owner, "height_m", None), getattr(owner, "timezone", None))

    owner = owner.model_copy(update={"read": reading})
    shown = [str(path) for path in places or paths]
    today = workspace.clock().date()
    edits: list[Edit] = []
    turbines_seen: dict[str, tuple[str, set[str]]] = {}
    for number, path in enumerate(paths):
        progress(f"Reading {path.name}", number, len(paths))
        source = Source(
            places[number] if places else portable(str(path.resolve())),
            shared.sha256 if shared else file_digest(path),
            settings,
            {},
        )
        if (source.place, source.sha256, settings) in undone:
            edits.append(_InAlready(Imported(kind, name, shown[number], skipped=True)))
            continue
        last = known.get(source.place)
        is_in = last is not None and (last.source.sha256, last.source.options) == (source.sha256, settings)
        if again or options or forget or not is_in:
            edit = read(_Job(name, former, path, shown[number], source, turbines_seen, notes, shared, today), owner)
            edit = with_months_noted(edit, last.source if last and of_run else None)
            with workspace.reading() as connection:
                edits.append(edit if again else without_removed(connection, edit))
        else:
            edits.append(_InAlready(Imported(kind, name, shown[number], skipped=True)))
    if options or forget:
        edits.append(remembering(owner_kind, name, {**earlier, **options}, owner_kind))
    return ChangeSet(f"{_WHAT[kind]} of {name} from {some_of([file_name(each) for each in shown])}", tuple(edits))


def defined_files(workspace: Workspace) -> Iterator[tuple[DataKind, str, tuple[str, ...]]]:
    """The file patterns that the definitions name."""
    with workspace.reading() as connection:
        owners = {kind: definitions.load_all(connection, model) for kind, (_, model, _) in _KINDS.items()}
    for kind, by_name in owners.items():
        by_name |= {name: with_attachments_in(owner, workspace.home) for name, owner in by_name.items()}
        for name, owner in by_name.items():
            patterns = owner.files
            if kind == "units" and isinstance(owner, Fleet):
                patterns = (owner.units,) if owner.units else ()
            if patterns:
                yield kind, name, patterns
    for name, farm in owners["production"].items():
        if isinstance(farm, Farm):
            named: dict[DataKind, tuple[str, ...]] = {"scada": farm.scada.files, "events": farm.scada.logs}
            yield from ((kind, name, patterns) for kind, patterns in named.items() if patterns)


def _plan_apart(
    workspace: Workspace,
    kind: DataKind,
    name: str,
    paths: Sequence[Path],
    options: Mapping[str, Any],
    again: bool,
    forget: bool,
    places: Sequence[str] | None,
    of_run: bool,
    progress: Progress,
) -> ChangeSet:
    """The files that are new give one `Imported` together. Their options are remembered apart from production's."""
    what, plan = _READ_APART[kind]
    with workspace.reading() as connection:
        name = renaming.present_name(connection, "farm", name)
        farm = definitions.load(connection, Farm, name)
        earlier = {} if forget else recalled(connection, kind, name)
        latest = [each.source for each in sources.latest(connection, "farm", name).values()]
        known = {(each.place, each.sha256, each.options) for each in latest}
        known |= sources.undone(connection, "farm", name) if of_run else set()
    clock = {key: value for key, value in written_form(farm.read).items() if key in _CLOCK}
    stated = {key: value for key, value in written_form(farm.scada.read).items() if kind == "scada" or key in _CLOCK}
    clock, stated = ({}, {}) if kind == "money" else (clock, stated)  # a market has its own clock
    read, notes = settled(type(farm.read), earlier, {**stated, **options}, clock)
    settings, shown = fingerprint(kind, clock | stated), [str(path) for path in places or paths]
    edits: list[Edit] = []
    fresh: dict[int, Source] = {}
    for number, path in enumerate(paths):
        check_size(path, of_records=kind == "scada")
        # A file may be a farm's production and its records too, and is known as each.
        place = (places[number] if places else portable(str(path.resolve()))) + f" ({what.lower()})"
        source = Source(place, file_digest(path), settings, {})
        if again or options or forget or (place, source.sha256, settings) not in known:
            fresh[number] = source
        else:
            edits.append(_InAlready(Imported(kind, name, shown[number], skipped=True)))
    if fresh:
        progress(f"Reading {some_of([paths[each].name for each in fresh], 2)}", 0, 1)
        files = shown[min(fresh)] + (f" and {len(fresh) - 1:,} more" if len(fresh) > 1 else "")
        edit = plan(name, farm, [paths[each] for each in fresh], read, files, tuple(fresh.values()))
        edits.append(replace(edit, notes=(*edit.notes, *notes)))
    if options or forget:
        edits.append(remembering("farm", name, {**earlier, **options}, kind))
    return ChangeSet(f"{what} of {name} from {some_of([file_name(each) for each in shown])}", tuple(edits))


def _weather(job: _Job, station: Station) -> Edit:
    from monitor.readers.weather import read_weather, require_wind

    reading = read_weather(job.path, station.read.at(station.latitude, station.longitude), station.height_m)
    if not reading.dated or not (reading.companion or "temperature_c" in reading.weather.columns):
        require_wind([reading])
    return WeatherEdit(job.name, replace(reading, notes=job.notes + reading.notes), job.shown, job.source)


def _production(job: _Job, farm: Farm) -> Edit:
    from monitor.readers.production import read_production

    read = job.shared.farms.read if job.shared else partial(read_production, job.path)
    reading = _by_any_name(job, lambda name: read(farm.read, replace(farm_hints(name, farm), today=job.today)))
    _check_not_one_file_per_turbine(job, reading.series[-1])
    said = job.notes + reading.notes, reading.warnings
    return ProductionEdit(job.name, reading.series, job.shown, job.source, *said, reading.output_mw(farm.timezone))


def _by_any_name(job: _Job, read: Callable[[str], T]) -> T:
    """Files may go on calling a farm by a name that it had."""
    try:
        return read(job.name)
    except InputError:
        for name in reversed(job.former_names):
            with suppress(InputError):
                return read(name)
        raise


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


def _fleet(job: _Job, fleet: Fleet) -> Edit:
    from monitor.readers.fleet import read_fleet

    reading = read_fleet(job.path, fleet.read)
    return TableEdit(job.name, reading.production, job.shown, job.source, job.notes + reading.notes, reading.warnings)


def _units(job: _Job, _fleet: Fleet) -> Edit:
    from monitor.readers.fleet_units import read_units

    return TableEdit(job.name, read_units(job.path), job.shown, job.source)


def _index(job: _Job, index: Index) -> Edit:
    from monitor.readers.published_index import read_index

    if index.method != "published":
        raise InputError(
            f'Index {job.name} is computed (method = "{index.method}"), so it takes no file of index values. '
            'Define another with method = "published".'
        )
    reading = read_index(job.path, index.read)
    return TableEdit(job.name, reading.index, job.shown, job.source, job.notes + reading.notes, reading.warnings)


_WHAT = {"met": "Weather", "production": "Production", "fleet": "Output", "units": "Units", "index": "Values"}
_READ_APART: Mapping[DataKind, tuple[str, Callable[..., RecordsEdit | EventsEdit | MoneyEdit]]] = {
    "scada": ("Turbine records", plan_records),
    "events": ("Status log", plan_events),
    "money": ("Money", plan_money_files),
}
_CLOCK = ("timezone", "date_order")

_KINDS: Mapping[DataKind, tuple[Kind, type[Owner], Callable[[_Job, Any], Edit]]] = {
    "met": ("station", Station, _weather),
    "units": ("fleet", Fleet, _units),
    "fleet": ("fleet", Fleet, _fleet),
    "index": ("index", Index, _index),
    "production": ("farm", Farm, _production),
}
