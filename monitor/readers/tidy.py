"""Tidy tables: one header row, and months written as YYYY-MM."""

from pathlib import Path

import numpy as np

from monitor.arrays import FloatArray, MonthArray
from monitor.errors import InputError
from monitor.readers.grid import Cells, read_grids
from monitor.readers.numbers import parse_numbers


class Tidy:
    """The columns of a tidy table, by name."""

    def __init__(self, path: Path) -> None:
        self.grid = read_grids(path)[0]
        self.columns = {column[0].lower(): column.part(1) for column in self.grid.columns}

    def cells(self, name: str) -> Cells:
        """A column that must be there."""
        if name not in self.columns:
            raise InputError(f"{self.grid.name}: has no column {name}. Add it.")
        return self.columns[name]

    def numbers(self, name: str) -> FloatArray:
        """A column of numbers."""
        return parse_numbers(self.cells(name)).values(".", lambda row: f"{self.grid.name}, row {row + 2}")

    def months(self) -> MonthArray:
        """The column of months."""
        if not self.cells("month").matches(r"\d{4}-(0[1-9]|1[0-2])").all():
            raise InputError(f"{self.grid.name}: write the months as 2024-03.")
        return np.array(self.cells("month").texts(), dtype="datetime64[M]")
