"""Turbines' records, a blob per turbine and month of UTC; and their status logs, a blob per turbine and year."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection, bindparam, func, select

from monitor.merging import Counts
from monitor.scada.log import Log, overlay_log
from monitor.scada.records import Records, overlay
from monitor.store import blobs
from monitor.store.changes import counts
from monitor.store.tables import blobs as blob_rows
from monitor.store.tables import changes

_RECORDS, _LOG = "scada ", "events "  # with the turbine's name, a blob's kind

# By way of the farm's changes: no index finds a blob by its name alone, and every farm would scan them all.
_OWN = changes.alias()
_CURRENT = (
    select(func.max(blob_rows.c.id))
    .where(blob_rows.c.change_id.in_(select(_OWN.c.id).where(_OWN.c.kind == "farm", _OWN.c.name == bindparam("farm"))))
    .where(blob_rows.c.name == bindparam("farm"), counts(blob_rows))
    .where(blob_rows.c.kind.startswith(_RECORDS) | blob_rows.c.kind.startswith(_LOG))
    .group_by(blob_rows.c.kind, blob_rows.c.part)
)
_PARTS = (
    select(blob_rows.c.kind, blob_rows.c.part, blob_rows.c.id, changes.c.at)
    .join(changes)
    .where(blob_rows.c.id.in_(_CURRENT), func.length(blob_rows.c.data) > 0)
    .order_by(blob_rows.c.kind, blob_rows.c.part)
)


class Part(NamedTuple):
    """A blob that counts. What it holds never changes."""

    turbine: str
    number: int  # the month since 1970, or a log's year
    id: int
    stamp: str  # an id alone may be used again after a preview


class Parts(NamedTuple):
    records: tuple[Part, ...]
    logs: tuple[Part, ...]


def parts(connection: Connection, farm: str) -> Parts:
    """What is stored, by turbine and time, without loading it."""
    rows = connection.execute(_PARTS, {"farm": farm}).all()
    records, logs = (
        tuple(Part(kind[len(its) :], part, id_, f"{id_} {at}") for kind, part, id_, at in rows if kind.startswith(its))
        for its in (_RECORDS, _LOG)
    )
    return Parts(records, logs)


def load_records(connection: Connection, wanted: Collection[Part]) -> dict[str, Records]:
    """The parts of each turbine, joined."""
    found: dict[str, list[Records]] = {}
    loaded = blobs.by_id(connection, [each.id for each in wanted])
    for part in sorted(wanted):
        columns = dict(loaded[part.id])
        start, seconds = columns.pop("start"), columns.pop("seconds").astype(np.int64)
        found.setdefault(part.turbine, []).append(Records(start, seconds, columns))
    return {turbine: Records.joined(own) for turbine, own in found.items()}


def save_records(
    connection: Connection,
    farm: str,
    turbine: str,
    month: int,
    new: Records,
    old: Part | None,
    change: Callable[[], int],
) -> tuple[Records, Counts]:
    """Lays one month's records over the stored part, and gives the month as it is then."""
    merged, done = overlay(load_records(connection, [old])[turbine], new) if old else (new, Counts(len(new.start)))
    if done.changed:
        columns: blobs.Columns = {"start": merged.start, "seconds": merged.seconds.astype(np.int16), **merged.columns}
        blobs.save(connection, _RECORDS + turbine, farm, month, columns, change(), sorted_keys=True)
    return merged, done


def remove(connection: Connection, farm: str, of_log: bool, start: int, end: int, change: Callable[[], int]) -> int:
    """Takes out the records, or the events that start, from start to end. Gives their number."""
    stored, count = parts(connection, farm), 0
    for part in stored.logs if of_log else stored.records:
        columns = blobs.by_id(connection, [part.id])[part.id]
        if (gone := (columns["start"] >= start) & (columns["start"] < end)).any():
            kind, left = (_LOG if of_log else _RECORDS) + part.turbine, {k: v[~gone] for k, v in columns.items()}
            blobs.save(connection, kind, farm, part.number, left, change(), sorted_keys=not of_log)
            count += int(gone.sum())
    return count


def load_logs(connection: Connection, wanted: Collection[Part]) -> dict[str, Log]:
    found: dict[str, list[Log]] = {}
    loaded = blobs.by_id(connection, [each.id for each in wanted])
    for part in sorted(wanted):
        columns: dict[str, Any] = {
            name: each > 0 if name.startswith("is_") else each for name, each in loaded[part.id].items()
        }
        found.setdefault(part.turbine, []).append(Log(**columns))
    return {turbine: Log.joined(own) for turbine, own in found.items()}


def save_log(connection: Connection, farm: str, turbine: str, log: Log, change: Callable[[], int]) -> Counts:
    """Adds events to those stored."""
    stored = {each.number: each for each in parts(connection, farm).logs if each.turbine == turbine}
    years, total = log.start.astype("datetime64[s]").astype("datetime64[Y]").astype(np.int64) + 1970, Counts()
    for year in np.unique(years).tolist():
        old = load_logs(connection, [stored[year]])[turbine] if year in stored else None
        merged, done = overlay_log(old, log.take(years == year))
        total += done
        if done.changed:
            columns = {k: v.astype(np.int8) if v.dtype == bool else v for k, v in merged.columns().items()}
            blobs.save(connection, _LOG + turbine, farm, year, columns, change())
    return total
