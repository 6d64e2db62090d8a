"""Reports: those that wait, those that were issued, and the messages that have not gone yet."""

from dashboards.ui.components import FORMATS, answer, card, link_button, notice, row
from dashboards.ui.forms import Field, button, form, with_draft
from dashboards.ui.page_words import on_page
from dashboards.ui.tables import Cell, Column, table
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.visit import Visit, address
from monitor.errors import InputError
from monitor.messages import code_of, words
from monitor.months import month_words
from monitor.store.outbox import Message
from monitor.store.reports import FARM_REPORT, STATEMENT, Pending, ReportKind
from monitor.wording import counted
from monitor.workflows.reports.approval import approve, destination, keep_commentary
from monitor.workflows.reports.archive import IssuedReport, issued_reports, pending_reports
from monitor.workflows.runs.delivery import cancel_message, retry_message, waiting_messages
from monitor.workflows.runs.requests import request_run


def visible_reports(visit: Visit) -> list[IssuedReport]:
    """The portfolio's report and scheduled statements show many farms, so they are for operators."""
    farms = visit.visible("farm")
    return [
        each
        for each in issued_reports(visit.workspace)
        if visit.may("operator") or (each.kind == FARM_REPORT and each.name in farms)
    ]


def render(visit: Visit) -> Content:
    issued, operator = visible_reports(visit), visit.may("operator")
    pending = pending_reports(visit.workspace) if operator else []
    unsent = waiting_messages(visit.workspace) if operator else []
    to_approve = [each for each in pending if each.state == "approval" and not each.approved_by]
    waiting = [each for each in pending if each not in to_approve]
    failed = sum(each.error is not None for each in unsent)
    held_up = f" {counted(failed, 'message')} could not be sent." if failed else ""
    columns = [
        Column("For", lambda each: _title(visit, each)),
        Column("Month", "month"),
        Column("Why", "reason", wrap=True),
    ]
    return [
        answer(
            _answer(issued, to_approve) + held_up,
            "An issued report never changes. Revised data give a marked correction.",
        ),
        *(_approval(visit, each) for each in to_approve),
        table("Waiting", columns, waiting) if waiting else None,
        _outbox(unsent) if unsent else None,
        _issued(visit, issued),
    ]


def _answer(issued: list[IssuedReport], to_approve: list[Pending]) -> str:
    if to_approve:
        return f"{counted(len(to_approve), 'report')} {'waits' if len(to_approve) == 1 else 'wait'} for approval."
    if not issued:
        return "No report has been issued yet. The first goes out once a farm has a month of production."
    return f"The latest reports are for {month_words(max(each.month for each in issued))}."


def named_report(visit: Visit) -> tuple[ReportKind, str]:
    """The kind and the name of the report that a link or a form is about."""
    return (STATEMENT, visit["statement"]) if visit.text("statement") else (FARM_REPORT, visit["farm"])


def _title(visit: Visit, report: IssuedReport | Pending) -> str:
    if report.kind == STATEMENT:
        return f"Statement {report.name}"
    return visit.visible("farm").get(report.name, report.name) if report.kind == FARM_REPORT else "Portfolio"


def _approval(visit: Visit, report: Pending) -> Content:
    hint = "It is printed on page one. Save it to see it in the draft."
    commentary = Field("commentary", "Commentary", "lines", report.commentary, help=hint)
    scheduled = report.kind == STATEMENT
    which = {"statement" if scheduled else "farm": report.name, "month": report.month}
    whither = destination(visit.workspace, report.name, report.kind)
    ready = code_of(whither) == "delivery.ready"
    approving = form(
        "approve-report", [commentary], "Approve and send" if ready else "Approve", **which, mark=report.mark
    )
    where = "/settings" if scheduled else address("/farm/edit", farm=report.name)
    return card(
        f"{_title(visit, report)}, {'to ' * scheduled}{month_words(report.month)}",
        notice(whither, "info" if ready else "warn"),
        row(
            link_button("Read the draft", address("/reports/draft.pdf", **which), download=True),
            link_button("Change the recipients", where) if visit.may("admin") or not scheduled else None,
        ),
        with_draft(approving, f"{visit.user.name} {which}", "Save the commentary"),
        note=report.reason,
    )


