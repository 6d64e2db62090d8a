"""Blocks as a workbook. Each heading with a table under it gets a sheet, and the rest goes on Summary and Notes."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from itertools import groupby

from xlsxwriter import Workbook
from xlsxwriter.utility import quote_sheetname, xl_range, xl_rowcol_to_cell

from dashboards.reports.blocks import Block, Cell, Figure, Items, OnePage, Table, Tiles, Words, flattened, heading
from dashboards.reports.kinds import Kind
from dashboards.reports.sheets import Formula, Sheet
from monitor.workflows.reports.report_content import Report

_REFERENCE = re.compile(r"\{([^{}]+)\}|\[([^\[\]]+)\]")
_LEAST_COLUMNS, _NARROWEST, _WIDEST = 5, 14, 60


@dataclass(frozen=True)
class _Placed:
    figure: Figure
    sheet: Sheet
    row: int
    column: int
    headers: Sequence[str]
    first_row: int  # of its table
    bold: bool


def as_workbook(report: Report, kind: Kind) -> bytes:
    data, head = io.BytesIO(), report.letterhead
    with Workbook(data, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.combine(head.day, time())})
        if kind.sheets:
            kind.sheets(book, report)
        else:
            write_blocks(book, report, list(kind.layout(report)))
            book.define_name("Made_by_Wind_Monitor", "=Summary!$A$1")  # so that the next report may replace it
    return data.getvalue()


def write_blocks(book: Workbook, report: Report, blocks: Sequence[Block]) -> None:
    """Text is written at once, and figures when all have their place, as a formula may name a later one."""
    sheets = _sheets(blocks)
    sheets["Summary"][:0] = heading(report.title), Words(report.byline)
    placed = [each for name, own in sheets.items() for each in _write_sheet(book, name, own)]
    named = defaultdict(list)
    for each in placed:
        named[each.figure.name].append(each)
    for each in placed:
        figure = each.figure
        value = Formula(_formula(each, named), figure.value) if figure.formula else figure.value
        each.sheet.cell(each.row, each.column, value, _number_format(figure), figure.typed, each.bold)


def _sheets(blocks: Sequence[Block]) -> dict[str, list[Block]]:
    sections: list[list[Block]] = [[]]
    for block in blocks:
        if isinstance(block, OnePage) and len(sections) == 1:
            sections[0] += flattened([block], workings=True)
            sections.append([])
            continue
        for each in flattened([block], workings=True):
            if isinstance(each, Words) and each.kind == "heading":
                sections.append([])
            sections[-1].append(each)
    sheets: dict[str, list[Block]] = {"Summary": sections[0]}
    notes: list[Block] = []
    for section in sections[1:]:
        if any(isinstance(each, Table | Tiles) for each in section):
            title = section[0].text if isinstance(section[0], Words) else "Figures"
            sheets[_sheet_name(title, [*sheets, "Notes", "History"])] = section
        elif any(isinstance(each, Words | Items) for each in section[1:]):
            notes += section
    return sheets | ({"Notes": notes} if notes else {})


def _sheet_name(title: str, taken: Sequence[str]) -> str:
    """Excel allows 31 letters, few signs, and no name twice."""
    stem = " ".join(re.sub(r"[^\w,.()-]", " ", title).split()) or "Sheet"
    names = (stem[:31].strip(), *(f"{stem[:26].strip()} {count}" for count in range(2, len(taken) + 3)))
    return next(name for name in names if name.lower() not in map(str.lower, taken))


def _write_sheet(book: Workbook, name: str, blocks: Sequence[Block]) -> Iterator[_Placed]:
    grids = [each.rows if isinstance(each, Table) else each.tiles for each in blocks if isinstance(each, Table | Tiles)]
    widths = [_NARROWEST] * max([_LEAST_COLUMNS, *(len(cells) for grid in grids for cells in grid[:1])])
    for cells in (cells for grid in grids for cells in grid):
        for column, cell in enumerate(cells):
            widths[column] = max(widths[column], min(len(str(cell)) + 2, _WIDEST))
    sheet, row = Sheet(book, name, widths), 0
    for block in blocks:
        if isinstance(block, Words) and block.kind == "heading":
            sheet.title(row + (row > 0), block.text)
            row += 1 + (row > 0)
        elif isinstance(block, Words | Items):
            for text in (block.text,) if isinstance(block, Words) else block.items:
                sheet.paragraph(row, text, _LEAST_COLUMNS)
                row += 1
        elif isinstance(block, Tiles):
            yield from _write_rows(sheet, row + 1, block.tiles)
            row += len(block.tiles) + 2
        elif isinstance(block, Table):
            sheet.header(row + 1, block.headers, freeze=len(grids) == 1 and row < 3, left=block.left)
            yield from _write_rows(sheet, row + 2, block.rows, block.headers, block.bold)
            row += len(block.rows) + 3


def _write_rows(
    sheet: Sheet, first: int, rows: Sequence[Sequence[Cell]], headers: Sequence[str] = (), bold: Sequence[int] = ()
) -> Iterator[_Placed]:
    for at, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, Figure):
                yield _Placed(cell, sheet, first + at, column, headers, first, at in bold)
            else:
                after_figure = column and isinstance(cells[column - 1], Figure)
                sheet.cell(first + at, column, cell, "remark" if after_figure else "text", bold=at in bold)


def _formula(cell: _Placed, named: dict[str | None, list[_Placed]]) -> str:
    def address(found: re.Match[str]) -> str:
        name, header = found.groups()
        if header == "above":
            return str(xl_range(cell.first_row, cell.column, cell.row - 1, cell.column))
        if header in cell.headers:
            return str(xl_rowcol_to_cell(cell.row, cell.headers.index(header)))
        if not name or not named[name]:
            raise KeyError(f"The formula {cell.figure.formula} names {found[0]}, which no cell is.")
        return ",".join(_ranges(named[name], cell.sheet))

    return "=" + _REFERENCE.sub(address, cell.figure.formula or "")


def _ranges(cells: Sequence[_Placed], seen_from: Sheet) -> Iterator[str]:
    """Cells that lie one under the other make one range."""
    ordered = enumerate(sorted(cells, key=lambda each: (each.sheet.name, each.column, each.row)))
    runs = groupby(ordered, lambda each: (each[1].sheet.name, each[1].column, each[1].row - each[0]))
    for (name, column, _), run in runs:
        rows = [each.row for _, each in run]
        yield f"{quote_sheetname(name)}!" * (name != seen_from.name) + xl_range(rows[0], column, rows[-1], column)


def _number_format(figure: Figure) -> str:
    digits = "#,##0" + ("." + "0" * figure.decimals if figure.decimals else "") + "%" * figure.percent
    if unit := re.sub(r'["\\;]', "", figure.unit):
        digits += f'" {unit}"'
    return f"+{digits};-{digits};{digits}" if figure.signed else digits
