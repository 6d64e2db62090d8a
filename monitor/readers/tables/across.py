"""Tables whose months or years run across, turned so that time runs down."""

import re
from dataclasses import dataclass, replace

import numpy as np

from monitor.errors import InputError
from monitor.portfolio.table_options import TableOptions
from monitor.readers.calendar_words import month_number
from monitor.readers.cells import Cells
from monitor.readers.dates import is_date
from monitor.readers.numbers import is_missing, is_number
from monitor.readers.tables.headings import heading, without_units
from monitor.readers.tables.remarks import Remarks
from monitor.readers.tables.table import Table, filled_down, filled_right, repeated
from monitor.readers.tables.words import meaning, meanings, split_words, years_in
from monitor.readers.tables.years import YEAR, bare_month, check_one_calendar_year, stated_year

TWELVE = [str(month) for month in range(1, 13)]


@dataclass(frozen=True)
class MonthHeader:
    """A heading that names a month."""

    date: str  # empty if it has no year
    month: int | None  # where it has no year
    rest: str  # such as "MWh" in "Jan (MWh)"


def month_headers(row: list[str]) -> dict[int, MonthHeader]:
    """The cells of a row that name a month, by column."""
    numerals = [cell.lstrip("0") for cell in row]
    if "1" in numerals and numerals[(first := numerals.index("1")) : first + 12] == TWELVE:
        return {first + month: MonthHeader("", month + 1, "") for month in range(12)}
    found = {column: _month_header(cell) for column, cell in enumerate(row) if cell}
    return {column: header for column, header in found.items() if header}


def turn_months(table: Table, band: list[str], options: TableOptions, remarks: Remarks) -> Table:
    """A table with a column for each month. `band` is the row above the header."""
    months = month_headers(list(table.headers))
    table, months = _with_second_header(table, months)
    table = _without_notes(table)
    first = min(months)
    band = filled_right(band) if band and any(band[first : max(months) + 1]) else [""] * len(table.headers)
    others = [column for column in range(len(table.headers)) if column not in months]
    totals = [
        column for column in others if column > first and meanings(table.headers[column]) & {"total", "cumulative"}
    ]
    year_column = next((column for column in others if _holds_years(table, column)), None)
    labels = [
        column
        for column in others
        if column not in totals and column != year_column and (column < first or _is_label(table, column))
    ]
    band_years = {column: years_in(band[column]) for column in months}
    kinds = {column: f"{re.sub(YEAR, '', band[column])} {header.rest}".strip() for column, header in months.items()}
    length = len(table.rows)
    dates = {column: repeated(header.date, length) for column, header in months.items() if header.date}
    bare = {column: header.month for column, header in months.items() if header.month}
    if bare and year_column is None and all(len(band_years[column]) == 1 for column in bare):
        for year in {band_years[column][0] for column in bare}:
            check_one_calendar_year(table.grid, [bare[column] for column in bare if band_years[column] == [year]])
        dates |= {column: repeated(f"{band_years[column][0]}-{bare[column]:02}", length) for column in bare}
    elif bare:
        check_one_calendar_year(table.grid, list(bare.values()))
        if year_column is None:
            titles = (*(table.headers[column] for column in others), *table.titles)
            years = repeated(str(stated_year(table.grid, titles, options, remarks)), length)
        else:
            years = filled_down(table.columns[year_column])
        texts, codes = years.distinct()
        dates |= {column: Cells.of([_in_year(text, bare[column]) for text in texts]).take(codes) for column in bare}
    if (
        totals
        and len(set(kinds.values())) == 1
        and (len(months) <= 12 or "total" in meanings(table.headers[totals[0]]))
    ):
        has_years = bool(bare) and year_column is not None
        dates[totals[0]] = (
            Cells.of([f"Total {text}" for text in texts]).take(codes) if has_years else repeated("Total", length)
        )
        kinds[totals[0]] = kinds[first]
    remarks.note("Months run across.")
    corner = [
        table.headers[column]
        for column in others
        if column < first and heading(table.headers[column]).quantity == "mwh"
    ]
    return _turned(table, labels, dates, kinds, corner)


def turn_years(table: Table, remarks: Remarks) -> Table:
    """A table with month names down the side and a column for each year. Any other is returned as it is."""
    by_year = {column: found[0] for column, text in enumerate(table.headers) if len(found := years_in(text)) == 1}
    month_column = next((column for column in range(len(table.columns)) if _holds_bare_months(table, column)), None)
    by_year.pop(-1 if month_column is None else month_column, None)
    if month_column is None or not by_year or any(_holds_years(table, column) for column in range(month_column)):
        return table
    texts, codes = table.columns[month_column].distinct()
    numbers = [bare_month(text) or (int(text) if text.lstrip("0") in TWELVE else None) for text in texts]
    check_one_calendar_year(table.grid, [number for number in numbers if number])
    others = [column for column in range(len(table.columns)) if column not in by_year and column != month_column]
    if len(set(by_year.values())) == 1:
        year = next(iter(by_year.values()))
        by_year |= {column: year for column in others if heading(table.headers[column]).quantity}
    dates = {
        column: Cells.of(
            [
                f"{year}-{number:02}" if number else f"{text} {year}" if text else ""
                for text, number in zip(texts, numbers, strict=True)
            ]
        ).take(codes)
        for column, year in by_year.items()
    }
    kinds = {column: re.sub(YEAR, "", table.headers[column]).strip() for column in by_year}
    remarks.note("Years run across.")
    labels = [column for column in others if column not in by_year and _is_label(table, column)]
    return _turned(table, labels, dates, kinds, [table.headers[month_column]])


