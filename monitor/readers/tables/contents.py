"""Everything that a file's sheets hold, and the part of it that is one farm's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.portfolio.table_options import TableOptions
from monitor.readers.cells import Grid
from monitor.readers.remedies import advised
from monitor.readers.separated_text import separator_words
from monitor.readers.status_log import status_log
from monitor.readers.tables.blocks import Block, read_sheet
from monitor.readers.tables.columns import check_single, find_blocks
from monitor.readers.tables.headings import heading, is_turbine_name, turbine_in_titles
from monitor.readers.tables.layout import find_tables
from monitor.readers.tables.period_parts import with_period_parts
from monitor.readers.tables.registers import known_format
from monitor.readers.tables.remarks import NoFiguresError, Remarks, listed
from monitor.readers.tables.words import Names, meanings, name_key, same_names

SETTLING = {"unit", "decimal", "cumulative", "stamps", "timezone", "meter"}  # options that move no table


@dataclass(frozen=True)
class Contents:
    """A file's blocks of figures."""

    name: str
    format: str
    blocks: list[Block]
    remarks: Remarks
    length: int = 1  # of a quarter or a year, each of which the blocks date by its first month
    coarser: tuple["Contents", ...] = ()  # the file's figures for longer periods

    def farms(self) -> list[str]:
        """The farms that the file names."""
        names = [block.farm for block in self.blocks if block.farm]
        for block in self.blocks:
            if block.sheet.labels.farm is not None:
                names += block.sheet.labels.farm.take(block.positions).distinct()[0]
        names += [name for part in self.coarser for name in part.farms()]
        return list(dict.fromkeys(filter(None, names)))


def contents_of(name: str, grids: list[Grid], main: str, farm: str | None = None) -> Callable[[TableOptions], Contents]:
    """A file's contents under any options. Those that only settle figures do not make it search the file again."""
    found: dict[str, Contents] = {}

    def contents(options: TableOptions) -> Contents:
        key = options.model_dump_json(exclude=SETTLING)
        if key not in found:
            if len(found) > 1:
                found.popitem()
            found[key] = read_contents(name, grids, main, options, list(filter(None, [options.farm or farm])))
        return found[key]

    return contents


def read_contents(
    name: str, grids: list[Grid], main: str, options: TableOptions, known: Sequence[str] = ()
) -> Contents:
    """Finds the figures on every sheet. `main` is "mwh" or "index"; `known` are names of farms to look for."""
    return with_period_parts(lambda some, own: _dated_contents(name, some, main, own, known), grids, options)


def _dated_contents(name: str, grids: list[Grid], main: str, options: TableOptions, known: Sequence[str]) -> Contents:
    remarks = Remarks()
    blocks: list[Block] = []
    failures: list[NoFiguresError] = []
    others: list[str] = []
    form = grids[0].format if grids else "csv"
    for grid in wanted_grids(name, grids, options, known, remarks):
        own = Remarks()
        try:
            found, form_name = _grid_blocks(grid, main, options, known, own, others)
        except NoFiguresError as failure:
            failures.append(failure)
            found, form_name = [], None
        if found:
            blocks += found
            form = form_name or grid.format
            remarks.add(own)
        elif len(grids) > 1 and grid.height:
            remarks.note(f"Passed over, with no figures to read: {grid.name}.")
    if not any(block.quantity == main for block in blocks):
        what, example = ("an index", "index") if main == "index" else ("production", "production_mwh")
        raise (
            failures[0]
            if failures
            else NoFiguresError(
                advised(
                    f'{name}: holds no table of {what} by month or date. It needs a header such as "month,{example}" '
                    "with figures under it. Calendar years and quarters are written as 2024 and 2024-Q1.",
                    "To name another column, {}.",
                    (
                        "column",
                        tuple(each for each in others if heading(each).quantity in (None, main) or heading(each).unit),
                    ),
                )
            )
        )
    return Contents(name, form, _named_by_sheets(blocks, known), remarks)


def farm_blocks(contents: Contents, wanted: str | None, main: str, remarks: Remarks) -> list[Block]:
    """One farm's blocks: never another's, and never a sum over farms."""
    names = contents.farms()
    if not names or (wanted is None and len({name_key(name) for name in names}) == 1):
        blocks = contents.blocks
    elif matches := same_names(wanted, names) if wanted else []:
        remarks.note(f'The figures are those of "{matches[0]:.60}".')
        blocks = _parts_of(contents.blocks, "farm", matches)
    else:
        by_column = any(block.farm and block.label for block in contents.blocks)
        key = "column" if by_column and main == "index" else "farm"
        none = f', and none for "{wanted}"' if wanted else ""
        problem = f"{contents.name}: holds figures for {listed(names, most=12)}{none}."
        labels = [block.label for block in contents.blocks if block.farm and block.quantity == "mwh"]
        remedy = "To name the one to read, {}. If they are turbines of one farm, {}."
        raise InputError(
            advised(problem, remedy, (key, tuple(names)), ("column", _pattern(labels) if by_column else ()))
        )
    check_single(blocks, main)
    return blocks


def turbine_blocks(blocks: list[Block], wanted: str, name: str, remarks: Remarks) -> list[Block]:
    """In a file that names turbines and no farms, the turbine that was asked for as the farm, if there is one."""
    turbines = [block.turbine for block in blocks if block.turbine]
    for block in blocks:
        if block.sheet.labels.turbine is not None:
            turbines += filter(None, block.sheet.labels.turbine.take(block.positions).distinct()[0])
    turbines = list(dict.fromkeys(turbines))
    if len(turbines) < 2:
        return []
    if matches := same_names(wanted, turbines):
        remarks.note(f'The figures are those of the turbine "{matches[0]:.60}".')
        return _parts_of(blocks, "turbine", matches)
    remarks.warn(f'{name}: names no farm or turbine "{wanted:.60}", so all its {len(turbines):,} turbines are summed.')
    return []


