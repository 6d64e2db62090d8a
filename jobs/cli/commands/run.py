"""windmon run and windmon worker."""

import logging
import signal
import threading
from typing import TYPE_CHECKING, Annotated

import typer

from jobs.cli.commands.importing import imports_table
from jobs.cli.options import HomeOption, checked_month
from jobs.cli.output import Format, FormatOption, emit, progress_bar, say, table
from monitor.errors import InputError

if TYPE_CHECKING:
    from monitor.workflows.operation.run import RunResult


def register(app: typer.Typer, _show: typer.Typer) -> None:
    app.command()(run)
    app.command()(worker)


def run(
    as_of: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="Judge what is due as if this month had just ended.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what would go out. Store and send nothing.")] = False,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Take in new data, compute what changed, and issue what is due."""
    from jobs.logs import start_logging
    from jobs.outlets import outlets_for
    from monitor.plain import to_document
    from monitor.workflows.operation import run as workflow
    from monitor.workflows.workspace.workspace import open_workspace

    as_of = checked_month("--as-of", as_of)
    start_logging(only_if_asked=True)
    with open_workspace(home) as workspace, outlets_for(workspace.settings) as outlets, progress_bar() as progress:
        if dry_run:
            result = workflow.dry_run(workspace, progress, outlets, as_of)
        else:
            result = workflow.run(workspace, progress, outlets, as_of=as_of)

    def show() -> None:
        say(result.answer, style="bold")
        _tables(result, dry_run)
        if not dry_run:
            say((f"The reports are in {workspace.reports}. " if result.issued else "") + "See: windmon show portfolio")

    document = to_document(result)
    emit(form, document, document["imported"], show)
    if result.failed:
        say("\n".join((*result.refused, *result.failed)), style="red", remark=True)
        raise typer.Exit(1)
    if result.refused:
        raise InputError("\n".join(result.refused))


def worker(home: HomeOption = None) -> None:
    """Run the schedule without the dashboard, until stopped."""
    from jobs.logs import start_logging
    from jobs.scheduler import running_scheduler
    from monitor.workflows.workspace.served import ServedWorkspace
    from monitor.workflows.workspace.workspace import open_workspace

    start_logging()
    stop = threading.Event()

    def ask_to_stop(number: int, _frame: object) -> None:
        stop.set()
        signal.signal(number, signal.SIG_DFL)  # a second one does not wait for the step to end

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, ask_to_stop)
    with open_workspace(home) as workspace, running_scheduler(ServedWorkspace(workspace)):
        logging.getLogger("windmon.scheduler").info("The schedule of %s is running.", workspace.home)
        while not stop.wait(1):  # on Windows, a wait with no end cannot be interrupted
            pass


def _tables(result: "RunResult", dry: bool) -> None:
    if result.imported:
        imports_table(result.imported)
    sections = {
        ("Would issue" if dry else "Issued", "Files"): [(each.label, ", ".join(each.files)) for each in result.issued],
        ("Waiting", "Why"): [(f"{each.name} {each.month}", each.reason) for each in result.waiting],
        ("Alert", "What"): [
            (f"{each.kind}, {each.name}", "Cleared." if each.cleared_at else each.message) for each in result.alerts
        ],
        ("Sent to", "Subject"): [(each.recipient, each.subject) for each in result.sent],
        ("Would go to" if dry else "Not yet sent to", "Subject"): [
            (each.recipient, each.subject) for each in result.unsent
        ],
    }
    for headers, rows in sections.items():
        if rows:
            table(headers, rows, left=(0, 1))
