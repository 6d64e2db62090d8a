"""A run's record: its progress, its log and its problems, kept where pages and other processes can read them."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from monitor.errors import InputError
from monitor.messages import reworded, words
from monitor.store import runs
from monitor.store.errors import StoreError
from monitor.store.runs import Level, LogLine, State
from monitor.workflows.runs.progress import Progress
from monitor.workflows.runs.secrets import without_secrets
from monitor.workflows.workspace.workspace import Workspace

_LOG = logging.getLogger("windmon.run")
_LOG.addHandler(logging.NullHandler())
_LEVELS = {"info": logging.INFO, "warning": logging.WARNING, "error": logging.ERROR}
_SAVE_EVERY_S = 0.5


@dataclass(frozen=True)
class Problem:
    subject: str  # such as "farm", "station" or "inbox"
    name: str
    message: str
    refused: bool  # the input was at fault, not the program or the machine


def problem_of(subject: str, name: str, error: Exception) -> Problem:
    """An error as its user should read it. An unexpected one goes to the process's log with its traceback."""
    if isinstance(error, InputError):
        return Problem(subject, name, storable(str(error)), refused=True)
    _LOG.error("Unexpected error in %s %s", subject, name, exc_info=error)
    return Problem(subject, name, storable(f"{subject.capitalize()} {name} failed: {reason_of(error)}"), refused=False)


def reason_of(error: BaseException) -> str:
    """One line on an unexpected error, without the statement that a database error carries."""
    if isinstance(error, StoreError | InputError):
        return str(error)
    cause = getattr(error, "orig", None) or error
    first_line = str(cause).strip().partition("\n")[0]
    return without_secrets(f"{first_line} ({type(cause).__name__})".strip())


class Journal:
    """The record of one run. Make it while holding the run lock, and never call it inside a transaction."""

    def __init__(self, workspace: Workspace, watcher: Progress) -> None:
        self._workspace, self._watcher = workspace, watcher
        self._unsaved: list[LogLine] = []
        self._saved_at = 0.0
        self.problems: list[Problem] = []
        self.warnings: list[str] = []
        self.eventful = False
        with workspace.writing() as connection:
            self.requested = runs.latest(connection, "requested") is not None
            self.run_id = runs.start(connection, workspace.author())

    def progress(self, what: str, done: int, total: int) -> None:
        self._watcher(what, done, total)
        if time.monotonic() - self._saved_at > _SAVE_EVERY_S:
            self._save(step=storable(what), done=done, total=total)

    def did(self, message: str) -> None:
        self.eventful = True
        self._write("info", message)

    def warn(self, *messages: str) -> None:
        for message in messages:
            if message not in self.warnings:
                self.warnings.append(message)
                self._write("warning", message)

    def add(self, problem: Problem) -> None:
        if problem not in self.problems:
            self.problems.append(problem)
            self._write("error", problem.message)

    @contextmanager
    def apart(self, subject: str, name: str) -> Iterator[None]:
        """Whatever goes wrong inside is noted, and holds up nothing else."""
        try:
            yield
        except StoreError:
            raise  # no other part of the run would fare better
        except Exception as error:
            self.add(problem_of(subject, name, error))

    def unfinished(self, state: State, summary: str) -> None:
        """Ends a run that was cut short, if the database still allows. Otherwise the next run notes it."""
        with suppress(StoreError):
            self.end(state, summary)

    def end(self, state: State, summary: str, quiet: bool = False) -> None:
        _LOG.log(logging.DEBUG if quiet else logging.INFO, "%s", summary, extra={"run": self.run_id})
        self._save(state=state, summary=storable(summary), quiet=quiet, step="", ended_at=self._workspace.clock())
        with self._workspace.writing() as connection:
            runs.forget_quiet(connection, self.run_id)

    def _write(self, level: Level, message: str) -> None:
        _LOG.log(_LEVELS[level], "%s", message, extra={"run": self.run_id})
        self._unsaved.append(LogLine(self._workspace.clock(), level, storable(words(message, "page"))))

    def _save(self, **values: object) -> None:
        with self._workspace.writing() as connection:
            runs.add_lines(connection, self.run_id, self._unsaved)
            runs.change(connection, self.run_id, **values)
        self._unsaved, self._saved_at = [], time.monotonic()


def storable(text: str) -> str:
    """A refusal may quote a damaged file or an ill-encoded file name, which a database would reject."""
    return reworded(text, lambda each: each.replace("\0", " ").encode(errors="replace").decode())
