"""Results, and notes of finished work, that the database keeps until what they rest on changes."""

from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from monitor.plain import from_plain
from monitor.store import derived
from monitor.store.derived import Derived
from monitor.workflows.workspace.workspace import Workspace

T = TypeVar("T")


def stored_result(workspace: Workspace, form: type[T], kind: str, name: str, mark: str, compute: Callable[[], T]) -> T:
    """The result that is stored under this mark; else it is computed and stored."""
    with workspace.reading() as connection:
        stored = derived.load(connection, kind, name, mark)
    if stored:
        return from_plain(form, stored.body)
    result = compute()
    with workspace.writing() as connection:
        derived.save(connection, kind, name, Derived(mark, result, workspace.clock()))
    return result


class Checklist:
    """Work that would have no effect if done again, until its mark changes. Take the marks before doing the work."""

    def __init__(self, workspace: Workspace, kind: str, marks: Mapping[str, str]) -> None:
        self._workspace, self._kind, self._marks = workspace, kind, marks
        with workspace.reading() as connection:
            done = derived.fingerprints(connection, kind)
        self.open = [name for name, mark in marks.items() if done.get(name) != mark]

    def close(self, finished: Iterable[str]) -> None:
        """Notes which of the open work was finished. The rest stays open, even if its earlier mark comes back."""
        names, now = set(finished), self._workspace.clock()
        if self.open:
            with self._workspace.writing() as connection:
                for name in self.open:
                    mark = self._marks[name] if name in names else ""
                    derived.save(connection, self._kind, name, Derived(mark, None, now))
