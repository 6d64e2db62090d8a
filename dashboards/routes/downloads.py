"""Any table of any page, as CSV or Excel. The page is drawn again, so its access and its figures are the same."""

import csv
import io
from collections.abc import Iterator
from typing import Any

import xlsxwriter
from flask import Blueprint, Response
from werkzeug.exceptions import NotFound

from dashboards import shell
from dashboards.ui.tables import Table
from dashboards.web.access import current_visit, needs
from dashboards.web.page import Content
from dashboards.web.sending import send_download
from monitor.plain import csv_cell

blueprint = Blueprint("downloads", __name__)

_WIDEST_COLUMN_PX = 420


@blueprint.get("/download.<any(csv, xlsx):ending>")
@needs("viewer")
def download(ending: str) -> Response:
    asked = current_visit()
    page, visit = shell.opened(asked, asked["page"])
    table = next((each for each in tables_in(shell.rendered(page, visit)) if each.table_name == asked["table"]), None)
    if table is None:
        raise NotFound("That page has no such table now. Open the page again.")
    data = (_csv if ending == "csv" else _workbook)(*table.contents())
    subject = f"{visit[page.subject]} " if page.subject else ""
    return send_download(data, f"{subject}{table.table_name}", ending)


def tables_in(content: Content) -> Iterator[Table]:
    if isinstance(content, Table):
        yield content
    elif isinstance(content, list | tuple):
        for each in content:
            yield from tables_in(each)
    elif (children := getattr(content, "children", None)) is not None:
        yield from tables_in(children)


def _csv(heads: list[str], rows: list[list[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([csv_cell(value) for value in row] for row in (heads, *rows))
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel misreads accents


def _workbook(heads: list[str], rows: list[list[Any]]) -> bytes:
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        for row, values in enumerate((heads, *rows)):
            for column, value in enumerate(values):
                if isinstance(value, str):  # never write(), which would make a formula or a link of it
                    sheet.write_string(row, column, value, None if row else bold)
                elif value is not None:
                    sheet.write_number(row, column, value)
        sheet.freeze_panes(1, 1)
        sheet.autofit(_WIDEST_COLUMN_PX)
    return data.getvalue()
