"""Turbine positions, in metres or as latitude and longitude."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from monitor.arrays import FloatArray
from monitor.errors import InputError
from monitor.portfolio.turbines import MAX_TURBINES
from monitor.readers.grid import read_grids
from monitor.readers.named_columns import named_columns
from monitor.readers.units import DEGREES_EAST, DEGREES_NORTH

_COLUMNS = {
    "x_m": r"(utm)?(x|east|easting)(in)?m?",
    "y_m": r"(utm)?(y|north|northing)(in)?m?",
    "longitude": r"(longitude|long|lon|lng)(deg)?",
    "latitude": r"(latitude|lat)(deg)?",
    "name": r"(wind)?(turbine|wtg|unit)(name|id|no)?|name|id|label",
}
_UNITS = {"x_m": ("m", "E", "mE"), "y_m": ("m", "N", "mN"), "longitude": DEGREES_EAST, "latitude": DEGREES_NORTH}


@dataclass(frozen=True)
class Layout:
    """A row for each turbine."""

    positions: FloatArray  # metres east and north; or longitude and latitude
    in_degrees: bool
    names: tuple[str, ...]  # empty where the file has none
    places: tuple[str, ...]  # the file and row, for messages


def read_layout(path: Path) -> Layout:
    """A table of x_m and y_m, or of latitude and longitude, with names if it has any."""
    grids = read_grids(path)
    for axes in (("x_m", "y_m"), ("longitude", "latitude")):
        if table := named_columns(grids, _COLUMNS, axes):
            break
    else:
        raise InputError(
            f"{path}: has no columns “x_m” and “y_m”, nor latitude and longitude. Name them in its first row."
        )
    positions = np.column_stack(list(table.numbers({axis: _UNITS[axis] for axis in axes}).values()))
    if len(positions) > MAX_TURBINES:
        raise InputError(f"{path}: lists over {MAX_TURBINES:,} turbines, the limit. Split the farm.")
    in_degrees = "longitude" in axes
    if (outside := (np.abs(positions) > ((360, 90) if in_degrees else 1e8)).any(axis=1)).any():
        raise InputError(
            f"{table.place(int(outside.argmax()))}: is not a place on Earth. "
            "Give latitude and longitude in decimal degrees, or “x_m” and “y_m” in metres."
        )
    names = table.cells["name"].texts() if "name" in table.cells else [""] * len(positions)
    return Layout(positions, in_degrees, tuple(names), tuple(map(table.place, range(len(positions)))))
