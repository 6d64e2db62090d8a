"""Frozen versions of indices."""

import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, func, insert, select

from monitor.store.changes import counts
from monitor.store.checksums import require_sound
from monitor.store.tables import changes, index_versions


@dataclass(frozen=True)
class Version:
    number: int
    fingerprint: str  # of the definitions that it was made from
    definition: dict[str, Any]
    basis: dict[str, Any]  # all that was derived from the reference years
    who: str
    at: datetime


def latest_number(connection: Connection, name: str) -> int:
    """0 if the index has never been frozen. The number of a version that was undone is not used again."""
    return connection.scalar(select(func.max(index_versions.c.version)).where(index_versions.c.name == name)) or 0


def load(
    connection: Connection, name: str, number: int | None = None, before: int | None = None, after: int | None = None
) -> Version | None:
    """A version by its number; else the latest, the latest before a change, or the first after a number."""
    query = select(index_versions, changes.c.who, changes.c.at).join(changes).where(index_versions.c.name == name)
    query = query.where(counts(index_versions))
    if number is not None:
        query = query.where(index_versions.c.version == number)
    if before is not None:
        query = query.where(changes.c.id < before)
    if after is not None:
        query = query.where(index_versions.c.version > after).order_by(index_versions.c.version)
    row = connection.execute(query.order_by(index_versions.c.version.desc()).limit(1)).first()
    if row is None:
        return None
    require_sound(row.crc32, f"a version of index {name}", row.basis)
    return Version(row.version, row.fingerprint, json.loads(row.definition), json.loads(row.basis), row.who, row.at)


def frozen(connection: Connection, name: str) -> list[tuple[int, int]]:
    """For each version, oldest first: the change that stored it, and its last reference year."""
    query = select(index_versions.c.change_id, index_versions.c.basis).order_by(index_versions.c.version)
    rows = connection.execute(query.where(index_versions.c.name == name, counts(index_versions)))
    return [(change_id, int(max(json.loads(basis)["history"])[:4])) for change_id, basis in rows]


def add(
    connection: Connection, name: str, fingerprint: str, definition: dict[str, Any], basis: Any, change_id: int
) -> None:
    """Stores the next version."""
    row = {"name": name, "fingerprint": fingerprint, "definition": json.dumps(definition), "basis": json.dumps(basis)}
    number = latest_number(connection, name) + 1
    connection.execute(insert(index_versions), {**row, "version": number, "change_id": change_id})
