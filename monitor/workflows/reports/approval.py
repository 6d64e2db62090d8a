"""A person's approval of a report, with their commentary."""

from dataclasses import replace

from sqlalchemy import Connection

from monitor.errors import InputError
from monitor.portfolio.farm import Farm
from monitor.store import definitions, reports, runs
from monitor.store.reports import FARM_REPORT, Pending
from monitor.workflows.reports.due import due_reports
from monitor.workflows.reports.report_content import Report
from monitor.workflows.reports.subjects import FarmSubject
from monitor.workflows.workspace.reader import reader
from monitor.workflows.workspace.workspace import Workspace

MAX_COMMENTARY = 2000


def draft(workspace: Workspace, name: str, month: str, commentary: str | None = None) -> Report:
    """The report that waits for approval, as it would go out now."""
    with workspace.reading() as connection:
        pending = _awaiting(connection, name, month)
    with reader(workspace) as read:
        subject = FarmSubject(read, name)
        for due in due_reports(read, subject):
            if due.month == month:
                notes = replace(due.notes, commentary=_checked(commentary) or pending.commentary)
                report = subject.report(month, notes)
                return replace(report, subtitle=f"DRAFT. {report.subtitle}")
    raise InputError(f"The report of {name} for {month} is no longer due.")


def approve(workspace: Workspace, name: str, month: str, commentary: str | None = None, mark: str | None = None) -> int:
    """Approves the draft that the last run found, or the one with `mark`. Returns the run that will issue it."""
    with workspace.writing() as connection:
        pending = _awaiting(connection, name, month)
        if mark is not None and mark != pending.mark:
            raise InputError(f"The figures of {name} for {month} have changed. Read the new draft, then approve it.")
        commentary = pending.commentary if commentary is None else _checked(commentary)
        reason = f"Approved by {workspace.who}. It goes out with the next run."
        reports.save_pending(
            connection, replace(pending, approved_by=workspace.who, commentary=commentary, reason=reason)
        )
        return runs.request(connection, workspace.author())


def _awaiting(connection: Connection, name: str, month: str) -> Pending:
    definitions.load(connection, Farm, name)
    waiting = {each.month: each for each in reports.pending(connection, FARM_REPORT, name) if each.state == "approval"}
    if month not in waiting:
        remedy = f"Those for {', '.join(waiting)} do." if waiting else "To see what waits, run: windmon status"
        raise InputError(f"No report of {name} for {month} waits for approval. {remedy}")
    return waiting[month]


def _checked(commentary: str | None) -> str | None:
    lines = (commentary or "").strip().splitlines()
    text = "\n".join("".join(each if each.isprintable() else " " for each in line) for line in lines)
    if len(text) > MAX_COMMENTARY:
        raise InputError(f"The commentary has {len(text):,} characters, and {MAX_COMMENTARY:,} fit. Shorten it.")
    return text or None
