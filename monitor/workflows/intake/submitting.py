"""The one way in. Whatever a command, a page, the API, the inbox or a run has planned is examined and stored here."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from monitor.errors import InputError
from monitor.messages import Message, code_of, joined
from monitor.workflows.changes.apply import ApplyResult
from monitor.workflows.changes.change_set import ChangeSet, Committed, commit
from monitor.workflows.guarantees.guarantee_pins import pin_guarantees
from monitor.workflows.intake.effects import MOST_FARMS, Effect, Effects, farms_reached, figures_of
from monitor.workflows.intake.sense import Flag, flags_of
from monitor.workflows.workspace.reader import reader
from monitor.workflows.workspace.workspace import Workspace

Ask: TypeAlias = bool | Literal["of slips"]


class FlaggedError(InputError):
    """Nothing was stored, because the caller wanted to ask first."""

    def __init__(self, flags: tuple[Flag, ...]) -> None:
        super().__init__(joined(*[part for each in flags for part in (" ", each.message)][1:]))
        self.flags = flags


@dataclass(frozen=True)
class Receipt(Committed):
    flags: tuple[Flag, ...] = ()
    effects: Effects | None = None  # of a preview

    def warnings(self, kind: str | None = None, name: str | None = None) -> tuple[str, ...]:
        """The flags, all or those of one thing, each with the way back if the set was stored."""
        own = [each.message for each in self.flags if kind is None or (each.kind, each.name) == (kind, name)]
        back = Message("undo", f" To take it back, run: windmon undo {self.number}", " It can be undone.", "")
        return tuple(joined(each, back, code=code_of(each)) if self.number else each for each in own)


def submit(workspace: Workspace, planned: ChangeSet, *, preview: bool = False, ask: Ask = False) -> Receipt:
    """Examines a set and stores it. A `preview` does the same and takes it back.

    With `ask`, a flag stops it; with "of slips", figures that are merely bad do not.
    """
    if preview:
        return _previewed(workspace, planned)
    with reader(workspace) as read:
        flags = tuple(flags_of(read, planned, workspace.clock()))
    if ask and any(each.slip or ask is True for each in flags):
        raise FlaggedError(flags)
    done = commit(workspace, planned)
    defined = [each for result in done.of(ApplyResult) for each in result.definitions]
    # A new guarantee is pinned before a file can change under it.
    pin_guarantees(workspace, [each.name for each in defined if each.kind == "farm"])
    return Receipt(done.number, done.outcomes, flags)


def _previewed(workspace: Workspace, planned: ChangeSet) -> Receipt:
    with workspace.trial() as before:
        with before.trial() as after:
            tried = submit(after, planned)
            farms = farms_reached(after, tried.number) if tried.number else []
            figures = figures_of(after, farms[:MOST_FARMS])
        earlier = figures_of(before, farms[:MOST_FARMS])
    effects = tuple(Effect(name, earlier.get(name), figures.get(name)) for name in farms[:MOST_FARMS])
    return Receipt(None, tried.outcomes, tried.flags, Effects(effects, len(farms) - len(effects)))
