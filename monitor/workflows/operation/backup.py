"""Backup and restore. A backup is a zip of one SQLite file, from any database, with settings and attachments."""

import json
import os
import shutil
import sqlite3
import zipfile
import zlib
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import URL, Connection
from sqlalchemy.exc import DataError

from monitor.errors import InputError
from monitor.portfolio.base import is_attached
from monitor.portfolio.portfolio import MODELS, files_read
from monitor.readers.toml_file import read_toml
from monitor.store import definitions, issued
from monitor.store.copying import copy_tables, holds_data
from monitor.store.database import Database
from monitor.store.errors import StoreError
from monitor.store.lock import run_lock
from monitor.store.reports import FARM_REPORT
from monitor.store.soundness import damage, row_counts
from monitor.wording import counted, some_of
from monitor.workflows.reports.archive import copy_reports
from monitor.workflows.workspace.files import attaching, attachments_in, free_path, write_whole, written_whole
from monitor.workflows.workspace.provenance import software_version
from monitor.workflows.workspace.scratch import scratch
from monitor.workflows.workspace.settings_file import SETTINGS_FILE
from monitor.workflows.workspace.workspace import DATABASE_FILE, Workspace

_MANIFEST = "backup.json"
_FORMAT = "windmon-backup"
_LOGO = "logo"


@dataclass(frozen=True)
class Copied:
    answer: str
    file: str
    warnings: tuple[str, ...]


def backup(workspace: Workspace, path: Path) -> Copied:
    """Writes one state of the database, while the service goes on.

    An earlier backup is replaced only at the end, once the new one has been read back and found whole.
    """
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{path}: cannot be written. Name a file in a folder that exists.")
    if path.exists() and path.stat().st_size and not _is_backup(path):
        raise InputError(f"{path}: exists and is not a backup, so it is left alone. Name another file.")
    manifest = {"format": _FORMAT, "software": software_version(), "made_at": workspace.clock().isoformat()}
    logo = Path(workspace.settings.branding.logo or workspace.home).resolve()
    if logo.is_file() and logo.is_relative_to(workspace.home):
        manifest[_LOGO] = logo.relative_to(workspace.home).as_posix()
    try:
        with scratch(path.parent) as folder, written_whole(path) as partial:
            copy = folder / DATABASE_FILE
            with closing(_sqlite(copy)) as database, workspace.reading() as source, database.writing() as target:
                _require_worth_saving(workspace, source, path)
                copy_tables(source, target)
                contents, outside, rows = _contents(source), _outside_files(source), row_counts(source)
            partial.touch(mode=0o600)  # it holds the users' password hashes
            with zipfile.ZipFile(
                partial, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
            ) as archive:
                archive.writestr(_MANIFEST, json.dumps(manifest))
                archive.write(copy, DATABASE_FILE)
                archive.write(workspace.home / SETTINGS_FILE, SETTINGS_FILE)
                for name in attachments_in(workspace.home):
                    archive.write(workspace.home / name, name)
                if _LOGO in manifest:
                    archive.write(logo, _LOGO)
            copy.unlink()
            if not _reads_back(partial, folder, rows):
                raise StoreError(
                    f"{path}: the new backup did not read back whole. An earlier one is untouched. Check that disk."
                )
    except OSError as error:
        raise StoreError(f"{path}: cannot be written ({error.strerror}). An earlier backup is untouched.") from None
    warnings = (
        [f"Definitions name files that a backup does not hold: {some_of(outside, 5)}. Keep them too."]
        if outside
        else []
    )
    return Copied(f"Backed up {contents} to {path}.", str(path), tuple(warnings))


def restore(workspace: Workspace, path: Path, overwrite: bool = False) -> Copied:
    """Fills the workspace's database from a backup, in one transaction."""
    require_backup(path)
    workspace.database.require_writable()
    with scratch(workspace.home) as folder:
        manifest = _unpack(path, folder)
        try:
            database = _sqlite(folder / DATABASE_FILE)
        except InputError as refusal:
            raise InputError(str(refusal).replace(str(folder / DATABASE_FILE), str(path))) from None
        with closing(database), run_lock(workspace.database), database.reading() as source:
            if fault := damage(source):
                raise InputError(f"{path}: is damaged ({fault}). Nothing was restored. Use another backup.")
            contents, outside = _contents(source), _outside_files(source)
            with attaching(workspace.home, {name: folder / name for name in attachments_in(folder)}):
                _fill(workspace, source, path, overwrite)
        warnings = _restore_settings(workspace, folder, manifest)
    copy_reports(workspace, workspace.reports)
    if gone := [each for each in outside if not Path(each).expanduser().exists()]:
        warnings.append(f"Definitions name files that are not on this machine: {some_of(gone, 5)}. Copy them here.")
    return Copied(
        f"Restored {contents}, as of {manifest['made_at'][:16].replace('T', ' ')} UTC.", str(path), tuple(warnings)
    )


