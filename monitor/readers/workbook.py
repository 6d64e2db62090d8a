"""The sheets of an XLSX, XLS or ODS file as grids."""

import json
import re

from monitor.errors import InputError
from monitor.readers.cells import MAX_COLUMNS, Cells, Grid, over_limit
from monitor.readers.child_process import run_child
from monitor.readers.documents import MAX_WORKBOOK_CELLS, Document

MAX_WORKBOOK_SECONDS = 120


def workbook_grids(document: Document) -> list[Grid]:
    """A grid for each sheet."""
    done = run_child("monitor.readers.workbook_process", document.data, MAX_WORKBOOK_SECONDS)
    if done is None:
        raise InputError(f"{document.name}: takes too long to open. Save the sheet as CSV.")
    answer = json.loads(done.stdout) if done.returncode == 0 else None
    if answer == "password":
        raise InputError(f"{document.name}: is protected by a password. Save a copy without one.")
    if answer == "large" or re.search(rb"memory allocation|MemoryError|Cell limit", done.stderr):
        raise InputError(
            f"{document.name}: spans over {MAX_WORKBOOK_CELLS:,} cells, the limit for a workbook. "
            "Delete stray cells far from the table, or save the sheet as CSV."
        )
    if answer is None:
        raise InputError(f"{document.name}: is damaged, or is not a workbook. Save it again as XLSX or CSV.")
    form = "xls" if document.data[:2] != b"PK" else "ods" if b"opendocument" in document.data[:200] else "xlsx"
    found = []
    for sheet in answer:
        name = f'{document.name}, sheet "{sheet["name"]}"'
        if sheet["rows"] and len(sheet["rows"][0]) > MAX_COLUMNS:
            raise over_limit(name, MAX_COLUMNS, "columns")
        columns = tuple(Cells.of(column) for column in zip(*sheet["rows"], strict=True))
        found.append(Grid(name, columns, form, sheet=sheet["name"], hidden=sheet["hidden"]))
    return found
