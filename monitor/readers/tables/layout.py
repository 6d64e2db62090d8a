"""Finds the tables on a sheet: their headers, the titles above them, and which way time runs."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from monitor.errors import InputError
from monitor.portfolio.table_options import TableOptions
from monitor.readers.cells import Grid
from monitor.readers.dates import date_readings, is_date
from monitor.readers.numbers import is_missing, is_number
from monitor.readers.tables.across import month_headers, turn_months, turn_years
from monitor.readers.tables.day_parts import names_hours, numbered_columns, turn_periods
from monitor.readers.tables.headings import QUANTITIES, heading, without_units
from monitor.readers.tables.remarks import Remarks
from monitor.readers.tables.table import Table, filled_right
from monitor.readers.tables.words import TIME_WORDS, meanings, split_words
from monitor.readers.tables.years import YEAR, bare_month

_SEARCHED_CELLS = 40_000  # a sheet up to this size may hold several tables, one under another
_SEARCHED_ROWS = 100


@dataclass(frozen=True)
class _Start:
    """Where a table begins. Rows count from 0."""

    top: int  # of its titles
    header: int | None
    data: int
    is_across: bool


def find_tables(grid: Grid, options: TableOptions, remarks: Remarks) -> list[Table]:
    """The sheet's tables of dated figures, each with time running down."""
    is_small = grid.height * len(grid.columns) <= _SEARCHED_CELLS
    rows = grid.rows(0, None if is_small else _SEARCHED_ROWS)
    starts = _starts(rows)
    tables = []
    for start, stop in zip(starts, [*(each.top for each in starts[1:]), grid.height], strict=False):
        if stop <= start.data:
            continue
        headers = rows[start.header] if start.header is not None else [""] * len(grid.columns)
        above = start.data if start.header is None else start.header
        band = rows[above - 1] if above > start.top else []
        titles = _titles(rows[start.top : above])
        if start is not starts[0]:
            titles += _titles(rows[: starts[0].header or 0])
        if not start.is_across:
            headers = _whole_headers(headers, band, rows[above + 1 : start.data])
            _check_split_numbers(grid, start, stop)
        columns = tuple(column.part(start.data, stop) for column in grid.columns)
        table = Table(grid, tuple(headers), columns, np.arange(start.data, stop) + 1, titles)
        if start.is_across:
            tables.append(turn_months(table, band, options, remarks))
        else:
            tables.append(turn_years(turn_periods(table, options, remarks), remarks))
    return tables


def _starts(rows: list[list[str]]) -> list[_Start]:
    starts: list[_Start] = []
    top = 0  # the row after the last figures
    for number, row in enumerate(rows):
        if not any(row):
            continue
        has_figures = any(map(_is_figure, row))
        if _is_month_header(rows, number, has_figures):
            starts.append(_Start(top, number, number + 1, is_across=True))
            top = number + 1
            continue
        if starts:
            if top < number and _time_columns(rows, number, top):
                header = _header(rows, top, number)
                if header is not None and _is_new_header(rows[header]):
                    starts.append(_Start(top, header, _after_header(rows, header, number), is_across=False))
            if has_figures or (any(map(is_date, row)) and not starts[-1].is_across and sum(map(bool, row)) > 1):
                top = number + 1
        elif (first := _first_dated_row(rows, number)) is not None:
            first = _with_misdated_rows(rows, first, _time_columns(rows, number, 0)[0])
            header = _header(rows, 0, first)
            data = first if header is None else _after_header(rows, header, first)
            starts.append(_Start(0, header, data, is_across=False))
            top = number + 1
    return starts


def _is_figure(cell: str) -> bool:
    return bool(cell) and is_number(cell) and not re.fullmatch(YEAR, cell)


