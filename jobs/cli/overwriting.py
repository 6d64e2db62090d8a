"""A report must not take the place of a user's own spreadsheet."""

import zipfile
from collections.abc import Iterable
from pathlib import Path

from monitor.errors import InputError

_MARKS = b'name="As issued"', b'name="Made_by_Wind_Monitor"'  # a report's workbook has this sheet or this name
_SHEET_LIST_BYTES = 1_000_000


def refuse_to_overwrite(out: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuses a file that this command reads, and any workbook that is not an earlier report."""
    if out.is_file() and (any(each.exists() and out.samefile(each) for each in inputs) or _is_users_workbook(out)):
        raise InputError(f"{out}: holds your own figures, and the report would overwrite them. Give it another name.")


def _is_users_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as book, book.open("xl/workbook.xml") as sheets:
            listed = sheets.read(_SHEET_LIST_BYTES)
        return not any(mark in listed for mark in _MARKS)
    except (OSError, KeyError, zipfile.BadZipFile):
        return False
