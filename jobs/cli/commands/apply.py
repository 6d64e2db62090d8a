"""windmon apply and windmon rebase."""

from pathlib import Path
from typing import Annotated

import typer

from jobs.cli.change_output import DryRunOption, say_outcome
from jobs.cli.options import HomeOption
from jobs.cli.output import Format, FormatOption, emit, say, table


def register(app: typer.Typer, _show: typer.Typer) -> None:
    app.command()(apply)
    app.command()(rebase)


def apply(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A portfolio file, or the workbook from template.")],
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Undo edits that were made on a page.")] = False,
    dry_run: DryRunOption = False,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Create or update the definitions in a portfolio file."""
    from monitor.plain import to_document, to_plain
    from monitor.workflows.intake.defining import applied, submit_file
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        receipt = submit_file(workspace, file, overwrite, dry_run)
    result = applied(receipt)

    def show() -> None:
        actions = [each.action for each in result.definitions]
        counts = ", ".join(f"{actions.count(action)} {action}" for action in dict.fromkeys(actions))
        changed = [each for each in result.definitions if each.action != "unchanged"]
        then = " Nothing was stored." if dry_run else " Next: windmon run" if changed else ""
        say(f"Definitions: {counts or 'none stored'}.{then}", style="bold")
        if changed:
            rows = [(each.kind, each.name, each.action, ", ".join(each.keys)) for each in changed]
            table(("Kind", "Name", "Change", "Keys"), rows, left=range(4))
        say_outcome(receipt.number, receipt.effects)

    document = to_document(result) | {"effects": to_plain(receipt.effects)}
    emit(form, document, document["definitions"], show)


def rebase(
    name: Annotated[str, typer.Argument(metavar="INDEX", help="The index's name in the portfolio file.")],
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Freeze a new version of an index on the data as they are now."""
    from monitor.plain import to_document
    from monitor.workflows.indices import indices
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        result = indices.rebase(workspace, name)
    document = to_document(result)
    emit(form, document, [document], lambda: say(result.answer, style="bold"))
