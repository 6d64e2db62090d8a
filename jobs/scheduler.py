"""The scheduler: starts a run on request, for a new file, and every few minutes. What is due lives in the database."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime

from apscheduler.schedulers.background import BackgroundScheduler

from jobs.outlets import outlets_for
from monitor.store import runs
from monitor.store.errors import LockBusyError
from monitor.workflows.intake.inbox import Arrival, arrivals, has_settled
from monitor.workflows.operation.run import run
from monitor.workflows.runs.journal import reason_of
from monitor.workflows.workspace.workspace import Workspace

_LOG = logging.getLogger("windmon.scheduler")
_LOOK_EVERY_S = 1
_AFTER_FAILURE_S = 15


class _Stopping(BaseException):
    """Ends a run between two of its steps."""


class _Watch:
    """Decides at each look whether to run."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = replace(workspace, who="schedule")
        self._due = self._resting_until = time.monotonic()
        self._offered: set[Arrival] = set()  # a file that a run had to leave must not start one every second
        self.stopping = threading.Event()

    def look(self) -> None:
        now = time.monotonic()
        if now < self._resting_until:
            return
        try:
            with self._workspace.reading() as connection:
                asked = runs.latest(connection, "requested", "running") is not None
            settled = {each for each in arrivals(self._workspace) if has_settled(self._workspace, each)}
            if asked or now >= self._due or settled - self._offered:
                with outlets_for(self._workspace.settings) as outlets:
                    run(self._workspace, self._check_stop, outlets, scheduled=True)
                self._offered = settled
                self._due = time.monotonic() + 60 * self._workspace.settings.schedule.every_minutes
        except (LockBusyError, _Stopping):
            pass
        except Exception as error:
            _LOG.error("The run failed, and will be tried again: %s", reason_of(error))
            self._due = self._resting_until = time.monotonic() + _AFTER_FAILURE_S

    def _check_stop(self, _what: str, _done: int, _total: int) -> None:
        if self.stopping.is_set():
            raise _Stopping


@contextmanager
def running_scheduler(workspace: Workspace) -> Iterator[None]:
    """Runs the schedule in a thread. On leaving, a run in progress ends after its current step."""
    # APScheduler warns of every look that it skips while a run is in progress.
    logging.getLogger("apscheduler").setLevel(logging.ERROR)
    watch, scheduler = _Watch(workspace), BackgroundScheduler(timezone=UTC)
    scheduler.add_job(
        watch.look, "interval", seconds=_LOOK_EVERY_S, next_run_time=datetime.now(UTC), misfire_grace_time=None
    )
    scheduler.start()
    try:
        yield
    finally:
        watch.stopping.set()
        scheduler.shutdown()
