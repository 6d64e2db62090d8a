"""Issued reports as users meet them: listed, downloaded, and copied to the workspace's reports folder."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from monitor.store import issued, reports
from monitor.store.issued import Issued
from monitor.store.reports import FARM_REPORT, STATEMENT, Pending, ReportFile
from monitor.workflows.workspace.files import free_path, safe_name, write_whole
from monitor.workflows.workspace.workspace import Workspace

MEDIA_TYPES = {
    "pdf": "application/pdf",
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_FOLDERS: dict[str, str] = {FARM_REPORT: "farms", STATEMENT: "statements"}


@dataclass(frozen=True)
class IssuedReport:
    id: int
    kind: str
    name: str
    month: str
    issue: int  # 2 is the first correction
    label: str
    complete: bool  # it had all its data
    issued_at: datetime
    issued_by: str
    files: tuple[str, ...]
    period: str  # the month, or a statement's quarter, half or year


def listed(issue: Issued, files: Iterable[str]) -> IssuedReport:
    label, complete = issue.details["label"], issue.details["complete"]
    known = issue.id, issue.kind, issue.name, issue.period, issue.issue, label, complete, issue.at, issue.who
    return IssuedReport(*known, tuple(files), issue.details.get("period", issue.period))


def issued_reports(workspace: Workspace) -> list[IssuedReport]:
    """Newest first."""
    with workspace.reading() as connection:
        issues = [each for kind in reports.KINDS for each in issued.find(connection, kind)]
        files = reports.file_sizes(connection)
    return [listed(each, files[each.id]) for each in sorted(issues, key=lambda each: -each.id)]


def pending_reports(workspace: Workspace) -> list[Pending]:
    """The reports that were waiting when the last run ended."""
    with workspace.reading() as connection:
        return reports.pending(connection)


def report_files(workspace: Workspace, report: IssuedReport) -> list[ReportFile]:
    """The report in each of its formats, byte for byte as it was issued."""
    with workspace.reading() as connection:
        return reports.files_of(connection, report.id)


def copy_reports(workspace: Workspace, top: Path) -> None:
    """Writes each file that the folder lacks. The database holds the originals."""
    with workspace.reading() as connection:
        sizes = reports.file_sizes(connection)
    for report in issued_reports(workspace):
        folder = top / _FOLDERS[report.kind] / safe_name(report.name) if report.kind in _FOLDERS else top / "portfolio"
        lacking = [name for name, size in sizes.get(report.id, {}).items() if _size(folder / name) != size]
        for file in report_files(workspace, report) if lacking else ():
            path = folder / file.file_name
            if file.file_name in lacking:
                if path.exists():  # somebody saved over it, perhaps with next month's figures typed in
                    path.rename(free_path(path))
                write_whole(path, file.data)


def _size(path: Path) -> int | None:
    return path.stat().st_size if path.exists() else None
