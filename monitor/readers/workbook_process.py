"""The child that opens a workbook: the file on standard input, its cells as JSON on standard output.

The workbook library aborts the whole process when a damaged or enormous sheet asks for more memory than there is.
In a process of its own, that becomes a refusal. Neither NumPy nor Arrow is imported here, so it starts at once.
"""

import io
import json
import sys
import zipfile
from datetime import datetime, time, timedelta
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from monitor.readers.child_process import limit_memory
from monitor.readers.documents import MAX_WORKBOOK_CELLS

MAX_MEMORY_BYTES = 2_000_000_000


def sheets(data: bytes, max_cells: int) -> list[dict[str, Any]] | str:
    """Each sheet's name, visibility and rows; or the word for why there are none."""
    if _stored_cells(data) > max_cells:
        return "large"
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        return "password"
    found = []
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (-1, -1)
        max_cells -= (last_row + 1) * (last_column + 1)
        if max_cells < 0:
            return "large"
        rows = [[_plain(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
        found.append({"name": about.name, "hidden": about.visible != SheetVisibleEnum.Visible, "rows": rows})
    return found


def _stored_cells(data: bytes) -> int:
    """A quick count of the cells of an XLSX file, before any is parsed."""
    if not data.startswith(b"PK"):
        return 0
    count = 0
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            if name.startswith("xl/worksheets/"):
                with archive.open(name) as stream:
                    while chunk := stream.read(1 << 22):
                        count += chunk.count(b"</c>")
    return count


def _plain(cell: object) -> str | float:
    if isinstance(cell, float | int) and not isinstance(cell, bool):
        return float(cell)
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    # Times are stored as fractions of a day, so they come back a moment early or late.
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, datetime):
        return (cell + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    return str(cell)


def answer() -> None:
    limit_memory("RLIMIT_AS", MAX_MEMORY_BYTES)
    sys.stdout.write(json.dumps(sheets(sys.stdin.buffer.read(), MAX_WORKBOOK_CELLS)))
