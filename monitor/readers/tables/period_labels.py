"""Cells that name a year, a half-year or a quarter.

A sheet is rewritten for each length, with every such period as its first month and all other times blanked. The
reader of months then reads it, in any layout that it knows and with the same row numbers.
"""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from monitor.arrays import BoolArray, IntArray
from monitor.months import MONTH_NAMES
from monitor.periods import HALF_YEAR, QUARTER
from monitor.periods import YEAR as WHOLE_YEAR
from monitor.readers.cells import Cells, Grid
from monitor.readers.dates import is_date, written_days
from monitor.readers.numbers import is_number
from monitor.readers.spelling import plain
from monitor.readers.tables.across import month_headers
from monitor.readers.tables.words import meaning, meanings, split_words
from monitor.readers.tables.years import YEAR, bare_month

_SEARCHED_ROWS = 40
_QUARTER = r"(?:quarter(?:ly)?|qtr|quartal|kvartal|kwartaal|trimestre|trim|kv)"
_HALF = r"(?:half[ -]?year|half|halbjahr|hj|halv(?:å|aa?)r|halfjaar|semest(?:re|er))"
_ORDINAL = r"(?:\.|st|nd|rd|th|er|e|ème|º|°)?"
_GAP = r"[ ./_'’,-]{0,2}"
_TIMES = {"year", "month", "day", "time"}
_MONTH, _TOTAL = 1, -1  # beside lengths, what a row or column may be


def _forms(letters: str, words: str, most: int) -> list[re.Pattern[str]]:
    """Q1, 1Q and 1st quarter: with the year before, after, or not at all. A bare T1 or K1 is a turbine."""

    def parts(signs: str) -> tuple[str, str]:
        sign = rf"(?:{words}|[{signs}])\.?"
        return rf"{sign} ?(?P<n>[1-{most}])", rf"(?P<n>[1-{most}]){_ORDINAL} ?{sign}"

    dated = [rf"(?P<y>{YEAR}){_GAP}{part}" for part in parts(letters)]
    dated += [rf"{part}{_GAP}(?:of |de )?(?P<y>{YEAR}|[0-9]{{2}})" for part in parts(letters)]
    dated.append(rf"(?P<y>[0-9]{{2}}){_GAP}{parts(letters[0])[0]}")
    return [re.compile(form, re.I) for form in (*dated, *parts(letters[0]))]


_FORMS = {
    WHOLE_YEAR: [re.compile(rf"(?:(?:CY|year|jahr|år|jaar|année|año|ano) ?)?(?P<y>{YEAR})(?:\.0|\*)?", re.I)],
    QUARTER: _forms("qkt", _QUARTER, 4),
    HALF_YEAR: _forms("hs", _HALF, 2),
}


@dataclass(frozen=True)
class Label:
    length: int
    month: int  # its first, from 0
    year: int | None

    @property
    def as_month(self) -> str:
        return MONTH_NAMES[self.month] if self.year is None else f"{self.year}-{self.month + 1:02}"


@dataclass(frozen=True)
class PeriodSheet:
    """A sheet that names periods, down its rows or across its columns."""

    grid: Grid
    rewritten: Grid  # with each period as its first month
    lengths: IntArray  # of each row or column: a period's, _MONTH, _TOTAL, or 0 for anything else
    header: int
    is_across: bool

    @property
    def has_months(self) -> bool:
        return bool((self.lengths == _MONTH).any())

    def only(self, length: int) -> Grid:
        """The sheet with times of one length. Totals are kept only if it has no other."""
        others = (self.lengths > 0) & (self.lengths != length)
        blank = others | ((self.lengths == _TOTAL) & others.any())
        grid = self.grid if length == _MONTH else self.rewritten
        below = np.arange(grid.height) >= self.header
        masks = [below & each for each in blank] if self.is_across else [blank] * len(grid.columns)
        return replace(grid, columns=tuple(map(_blanked, grid.columns, masks)))


