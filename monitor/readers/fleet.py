"""A fleet's monthly production, and its list of turbines."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from monitor.portfolio.table_options import TableOptions
from monitor.readers.tidy import Tidy
from monitor.series import FleetProduction, FleetUnits


@dataclass(frozen=True)
class FleetReading:
    """A fleet's figures, and how the file was understood."""

    production: FleetProduction
    format: str
    rows: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_fleet(path: Path, options: TableOptions) -> FleetReading:  # noqa: ARG001
    """Each unit's months."""
    table = Tidy(path)
    units, rows = table.cells("unit").distinct()
    months, columns = np.unique(table.months(), return_inverse=True)
    mwh = np.full((len(units), len(months)), np.nan)
    mwh[rows, columns] = table.numbers("production_kwh") / 1000
    return FleetReading(FleetProduction(tuple(units), months, mwh), "csv", len(rows), (), ())


def read_units(path: Path) -> FleetUnits:
    """Where the turbines stand and what they are."""
    table = Tidy(path)
    names = "latitude", "longitude", "rated_kw", "rotor_m", "hub_height_m"
    return FleetUnits(tuple(table.cells("unit").texts()), *map(table.numbers, names))
