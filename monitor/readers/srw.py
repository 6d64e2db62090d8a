"""SAM's wind resource files (.srw): one year without stamps, at several heights."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from monitor.arrays import FloatArray
from monitor.errors import InputError
from monitor.physics.density import STANDARD_PRESSURE_PA
from monitor.readers.grid import Cells, Grid, read_grids
from monitor.readers.numbers import parse_numbers

_YEAR_ROWS = 8760
_LEAP_YEAR_ROWS = 8784
_HOURS_TO_MARCH = 59 * 24
_HEAD_ROWS = 30
# By the start of its name: each quantity, and the values that it can have.
_QUANTITIES = {
    "spee": ("speed_ms", 0.0, 120.0),
    "velo": ("speed_ms", 0.0, 120.0),
    "dire": ("direction_deg", 0.0, 360.0),
    "temp": ("temperature_c", -90.0, 65.0),
    "pres": ("pressure_pa", 45_000.0, 112_000.0),
}
_TO_MS = {"km/h": 1 / 3.6, "mph": 0.44704, "kn": 1852 / 3600, "knots": 1852 / 3600}


@dataclass(frozen=True)
class SrwFile:
    """A year of 365 days, in steps of an hour or less. NaN marks an empty cell."""

    columns: dict[str, dict[float, FloatArray]]  # by quantity, then by height in metres


def read_srw(path: Path) -> SrwFile:
    """Speed, direction, temperature and pressure at each height."""
    grid = read_grids(path)[0]
    head = grid.rows(0, _HEAD_ROWS)
    top = next((number for number, row in enumerate(head) if _names_quantities(row)), None)
    filled = np.flatnonzero(np.any([column.filled() for column in grid.columns], axis=0))
    if top is None or len(rows := filled[filled > top]) < 3:
        raise InputError(
            f"{grid.name}: is not a SAM wind file. Its lines 3 to 5 must give each column's quantity (Speed, "
            "Direction, Temperature, Pressure), unit and height, and the values follow."
        )
    columns: dict[str, dict[float, FloatArray]] = {}
    for name, cells in zip(head[top], grid.columns, strict=True):
        if name[:4].lower() in _QUANTITIES:
            quantity, height_m, values = _column(grid, name, cells.take(rows), rows.tolist())
            if height_m in columns.setdefault(quantity, {}):
                raise InputError(f"{grid.name}: has two columns of {name} at {height_m:g} m. Keep one.")
            columns[quantity][height_m] = _one_year(grid.name, values)
    return SrwFile(columns)


def _names_quantities(row: list[str]) -> bool:
    return any(cell.lower() in ("speed", "velocity") for cell in row)


def _column(grid: Grid, name: str, cells: Cells, rows: list[int]) -> tuple[str, float, FloatArray]:
    """A column from its unit down: its quantity, height and values."""
    quantity, low, high = _QUANTITIES[name[:4].lower()]

    def place(position: int) -> str:
        return f"{grid.name}, line {rows[position + 1] + 1}, {name}"

    numbers = parse_numbers(cells.part(1))
    values = numbers.values(numbers.mark() or ("." if grid.separator == "," else None), place)
    height_m, values = float(values[0]), values[1:]
    if not (1 if quantity == "speed_ms" else 0) <= height_m <= 1000:
        raise InputError(f'{place(0)}: "{cells[1]}" is no height. Give the height of each column in metres.')
    if quantity == "speed_ms":
        values = values * _TO_MS.get(cells[0].lower(), 1.0)
    if quantity == "pressure_pa":
        # Files label pascals as atmospheres, so the size of the values decides: atm, kPa, hPa or Pa.
        values = values * np.select([values < 2, values < 200, values < 2000], [STANDARD_PRESSURE_PA, 1000, 100], 1)
    if (impossible := (values < low) | (values > high)).any():
        first = int(impossible.argmax()) + 1
        raise InputError(
            f"{place(first)}: {cells[first + 1]} is impossible. Give m/s, degrees, °C and atmospheres, "
            "and leave a missing value empty."
        )
    return quantity, height_m, values


def _one_year(name: str, values: FloatArray) -> FloatArray:
    if len(values) % _YEAR_ROWS == 0:
        return values
    if len(values) % _LEAP_YEAR_ROWS == 0:
        per_hour = len(values) // _LEAP_YEAR_ROWS
        return np.delete(values, np.s_[_HOURS_TO_MARCH * per_hour : (_HOURS_TO_MARCH + 24) * per_hour])
    raise InputError(
        f"{name}: has {len(values):,} rows of values, and a year has {_YEAR_ROWS:,} or {_LEAP_YEAR_ROWS:,} hours. "
        "The rows have no stamps, so give one whole year."
    )
