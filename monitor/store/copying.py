"""Copying all that one database holds into another, of either kind."""

import pkgutil
from importlib import import_module

from sqlalchemy import Connection, MetaData, delete, func, insert, select

import monitor.store
from monitor.store.tables import metadata

_BATCH_ROWS = 200
_BOOKKEEPING = ("runs", "run_log", "derived")  # an idle scheduler fills these in an empty workspace


def all_tables() -> MetaData:
    """The tables, including those that other modules of the store define."""
    for module in pkgutil.iter_modules(monitor.store.__path__):
        import_module(f"{__package__}.{module.name}")
    return metadata


def holds_data(connection: Connection) -> bool:
    tables = [table for table in all_tables().sorted_tables if table.name not in _BOOKKEEPING]
    return any(connection.scalar(select(func.count()).select_from(table)) for table in tables)


def copy_tables(source: Connection, target: Connection) -> None:
    """Replaces the target's rows by the source's, ids included. Both are at the current revision."""
    tables = all_tables().sorted_tables
    for table in reversed(tables):
        target.execute(delete(table))
    for table in tables:
        query = select(table).order_by(*table.primary_key).execution_options(yield_per=_BATCH_ROWS)
        for rows in source.execute(query).mappings().partitions():
            target.execute(insert(table), [dict(row) for row in rows])
        counter = table.autoincrement_column
        if target.dialect.name == "postgresql" and counter is not None:
            sequence = func.pg_get_serial_sequence(table.name, counter.name)
            target.execute(select(func.setval(sequence, func.coalesce(func.max(counter), 0) + 1, False)))
