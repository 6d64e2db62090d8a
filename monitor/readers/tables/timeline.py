"""One stamp for each row of a table, and which rows are data, totals or notes."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from monitor.arrays import BoolArray, IntArray
from monitor.portfolio.table_options import TableOptions
from monitor.readers.cells import Cells
from monitor.readers.dates import Stamps, as_clocks, parse_stamps
from monitor.readers.tables.day_parts import Count, read_count
from monitor.readers.tables.remarks import NoFiguresError, Remarks
from monitor.readers.tables.table import Table, filled_down, repeated
from monitor.readers.tables.time_columns import (
    MIDNIGHT,
    all_midnight,
    names_time,
    start_and_end,
    time_parts,
    undated_kind,
)
from monitor.readers.tables.words import meanings
from monitor.readers.tables.years import YEAR, bare_month, check_one_calendar_year, stated_year


@dataclass(frozen=True)
class Timeline:
    """When each row of a table is."""

    text: Cells
    stamps: Stamps
    ends: Stamps | None  # where a second column ends each period
    heading: str
    columns: frozenset[int]
    is_total: BoolArray  # a sum over time: "Total", a year, a quarter
    is_aside: BoolArray  # an average, a budget
    years: IntArray  # 0 where a row names none
    marks_end: bool = False  # by a heading, or as the day runs to 24:00
    count: Count | None = None

    @property
    def is_dated(self) -> BoolArray:
        """Which rows have a date."""
        return np.asarray(~np.isnat(self.stamps.time))


def read_timeline(table: Table, options: TableOptions, remarks: Remarks) -> Timeline:
    """Joins a table's year, month, day and time columns into one stamp a row."""
    parts = time_parts(table, options)
    end = None
    if "date" in parts and not (
        "month" in parts and "year" in parts and "day" not in parts and not names_time(table, parts["date"])
    ):
        start, end = start_and_end(table, parts["date"], parts.get("stated", []))
        text, used = table.columns[start], [start]
        if any(map(bare_month, text.part(0, 50).texts())):
            text = _months_in_years(table, start, parts, options, remarks)
    elif "month" in parts:
        used = parts["month"][:1]
        text = _months_in_years(table, used[0], parts, options, remarks)
        if "day" in parts:
            text = _mapped_join(text, table.columns[parts["day"][0]], "-", when=f"{YEAR}-[0-9]+")
    else:
        raise NoFiguresError(
            f'{table.grid.name}: has no column of months or dates. Head one "period", and write each as 2024-03, '
            "2024-Q1 or 2024. A financial year that is not a calendar year needs its quarters or months."
        )
    count = None
    if not text.part(0, 300).matches(r"(?s).*[0-9]:[0-9].*").any() or all_midnight(text):
        clocks = parts.get("clock", parts.get("end_clock", []))[:1]
        if clocks and not set(parts.get("stated", [])) - {*clocks, *used}:
            used += clocks
            text = _with_clock(text, table.columns[clocks[0]])
        elif found := read_count(table, text, parts, options, remarks):
            count, column = found
            used.append(column)
            unnumbered = _mapped_join(text, table.columns[column], " ", when=".*")  # a day's total, say
            text = Cells(pc.if_else(np.isnan(count.into_day_s), unnumbered.text, filled_down(text).text))
    if "zone" in parts:
        text = _mapped_join(text, table.columns[parts["zone"][0]], " ", when=r".*[0-9]:[0-9:]+( ?[AP]M)?")
    stamps = parse_stamps(text.text, options.date_order, table.place, monthly=count is None)
    if count:
        time = stamps.time + np.nan_to_num(count.into_day_s).astype("timedelta64[s]")
        stamps = replace(stamps, time=np.where(np.isnan(count.into_day_s), np.datetime64("NaT"), time))
    if stamps.note:
        remarks.note(stamps.note)
    ends = None if end is None else parse_stamps(table.columns[end].text, stamps.order, table.place)
    is_total, is_aside = np.zeros((2, len(text)), dtype=bool)
    years = np.where(np.isnat(stamps.time), 0, stamps.time.astype("datetime64[Y]").astype(np.int64) + 1970)
    undated = np.flatnonzero(np.isnat(stamps.time))
    texts, codes = text.take(undated).distinct()
    kinds = np.array([undated_kind(each) for each in texts], dtype=np.int64).reshape(-1, 3)[codes]
    is_total[undated], is_aside[undated], years[undated] = kinds.T
    for column in range(min(len(table.columns), 4) if not table.is_turned else 0):
        # The word for a total often stands in the first column, whichever that is.
        blank = undated[~text.take(undated).filled()]
        texts, codes = table.columns[column].take(blank).distinct()
        says = [meanings(each) if len(each) < 40 else set() for each in texts]
        is_total[blank] |= np.array(["total" in each for each in says], dtype=bool)[codes]
        is_aside[blank] |= np.array(["average" in each for each in says], dtype=bool)[codes]
    columns = frozenset(column for group in parts.values() for column in group)
    title = " ".join(table.headers[each] for each in used)
    first = text.part(0, 3000)
    to_24 = first.matches("[^:]*[ T]24:00(:00)?").any() and not first.matches(".*[ T]0?0:00(:00)?").any()
    marks_end = bool(to_24) or (
        "end" in meanings(title) and not first.matches(".*:[0-9]{2} ?[-–] ?[0-9]+:[0-9]{2}").all()
    )
    return Timeline(text, stamps, ends, title, columns | set(used), is_total, is_aside, years, marks_end, count)


