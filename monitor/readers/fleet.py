"""A fleet's monthly production."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from monitor.period_series import WHOLE_MONTH
from monitor.periods import check_spacing
from monitor.portfolio.table_options import TableOptions
from monitor.readers.farm_hints import FarmHints
from monitor.readers.fleet_units import check_not_rounded
from monitor.readers.grid import read_grids
from monitor.readers.period_readings import joined_fleet, read_parts
from monitor.readers.remedies import tried
from monitor.readers.tables.blocks import Sheet
from monitor.readers.tables.columns import check_single
from monitor.readers.tables.contents import Contents, contents_of, count_rows
from monitor.readers.tables.remarks import NoFiguresError, Remarks, total_words
from monitor.readers.tables.settling import settle_energy, stated_mark
from monitor.readers.tables.totals import check_other_rows
from monitor.series import FleetProduction
from monitor.wording import counted


@dataclass(frozen=True)
class FleetReading:
    """A fleet's figures, and how the file was understood."""

    production: FleetProduction
    format: str
    rows: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_fleet(path: Path, options: TableOptions) -> FleetReading:
    """Each unit's months. A unit is a turbine, or a farm where the file names no turbines."""
    contents = contents_of(str(path), read_grids(path), "mwh")
    return tried(lambda own: fleet_reading(contents(own), own), options, lambda each: total_words(each.production.mwh))


def fleet_reading(contents: Contents, options: TableOptions) -> FleetReading:
    """The fleet in a file's contents."""
    parts = read_parts(contents, options, None, lambda part: _months(part, options))
    return joined_fleet(contents.name, parts, FarmHints().today)


def _months(contents: Contents, options: TableOptions) -> FleetReading:
    remarks = Remarks()
    remarks.add(contents.remarks)
    blocks = [block for block in contents.blocks if block.quantity == "mwh" and not block.is_check]
    check_single(blocks, "mwh")
    sheets = {block.sheet: _with_units(block.sheet) for block in blocks}
    blocks = [replace(block, sheet=sheets[block.sheet], turbine=block.turbine or block.farm) for block in blocks]
    blocks = [block for block in blocks if block.turbine or block.sheet.labels.turbine is not None]
    if not blocks:
        raise NoFiguresError(
            f'{contents.name}: does not say whose figures these are. Add a column "unit" with each turbine\'s name.'
        )
    settled = settle_energy(blocks, options, FarmHints(period_months=contents.length), is_fleet=True)
    remarks.note(f"Production is read in {settled.unit}, for {counted(len(settled.sums.turbines), 'unit')}.")
    remarks.add(settled.reading.remarks)
    for block in blocks:
        check_other_rows(block, stated_mark(block, options) or ".", remarks)
        if (units := block.sheet.labels.turbine) is not None:
            check_not_rounded(units, block.positions, block.sheet.table.place)
    sums = settled.sums
    if (is_part := (sums.coverage > 0) & (sums.coverage < WHOLE_MONTH)).any():
        remarks.warn(f"{contents.name}: left out as incomplete: {counted(int(is_part.sum()), 'unit-month')}.")
    mwh = np.where(is_part, np.nan, sums.values)
    if not (has_figures := ~np.isnan(mwh).all(axis=0)).any():
        raise NoFiguresError(f"{contents.name}: holds no figure for a whole month. Export it again, by month.")
    if contents.length == 1:
        check_spacing(contents.name, sums.months[has_figures])
    production = FleetProduction(sums.turbines, sums.months[has_figures], mwh[:, has_figures])
    return FleetReading(production, contents.format, count_rows(blocks), tuple(remarks.notes), tuple(remarks.warnings))


def _with_units(sheet: Sheet) -> Sheet:
    """The sheet with each row's unit as its turbine: the farm's name is added where turbines share names."""
    farms, units = sheet.labels.farm, sheet.labels.turbine
    if farms is None:
        return sheet
    if units is not None:
        both = farms.beside(units)
        rows = np.flatnonzero(sheet.is_data)
        units = both if len(both.take(rows).distinct()[0]) > len(units.take(rows).distinct()[0]) else units
    return replace(sheet, labels=replace(sheet.labels, turbine=farms if units is None else units))
