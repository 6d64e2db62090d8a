"""What was frozen or pinned on the strength of a change, and so must go when that is undone."""

from collections.abc import Iterator, Sequence
from typing import Any

from sqlalchemy import Connection

from monitor.portfolio.index import NOT_METHOD
from monitor.store import blobs, changes, definitions, facts, versions
from monitor.store.changes import Change
from monitor.store.reversing import Chain
from monitor.workflows.changes.links import Thing, Users, resting_on

_PINNED_KEYS = ("index", "expected", "changes", "turbines", "latitude", "longitude")
_ALWAYS = 0


def versions_made_from(connection: Connection, users: Users, undone: Sequence[Chain]) -> list[Change]:
    """The changes that froze a version after these, with their definitions or their data in its reference years."""
    found = set()
    for chain in undone:
        if chain[0].kind == "farm" or (year := _first_year(connection, chain[0])) is None:
            continue
        since = chain[0].id if len(chain) % 2 else chain[-1].id
        for kind, name in resting_on(users, [chain[0].subject]):
            for change_id, last_year in versions.frozen(connection, name) if kind == "index" else ():
                if change_id > since and year <= last_year:
                    found.add(change_id)
    return changes.with_ids(connection, found)


def pins_made_from(connection: Connection, users: Users, undone: Sequence[Chain]) -> Iterator[int]:
    """The ids of the pins and modelled expectations that were noted after these changes and could depend on them."""
    for chain in undone:
        stored = changes.load_set(connection, chain[-1].set_id)
        assert stored is not None
        for farm in _farms_moved(connection, users, chain[0]):
            for fact in facts.of_thing(connection, "farm", farm):
                later = fact.at >= stored.at if stored.last_fact is None else fact.id > stored.last_fact
                if later and fact.kind in ("pin", "expectation"):
                    yield fact.id


def _farms_moved(connection: Connection, users: Users, change: Change) -> list[str]:
    if change.kind == "farm":
        before, after = definitions.around(connection, change) if change.action == "defined" else ({}, {})
        return [change.name] if _pinned_part(before) != _pinned_part(after) else []
    if (year := _first_year(connection, change)) is None:
        return []
    reached = resting_on(users, [change.subject])
    beyond: set[Thing] = set()  # farms whose index is frozen on years before these data
    for kind, name in reached:
        if kind == "index" and (frozen := versions.frozen(connection, name)) and all(year > last for _, last in frozen):
            beyond.update(users.get((kind, name), ()))
    return [name for kind, name in reached if kind == "farm" and (kind, name) not in beyond]


def _pinned_part(farm: dict[str, Any]) -> list[Any]:
    return [farm.get("guarantee", {}).get("start"), *map(farm.get, _PINNED_KEYS)]


def _first_year(connection: Connection, change: Change) -> int | None:
    """The first year whose index a change of a station, fleet or index could move; None if it moves none."""
    if change.action in ("renamed", "removed"):
        return None
    if change.action == "defined":
        before, after = definitions.around(connection, change)
        keys = {key for key in before | after if before.get(key) != after.get(key)}
        return _ALWAYS if keys - (NOT_METHOD - {"exclude"}) else None
    if change.action in ("created", "frozen", "rebased"):
        return _ALWAYS
    years = []
    for kind, _, part, step in blobs.steps_of(connection, change.id):
        if kind == "fleet":
            years += [int(column[1:5]) for column in step if column[0] == "?"]
        else:
            years.append(1970 + int(step["key"].min()) // 12 if kind == "published" else part)
    return min(years or blobs.parts_of(connection, change.id), default=None)
