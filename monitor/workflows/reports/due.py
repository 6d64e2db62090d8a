"""Which reports of a farm or the portfolio are due, and which of them can go out."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import groupby
from typing import Any

from monitor.months import month_range
from monitor.store.issued import Issued
from monitor.store.reports import Pending
from monitor.wording import month_spans
from monitor.workflows.reports.corrections import Revision, revisions
from monitor.workflows.reports.report_content import IssueNotes
from monitor.workflows.reports.subjects import FarmSubject, Subject
from monitor.workflows.workspace.moment import end_of, shifted
from monitor.workflows.workspace.provenance import fingerprint
from monitor.workflows.workspace.reader import Reader

_LONGEST_DELAY = 6  # months in a row; more are history that is still to be loaded, and no reason for years of mail


@dataclass(frozen=True)
class Due:
    month: str
    notes: IssueNotes
    noted: tuple[str, ...] = ()  # the keys of the small revisions that it tells of
    waits: Pending | None = None
    approved_by: str | None = None


def due_reports(read: Reader, subject: Subject) -> list[Due]:
    """The corrections and then the new reports, each in order of the months."""
    if not subject.produced:
        return []
    issues, waiting = read.reports(subject.kind, subject.name)
    pending = {each.month: each for each in waiting if subject.still_covers(each.month)}
    ended = read.overdue_month()
    standing = {each.period: each for each in issues}
    # A mistake in an index's definition must not withdraw the figures of every report that used it.
    broken = isinstance(subject, FarmSubject) and subject.index_broken
    revised = [] if broken else revisions(read, subject, standing)
    due = [
        Due(each.month, _correction(read, subject, each, standing[each.month]))
        for each in revised
        if each.large and each.month <= ended
    ]
    told = {key for each in issues for key in each.details["noted"]}
    small = [each for each in revised if not each.large and each.key not in told]
    held = {month for month, each in pending.items() if each.state == "approval" and month <= ended}
    due += _new_reports(
        read, subject, sorted((_owed(read, subject, {*standing, *pending}) | held) - set(standing)), small
    )
    return [_with_approval(subject, each, pending) for each in due]


def _correction(read: Reader, subject: Subject, revision: Revision, last: Issued) -> IssueNotes:
    stored = (each for name in subject.farm_names for each in read.month_revisions(name))
    months = sorted({each.month for each in stored if each.at > last.at and each.month <= revision.month})
    cause = (f"Production figures were added or revised for {month_spans(months)}.",) if months else ()
    return IssueNotes(last.issue + 1, None, (*revision.moves, *cause), subject.missing(revision.month))


def _new_reports(read: Reader, subject: Subject, months: list[str], small: list[Revision]) -> Iterator[Due]:
    for month in months:
        missing = subject.missing(month)
        if missing and month > read.overdue_month(subject.wait_days):
            last_day = end_of(month) + timedelta(days=subject.wait_days)
            reason = f"{' '.join(missing)} It goes out regardless on {last_day:%Y-%m-%d}."
            yield Due(month, IssueNotes(), waits=Pending(subject.kind, subject.name, month, "data", reason))
            continue
        earlier = [each for each in small if each.month < month]
        small = [each for each in small if each not in earlier]
        notes = IssueNotes(changes=tuple(each.note() for each in earlier), missing=missing)
        yield Due(month, notes, tuple(each.key for each in earlier))


def _owed(read: Reader, subject: Subject, reported: set[str]) -> set[str]:
    """Every month since the schedule first met the subject. Of those before, the latest, and any that was late."""
    ended, fact = read.overdue_month(), f"{subject.kind} {subject.name}"
    latest = [month for month in subject.produced if month <= ended][-1:]

    def first_owed(really: bool) -> str:
        return max(shifted(read.overdue_month(subject.wait_days, really), 1), subject.produced[0], *latest)

    start = read.fact("first-owed", fact)
    if start and start.body["real"] > max(shifted(f"{read.today:%Y-%m}", 1), subject.produced[0]):
        start = None  # it was noted by a clock that was ahead
    # Replaying a month long past must not make the next ordinary run send all the years since.
    known: dict[str, Any] = {**start.body} if start else {"pretended": first_owed(False), "real": first_owed(True)}
    first = max(known["pretended" if read.pretends else "real"], subject.produced[0])
    since = known.setdefault("since", min([first, *reported, *latest]))
    known["late"] = sorted({*known.get("late", ()), *_late_before(first, since, set(subject.produced))})
    if not start or known != start.body:
        read.note("first-owed", fact, known)
    arrived = (month for month in known["late"] if month in subject.produced and month <= ended)
    last = subject.farm.last_owed(ended) if isinstance(subject, FarmSubject) else ended
    return set(filter(subject.is_by_month, {*map(str, month_range(first, last)), *latest, *arrived}))


def _late_before(first: str, since: str, produced: set[str]) -> Iterator[str]:
    months = map(str, month_range(since, first)[:-1])
    for present, run in groupby(months, produced.__contains__):
        if not present and len(lacking := list(run)) <= _LONGEST_DELAY:
            yield from lacking


def _with_approval(subject: Subject, due: Due, pending: Mapping[str, Pending]) -> Due:
    if due.waits:
        return due
    notes, before = due.notes, pending.get(due.month)
    if not subject.approval:  # it may have been switched off after the commentary was written
        return replace(due, notes=replace(notes, commentary=before.commentary)) if before else due
    mark = fingerprint(subject.mark(due.month), notes.number, notes.missing)[:16]
    if before and before.approved_by and before.mark == mark:
        return replace(due, notes=replace(notes, commentary=before.commentary), approved_by=before.approved_by)
    reason = f"{'The correction' if notes.number > 1 else 'It'} waits for approval."
    if before and before.approved_by:
        reason += f" Its figures changed after {before.approved_by} approved it."
    elif before and before.mark == mark:
        reason = before.reason
    return replace(due, waits=Pending(subject.kind, subject.name, due.month, "approval", reason, mark))
