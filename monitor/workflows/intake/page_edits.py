"""Definitions changed from a page, which may never make the server read a file of the sender's choice."""

import copy
import re
import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from monitor.errors import InputError, KeyRefusedError
from monitor.portfolio.base import is_attached, paths_in, validated, with_attachments_in
from monitor.portfolio.farm import Farm
from monitor.portfolio.portfolio import MODELS, Kind, Portfolio, files_read
from monitor.portfolio.stored_form import written_form
from monitor.portfolio.turbines import TurbineGroup
from monitor.store import definitions, sources
from monitor.workflows.changes.apply import Applied, ApplyResult, DefinitionsEdit, plan_definitions
from monitor.workflows.changes.change_set import ChangeSet
from monitor.workflows.intake.book_edits import book_portfolio
from monitor.workflows.intake.defining import applied
from monitor.workflows.intake.own_wind import Bodies, Body, Defined, Wind, following, own_wind, portfolio_of
from monitor.workflows.intake.submitting import Receipt, submit
from monitor.workflows.runs.requests import request_run
from monitor.workflows.workspace.workspace import Workspace
from monitor.workflows.yields.turbines import turbine_type

__all__ = ["FORM", "Body", "Stored", "Wind", "add_farm", "change_wind", "edit", "store", "stored"]

FORM = "The form"
_WIND_TITLES = {"nasa-power": "NASA POWER", "open-meteo": "Open-Meteo", "files": "own files", "published": "published"}
_OF_FILES = {"files", "units", "scada", "read"}
NAME = ("title",)  # the field from which a new name is made
editing = threading.RLock()  # from reading a definition to storing it


@dataclass(frozen=True)
class Stored:
    body: Body
    revision: int


def stored(workspace: Workspace, kind: Kind, name: str) -> Stored:
    """The current definition and the change that stored it, which is 0 if there is none."""
    with workspace.reading() as connection:
        history = definitions.revisions(connection, kind, name)
    return Stored(history[-1].body, history[-1].change_id) if history else Stored({}, 0)


def edit(
    workspace: Workspace,
    kind: Kind,
    name: str,
    change: Callable[[Body], Body],
    revision: int | None = None,
    ask: bool = False,
) -> tuple[Applied, ...]:
    """Changes one definition, and what was made for it. With `revision`, only if nobody has changed it since."""
    with editing:
        current = unchanged_since(workspace, kind, name, revision)
        bodies: Bodies = {(kind, name): change(current.body)}
        if kind == "farm" and current.revision:
            bodies |= following(_defined(workspace), name, checked(workspace, bodies, FORM).farms[name])
        return store(workspace, bodies, FORM, ask)


def changed_meanwhile(what: str) -> InputError:
    return InputError(f"{what} was changed while the form was open. Open the page again, and redo your edit.")


def store(workspace: Workspace, bodies: Bodies, where: str, ask: bool = False) -> tuple[Applied, ...]:
    """Stores all or none."""
    with editing:
        return applied(submitted(workspace, planned(workspace, bodies, where), ask)).definitions


def planned(workspace: Workspace, bodies: Bodies, where: str) -> ChangeSet:
    return plan_definitions(checked(workspace, bodies, where), where, "page")


def submitted(workspace: Workspace, changes: ChangeSet, ask: bool = False) -> Receipt:
    """Stores what a page has planned. The run that this asks for fetches a service's weather, and reads data files."""
    receipt = submit(workspace, changes, ask=ask)
    for edit, outcome in zip(changes.edits, receipt.outcomes, strict=True):
        if isinstance(edit, DefinitionsEdit) and isinstance(outcome, ApplyResult):
            stations = [each for each in outcome.definitions if each.kind == "station" and each.action != "unchanged"]
            has_files = any(set(paths_in(each)) - set(files_read(each)) for _, _, each in edit.portfolio.entries())
            has_files &= any(each.action == "created" or _OF_FILES & set(each.keys) for each in outcome.definitions)
            if has_files or any(edit.portfolio.stations[each.name].source for each in stations):
                request_run(workspace)
    return receipt