def _turned(
    table: Table, labels: list[int], dates: dict[int, Cells], kinds: dict[int, str], corner: list[str]
) -> Table:
    length = len(table.rows)
    again = np.tile(np.arange(length), len(dates))
    headers = [table.headers[column] for column in labels]
    columns = [table.columns[column].take(again) for column in labels]
    titles = (*corner, *table.titles)
    if len(set(kinds.values())) > 1:
        headers.append("")
        columns.append(Cells.joined([repeated(kinds[column] or "value", length) for column in dates]))
    else:
        titles = (next(iter(kinds.values())), *titles)
    columns += [Cells.joined(list(dates.values())), Cells.joined([table.columns[column] for column in dates])]
    return Table(table.grid, (*headers, "month", ""), tuple(columns), table.rows[again], titles, is_turned=True)


def _with_second_header(table: Table, months: dict[int, MonthHeader]) -> tuple[Table, dict[int, MonthHeader]]:
    """Takes in a row of units or quantities under the months. A month then spans the empty cells after it."""
    below = [column[0] for column in table.columns]
    under = [below[column] for column in months]
    if any(map(is_number, under)) or not all(heading(text).quantity or text == "%" for text in under):
        return table, months
    spread: dict[int, MonthHeader] = {}
    for column, text in enumerate(below):
        header = months.get(column) or (spread.get(column - 1) if text and not table.headers[column] else None)
        if header:
            spread[column] = MonthHeader(header.date, header.month, text)
    headers = tuple(upper or lower for upper, lower in zip(table.headers, below, strict=True))
    if len(table.rows) < 2:
        raise InputError(f"{table.grid.name}: has no figures under its header. Export it again.")
    return Table(
        table.grid, headers, tuple(each.part(1) for each in table.columns), table.rows[1:], table.titles
    ), spread


def _without_notes(table: Table) -> Table:
    """Leaves out rows that hold one sentence, or a longer form of the first heading, and nothing else."""
    is_note = np.sum([column.filled() for column in table.columns], axis=0) <= 1
    for row in np.flatnonzero(is_note & table.columns[0].filled()):
        text = table.columns[0][row]
        is_note[row] = len(text.split()) > 4 or ":" in text or text.startswith(f"{table.headers[0]} (")
    keep = np.flatnonzero(~is_note | np.any([column.filled() for column in table.columns[1:]], axis=0))
    if not keep.size:
        raise InputError(f"{table.grid.name}: has no figures under its header. Export it again.")
    return replace(table, columns=tuple(column.take(keep) for column in table.columns), rows=table.rows[keep])


def _month_header(text: str) -> MonthHeader | None:
    if is_date(text):
        return MonthHeader(text, None, "")
    if len(text) > 60 or is_number(text):
        return None
    words = split_words(without_units(text))
    core = [word for word in words if month_number(word) or meaning(word) is None]
    rest = " ".join([*(word for word in words if word not in core), heading(text).unit or ""]).strip()
    if len(core) == 1 and (month := month_number(core[0])):
        return MonthHeader("", month, rest)
    return MonthHeader(" ".join(core), None, rest) if len(core) == 2 and rest and is_date(" ".join(core)) else None


def _in_year(label: str, month: int) -> str:
    """The month in a row's year. A row such as "Total" or "Budget" keeps its label."""
    return f"{label}-{month:02}" if re.fullmatch(YEAR, label) else label


def _holds_years(table: Table, column: int) -> bool:
    says = meanings(without_units(table.headers[column]))
    if "year" not in says and (says - {"filler", "energy", "month", "time"} or heading(table.headers[column]).is_power):
        return False
    cells = table.columns[column]
    return bool(cells.matches(YEAR).any() and not (cells.matches("[-0-9.,]+") & ~cells.matches(YEAR)).any())


def _holds_bare_months(table: Table, column: int) -> bool:
    texts = [text for text in table.columns[column].part(0, 30).texts() if text]
    numerals = "month" in meanings(table.headers[column]) or [text.lstrip("0") for text in texts[:12]] == TWELVE
    months = sum(bool(bare_month(text)) or (numerals and text.lstrip("0") in TWELVE) for text in texts)
    return months > 0 and months >= len(texts) / 2


def _is_label(table: Table, column: int) -> bool:
    if meanings(table.headers[column]) & {"farm", "turbine", "name"}:
        return True
    texts = [text for text in table.columns[column].part(0, 30).texts() if not is_missing(text)]
    return bool(texts) and not any(map(is_number, texts))
