"""Work per station and per farm, and where it is done."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from statistics import median
from typing import Protocol, TypeAlias, TypeVar

from monitor.store.errors import StoreError
from monitor.workflows.runs.journal import Journal, Problem, problem_of
from monitor.workflows.workspace.workspace import Workspace

S = TypeVar("S")
T = TypeVar("T")

# It may be sent to another process, so it is a module's function or a partial of one; and it may be done twice.
Task: TypeAlias = Callable[[Workspace, str], T]

_TIMED_TASKS = 3  # to judge how long the rest will take; the first also pays for imports


class WorkersLostError(Exception):
    """An executor cannot finish its work."""


class Executor(Protocol):
    worth_s: float  # work that would take less than this is quicker done without it

    def map(self, workspace: Workspace, task: Task[T], names: Sequence[str]) -> Iterator[tuple[str, T]]:
        """Does the task for each name, and yields the results in any order."""


class Crew:
    """Spreads a run's tasks over an executor. Without one, or once it is lost, they are done in this process."""

    def __init__(self, workspace: Workspace, journal: Journal, executor: Executor | None) -> None:
        self._workspace, self._journal, self._executor = workspace, journal, executor

    def each(self, doing: str, subject: str, task: Task[T], names: Sequence[str]) -> Iterator[tuple[str, T]]:
        """The results as they come. A name that fails becomes a problem of the run and yields nothing."""
        for name, result in self._results(partial(attempt, subject, task), doing, names):
            if isinstance(result, Problem):
                self._journal.add(result)
            else:
                yield name, result

    def _results(self, task: Task[T], doing: str, names: Sequence[str]) -> Iterator[tuple[str, T]]:
        left = dict.fromkeys(names)
        took_s: deque[float] = deque(maxlen=_TIMED_TASKS)
        for name in names:
            usual_s = median(took_s) if len(took_s) == _TIMED_TASKS else 0
            if self._executor and len(left) > 1 and usual_s * len(left) >= self._executor.worth_s:
                try:
                    for other, result in self._executor.map(self._workspace, task, list(left)):
                        del left[other]
                        yield other, result
                        self._journal.progress(f"{doing} {other}", len(names) - len(left), len(names))
                except WorkersLostError as error:
                    self._executor = None
                    self._journal.warn(f"{error} The run went on in its own process.")
            if name in left:
                self._journal.progress(f"{doing} {name}", len(names) - len(left), len(names))
                started, result = time.monotonic(), task(self._workspace, name)
                took_s.append(time.monotonic() - started)
                del left[name]
                yield name, result


def attempt(subject: str, task: Callable[[S, str], T], source: S, name: str) -> T | Problem:
    """The task's result, or what went wrong. A failure of the database ends the run."""
    try:
        return task(source, name)
    except StoreError:
        raise
    except Exception as error:
        return problem_of(subject, name, error)
