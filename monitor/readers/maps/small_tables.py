"""Short lists in CSV, a workbook or JSON: obstacles and land-cover classes."""

import difflib
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from monitor.errors import InputError
from monitor.readers.documents import decoded, open_documents

Row = dict[str, float | str]


def key_of(heading: str, aliases: Mapping[str, str]) -> str:
    """A heading such as "Height (m)" as the key height_m."""
    key = re.sub(r"[\W_]+", "_", heading.lower().replace("°", " deg").replace("%", " percent")).strip("_")
    return aliases.get(key, key)


def read_rows(path: Path, numeric: Sequence[str], needed: str, aliases: Mapping[str, str]) -> list[tuple[str, Row]]:
    """Each row's place in the file and its filled cells, under the row of headings that holds `needed`."""
    from monitor.readers.grid import read_grids  # brings Arrow, which is slow to import
    from monitor.readers.numbers import parse_numbers, shared_mark

    for grid in read_grids(path):
        headings = ([key_of(cell, aliases) for cell in row] for row in grid.rows(0, 50))
        top, keys = next(((number, row) for number, row in enumerate(headings) if needed in row), (0, None))
        if keys:
            break
    else:
        raise InputError(f"{path}: has no column {needed}. Name the columns in a row above the values.")
    for key in keys:
        if key in numeric and keys.count(key) > 1:
            raise InputError(f"{grid.name}: has two columns for {key}. Remove one.")
        # A misspelt porosity or depth would otherwise pass as its default.
        absent = [each for each in numeric if each not in keys]
        if key not in (*numeric, "name") and (near := difflib.get_close_matches(key, absent, 1, 0.7)):
            raise InputError(f"{grid.name}: the column {key} is not known. Did you mean {near[0]}?")

    cells = dict(zip(keys, (column.part(top + 1) for column in grid.columns), strict=True))
    cells = {key: column for key, column in cells.items() if key in (*numeric, "name")}
    lines = grid.rows(top + 1)
    kept = np.array([n for n, line in enumerate(lines) if any(line) and not line[0].startswith("#")], dtype=np.int64)
    places = [f"{grid.name}, row {top + 2 + row}" for row in kept]
    columns = {key: parse_numbers(column.take(kept)) for key, column in cells.items() if key != "name"}
    mark = shared_mark(columns.values(), grid.separator)
    rows: list[Row] = [{} for _ in kept]
    for key, column in columns.items():
        units = column.units.texts() if column.units else [""] * len(rows)
        for row, place, value, unit in zip(rows, places, column.values(mark, places.__getitem__), units, strict=True):
            if unit not in ("", "°" if key.endswith(("_deg", "itude")) else "m" if key.endswith("_m") else "%"):
                raise InputError(f'{place}: {key} is given in "{unit}". Use metres, degrees and fractions.')
            if not np.isnan(value):
                row[key] = float(value) / (100 if unit == "%" else 1)
    for row, name in zip(rows, cells["name"].take(kept).texts() if "name" in cells else (), strict=False):
        if name:
            row["name"] = name
    return list(zip(places, rows, strict=True))


def read_json(path: Path) -> Any:
    text = decoded(open_documents(path)[0])
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid JSON: {error}. Export it again.") from None
