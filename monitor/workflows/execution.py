"""Work per station and per farm, and where it is done."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeAlias, TypeVar

from monitor.store.errors import StoreError
from monitor.workflows.journal import Journal, Problem, problem_of
from monitor.workflows.workspace import Workspace

T = TypeVar("T")

# It may be sent to another process, so it is a module's function or a partial of one; and it may be done twice.
Task: TypeAlias = Callable[[Workspace, str], T]


class WorkersLostError(Exception):
    """An executor cannot finish its work."""


class Executor(Protocol):
    def map(self, workspace: Workspace, task: Task[T], names: Sequence[str]) -> Iterator[tuple[str, T]]:
        """Does the task for each name, and yields the results in any order."""


class Crew:
    """Spreads a run's tasks over an executor. Without one, or once it is lost, they are done in this process."""

    def __init__(self, workspace: Workspace, journal: Journal, executor: Executor | None) -> None:
        self._workspace, self._journal, self._executor = workspace, journal, executor

    def each(self, doing: str, subject: str, task: Task[T], names: Sequence[str]) -> Iterator[tuple[str, T]]:
        """The results as they come. A name that fails becomes a problem of the run and yields nothing."""
        for done, (name, result) in enumerate(self._results(_Guarded(subject, task), doing, names), 1):
            if isinstance(result, Problem):
                self._journal.add(result)
            else:
                yield name, result
            if self._executor:
                self._journal.progress(f"{doing} {name}", done, len(names))

    def _results(self, task: Task[T], doing: str, names: Sequence[str]) -> Iterator[tuple[str, T]]:
        left = dict.fromkeys(names)
        if self._executor and len(names) > 1:
            try:
                for name, result in self._executor.map(self._workspace, task, names):
                    del left[name]
                    yield name, result
            except WorkersLostError as error:
                self._executor = None
                self._journal.warn(f"{error} The run went on in its own process.")
        for done, name in enumerate(left, len(names) - len(left)):
            self._journal.progress(f"{doing} {name}", done, len(names))
            yield name, task(self._workspace, name)


@dataclass(frozen=True)
class _Guarded(Generic[T]):
    subject: str
    task: Task[T]

    def __call__(self, workspace: Workspace, name: str) -> T | Problem:
        try:
            return self.task(workspace, name)
        except StoreError:
            raise
        except Exception as error:
            return problem_of(self.subject, name, error)
