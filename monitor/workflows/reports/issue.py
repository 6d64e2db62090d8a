"""Making the reports that are due and storing them. Workers make them; only the run that holds the lock stores."""

import hashlib
import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

from sqlalchemy import Connection

from monitor.plain import to_plain
from monitor.store import issued, reports
from monitor.store.changes import Author
from monitor.store.errors import StoreError
from monitor.store.outbox import Letter
from monitor.store.reports import FARM_REPORT, PORTFOLIO_REPORT, STATEMENT, Pending, ReportFile, ReportKind
from monitor.workflows.reports.archive import IssuedReport, listed, pending_reports
from monitor.workflows.reports.due import Due, due_reports
from monitor.workflows.reports.report_content import Report
from monitor.workflows.reports.statements import subject_of
from monitor.workflows.reports.subjects import PORTFOLIO, FarmSubject, Subject
from monitor.workflows.runs.delivery import queue
from monitor.workflows.runs.execution import Crew
from monitor.workflows.runs.journal import Journal, Problem, problem_of
from monitor.workflows.workspace.files import safe_name
from monitor.workflows.workspace.kept import note_done, outdated
from monitor.workflows.workspace.moment import Moment
from monitor.workflows.workspace.reader import Reads, reader
from monitor.workflows.workspace.workspace import Workspace

Renderer: TypeAlias = Callable[[Report, str], bytes]  # a report and an ending, such as "pdf"

REPORT = "report"  # the subject of a problem
_MOST_ACTIONS = 6  # in a mail


@dataclass(frozen=True)
class _Made:
    month: str
    number: int
    approved_by: str | None
    recipients: tuple[str, ...]
    subject: str
    text: str
    event: dict[str, Any]
    details: dict[str, Any]
    files: tuple[ReportFile, ...]


@dataclass(frozen=True)
class _Batch:
    made: list[_Made]
    waiting: list[Pending]
    problems: list[Problem]
    reads: Reads  # nothing more is due until one of these changes


def issue_reports(
    workspace: Workspace, journal: Journal, crew: Crew, render: Renderer, moment: Moment
) -> list[IssuedReport]:
    """Each farm's reports; the portfolio's, if there are several farms or somebody is to get it; the statements."""
    new: list[IssuedReport] = []
    for kind in reports.KINDS:
        with reader(workspace, moment) as read:
            names = read.names("farm")
            if kind == PORTFOLIO_REPORT:
                names = [PORTFOLIO] if len(names) > 1 or read.report_settings.portfolio_recipients else []
            if kind == STATEMENT:
                names = sorted(read.report_settings.statements)
            done: dict[str, Reads | None] = dict.fromkeys(outdated(read, kind, names))
        for name, batch in crew.each("Reporting on", REPORT, partial(_make_batch, kind, render, moment), list(done)):
            for each in _store(workspace, kind, name, batch, moment):
                new.append(each)
                journal.did(f"Issued: {each.label}")
            for problem in batch.problems:
                journal.add(problem)
            done[name] = None if batch.problems else batch.reads
        note_done(workspace, kind, done)
    _drop_unscheduled(workspace)
    return sorted(new, key=lambda each: (each.kind, each.name, each.month))


def _drop_unscheduled(workspace: Workspace) -> None:
    """Nothing waits for a schedule that was taken out of the settings."""
    for each in pending_reports(workspace):
        if each.kind == STATEMENT and each.name not in workspace.settings.reports.statements:
            with workspace.writing() as connection:
                reports.drop_pending(connection, each.kind, each.name, each.month)


def _make_batch(kind: ReportKind, render: Renderer, moment: Moment, workspace: Workspace, name: str) -> _Batch:
    with reader(workspace, moment) as read:
        with read.recording() as reads:
            subject = subject_of(read, kind, name)
            is_closed = isinstance(subject, FarmSubject) and not subject.farm.reports.issue
            all_due = [] if is_closed else due_reports(read, subject)
        batch = _Batch([], [due.waits for due in all_due if due.waits], [], reads)
        for due in (each for each in all_due if not each.waits):
            try:
                batch.made.append(_make(subject, due, render))
            except StoreError:
                raise
            except Exception as error:
                batch.problems.append(problem_of(REPORT, name, error))
    return batch


