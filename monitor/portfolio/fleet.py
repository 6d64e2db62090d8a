"""Many turbines whose monthly output makes a production index."""

from pydantic import Field

from monitor.portfolio.base import Definition, FilePath
from monitor.portfolio.table_options import TableOptions


class Fleet(Definition):
    """A `[fleets.NAME]` table."""

    units: FilePath | None = None
    files: tuple[FilePath, ...] = ()
    read: TableOptions = Field(default_factory=TableOptions)
