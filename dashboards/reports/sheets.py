"""Writing cells such that text stays text, a missing value stays empty and a formula carries its value."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from xlsxwriter import Workbook

_NUMBER_FORMATS = {
    "text": "General",
    "remark": "General",
    "whole": "#,##0",
    "mwh": "#,##0.0",
    "figure": "#,##0.00",
    "exact": "0.0000",
    "percent": "0.0%",
    "time": "yyyy-mm-dd hh:mm",
}


@dataclass(frozen=True)
class Formula:
    text: str
    value: float | str | None  # for programs that show a file without calculating it


class Sheet:
    """One worksheet. Rows and columns count from 0."""

    def __init__(self, book: Workbook, name: str, widths: Sequence[float]) -> None:
        self.book, self.name, self.cells = book, name, book.add_worksheet(name)
        self._formats: dict[tuple[str, bool, bool], Any] = {}
        self._widths = widths
        for column, width in enumerate(widths):
            self.cells.set_column(column, column, width)
        self.cells.fit_to_pages(1, 0)

    def title(self, row: int, text: str) -> None:
        self.cells.write_string(row, 0, text, self.book.add_format({"bold": True, "font_size": 14}))

    def paragraph(self, row: int, text: str, columns: int = 3) -> None:
        """Text that wraps over the first columns."""
        style = self.book.add_format({"text_wrap": True, "valign": "top"})
        self.cells.merge_range(row, 0, row, columns - 1, "", style)
        self.cells.write_string(row, 0, text, style)
        self.cells.set_row(row, min(15 * (len(text) // sum(self._widths[:columns]) + 1) + 4, 409))

    def header(self, row: int, titles: Sequence[str], freeze: bool = True, left: Sequence[int] | None = None) -> None:
        """If the columns of words are given as `left`, the others' titles stand over their numbers."""
        looks = {"bold": True, "text_wrap": True, "bottom": 1, "bg_color": "#F2F5F8", "valign": "top"}
        for column, title in enumerate(titles):
            align = "left" if left is None or column in left else "right"
            self.cells.write_string(row, column, title, self.book.add_format(looks | {"align": align}))
        self.cells.set_row(row, 32)
        if freeze:
            self.cells.freeze_panes(row + 1, 1)

    def row(self, row: int, values: Sequence[Any], styles: Sequence[str], typed: Sequence[int] = ()) -> None:
        """Writes a row. The columns in `typed` are coloured as ones to type in."""
        for column, (value, style) in enumerate(zip(values, styles, strict=True)):
            self.cell(row, column, value, style, column in typed)

    def cell(
        self, row: int, column: int, value: Any, style: str = "text", typed: bool = False, bold: bool = False
    ) -> None:
        """The style is one of the named ones, or a number format."""
        if (style, typed, bold) not in self._formats:
            looks = {"bold": bold, "num_format": _NUMBER_FORMATS.get(style, style)}
            looks |= {"indent": 1} if style == "remark" else {}
            self._formats[style, typed, bold] = self.book.add_format(looks | ({"bg_color": "#FFF9E5"} if typed else {}))
        form = self._formats[style, typed, bold]
        if isinstance(value, Formula):
            self.cells.write_formula(row, column, value.text, form, "" if _missing(value.value) else value.value)
        elif _missing(value):
            self.cells.write_blank(row, column, None, form)
        elif isinstance(value, str):
            self.cells.write_string(row, column, value, form)
        elif isinstance(value, datetime):
            self.cells.write_datetime(row, column, value, form)
        else:
            self.cells.write_number(row, column, value, form)

    def limit(self, cells: str, low: float, high: float, message: str) -> None:
        """Refuses typed values that are not numbers between two limits."""
        rule = {"validate": "decimal", "criteria": "between", "minimum": low, "maximum": high, "error_message": message}
        self.cells.data_validation(cells, rule)


def _missing(value: Any) -> bool:
    return value is None or value == "" or (isinstance(value, float) and math.isnan(value))
