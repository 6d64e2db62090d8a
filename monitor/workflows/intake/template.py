"""Definitions on their way in and out: a workbook to fill in, and the stored ones as TOML."""

import io
from pathlib import Path
from typing import Any

from monitor.errors import InputError
from monitor.portfolio.portfolio import MODELS, SECTIONS
from monitor.portfolio.stored_form import written_form
from monitor.readers.portfolio_book import GUIDE_SHEET, SHEETS, BookColumn
from monitor.store import definitions
from monitor.workflows.changes.page_conflicts import stamp_line
from monitor.workflows.workspace.files import write_output
from monitor.workflows.workspace.workspace import Workspace

_ROWS = 500
_FORMATS = {"text": "@", "list": "@", "month": "yyyy-mm", "percent": "0.0%", "number": "General", "small": "General"}
_STEPS = (
    'Fill in a row for each farm on "Farms". A name and a place are enough; the other two sheets may stay empty.',
    "Save, and run: windmon apply FILE",
    "Then: windmon run",
)


def template_bytes() -> bytes:
    """An empty portfolio workbook, with a guide to its columns."""
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        head = book.add_format({"bold": True, "bg_color": "#DCE6F1", "bottom": 1, "text_wrap": True, "valign": "top"})
        for section, columns in SHEETS.items():
            _add_sheet(book, section.capitalize(), columns, head)
        guide = book.add_worksheet(GUIDE_SHEET)
        guide.set_column(0, 1, 24)
        guide.set_column(2, 2, 110)
        guide.write_column(0, 0, _STEPS)
        guide.write_row(len(_STEPS) + 1, 0, ("Sheet", "Column", "What to enter"), head)
        rows = [(section.capitalize(), each.heading, each.help) for section in SHEETS for each in SHEETS[section]]
        for number, row in enumerate(rows, len(_STEPS) + 2):
            guide.write_row(number, 0, row)
    return buffer.getvalue()


def write_template(path: Path) -> None:
    """Writes the workbook. A file that is there already is never overwritten."""
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: the template is a workbook. Give a name that ends in .xlsx.")
    write_output(path, template_bytes(), new=True)


def definitions_toml(workspace: Workspace) -> str:
    """Every current definition as a portfolio file, which `apply` takes back, edited or not."""
    import tomli_w

    with workspace.reading() as connection:
        stored = {kind: definitions.load_all(connection, model) for kind, model in MODELS.items()}
    if not any(stored.values()):
        raise InputError("The workspace has no definitions. Add some with: windmon apply FILE")
    return "\n".join(
        stamp_line(kind, name, written_form(definition))
        + tomli_w.dumps({SECTIONS[kind]: {name: without_nulls(written_form(definition))}})
        for kind, by_name in stored.items()
        for name, definition in by_name.items()
    )


def _add_sheet(book: Any, title: str, columns: tuple[BookColumn, ...], head: Any) -> None:
    sheet = book.add_worksheet(title)
    sheet.freeze_panes(1, 1)
    sheet.set_row(0, 32)
    for number, column in enumerate(columns):
        width = 24 if column.kind == "list" or not number else 16 if column.kind == "text" else 14
        sheet.set_column(number, number, width, book.add_format({"num_format": _FORMATS[column.kind]}))
        sheet.write_string(0, number, column.heading, head)
        rule = {"validate": "list", "source": list(column.choices)} if column.choices else {"validate": "any"}
        hint = {"input_title": column.heading, "input_message": column.help}
        sheet.data_validation(1, number, _ROWS, number, rule | hint)


def without_nulls(value: Any) -> Any:
    """TOML has no null."""
    if isinstance(value, dict):
        return {key: without_nulls(item) for key, item in value.items() if item is not None}
    return [without_nulls(item) for item in value] if isinstance(value, list) else value
