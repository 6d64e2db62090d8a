"""Change sets: one action by one person or job, stored whole or not at all."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol, TypeVar

from sqlalchemy import Connection

from monitor.store import changes
from monitor.store.changes import Action
from monitor.workflows.workspace.workspace import Workspace

T = TypeVar("T")


class Writing:
    """A set on its way into the store. It gets its number with its first change, so storing nothing records nothing."""

    def __init__(self, workspace: Workspace, connection: Connection, summary: str) -> None:
        self.workspace, self.connection, self.author = workspace, connection, workspace.author()
        self.number: int | None = None
        self._summary = summary

    def change(
        self, kind: str, name: str, summary: str, action: Action | None = None, details: Mapping[str, Any] | None = None
    ) -> Callable[[], int]:
        """Gives the id to store one thing's rows under, and records that change when it is first asked for."""

        def recorded() -> int:
            self.number = self.number or changes.open_set(self.connection, self.author, self._summary)
            return changes.record(self.connection, self.author, kind, name, summary, self.number, action, details)

        return cache(recorded)


class Edit(Protocol):
    """Plain values, with every file read already, so that they can be examined and the lock is held briefly."""

    def write(self, writing: Writing) -> object:
        """Stores them and says what that did, or raises InputError. Each row points at a `writing.change`."""


@dataclass(frozen=True)
class ChangeSet:
    summary: str
    edits: tuple[Edit, ...]


@dataclass(frozen=True)
class Done:
    """The outcome of an edit that has no figures to give."""

    answer: str
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Committed:
    number: int | None  # for `windmon undo`; None if nothing changed
    outcomes: tuple[object, ...]  # one for each edit

    def of(self, kind: type[T]) -> list[T]:
        return [each for each in self.outcomes if isinstance(each, kind)]


def commit(workspace: Workspace, planned: ChangeSet) -> Committed:
    """Stores all of it or nothing. What comes from a user goes by way of `intake.submitting.submit`."""
    with workspace.writing() as connection:
        writing = Writing(workspace, connection, planned.summary)
        outcomes = tuple(edit.write(writing) for edit in planned.edits)
    return Committed(writing.number, outcomes)
