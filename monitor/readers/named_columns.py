"""Small tables of numbers under a row of names, such as power curves and layouts."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray, IntArray
from monitor.errors import InputError
from monitor.readers.cells import Cells, Grid
from monitor.readers.numbers import parse_numbers, shared_mark

_HEAD_ROWS = 30
_UNITS = ("", "ms", "kmh", "mph", "kn", "knots", "w", "kw", "mw", "m", "deg", "degrees")  # in a row under the names


@dataclass(frozen=True)
class NamedColumns:
    """The rows of a table that hold numbers in the columns that were asked for."""

    grid: Grid
    headers: Mapping[str, str]  # as the file has them, in lower-case letters and digits
    cells: Mapping[str, Cells]
    rows: IntArray  # as numbered in the file

    def place(self, position: int) -> str:
        """The file and row, for a message."""
        return f"{self.grid.name}, row {self.rows[position]}"

    def numbers(self, units: Mapping[str, Collection[str]], optional: Sequence[str] = ()) -> dict[str, FloatArray]:
        """Columns of numbers, given with the units that may be typed in their cells. Optional ones may have gaps."""
        parsed = {name: parse_numbers(self.cells[name]) for name in (*units, *optional) if name in self.cells}
        for name, column in parsed.items():
            column.require_unit(units.get(name, ()), self.place)
        mark = shared_mark(parsed.values(), self.grid.separator)
        values = {name: column.values(mark, self.place) for name, column in parsed.items()}
        for name in units:
            if (empty := np.isnan(values[name])).any():
                raise InputError(f"{self.place(int(empty.argmax()))}: {name} is missing. Add it, or delete the row.")
        return values


def named_columns(grids: Sequence[Grid], patterns: Mapping[str, str], needed: Sequence[str]) -> NamedColumns | None:
    """The first table whose names match the needed patterns, below any titles. None if there is none."""
    for grid in sorted(grids, key=lambda each: each.hidden):
        for number, row in enumerate(grid.rows(0, _HEAD_ROWS)):
            headers = list(map(_plain, row))
            found = {
                name: [column for column, header in enumerate(headers) if re.fullmatch(pattern, header)]
                for name, pattern in patterns.items()
            }
            if not all(found[name] for name in needed):
                continue
            for name in needed:
                if len(found[name]) > 1:
                    first, second = (row[column] for column in found[name][:2])
                    raise InputError(
                        f'{grid.name}, row {number + 1}: both "{first}" and "{second}" could be {name}. Keep one.'
                    )
            return _below(grid, number, headers, {name: each[0] for name, each in found.items() if each}, needed)
    return None


def _plain(cell: str) -> str:
    return re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", cell).lower())


def _below(grid: Grid, top: int, headers: list[str], columns: dict[str, int], needed: Sequence[str]) -> NamedColumns:
    filled = np.any([grid.columns[columns[name]].filled() for name in needed], axis=0)
    rows = np.flatnonzero(filled & ~grid.columns[0].matches("(?i)(grand )?(total|sum|mean|average):?"))
    rows = rows[rows > top]
    if len(rows):
        first = list(map(_plain, grid.rows(rows[0], rows[0] + 1)[0]))
        if all(first[columns[name]] in _UNITS for name in needed):
            headers, rows = [name + unit for name, unit in zip(headers, first, strict=True)], rows[1:]
    if not len(rows):
        raise InputError(f"{grid.name}: has no rows under its column names. Add them.")
    for header, beyond in zip(grid.rows(top, top + 1)[0][::-1], grid.columns[::-1], strict=True):
        if header:
            break
        # In a comma-separated file, a cell past the last name means that a decimal comma has split a number.
        if grid.separator == "," and (spilt := beyond.take(rows).matches(r"[-+0-9.]+")).any():
            raise InputError(
                f"{grid.name}, row {rows[spilt.argmax()] + 1}: has more cells than there are column names. "
                "Write numbers with a decimal point and without thousands marks."
            )
    return NamedColumns(
        grid,
        {name: headers[column] for name, column in columns.items()},
        {name: grid.columns[column].take(rows) for name, column in columns.items()},
        rows + 1,
    )
