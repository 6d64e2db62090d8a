"""Tables that sort, search and download. The download is the table as drawn, at full precision."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

import numpy as np

from dashboards.ui.components import Tone, moment
from dashboards.ui.elements import Element
from dashboards.ui.forms import Field, Form, controls
from dashboards.ui.page_words import on_page
from dashboards.ui.terms import TERMS
from dashboards.web.page import Content
from monitor.messages import Message
from monitor.plain import to_plain
from monitor.wording import ABSENT, number


@dataclass(frozen=True)
class Cell:
    """A value with more to it. Sorting and downloads take `value`."""

    value: Any
    text: str | None = None  # shown in its place
    href: str | None = None
    download: bool = False  # href sends a file
    tone: Tone | None = None  # makes it a badge
    shade: float | None = None  # -1 (low) to 1 (high), for a heat map
    note: str | None = None  # a second, smaller line
    label: str | None = None  # read out, and shown on hover, where the text is a mere sign
    rank: float | None = None  # sorts in place of the value
    button: Form | None = None  # from forms.button; a column of these is not downloaded


@dataclass(frozen=True)
class Column:
    title: str
    value: str | Callable[[Any], Any]  # a key or attribute of the row, or a function of it; may give a Cell
    decimals: int | None = None  # makes it a column of numbers
    unit: str = ""  # "%" takes fractions
    term: str | None = None  # a key of TERMS
    signed: bool = False
    wrap: bool = False  # for sentences

    def cell(self, row: Any) -> Cell:
        if callable(self.value):
            found = self.value(row)
        else:
            found = row.get(self.value) if isinstance(row, dict) else getattr(row, self.value)
        return found if isinstance(found, Cell) else Cell(on_page(found) if isinstance(found, Message) else found)

    def plain(self, value: Any) -> Any:
        """The value in the column's unit, as JSON has it."""
        value = to_plain(value)
        if isinstance(value, list):
            return "; ".join(map(str, value))
        if isinstance(value, bool):
            return "yes" if value else "no"
        return 100 * value if self.unit == "%" and isinstance(value, int | float) else value

    def text(self, value: Any) -> str:
        plain = self.plain(value)
        if plain is None:
            return ABSENT if self.decimals is not None else ""
        if isinstance(value, datetime):
            return moment(value)
        if self.decimals is not None and not isinstance(plain, str):
            return number(plain, self.decimals, signed=self.signed)
        return str(plain)


class Table(Element):
    """Keeps its cells, for the route that downloads it."""

    def __init__(self, name: str, title: str, columns: Sequence[Column], cells: list[list[Cell]], **more: Any) -> None:
        heads = [
            {"title": each.title, "unit": each.unit, "numeric": each.decimals is not None, "wrap": each.wrap}
            | ({"tip": TERMS[each.term][1]} if each.term else {})
            for each in columns
        ]
        rows = [[_drawn(column, cell) for column, cell in zip(columns, line, strict=True)] for line in cells]
        super().__init__("Table", name=name, title=title, heads=heads, rows=rows, **more)
        self.table_name, self._columns, self._cells = name, columns, cells

    def contents(self) -> tuple[list[str], list[list[Any]]]:
        """Headings and plain values."""
        kept = [at for at in range(len(self._columns)) if not any(line[at].button is not None for line in self._cells)]
        columns = [self._columns[at] for at in kept]
        heads = [f"{each.title} ({each.unit})" if each.unit else each.title for each in columns]
        return heads, [[self._columns[at].plain(line[at].value) for at in kept] for line in self._cells]


def table(
    title: str,
    columns: Sequence[Column],
    rows: Iterable[Any],
    *,
    note: str | None = None,
    nothing: str = "There is nothing to list yet.",
    choices: Sequence[Field] = (),
    page_size: int = 24,
    look: Literal["list", "grid"] = "list",
) -> Content:
    """A card with a table, under any controls given as `choices`. Its title must be unique on the page."""
    name = re.sub(r"\W+", "-", title.lower()).strip("-")
    cells = [[column.cell(row) for column in columns] for row in rows]
    fields = controls(*choices).properties["fields"]
    return Table(name, title, columns, cells, fields=fields, note=note, nothing=nothing, pageSize=page_size, look=look)


def _drawn(column: Column, cell: Cell) -> dict[str, Any]:
    shade = None if cell.shade is None else round(float(np.clip(cell.shade, -1, 1)), 2)
    drawn = {
        "text": column.text(cell.value) if cell.text is None else cell.text,
        "value": column.plain(cell.value) if cell.rank is None else cell.rank,
        "href": cell.href,
        "download": cell.download or None,
        "tone": cell.tone,
        "shade": shade,
        "note": cell.note,
        "label": cell.label,
        "button": None if cell.button is None else cell.button.properties,
    }
    return {key: value for key, value in drawn.items() if value is not None}
