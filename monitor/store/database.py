"""Connections, transactions and migration."""

import re
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, inspect, make_url, text
from sqlalchemy.exc import ArgumentError, DatabaseError, InterfaceError, NoSuchModuleError, OperationalError

from monitor.errors import InputError
from monitor.store.errors import StoreError

_MIGRATIONS = Path(__file__).parents[2] / "migrations"  # not by its name, which a user's own package may have
_BUSY_TIMEOUT_S = 60
_WRITE_LOCK = 0x77696E64  # any number that other users of a PostgreSQL server are unlikely to choose


class Database:
    """A SQLite or PostgreSQL database at the current revision."""

    read_only = False

    def __init__(self, url: str | URL) -> None:
        self.engine = _engine(url)
        try:
            self._migrate()
        except BaseException:
            self.close()
            raise

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A connection that sees one state of the database throughout."""
        with failures_named(), self.engine.connect() as connection:
            if connection.dialect.name == "sqlite":
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction: all of it is stored or none. Writers take turns, so what one has read stays true."""
        with failures_named(), self.engine.begin() as connection:
            if connection.dialect.name == "sqlite":
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _WRITE_LOCK})
            yield connection

    @contextmanager
    def trial(self) -> Iterator["Database"]:
        """The same database for one thread, until the end, when all that was written to it is taken back."""
        with self.writing() as connection:
            yield _Trial(connection)
            connection.rollback()

    def close(self) -> None:
        self.engine.dispose()

    def _migrate(self) -> None:
        url, known = self.engine.url, known_revisions()
        where = url.database if self.engine.dialect.name == "sqlite" else url.set(query={}).render_as_string()
        try:
            with self.engine.connect() as connection:
                revision = _revision(connection)
        except DatabaseError as error:
            reason = _reason(error)
            raise InputError(
                f"{where}: the database cannot be opened ({reason}). Check --home and WINDMON_DATABASE_URL, "
                "or restore a backup."
            ) from None
        if revision == known[-1]:
            return
        if revision is not None and revision not in known:
            raise InputError(
                f"{where}: this workspace was written by a newer Wind Monitor (format {revision}; this one reads up "
                f"to {known[-1]}). It is untouched. Upgrade wind-monitor to open it."
            )
        from alembic import command
        from alembic.config import Config

        if self.engine.dialect.name == "sqlite":
            with failures_named(), self.engine.connect() as connection:
                _use_write_ahead_log(connection)
        with self.writing() as connection:
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
            command.upgrade(config, "head")


class _Trial(Database):
    def __init__(self, connection: Connection) -> None:
        self.engine, self._connection = connection.engine, connection

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        yield self._connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        with self._connection.begin_nested():
            yield self._connection

    @contextmanager
    def trial(self) -> Iterator[Database]:
        with self._connection.begin_nested() as inner:
            yield self
            inner.rollback()


@contextmanager
def failures_named() -> Iterator[None]:
    """Turns a failure of the database or its disk into one line."""
    try:
        yield
    except (OperationalError, InterfaceError, sqlite3.OperationalError) as error:
        raise StoreError(
            f"The database failed ({_reason(error)}). Nothing is half stored. Check its disk and its server, "
            "then try again."
        ) from error


def is_workspace(address: str | URL) -> bool:
    """Whether a database has a workspace's tables. Asking creates nothing. One that cannot be read counts as one."""
    engine = _engine(address)
    try:
        if engine.dialect.name == "sqlite" and not Path(engine.url.database or "").is_file():
            return False
        with engine.connect() as connection:
            return _revision(connection) is not None
    except DatabaseError:
        return True  # opening it says what is wrong
    finally:
        engine.dispose()


def known_revisions() -> list[str]:
    """The revisions' ids in order, from their file names: importing Alembic would slow every command."""
    names = (each.name for each in (_MIGRATIONS / "versions").iterdir())
    return sorted(found[1] for name in names if (found := re.fullmatch(r"r(\d{4})_\w+\.py", name)))


def _reason(error: Exception) -> str:
    return str(getattr(error, "orig", error)).strip().partition("\n")[0]


def _use_write_ahead_log(connection: Connection) -> None:
    """With it, readers never wait for a writer. SQLite does not wait for another process that is switching too."""
    for tries_left in range(50, -1, -1):
        try:
            connection.exec_driver_sql("PRAGMA journal_mode=WAL")
            return
        except OperationalError as error:
            if not tries_left or "locked" not in _reason(error):
                raise
            time.sleep(0.1)


def _revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
    return revision


def _engine(address: str | URL) -> Engine:
    remedy = "Use sqlite:///FILE or postgresql://USER@HOST/DATABASE."
    try:
        url = make_url(address)
        if url.drivername in ("postgres", "postgresql"):
            url = url.set(drivername="postgresql+psycopg")
        if url.get_backend_name() == "postgresql":
            if "connect_timeout" not in url.query:
                url = url.update_query_dict({"connect_timeout": "20"})
            return create_engine(url, pool_pre_ping=True, hide_parameters=True, max_overflow=30)
    except (ArgumentError, NoSuchModuleError, ValueError):
        raise InputError(f"WINDMON_DATABASE_URL is not a database address. {remedy}") from None
    except ImportError:
        raise InputError("PostgreSQL needs an extra. Install it: pip install 'wind-monitor[postgres]'") from None
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise InputError(f"WINDMON_DATABASE_URL names a database that is not supported. {remedy}")
    engine = create_engine(url, connect_args={"timeout": _BUSY_TIMEOUT_S}, hide_parameters=True, max_overflow=-1)
    event.listen(engine, "connect", _prepare_sqlite)
    return engine


def _prepare_sqlite(connection: Any, _record: object) -> None:
    connection.isolation_level = None  # the driver's own BEGIN would leave out reads and table changes
    connection.execute("PRAGMA foreign_keys=ON")
