"""Whether a database is whole: its pages and indices, and the series and documents in it."""

import hashlib

from sqlalchemy import Connection, func, select
from sqlalchemy.exc import DatabaseError, OperationalError

from monitor.store.copying import all_tables
from monitor.store.tables import blobs, issued


def damage(connection: Connection) -> str | None:
    """The first fault found, or None."""
    try:
        return _in_pages(connection) or _in_documents(connection) or _in_series(connection)
    except DatabaseError as error:
        if isinstance(error, OperationalError) and "decode" not in str(error.orig):
            raise  # busy or out of reach, which is no damage
        return str(error.orig).partition("\n")[0][:100]


def row_counts(connection: Connection) -> dict[str, int | None]:
    return {each.name: connection.scalar(select(func.count()).select_from(each)) for each in all_tables().sorted_tables}


def _in_pages(connection: Connection) -> str | None:
    if connection.dialect.name != "sqlite":
        return None
    verdict = str(connection.exec_driver_sql("PRAGMA integrity_check(1)").scalar())
    if verdict != "ok":
        return verdict.rpartition("\n")[2]
    orphan = connection.exec_driver_sql("PRAGMA foreign_key_check").first()
    return f"a row of {orphan[0]} has lost its row of {orphan[2]}" if orphan else None


def _in_documents(connection: Connection) -> str | None:
    query = select(issued.c.name, issued.c.period, issued.c.sha256, issued.c.data).execution_options(yield_per=20)
    with connection.execute(query) as rows:
        for name, period, sha256, data in rows:
            if hashlib.sha256(data).hexdigest() != sha256:
                return f"the document of {name} for {period} is not as it was issued"
    return None


def _in_series(connection: Connection) -> str | None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    with connection.execute(select(blobs.c.name, blobs.c.data).execution_options(yield_per=20)) as rows:
        for name, data in rows:
            try:
                if data:
                    pq.ParquetFile(pa.BufferReader(data)).read(use_threads=False)
            except (pa.ArrowException, OSError):
                return f"a series of {name} cannot be read"
    return None
