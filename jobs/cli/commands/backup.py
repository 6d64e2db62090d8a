"""windmon backup, restore and export."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jobs.cli.options import HomeOption
from jobs.cli.output import Format, FormatOption, emit, progress_bar, say

if TYPE_CHECKING:
    from monitor.workflows.operation.backup import Copied
    from monitor.workflows.operation.export import Exported


def register(app: typer.Typer, _show: typer.Typer) -> None:
    for command in (backup, restore, export):
        app.command()(command)


def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Such as windmon.zip. An earlier backup is replaced.")],
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Save the whole workspace in one file, while the service goes on."""
    from monitor.workflows.operation import backup as workflow
    from monitor.workflows.workspace.workspace import open_existing_workspace

    with open_existing_workspace(home) as workspace:
        _print(form, workflow.backup(workspace, file))


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file that windmon backup wrote.")],
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the data that the workspace holds.")] = False,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Fill a workspace from a backup, on SQLite or PostgreSQL."""
    from monitor.workflows.operation import backup as workflow
    from monitor.workflows.workspace.workspace import home_folder, open_workspace

    workflow.require_backup(file)
    workflow.set_damaged_aside(home_folder(home), file, overwrite)
    with open_workspace(home) as workspace:
        _print(form, workflow.restore(workspace, file, overwrite))


def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")] = Path("windmon-export"),
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Write definitions, data, results and reports as plain files."""
    from monitor.workflows.operation import export as workflow
    from monitor.workflows.workspace.workspace import open_existing_workspace

    with open_existing_workspace(home) as workspace, progress_bar() as progress:
        result = workflow.export(workspace, folder, progress)
    _print(form, result)


def _print(form: Format, result: "Copied | Exported") -> None:
    from monitor.plain import to_document

    document = to_document(result)
    emit(form, document, [document], lambda: say(result.answer, style="bold"))
