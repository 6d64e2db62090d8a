"""The monthly job: take in new data, compute what changed, issue what is due, and send it.

Each step commits on its own and can be repeated, so after a crash the next run simply starts from the top.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, replace

from sqlalchemy import URL

from monitor.portfolio.station import Station
from monitor.store import definitions
from monitor.store.alerts import Alert
from monitor.store.copying import copy_tables
from monitor.store.database import Database
from monitor.store.errors import LockBusyError, StoreError
from monitor.store.lock import run_lock
from monitor.store.outbox import Message
from monitor.store.reports import Pending
from monitor.wording import counted, listed, some_of
from monitor.workflows.attention.findings import JOB_FAILED, Finding
from monitor.workflows.intake.importing import Imported
from monitor.workflows.intake.inbox import take_inbox
from monitor.workflows.intake.intake import take_defined_files
from monitor.workflows.operation.clock_check import believed
from monitor.workflows.operation.computing import compute_changes
from monitor.workflows.operation.watch import record, watch
from monitor.workflows.reports.archive import IssuedReport, copy_reports, pending_reports
from monitor.workflows.reports.issue import Renderer, issue_reports
from monitor.workflows.runs.delivery import Sender, deliver, waiting_messages
from monitor.workflows.runs.execution import Crew, Executor
from monitor.workflows.runs.journal import Journal, Problem, reason_of
from monitor.workflows.runs.progress import Progress, silent
from monitor.workflows.workspace.memory import Memory
from monitor.workflows.workspace.moment import Moment, moment_of
from monitor.workflows.workspace.scratch import scratch, sweep
from monitor.workflows.workspace.workspace import Workspace

_LONGEST_WAIT_S = 600


@dataclass(frozen=True)
class Outlets:
    """What a run needs from further out."""

    render: Renderer
    send: Sender
    executor: Executor | None = None
    computed: Callable[[bool], None] = lambda _changed: None  # told when every result is up to date, before any report


@dataclass(frozen=True)
class Post:
    recipient: str
    subject: str


@dataclass(frozen=True)
class RunResult:
    imported: tuple[Imported, ...] = ()  # the files that were new or changed
    indices: tuple[str, ...] = ()  # up to date now
    farms: tuple[str, ...] = ()  # assessed anew
    issued: tuple[IssuedReport, ...] = ()
    waiting: tuple[Pending, ...] = ()
    alerts: tuple[Alert, ...] = ()  # those that started or cleared
    sent: tuple[Post, ...] = ()
    unsent: tuple[Post, ...] = ()  # still in the outbox; in a dry run, all that would go
    refused: tuple[str, ...] = ()  # one message for each bad input; the rest of the work was done
    failed: tuple[str, ...] = ()  # the same for failures of the program or the machine
    warnings: tuple[str, ...] = ()
    answer: str = ""


def run(
    workspace: Workspace,
    progress: Progress = silent,
    outlets: Outlets | None = None,
    *,
    as_of: str | None = None,
    scheduled: bool = False,
) -> RunResult:
    """One broken file, index or farm does not hold up the others. Without `outlets` it only takes in and computes.

    A scheduled run does not wait for another to end, and lets a message that failed rest before it is tried again.
    """
    moment_of(workspace.clock(), as_of)  # refuses before anything is done
    with _turn(workspace, progress, 0 if scheduled else _LONGEST_WAIT_S) as confirm_lock:
        journal = Journal(workspace, progress)
        sweep()
        sweep(workspace.home)
        try:
            moment = moment_of(workspace.clock(), as_of)
            result = _work(workspace, journal, outlets, moment, confirm_lock)
            if outlets:
                sent = deliver(workspace, journal, outlets.send, confirm_lock, scheduled and not journal.requested)
                unsent = waiting_messages(workspace)
                result = replace(result, sent=_posts(sent), unsent=_posts(unsent))
                _count_as_problem(journal, unsent)
        except Exception as error:
            journal.unfinished("failed", f"It failed: {reason_of(error)}")
            if outlets and not isinstance(error, StoreError):
                _tell_of_failure(workspace, journal, outlets.send, confirm_lock, reason_of(error))
            raise
        except BaseException:
            journal.unfinished("interrupted", "It was stopped. The next run takes over.")
            raise
        result = _summed_up(result, journal)
        quiet = scheduled and not (journal.requested or journal.eventful)
        journal.end("failed" if journal.problems else "done", result.answer, quiet)
        return result


def dry_run(workspace: Workspace, progress: Progress, outlets: Outlets, as_of: str | None = None) -> RunResult:
    """What a run would do, found by making it on a copy. Nothing is stored, moved, fetched or sent."""
    moment = moment_of(workspace.clock(), as_of)
    with (
        scratch() as folder,
        closing(Database(URL.create("sqlite", database=str(folder / "copy.sqlite")))) as database,
    ):
        with workspace.reading() as source, database.writing() as target:
            copy_tables(source, target)
        copy = replace(workspace, database=database, memory=Memory())
        journal = Journal(copy, progress)
        result = _work(copy, journal, replace(outlets, executor=None), moment, lambda: None, dry=True)
        result = _summed_up(replace(result, unsent=_posts(waiting_messages(copy))), journal)
    would = f"issue {counted(len(result.issued), 'report')} and send {counted(len(result.unsent), 'message')}"
    return replace(result, answer=f"A run would take in {counted(len(result.imported), 'new file')}, {would}.")


def report_lost_run(workspace: Workspace, send: Sender, reason: str) -> None:
    """Records and tells what a run whose process died could not."""
    with run_lock(workspace.database) as confirm_lock:
        journal = Journal(workspace, silent)
        _tell_of_failure(workspace, journal, send, confirm_lock, reason)
        journal.unfinished("failed", f"It failed: {reason}")


@contextmanager
def _turn(workspace: Workspace, progress: Progress, wait_s: float) -> Iterator[Callable[[], None]]:
    give_up = time.monotonic() + wait_s
    with ExitStack() as held:
        while True:
            try:
                confirm = held.enter_context(run_lock(workspace.database))
                break
            except LockBusyError:
                if time.monotonic() >= give_up:
                    raise
                progress("Waiting for another run to end", 0, 1)
                time.sleep(0.2)
        yield confirm


def _work(
    workspace: Workspace,
    journal: Journal,
    outlets: Outlets | None,
    moment: Moment,
    confirm_lock: Callable[[], None],
    dry: bool = False,
) -> RunResult:
    crew = Crew(workspace, journal, outlets.executor if outlets else None)
    imported = take_defined_files(workspace, journal, crew)
    confirm_lock()
    imported += take_inbox(workspace, journal, move=not dry)
    if not dry:
        _fetch(workspace, journal)
    indices, farms = compute_changes(workspace, crew)
    if farms:
        journal.did(f"Assessed {some_of(farms, 50)}.")
    result = RunResult(tuple(imported), tuple(indices), tuple(farms))
    if outlets is None:
        return result
    outlets.computed(journal.eventful)
    confirm_lock()
    issued = issue_reports(workspace, journal, crew, outlets.render, believed(workspace, journal, moment))
    if not dry:
        with journal.apart("folder", "reports"):
            copy_reports(workspace, workspace.reports)
    confirm_lock()
    alerts = watch(workspace, journal, crew, moment)
    return replace(result, issued=tuple(issued), waiting=tuple(pending_reports(workspace)), alerts=tuple(alerts))


def _fetch(workspace: Workspace, journal: Journal) -> None:
    with workspace.reading() as connection:
        if not any(station.source for station in definitions.load_all(connection, Station).values()):
            return
    from monitor.workflows.intake.fetch import fetch_all  # slow to import

    with journal.apart("service", "weather"):
        for fetched in fetch_all(workspace, journal.progress):
            journal.warn(*fetched.warnings)
            if fetched.new or fetched.revised:
                journal.did(f"Fetched {fetched.name}: {fetched.new:,} new records, {fetched.revised:,} revised.")
            if fetched.refused:
                journal.add(Problem("station", fetched.name, fetched.refused, refused=True))


def _tell_of_failure(
    workspace: Workspace, journal: Journal, send: Sender, confirm_lock: Callable[[], None], reason: str
) -> None:
    with suppress(StoreError):
        record(workspace, [Finding(JOB_FAILED, "schedule", "run", f"The run failed: {reason}", True, True)], {})
        deliver(workspace, journal, send, confirm_lock, patient=True)


def _count_as_problem(journal: Journal, unsent: list[Message]) -> None:
    """Also a message that rests after an earlier failure, or the runs between its attempts would go well."""
    if unsent:
        whom = some_of(list(dict.fromkeys(each.recipient for each in unsent)))
        text = f"{counted(len(unsent), 'message')} could not be sent, to {whom}. {unsent[-1].error or ''}"
        journal.add(Problem("delivery", "outbox", text.rstrip(), refused=False))


def _posts(messages: list[Message]) -> tuple[Post, ...]:
    return tuple(Post(each.recipient, each.subject) for each in messages)


def _summed_up(result: RunResult, journal: Journal) -> RunResult:
    parts = [f"Took in {counted(len(result.imported), 'new file')}", f"assessed {counted(len(result.farms), 'farm')}"]
    parts += [f"issued {counted(len(result.issued), 'report')}"] if result.issued else []
    parts += [f"sent {counted(len(result.sent), 'message')}"] if result.sent else []
    answer = f"{listed(parts)}."
    if journal.problems:
        answer += f" It met {counted(len(journal.problems), 'problem')}."
    return replace(
        result,
        answer=answer,
        refused=tuple(dict.fromkeys(each.message for each in journal.problems if each.refused)),
        failed=tuple(dict.fromkeys(each.message for each in journal.problems if not each.refused)),
        warnings=tuple(journal.warnings),
    )
