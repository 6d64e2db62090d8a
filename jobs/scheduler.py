"""The scheduler: starts a run on request, for a new file, and every few minutes. What is due lives in the database.

Every wait is on the monotonic clock, so setting the time neither stalls nor hurries it.
"""

import logging
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from jobs.run_process import RunFailedError, run_apart
from monitor.store import runs
from monitor.store.errors import LockBusyError
from monitor.store.lock import run_lock
from monitor.workflows.intake.inbox import Arrival, arrivals, has_settled
from monitor.workflows.runs.journal import reason_of
from monitor.workflows.workspace.served import ServedWorkspace

_LOG = logging.getLogger("windmon.scheduler")
_LOOK_EVERY_S = 1
_AFTER_FAILURE_S = 15
_NAP_S = 0.1


class _Watch:
    """Decides at each look whether to run."""

    def __init__(self, served: ServedWorkspace) -> None:
        self._served = served
        self._ran_at = -math.inf
        self._offered: set[Arrival] = set()  # a file that a run had to leave must not start one every second
        self.stopping = False

    def keep(self) -> None:
        next_look = time.monotonic()
        while not self.stopping:
            if time.monotonic() < next_look:
                time.sleep(_NAP_S)  # on some systems an Event's timeout follows the time of day
                continue
            rest_s = _LOOK_EVERY_S
            try:
                self._look()
            except LockBusyError:
                pass
            except Exception as error:
                reason = error if isinstance(error, RunFailedError) else reason_of(error)
                _LOG.error("The run failed, and will be tried again: %s", reason)
                self._ran_at, rest_s = -math.inf, _AFTER_FAILURE_S
            next_look = time.monotonic() + rest_s

    def _look(self) -> None:
        workspace = self._served.workspace
        with workspace.reading() as connection:
            asked = runs.latest(connection, "requested", "running") is not None
        settled = {each for each in arrivals(workspace) if has_settled(workspace, each)}
        due = time.monotonic() >= self._ran_at + 60 * workspace.settings.schedule.every_minutes
        if asked or due or settled - self._offered:
            with run_lock(workspace.database):
                pass  # no process is started only to find that another is running
            if run_apart(self._served, lambda: self.stopping):
                self._offered, self._ran_at = settled, time.monotonic()


@contextmanager
def running_scheduler(served: ServedWorkspace) -> Iterator[None]:
    """Keeps the schedule in a thread. On leaving, a run in progress ends after its current step."""
    watch = _Watch(served)
    thread = threading.Thread(target=watch.keep, name="scheduler", daemon=True)
    thread.start()
    try:
        yield
    finally:
        watch.stopping = True
        thread.join()
