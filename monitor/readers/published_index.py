"""A published wind index, from a table of months."""

from dataclasses import dataclass
from pathlib import Path

from monitor.portfolio.table_options import TableOptions
from monitor.readers.tidy import Tidy
from monitor.series import Monthly


@dataclass(frozen=True)
class IndexReading:
    """An index, and how the file was understood."""

    index: Monthly
    format: str
    rows: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_index(path: Path, options: TableOptions) -> IndexReading:  # noqa: ARG001
    """The index as printed."""
    table = Tidy(path)
    months = table.months()
    order = months.argsort()
    return IndexReading(Monthly(months[order], table.numbers("index")[order]), "csv", len(months), (), ())
