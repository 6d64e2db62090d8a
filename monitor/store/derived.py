"""The cache: results as JSON, one per kind and name, each with a fingerprint of what it read."""

import json
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from pydantic_core import PydanticSerializationError, to_json
from sqlalchemy import Connection, bindparam, delete, insert, null, select

from monitor.plain import to_plain, with_packed_warnings
from monitor.store.tables import derived

_ONE = (derived.c.kind == bindparam("kind")) & (derived.c.name == bindparam("name"))
_LOAD, _DELETE = select(derived.c.fingerprint, derived.c.body).where(_ONE), delete(derived).where(_ONE)


def load(connection: Connection, kind: str, name: str) -> tuple[str, str] | None:
    """A result's fingerprint and its JSON."""
    row = connection.execute(_LOAD, {"kind": kind, "name": name}).first()
    return None if row is None else (row.fingerprint, row.body)


def load_all(connection: Connection, kind: str, with_results: bool) -> dict[str, tuple[str, str]]:
    """The same for every result of a kind, by name."""
    query = select(derived.c.name, derived.c.fingerprint, derived.c.body if with_results else null())
    return {name: (mark, body or "") for name, mark, body in connection.execute(query.where(derived.c.kind == kind))}


def save(connection: Connection, rows: Mapping[tuple[str, str], tuple[str, str]], at: datetime) -> None:
    """Stores fingerprints and JSON by kind and name, in place of those before."""
    connection.execute(_DELETE, [{"kind": kind, "name": name} for kind, name in rows])
    values = [
        {"kind": k, "name": n, "fingerprint": mark, "body": body, "at": at} for (k, n), (mark, body) in rows.items()
    ]
    connection.execute(insert(derived), values)


def as_json(result: Any) -> str:
    """What `from_plain` turns back into the result."""
    result = with_packed_warnings(result)
    try:
        return to_json(result, inf_nan_mode="null", fallback=to_plain).decode()
    except PydanticSerializationError:  # the slower way also takes the name of an ill-encoded file
        return json.dumps(to_plain(result))
