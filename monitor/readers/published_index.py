"""A published wind index, from a table of months."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from monitor.errors import InputError
from monitor.period_series import shared_index
from monitor.periods import check_spacing
from monitor.portfolio.table_options import TableOptions
from monitor.readers.farm_hints import FarmHints
from monitor.readers.grid import read_grids
from monitor.readers.period_readings import joined_index, read_parts
from monitor.readers.remedies import advised, tried
from monitor.readers.tables.contents import Contents, contents_of, count_rows, farm_blocks
from monitor.readers.tables.extras import smaller_mark
from monitor.readers.tables.monthly_stamps import is_monthly
from monitor.readers.tables.records import Reading, Records, block_records, block_values, cell_units
from monitor.readers.tables.remarks import NoFiguresError, listed
from monitor.readers.tables.sums import monthly_sums
from monitor.readers.tables.totals import check_other_rows
from monitor.series import Monthly

HIGHEST_INDEX = 500
HIGHEST_RATIO = 5  # an index that stays under this is written with 1 as normal


@dataclass(frozen=True)
class IndexReading:
    """An index, and how the file was understood."""

    index: Monthly
    format: str
    rows: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def mean(self) -> float:
        """Over the months that it covers."""
        return float(np.nanmean(shared_index(self.index)[0].values))


def read_index(path: Path, options: TableOptions) -> IndexReading:
    """The index as printed, with 100 as normal."""
    contents = contents_of(str(path), read_grids(path), "index")
    return tried(lambda own: index_reading(contents(own), own), options, lambda each: f"a mean of {each.mean:.1f}")


def index_reading(contents: Contents, options: TableOptions) -> IndexReading:
    """The index in a file's contents."""
    parts = read_parts(contents, options, options.farm, lambda part: _months(part, options))
    return joined_index(contents.name, parts, FarmHints().today)


def _months(contents: Contents, options: TableOptions) -> IndexReading:
    reading = Reading(options, FarmHints())
    remarks = reading.remarks
    remarks.add(contents.remarks)
    blocks = farm_blocks(contents, options.farm, "index", remarks)
    parts = []
    for block in blocks:
        if not is_monthly(block.sheet):
            raise InputError(
                f"{block.place}: has days or hours. A published index needs one figure a month, a quarter or a year."
            )
        mark = smaller_mark(block, options)
        cell_units(block)
        check_other_rows(block, mark, remarks)
        parts.append(block_records(block, block_values(block, mark, remarks), None, False, reading))
    records = Records.joined(parts)
    if (odd := (records.value < 0) | (records.value > HIGHEST_INDEX)).any():
        entry = int(odd.argmax())
        raise InputError(
            advised(
                f"{reading.place(records, entry)}: {reading.written(records, entry)} is not a wind index, which lies "
                f"between 0 and {HIGHEST_INDEX} with 100 as normal.",
                "Correct it. If the index is another column, {}.",
                ("column", None),
            )
        )
    sums = monthly_sums(records, reading)
    if len(sums.turbines) > 1:
        raise InputError(f"{contents.name}: holds an index for each of {listed(sums.turbines)}. Keep one.")
    values = sums.values[0]
    if not (is_known := ~np.isnan(values)).any():
        raise NoFiguresError(f"{contents.name}: holds no index figure. Fill them in, or export it again.")
    if labels := dict.fromkeys(block.label for block in blocks if block.label):
        remarks.note(f"The index is read from {listed(labels)}.")
    if np.nanmax(values) < HIGHEST_RATIO:
        remarks.note("The index is written with 1 as normal, and is multiplied by 100.")
        values = (values * 100).round(9)
    index = Monthly(sums.months[is_known], values[is_known])
    if contents.length == 1:
        check_spacing(contents.name, index.months)
    return IndexReading(index, contents.format, count_rows(blocks), tuple(remarks.notes), tuple(remarks.warnings))
