"""Which columns of a table tell the time, and which rows are data, totals or notes."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from monitor.arrays import BoolArray, IntArray
from monitor.errors import InputError
from monitor.portfolio.table_options import TableOptions
from monitor.readers.cells import Cells
from monitor.readers.dates import Stamps, date_readings, is_clock, is_date, parse_stamps
from monitor.readers.numbers import is_number
from monitor.readers.tables.headings import heading
from monitor.readers.tables.remarks import NoFiguresError, Remarks
from monitor.readers.tables.table import Table, filled_down, repeated
from monitor.readers.tables.words import meanings
from monitor.readers.tables.years import YEAR, bare_month, check_one_calendar_year, stated_year

_PER_SHARE = re.compile(r"(kwh |mwh )?(per|pr\.?|pro|je|par|por) (share|andel|anteil|aandeel|part|acci[oó]n)\b", re.I)
_QUARTER = re.compile(
    rf"(?i)({YEAR}\W?)?([qkth][1-4]|[1-4]\.? ?(q|quar\w+|kvartal|kwartaal|trim\w*))(\W{{0,2}}(20)?\d\d)?"
)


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

    @property
    def is_dated(self) -> BoolArray:
        """Which rows have a date."""
        return np.asarray(~np.isnat(self.stamps.time))


def read_timeline(table: Table, options: TableOptions, remarks: Remarks) -> Timeline:
    """Joins a table's year, month, day and time columns into one stamp a row."""
    parts = {"date": [len(table.columns) - 2]} if table.is_turned else _parts(table)
    end = None
    if "date" in parts and not (
        "month" in parts and "year" in parts and "day" not in parts and not _names_time(table, parts["date"])
    ):
        start, end = _start_and_end(table, parts["date"])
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
            f"{table.grid.name}: has no column of months or dates. Yearly figures cannot be used: add a row for each "
            "month, written as 2024-03."
        )
    text = _with_clock(table, text, parts)
    stamps = parse_stamps(text.text, options.date_order, table.place)
    if stamps.note:
        remarks.note(stamps.note)
    ends = None if end is None else parse_stamps(table.columns[end].text, stamps.order, table.place)
    is_total, is_aside = np.zeros((2, len(text)), dtype=bool)
    years = np.where(np.isnat(stamps.time), 0, stamps.time.astype("datetime64[Y]").astype(np.int64) + 1970)
    undated = np.flatnonzero(np.isnat(stamps.time))
    texts, codes = text.take(undated).distinct()
    kinds = np.array([_undated_kind(each) for each in texts], dtype=np.int64).reshape(-1, 3)[codes]
    is_total[undated], is_aside[undated], years[undated] = kinds.T
    for column in range(min(len(table.columns), 4) if not table.is_turned else 0):
        # The word for a total often stands in the first column, whichever that is.
        blank = undated[~text.take(undated).filled()]
        texts, codes = table.columns[column].take(blank).distinct()
        says = [meanings(each) if len(each) < 40 else set() for each in texts]
        is_total[blank] |= np.array(["total" in each for each in says], dtype=bool)[codes]
        is_aside[blank] |= np.array(["average" in each for each in says], dtype=bool)[codes]
    columns = frozenset(column for group in parts.values() for column in group)
    return Timeline(text, stamps, ends, table.headers[used[0]], columns, is_total, is_aside, years)


def _parts(table: Table) -> dict[str, list[int]]:
    """The columns that hold each part of a stamp."""
    parts: dict[str, list[int]] = {}
    for column, header in enumerate(table.headers):
        texts = [text for text in table.columns[column].part(0, 60).texts() if text]
        if texts and (part := _part(header, texts)):
            parts.setdefault(part, []).append(column)
    return parts


def _part(header: str, texts: list[str]) -> str | None:
    def mostly(count: int) -> bool:
        return count > 0 and count >= len([text for text in texts if not _undated_kind(text)[0]]) / 2

    about = heading(header)
    if about.quantity in (None, "other") or not any(map(is_number, texts)):
        if mostly(sum(map(is_date, texts))) and (
            "time" in about.says or about.quantity is None or not is_number(texts[0])
        ):
            return "date"
        if mostly(sum(bool(bare_month(text)) for text in texts)):
            return "month"
        if mostly(sum(map(is_clock, texts))) and about.quantity is None and not about.says & {"downtime", "end"}:
            return "clock"
    says = about.says - {"filler", "name"}
    if about.quantity is not None:
        return None
    if says & {"time", "month", "day", "end"} and mostly(sum(bool(date_readings(text)) for text in texts)):
        return "date"
    whole = [int(text) for text in texts if re.fullmatch("[0-9]{1,4}", text)]
    if says <= {"year"} and whole and all(re.fullmatch(YEAR, str(each)) for each in whole) and "name" not in about.says:
        return "year"
    highest = {"month": 12, "day": 31, "hour": 24, "minute": 59}
    if len(says) == 1 and (part := str(*says)) in highest and whole and max(whole) <= highest[part]:
        return part if mostly(len(whole)) else None
    return "month" if says == {"time"} and whole and set(whole) <= set(range(1, 13)) else None


