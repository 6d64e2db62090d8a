"""A run of the service, in a process of its own, so that it takes no time from the readers."""

import logging
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from sqlalchemy import URL

from jobs.executors import prepare_worker
from jobs.logs import start_logging
from jobs.outlets import outlets_for
from monitor.portfolio.settings import Settings
from monitor.store.database import Database
from monitor.store.errors import LockBusyError, StoreError
from monitor.workflows.operation.run import report_lost_run, run
from monitor.workflows.runs.journal import reason_of
from monitor.workflows.workspace.kept import answers_to, asked_lately, take_answer
from monitor.workflows.workspace.provenance import code_fingerprint
from monitor.workflows.workspace.served import SCHEDULE, ServedWorkspace
from monitor.workflows.workspace.workspace import Workspace

_NICENESS = 5
_LISTEN_S = 0.1


class RunFailedError(Exception):
    """Its text is fit for the log."""


class _Stopping(BaseException):
    """Ends a run between two of its steps."""


@dataclass(frozen=True)
class _Order:
    home: Path
    url: URL
    settings: Settings
    clock_ahead: timedelta  # of the system's
    code: str
    logs: bool


def run_apart(served: ServedWorkspace, stopping: Callable[[], bool]) -> bool:
    """Whether the run was made: another may have had the lock. Asked to stop, it ends after its current step."""
    workspace = replace(served.workspace, who=SCHEDULE)
    ahead = timedelta(seconds=round((workspace.clock() - datetime.now(UTC)).total_seconds()))
    url, logs = workspace.database.engine.url, bool(logging.getLogger("windmon").level)
    order = _Order(workspace.home, url, workspace.settings, ahead, code_fingerprint(), logs)
    context = multiprocessing.get_context("spawn")
    line, far_end = context.Pipe()
    process = context.Process(target=_work, args=(order, far_end), name="windmon run")
    with line, served.holding():
        with far_end:
            process.start()
        try:
            _lower_priority(process.pid)
            outcome = _follow(served, line, lambda: process.terminate() if stopping() else None)
        except BaseException:
            process.kill()
            raise
        finally:
            process.join()
    if outcome is None and process.exitcode not in (-signal.SIGTERM, -signal.SIGINT):  # else it was stopped early
        outcome = "lost", _death(process.exitcode or 0)
    match outcome:
        case ("lost", reason):
            workspace = replace(served.workspace, who=SCHEDULE)
            with suppress(LockBusyError, StoreError), outlets_for(workspace.settings) as outlets:
                report_lost_run(workspace, outlets.send, reason)
            raise RunFailedError(reason)
        case ("failed", reason):
            raise RunFailedError(reason)
    return outcome == ("done", None)


def _follow(served: ServedWorkspace, line: Any, meanwhile: Callable[[], None]) -> tuple[str, Any] | None:
    """The process's last word, or None if it died without one."""
    with suppress(EOFError, ConnectionError):
        while True:
            meanwhile()
            match line.recv() if line.poll(_LISTEN_S) else None:
                case ("computed", changed):
                    line.send(asked_lately(served.workspace) if changed else [])
                case ("answer", answer):
                    take_answer(served.workspace, answer)
                case ("whole", _):
                    served.release()
                    line.send(None)  # so whoever sees that the run has ended gets its figures
                case (word, more):
                    return word, more
    return None


def _lower_priority(pid: int | None) -> None:
    if sys.platform != "win32" and pid:
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, pid, os.getpriority(os.PRIO_PROCESS, 0) + _NICENESS)


def _death(exit_code: int) -> str:
    if exit_code < 0:
        return f"The run's process was killed by signal {-exit_code}. Check that the machine has enough memory."
    return f"The run's process ended early, with exit status {exit_code}. See the service's standard error."


def _work(order: _Order, line: Any) -> None:
    stops: list[int] = []
    signal.signal(signal.SIGTERM, lambda number, _frame: stops.append(number))
    prepare_worker()
    if order.logs:
        start_logging()
    if order.code != code_fingerprint():
        line.send(("lost", "Another version of Wind Monitor was installed while the service ran. Restart the service."))
        return

    def check_stop(*_progress: object) -> None:
        if stops:
            raise _Stopping

    def hand_over(changed: bool) -> None:
        """The readers' views are computed here, or they would all wait for them at once."""
        line.send(("computed", changed))
        for answer in answers_to(workspace, line.recv()):
            check_stop()
            line.send(("answer", answer))
        line.send(("whole", None))
        line.recv()

    try:
        with closing(Database(order.url)) as database, outlets_for(order.settings) as outlets:
            workspace = Workspace(
                order.home, database, order.settings, SCHEDULE, lambda: datetime.now(UTC) + order.clock_ahead
            )
            run(workspace, check_stop, replace(outlets, computed=hand_over), scheduled=True)
        line.send(("done", None))
    except (LockBusyError, _Stopping):
        line.send(("left", None))
    except Exception as error:
        line.send(("failed", reason_of(error)))
