"""windmon run."""

import typer

from jobs.cli.commands.importing import imports_table
from jobs.cli.options import HomeOption
from jobs.cli.output import Format, FormatOption, emit, progress_bar, say
from monitor.errors import InputError


def register(app: typer.Typer, _show: typer.Typer) -> None:
    app.command()(run)


def run(form: FormatOption = Format.TABLE, home: HomeOption = None) -> None:
    """Take in new files and compute what changed."""
    from monitor.plain import to_plain
    from monitor.wording import counted
    from monitor.workflows import run as workflow
    from monitor.workflows.workspace import open_workspace

    with open_workspace(home) as workspace, progress_bar() as progress:
        result = workflow.run(workspace, progress)

    def show() -> None:
        files, farms = counted(len(result.imported), "new file"), counted(len(result.farms), "farm")
        say(f"Took in {files} and assessed {farms}. See: windmon show portfolio", style="bold")
        if result.imported:
            imports_table(result.imported)

    document = to_plain(result)
    emit(form, document, document["imported"], show)
    if result.refused:
        raise InputError("\n".join(result.refused))
