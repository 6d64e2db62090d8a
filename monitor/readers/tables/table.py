"""A table with a header, in which time runs down: the one shape to which every layout is brought."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from monitor.arrays import IntArray
from monitor.readers.cells import Cells, Grid
from monitor.series import Meter


@dataclass(frozen=True)
class Table:
    """The rows under one header."""

    grid: Grid
    headers: tuple[str, ...]
    columns: tuple[Cells, ...]
    rows: IntArray  # each entry's row number in the file
    titles: tuple[str, ...] = ()  # the lines above the header, nearest first
    is_turned: bool = False  # periods ran across: the last two columns are the month and the figure
    month_zone: str | None = None  # the clock of a format that has its own
    meter: Meter | None = None  # where a format's figures are measured
    period_s: int | None = None  # where the parts of a day ran across

    def place(self, position: int | np.integer[Any]) -> str:
        """Where an entry stands, for a message."""
        month = f", {self.columns[-2][position]}" if self.is_turned else ""
        return f"{self.grid.name}, row {self.rows[position]}{month}"


def filled_down(cells: Cells) -> Cells:
    """Each empty cell takes the text above it, as merged cells mean."""
    filled = cells.filled()
    if filled.all():
        return cells
    return cells.take(np.maximum.accumulate(np.where(filled, np.arange(len(cells)), 0)))


def filled_right(row: list[str]) -> list[str]:
    """Each empty cell takes the text to its left."""
    result: list[str] = []
    for cell in row:
        result.append(cell or (result[-1] if result else ""))
    return result


def repeated(text: str, times: int) -> Cells:
    """A column that holds one text."""
    return Cells.of([text]).take(np.zeros(times, dtype=np.int64))