def label_of(text: str) -> Label | None:
    """The period that a cell names, if it holds nothing else."""
    if len(text) > 30:
        return None
    for length, forms in _FORMS.items():
        if match := next(filter(None, (form.fullmatch(text) for form in forms)), None):
            year, number = match.groupdict().get("y"), int(match.groupdict().get("n") or 1)
            century = 0 if year is None or len(year) == 4 else 1900 if int(year) >= 70 else 2000
            return Label(length, (number - 1) * length, None if year is None else century + int(year))
    return None


def period_sheet(grid: Grid, time_column: str | None) -> PeriodSheet | None:
    for number, row in enumerate(grid.rows(0, _SEARCHED_ROWS)):
        if sum(map(bool, row)) < 2 or any(is_number(cell) and not label_of(cell) for cell in row):
            continue
        if found := _across(grid, number, row) or _down(grid, number, row, time_column):
            return found
        if len(month_headers(row)) > 2:
            break
    return None


def _across(grid: Grid, header: int, row: list[str]) -> PeriodSheet | None:
    found = {column: each for column, cell in enumerate(row) if (each := _heading_label(cell))}
    if not found or (len(found) < 3 and not any(row[: min(found)])):
        return None
    sides = [text for column in grid.columns[: min(found)] for text in column.part(header + 1, header + 30).texts()]
    is_timed = any(heading_length(cell) for cell in row[: min(found)]) or not row[0]
    if any(bare_month(text) or (is_timed and is_date(text)) for text in sides):
        return None  # months run down, and these are their years, or turbines
    dated = any(label.year for label, _ in found.values())
    if dated and is_timed and any(label_of(text) or text in ("1", "01") for text in sides):
        return None
    if not any(
        is_number(text) for column in found for text in grid.columns[column].part(header + 1, header + 30).texts()
    ):
        return None
    months = month_headers(row)
    lengths, headings = np.zeros(len(row), dtype=np.int64), list(row)
    for column, cell in enumerate(row):
        if column in found:
            label, rest = found[column]
            lengths[column], headings[column] = label.length, f"{label.as_month} {rest}".strip()
            if rest and label.year:
                headings[column] = f"{MONTH_NAMES[label.month]} {label.year} {rest}"
        elif column in months or (column > min(found) and meanings(cell) & {"total", "year"}):
            lengths[column] = _MONTH if column in months else _TOTAL
        elif dated and heading_length(cell):
            headings[column] = ""
    columns = tuple(_with_cell(cells, header, text) for cells, text in zip(grid.columns, headings, strict=True))
    return PeriodSheet(grid, replace(grid, columns=columns), lengths, header, is_across=True)


def _heading_label(text: str) -> tuple[Label, str] | None:
    """The period in a heading such as "Production 2019 (MWh)", and its other words."""
    if label := label_of(text):
        return label, ""
    if len(text) > 60 or not re.search("[0-9]", text) or is_date(text):
        return None
    words = split_words(text)
    rest = [word for word in words if meaning(word) or re.fullmatch("(?i)[kmg]wh", word)]
    label = label_of(" ".join(word for word in words if word not in rest))
    is_figure = not {meaning(word) for word in rest} & {"planned", "cumulative", "average", "total", "end", "time"}
    return (label, " ".join(rest)) if label and is_figure else None


def heading_length(heading: str) -> int | None:
    """The length that a heading of times speaks of; _MONTH for "month", "period" or "date"."""
    words = [plain(word) for word in split_words(heading)]
    for length, pattern in ((QUARTER, f"{_QUARTER}|q"), (HALF_YEAR, _HALF)):
        if any(re.fullmatch(pattern, word) for word in words) and not any(map(str.isdigit, words)):
            return length
    known = [word for word in words if not re.fullmatch("(k|c)alend.*|operating|reporting", word)]
    says = {"year" if re.fullmatch("years|.*jahr|.*jaar|.+[a]ar", word) else meaning(word) for word in known}
    says -= {"filler"} | ({"energy"} if "year" in says else set())
    return None if not says or says - _TIMES else WHOLE_YEAR if says == {"year"} else _MONTH


