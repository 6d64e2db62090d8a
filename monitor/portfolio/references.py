"""The names of other definitions inside a definition's table."""

from collections.abc import Callable, Mapping
from typing import Any

from monitor.portfolio.portfolio import Kind

NAMING: Mapping[str, Kind] = {
    "station": "station", "stations": "station", "fleet": "fleet", "index": "index", "tie_to": "index",
}  # fmt: skip
USERS_WORDS = ("read", "groups", "notes")  # the keys in these tables are not ours, or name things in a file


def with_names(table: Any, name_of: Callable[[Kind, str], str]) -> Any:
    """The table, with each name that it refers to replaced."""
    if isinstance(table, list):
        return [with_names(each, name_of) for each in table]
    if not isinstance(table, dict):
        return table
    found: dict[str, Any] = {}
    for key, value in table.items():
        if key in NAMING and isinstance(value, str):
            found[key] = name_of(NAMING[key], value)
        elif key in NAMING and isinstance(value, list):
            found[key] = [name_of(NAMING[key], each) for each in value]
        else:
            found[key] = value if key in USERS_WORDS else with_names(value, name_of)
    return found


def names_in(table: Mapping[str, Any]) -> set[tuple[Kind, str]]:
    """All that the table refers to."""
    found = set()

    def seen(kind: Kind, name: str) -> str:
        found.add((kind, name))
        return name

    with_names(table, seen)
    return found
