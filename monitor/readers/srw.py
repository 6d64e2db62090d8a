"""SAM's wind resource files (.srw): one year without stamps, at several heights."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from monitor.arrays import FloatArray, IntArray
from monitor.errors import InputError
from monitor.physics.density import STANDARD_PRESSURE_PA
from monitor.portfolio.weather_options import Quantity
from monitor.readers.cells import Cells, Grid
from monitor.readers.grid import read_grids
from monitor.readers.numbers import parse_numbers
from monitor.readers.units import MS_PER_UNIT, TO_CELSIUS, TO_DEGREES, known_unit

YEAR_ROWS = 8760
_LEAP_YEAR_ROWS = 8784
_HOURS_TO_MARCH = 59 * 24
_HEAD_ROWS = 30
# By the start of a column's name.
_QUANTITIES: dict[str, Quantity] = {
    "spee": "speed",
    "velo": "speed",
    "dir": "direction",
    "dire": "direction",
    "temp": "temperature",
    "pres": "pressure",
}
# Each quantity's name in the product, and the values that it can have.
_POSSIBLE = {
    "speed": ("speed_ms", 0.0, 120.0),
    "direction": ("direction_deg", 0.0, 360.0),
    "temperature": ("temperature_c", -90.0, 65.0),
    "pressure": ("pressure_pa", 45_000.0, 112_000.0),
}
# A factor and an offset for each unit.
_UNITS = {
    "speed": {unit: (factor, 0.0) for unit, factor in MS_PER_UNIT.items()},
    "direction": TO_DEGREES,
    "temperature": TO_CELSIUS | {"deg": (1.0, 0.0)},
}


@dataclass(frozen=True)
class SrwColumn:
    """A column as it is written, for a year of 365 days."""

    name: str
    quantity: Quantity
    unit: str
    height_m: float
    values: FloatArray
    lines: IntArray  # of each value in the file


def read_srw(path: Path) -> dict[str, dict[float, FloatArray]]:
    """Speed, direction, temperature and pressure, each by its height: 365 days in steps of an hour or less."""
    grid = read_grids(path)[0]
    columns: dict[str, dict[float, FloatArray]] = {}
    for column in srw_columns(grid):
        by_height = columns.setdefault(_POSSIBLE[column.quantity][0], {})
        if column.height_m in by_height:
            raise InputError(f"{grid.name}: has two columns of {column.name} at {column.height_m:g} m. Keep one.")
        by_height[column.height_m] = _in_si(grid.name, column)
    return columns


def srw_columns(grid: Grid) -> list[SrwColumn]:
    """The columns of weather in a file."""
    head = grid.rows(0, _HEAD_ROWS)
    top = next((number for number, row in enumerate(head) if _names_quantities(row)), None)
    filled = np.flatnonzero(np.any([column.filled() for column in grid.columns], axis=0))
    if top is None or len(rows := filled[filled > top]) < 3:
        raise InputError(
            f"{grid.name}: is not a SAM wind file. Its lines 3 to 5 must give each column's quantity (Speed, "
            "Direction, Temperature, Pressure), unit and height, and the values follow."
        )
    rows = np.concatenate([rows[:2], _one_year(grid.name, rows[2:])])
    named = zip(head[top], grid.columns, strict=True)
    return [_column(grid, name, cells.take(rows), rows + 1) for name, cells in named if name[:4].lower() in _QUANTITIES]


def _names_quantities(row: list[str]) -> bool:
    return any(cell.lower() in ("speed", "velocity") for cell in row)


def _one_year(name: str, rows: IntArray) -> IntArray:
    """The rows of values, without those of 29 February."""
    for hours in (YEAR_ROWS, _LEAP_YEAR_ROWS):
        per_hour, rest = divmod(len(rows), hours)
        if not rest and 3600 % per_hour == 0:
            leap_day = np.s_[_HOURS_TO_MARCH * per_hour : (_HOURS_TO_MARCH + hours - YEAR_ROWS) * per_hour]
            return np.delete(rows, leap_day)
    raise InputError(
        f"{name}: has {len(rows):,} rows of values, and a year has {YEAR_ROWS:,} or {_LEAP_YEAR_ROWS:,} hours. "
        "The rows have no stamps, so give one whole year."
    )


def _column(grid: Grid, name: str, cells: Cells, lines: IntArray) -> SrwColumn:
    """A column from its unit down."""
    quantity = _QUANTITIES[name[:4].lower()]

    def place(position: int) -> str:
        return f"{grid.name}, line {lines[position + 1]}, {name}"

    numbers = parse_numbers(cells.part(1))
    numbers.require_unit(("m", cells[0]), place)
    values = numbers.values(numbers.mark() or ("." if grid.separator == "," else None), place)
    if not (1 if quantity == "speed" else 0) <= values[0] <= 1000:
        raise InputError(f'{place(0)}: "{cells[1]:.40}" is no height. Give the height of each column in metres.')
    return SrwColumn(name, quantity, cells[0], float(values[0]), values[1:], lines[2:])


def _in_si(name: str, column: SrwColumn) -> FloatArray:
    values = column.values
    if column.quantity == "pressure":
        # Files label pascals as atmospheres, so the size of the values decides: atm, kPa, hPa or Pa.
        values = values * np.select([values < 2, values < 200, values < 2000], [STANDARD_PRESSURE_PA, 1000, 100], 1)
    elif column.unit:
        units = _UNITS[column.quantity]
        if (unit := known_unit(column.unit)) is None or unit not in units:
            raise InputError(
                f'{name}, {column.name}: "{column.unit:.40}" is not a unit of {column.quantity}. Write one of '
                f"{', '.join(units)}."
            )
        values = values * units[unit][0] + units[unit][1]
    _, low, high = _POSSIBLE[column.quantity]
    if (impossible := (values < low) | (values > high)).any():
        first = impossible.argmax()
        raise InputError(
            f"{name}, line {column.lines[first]}, {column.name}: {column.values[first]:g} is impossible. Give m/s, "
            "degrees, °C and atmospheres, and leave a missing value empty."
        )
    return values
