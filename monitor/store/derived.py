"""JSON documents that were worked out or remembered, one per kind and name."""

import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from pydantic_core import PydanticSerializationError, to_json
from sqlalchemy import Connection, delete, insert, select

from monitor.plain import to_plain
from monitor.store.tables import derived


@dataclass(frozen=True)
class Derived:
    fingerprint: str
    body: Any
    at: datetime


def load(connection: Connection, kind: str, name: str, fingerprint: str | None = None) -> Derived | None:
    """The document, if there is one and it has the fingerprint (where one is given)."""
    query = select(derived).where(derived.c.kind == kind, derived.c.name == name)
    if fingerprint is not None:
        query = query.where(derived.c.fingerprint == fingerprint)
    row = connection.execute(query).first()
    return None if row is None else Derived(row.fingerprint, json.loads(row.body), row.at)


def load_all(connection: Connection, kind: str) -> dict[str, Derived]:
    """Every document of a kind, by name."""
    rows = connection.execute(select(derived).where(derived.c.kind == kind))
    return {row.name: Derived(row.fingerprint, json.loads(row.body), row.at) for row in rows}


def save(connection: Connection, kind: str, name: str, document: Derived) -> None:
    """Stores the document in place of the one before. Its body may be a result, which comes back as plain values."""
    connection.execute(delete(derived).where(derived.c.kind == kind, derived.c.name == name))
    row = {"fingerprint": document.fingerprint, "body": _as_json(document.body), "at": document.at}
    connection.execute(insert(derived), {**row, "kind": kind, "name": name})


def fingerprints(connection: Connection, kind: str) -> dict[str, str]:
    """The fingerprint of every document of a kind, by name."""
    rows = connection.execute(select(derived.c.name, derived.c.fingerprint).where(derived.c.kind == kind))
    return {row.name: row.fingerprint for row in rows}


def _as_json(body: Any) -> str:
    try:
        return to_json(body, inf_nan_mode="null", fallback=to_plain).decode()
    except PydanticSerializationError:  # the slower way also takes the name of an ill-encoded file
        return json.dumps(to_plain(body))
