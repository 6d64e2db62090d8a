"""windmon history, undo, rename, retire and remove."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from jobs.cli.change_output import DryRunOption, say_outcome
from jobs.cli.options import HomeOption
from jobs.cli.output import Format, FormatOption, emit, say, table
from monitor.errors import InputError

if TYPE_CHECKING:
    from collections.abc import Callable

    from monitor.portfolio.portfolio import Kind
    from monitor.series import Meter
    from monitor.workflows.changes.change_set import ChangeSet
    from monitor.workflows.changes.history import Entry
    from monitor.workflows.workspace.workspace import Workspace

_IN_A_TABLE = 30
_DIFFERENCES_SHOWN = 3

Thing = StrEnum("Thing", ["farm", "station", "index", "fleet"])
Removable = StrEnum("Removable", ["farm", "station", "index", "fleet", "production", "met", "scada", "events", "money"])
Point = StrEnum("Point", ["grid", "turbines"])


def register(app: typer.Typer, _show: typer.Typer) -> None:
    for command in (history, undo, rename, retire, remove):
        app.command()(command)


def history(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="A farm, station, index or fleet.")] = None,
    kind: Annotated[Thing | None, typer.Option("--kind", help="Where things of two kinds share the name.")] = None,
    number: Annotated[int | None, typer.Option("--id", metavar="ID", help="One change, with every figure.")] = None,
    limit: Annotated[int | None, typer.Option("--limit", min=1, help=f"Default: {_IN_A_TABLE} in a table.")] = None,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """List who changed what and when, newest first."""
    from monitor.plain import to_document
    from monitor.workflows.changes import history as record
    from monitor.workflows.workspace.workspace import open_workspace

    if number is not None and (name or kind):
        raise InputError("--id names one change, whatever it touched. Leave out the name and --kind.")
    with open_workspace(home) as workspace:
        if number is None:
            limit = limit or (_IN_A_TABLE if form is Format.TABLE else None)
            found = record.history(workspace, name, cast("Kind | None", kind and kind.value), limit=limit)
        else:
            found = record.History((record.entry(workspace, number),), 1)

    def show() -> None:
        if not found.entries:
            say("Nothing has been changed yet.")
            return
        rows = [(str(e.id), f"{e.when:%Y-%m-%d %H:%M} UTC", e.who, _what(e, number is None)) for e in found.entries]
        table(("ID", "When", "Who", "What"), rows, left=(1, 2, 3))
        if number is not None:
            _every_figure(found.entries[0])
            return
        if found.total > len(rows):
            say(f"These are the newest {len(rows)} of {found.total:,}. For more, pass --limit.")
        say("For every figure of one: windmon history --id ID. To take one back: windmon undo ID")

    document = to_document(found)
    emit(form, document, document["entries"], show)


def _what(entry: "Entry", with_figures: bool) -> str:
    from monitor.workflows.changes.differences import in_brief

    lines = [entry.summary + (f" (undone by {entry.undone_by})" if entry.undone else "")]
    found = [each for changed in entry.changes for each in changed.differences or ()]
    if with_figures and found and len({(each.kind, each.name) for each in entry.changes}) == 1:
        lines.append(f"  {in_brief(found, _DIFFERENCES_SHOWN)}")
    return "\n".join(lines)


def _every_figure(entry: "Entry") -> None:
    from monitor.workflows.changes.differences import shown

    for each in entry.changes:
        say(f"{each.kind.capitalize()} {each.name}: {each.summary}", "bold")
        if each.file:
            say(f"From {each.file}")
        if each.differences:
            rows = [(one.what, shown(one.before), shown(one.after)) for one in each.differences]
            table(("What", "Before", "After"), rows)


def undo(
    number: Annotated[int, typer.Argument(metavar="ID", help="From windmon history.")],
    dry_run: DryRunOption = False,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Take a change back. That is a change too, and can be undone."""
    from monitor.workflows.changes.undo import plan_undo

    _tidy(lambda workspace: plan_undo(workspace, number), dry_run, form, home)


def rename(
    kind: Annotated[Thing, typer.Argument(metavar="farm|station|index|fleet")],
    old: Annotated[str, typer.Argument(metavar="OLD")],
    new: Annotated[str, typer.Argument(metavar="NEW")],
    dry_run: DryRunOption = False,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Give something another name. Its data, history, guarantee and viewers stay with it."""
    from monitor.workflows.changes.names import plan_rename

    _tidy(lambda _: plan_rename(cast("Kind", kind.value), old, new), dry_run, form, home)


def retire(
    name: Annotated[str, typer.Argument(metavar="FARM")],
    first: Annotated[str, typer.Option("--from", metavar="YYYY-MM", help="The first month that is no longer yours.")],
    dry_run: DryRunOption = False,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Let a farm that is sold or shut count up to its last month, and be due nothing after it."""
    from monitor.workflows.changes.retiring import plan_retirement

    _tidy(lambda _: plan_retirement(name, first), dry_run, form, home)


def remove(
    what: Annotated[Removable, typer.Argument(metavar="farm|station|index|fleet|production|met|scada|events|money")],
    name: Annotated[str, typer.Argument(metavar="NAME")],
    first: Annotated[str | None, typer.Option("--from", metavar="YYYY-MM", help="For a run of months.")] = None,
    last: Annotated[str | None, typer.Option("--to", metavar="YYYY-MM", help="The last month to remove.")] = None,
    meter: Annotated[Point | None, typer.Option("--meter", help="Only at this metering point.")] = None,
    dry_run: DryRunOption = False,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Remove something with its data, or a run of months of production, weather, turbine data or money."""
    from monitor.workflows.changes.cutting import Series, plan_cut
    from monitor.workflows.changes.names import plan_removal

    if meter and what.value != "production":
        raise InputError("--meter applies only to remove production. Leave it out.")
    if what.value in ("production", "met", "scada", "events", "money"):
        if first is None or last is None:
            raise InputError(f"remove {what.value} needs the first and the last month. Add --from MONTH --to MONTH.")
        planned = plan_cut(cast(Series, what.value), name, first, last, cast("Meter | None", meter and meter.value))
    elif first or last:
        raise InputError(f"remove {what.value} takes all of it. To remove months, use remove production or remove met.")
    else:
        planned = plan_removal(cast("Kind", what.value), name)
    _tidy(lambda _: planned, dry_run, form, home)


def _tidy(plan: "Callable[[Workspace], ChangeSet]", dry_run: bool, form: Format, home: Path | None) -> None:
    from monitor.plain import to_document
    from monitor.workflows.intake.tidying import tidy
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        result = tidy(workspace, plan(workspace), dry_run)

    def show() -> None:
        say(result.answer, "bold")
        for note in result.notes:
            say(note)
        say_outcome(result.change, result.effects)

    document = to_document(result)
    emit(form, document, [document], show)
