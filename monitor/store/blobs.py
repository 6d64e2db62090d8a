"""Columns of numbers, stored as compressed Parquet."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection, delete, func, insert, select

from monitor.store.tables import blobs

Columns: TypeAlias = Mapping[str, NDArray[Any]]


def load(connection: Connection, kind: str, name: str, parts: Iterable[int] | None = None) -> dict[int, Columns]:
    """The current columns of each part, in order."""
    latest = select(func.max(blobs.c.id)).where(blobs.c.kind == kind, blobs.c.name == name).group_by(blobs.c.part)
    if parts is not None:
        latest = latest.where(blobs.c.part.in_(list(parts)))
    query = select(blobs.c.part, blobs.c.data).where(blobs.c.id.in_(latest)).order_by(blobs.c.part)
    return {part: _decoded(data) for part, data in connection.execute(query)}


def save(connection: Connection, kind: str, name: str, part: int, columns: Columns, change_id: int, keep: bool) -> None:
    """Stores a part. The blob before it stays as a revision if `keep`; a part that merely grew needs none."""
    same = (blobs.c.kind == kind, blobs.c.name == name, blobs.c.part == part)
    before = connection.scalar(select(func.max(blobs.c.id)).where(*same))
    row = {"kind": kind, "name": name, "part": part, "data": _encoded(columns), "change_id": change_id}
    connection.execute(insert(blobs), row)
    if before is not None and not keep:
        connection.execute(delete(blobs).where(blobs.c.id == before))


def _encoded(columns: Columns) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    sink = pa.BufferOutputStream()
    pq.write_table(pa.table(dict(columns)), sink, compression="zstd")
    return bytes(sink.getvalue())


def _decoded(data: bytes) -> Columns:
    import pyarrow as pa
    import pyarrow.parquet as pq

    table = pq.ParquetFile(pa.BufferReader(data)).read(use_threads=False)
    columns = {}
    for name, column in zip(table.column_names, table.columns, strict=True):
        if pa.types.is_string(column.type):
            columns[name] = np.array(column.to_pylist(), dtype=str)
        else:
            # By way of DLPack, since to_numpy would import pandas.
            columns[name] = np.from_dlpack(column.combine_chunks())
    return columns
