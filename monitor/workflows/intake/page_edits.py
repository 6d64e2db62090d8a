"""Definitions changed from a page, which may never make the server read a file of the sender's choice."""

import re
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeAlias

from monitor.errors import InputError
from monitor.physics.power_curve import specific_power_w_m2
from monitor.portfolio.base import paths_in, validated
from monitor.portfolio.farm import Farm
from monitor.portfolio.portfolio import MODELS, SECTIONS, Kind, Portfolio
from monitor.readers.portfolio_book import read_portfolio
from monitor.store import definitions
from monitor.workflows.changes.apply import Applied, ApplyResult, DefinitionsEdit, plan_definitions
from monitor.workflows.changes.change_set import ChangeSet
from monitor.workflows.intake.defining import applied
from monitor.workflows.intake.submitting import Receipt, submit
from monitor.workflows.runs.requests import request_run
from monitor.workflows.workspace.workspace import Workspace

Body: TypeAlias = dict[str, Any]  # a definition as the table that a user would write
Bodies: TypeAlias = Mapping[tuple[Kind, str], Body]
Wind: TypeAlias = Literal["nasa-power", "open-meteo", "files", "published", "existing"]

FORM = "The form"
_GENERIC_W_M2 = (100, 1000)
editing = threading.RLock()  # from reading a definition to storing it


@dataclass(frozen=True)
class Stored:
    body: Body
    revision: int


def stored(workspace: Workspace, kind: Kind, name: str) -> Stored:
    """The current definition and the number of its revision, which is 0 if there is none."""
    with workspace.reading() as connection:
        history = definitions.revisions(connection, kind, name)
    return Stored(history[-1].body if history else {}, len(history))


def edit(
    workspace: Workspace, kind: Kind, name: str, change: Callable[[Body], Body], revision: int | None = None
) -> Applied:
    """Changes one definition. With `revision`, only if nobody has changed it since the form was drawn."""
    with editing:
        current = stored(workspace, kind, name)
        if revision not in (None, current.revision):
            raise InputError(
                f"This {kind} was changed while the form was open. Open the page again, and redo your edit."
            )
        return store(workspace, {(kind, name): change(current.body)}, FORM)[0]


def store(workspace: Workspace, bodies: Bodies, where: str) -> tuple[Applied, ...]:
    """Stores all or none."""
    with editing:
        return applied(submitted(workspace, planned(workspace, bodies, where))).definitions


def planned(workspace: Workspace, bodies: Bodies, where: str) -> ChangeSet:
    return plan_definitions(checked(workspace, bodies, where), where, "page")


def submitted(workspace: Workspace, changes: ChangeSet, ask: bool = False) -> Receipt:
    """Stores what a page has planned. A station with a weather service is fetched by the run that this asks for."""
    receipt = submit(workspace, changes, ask=ask)
    for edit, outcome in zip(changes.edits, receipt.outcomes, strict=True):
        if isinstance(edit, DefinitionsEdit) and isinstance(outcome, ApplyResult):
            stations = [each for each in outcome.definitions if each.kind == "station" and each.action != "unchanged"]
            if any(edit.portfolio.stations[each.name].source for each in stations):
                request_run(workspace)
    return receipt


def checked(workspace: Workspace, bodies: Bodies, where: str) -> Portfolio:
    """The definitions, validated, and naming exactly the files that they named before."""
    tables: dict[str, dict[str, Body]] = {}
    for (kind, name), body in bodies.items():
        tables.setdefault(SECTIONS[kind], {})[name] = body
    portfolio = validated(Portfolio, tables, where)
    for kind, name, definition in portfolio.entries():
        before = stored(workspace, kind, name)
        if paths_in(definition) != (paths_in(validated(MODELS[kind], before.body, name)) if before.revision else []):
            raise InputError(
                f"{where}, {kind} {name}: this would change which files on the server are read, and a page may not "
                "do that. Leave files out and upload them, or use: windmon apply FILE"
            )
    return portfolio


def add_farm(workspace: Workspace, body: Body, wind: Wind, wind_height_m: float | None = None) -> str:
    """Adds a farm, and returns the name made from its title. Unless `existing`, it gets an index of its own."""
    name = re.sub(r"\W+", "-", body.get("title", "").lower()).strip("-")[:100] or "farm"
    farm = validated(Farm, {"index": name, **body}, FORM)
    bodies: dict[tuple[Kind, str], Body] = {("farm", name): {**body, "index": farm.index}}
    if wind != "existing":
        bodies["index", name] = {"method": "published"} if wind == "published" else _wind_index(name, farm)
        bodies["index", name] |= {"title": farm.title, "timezone": farm.timezone}
    if wind == "files":
        bodies["station", name] = {"latitude": farm.latitude, "longitude": farm.longitude, "height_m": wind_height_m}
    elif wind not in ("existing", "published"):
        if farm.latitude is None or farm.longitude is None:
            raise InputError("A weather service needs the farm's place. Fill in the latitude and the longitude.")
        bodies["station", name] = {"latitude": farm.latitude, "longitude": farm.longitude, "source": wind}
    with editing:
        for kind, _ in bodies:
            if stored(workspace, kind, name).revision:
                raise InputError(f'The name "{name}" belongs to another {kind} already. Choose another name.')
        store(workspace, bodies, FORM)
    return name


def from_workbook(workspace: Workspace, path: Path) -> Bodies:
    """A workbook's rows, laid over what is stored: notes, exclusions and keys that it has no column for stay."""
    bodies = {}
    for kind, name, definition in read_portfolio(path).entries():
        given = definition.model_dump(mode="json", exclude_unset=True, by_alias=True)
        bodies[kind, name] = _overlaid(stored(workspace, kind, name).body, given)
    if not bodies:
        raise InputError(f"{path}: defines nothing. Fill in the empty workbook, with a row for each farm.")
    return bodies


def _overlaid(before: Body, given: Body) -> Body:
    merged = dict(before)
    for key, value in given.items():
        both_tables = isinstance(value, dict) and isinstance(before.get(key), dict)
        merged[key] = _overlaid(before[key], value) if both_tables else value
    return merged


def _wind_index(station: str, farm: Farm) -> Body:
    """With a generic turbine like the farm's own."""
    index: Body = {"stations": [station]}
    for group in farm.turbines[:1]:
        if group.hub_height_m:
            index["hub_height_m"] = min(max(group.hub_height_m, 10), 300)
        if group.rated_kw and group.rotor_m:
            least, most = _GENERIC_W_M2
            index["specific_power_w_m2"] = min(max(specific_power_w_m2(group.rated_kw, group.rotor_m), least), most)
    return index
