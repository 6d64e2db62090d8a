"""A person's approval of a report, with their commentary."""

from dataclasses import replace

from sqlalchemy import Connection

from monitor.errors import InputError
from monitor.messages import Message, joined, with_remedy
from monitor.portfolio.farm import Farm
from monitor.store import definitions, reports, runs
from monitor.store.reports import FARM_REPORT, STATEMENT, Pending, ReportKind
from monitor.workflows.reports.due import due_reports
from monitor.workflows.reports.report_content import Report
from monitor.workflows.reports.statements import schedule_of, subject_of
from monitor.workflows.runs.routes import unroutable
from monitor.workflows.statements.period import named_period
from monitor.workflows.workspace.reader import reader
from monitor.workflows.workspace.workspace import Workspace

MAX_COMMENTARY = 2000


def draft(
    workspace: Workspace, name: str, month: str, commentary: str | None = None, kind: ReportKind = FARM_REPORT
) -> Report:
    """The report that waits for approval, as it would go out now."""
    with workspace.reading() as connection:
        pending = _awaiting(connection, kind, name, month)
    with reader(workspace) as read:
        subject = subject_of(read, kind, name)
        for due in due_reports(read, subject):
            if due.month == month:
                notes = replace(due.notes, commentary=_checked(commentary) or pending.commentary)
                report = subject.report(month, notes)
                return replace(report, subtitle=f"DRAFT. {report.subtitle}")
    raise InputError(f"The report of {name} for {month} is no longer due.")


def approve(
    workspace: Workspace,
    name: str,
    month: str,
    commentary: str | None = None,
    mark: str | None = None,
    kind: ReportKind = FARM_REPORT,
) -> int:
    """Approves the draft that the last run found, or the one with `mark`. Returns the run that will issue it."""
    if commentary is not None:
        keep_commentary(workspace, name, month, commentary, kind)  # also if the approval is refused
    with workspace.writing() as connection:
        pending = _awaiting(connection, kind, name, month)
        if mark is not None and mark != pending.mark:
            raise InputError(
                f"The figures of {name} for {month} have changed. Read the new draft, then approve it."
                + " Your commentary is kept." * bool(commentary and not pending.approved_by)
            )
        commentary = pending.commentary if commentary is None else _checked(commentary)
        reason = f"Approved by {workspace.who}. It is issued with the next run."
        reports.save_pending(
            connection, replace(pending, approved_by=workspace.who, commentary=commentary, reason=reason)
        )
        return runs.request(connection, workspace.author())


def keep_commentary(
    workspace: Workspace, name: str, month: str, commentary: str, kind: ReportKind = FARM_REPORT
) -> bool:
    """Stores commentary for the draft. False if that is approved already, since an approval covers its words."""
    with workspace.writing() as connection:
        pending = _awaiting(connection, kind, name, month)
        if not pending.approved_by:
            reports.save_pending(connection, replace(pending, commentary=_checked(commentary)))
    return not pending.approved_by


def destination(workspace: Workspace, name: str, kind: ReportKind = FARM_REPORT) -> str:
    """Who will get the report. Its code is "delivery.ready" only if each of them can be reached."""
    with reader(workspace) as read:
        wishes = schedule_of(read, name) if kind == STATEMENT else read.definition(Farm, name).reports
    recipients = dict.fromkeys(wishes.recipients)
    if not recipients and kind == STATEMENT:
        return Message(
            "delivery.nobody",
            "Nobody will be sent it. An admin can name recipients in its schedule, on the Settings page.",
        )
    if not recipients:
        return with_remedy(
            "delivery.nobody",
            "Nobody will be sent it, as the farm has no recipients. It is kept among the issued reports.",
            "To name some, add reports.recipients to the farm.",
            "To name some, open “Reports and recipients” on the farm's Settings tab.",
        )
    stuck = {each: reason for each in recipients if (reason := unroutable(workspace.settings, each))}
    parts = (
        [f"It goes to {', '.join(ready)}. "] if (ready := [each for each in recipients if each not in stuck]) else []
    )
    if not stuck:
        return Message("delivery.ready", parts[0].rstrip())
    reasons = (part for reason in dict.fromkeys(stuck.values()) for part in (" ", reason))
    return joined(*parts, f"It cannot reach {', '.join(stuck)} yet, and will wait in the outbox.", *reasons)


def addressed(workspace: Workspace, name: str, month: str | None, period: str | None) -> tuple[ReportKind, str]:
    """The kind and the month of the report that a command names. A statement goes by its period's last month."""
    with reader(workspace) as read:
        if period is not None and month is None:
            start = schedule_of(read, name).financial_year_start or read.report_settings.financial_year_start
            return STATEMENT, named_period(period, start).last
        if month is None or period is not None:
            raise InputError("Give --month for a farm's report, or --period for a scheduled statement.")
        is_schedule = name in read.report_settings.statements and name not in read.names("farm")
        return STATEMENT if is_schedule else FARM_REPORT, month


def _awaiting(connection: Connection, kind: ReportKind, name: str, month: str) -> Pending:
    if kind == FARM_REPORT:
        definitions.load(connection, Farm, name)
    waiting = {each.month: each for each in reports.pending(connection, kind, name) if each.state == "approval"}
    if month not in waiting:
        text = f"No report of {name} for {month} waits for approval."
        if waiting:
            raise InputError(f"{text} Those for {', '.join(waiting)} do.")
        remedies = "To see what waits, run: windmon status", "It may have been issued meanwhile."
        raise InputError(with_remedy("approval.none", text, *remedies))
    return waiting[month]


def _checked(commentary: str | None) -> str | None:
    lines = (commentary or "").strip().splitlines()
    text = "\n".join("".join(each if each.isprintable() else " " for each in line) for line in lines)
    if len(text) > MAX_COMMENTARY:
        raise InputError(f"The commentary has {len(text):,} characters, and {MAX_COMMENTARY:,} fit. Shorten it.")
    return text or None
