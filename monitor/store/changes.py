"""The record of who changed what, and when. A change is about one thing; a set holds the changes of one action."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any, Literal, TypeAlias

from sqlalchemy import ColumnElement, Connection, Table, func, insert, or_, select, true, union_all

from monitor.store.tables import change_sets, changes, facts

# What code must know of a change. One that only adds data has none, and an undo has that of what it reverses.
Action: TypeAlias = Literal["created", "defined", "removed", "renamed", "cut", "frozen", "rebased"]
Subjects: TypeAlias = Collection[tuple[str, str]]  # kinds and names
OF_DEFINITIONS: tuple[Action, ...] = ("created", "defined", "removed", "renamed")

_NEW_SET, _NEW = insert(change_sets).returning(change_sets.c.id), insert(changes).returning(changes.c.id)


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
    set_id: int
    undone: bool
    action: Action | None
    details: dict[str, Any]
    reverses: int | None  # in an undo, or the undo of an undo: the change that it all began with
    removed_by: int | None  # the change that removed its farm, station, index or fleet

    @property
    def subject(self) -> tuple[str, str]:
        return self.kind, self.name

    @property
    def origin(self) -> int:
        return self.reverses or self.id


@dataclass(frozen=True)
class StoredSet:
    id: int
    at: datetime
    who: str
    summary: str
    last_fact: int | None  # the newest fact before it; None for a change from before there were sets


@cache
def counts(table: Table) -> ColumnElement[bool]:
    """Holds for the rows that are neither undone nor removed. Every query of current data needs it."""
    own = changes.alias()
    gone = union_all(select(own.c.id).where(own.c.undone == true()), select(own.c.id).where(own.c.removed_by > 0))
    return table.c.change_id.not_in(gone)


def open_set(connection: Connection, author: Author, summary: str) -> int:
    last_fact = connection.scalar(select(func.max(facts.c.id))) or 0
    row = {"at": author.at, "who": author.who, "summary": summary, "last_fact": last_fact}
    return int(connection.execute(_NEW_SET, row).scalar_one())


def record(
    connection: Connection,
    author: Author,
    kind: str,
    name: str,
    summary: str,
    set_id: int | None = None,
    action: Action | None = None,
    details: Mapping[str, Any] | None = None,
) -> int:
    """Adds a change to a set, or as a set of its own. Results that depend on this kind and name are then stale."""
    row = {"at": author.at, "who": author.who, "kind": kind, "name": name, "summary": summary, "action": action}
    set_id = set_id or open_set(connection, author, f"{kind} {name}: {summary}")
    more = {"set_id": set_id, "details": json.dumps(details) if details else None}
    return int(connection.execute(_NEW, row | more).scalar_one())


def history(
    connection: Connection, kind: str | None = None, name: str | None = None, limit: int | None = None
) -> list[Change]:
    """Changes, newest first."""
    asked = ((changes.c.kind, kind), (changes.c.name, name))
    return find(connection, *(column == value for column, value in asked if value is not None), limit=limit)


def find(connection: Connection, *where: ColumnElement[bool], limit: int | None = None) -> list[Change]:
    """Newest first."""
    query = select(*(each for each in changes.c if each.name != "stands_at")).where(*where)
    rows = connection.execute(query.order_by(changes.c.id.desc()).limit(limit)).mappings()
    return [Change(**{**row, "details": json.loads(row["details"] or "{}")}) for row in rows]


def of_sets(connection: Connection, numbers: Collection[int], only: Subjects | None = None) -> list[Change]:
    """Oldest first."""
    span = changes.c.set_id.between(min(numbers, default=1), max(numbers, default=0))
    wanted = set(numbers)
    return [each for each in find(connection, span, _among(only))[::-1] if each.set_id in wanted]


def newest_sets(
    connection: Connection, kinds: Collection[str], only: Subjects | None, limit: int | None, offset: int
) -> tuple[list[StoredSet], int]:
    """Some of those that touched things of these kinds, and the count of them all."""
    wanted = change_sets.c.id.in_(select(changes.c.set_id).where(changes.c.kind.in_(kinds), _among(only)))
    query = select(change_sets).where(wanted).order_by(change_sets.c.id.desc()).limit(limit).offset(offset)
    total = connection.scalar(select(func.count()).select_from(change_sets).where(wanted))
    return [StoredSet(**row) for row in connection.execute(query).mappings()], total or 0


def subjects(connection: Connection, kinds: Collection[str]) -> list[tuple[str, str]]:
    """The kind and name of all that has a change."""
    query = select(changes.c.kind, changes.c.name).where(changes.c.kind.in_(kinds)).distinct()
    return [(kind, name) for kind, name in connection.execute(query)]


def last_reversal(connection: Connection, change: Change) -> int | None:
    """The set that last undid a change."""
    own = (changes.c.kind == change.kind, changes.c.name == change.name, changes.c.reverses == change.origin)
    number: int | None = connection.scalar(select(func.max(changes.c.set_id)).where(*own))
    return number


def with_ids(connection: Connection, ids: Collection[int]) -> list[Change]:
    """Oldest first."""
    return find(connection, changes.c.id.in_(list(ids)))[::-1]


def counted_before(others: Sequence[Change], change_id: int) -> set[int]:
    """Of all the changes of one thing, the ids of those whose rows counted just before a change."""
    found: set[int] = set()
    for each in others:
        if each.id < change_id and not (each.removed_by and each.removed_by < change_id):
            found ^= {each.origin}
    return found


def standing(connection: Connection, action: Action, kind: str | None = None, name: str | None = None) -> list[Change]:
    """The changes with an action that still hold, newest first."""
    where = [changes.c.action == action, changes.c.reverses.is_(None)]
    where += [column == value for column, value in ((changes.c.kind, kind), (changes.c.name, name)) if value]
    return [each for each in find(connection, *where) if not each.undone and each.removed_by is None]


def load_set(connection: Connection, number: int) -> StoredSet | None:
    row = connection.execute(select(change_sets).where(change_sets.c.id == number)).mappings().first()
    return None if row is None else StoredSet(**row)


def _among(only: Subjects | None) -> ColumnElement[bool]:
    return (
        true() if only is None else or_(*((changes.c.kind == kind) & (changes.c.name == name) for kind, name in only))
    )