def _outbox(unsent: list[Message]) -> Content:
    def give_up(message: Message) -> Cell:
        question = f"Never send this message to {message.recipient}?"
        return Cell(None, button=button("cancel-message", "Cancel", confirm=question, message=str(message.id)))

    columns = [
        Column("To", "recipient"),
        Column("Last error", lambda message: on_page(message.error or ""), wrap=True),
        Column("Subject", "subject", wrap=True),
        Column("Attempts", "attempts", decimals=0),
        Column("Again", lambda message: Cell(None, button=button("retry-message", "Try now", message=str(message.id)))),
        Column("Give up", give_up),
    ]
    note = "Each is tried again until it is accepted, unless its server has refused it for good."
    return table("Not yet sent", columns, unsent, note=note)


def _issued(visit: Visit, issued: list[IssuedReport]) -> Content:
    latest = {(each.kind, each.name, each.month): each.issue for each in reversed(issued)}

    def standing(report: IssuedReport) -> Cell:
        if report.issue < latest[report.kind, report.name, report.month]:
            return Cell("Replaced", tone="muted")
        if report.issue > 1:
            return Cell(f"Correction {report.issue - 1}", tone="info")
        return Cell("Complete", tone="good") if report.complete else Cell("Incomplete", tone="warn")

    def download(ending: str) -> Column:
        def cell(report: IssuedReport) -> Cell:
            name = next((each for each in report.files if each.endswith(f".{ending}")), None)
            href = address("/reports/issued", report=report.id, ending=ending)
            return Cell(name, "Download", href, download=True, label=f"Download {name}") if name else Cell(None)

        return Column(FORMATS[ending], cell)

    endings = {name.rpartition(".")[2] for each in issued for name in each.files}
    columns = [
        Column("For", lambda each: _title(visit, each)),
        Column("Month", "period"),
        Column("State", standing),
        *(download(ending) for ending in FORMATS if ending in endings),
        Column("Issued", "issued_at"),
        *[Column("By", "issued_by")] * visit.may("operator"),
    ]
    return table("Issued reports", columns, issued, nothing="None has been issued yet.")


def _approve(submission: Submission) -> Done:
    visit = submission.visit
    kind, name = named_report(visit)
    commentary = visit.text("commentary") or ""
    if visit.text("draft"):
        if not keep_commentary(visit.workspace, name, visit["month"], commentary, kind):
            raise InputError("This report was approved meanwhile, so its commentary can no longer be changed.")
        return Done("The commentary is saved, and the draft shows it. The report is not approved yet.")
    approve(visit.workspace, name, visit["month"], commentary, visit["mark"], kind)
    return Done(f"Approved. {words(destination(visit.workspace, name, kind), 'page')}")


def _retry(submission: Submission) -> Done:
    message = retry_message(submission.visit.workspace, int(submission.visit.number("message") or 0))
    request_run(submission.visit.workspace)
    return Done(f"The message to {message.recipient} is tried again with the run that starts now.")


def _cancel(submission: Submission) -> Done:
    message = cancel_message(submission.visit.workspace, int(submission.visit.number("message") or 0))
    return Done(f"The message to {message.recipient} will not be sent.")


PAGE = Page(
    "/reports",
    "Reports",
    render,
    role="viewer",
    order=50,
    menu="Reports",
    icon="M6 3h9l4 4v14H6zM14 3v5h5M9 13h7M9 17h7",
    actions={"approve-report": Action(_approve), "retry-message": Action(_retry), "cancel-message": Action(_cancel)},
    live=True,
)