def _months_in_years(
    table: Table, column: int, parts: dict[str, list[int]], options: TableOptions, remarks: Remarks
) -> Cells:
    """Months as 2024-03. The year stands in a column, in a row above its months, or in a title."""
    cells = table.columns[column]
    texts, codes = cells.distinct()
    numbers = np.array([bare_month(text) or (int(text) if re.fullmatch("[0-9]{1,2}", text) else 0) for text in texts])
    is_month, is_year = numbers[codes] > 0, cells.matches(YEAR)
    if "year" in parts:
        written = table.columns[parts["year"][0]]
    elif is_year[: is_month.argmax()].any():
        written = Cells(pc.if_else(is_year, cells.text, ""))
    else:
        titles = (table.headers[column], *table.titles)
        written = Cells.joined(
            [Cells.of([str(stated_year(table.grid, titles, options, remarks))]), repeated("", len(cells) - 1)]
        )
    runs = np.cumsum(written.filled())
    for run in np.unique(runs[is_month & ~written.filled()])[:200]:
        check_one_calendar_year(table.grid, numbers[codes][is_month & (runs == run)].tolist())
    years = filled_down(written)
    months = Cells.of([f"{number:02}" for number in numbers]).take(codes)
    dated = years.beside(months, "-").text
    # A total keeps its word, and gains its year; a row with only a year is that year's total.
    labelled = pc.utf8_trim_whitespace(cells.beside(written).text)
    return Cells(pc.if_else(is_month, dated, pc.if_else(is_year | cells.matches(".*[0-9].*"), cells.text, labelled)))


def _with_clock(text: Cells, clock: Cells) -> Cells:
    texts, codes = clock.distinct()
    clock = Cells.of(as_clocks(texts)).take(codes)
    days = Cells(pc.replace_substring_regex(filled_down(text).text, f"{MIDNIGHT}$", ""))
    return _mapped_join(days, clock, " ", when=".*[0-9].*", needs_both=text)


def _mapped_join(left: Cells, right: Cells, between: str, when: str, needs_both: Cells | None = None) -> Cells:
    """Left and right joined where left matches a pattern and right is filled; else left (or `needs_both`) alone."""
    alone = left if needs_both is None else needs_both
    return Cells(pc.if_else(left.matches(when) & right.filled(), left.beside(right, between).text, alone.text))
