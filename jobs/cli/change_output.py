"""What the commands that change a workspace have in common."""

from typing import TYPE_CHECKING, Annotated

import typer

from jobs.cli.output import say

if TYPE_CHECKING:
    from monitor.workflows.intake.effects import Effects

DryRunOption = Annotated[bool, typer.Option("--dry-run", help="Say what would change; store nothing.")]


def say_outcome(change: int | None, effects: "Effects | None") -> None:
    """A preview's effect on the farms, or the way back from what was stored."""
    for sentence in effects.sentences() if effects else ():
        say(sentence)
    if change:
        say(f"This is change {change}. To take it back: windmon undo {change}")
