"""The one way in. Whatever a command, a page, the API, the inbox or a run has planned is examined and stored here."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeAlias

from monitor.errors import InputError
from monitor.messages import code_of, with_remedy
from monitor.workflows.changes.apply import DefinitionsEdit
from monitor.workflows.changes.change_set import ChangeSet, Committed, commit
from monitor.workflows.guarantees.guarantee_pins import pin_guarantees
from monitor.workflows.workspace.reader import Reader, reader
from monitor.workflows.workspace.workspace import Workspace


@dataclass(frozen=True)
class Flag:
    """Something unlikely in a planned set."""

    kind: str  # and name, of the farm, station, index or fleet
    name: str
    message: str


# It sees the workspace as it is before the set. It refuses the impossible with InputError, and flags the unlikely.
Check: TypeAlias = Callable[[Reader, ChangeSet], Iterable[Flag]]
CHECKS: list[Check] = []


class FlaggedError(InputError):
    """Nothing was stored, because the caller wanted to ask first."""

    def __init__(self, flags: tuple[Flag, ...]) -> None:
        super().__init__(" ".join(each.message for each in flags))
        self.flags = flags


@dataclass(frozen=True)
class Receipt(Committed):
    flags: tuple[Flag, ...] = ()

    def warnings(self, kind: str | None = None, name: str | None = None) -> tuple[str, ...]:
        """The flags, all or those of one thing, each with the way back if the set was stored."""
        own = [each.message for each in self.flags if kind is None or (each.kind, each.name) == (kind, name)]
        back = f"To take it back, run: windmon undo {self.number}"
        return tuple(with_remedy(code_of(each) or "flagged", each, back) if self.number else each for each in own)


def submit(workspace: Workspace, planned: ChangeSet, *, preview: bool = False, ask: bool = False) -> Receipt:
    """Examines a set and stores it. A `preview` does the same and takes it back. With `ask`, a flag stops it."""
    if preview:
        with workspace.trial() as trial:
            tried = submit(trial, planned)
        return Receipt(None, tried.outcomes, tried.flags)
    with reader(workspace) as read:
        flags = tuple(flag for check in CHECKS for flag in check(read, planned))
    if ask and flags:
        raise FlaggedError(flags)
    done = commit(workspace, planned)
    for edit in planned.edits:
        if isinstance(edit, DefinitionsEdit):  # a new guarantee is pinned before a file can change under it
            pin_guarantees(workspace, [name for name, farm in edit.portfolio.farms.items() if farm.guarantee])
    return Receipt(done.number, done.outcomes, flags)