def _is_month_header(rows: list[list[str]], number: int, has_figures: bool) -> bool:
    row = rows[number]
    if has_figures and not ("12" in row or any(re.fullmatch(rf"[0-9]{{1,2}}\.{YEAR}", cell) for cell in row)):
        return False
    months = month_headers(row)
    if len(months) > 1 and any(names_hours(*each) for each in numbered_columns(tuple(row)).items()):
        return False  # "10-11" is an hour too
    if not months or any(_is_figure(cell) for column, cell in enumerate(row) if column not in months):
        return False
    if len(months) == 1 and not any(row[: min(months)]):
        return False
    below = [
        each[column] for each in rows[number + 1 : number + 6] for column in months if not is_missing(each[column])
    ]
    if any(bare_month(cell) or (is_date(cell) and not is_number(cell)) for cell in below[: len(months)]):
        return False
    return any(map(is_number, below[:1] if len(months) < 3 else below))


def _time_columns(rows: list[list[str]], number: int, top: int) -> list[int]:
    """The columns in which a row holds a date. A plain number is one only under a heading that says so."""
    found = []
    for column, cell in enumerate(rows[number]):
        if is_number(cell):
            is_period = date_readings(cell) or re.fullmatch(rf"{YEAR}|0?[1-9]|1[0-2]", cell)
            above = (meanings(row[column]) for row in rows[max(top, number - 4) : number])
            if is_period and any(says & TIME_WORDS and not says & {"energy", "other", "downtime"} for says in above):
                found.append(column)
        elif cell and (is_date(cell) or bare_month(cell)):
            found.append(column)
    return found


def _first_dated_row(rows: list[list[str]], number: int) -> int | None:
    """If this row holds a date and a figure and is not a detail above the header: the first row of its table."""
    row = rows[number]
    if len(row) > 22 and not row[0] and not any(map(is_date, row)) and numbered_columns(tuple(row)):
        return None  # the hours under a heading "Hour"
    columns = _time_columns(rows, number, 0)
    if not columns or not any(is_number(cell) for column, cell in enumerate(row) if column not in columns):
        # Months that have no figures yet are data too, where they follow a header.
        header = next((each for each in reversed(rows[:number]) if any(each)), [])
        return number if columns and _is_new_header(header) and meanings(header[columns[0]]) & TIME_WORDS else None
    following = next((each for each in rows[number + 1 :] if any(each)), None)
    if following and _is_new_header(following) and _header(rows, 0, number) is None:
        return None
    while number and any(is_date(rows[number - 1][each]) or bare_month(rows[number - 1][each]) for each in columns):
        number -= 1
    return number


def _with_misdated_rows(rows: list[list[str]], first: int, column: int) -> int:
    """The first row of figures under a header, even if its date is unreadable: it must not pass for a header."""
    top = first
    for number in range(first - 1, -1, -1):
        row, says = rows[number], meanings(rows[number][column])
        figures = [cell for at, cell in enumerate(row) if at != column and is_number(cell)]
        if not figures and all(map(_is_unit, row)) and not says & TIME_WORDS:
            continue
        is_numbering = len(figures) > 1 and not row[column] and all(map(str.isdigit, figures))
        is_detail = says & {*TIME_WORDS, "name", "turbine", "farm", "planned", "other"} or row[column].endswith(":")
        if not figures or is_numbering or is_detail or not (row[column] or any(map(_is_figure, figures))):
            return top if sum(map(bool, row)) > 1 and (says & TIME_WORDS or _is_new_header(row)) else first
        top = number
    return first


def _is_new_header(row: list[str]) -> bool:
    """Whether a row among or after figures is a header, and not a note."""
    if any(map(_is_figure, row)) or any(map(is_date, row)) or sum(map(bool, row)) < 2:
        return False
    short = [cell for cell in row if cell and len(split_words(cell)) <= 6]
    has_time = any(meanings(cell) & TIME_WORDS or re.fullmatch(YEAR, cell) for cell in short)
    return (
        has_time
        and len(short) > 1
        and not any(map(bare_month, short))
        and (any(heading(cell).quantity for cell in short) or any(meanings(cell) <= TIME_WORDS for cell in short))
    )


