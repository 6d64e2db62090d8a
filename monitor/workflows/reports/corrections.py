"""Holding issued reports against today's data.

A report is looked at again if its own month's data were revised, and the latest one if anything behind it was. So a
new index version corrects the latest report, and does not send every old one again.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from monitor.plain import to_plain
from monitor.store.issued import Issued
from monitor.workflows.reports.report_content import IssueNotes
from monitor.workflows.reports.stored_keys import COUNTS
from monitor.workflows.reports.subjects import Subject
from monitor.workflows.statements.period import period_words
from monitor.workflows.workspace.provenance import fingerprint
from monitor.workflows.workspace.reader import Reader

Figures = Mapping[str, float | None]


@dataclass(frozen=True)
class Revision:
    """How today's figures differ from those of an issued report."""

    month: str
    key: str  # names this revision, so that it is noted once
    moves: tuple[str, ...]
    large: bool  # it calls for a correction
    period: str

    def note(self) -> str:
        return f"Revised data move the report for {period_words(self.period)} slightly. {' '.join(self.moves)}"


def revisions(read: Reader, subject: Subject, standing: Mapping[str, Issued]) -> list[Revision]:
    """`standing` is the last issue for each month. A month is judged again only when its own data move again."""
    threshold, fact = read.report_settings.correction_threshold, f"{subject.kind} {subject.name}"
    stored = read.fact("judged", fact)
    known: dict[str, Figures] = stored.body if stored else {}
    kept, found = {}, []
    for month, issue in sorted(standing.items()):
        if not subject.still_covers(month):
            continue
        now, then = subject.own_data(month), issue.details["own_data"]
        revised = {key: mark for key, mark in now.items() if then.get(key, mark) != mark}
        mark = subject.mark(month) if month == max(standing) else None
        if not revised and mark in (None, issue.details["mark"]):
            continue
        key = fingerprint(month, issue.issue, revised)[:16]
        asked = fingerprint(key, mark)
        kept[asked] = known.get(asked) or to_plain(subject.report(month, IssueNotes()).key_figures)
        moves, large = compared(issue.details["figures"], kept[asked], threshold)
        if moves:
            found.append(Revision(month, key, moves, large, subject.period_name(month)))
    if kept.keys() - known.keys():
        read.note("judged", fact, kept)
    return found


def compared(then: Figures, now: Figures, threshold: float) -> tuple[tuple[str, ...], bool]:
    """A sentence on each figure that a reader would see move, and whether any moved past the threshold."""
    moves, large = [], False
    for name, before in then.items():
        after = now.get(name, before)
        if _shown(before) == _shown(after):
            continue
        if before is None or after is None or name.startswith(COUNTS):
            was, now_is = (each if name.startswith(COUNTS) else _shown(each) for each in (before, after))
            moves.append(f"{name}: was {was}, now {now_is}.")
            large = True
            continue
        share = (after - before) / abs(before) if before else math.inf
        size = f" ({100 * share:+z.2f} %)" if before else ""
        moves.append(f"{name}: was {_shown(before)}, now {_shown(after)}{size}.")
        large |= abs(share) > threshold
    return tuple(moves), large


def _shown(value: float | None) -> str:
    return "missing" if value is None else f"{value:z,.{0 if abs(value) >= 1000 else 1 if abs(value) >= 10 else 3}f}"
