"""Columns of numbers, stored as compressed Parquet."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from sqlalchemy import Connection, Row, Text, cast, delete, func, insert, select

from monitor.store import steps
from monitor.store.changes import Change, counts
from monitor.store.checksums import require_sound
from monitor.store.steps import Columns
from monitor.store.tables import blob_steps, blobs, changes

__all__ = ["Columns", "left_by", "load", "parts_of", "save", "save_cells", "step_back", "step_count", "steps_of"]


def load(connection: Connection, kind: str, name: str, parts: Iterable[int] | None = None) -> dict[int, Columns]:
    """The current columns of each part that has rows, in order."""
    own = (blobs.c.kind == kind, blobs.c.name == name, counts(blobs))
    latest = select(func.max(blobs.c.id)).where(*own).group_by(blobs.c.part)
    if parts is not None:
        latest = latest.where(blobs.c.part.in_(list(parts)))
    query = select(blobs).where(blobs.c.id.in_(latest)).order_by(blobs.c.part)
    return {row.part: _decoded(data) for row in connection.execute(query) if (data := _sound(row))}


def stamps(connection: Connection, kind: str, name: str) -> dict[int, str]:
    """What tells each part's current revision from any other. An id alone may be used again."""
    own = (blobs.c.kind == kind, blobs.c.name == name, counts(blobs))
    latest = select(func.max(blobs.c.id)).where(*own).group_by(blobs.c.part)
    query = select(blobs.c.part, blobs.c.id, changes.c.id, cast(changes.c.at, Text)).join_from(blobs, changes)
    return {part: str(stamp) for part, *stamp in connection.execute(query.where(blobs.c.id.in_(latest)))}


def by_id(connection: Connection, ids: Iterable[int]) -> dict[int, Columns]:
    rows = connection.execute(select(blobs).where(blobs.c.id.in_(list(ids))))
    return {row.id: _decoded(_sound(row)) for row in rows}


def save(
    connection: Connection, kind: str, name: str, part: int, columns: Columns, change_id: int, sorted_keys: bool = False
) -> None:
    """Stores a part's next revision. It can be undone until another change stores the same part."""
    data = _encoded(columns, sorted_keys) if any(len(each) for each in columns.values()) else b""
    connection.execute(insert(blobs), {"kind": kind, "name": name, "part": part, "data": data, "change_id": change_id})


def save_cells(connection: Connection, kind: str, name: str, part: int, columns: Columns, change_id: int) -> None:
    """The same for numbers along a first column of sorted, unique keys. It can be undone until another change touches
    the same cells, and of the revision before it only those cells are kept.
    """
    step = steps.step_between(load(connection, kind, name, [part]).get(part, {}), columns)
    own = (blobs.c.kind == kind, blobs.c.name == name, blobs.c.part == part, counts(blobs))
    before = connection.execute(select(blobs.c.id, blobs.c.change_id).where(*own).order_by(blobs.c.id.desc())).first()
    save(connection, kind, name, part, columns, change_id)
    stepped = select(blob_steps.c.id).where(blob_steps.c.kind == kind, blob_steps.c.part == part)
    if before and connection.scalar(stepped.where(blob_steps.c.change_id == before.change_id)):
        connection.execute(delete(blobs).where(blobs.c.id == before.id))
    row = {"kind": kind, "name": name, "part": part, "data": _encoded(step, sorted_keys=True), "change_id": change_id}
    connection.execute(insert(blob_steps), row)


def steps_of(connection: Connection, change_id: int) -> list[tuple[str, str, int, Columns]]:
    """What a change did to cells: each step with its kind, name and part, oldest first."""
    query = select(blob_steps).where(blob_steps.c.change_id == change_id).order_by(blob_steps.c.id)
    return [(row.kind, row.name, row.part, _step(_sound(row))) for row in connection.execute(query)]


def left_by(connection: Connection, change: Change, kind: str, part: int) -> Columns:
    """The cells that a change touched in a part, as it left them."""
    own = (blob_steps.c.kind == kind, blob_steps.c.name == change.name, blob_steps.c.part == part)
    query = select(blob_steps.c.change_id, blob_steps.c.data).where(*own, blob_steps.c.change_id >= change.id)
    same = [blobs.c.kind == kind, blobs.c.name == change.name, blobs.c.part == part, blobs.c.change_id >= change.id]
    if change.removed_by:
        query, same = (
            query.where(blob_steps.c.change_id < change.removed_by),
            [*same, blobs.c.change_id < change.removed_by],
        )
    newest = connection.scalar(select(blobs.c.data).where(*same).order_by(blobs.c.id.desc()).limit(1))
    later = [_step(data) for _, data in connection.execute(query.order_by(blob_steps.c.id))]
    return steps.left(later[0], later[1:], _decoded(newest) if newest else {})


def step_count(connection: Connection, change_id: int) -> int:
    return connection.scalar(select(func.count()).where(blob_steps.c.change_id == change_id)) or 0


def parts_of(connection: Connection, change_id: int) -> list[int]:
    """Those whose blob from a change is still there."""
    return list(connection.scalars(select(blobs.c.part).where(blobs.c.change_id == change_id)))


def step_back(connection: Connection, undone: int, change_id: int) -> None:
    """Puts back the cells that one change touched, as another change."""
    for kind, name, part, step in steps_of(connection, undone)[::-1]:
        current = load(connection, kind, name, [part]).get(part, {})
        save_cells(connection, kind, name, part, steps.stepped_back(current, step), change_id)


def _sound(row: Row[Any]) -> bytes:
    require_sound(row.crc32, f"a series of {row.name}", row.data)
    return bytes(row.data)


@lru_cache(maxsize=400)
def _step(data: bytes) -> Columns:
    """A list of changes asks for the same ones again and again."""
    return _decoded(data)


def _encoded(columns: Columns, sorted_keys: bool = False) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    sink, key = pa.BufferOutputStream(), next(iter(columns))
    by_steps = sorted_keys and columns[key].dtype.kind == "i"  # evenly spaced times then take no room
    packing = {"use_dictionary": False, "column_encoding": {key: "DELTA_BINARY_PACKED"}} if by_steps else {}
    pq.write_table(pa.table(dict(columns)), sink, compression="zstd", **packing)
    return bytes(sink.getvalue())


def _decoded(data: bytes) -> Columns:
    import pyarrow as pa
    import pyarrow.parquet as pq

    table = pq.ParquetFile(pa.BufferReader(data)).read(use_threads=False)
    columns = {}
    for name, column in zip(table.column_names, table.columns, strict=True):
        if pa.types.is_string(column.type):
            columns[name] = np.array(column.to_pylist(), dtype=str)
        elif not len(column):
            columns[name] = np.array([], dtype=column.type.to_pandas_dtype())
        else:
            # By way of DLPack, since to_numpy would import pandas.
            columns[name] = np.from_dlpack(column.combine_chunks())
    return columns