def set_damaged_aside(home: Path, path: Path, overwrite: bool) -> None:
    """Renames a workspace's SQLite file if it is damaged, so that the backup at `path` can take its place."""
    file = home / DATABASE_FILE
    if os.environ.get("WINDMON_DATABASE_URL") or not file.exists():
        return
    if not _is_damaged(file):
        return
    require_backup(path)
    if not overwrite:
        raise InputError(f"{file}: is damaged. To set it aside and restore the backup in its place, pass --overwrite.")
    aside = free_path(home / "damaged.sqlite")
    for suffix in ("-wal", "-shm", ""):
        if Path(f"{file}{suffix}").exists():
            Path(f"{file}{suffix}").rename(f"{aside}{suffix}")


def _is_damaged(file: Path) -> bool:
    try:
        with closing(sqlite3.connect(file)) as connection:
            return bool(connection.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",))
    except sqlite3.OperationalError:
        return False  # busy or out of reach, which is no damage
    except sqlite3.DatabaseError:
        return True


def _require_worth_saving(workspace: Workspace, source: Connection, path: Path) -> None:
    untouched = f" {path} is untouched." if path.exists() else ""
    if fault := damage(source):
        raise InputError(
            f"{workspace.home}: its database is damaged ({fault}), so no backup was made.{untouched} "
            "Keep a copy of the folder, then run: windmon restore FILE --overwrite"
        )
    if not any(definitions.names(source, kind) for kind in MODELS):
        raise InputError(
            f"{workspace.home}: is empty, with no farm, station, index or fleet, so no backup was made.{untouched} "
            "Name the right workspace with --home or WINDMON_HOME."
        )


def _reads_back(path: Path, folder: Path, rows: dict[str, int | None]) -> bool:
    """Whether a backup unpacks, as for a restore, to a sound database with so many rows."""
    try:
        _unpack(path, folder)
        with closing(_sqlite(folder / DATABASE_FILE)) as database, database.reading() as connection:
            return damage(connection) is None and row_counts(connection) == rows
    except InputError:
        return False


def _fill(workspace: Workspace, source: Connection, path: Path, overwrite: bool) -> None:
    try:
        with workspace.writing() as target:
            if holds_data(target) and not overwrite:
                raise InputError(
                    f"{workspace.home}: its database holds data, which a restore would replace. Name an empty "
                    "workspace with --home, or pass --overwrite."
                )
            copy_tables(source, target)
    except DataError as error:
        raise InputError(f"{path}: this database cannot hold it ({error.orig}). Restore it to SQLite.") from None


def require_backup(path: Path) -> None:
    if not _is_backup(path):
        problem = "is not a backup of Wind Monitor, or is cut short" if path.exists() else "there is no such file"
        raise InputError(f"{path}: {problem}. Name a file that windmon backup wrote.")


def _is_backup(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return {_MANIFEST, DATABASE_FILE, SETTINGS_FILE} <= set(archive.namelist())
    except (OSError, zipfile.BadZipFile, NotImplementedError):
        return False


def _unpack(path: Path, folder: Path) -> dict[str, str]:
    try:
        with zipfile.ZipFile(path) as archive:
            for name in {DATABASE_FILE, SETTINGS_FILE, _LOGO} & set(archive.namelist()):
                with archive.open(name) as packed, (folder / name).open("wb") as file:
                    shutil.copyfileobj(packed, file)
            archive.extractall(folder, [name for name in archive.namelist() if is_attached(name)])
            manifest: dict[str, str] = json.loads(archive.read(_MANIFEST))
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, RuntimeError):
        raise InputError(f"{path}: is damaged. Nothing was restored. Use another backup.") from None
    except OSError as error:
        raise StoreError(f"{path}: cannot be unpacked ({error.strerror}). Nothing was restored.") from None
    return manifest


def _restore_settings(workspace: Workspace, folder: Path, manifest: dict[str, str]) -> list[str]:
    """Settings that somebody has written for this machine stay."""
    logo = (workspace.home / manifest.get(_LOGO, "")).resolve()
    if logo.is_relative_to(workspace.home) and not logo.exists():
        write_whole(logo, (folder / _LOGO).read_bytes())
    own, saved = workspace.home / SETTINGS_FILE, (folder / SETTINGS_FILE).read_bytes()
    if own.read_bytes() == saved:
        return []
    if not read_toml(own):
        write_whole(own, saved)
        return []
    beside = workspace.home / "settings.restored.toml"
    write_whole(beside, saved)
    return [f"This workspace keeps its own settings. The backup's are in {beside}."]


def _sqlite(path: Path) -> Database:
    return Database(URL.create("sqlite", database=str(path)))


def _contents(connection: Connection) -> str:
    farms, issues = definitions.names(connection, "farm"), issued.find(connection, FARM_REPORT)
    return f"{counted(len(farms), 'farm')} and {counted(len(issues), 'farm report')}"


def _outside_files(connection: Connection) -> list[str]:
    every = (each for model in MODELS.values() for each in definitions.load_all(connection, model).values())
    return sorted({path for definition in every for path in files_read(definition) if not is_attached(path)})