def _down(grid: Grid, header: int, row: list[str], time_column: str | None) -> PeriodSheet | None:
    kinds = {column: kind for column, cell in enumerate(row) if (kind := heading_length(cell) or cell == time_column)}
    if label_of(row[0]) or (len(month_headers(row)) > 2):
        return None
    kinds = kinds or ({} if row[0] else {0: _MONTH})
    lengths, columns = np.zeros(grid.height, dtype=np.int64), list(grid.columns)
    below = np.arange(grid.height) > header
    read = {column: _column_labels(grid.columns[column], kinds[column], below) for column in kinds}
    for own, _, _ in read.values():  # a row is as long as the shortest time in it
        lengths = np.where((own != 0) & ((lengths == 0) | (own < lengths)), own, lengths)
    if not (lengths > _MONTH).any():
        return None
    # The column that tells periods apart becomes one of months. A year beside bare quarters stays a year.
    main = min(kinds, key=lambda column: (read[column][0][read[column][0] > _MONTH].min(initial=99), column))
    texts, is_bare = read[main][1], read[main][2]
    for column, (own, rewritten, _) in read.items():
        if column != main:
            texts = Cells(
                pc.if_else((own == lengths) & (own > _MONTH) & (read[main][0] == 0), rewritten.text, texts.text)
            )
            if not (is_bare and kinds[column] == WHOLE_YEAR):
                columns[column] = _blanked(columns[column], (np.arange(grid.height) == header) | (own > 0))
    columns[main] = _with_cell(texts, header, "month")
    return PeriodSheet(grid, replace(grid, columns=tuple(columns)), lengths, header, is_across=False)


def _column_labels(cells: Cells, kind: int, below: BoolArray) -> tuple[IntArray, Cells, bool]:
    """Each row's length, the column with periods as months, and whether any of them lacks its year."""
    texts, codes = cells.distinct()
    if len(texts) > 2000:  # days or hours
        return (below & cells.filled()).astype(np.int64), cells, False
    labels = [label_of(text) or _under_heading(text, kind) for text in texts]
    lengths = [label.length if label else _other_time(text) for text, label in zip(texts, labels, strict=True)]
    months = Cells.of([label.as_month if label else text for text, label in zip(texts, labels, strict=True)])
    rewritten = Cells(pc.if_else(below, months.take(codes).text, cells.text))
    return np.array(lengths)[codes] * below, rewritten, any(label and label.year is None for label in labels)


def _under_heading(text: str, kind: int) -> Label | None:
    """Under "Quarter", 3 or T3; under that or "Year", a period's first or last day, as spreadsheets store it."""
    if kind == _MONTH:
        return None
    if kind != WHOLE_YEAR and (match := re.fullmatch(r"(?i)[kts]?([1-4])\.?", text)):
        return Label(kind, (int(match[1]) - 1) * kind, None) if int(match[1]) * kind <= WHOLE_YEAR else None
    for each in written_days(text) if is_date(text) else ():
        day = np.datetime64(each.seconds, "s").astype("datetime64[D]")
        number = int(day.astype("datetime64[M]").astype(np.int64))
        first = np.datetime64(number - number % kind, "M")
        if not each.is_month and day in (first, (first + kind).astype("datetime64[D]") - 1):
            return Label(kind, number % 12 - number % kind, 1970 + number // 12)
    return None


def _other_time(text: str) -> int:
    if is_date(text) or bare_month(text) or re.fullmatch("[0-9]{1,2}|[0-9]{6}|[0-9]{8}", text):
        return _MONTH
    return _TOTAL if len(text) < 40 and meanings(text) & {"total", "cumulative"} else 0


def _blanked(cells: Cells, where: BoolArray) -> Cells:
    stored = None if cells.stored is None else np.where(where, np.nan, cells.stored)
    return Cells(pc.if_else(where, "", cells.text), stored)


def _with_cell(cells: Cells, row: int, text: str) -> Cells:
    return cells if cells[row] == text else Cells.joined([cells.part(0, row), Cells.of([text]), cells.part(row + 1)])
