"""The inbox: files are taken once completely written, then moved to done, or to refused with the reason."""

import os
import re
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from monitor.errors import InputError
from monitor.portfolio.index import Index
from monitor.store import definitions
from monitor.wording import choices
from monitor.workflows.intake.importing import DataKind, Imported, import_files
from monitor.workflows.intake.intake import is_being_written, note_imports
from monitor.workflows.runs.journal import Journal, problem_of, storable
from monitor.workflows.workspace.files import free_path, safe_name, write_whole
from monitor.workflows.workspace.workspace import Workspace

DONE, REFUSED = "done", "refused"
REASON = ".reason.txt"
REFUSED_FILE = "inbox file"  # the subject of a refusal

_UNFINISHED = (".part", ".partial", ".tmp", ".crdownload", ".filepart", "~")
_LITTER = ("Thumbs.db", "desktop.ini")
_DATE = re.compile(r"[ _-]+(19|20)\d\d[\d _-]*$")
_LONGEST_WAIT_S = 10


@dataclass(frozen=True)
class Arrival:
    path: Path
    size: int
    modified_ns: int
    touched: float  # a copy may keep the original's time of modification, but not this


def arrivals(workspace: Workspace) -> list[Arrival]:
    """The files in the inbox, oldest first, so that a later figure revises an earlier one."""
    found = filter(None, map(_arrival, _files(workspace.inbox, skip=(DONE, REFUSED))))
    return sorted(found, key=lambda each: (each.modified_ns, each.path))


def has_settled(workspace: Workspace, arrival: Arrival) -> bool:
    # A time in the future comes from a file server's clock.
    settle_s = workspace.settings.schedule.inbox_settle_s
    return abs(time.time() - arrival.touched) >= settle_s and not is_being_written(arrival.path)


def take_inbox(workspace: Workspace, journal: Journal, move: bool = True) -> list[Imported]:
    """Imports each complete file. One that is stored but not yet moved, after a crash, is only moved."""
    waiting = arrivals(workspace)
    if waiting:
        youngest_s = min(abs(time.time() - each.touched) for each in waiting)
        wait_s = workspace.settings.schedule.inbox_settle_s - youngest_s
        time.sleep(wait_s if 0 < wait_s <= _LONGEST_WAIT_S else 0)
    owners, imported = _owners(workspace) if waiting else {}, []
    for done, arrival in enumerate(waiting):
        journal.progress(f"Reading {arrival.path.name}", done, len(waiting))
        if _arrival(arrival.path) != arrival or not has_settled(workspace, arrival):
            journal.warn(f"{arrival.path} is still being written, so it waits for the next run.")
            continue
        with journal.apart("inbox", storable(str(arrival.path.relative_to(workspace.inbox)))):
            imported += _take(workspace, journal, arrival, owners, move)
    return imported


def refused_files(workspace: Workspace) -> dict[str, str]:
    """Why each file that still lies in refused is there."""
    folder, reasons = workspace.inbox / REFUSED, {}
    for path in _files(folder):
        reason = path.with_name(path.name + REASON)
        if reason.is_file():
            reasons[storable(path.relative_to(folder).as_posix())] = storable(reason.read_text("utf-8", "replace"))
    return reasons


def _take(
    workspace: Workspace, journal: Journal, arrival: Arrival, owners: Mapping[DataKind, list[str]], move: bool
) -> list[Imported]:
    path, imported = arrival.path, []
    relative = path.relative_to(workspace.inbox)
    target, refusal = free_path(workspace.inbox / DONE / relative), None
    try:
        if path.is_symlink() or not path.is_file():
            raise InputError(f"{path}: is a link or a device. Put the file itself in the inbox.")
        kind, name = _owner(path, relative, owners)
        results = import_files(workspace, kind, name, [path], places=[storable(str(target))])
        imported = [each for each in results if not each.skipped]
        note_imports(journal, imported)
    except InputError as error:
        target, refusal = free_path(workspace.inbox / REFUSED / relative), error
    if _arrival(path) != arrival:
        journal.warn(f"{path} changed while it was read, so the next run reads it again.")
        return imported
    if refusal:
        journal.add(problem_of(REFUSED_FILE, str(relative), refusal))
    if move:
        if refusal:
            write_whole(target.with_name(target.name + REASON), f"{storable(str(refusal))}\n".encode())
        target.parent.mkdir(parents=True, exist_ok=True)
        path.rename(target)
    return imported


def _owner(path: Path, relative: Path, owners: Mapping[DataKind, list[str]]) -> tuple[DataKind, str]:
    """Whose file it is: KIND/NAME/any, NAME/any, or NAME with at most a date after it. A guess could mix up farms."""
    parts = relative.parts
    if len(parts) > 1 and parts[0] in owners and not (len(parts) == 2 and _named(parts[0], owners)):
        owners, parts = {kind: names for kind, names in owners.items() if kind == parts[0]}, parts[1:]
    stem = parts[0] if len(parts) > 1 else re.sub(r"(\.[A-Za-z]\w{0,4})+$", "", parts[0])
    matches = _named(stem, owners) or (_named(_DATE.sub("", stem), owners) if len(parts) == 1 else [])
    if len(matches) == 1:
        return matches[0]
    if matches:
        folders = " or ".join(f"inbox/{kind}/{safe_name(name)}/" for kind, name in matches)
        raise InputError(f"{path}: more than one definition has that name. Put the file in {folders}.")
    names = sorted({safe_name(name) for each in owners.values() for name in each})
    raise InputError(
        f'{path}: "{stem}" names no farm, station, fleet or published index. Put the file in inbox/NAME/. '
        + choices(stem, names, "Define one first: windmon apply FILE")
    )


def _named(text: str, owners: Mapping[DataKind, list[str]]) -> list[tuple[DataKind, str]]:
    pairs = [(kind, name) for kind, names in owners.items() for name in names]
    exact = [pair for pair in pairs if text in (pair[1], safe_name(pair[1]))]
    return exact or [pair for pair in pairs if text.casefold() == pair[1].casefold()]


def _owners(workspace: Workspace) -> dict[DataKind, list[str]]:
    with workspace.reading() as connection:
        indices = definitions.load_all(connection, Index)
        return {
            "production": definitions.names(connection, "farm"),
            "met": definitions.names(connection, "station"),
            "fleet": definitions.names(connection, "fleet"),
            "index": [name for name, index in indices.items() if index.method == "published"],
        }


def _files(top: Path, skip: tuple[str, ...] = ()) -> Iterator[Path]:
    for folder, inner, names in os.walk(top):
        inner[:] = [name for name in inner if not name.startswith(".") and not (folder == str(top) and name in skip)]
        for name in names:
            if not (name.startswith((".", "~$")) or name.lower().endswith((*_UNFINISHED, REASON)) or name in _LITTER):
                yield Path(folder, name)


def _arrival(path: Path) -> Arrival | None:
    try:
        status = path.lstat()
    except FileNotFoundError:
        return None
    touched = status.st_ctime if os.name == "posix" else max(status.st_ctime, status.st_mtime)
    return Arrival(path, status.st_size, status.st_mtime_ns, touched)
