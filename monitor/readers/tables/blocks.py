"""A table whose rows are understood, and the blocks of figures in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from monitor.arrays import BoolArray, IntArray
from monitor.portfolio.table_options import TableOptions
from monitor.readers.numbers import Mark, Numbers, parse_numbers, shared_mark
from monitor.readers.tables.headings import Heading
from monitor.readers.tables.labels import Labels, read_labels, with_merged_dates
from monitor.readers.tables.remarks import Remarks
from monitor.readers.tables.table import Table
from monitor.readers.tables.timeline import Timeline, read_timeline
from monitor.readers.tables.words import name_key


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table whose rows are understood."""

    table: Table
    timeline: Timeline
    labels: Labels
    _numbers: dict[int, Numbers] = field(default_factory=dict, init=False)
    agreeing: dict[tuple[int, Mark], BoolArray] = field(default_factory=dict, init=False)  # totals, checked once

    @cached_property
    def is_data(self) -> BoolArray:
        """Which rows hold one period's figures."""
        return self.timeline.is_dated & ~self.labels.is_total & ~self.labels.is_aside

    @cached_property
    def figure_columns(self) -> list[int]:
        """The columns that may hold figures."""
        if self.table.is_turned:
            return [len(self.table.columns) - 1]
        return [
            each for each in range(len(self.table.columns)) if each not in self.timeline.columns | self.labels.columns
        ]

    @cached_property
    def mark(self) -> Mark | None:
        """The decimal mark that the table as a whole shows."""
        first = np.flatnonzero(self.is_data)[:2000]
        columns = (self.table.columns[each].take(first) for each in self.figure_columns[:60])
        return shared_mark(map(parse_numbers, columns), self.table.grid.separator)

    def numbers(self, column: int) -> Numbers:
        """A whole column, parsed once."""
        if column not in self._numbers:
            self._numbers[column] = parse_numbers(self.table.columns[column])
        return self._numbers[column]


@dataclass(frozen=True, eq=False)
class Block:
    """Figures of one kind: a column, or those of its rows that one label marks."""

    sheet: Sheet
    column: int
    positions: IntArray
    heading: Heading
    label: str  # what the user would call it
    quantity: str | None
    unit: str | None = None
    farm: str | None = None  # where the heading or the sheet names it, and not a column of names
    turbine: str | None = None
    is_check: bool = False  # a total beside its parts

    @property
    def place(self) -> str:
        """The file, sheet and heading, for a message."""
        return self.sheet.table.grid.name + (f', "{self.label:.60}"' if self.label else "")


def read_sheet(table: Table, options: TableOptions, known: Sequence[str], remarks: Remarks) -> Sheet:
    """Dates and labels a table's rows."""
    timeline = with_merged_dates(table, read_timeline(table, options, remarks))
    times = [name_key(table.headers[each]) for each in timeline.columns]
    if options.turbine_column and name_key(options.turbine_column) in times:
        remarks.warn(
            f'{table.grid.name}: "{options.turbine_column:.60}" holds periods of the day or dates, not turbines, and '
            "is read as the time."
        )
        options = options.model_copy(update={"turbine_column": None})
    return Sheet(table, timeline, read_labels(table, timeline, options, known, remarks))
