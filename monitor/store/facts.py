"""What was worked out or remembered once, and cannot be rebuilt from the other tables."""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal, TypeAlias

from sqlalchemy import Connection, delete, insert, or_, select, true, update

from monitor.store.changes import counts
from monitor.store.tables import changes, facts

FactKind: TypeAlias = Literal[
    "expectation",  # a model's figure for a farm's period
    "pin",  # what a farm's guarantee is held to
    "terrain",  # a survey of maps
    "read-options",
    "meter",  # the metering point that a farm with figures of both, and no `meter`, is judged on
    "currency",  # of the prices and costs that a farm was given
    "first-owed",  # the month with which a series of reports starts, and the earlier ones that were late
    "judged",  # the figures by which revised data were found to need no correction
    "fetched",  # a station's ledger
    "clock",  # the time of the last run before the clock came into doubt, or None
]
OPTIONS_APART = ("scada", "events", "money")  # a farm's files that are not read by its production's options
_ONLY_LATEST = ("judged", "fetched", "clock")  # they change daily, and an older state tells nothing
_OF_REPORTS = ("first-owed", "judged")
_UNDONE = select(changes.c.id).where(changes.c.undone == true())
COUNTS = (facts.c.change_id.is_(None) | counts(facts)) & (
    facts.c.dropped_by.is_(None) | facts.c.dropped_by.in_(_UNDONE)
)


@dataclass(frozen=True)
class Fact:
    id: int
    kind: FactKind
    name: str
    body: Any
    at: datetime


def latest(connection: Connection, kind: FactKind, name: str) -> Fact | None:
    return next(iter(history(connection, kind, name, 1)), None)


def history(
    connection: Connection, kind: FactKind | None = None, name: str | None = None, limit: int | None = None
) -> list[Fact]:
    """The revisions of one fact or of all, newest first."""
    query = select(facts).where(COUNTS).order_by(facts.c.id.desc()).limit(limit)
    rows = connection.execute(query.where(facts.c.kind == kind, facts.c.name == name) if kind else query)
    return [Fact(row.id, row.kind, row.name, json.loads(row.body), row.at) for row in rows]


def add(
    connection: Connection, kind: FactKind, name: str, body: Any, at: datetime, change_id: int | None = None
) -> None:
    """Stores plain values as the next revision. With a change, it is undone when that is."""
    row = {"kind": kind, "name": name, "body": json.dumps(body), "at": at, "change_id": change_id}
    number = connection.execute(insert(facts).returning(facts.c.id), row).scalar_one()
    if kind in _ONLY_LATEST:
        connection.execute(delete(facts).where(facts.c.kind == kind, facts.c.name == name, facts.c.id < number))


def of_thing(connection: Connection, kind: str, name: str, every: bool = False) -> list[Fact]:
    """All the revisions about a farm, station, index or fleet; with `every`, also those that do not count."""
    wanted = [(facts.c.kind == "read-options") & (facts.c.name == f"{kind} {name}")]
    if kind == "station":
        wanted.append((facts.c.kind == "fetched") & (facts.c.name == name))
    if kind == "farm":
        wanted += [
            facts.c.kind.in_(_OF_REPORTS) & (facts.c.name == f"farm-report {name}"),
            (facts.c.kind == "expectation") & facts.c.name.startswith(f"{name} ", autoescape=True),
            (facts.c.kind == "read-options") & facts.c.name.in_([f"{each} {name}" for each in OPTIONS_APART]),
            facts.c.kind.not_in((*_OF_REPORTS, "read-options", "fetched", "terrain")) & (facts.c.name == name),
        ]
    rows = connection.execute(select(facts).where(or_(*wanted), true() if every else COUNTS))
    period = re.compile(re.escape(name) + r" (\d{4}-\d\d)?")
    own = (row for row in rows if row.kind != "expectation" or period.fullmatch(row.name))
    return [Fact(row.id, row.kind, row.name, json.loads(row.body), row.at) for row in own]


def drop(connection: Connection, ids: Iterable[int], change_id: int) -> None:
    """The revisions do not count for as long as the change stands."""
    for number in ids:
        connection.execute(update(facts).where(facts.c.id == number), {"dropped_by": change_id})
