"""The workspace: a folder, its settings and its database."""

import atexit
import getpass
import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

from platformdirs import user_data_path
from sqlalchemy import URL, Connection, make_url
from sqlalchemy.exc import SQLAlchemyError

from monitor.errors import InputError
from monitor.portfolio.settings import Settings
from monitor.store.changes import Author
from monitor.store.checksums import damaged
from monitor.store.database import Database, OlderFormatError, copy_file, is_workspace
from monitor.workflows.workspace.memory import Memory
from monitor.workflows.workspace.scratch import scratch
from monitor.workflows.workspace.settings_file import SETTINGS_FILE, read_settings

DATABASE_FILE = "windmon.sqlite"
_NEW_SETTINGS = "# Settings of this workspace. Every key has a default; the manual lists them.\n"
_SIGNS_OF_DAMAGE = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, SQLAlchemyError)


def _now() -> datetime:
    return datetime.now(UTC)


@dataclass(frozen=True)
class Workspace:
    """What every workflow is given. `dataclasses.replace(workspace, who=...)` acts in another's name."""

    home: Path
    database: Database
    settings: Settings
    who: str
    clock: Callable[[], datetime] = _now
    memory: Memory = field(default_factory=Memory, repr=False)

    @property
    def inbox(self) -> Path:
        return self.home / "inbox"

    @property
    def reports(self) -> Path:
        return self.home / "reports"

    def author(self) -> Author:
        return Author(self.who, self.clock())

    def reading(self) -> AbstractContextManager[Connection]:
        return self.database.reading()

    def writing(self) -> AbstractContextManager[Connection]:
        """One transaction. Do not open another inside it. Data and definitions are written by `commit` instead."""
        return self.database.writing()

    @contextmanager
    def trial(self) -> Iterator["Workspace"]:
        """The workspace for trying things: no row, fact or result stays. Other writers wait meanwhile."""
        with self.database.trial() as database:
            yield replace(self, database=database, memory=Memory(self.memory))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        with closing(self.database):
            if isinstance(error, _SIGNS_OF_DAMAGE) and not isinstance(error, InputError) and (fault := self.damage()):
                raise damaged(fault) from error

    def damage(self) -> str | None:
        """The first fault in the database. This reads all of it."""
        from monitor.store.soundness import damage

        with self.reading() as connection:
            return damage(connection)


def named_home(home: Path | None) -> Path | None:
    """The folder that the user named, by argument or by WINDMON_HOME."""
    named = home or os.environ.get("WINDMON_HOME")
    return Path(named).expanduser().resolve() if named else None


def home_folder(home: Path | None) -> Path:
    return named_home(home) or user_data_path("windmon")


def open_workspace(
    home: Path | None = None, database_url: str | None = None, clock: Callable[[], datetime] = _now
) -> Workspace:
    """Opens a workspace, creating or migrating it as needed. Use it in a `with` statement."""
    folder = home_folder(home)
    settings_file = folder / SETTINGS_FILE
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # The database comes first: a workspace from a newer version is refused before anything is added to it.
        database = _opened(database_url or _database_of(folder))
        with suppress(OSError):  # a read-only folder does without them
            for name in ("inbox", "reports"):
                (folder / name).mkdir(exist_ok=True)
            if not settings_file.exists():
                settings_file.write_text(_NEW_SETTINGS)
    except OSError as error:
        raise InputError(f"{folder}: cannot be a workspace ({error.strerror}). Name another with --home.") from None
    settings = read_settings(folder) if os.path.lexists(settings_file) else Settings()
    return Workspace(folder, database, settings, _login(), clock)


def open_existing_workspace(home: Path | None = None) -> Workspace:
    """As `open_workspace`, but a mistyped name is refused, and leaves nothing behind."""
    folder = home_folder(home)
    if not any(os.path.lexists(folder / name) for name in (DATABASE_FILE, SETTINGS_FILE)):
        raise InputError(f"{folder}: is no workspace. Name the right folder with --home or WINDMON_HOME.")
    if not is_workspace(_database_of(folder)):
        raise InputError(f"{folder}: its database is missing or empty. Check --home and WINDMON_DATABASE_URL.")
    return open_workspace(folder)


def _opened(address: str | URL) -> Database:
    """A read-only file of an older format is shown from a migrated copy, which lasts as long as this process."""
    try:
        return Database(address)
    except OlderFormatError:
        if (url := make_url(address)).get_backend_name() != "sqlite":
            raise
    held = ExitStack()
    atexit.register(held.close)
    copy_file(Path(url.database or ""), copy := held.enter_context(scratch()) / DATABASE_FILE)
    database = Database(url.set(database=str(copy)))
    database.read_only = True
    return database


def _database_of(folder: Path) -> str | URL:
    return os.environ.get("WINDMON_DATABASE_URL") or URL.create("sqlite", database=str(folder / DATABASE_FILE))


def _login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"