def _make(subject: Subject, due: Due, render: Renderer) -> _Made:
    notes, mark = due.notes, subject.mark(due.month)
    report = subject.report(due.month, notes)
    period = subject.period_name(due.month)
    stem = f"{safe_name(subject.name)}-{period}" + (f"-correction-{notes.number - 1}" if notes.number > 1 else "")
    files = tuple(ReportFile(each, f"{stem}.{each}", render(report, each)) for each in dict.fromkeys(subject.formats))
    figures = to_plain(report.key_figures)
    label = f"{'Correction: ' if notes.number > 1 else ''}{report.title}. {report.subtitle}"
    event = {
        "type": "report.corrected" if notes.number > 1 else "report.issued",
        "farm": subject.name if subject.kind == FARM_REPORT else None,
        "month": due.month,
        "issue": notes.number,
        "title": report.title,
        "summary": report.summary,
        "figures": figures,
        "changes": list(notes.changes),
        "missing": list(notes.missing),
        "commentary": notes.commentary,
        "sha256": {file.file_name: hashlib.sha256(file.data).hexdigest() for file in files},
    }
    if subject.kind == STATEMENT:
        event |= {"statement": subject.name, "period": period}
    details = {
        "label": label,
        "figures": figures,
        "complete": not notes.missing,
        "mark": mark,
        "own_data": subject.own_data(due.month),
        "noted": list(due.noted),
        "period": period,
    }
    text = "\n\n".join(_paragraphs(report, due)) + "\n"
    return _Made(due.month, notes.number, due.approved_by, subject.recipients, label, text, event, details, files)


def _paragraphs(report: Report, due: Due) -> Iterator[str]:
    notes = due.notes
    if notes.number > 1:
        yield "This corrects the report that you were sent before.\n" + "\n".join(f"- {each}" for each in notes.changes)
    yield report.summary
    if report.actions:
        more = ["The report has more."] * (len(report.actions) > _MOST_ACTIONS)
        yield "What needs doing:\n" + "\n".join(f"- {each}" for each in (*report.actions[:_MOST_ACTIONS], *more))
    if notes.missing:
        yield "Missing:\n" + "\n".join(f"- {each}" for each in notes.missing)
    if notes.commentary:
        yield notes.commentary
    if notes.number == 1:
        yield from notes.changes
    yield "The report is attached."


def _store(workspace: Workspace, kind: ReportKind, name: str, batch: _Batch, moment: Moment) -> list[IssuedReport]:
    """The reports, their files and their messages in one transaction: a crash leaves all of them or none."""
    now, stored = workspace.clock(), []
    with workspace.writing() as connection:
        for made in batch.made:
            if len(issued.find(connection, kind, name, made.month)) + 1 != made.number:
                continue  # this run lost its lock when the database restarted, and another was first
            author = Author(made.approved_by or workspace.who, now)
            issue = issued.add(
                connection, author, kind, name, made.month, json.dumps(made.event).encode(), made.details
            )
            reports.add_files(connection, issue.id, made.files)
            reports.drop_pending(connection, kind, name, made.month)
            queue(connection, Letter(made.subject, made.text, made.event, issue.id), made.recipients, now)
            stored.append(listed(issue, [file.file_name for file in made.files]))
        _update_pending(connection, kind, name, batch, moment)
    return stored


def _update_pending(connection: Connection, kind: ReportKind, name: str, batch: _Batch, moment: Moment) -> None:
    before = {each.month: each for each in reports.pending(connection, kind, name)}
    for waiting in batch.waiting:
        old = before.pop(waiting.month, None)
        approved_meanwhile = old and old.approved_by and old.mark == waiting.mark
        waiting = replace(waiting, commentary=old.commentary) if old else waiting  # perhaps written during this run
        if old != waiting and not approved_meanwhile:
            reports.save_pending(connection, waiting)
    for month, old in before.items():
        if month <= moment.last_month and not (batch.problems and old.approved_by):
            reports.drop_pending(connection, kind, name, month)
