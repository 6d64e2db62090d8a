"""The record of who changed what, and when."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection, bindparam, func, insert, select

from monitor.store.tables import changes

_LATEST = select(func.max(changes.c.id)).where(changes.c.kind == bindparam("kind"), changes.c.name == bindparam("name"))


@dataclass(frozen=True)
class Author:
    who: str
    at: datetime


@dataclass(frozen=True)
class Change:
    id: int
    at: datetime
    who: str
    kind: str
    name: str
    summary: str


def record(connection: Connection, author: Author, kind: str, name: str, summary: str) -> int:
    """Adds a change and returns its id. Results that depend on this kind and name are then out of date."""
    row = {"at": author.at, "who": author.who, "kind": kind, "name": name, "summary": summary}
    return int(connection.execute(insert(changes).returning(changes.c.id), row).scalar_one())


def latest_ids(connection: Connection, subjects: Iterable[tuple[str, str]]) -> list[int | None]:
    """The id of the last change to each (kind, name)."""
    return [connection.scalar(_LATEST, {"kind": kind, "name": name}) for kind, name in subjects]


def all_latest_ids(connection: Connection) -> dict[tuple[str, str], int]:
    """The id of the last change to everything, by (kind, name)."""
    query = select(changes.c.kind, changes.c.name, func.max(changes.c.id)).group_by(changes.c.kind, changes.c.name)
    return {(kind, name): last for kind, name, last in connection.execute(query)}


def generation(connection: Connection) -> int:
    """A number that rises with every change."""
    return connection.scalar(select(func.max(changes.c.id))) or 0


def history(
    connection: Connection, kind: str | None = None, name: str | None = None, limit: int | None = None
) -> list[Change]:
    """Changes, newest first."""
    query = select(changes).order_by(changes.c.id.desc()).limit(limit)
    if kind is not None:
        query = query.where(changes.c.kind == kind)
    if name is not None:
        query = query.where(changes.c.name == name)
    return [Change(**row) for row in connection.execute(query).mappings()]
