"""The lock that lets one run work at a time. The system frees it the moment that its holder dies."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from sqlalchemy import text
from sqlalchemy.exc import DBAPIError

from monitor.store.database import Database, failures_named, set_for_transaction
from monitor.store.errors import LockBusyError

_RUN_LOCK = 0x77696E65
_NO_TIME_LIMIT = {"idle_in_transaction_session_timeout": "0", "transaction_timeout": "0"}


@contextmanager
def run_lock(database: Database) -> Iterator[Callable[[], None]]:
    """Holds the lock, or raises LockBusyError at once. Gives a function that raises if the lock has been lost."""
    database.require_writable()
    with failures_named():
        if database.engine.dialect.name == "sqlite":
            with file_lock(Path(f"{database.engine.url.database}.lock")):
                yield lambda: None
        else:
            with _advisory_lock(database) as confirm:
                yield confirm


@contextmanager
def file_lock(path: Path) -> Iterator[None]:
    """SQLite takes the system's file lock on every platform, and honours it between threads too."""
    with closing(sqlite3.connect(path, timeout=0, isolation_level=None, check_same_thread=False)) as holder:
        try:
            holder.execute("PRAGMA journal_mode=OFF")
            holder.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise LockBusyError from None
            raise
        yield


@contextmanager
def _advisory_lock(database: Database) -> Iterator[Callable[[], None]]:
    """It belongs to a transaction that stays open: a pooler hands a session's lock to whoever comes next."""
    with database.engine.connect() as holder:

        def confirm() -> None:
            with failures_named():
                holder.execute(text("SELECT 1"))

        try:
            set_for_transaction(holder, _NO_TIME_LIMIT)
            if not holder.scalar(text("SELECT pg_try_advisory_xact_lock(:key)"), {"key": _RUN_LOCK}):
                raise LockBusyError
            yield confirm
        finally:
            with suppress(DBAPIError):
                holder.rollback()
