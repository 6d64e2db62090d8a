"""The monthly job: take in new files, then compute what changed."""

import time
from contextlib import ExitStack, suppress
from dataclasses import dataclass

from monitor.readers.documents import expand
from monitor.store import definitions
from monitor.store.lock import LockBusyError, run_lock
from monitor.wording import counted
from monitor.workflows.farms import farm_result, stale_farms
from monitor.workflows.importing import Imported, defined_files, import_files
from monitor.workflows.indices import refresh_index
from monitor.workflows.journal import STORE_FAILURES, Journal, reason_of
from monitor.workflows.progress import Progress, silent
from monitor.workflows.workspace import Workspace


@dataclass(frozen=True)
class RunResult:
    imported: tuple[Imported, ...]  # the files that were new or changed
    indices: tuple[str, ...]  # up to date now
    farms: tuple[str, ...]  # assessed anew
    refused: tuple[str, ...]  # one message each; the rest of the work was done
    warnings: tuple[str, ...]


def run(
    workspace: Workspace, progress: Progress = silent, *, wait_s: float = 600, scheduled: bool = False
) -> RunResult:
    """One broken file, index or farm does not hold up the others. Waits `wait_s` for another run to end."""
    with ExitStack() as held:
        give_up = time.monotonic() + wait_s
        while True:
            try:
                held.enter_context(run_lock(workspace.database))
                break
            except LockBusyError:
                if time.monotonic() >= give_up:
                    raise
                progress("Waiting for another run to end", 0, 1)
                time.sleep(0.2)
        journal = Journal(workspace, progress)
        try:
            result = _work(workspace, journal)
        except Exception as error:
            with suppress(*STORE_FAILURES):
                journal.end("failed", f"It failed: {reason_of(error)}")
            raise
        summary = (
            f"Took in {counted(len(result.imported), 'new file')} and assessed {counted(len(result.farms), 'farm')}."
        )
        quiet = scheduled and not (journal.requested or journal.eventful)
        journal.end("failed" if journal.problems else "done", summary, quiet)
        return result


def _work(workspace: Workspace, journal: Journal) -> RunResult:
    imported: list[Imported] = []
    wanted = list(defined_files(workspace))
    for done, (kind, name, patterns) in enumerate(wanted):
        journal.progress(f"Reading files for {name}", done, len(wanted))
        for pattern in patterns:
            with journal.apart(kind, name):
                paths = expand([pattern])
                if not paths:
                    journal.warn(f"No file matches {pattern}, named by {name}.")
                for path in paths:
                    with journal.apart(kind, name):
                        imported += [each for each in import_files(workspace, kind, name, [path]) if not each.skipped]
    for each in imported:
        journal.did(f"Took in {each.file} for {each.name}.")
        journal.warn(*each.warnings)

    with workspace.reading() as connection:
        names = definitions.names(connection, "index")
    indices = []
    for done, name in enumerate(names):
        journal.progress(f"Computing index {name}", done, len(names))
        with journal.apart("index", name):
            indices.append(refresh_index(workspace, name).name)

    farms, stale = [], stale_farms(workspace)
    for done, name in enumerate(stale):
        journal.progress(f"Assessing {name}", done, len(stale))
        with journal.apart("farm", name):
            farms.append(farm_result(workspace, name).name)
            journal.did(f"Assessed {name}.")
    refused = tuple(problem.message for problem in journal.problems)
    return RunResult(tuple(imported), tuple(indices), tuple(farms), refused, tuple(journal.warnings))
