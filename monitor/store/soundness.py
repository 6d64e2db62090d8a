"""Whether a database is whole: its pages and indices, and the figures, series and documents in it."""

import hashlib

from sqlalchemy import Connection, func, select
from sqlalchemy.exc import DatabaseError

from monitor.store.checksums import checksum, covered_of
from monitor.store.copying import all_tables
from monitor.store.errors import is_damage, reason
from monitor.store.tables import derived, issued, report_files


def damage(connection: Connection) -> str | None:
    """The first fault found, or None."""
    try:
        return _in_pages(connection) or _in_documents(connection) or _in_rows(connection)
    except DatabaseError as error:
        if not is_damage(error):
            raise  # busy or out of reach
        return reason(error)[:100]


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
    for table in (issued, report_files):
        query = select(issued.c.name, issued.c.period, table.c.sha256, table.c.data)
        query = query if table is issued else query.join_from(issued, table)
        with connection.execute(query.execution_options(yield_per=20)) as rows:
            for name, period, sha256, data in rows:
                if hashlib.sha256(data).hexdigest() != sha256:
                    return f"the document of {name} for {period} is not as it was issued"
    return None


def _in_rows(connection: Connection) -> str | None:
    """A damaged result in the cache is no loss: it is computed again."""
    for table in (each for each in all_tables().sorted_tables if "crc32" in each.c and each is not derived):
        owner = table.c.farm if "farm" in table.c else table.c.name
        covered = table.c.crc32.info["covers"]
        query = select(owner, table.c.crc32, *(table.c[name] for name in covered))
        with connection.execute(query.execution_options(yield_per=100)) as rows:
            for row in rows.mappings():
                if row["crc32"] is not None and row["crc32"] != checksum(covered_of(row, covered)):
                    return f"a row of {row[owner]} in the table {table.name} is not as it was stored"
    return None
