"""A fleet's list of turbines: where each stands and what it is."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from monitor.arrays import FloatArray, IntArray
from monitor.errors import InputError
from monitor.readers.cells import Cells, Grid
from monitor.readers.grid import read_grids
from monitor.readers.numbers import Mark, Numbers, parse_numbers, shared_mark
from monitor.readers.spelling import plain
from monitor.readers.tables.words import meanings, split_words
from monitor.readers.units import DEGREES_EAST, DEGREES_NORTH, FOOT_M
from monitor.series import FleetUnits

_HEADINGS = {
    "latitude": r"lat(itude?)?\b.*|breite(ngrad)?|breddegrad|breedtegraad",
    "longitude": r"(lon|long|lng|longitude?)\b.*|lange(ngrad)?|laengdegrad|lengtegraad",
    "rated_kw": r"(rated|nominal|installed|capacity|kapacitet|nennleistung|leistung|power|puissance|potencia)\b.*",
    "rotor_m": r"rotor(?!.*(area|swept|speed|rpm|flache|areal)).*|diamet.*",
    "hub_height_m": r"hub.*|nabenhohe.*|navhojde.*|ashoogte.*",
    "unit": r"(unit|turbine|wtg|wea|gsrn|mollenummer|plant|farm)( (id|name|no|number|identifier|gsrn))*|id|name",
}
_RANGES = {
    "latitude": (-90, 90),
    "longitude": (-180, 180),
    "rated_kw": (0.1, 5_000_000),
    "rotor_m": (0.5, 400),
    "hub_height_m": (1, 400),
}


def read_units(path: Path) -> FleetUnits:
    """The turbines of a table with unit, latitude, longitude and, where known, rated_kw, rotor_m and hub_height_m."""
    for grid in read_grids(path):
        for top, row in enumerate(grid.rows(0, 50)):
            columns = _columns(row)
            if {"unit", "latitude", "longitude"} <= columns.keys():
                return _units(grid, top, row, columns)
    raise InputError(
        f'{path}: holds no list of turbines. It needs the header "unit,latitude,longitude,rated_kw,rotor_m,'
        'hub_height_m", with positions in degrees.'
    )


def check_not_rounded(units: Cells, positions: IntArray, place: Callable[[int], str]) -> None:
    if (rounded := units.take(positions).matches(r"[0-9][.,][0-9]+[eE]\+[0-9]+")).any():
        position = positions[rounded.argmax()]
        raise InputError(
            f"{place(position)}: a spreadsheet has rounded the unit's number to {units[position]}. "
            "Export the file again with that column as text."
        )


def _columns(row: list[str]) -> dict[str, int]:
    names = [" ".join(map(plain, split_words(cell))) for cell in row]
    found = {}
    for key, pattern in _HEADINGS.items():
        fitting = [column for column, name in enumerate(names) if re.fullmatch(pattern, name)]
        if fitting:
            exact = key.replace("_", " ")
            found[key] = min(fitting, key=lambda each: (names[each] != exact, "farm" in meanings(names[each])))
    return found


def _units(grid: Grid, top: int, header: list[str], columns: dict[str, int]) -> FleetUnits:
    is_placed = parse_numbers(grid.columns[columns["latitude"]]).present()
    names = grid.columns[columns["unit"]]
    is_named = names.filled() & ~names.matches(r"(?i)(total|sum|i alt)\b.*")
    has_facts = np.any(
        [parse_numbers(grid.columns[columns[key]]).present() for key in columns if key != "unit"], axis=0
    )
    rows = np.flatnonzero(((is_named & has_facts) | is_placed) & (np.arange(grid.height) > top))
    if not rows.size:
        raise InputError(f"{grid.name}: has no turbines under its header. Add them.")
    check_not_rounded(names, rows, lambda row: f"{grid.name}, row {row + 1}")
    units = _names(grid, names.take(rows), rows)
    numbers = {key: parse_numbers(grid.columns[columns[key]].take(rows)) for key in _RANGES if key in columns}
    shared = shared_mark(numbers.values(), grid.separator)
    values = {key: np.full(len(rows), np.nan) for key in _RANGES}
    for key, own in numbers.items():
        values[key] = _values(grid, key, header[columns[key]], own, rows, shared)
    return FleetUnits(units, **values)


def _values(grid: Grid, key: str, label: str, numbers: Numbers, rows: IntArray, shared: Mark | None) -> FloatArray:
    """A column in degrees, kW or metres."""

    def place(entry: int) -> str:
        return f'{grid.name}, row {rows[entry] + 1}, "{label:.40}"'

    units, factor = _unit(key, label)
    numbers.require_unit(units, place)
    values = factor * numbers.values(numbers.mark() or (shared if key == "rated_kw" else numbers.smaller_mark()), place)
    if key == "rated_kw" and factor == 1 and "kw" not in label.lower() and (values < 20).all():
        raise InputError(f'{grid.name}: "{label:.40}" has no unit. Head it “rated_kw” or “rated_mw”.')
    low, high = _RANGES[key]
    if low > 0:
        values = np.where((values >= 0) & (values < low), np.nan, values)  # registers write 0 or 0.1 for "not known"
    if (odd := (values < low) | (values > high)).any():
        first = int(odd.argmax())
        raise InputError(
            f"{place(first)}: {numbers.cells[first]} is not between {low:g} and {high:g}. Correct it, or leave the "
            "cell empty."
        )
    return values


def _unit(key: str, label: str) -> tuple[tuple[str, ...], float]:
    """The spellings of the unit that a heading gives, and the factor to the product's."""
    words = set(map(plain, split_words(label)))
    if key in ("latitude", "longitude"):
        return DEGREES_NORTH if key == "latitude" else DEGREES_EAST, 1
    if key == "rated_kw":
        return (
            (("MW",), 1000)
            if re.search(r"(?i)(?<![a-z])mw", label)
            else (("W",), 0.001)
            if "w" in words
            else (("kW",), 1)
        )
    factor = 2 if "radius" in label.lower() else 1
    return (("ft",), factor * FOOT_M) if words & {"ft", "feet"} else (("m",), factor)


def _names(grid: Grid, cells: Cells, rows: IntArray) -> tuple[str, ...]:
    seen: dict[str, int] = {}
    for name, row in zip(cells.texts(), rows + 1, strict=True):
        if not name:
            raise InputError(
                f"{grid.name}, row {row}: the turbine has no name. Give it the one in the production file."
            )
        if seen.setdefault(name, row) != row:
            raise InputError(f'{grid.name}, row {row}: "{name:.60}" is in row {seen[name]} too. Keep one.')
    return tuple(seen)
