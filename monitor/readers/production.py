"""A farm's monthly production, from a table."""

from dataclasses import dataclass
from pathlib import Path

from monitor.portfolio.table_options import TableOptions
from monitor.readers.tidy import Tidy
from monitor.series import PRODUCTION_COLUMNS, Production


@dataclass(frozen=True)
class FarmHints:
    """What is known of the farm, to pick its figures and to settle what the file leaves open."""

    name: str | None = None
    capacity_kw: float | None = None  # the most that it has had
    timezone: str = "UTC"  # in which its months are cut
    turbines: int | None = None  # the fewest that it has had


@dataclass(frozen=True)
class ProductionReading:
    """A farm's figures, and how the file was understood."""

    series: tuple[Production, ...]  # one for each metering point
    format: str
    rows: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_production(path: Path, options: TableOptions, farm: FarmHints) -> ProductionReading:  # noqa: ARG001
    """The farm's months."""
    table = Tidy(path)
    months = table.months()
    order = months.argsort()
    names = {"curtailed_mwh": "curtailed_grid_mwh"} | {name: name for name in PRODUCTION_COLUMNS}
    columns = {names[name]: table.numbers(name)[order] for name in table.columns if name in names}
    columns["mwh"] = table.numbers("production_mwh")[order]
    return ProductionReading((Production(months[order], columns, options.meter),), "csv", len(months), (), ())
