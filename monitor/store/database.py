"""Connections, transactions and migration."""

import os
import re
import sqlite3
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, event, inspect, make_url, text
from sqlalchemy.exc import ArgumentError, DatabaseError, InterfaceError, NoSuchModuleError, OperationalError

from monitor.errors import InputError
from monitor.messages import Message
from monitor.store.checksums import damaged
from monitor.store.errors import StoreError, is_damage, reason

_MIGRATIONS = Path(__file__).parents[2] / "migrations"  # not by its name, which a user's own package may have
_BUSY_TIMEOUT_S = 60
_WRITE_LOCK = 0x77696E64  # any number that other users of a PostgreSQL server are unlikely to choose
# Without these, a machine that loses power would hold its locks for two hours, or wait as long for a lost server.
_SERVER_KEEPALIVE = {"tcp_keepalives_idle": "10", "tcp_keepalives_interval": "5", "tcp_keepalives_count": "3"}
_CLIENT_OPTIONS = {
    "connect_timeout": "20",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "keepalives_count": "3",
}


class OlderFormatError(InputError):
    """The database needs a migration, and cannot be written."""


class Database:
    """A SQLite or PostgreSQL database at the current revision."""

    read_only = False

    def __init__(self, url: str | URL) -> None:
        self.engine = _engine(url)
        self.read_only = _is_protected(self.engine.url)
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
        self.require_writable()
        with failures_named(), self.engine.begin() as connection:
            if connection.dialect.name == "sqlite":
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                set_for_transaction(connection, {"lock_timeout": f"{_BUSY_TIMEOUT_S}s"})
                connection.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _WRITE_LOCK})
            yield connection

    def require_writable(self) -> None:
        if self.read_only:
            raise StoreError("This workspace is read-only: it shows results, and stores nothing. Work on a copy of it.")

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
                if connection.dialect.name == "postgresql":
                    self.read_only = connection.scalar(text("SHOW transaction_read_only")) == "on"
        except DatabaseError as error:
            raise InputError(
                f"{where}: the database cannot be opened ({reason(error)}). Check --home and WINDMON_DATABASE_URL, "
                "or restore a backup."
            ) from None
        if revision is not None and revision not in known:
            raise InputError(
                f"{where}: this workspace was written by a newer Wind Monitor (format {revision}; this one reads up "
                f"to {known[-1]}). It is untouched. Upgrade wind-monitor to open it."
            )
        if self.engine.dialect.name == "sqlite" and not self.read_only:
            with failures_named(), self.engine.connect() as connection:
                _use_write_ahead_log(connection)  # at every opening: a copy made by VACUUM INTO or a dump has none
        if revision == known[-1]:
            return
        if self.read_only:
            raise OlderFormatError(f"{where}: is read-only and of an older format. Open a copy that can be written.")
        from alembic import command
        from alembic.config import Config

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
    except (DatabaseError, InterfaceError, sqlite3.DatabaseError) as error:
        if is_damage(error):
            raise damaged(reason(error)[:100]) from None
        if not isinstance(error, OperationalError | InterfaceError | sqlite3.OperationalError):
            raise
        remedy = "Nothing is half stored. Check its disk and its server, then try again."
        told = f"The database failed ({reason(error)}). {remedy}", f"The database failed. {remedy}"
        raise StoreError(Message("store.failed", *told)) from error


def set_for_transaction(connection: Connection, settings: Mapping[str, str]) -> None:
    """PostgreSQL's settings, those for keepalives among them. A session's would reach others through a pooler."""
    settings = {**_SERVER_KEEPALIVE, **settings}
    query = (
        "SELECT set_config(name, value, true) FROM unnest(CAST(:names AS text[]), CAST(:values AS text[])) "
        "AS wanted(name, value) WHERE current_setting(name, true) IS NOT NULL"
    )
    connection.execute(text(query), {"names": list(settings), "values": list(settings.values())})


def copy_file(source: Path, target: Path) -> None:
    """One state of a SQLite database, whatever its format."""
    with failures_named(), closing(_opened_for_reading(source)) as one, closing(sqlite3.connect(target)) as other:
        one.backup(other)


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


def _use_write_ahead_log(connection: Connection) -> None:
    """With it, readers never wait for a writer. SQLite does not wait for another process that is switching too."""
    for tries_left in range(50, -1, -1):
        try:
            connection.exec_driver_sql("PRAGMA journal_mode=WAL")
            return
        except OperationalError as error:
            if not tries_left or "locked" not in reason(error):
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
            url = url.update_query_dict({key: each for key, each in _CLIENT_OPTIONS.items() if key not in url.query})
            unprepared = (
                {"prepare_threshold": None} if url.get_driver_name() == "psycopg" else {}
            )  # for a pooler's sake
            return create_engine(
                url, connect_args=unprepared, pool_pre_ping=True, hide_parameters=True, max_overflow=30
            )
    except (ArgumentError, NoSuchModuleError, ValueError):
        raise InputError(f"WINDMON_DATABASE_URL is not a database address. {remedy}") from None
    except ImportError:
        raise InputError("PostgreSQL needs an extra. Install it: pip install 'wind-monitor[postgres]'") from None
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise InputError(f"WINDMON_DATABASE_URL names a database that is not supported. {remedy}")
    if _is_protected(url):
        opened = partial(_opened_for_reading, Path(url.database or ""))
        engine = create_engine(url, creator=opened, poolclass=NullPool, hide_parameters=True)
    else:
        engine = create_engine(url, connect_args={"timeout": _BUSY_TIMEOUT_S}, hide_parameters=True, max_overflow=-1)
    event.listen(engine, "connect", _prepare_sqlite)
    return engine


def _is_protected(url: URL) -> bool:
    file = Path(url.database or "")
    is_file = url.get_backend_name() == "sqlite" and file.is_file()
    return is_file and not (os.access(file, os.W_OK) and os.access(file.parent, os.W_OK))


def _opened_for_reading(file: Path) -> sqlite3.Connection:
    """SQLite would make a write-ahead log to read by. Where there is none, nobody is writing."""
    mode = "mode=ro" if Path(f"{file}-wal").exists() else "immutable=1"
    return sqlite3.connect(f"{file.resolve().as_uri()}?{mode}", _BUSY_TIMEOUT_S, uri=True, check_same_thread=False)


def _prepare_sqlite(connection: Any, _record: object) -> None:
    connection.isolation_level = None  # the driver's own BEGIN would leave out reads and table changes
    connection.execute("PRAGMA foreign_keys=ON")
