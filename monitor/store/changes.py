"""The record of who changed what, and when."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection, insert, select

from monitor.store.tables import changes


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
