"""Whether a portfolio file would undo an edit that was made on a page."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from monitor.store.definitions import Revision
from monitor.workflows.workspace.provenance import fingerprint

STAMPS = re.compile(r"^# as stored: ([0-9a-f]{12})\b", re.MULTILINE)


def stamp_of(kind: str, name: str, body: Mapping[str, Any]) -> str:
    return fingerprint(kind, name, body)[:12]


def stamp_line(kind: str, name: str, body: Mapping[str, Any]) -> str:
    """The comment above an exported definition, which shows that whoever edits the file has seen this state."""
    return f"# as stored: {stamp_of(kind, name, body)}\n"


def undone_keys(history: Sequence[Revision], body: Mapping[str, Any]) -> list[str]:
    """The keys that pages have set since the last file, and to which this one gives another value, or none."""
    from_file = [each for each in history if each.origin == "file"]
    base = _flat((from_file[-1] if from_file else history[0]).body)
    current, given = _flat(history[-1].body), _flat(body)
    edited = {key for key in base | current if base.get(key) != current.get(key)}
    if not from_file:  # a page gave all of it, so the file may change a key, but not lose one
        edited |= current.keys() - given.keys()
    return sorted({key[0] for key in edited if given.get(key) != current.get(key)})


def _flat(table: Mapping[str, Any], above: tuple[str, ...] = ()) -> dict[tuple[str, ...], Any]:
    flat: dict[tuple[str, ...], Any] = {}
    for key, value in table.items():
        flat |= _flat(value, (*above, key)) if isinstance(value, dict) else {(*above, key): value}
    return flat
