"""A workbook's rows as definitions: laid over those that are stored, so that an empty cell changes nothing."""

import re
from collections.abc import Mapping
from pathlib import Path

from sqlalchemy import Connection

from monitor.errors import InputError
from monitor.portfolio.base import with_paths_from
from monitor.portfolio.portfolio import MODELS, SECTIONS, Kind, Portfolio
from monitor.store import changes, definitions
from monitor.workflows.intake.own_wind import Bodies, Body, Defined, following, index_keys, own_wind, portfolio_of
from monitor.workflows.workspace.workspace import Workspace


def book_portfolio(workspace: Workspace, path: Path, as_source: bool = False) -> Portfolio:
    """With `as_source`, what this workbook alone has defined is replaced whole, as by a portfolio file."""
    from monitor.readers.portfolio_book import read_book  # slow to import, and a run needs none

    sheets = read_book(path)
    with workspace.reading() as connection:
        defined = Defined(connection)
        its_own = _defined_only_by(connection, path.name) if as_source else set()
    shown = _by_shown_name(defined)
    rows: Bodies = {}
    for kind, section in SECTIONS.items():
        for written, row in sheets.get(section, {}).items():
            name = _meant(defined, shown, kind, written, path)
            if (kind, name) in rows:
                raise InputError(f'{path}: has two rows for the {kind} "{name}". Keep one.')
            rows[kind, name] = row
    bodies: Bodies = {}
    for key, row in rows.items():
        if key[0] == "farm" and "index" in row and ("index", row["index"]) not in rows:
            row["index"] = _meant(defined, shown, "index", row["index"], path)
        bodies[key] = _overlaid({} if key in its_own else defined.bodies.get(key, {}), row, f"{path}, {key[1]}")
    for (kind, name), body in list(bodies.items()):
        if kind == "farm":
            bodies = _wind_of(name, body, bodies, defined, path) | bodies
    return with_paths_from(portfolio_of(bodies, str(path)), str(path.resolve().parent))


def _wind_of(name: str, body: Body, rows: Bodies, defined: Defined, path: Path) -> Bodies:
    """Gives the farm an index if its row names none, and returns the definitions that go with it."""
    before = defined.bodies.get(("farm", name))
    is_named = "index" in body
    body.setdefault("index", before["index"] if before and ("index", name) not in rows else name)
    farm = portfolio_of({("farm", name): body}, str(path)).farms[name]
    if before:
        return following(defined, name, farm)
    if is_named or ("index", name) in rows:
        return {}
    body["index"] = own = name if ("station", name) in rows else defined.free_name(name)
    if ("station", name) in rows:
        return {("index", own): {"stations": [own], **index_keys(farm)}}
    if farm.latitude is None or farm.longitude is None:
        raise InputError(f'{path}: "{name}" has no index and no place. Fill in Index, or Latitude and Longitude.')
    return own_wind(own, farm, "nasa-power")


def _by_shown_name(defined: Defined) -> dict[tuple[Kind, str], set[str]]:
    found: dict[tuple[Kind, str], set[str]] = {}
    for (kind, name), body in defined.bodies.items():
        for spelling in filter(None, (name, body.get("title"))):
            found.setdefault((kind, _loosely(spelling)), set()).add(name)
    return found


def _meant(defined: Defined, shown: Mapping[tuple[Kind, str], set[str]], kind: Kind, written: str, path: Path) -> str:
    """The stored name for the one that pages show, whatever its case."""
    if (kind, written) in defined.bodies:
        return written
    names = sorted(shown.get((kind, _loosely(written)), {written}))
    if len(names) > 1:
        raise InputError(f'{path}: "{written}" fits more than one {kind}. Write one of: {", ".join(names)}.')
    return names[0]


def _loosely(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", name).casefold()


def _overlaid(before: Body, given: Body, where: str) -> Body:
    merged = dict(before)
    for key, value in given.items():
        old = before.get(key)
        if key == "turbines" and old and len(value) == 1:
            if len(old) > 1:
                raise InputError(
                    f"{where}: has turbines of {len(old)} kinds, and a row holds one. Leave its turbine cells empty."
                )
            value = [old[0] | value[0]]
        elif key == "expected" and old:
            value = {name: each for name, each in old.items() if name == "reference"} | value  # in place of a model
        elif isinstance(value, dict) and isinstance(old, dict):
            value = _overlaid(old, value, where)
        merged[key] = value
    return merged


def _defined_only_by(connection: Connection, file: str) -> set[tuple[Kind, str]]:
    """What a file of this name created, and no other file has changed."""
    summaries = {each.id: each.summary for each in changes.find(connection) if each.kind in MODELS}
    found = set()
    for kind in MODELS:
        for name in definitions.names(connection, kind):
            history = definitions.revisions(connection, kind, name)
            # The record of a definition from a file ends with the file's name in brackets, in every release.
            from_files = [summaries[each.change_id] for each in history if each.origin == "file"]
            if history[0].origin == "file" and all(each.endswith(f"({file})") for each in from_files):
                found.add((kind, name))
    return found
