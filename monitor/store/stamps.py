"""Where each thing in the database stands, without loading it. A stamp comes from its newest row.

That of a farm, station, index or fleet starts with the number of the newest change set that counts for it.
"""

from collections.abc import Collection
from functools import cache
from typing import Any

from sqlalchemy import (
    ColumnElement,
    CompoundSelect,
    Connection,
    Select,
    Table,
    Text,
    bindparam,
    cast,
    func,
    select,
    union_all,
)

from monitor.portfolio.portfolio import MODELS
from monitor.store.changes import OF_DEFINITIONS
from monitor.store.facts import COUNTS
from monitor.store.issued import SETTLEMENT
from monitor.store.tables import changes, facts, issued

_NEWEST = select(changes.c.id, cast(changes.c.at, Text)).order_by(changes.c.id.desc()).limit(1)
_LAST_OF_KIND = select(func.max(changes.c.id)).where(changes.c.action.in_(OF_DEFINITIONS)).group_by(changes.c.kind)
_DEFINED = select(changes.c.kind, changes.c.id, changes.c.at).where(changes.c.id.in_(_LAST_OF_KIND))


def by_subject(connection: Connection, names: Collection[str] | None = None) -> dict[tuple[str, str], str]:
    """Of farms, indices, stations, fleets, facts and settlements by kind and name: all, or those with these names."""
    rows = connection.execute(_query(names is not None), {} if names is None else {"names": list(names)})
    return {(kind, name): f"{state} {number} {at}" for kind, name, state, number, at in rows}


def of_last_change(connection: Connection) -> str:
    """Of the last change to anything."""
    return str(connection.execute(_NEWEST).first())


def of_definitions(connection: Connection) -> dict[str, str]:
    """Of all the definitions of each kind."""
    return {kind: f"{number} {at}" for kind, number, at in connection.execute(_DEFINED)}


@cache
def _query(named: bool) -> CompoundSelect[str, str, int, int, str]:
    names: Any = bindparam("names", expanding=True)

    def newest(table: Table, *where: ColumnElement[bool]) -> Select[str, str, int, int, str]:
        last = select(func.max(table.c.id)).where(*where).group_by(table.c.kind, table.c.name)
        last = last.where(table.c.name.in_(names)) if named else last
        state = func.coalesce(changes.c.stands_at, changes.c.set_id) if table is changes else table.c.id
        return select(table.c.kind, table.c.name, state, table.c.id, cast(table.c.at, Text)).where(table.c.id.in_(last))

    return union_all(
        newest(changes, changes.c.kind.in_(MODELS)), newest(facts, COUNTS), newest(issued, issued.c.kind == SETTLEMENT)
    )
