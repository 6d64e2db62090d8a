"""Public registers whose layouts need more than their headings say: EIA-923, the Danish master data, SMARD, AEMO."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from monitor.portfolio.table_options import TableOptions
from monitor.readers.cells import Cells, Grid
from monitor.readers.dates import is_date
from monitor.readers.numbers import parse_numbers
from monitor.readers.remedies import advised
from monitor.readers.tables.across import turn_months
from monitor.readers.tables.layout import find_tables
from monitor.readers.tables.remarks import NoFiguresError, Remarks, listed
from monitor.readers.tables.table import Table
from monitor.readers.tables.years import YEAR
from monitor.wording import counted

_EIA_ESTIMATED_PLANT = "99999"


@dataclass(frozen=True)
class KnownFormat:
    """A recognised file's tables, and the options that read them."""

    name: str
    tables: list[Table]
    options: TableOptions


def known_format(grid: Grid, options: TableOptions, remarks: Remarks) -> KnownFormat | None:
    """The first format that knows the sheet."""
    head = [[" ".join(cell.split()) for cell in row] for row in grid.rows(0, 25)]
    return next(filter(None, (read(grid, head, options, remarks) for read in _FORMATS)), None)


def _eia_923(grid: Grid, head: list[list[str]], options: TableOptions, remarks: Remarks) -> KnownFormat | None:
    head = [[cell.lower().replace("_", " ") for cell in row] for row in head]
    top = next((number for number, row in enumerate(head) if "plant id" in row), None)
    if top is None:
        return None
    names = head[top]
    months = [column for column, name in enumerate(names) if name.startswith("netgen ")]
    if not months or not {"plant name", "reported fuel type code", "year"} <= set(names):
        if any("eia-923" in cell for row in head[:top] for cell in row):
            raise NoFiguresError(f"{grid.name}: holds no monthly generation. Read the sheet of page 1.")
        return None
    column = {name: grid.columns[number].part(top + 1) for number, name in enumerate(names)}
    keep = column["reported fuel type code"].matches("WND") & ~column["plant id"].matches(_EIA_ESTIMATED_PLANT)
    if "respondent frequency" in column and (yearly := keep & column["respondent frequency"].matches("A")).any():
        keep &= ~yearly
        remarks.warn(
            f"{grid.name}: left out, because they report once a year and their months are the EIA's estimates: "
            f"{listed(column['plant name'].take(np.flatnonzero(yearly)).texts())}."
        )
    rows = np.flatnonzero(keep)
    if not rows.size:
        raise NoFiguresError(f"{grid.name}: holds no wind plant that reports its months. Use the plant's own figures.")
    remarks.note("Only wind plants' net generation is read, without the state-level estimates (plant 99999).")
    ids = column["plant id"].take(rows)
    by_id = options.farm is None or options.farm in ids.texts()
    plants = column["plant name"].take(rows)
    headers = ("Plant", "Unit", "Year", *(names[each].removeprefix("netgen ") for each in months))
    farms = ids if options.farm and by_id else plants
    cells = (farms, ids, column["year"].take(rows), *(column[names[each]].take(rows) for each in months))
    table = Table(grid, headers, cells, rows + top + 2, ("Production (MWh)",))
    return KnownFormat("eia-923", [replace(turn_months(table, [], options, remarks), meter="grid")], options)


def _danish_register(grid: Grid, head: list[list[str]], options: TableOptions, remarks: Remarks) -> KnownFormat | None:
    tops = [number for number, row in enumerate(head) if row and "(GSRN)" in row[0]]
    periods = head[tops[-1] - 1] if tops and tops[-1] else []
    years = [column for column, cell in enumerate(periods) if re.fullmatch(YEAR, cell)]
    if not years:
        return None
    rows = np.flatnonzero(grid.columns[0].matches("[0-9]{18}"))
    months = [column for column, cell in enumerate(periods) if is_date(cell)]
    if not months or not rows.size:
        raise NoFiguresError(f"{grid.name}: holds yearly figures only. Use the register's monthly workbooks.")
    last_year = np.nansum(parse_numbers(grid.columns[years[-1]].take(rows)).with_point) / 1000
    remarks.warn(
        f"{grid.name}: its figures for {periods[years[0]]} to {periods[years[-1]]} are yearly ({last_year:,.3f} MWh in "
        f"{periods[years[-1]]}) and are left out, which leaves {counted(len(months), 'month')}. The register warns "
        "that some turbines are metered quarterly."
    )
    remarks.note("The total rows are for the whole register, and are left out.")
    cells: tuple[Cells, ...] = tuple(grid.columns[column].take(rows) for column in (0, *months))
    table = Table(grid, ("GSRN", *(periods[column] for column in months)), cells, rows + 1, ("Production (kWh)",))
    return KnownFormat("danish-register", [turn_months(table, [], options, remarks)], options)


def _smard(grid: Grid, head: list[list[str]], options: TableOptions, remarks: Remarks) -> KnownFormat | None:
    onshore = [cell for cell in head[0] if cell.startswith("Wind Onshore [")] if head else []
    if not onshore or not head[0][0].startswith("Datum"):
        return None
    if not options.column:
        remarks.warn(
            advised(
                f"{grid.name}: holds Germany's totals, not a farm's figures. Wind Onshore is read.",
                "To read another, {}.",
                ("column", None),
            )
        )
    columns = [
        next((cell for cell in head[0] if cell.startswith(f"{name} [")), name) for name in options.column or onshore
    ]
    tables = [replace(table, month_zone="Europe/Berlin") for table in find_tables(grid, options, remarks)]
    return KnownFormat("smard", tables, options.model_copy(update={"column": tuple(columns)}))


def _aemo(grid: Grid, head: list[list[str]], options: TableOptions, remarks: Remarks) -> KnownFormat | None:
    """Rows marked I head a table, D hold its data, and C comment. Stamps end their interval, in market time."""
    if not any("SETTLEMENTDATE" in row for row in head):
        return None
    marks = grid.columns[0]
    is_marked = bool(marks.matches("I").any())
    tops = (
        np.flatnonzero(marks.matches("I")).tolist()
        if is_marked
        else [next(at for at, row in enumerate(head) if "SETTLEMENTDATE" in row)]
    )
    tables = []
    for top, stop in zip(tops, [*tops[1:], grid.height], strict=True):
        names = grid.rows(top, top + 1)[0]
        power = next((each for each in (*(options.column or ()), "SCADAVALUE", "INITIALMW") if each in names), None)
        if power is None or not {"SETTLEMENTDATE", "DUID"} <= set(names):
            continue
        keep = marks.matches("D" if is_marked else ".+")
        if "INTERVENTION" in names:  # such a run repeats the interval
            keep &= ~grid.columns[names.index("INTERVENTION")].matches("1")
        rows = top + 1 + np.flatnonzero(keep[top + 1 : stop])
        cells = tuple(grid.columns[names.index(each)].take(rows) for each in ("SETTLEMENTDATE", "DUID", power))
        tables += [Table(grid, ("Interval end", "Plant", "Power (MW)"), cells, rows + 1, month_zone="UTC+10")] * bool(
            rows.size
        )
        remarks.note(f"{power} is read as each DUID's power.")
    return KnownFormat("aemo", tables, options.model_copy(update={"column": None})) if tables else None


_FORMATS: tuple[Callable[[Grid, list[list[str]], TableOptions, Remarks], KnownFormat | None], ...] = (
    _eia_923,
    _danish_register,
    _smard,
    _aemo,
)
