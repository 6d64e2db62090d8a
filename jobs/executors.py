"""Executors that do a run's tasks in other processes: on this machine, or on a Dask cluster."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, Self, TypeVar
from uuid import UUID, uuid4

from sqlalchemy import URL, make_url

from monitor.portfolio.settings import Schedule, Settings
from monitor.store.database import Database
from monitor.workflows.runs.execution import Executor, Task, WorkersLostError
from monitor.workflows.runs.journal import reason_of
from monitor.workflows.workspace.memory import Memory
from monitor.workflows.workspace.provenance import code_fingerprint
from monitor.workflows.workspace.workspace import Workspace

T = TypeVar("T")

_PATIENCE_S = 30  # with a cluster that does not answer or has no worker
_MOST_UNASKED = 4  # each process takes about 200 MB
_WORTH_STARTING_S = 4.0


@contextmanager
def executor_for(schedule: Schedule) -> Iterator[Executor | None]:
    """The executor that the settings ask for, or None for this process. It starts when it is first given work."""
    count = schedule.processes or min(_cores(), _MOST_UNASKED)
    if schedule.cluster is None and count == 1:
        yield None
        return
    worth_s = 0 if schedule.processes else _WORTH_STARTING_S
    executor: Cluster | Processes = Cluster(schedule.cluster) if schedule.cluster else Processes(count, worth_s)
    with closing(executor):
        yield executor


class Processes:
    """Worker processes on this machine."""

    def __init__(self, count: int, worth_s: float = 0) -> None:
        self.worth_s, self._crew = worth_s, uuid4()
        # A forked worker would share the run lock, and keep it after the run had died.
        self._start = partial(ProcessPoolExecutor, count, multiprocessing.get_context("spawn"), prepare_worker)
        self._pool: ProcessPoolExecutor | None = None

    def map(self, workspace: Workspace, task: Task[T], names: Sequence[str]) -> Iterator[tuple[str, T]]:
        ticket = _Ticket.of(workspace, workspace.database.engine.url, self._crew)
        self._pool, self.worth_s = self._pool or self._start(), 0
        try:
            futures = {self._pool.submit(_perform, ticket, task, name): name for name in names}
            for future in as_completed(futures):
                yield futures.pop(future), future.result()
        except BrokenExecutor:
            raise WorkersLostError("A worker process died.") from None

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)


class Cluster:
    """A Dask cluster whose workers reach the same database and files. It gives a dead worker's tasks to another."""

    def __init__(self, address: str, patience_s: float = _PATIENCE_S) -> None:
        self._address, self._patience_s = address, patience_s
        self.worth_s, self._crew = 0.0, uuid4()
        self._client: Any = None

    def map(self, workspace: Workspace, task: Task[T], names: Sequence[str]) -> Iterator[tuple[str, T]]:
        try:
            import distributed
        except ImportError:
            raise WorkersLostError("A cluster needs an extra: pip install 'wind-monitor[cluster]'.") from None
        dask: Any = distributed
        ticket = _Ticket.of(workspace, _without_password(workspace.database.engine.url), self._crew)
        try:
            self._client = self._client or dask.Client(self._address, timeout=self._patience_s, set_as_default=False)
            futures = {self._client.submit(_perform, ticket, task, name, pure=False): name for name in names}
            staffed_at = time.monotonic()
            while futures:
                if finished := [future for future in futures if future.done()]:
                    yield from ((futures.pop(future), future.result()) for future in finished)
                    continue
                time.sleep(0.05)
                if time.monotonic() - staffed_at > 1 and self._client.status == "running" and self._client.nthreads():
                    staffed_at = time.monotonic()
                if time.monotonic() - staffed_at > self._patience_s + 1:
                    raise TimeoutError("it has no worker")
        except Exception as error:  # even the database's: a worker may be unable to reach it where the run can
            self.close()
            raise WorkersLostError(f"The cluster at {self._address} failed: {reason_of(error).rstrip('.')}.") from None

    def close(self) -> None:
        if self._client:
            self._client.close()
            self._client = None


@dataclass(frozen=True)
class _Ticket:
    """All that another process needs to open the workspace."""

    home: Path
    url: URL
    settings: Settings
    who: str
    now: datetime
    code: str
    crew: UUID  # its tasks share what a worker has at hand

    @classmethod
    def of(cls, workspace: Workspace, url: URL, crew: UUID) -> Self:
        settings = workspace.settings.model_copy(update={"webhooks": {}, "mail": None})
        return cls(workspace.home, url, settings, workspace.who, workspace.clock(), code_fingerprint(), crew)


def _perform(ticket: _Ticket, task: Task[T], name: str) -> T:
    if ticket.code != code_fingerprint():
        raise WorkersLostError("A worker has another version of Wind Monitor.")
    url = ticket.url
    if url.get_backend_name() == "sqlite" and not Path(url.database or "").exists():
        raise WorkersLostError("A worker cannot see the SQLite file. Across machines, use PostgreSQL.")
    if url.password is None and (own := os.environ.get("WINDMON_DATABASE_URL")):
        url = url.set(password=make_url(own).password)
    memory = _memory(ticket.crew)
    return task(Workspace(ticket.home, _database(url), ticket.settings, ticket.who, lambda: ticket.now, memory), name)


@lru_cache(maxsize=1)
def _memory(_crew: UUID) -> Memory:
    return Memory()


@lru_cache(maxsize=2)
def _database(url: URL) -> Database:
    return Database(url)


def _without_password(url: URL) -> URL:
    """Dask's traffic is not encrypted by default, so each worker takes the password from its own environment."""
    query = {key: value for key, value in url.query.items() if key != "password"}
    return URL.create(url.drivername, url.username, None, url.host, url.port, url.database, query)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def prepare_worker() -> None:
    """For a process that another started, and that must not outlive it."""

    def end_with_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    gc.set_threshold(200_000)  # as in the command line
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=end_with_parent, daemon=True).start()
