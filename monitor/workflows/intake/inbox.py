"""The inbox: files are taken once completely written, then moved to done, or to refused or held with the reason."""

import os
import re
import shlex
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from monitor.errors import InputError
from monitor.messages import Message, words
from monitor.portfolio.index import Index
from monitor.store import definitions, facts, renaming, sources
from monitor.wording import choices
from monitor.workflows.intake.importing import DataKind, Imported, import_files
from monitor.workflows.intake.intake import is_being_written, note_imports
from monitor.workflows.intake.saving import OWNERS
from monitor.workflows.intake.submitting import FlaggedError
from monitor.workflows.runs.journal import Journal, problem_of, storable
from monitor.workflows.workspace.files import free_path, safe_name, write_whole
from monitor.workflows.workspace.provenance import file_digest, file_name
from monitor.workflows.workspace.workspace import Workspace

DONE, REFUSED, HELD = "done", "refused", "held"
REASON = ".reason.txt"
REFUSED_FILE = "inbox file"  # the subject of a refusal

_UNFINISHED = (".part", ".partial", ".tmp", ".crdownload", ".filepart", "~")
_LITTER = ("Thumbs.db", "desktop.ini")
_DATE = re.compile(r"[ _-]+(19|20)\d\d[\d _-]*$")
_SECOND_OF_ITS_NAME = re.compile(r" \(\d+\)(?=\.|$)")
_LONGEST_WAIT_S = 10


@dataclass(frozen=True)
class Arrival:
    path: Path
    size: int
    modified_ns: int
    touched: float  # a copy may keep the original's time of modification, but not this


def arrivals(workspace: Workspace) -> list[Arrival]:
    """The files in the inbox, oldest first, so that a later figure revises an earlier one."""
    held = set(_set_aside(workspace, HELD))  # a farm may be called "held" too
    paths = (path for path in _files(workspace.inbox, skip=(DONE, REFUSED)) if path not in held)
    found = filter(None, map(_arrival, paths))
    return sorted(found, key=lambda each: (each.modified_ns, each.path))


def has_settled(workspace: Workspace, arrival: Arrival) -> bool:
    # A time in the future comes from a file server's clock.
    settle_s = workspace.settings.schedule.inbox_settle_s
    return abs(time.time() - arrival.touched) >= settle_s and not is_being_written(arrival.path)


def take_inbox(workspace: Workspace, journal: Journal, move: bool = True) -> list[Imported]:
    """Imports each complete file. One that is stored but not yet moved, after a crash, is only moved."""
    if move:
        clear_held(workspace)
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


def refused_files(workspace: Workspace, folder: str = REFUSED) -> dict[str, str]:
    """Why each file in refused, or in held, is there. A reason's last line is the remedy for a command."""
    top, reasons = workspace.inbox / folder, dict[str, str]()
    for path in _set_aside(workspace, folder):
        text = _reason(path).read_text("utf-8", "replace").strip()
        remedy = (
            "Look at it on the Data page." if folder == HELD else "Discard it on the Data page, and upload it there."
        )
        problem = text.rpartition("\n")[0] or text
        reasons[storable(path.relative_to(top).as_posix())] = storable(
            Message(f"inbox.{folder}", text, f"{problem} {remedy}", problem)
        )
    return reasons


def held_file(workspace: Workspace, name: str) -> tuple[Path, DataKind, str]:
    """A file by its name in `refused_files`, and whose it is."""
    top = workspace.inbox / HELD
    for path in _set_aside(workspace, HELD):
        if storable(path.relative_to(top).as_posix()) == name and not path.is_symlink():
            return path, *_held_for(workspace, path, _owners(workspace))
    raise InputError("This file is no longer held. Open the page again.")


def discard_held(workspace: Workspace, name: str, folder: str = HELD) -> None:
    """The file is kept under done, and nothing of it is stored."""
    workspace.database.require_writable()
    top = workspace.inbox / folder
    for path in _set_aside(workspace, folder):
        if storable(path.relative_to(top).as_posix()) == name:
            _release(path, workspace.inbox / DONE / "discarded" / path.relative_to(top))


def clear_held(workspace: Workspace) -> None:
    """Moves to done each held file that somebody has imported since."""
    held = _set_aside(workspace, HELD)
    owners = _owners(workspace) if held else {}
    for path in held:
        with suppress(InputError, OSError), workspace.reading() as connection:
            kind, name = _held_for(workspace, path, owners)
            taken = sources.latest(connection, OWNERS[kind], name).values()
            if file_digest(path) in {each.source.sha256 for each in taken if file_name(each.source.place) == path.name}:
                _release(path, workspace.inbox / DONE / path.relative_to(workspace.inbox / HELD))