def checked(workspace: Workspace, bodies: Bodies, where: str) -> Portfolio:
    """The definitions, validated, and naming no file but those that they named before and those that were uploaded."""
    portfolio = portfolio_of(bodies, where)
    for kind, name, definition in portfolio.entries():
        before = stored(workspace, kind, name)
        known = paths_in(validated(MODELS[kind], before.body, name)) if before.revision else []
        if any(path not in known and not is_attached(path) for path in paths_in(definition)):
            raise InputError(
                f"{where}, {kind} {name}: this would change which files on the server are read, and a page may not "
                "do that. Leave files out, and upload them."
            )
    return portfolio


def check_turbines(workspace: Workspace, table: Body, steps: tuple[str, ...]) -> None:
    """Refuses an unknown type, or a curve that does not suit its rotor, which would else fail only in the results."""
    try:
        turbine_type(with_attachments_in(validated(TurbineGroup, table, FORM), workspace.home))
    except InputError as refusal:
        raise KeyRefusedError.of(FORM, "", str(refusal), steps) from None


def name_for(title: str, kind: Kind = "farm") -> str:
    """The name of something that was given this title on a page."""
    return re.sub(r"\W+", "-", title.lower()).strip("-")[:100] or kind


def add(workspace: Workspace, bodies: Bodies, ask: bool = False) -> None:
    """Stores new definitions, unless a name is taken."""
    with editing:
        for kind, name in bodies:
            if stored(workspace, kind, name).revision:
                raise KeyRefusedError.of(FORM, "", f'"{name}" belongs to another {kind} already. Choose another.', NAME)
        store(workspace, bodies, FORM, ask)


def adopt_model(workspace: Workspace, name: str, keys: Body) -> None:
    """Puts an energy model in the place of the expectation that is in force, or where the turbines are first known."""

    def adopted(body: Body) -> Body:
        body = copy.deepcopy(body)
        periods = [body, *body.get("changes", ())]
        own = [each for each in periods[::-1] if "expected" in each] + [each for each in periods if "turbines" in each]
        (own or periods)[0]["expected"] = keys
        return body

    edit(workspace, "farm", name, adopted)


def add_farm(
    workspace: Workspace, body: Body, wind: Wind, wind_height_m: float | None = None, ask: bool = False
) -> str:
    """Adds a farm, and returns the name made from its title. Unless `existing`, it gets an index of its own."""
    name = name_for(body.get("title", ""))
    farm = validated(Farm, body if wind == "existing" else body | {"index": name}, FORM)
    bodies: Bodies = {("farm", name): {**body, "index": farm.index}}
    if wind != "existing":
        bodies |= own_wind(name, farm, wind, wind_height_m)
        bodies["index", name]["title"] = farm.title
    add(workspace, bodies, ask)
    return name


def change_wind(
    workspace: Workspace, name: str, wind: Wind, height_m: float | None = None, revision: int | None = None
) -> None:
    """Gives a farm an index of its own on another source. Stored weather stays with its station, and is never mixed."""
    with editing:
        body, defined = unchanged_since(workspace, "farm", name, revision).body, _defined(workspace)
        farm, station = validated(Farm, body, FORM), defined.own_station(name)
        if station and defined.bodies["station", station].get("source", "files") == wind:
            raise InputError("The farm's wind comes from there already.")
        with workspace.reading() as connection:
            is_spare = station == farm.index and not sources.latest(connection, "station", farm.index)
        own = farm.index if is_spare and wind != "published" else defined.free_name(name)
        bodies = own_wind(own, farm, wind, height_m)
        bodies["index", own]["title"] = f"{farm.title or name} ({_WIND_TITLES[wind]})"
        store(workspace, bodies | {("farm", name): body | {"index": own}}, FORM)


def from_workbook(workspace: Workspace, path: Path) -> Bodies:
    """A workbook's rows, laid over what is stored: notes, exclusions and keys that it has no column for stay."""
    entries = book_portfolio(workspace, path).entries()
    if not (bodies := {(kind, name): written_form(definition) for kind, name, definition in entries}):
        raise InputError(f"{path}: defines nothing. Fill in the empty workbook, with a row for each farm.")
    return bodies


def unchanged_since(workspace: Workspace, kind: Kind, name: str, revision: int | None) -> Stored:
    current = stored(workspace, kind, name)
    if revision not in (None, current.revision):
        raise changed_meanwhile(f"This {kind}")
    return current


def _defined(workspace: Workspace) -> Defined:
    with workspace.reading() as connection:
        return Defined(connection)