def _header(rows: list[list[str]], top: int, first: int) -> int | None:
    """The row that names the columns: the nearest one above the figures that is more than units or a note."""
    width = sum(map(bool, rows[first]))
    fallback = None
    for number in range(first - 1, max(top, first - 8) - 1, -1):
        cells = [cell for cell in rows[number] if cell]
        if not cells or (len(cells) == 1 and (rows[number][0] or width > 2) and not heading(cells[0]).unit):
            continue
        if len(cells) == 1 and rows[number][0] and width > 1:
            continue
        if any(map(is_date, cells)) and len(cells) <= 2:
            break
        if all(map(_is_unit, cells)) and number > top and sum(map(bool, rows[number - 1])) > 1:
            fallback = number
            continue
        return number
    return fallback


def _is_unit(cell: str) -> bool:
    rest = without_units(cell).strip("[]() ")
    return len(rest) <= 1 or bool(
        re.fullmatch(r"(?i)[dmyjthsa:./ -]+|m/s|°c|deg|utc|eur|pct|text|units?|einheit|fraction|ratio|kg", rest)
        or re.fullmatch(r"[\[(].*[\])]", cell)
    )


def _after_header(rows: list[list[str]], header: int, first: int) -> int:
    """The first row of figures, or of the year that heads them."""
    years = (number for number in range(header + 1, first) if any(re.fullmatch(YEAR, cell) for cell in rows[number]))
    return next(years, first)


def _whole_headers(headers: list[str], band: list[str], below: list[list[str]]) -> list[str]:
    """The headings with the units under them, and with the group above them where that tells them apart."""
    for row in below:
        if all(map(_is_unit, filter(None, row))):
            headers = [f"{upper} {lower}".strip() for upper, lower in zip(headers, row, strict=True)]
    headers = [headers[0].lstrip("# "), *headers[1:]]
    if not any(band[1:]) or any(map(_is_figure, band)) or any(map(is_date, band)):
        return headers
    times = Counter(headers)
    whole = []
    for header, own, group in zip(headers, band, filled_right(band), strict=True):
        if not header:
            whole.append(own)
            continue
        is_time = bool(meanings(header) & TIME_WORDS) and heading(header).quantity is None
        tells = (
            group != band[0]
            and not is_time
            and (
                times[header] > 1
                or "planned" in meanings(group)
                or (heading(header).quantity is None and heading(group).quantity in QUANTITIES and _is_part(header))
                or (not heading(header).says - {"filler"} and not heading(header).name)
            )
        )
        whole.append(f"{group} {header}" if tells else header)
    return whole


def _is_part(header: str) -> bool:
    """Whether a heading says too little by itself: a name, a year, or "total"."""
    return not meanings(header) & {"name", "farm"} and (meanings(header) != {"turbine"})


def _titles(rows: list[list[str]]) -> tuple[str, ...]:
    return tuple(" ".join(filter(None, row))[:300] for row in reversed(rows) if any(row))


def _check_split_numbers(grid: Grid, start: _Start, stop: int) -> None:
    """Refuses 1305,4 without quotation marks between commas: it would be read as 1305."""
    if grid.separator != "," or grid.widths is None or start.header is None:
        return
    widths = grid.widths[start.data : stop]
    narrowest = widths[widths >= min(grid.widths[start.header], widths.max())].min()
    for position in np.flatnonzero(grid.widths[start.data : stop] > grid.widths[start.header])[:200] + start.data:
        row = grid.rows(position, position + 1)[0]
        overflows = any(row[grid.widths[start.header] :]) or grid.widths[position] > narrowest
        if overflows and re.search(r"(?:^|\|)-?[0-9.]+\|[0-9]+(?:\.[0-9]+)?(?:\||$)", "|".join(row)):
            raise InputError(
                f"{grid.name}, row {position + 1}: has more cells than the header, so a comma in a number may have "
                "split it. Put such numbers in quotation marks, or separate the cells with semicolons."
            )
