"""The files of issued reports, and the reports that wait."""

import hashlib
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Literal, TypeAlias

from sqlalchemy import Connection, delete, func, insert, select

from monitor.store.tables import pending_reports, report_files

ReportKind: TypeAlias = Literal["farm-report", "portfolio-report", "statement"]
FARM_REPORT: ReportKind = "farm-report"
PORTFOLIO_REPORT: ReportKind = "portfolio-report"
STATEMENT: ReportKind = "statement"
KINDS = FARM_REPORT, PORTFOLIO_REPORT, STATEMENT


@dataclass(frozen=True)
class ReportFile:
    ending: str
    file_name: str
    data: bytes


@dataclass(frozen=True)
class Pending:
    kind: ReportKind
    name: str
    month: str
    state: Literal["data", "approval"]  # what it waits for
    reason: str
    mark: str = ""  # of the draft: an approval holds for that draft alone
    commentary: str | None = None
    approved_by: str | None = None


def add_files(connection: Connection, issued_id: int, files: Iterable[ReportFile]) -> None:
    for file in files:
        row = {**vars(file), "issued_id": issued_id, "sha256": hashlib.sha256(file.data).hexdigest()}
        connection.execute(insert(report_files), row)


def files_of(connection: Connection, issued_id: int) -> list[ReportFile]:
    query = select(report_files.c.ending, report_files.c.file_name, report_files.c.data)
    rows = connection.execute(query.where(report_files.c.issued_id == issued_id).order_by(report_files.c.ending))
    return [ReportFile(ending, name, bytes(data)) for ending, name, data in rows]


def file_sizes(connection: Connection) -> dict[int, dict[str, int]]:
    """The size of every file, by issue and file name."""
    query = select(report_files.c.issued_id, report_files.c.file_name, func.length(report_files.c.data))
    sizes: dict[int, dict[str, int]] = {}
    for issued_id, name, size in connection.execute(query.order_by(report_files.c.file_name)):
        sizes.setdefault(issued_id, {})[name] = size
    return sizes


def pending(connection: Connection, kind: ReportKind | None = None, name: str | None = None) -> list[Pending]:
    """Those of one farm, statement or portfolio, or all."""
    query = select(pending_reports)
    if kind is not None:
        query = query.where(pending_reports.c.kind == kind, pending_reports.c.name == name)
    found = [Pending(**row) for row in connection.execute(query).mappings()]
    return sorted(found, key=lambda each: (each.kind, each.name, each.month))


def save_pending(connection: Connection, report: Pending) -> None:
    drop_pending(connection, report.kind, report.name, report.month)
    connection.execute(insert(pending_reports), asdict(report))


def drop_pending(connection: Connection, kind: ReportKind, name: str, month: str) -> None:
    columns = pending_reports.c
    connection.execute(
        delete(pending_reports).where(columns.kind == kind, columns.name == name, columns.month == month)
    )
