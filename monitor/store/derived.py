"""The cache: results as JSON, one per kind and name, each with a fingerprint of what it read."""

import json
from collections.abc import Collection, Mapping
from datetime import datetime
from typing import Any

from pydantic_core import PydanticSerializationError, from_json, to_json
from sqlalchemy import Connection, bindparam, delete, insert, null, select

from monitor.plain import to_plain, with_packed_warnings
from monitor.store.checksums import checksum
from monitor.store.tables import derived

_OF_KIND = derived.c.kind == bindparam("kind")
_LOAD = select(derived.c.name, derived.c.fingerprint, derived.c.body, derived.c.crc32).where(_OF_KIND)
_ONE = derived.c.name == bindparam("name")
_LOAD_ONE, _LOAD_SOME = _LOAD.where(_ONE), _LOAD.where(derived.c.name.in_(bindparam("names", expanding=True)))
_DELETE = delete(derived).where(_OF_KIND, _ONE)


def load(connection: Connection, kind: str, names: Collection[str]) -> dict[str, tuple[str, str]]:
    """Results' fingerprints and JSON, by name. A damaged one counts as absent."""
    query, asked = (_LOAD_ONE, {"name": min(names)}) if len(names) == 1 else (_LOAD_SOME, {"names": list(names)})
    rows = connection.execute(query, {"kind": kind, **asked})
    return {name: (mark, body) for name, mark, body, crc32 in rows if crc32 == checksum(body)}


def load_all(connection: Connection, kind: str, with_results: bool) -> dict[str, tuple[str, str]]:
    """The same for every result of a kind, by name."""
    query = select(derived.c.name, derived.c.fingerprint, derived.c.body if with_results else null(), derived.c.crc32)
    rows = connection.execute(query.where(derived.c.kind == kind))
    return {name: (mark, body or "") for name, mark, body, crc32 in rows if body is None or crc32 == checksum(body)}


def save(connection: Connection, rows: Mapping[tuple[str, str], tuple[str, str]], at: datetime) -> None:
    """Stores fingerprints and JSON by kind and name, in place of those before."""
    connection.execute(_DELETE, [{"kind": kind, "name": name} for kind, name in rows])
    values = [
        {"kind": k, "name": n, "fingerprint": mark, "body": body, "at": at} for (k, n), (mark, body) in rows.items()
    ]
    connection.execute(insert(derived), values)


def parsed(body: str) -> Any:
    try:
        return from_json(body)
    except ValueError:  # as in as_json
        return json.loads(body)


def as_json(result: Any) -> str:
    """What `from_plain` turns back into the result."""
    result = with_packed_warnings(result)
    try:
        return to_json(result, inf_nan_mode="null", fallback=to_plain).decode()
    except PydanticSerializationError:  # the slower way also takes the name of an ill-encoded file
        return json.dumps(to_plain(result))
