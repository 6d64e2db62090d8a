"""A fleet's list of turbines: where each stands and what it is."""

import re
from pathlib import Path

import numpy as np

from monitor.arrays import FloatArray, IntArray
from monitor.errors import InputError
from monitor.readers.grid import Cells, Grid, read_grids
from monitor.readers.numbers import Mark, parse_numbers, shared_mark
from monitor.readers.tables.words import meanings, plain, split_words
from monitor.series import FleetUnits

_HEADINGS = {
    "latitude": r"lat(itude?)?\b.*|breite(ngrad)?|breddegrad|breedtegraad",
    "longitude": r"(lon|long|lng|longitude?)\b.*|lange(ngrad)?|laengdegrad|lengtegraad",
    "rated_kw": r"(rated|nominal|installed|capacity|kapacitet|nennleistung|leistung|power|puissance|potencia)\b.*",
    "rotor_m": r"rotor(?! area).*|diamet.*",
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
    units = _names(grid, names.take(rows), rows)
    numbers = {key: parse_numbers(grid.columns[columns[key]].take(rows)) for key in _RANGES if key in columns}
    shared = shared_mark(numbers.values(), grid.separator)
    values: dict[str, FloatArray] = {}
    for key, (low, high) in _RANGES.items():
        if key not in numbers:
            values[key] = np.full(len(rows), np.nan)
            continue
        own, label = numbers[key], header[columns[key]]
        smaller: Mark = "," if (np.abs(own.with_comma) < np.abs(own.with_point)).any() else "."
        mark = own.mark() or (shared if key == "rated_kw" else smaller)
        read = own.values(mark, lambda entry, label=label: f'{grid.name}, row {rows[entry] + 1}, "{label:.40}"')  # type: ignore[misc]
        if key == "rated_kw" and re.search(r"(?i)(?<![a-z])mw", label):
            read = read * 1000
        elif key == "rated_kw" and "kw" not in label.lower() and (read < 20).all():
            raise InputError(f'{grid.name}: "{label:.40}" has no unit. Head it rated_kw or rated_mw.')
        if low > 0:
            read = np.where((read >= 0) & (read < low), np.nan, read)  # registers write 0 or 0.1 for "not known"
        if (odd := (read < low) | (read > high)).any():
            raise InputError(
                f'{grid.name}, row {rows[odd.argmax()] + 1}, "{label:.40}": {own.cells[int(odd.argmax())]} is not '
                f"between {low:g} and {high:g}. Correct it, or leave the cell empty."
            )
        values[key] = read
    return FleetUnits(units, **values)


def _names(grid: Grid, cells: Cells, rows: IntArray) -> tuple[str, ...]:
    seen: dict[str, int] = {}
    for name, row in zip(cells.texts(), rows + 1, strict=True):
        if not name:
            raise InputError(
                f"{grid.name}, row {row}: the turbine has no name. Give it the one in the production file."
            )
        if re.fullmatch(r"[0-9][.,][0-9]+[eE]\+[0-9]+", name):
            raise InputError(
                f"{grid.name}, row {row}: a spreadsheet has rounded the unit's number to {name}. Export the file "
                "again with that column as text."
            )
        if seen.setdefault(name, row) != row:
            raise InputError(f'{grid.name}, row {row}: "{name:.60}" is in row {seen[name]} too. Keep one.')
    return tuple(seen)