def count_rows(blocks: Sequence[Block]) -> int:
    """How many rows of the file the blocks take figures from."""
    rows: dict[int, list[np.ndarray]] = {}
    for block in blocks:
        table, positions = block.sheet.table, block.positions
        rows.setdefault(id(table.grid), []).append(table.rows[positions])
    return sum(int(np.count_nonzero(np.bincount(np.concatenate(parts)))) for parts in rows.values())


def wanted_grids(
    name: str, grids: list[Grid], options: TableOptions, known: Sequence[str], remarks: Remarks
) -> list[Grid]:
    if options.sheet is not None and (len(grids) > 1 or any(grid.sheet for grid in grids)):
        if chosen := [grid for grid in grids if name_key(grid.title) == name_key(options.sheet)]:
            return chosen
        raise InputError(
            advised(
                f'{name}: has no sheet "{options.sheet}". It has {listed((grid.title for grid in grids), most=12)}.',
                "To name one of them, {}.",
                ("sheet", tuple(grid.title for grid in grids)),
            )
        )
    wanted = []
    for grid in grids:
        is_ours = bool(Names([grid.title]).among(known))
        is_other = "planned" in meanings(grid.sheet or "") and not meanings(grid.sheet or "") & {"actual", None}
        if len(grids) > 1 and (grid.hidden or (is_other and not is_ours)):
            remarks.note(f"Passed over, as {'hidden' if grid.hidden else 'not measured'}: {grid.name}.")
        else:
            wanted.append(grid)
    return wanted


def _grid_blocks(
    grid: Grid, main: str, options: TableOptions, known: Sequence[str], remarks: Remarks, others: list[str]
) -> tuple[list[Block], str | None]:
    """A sheet's blocks and its format. The headings of all its columns of figures are added to `others`."""
    if status_log(grid):
        raise NoFiguresError(
            with_remedy(
                "read.kind",
                f"{grid.name}: is a status log: it has events, and no production.",
                "Use windmon import events, or put it in inbox/events/FARM/.",
                "Upload it as a status log.",
            )
        )
    if grid.separator:
        remarks.note(f"Cells are separated by {separator_words(grid.separator)}.")
    form = known_format(grid, options, remarks)
    blocks = []
    failure = None
    for table in form.tables if form else find_tables(grid, options, remarks):
        try:
            sheet = read_sheet(table, options, known, remarks)
            if not sheet.is_data.any():
                raise NoFiguresError(
                    f'{table.place(0)}: "{sheet.timeline.text[0]:.40}" is not a month or a date. Write it as 2024-03.'
                )
            others += filter(None, (table.headers[each] for each in sheet.figure_columns))
            blocks += find_blocks(sheet, main, form.options if form else options, known, remarks)
        except NoFiguresError as error:
            failure = error
            remarks.warn(f"{table.place(0)}: the table that starts here is passed over.")
    if failure and not blocks:
        raise failure
    return blocks, form.name if form else None


def _named_by_sheets(blocks: list[Block], known: Sequence[str]) -> list[Block]:
    """A sheet or a table for each turbine, or for each farm, names it in its title."""
    tables = {id(block.sheet): block.sheet.table for block in blocks}
    names: dict[int, tuple[str | None, str | None]] = {}
    for key, table in tables.items():
        titles = [title for title in (*table.titles[:2], table.grid.title) if title]
        if stated := turbine_in_titles(table.titles):
            names[key] = (None, stated)
        elif len(tables) > 1 and (ours := Names(titles).among(known)):
            names[key] = (ours[0], None)
        elif len(tables) > 1 and (
            turbines := [
                each for each in titles if len(each) < 24 and is_turbine_name(each) and any(map(str.isdigit, each))
            ]
        ):
            names[key] = (None, turbines[0])
    has_farms = any(farm for farm, _ in names.values())
    result = []
    for block in blocks:
        table = block.sheet.table
        farm, turbine = names.get(id(block.sheet), (None, None))
        if has_farms and not farm and block.sheet.labels.farm is None:
            shares_grid = sum(each.grid is table.grid for each in tables.values()) > 1
            farm = table.titles[0] if shares_grid and table.titles else table.grid.title
        has_turbines = block.turbine or block.sheet.labels.turbine is not None or block.heading.meter == "grid"
        result.append(replace(block, farm=block.farm or farm, turbine=block.turbine if has_turbines else turbine))
    return result


def _parts_of(blocks: list[Block], kind: Literal["farm", "turbine"], names: list[str]) -> list[Block]:
    """The blocks, or those of their rows, that go by one of the names."""
    parts = []
    for block in blocks:
        if (labels := getattr(block.sheet.labels, kind)) is not None:
            texts, codes = labels.take(block.positions).distinct()
            positions = block.positions[np.isin(codes, [code for code, text in enumerate(texts) if text in names])]
            parts += [replace(block, positions=positions, farm=None)] if positions.size else []
        elif getattr(block, kind) in names:
            parts.append(block)
    return parts


def _pattern(labels: list[str]) -> tuple[str, ...]:
    """What the headings have in common, with * for the rest."""
    first = labels[0] if len(set(labels)) > 1 else ""
    starts, ends = ([first[:at] for at in range(len(first))], [first[at:] for at in range(len(first), 0, -1)])
    start = max((each for each in starts if all(label.startswith(each) for label in labels)), key=len, default="")
    end = max(
        (each for each in ends if all(label[len(start) :].endswith(each) for label in labels)), key=len, default=""
    )
    return (f"{start}*{end}",) if first else ()