def _held_for(workspace: Workspace, path: Path, owners: Mapping[DataKind, list[str]]) -> tuple[DataKind, str]:
    relative = path.relative_to(workspace.inbox / HELD)
    return _owner(path, relative.with_name(_SECOND_OF_ITS_NAME.sub("", relative.name)), owners)


def _release(path: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    path.rename(free_path(target))
    _reason(path).unlink(missing_ok=True)


def _set_aside(workspace: Workspace, folder: str) -> list[Path]:
    return [path for path in _files(workspace.inbox / folder) if _reason(path).is_file()]


def _reason(path: Path) -> Path:
    return path.with_name(path.name + REASON)


def _take(
    workspace: Workspace, journal: Journal, arrival: Arrival, owners: Mapping[DataKind, list[str]], move: bool
) -> list[Imported]:
    path, imported = arrival.path, []
    relative = path.relative_to(workspace.inbox)
    target, refusal = free_path(workspace.inbox / DONE / relative), None
    reason: str | None = None
    try:
        if path.is_symlink() or not path.is_file():
            raise InputError(f"{path}: is a link or a device. Put the file itself in the inbox.")
        kind, name = _owner(path, relative, owners)
        results = import_files(workspace, kind, name, [path], places=[storable(str(target))], ask="of slips")
        imported = [each for each in results if not each.skipped]
        note_imports(journal, imported)
    except FlaggedError as doubt:
        target = free_path(workspace.inbox / HELD / relative)
        command = shlex.join(["windmon", "import", kind, name, str(target)])
        held, seen = "The file is held. If it is right, take it in on the Data page", words(str(doubt), "page")
        flags = f"{str(doubt).removeprefix(words(str(doubt), 'report')).strip()} " * (seen != str(doubt))
        reason = f"{seen}\n{flags}{held}, or run: {command}"
        journal.warn(storable(Message("inbox.held", f"{doubt}\n{held}, or run: {command}", f"{seen} {held}.")))
    except InputError as error:
        target, refusal = free_path(workspace.inbox / REFUSED / relative), error
        problem = words(str(error), "report")
        reason = f"{problem}\n{str(error).removeprefix(problem).strip()}".strip()
    if _arrival(path) != arrival:
        journal.warn(f"{path} changed while it was read, so the next run reads it again.")
        return imported
    if refusal:
        journal.add(problem_of(REFUSED_FILE, str(relative), refusal))
    if move:
        if reason:
            write_whole(_reason(target), f"{storable(reason)}\n".encode())
        target.parent.mkdir(parents=True, exist_ok=True)
        path.rename(target)
    return imported


def _owner(path: Path, relative: Path, owners: Mapping[DataKind, list[str]]) -> tuple[DataKind, str]:
    """Whose file it is: KIND/NAME/any, NAME/any, or NAME with at most a date after it. A guess could mix up farms."""
    parts = relative.parts
    if len(parts) > 2 and parts[0] in facts.OPTIONS_APART:  # a farm's name alone means its production
        owners = {kind: owners["production"] for kind in OWNERS if kind == parts[0]}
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
        + choices(stem, names, "Add the farm first.")
    )


def _named(text: str, owners: Mapping[DataKind, list[str]]) -> list[tuple[DataKind, str]]:
    pairs = [(kind, name) for kind, names in owners.items() for name in names]
    exact = [pair for pair in pairs if text in (pair[1], safe_name(pair[1]))]
    return exact or [pair for pair in pairs if text.casefold() == pair[1].casefold()]


def _owners(workspace: Workspace) -> dict[DataKind, list[str]]:
    with workspace.reading() as connection:
        indices = definitions.load_all(connection, Index)
        owners: dict[DataKind, list[str]] = {
            "production": definitions.names(connection, "farm"),
            "met": definitions.names(connection, "station"),
            "fleet": definitions.names(connection, "fleet"),
            "index": [name for name, index in indices.items() if index.method == "published"],
        }
        for kind, names in owners.items():
            former = renaming.unclaimed_names(connection, OWNERS[kind])
            names += [old for name in names for old in former.get(name, ())]
    return owners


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
