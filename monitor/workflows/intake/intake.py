"""Taking in the files that definitions name."""

import os
import signal
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from monitor.errors import InputError
from monitor.readers.documents import expand
from monitor.store.errors import StoreError
from monitor.workflows.intake.importing import DataKind, Imported, defined_files, import_files
from monitor.workflows.intake.saving import OWNERS
from monitor.workflows.runs.execution import Crew
from monitor.workflows.runs.journal import Journal, Problem, problem_of
from monitor.workflows.workspace.workspace import Workspace


@dataclass(frozen=True)
class _Intake:
    imported: list[Imported]
    problems: list[Problem]
    warnings: list[str]


def take_defined_files(workspace: Workspace, journal: Journal, crew: Crew) -> list[Imported]:
    """The files that were new or changed."""
    wanted: dict[DataKind, dict[str, tuple[str, ...]]] = {}
    for kind, name, patterns in defined_files(workspace):
        wanted.setdefault(kind, {})[name] = patterns
    imported = []
    for kind, by_name in wanted.items():
        results = dict(crew.each("Reading files for", OWNERS[kind], partial(_take, kind, by_name), list(by_name)))
        for name in sorted(results):
            imported += results[name].imported
            note_imports(journal, results[name].imported)
            journal.warn(*results[name].warnings)
            for problem in results[name].problems:
                journal.add(problem)
    return imported


def note_imports(journal: Journal, imported: list[Imported]) -> None:
    for each in imported:
        journal.did(f"Took in {Path(each.file).name} for {each.name}: {each.new:,} new, {each.revised:,} revised.")
        journal.warn(*each.warnings)


def is_being_written(path: Path) -> bool:
    """Whether a program has the file open for writing. Only Linux tells, and only of a local file of this user."""
    if sys.platform != "linux" or not path.is_file():
        return False
    import fcntl

    try:
        with path.open("rb") as file:
            # A writer that came during the lease would raise SIGIO, which ends a process. SIGURG is ignored.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    except BlockingIOError:
        return not _is_remote(path)
    except OSError:
        return False
    return False


def _is_remote(path: Path) -> bool:
    """Network file systems refuse a lease for reasons of their own."""
    device = path.stat().st_dev
    number = f"{os.major(device)}:{os.minor(device)}"
    mounts = Path("/proc/self/mountinfo").read_text(errors="replace").splitlines()
    kinds = [line.partition(" - ")[2] for line in mounts if line.split()[2] == number]
    return any(kind.startswith(("nfs", "cifs", "smb")) for kind in kinds)


def _take(kind: DataKind, patterns: Mapping[str, tuple[str, ...]], workspace: Workspace, name: str) -> _Intake:
    intake = _Intake([], [], [])
    for pattern in patterns[name]:
        try:
            paths = expand([pattern])
        except InputError as refusal:
            intake.problems.append(problem_of(OWNERS[kind], name, refusal))
            continue
        if not paths:
            intake.warnings.append(f"No file matches {pattern}, named by {name}.")
        for path in paths:
            if is_being_written(path):
                intake.warnings.append(f"{path} is still being written, so it waits for the next run.")
                continue
            try:
                intake.imported.extend(
                    each for each in import_files(workspace, kind, name, [path], of_run=True) if not each.skipped
                )
            except StoreError:
                raise
            except Exception as error:
                intake.problems.append(problem_of(OWNERS[kind], name, error))
    return intake
