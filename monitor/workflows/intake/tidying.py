"""Undoing, renaming, retiring and removing, as a command, a page and the API answer them."""

from dataclasses import dataclass

from monitor.workflows.changes.change_set import ChangeSet, Done
from monitor.workflows.intake.effects import Effects
from monitor.workflows.intake.submitting import submit
from monitor.workflows.workspace.workspace import Workspace


@dataclass(frozen=True)
class Tidied:
    """`change` is the number of the new change set. A preview has none, and has `effects` instead."""

    answer: str
    change: int | None
    notes: tuple[str, ...]
    effects: Effects | None
    warnings: tuple[str, ...]


def tidy(workspace: Workspace, planned: ChangeSet, preview: bool = False) -> Tidied:
    receipt = submit(workspace, planned, preview=preview)
    (done,) = receipt.of(Done)
    answer = f"Nothing was stored. This would be the change: {planned.summary}." if preview else done.answer
    return Tidied(answer, receipt.number, done.notes, receipt.effects, (*receipt.warnings(), *done.warnings))
