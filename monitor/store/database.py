"""Connections, transactions and migration."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.resources import files
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, inspect, make_url, text
from sqlalchemy.exc import ArgumentError, DatabaseError, NoSuchModuleError

from monitor.errors import InputError

_BUSY_TIMEOUT_S = 60
_WRITE_LOCK = 0x77696E64  # any number that other users of a PostgreSQL server are unlikely to choose


class Database:
    """A SQLite or PostgreSQL database at the current revision."""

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
        with self.engine.connect() as connection:
            if connection.dialect.name == "sqlite":
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction: all of it is stored or none. Writers take turns, so what one has read stays true."""
        with self.engine.begin() as connection:
            if connection.dialect.name == "sqlite":
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _WRITE_LOCK})
            yield connection

    def close(self) -> None:
        self.engine.dispose()

    def _migrate(self) -> None:
        url, known = self.engine.url, known_revisions()
        where = url.database if self.engine.dialect.name == "sqlite" else url.set(query={}).render_as_string()
        try:
            with self.reading() as connection:
                revision = _revision(connection)
        except DatabaseError as error:
            reason = str(error.orig).strip().splitlines()[0]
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
            with self.engine.connect() as connection:
                connection.exec_driver_sql("PRAGMA journal_mode=WAL")  # readers never wait for a writer
        with self.writing() as connection:
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", str(files("migrations")).replace("%", "%%"))
            command.upgrade(config, "head")


def known_revisions() -> list[str]:
    """The revisions' ids in order, from their file names: importing Alembic would slow every command."""
    names = (each.name for each in files("migrations").joinpath("versions").iterdir())
    return sorted(found[1] for name in names if (found := re.fullmatch(r"r(\d{4})_\w+\.py", name)))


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