def _names_time(table: Table, columns: list[int]) -> bool:
    return any(heading(table.headers[column]).says <= {"time", "filler", "month", "day"} for column in columns)


def _start_and_end(table: Table, columns: list[int]) -> tuple[int, int | None]:
    """Of several date columns, the one that dates the figures; and the one that ends their period."""

    def rank(column: int) -> tuple[bool, bool, bool, bool]:
        says = heading(table.headers[column]).says
        is_plain = bool(says) and says <= {"time", "month", "day", "year", "filler", "end"}
        varies = len(table.columns[column].part(0, 5000).distinct()[0]) > 1
        return not is_plain, "end" in says, "other" in says or not varies, "utc" not in table.headers[column].lower()

    start, *others = sorted(columns, key=rank)
    for other in others:
        same_name = table.headers[other] == table.headers[start]
        if same_name and not table.columns[other].text.equals(table.columns[start].text):
            raise InputError(f"{table.grid.name}: holds two tables side by side. Put one under the other.")
    ends = [other for other in others if "end" in heading(table.headers[other]).says and not rank(other)[0]]
    return start, ends[0] if ends else None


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
    dated = pc.binary_join_element_wise(years.text, months.text, "-")
    # A total keeps its word, and gains its year; a row with only a year is that year's total.
    labelled = pc.utf8_trim_whitespace(pc.binary_join_element_wise(cells.text, written.text, " "))
    return Cells(pc.if_else(is_month, dated, pc.if_else(is_year | cells.matches(".*[0-9].*"), cells.text, labelled)))


def _with_clock(table: Table, text: Cells, parts: dict[str, list[int]]) -> Cells:
    if text.part(0, 60).matches(".*[0-9]:[0-9].*").any():
        return text
    if "clock" in parts:
        return _mapped_join(filled_down(text), table.columns[parts["clock"][0]], " ", when=".*[0-9].*", needs_both=text)
    if "hour" not in parts or len(set(text.part(0, 60).texts())) > len(text.part(0, 60)) / 2:
        return text
    hours, codes = table.columns[parts["hour"][0]].distinct()
    first = 1 if "24" in hours and "0" not in hours else 0  # hours 1 to 24 are named by their end
    clock = Cells.of([f"{int(hour) - first}" if re.fullmatch("[0-9]{1,2}", hour) else hour for hour in hours]).take(
        codes
    )
    minutes = table.columns[parts["minute"][0]] if "minute" in parts else repeated("0", len(text))
    joined = pc.binary_join_element_wise(clock.text, pc.utf8_lpad(minutes.text, 2, "0"), ":")
    return _mapped_join(text, Cells(pc.if_else(clock.filled(), joined, "")), " ", when=".*[0-9].*")


def _mapped_join(left: Cells, right: Cells, between: str, when: str, needs_both: Cells | None = None) -> Cells:
    """Left and right joined where left matches a pattern and right is filled; else left (or `needs_both`) alone."""
    joined = pc.binary_join_element_wise(left.text, right.text, between)
    alone = left if needs_both is None else needs_both
    return Cells(pc.if_else(left.matches(when) & right.filled(), joined, alone.text))


def _undated_kind(text: str) -> tuple[bool, bool, int]:
    """Whether a cell without a date marks a total, or another row to pass over; and the year that it names."""
    says = meanings(text) if len(text) < 80 else set()
    is_aside = bool(says & {"average", "planned"}) or (bool(says) and says <= {"other", "filler"})
    is_aside |= bool(_PER_SHARE.match(text))
    is_total = bool(says & {"total", "cumulative", "year"} or re.fullmatch(YEAR, text) or _QUARTER.fullmatch(text))
    year = re.search(YEAR, text)
    return is_total and not is_aside, is_aside, int(year[0]) if year else 0
