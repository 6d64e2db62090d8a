"""The lock that lets one run work at a time. The system frees it the moment that its holder dies."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress

from sqlalchemy import Engine, text
from sqlalchemy.exc import DBAPIError

from monitor.store.database import Database, failures_named
from monitor.store.errors import LockBusyError

_RUN_LOCK = 0x77696E65


@contextmanager
def run_lock(database: Database) -> Iterator[Callable[[], None]]:
    """Holds the lock, or raises LockBusyError at once. Gives a function that raises if the lock has been lost."""
    hold = _file_lock if database.engine.dialect.name == "sqlite" else _advisory_lock
    with failures_named(), hold(database.engine) as confirm:
        yield confirm


@contextmanager
def _file_lock(engine: Engine) -> Iterator[Callable[[], None]]:
    # SQLite takes the system's file lock on every platform, and honours it between threads too.
    with closing(sqlite3.connect(f"{engine.url.database}.lock", timeout=0, isolation_level=None)) as holder:
        try:
            holder.execute("PRAGMA journal_mode=OFF")
            holder.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise LockBusyError from None
            raise
        yield lambda: None


@contextmanager
def _advisory_lock(engine: Engine) -> Iterator[Callable[[], None]]:
    with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as holder:
        if not holder.scalar(text("SELECT pg_try_advisory_lock(:key)"), {"key": _RUN_LOCK}):
            raise LockBusyError

        def confirm() -> None:
            with failures_named():
                holder.execute(text("SELECT 1"))  # the lock lasts exactly as long as this session

        try:
            # Without these, a machine that loses power would hold the lock for two hours.
            for setting in ("tcp_keepalives_idle = 10", "tcp_keepalives_interval = 5", "tcp_keepalives_count = 3"):
                holder.execute(text(f"SET {setting}"))
            yield confirm
        finally:
            if not holder.invalidated:
                with suppress(DBAPIError):
                    holder.execute(text("SELECT pg_advisory_unlock(:key)"), {"key": _RUN_LOCK})
                holder.invalidate()  # never back to the pool
