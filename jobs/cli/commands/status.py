"""windmon status, metrics, outbox and approve: what the service is doing, and what it needs of a person."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jobs.cli.options import HomeOption, PeriodOption, checked_month
from jobs.cli.output import ABSENT, Format, FormatOption, emit, say, table
from monitor.errors import InputError

if TYPE_CHECKING:
    from monitor.workflows.operation.status import Unsent


def register(app: typer.Typer, _show: typer.Typer) -> None:
    for command in (status, metrics, outbox, approve):
        app.command()(command)


def status(
    check: Annotated[bool, typer.Option("--check", help="Exit with 1 if the schedule has stopped.")] = False,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """The last run, open alerts, and the reports and messages that wait."""
    from monitor.plain import to_document
    from monitor.workflows.operation import status as workflow
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        result = workflow.status(workspace)

    def show() -> None:
        say(result.answer, style="bold")
        if result.last_run:
            say(result.last_run.summary)
        if result.alerts:
            rows = [(f"{each.started_at:%Y-%m-%d}", each.kind, each.message) for each in result.alerts]
            table(("Since", "Alert", "What"), rows, left=(0, 1, 2))
        if result.waiting:
            rows = [(each.name, each.month, each.reason) for each in result.waiting]
            table(("Report", "Month", "Why it waits"), rows, left=(0, 1, 2))
        _unsent_table(result.outbox)

    document = to_document(result)
    emit(form, document, document["alerts"], show)
    if check and not result.alive:
        raise typer.Exit(1)


def metrics(home: HomeOption = None) -> None:
    """The service's state, for Prometheus."""
    from monitor.workflows.operation import metrics as workflow
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        print(workflow.metrics(workspace), end="")


def outbox(
    cancel: Annotated[int | None, typer.Option(metavar="NUMBER", help="Give up this message.")] = None,
    retry: Annotated[int | None, typer.Option(metavar="NUMBER", help="Try a refused message again.")] = None,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """The messages that wait to be sent."""
    from monitor.plain import to_plain
    from monitor.wording import counted
    from monitor.workflows.operation.status import unsent_of
    from monitor.workflows.runs.delivery import cancel_message, retry_message, waiting_messages
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        done = "" if cancel is None else f"Cancelled the message to {cancel_message(workspace, cancel).recipient}. "
        if retry is not None:
            done += f"The next run tries the message to {retry_message(workspace, retry).recipient} again. "
        unsent = [unsent_of(each) for each in waiting_messages(workspace)]

    def show() -> None:
        say(f"{done}The outbox holds {counted(len(unsent), 'message')}.", style="bold")
        _unsent_table(unsent)

    document = {"messages": to_plain(unsent), "warnings": []}
    emit(form, document, document["messages"], show)


def approve(
    farm: Annotated[str, typer.Argument(metavar="NAME", help="A farm, or a scheduled statement.")],
    month: Annotated[str | None, typer.Option(metavar="YYYY-MM", help="The report's month.")] = None,
    commentary: Annotated[str | None, typer.Option(metavar="TEXT", help="Your words, for page one.")] = None,
    draft: Annotated[Path | None, typer.Option(metavar="FILE", help="Only write the draft, as a PDF.")] = None,
    period: PeriodOption = None,
    home: HomeOption = None,
) -> None:
    """Let a report that waits for approval go out."""
    from monitor.workflows.reports import approval
    from monitor.workflows.workspace.files import write_output
    from monitor.workflows.workspace.workspace import open_workspace

    checked_month("--month", month)
    if draft and draft.suffix.lower() != ".pdf":
        raise InputError(f"--draft {draft}: a draft is a PDF. Name a file that ends with .pdf.")
    with open_workspace(home) as workspace:
        kind, month = approval.addressed(workspace, farm, month, period)
        if draft is None:
            approval.approve(workspace, farm, month, commentary, kind=kind)
            say(f"Approved. The report of {farm} for {period or month} is issued with the next run.", style="bold")
            say(approval.destination(workspace, farm, kind))
            return
        from dashboards.reports import render

        data = render(approval.draft(workspace, farm, month, commentary, kind), "pdf")
    write_output(draft, data, make_folder=True)
    say(f"Wrote {draft}. To approve it, run this again without --draft.", style="bold")


def _unsent_table(unsent: Sequence["Unsent"]) -> None:
    rows = [
        (
            str(each.number),
            each.recipient,
            each.subject,
            f"{each.attempts}{', given up' * each.refused}",
            each.error or ABSENT,
        )
        for each in unsent
    ]
    if rows:
        table(("Message", "To", "Subject", "Attempts", "Last error"), rows, left=(1, 2, 4))
