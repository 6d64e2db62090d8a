"""The files and service replies that data came from."""

import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, bindparam, insert, select

from monitor.store.changes import counts
from monitor.store.tables import changes, sources

_IMPORTS = (
    select(sources, changes.c.who, changes.c.at)
    .join(changes)
    .where(sources.c.kind == bindparam("kind"), sources.c.name == bindparam("name"), counts(sources))
    .order_by(sources.c.id)
)


@dataclass(frozen=True)
class Source:
    place: str  # a path, or the name of an upload or a service
    sha256: str
    options: str  # with which it was read
    details: dict[str, Any]  # what the reader found besides the series


@dataclass(frozen=True)
class Import:
    source: Source
    who: str
    at: datetime
    change_id: int


def add(connection: Connection, kind: str, name: str, source: Source, change_id: int) -> None:
    row = {"place": source.place, "sha256": source.sha256, "options": source.options}
    details = json.dumps(source.details)
    connection.execute(insert(sources), {**row, "kind": kind, "name": name, "details": details, "change_id": change_id})


def latest(connection: Connection, kind: str, name: str) -> dict[str, Import]:
    """The last import from each place, oldest first."""
    found: dict[str, Import] = {}
    for row in connection.execute(_IMPORTS, {"kind": kind, "name": name}):
        found.pop(row.place, None)
        source = Source(row.place, row.sha256, row.options, json.loads(row.details))
        found[row.place] = Import(source, row.who, row.at, row.change_id)
    return found


def places(connection: Connection, change_id: int) -> list[str]:
    """Where a change's data came from."""
    return list(connection.scalars(select(sources.c.place).where(sources.c.change_id == change_id)))


def undone(connection: Connection, kind: str, name: str) -> set[tuple[str, str, str]]:
    """The place, digest and options of each import that was taken back."""
    query = select(sources.c.place, sources.c.sha256, sources.c.options).join(changes)
    own = (sources.c.kind == kind, sources.c.name == name, changes.c.undone, changes.c.removed_by.is_(None))
    return {(place, sha256, options) for place, sha256, options in connection.execute(query.where(*own))}
