"""A table's columns of figures: what each one is."""

import fnmatch
import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from monitor.errors import InputError
from monitor.portfolio.table_options import TableOptions
from monitor.readers.numbers import is_number
from monitor.readers.remedies import advised
from monitor.readers.tables.blocks import Block, Sheet
from monitor.readers.tables.headings import MW_PER_UNIT, MWH_PER_UNIT, heading, is_turbine_name, units_in, without_units
from monitor.readers.tables.monthly_stamps import is_monthly
from monitor.readers.tables.owners import assigned, with_owners
from monitor.readers.tables.remarks import NoFiguresError, Remarks, listed
from monitor.readers.tables.table import Table
from monitor.readers.tables.words import Names, meanings, name_key, wind_among_fuels

_WHAT = {"mwh": "production", "index": "index"}


def find_blocks(sheet: Sheet, main: str, options: TableOptions, known: Sequence[str], remarks: Remarks) -> list[Block]:
    """The blocks of the main quantity ("mwh" or "index"), and those of availability and losses."""
    blocks = _all_blocks(sheet)
    subject = _subject(sheet.table)
    if sheet.table.period_s and any("*" in each for each in options.column or ()):
        options = options.model_copy(update={"column": None})  # the parts of a day are no turbines to sum
    if options.column:
        mains = _stated(sheet, blocks, options.column)
    elif subject in (None, main):
        mains = _detected(blocks, main, known, remarks)
    else:
        mains = [each for each in blocks if each.quantity == main and subject != "other"]
        # Under the title "Availability", figures without a quantity of their own are that.
        blocks = [replace(each, quantity=subject) if each.quantity is None else each for each in blocks]
    chosen = {(each.column, each.label) for each in mains}
    rest = [each for each in blocks if (each.column, each.label) not in chosen]
    extras = [each for each in rest if main == "mwh" and each.quantity not in (None, "other", "mwh", "index")]
    mains = [replace(each, quantity=main) for each in mains]
    if not options.column or len(mains) > 1:
        mains = with_owners(mains, known, summed=bool(options.column))
    extras = [part for each in assigned(list(filter(_has_figures, extras)), mains) for part in _by_cause(each)]
    used = {(each.column, each.label) for each in extras}
    if unused := [
        each.label for each in rest if (each.column, each.label) not in used and each.label and _has_figures(each)
    ]:
        remarks.note(f"Not used: {listed(dict.fromkeys(unused), most=8)}.")
    title_unit = _title_unit(sheet.table, MWH_PER_UNIT)
    if not title_unit and main == "mwh" and sheet.table.titles and not is_monthly(sheet):
        title_unit = _title_unit(sheet.table, MW_PER_UNIT)
    # "T01, T02, Total MWh": the parts are in their total's unit.
    totals = [each.heading.unit for each in mains if each.is_check]
    part_unit = totals[0] if totals and totals[0] else title_unit
    return [
        *(replace(each, unit=each.heading.unit or part_unit) for each in mains),
        *(replace(each, unit=each.heading.unit or title_unit) for each in extras),
    ]


def _all_blocks(sheet: Sheet) -> list[Block]:
    groups = {"": np.flatnonzero(sheet.is_data)}
    if sheet.labels.qualifier is not None:
        texts, codes = sheet.labels.qualifier.distinct()
        groups = {text: np.flatnonzero((codes == code) & sheet.is_data) for code, text in enumerate(texts)}
    blocks = []
    for column in sheet.figure_columns:
        for qualifier, positions in groups.items():
            header = sheet.table.headers[column]
            about = heading(f"{header} {qualifier}".strip())
            if positions.size and (header or sheet.table.columns[column].take(positions).filled().any()):
                is_named = heading(qualifier).name and (about.quantity != "other")
                label = " ".join(
                    (qualifier if is_named or not header else header if heading(qualifier).name else about.text).split()
                )
                blocks.append(Block(sheet, column, positions, about, label, about.quantity))
    if wind := wind_among_fuels([each.label for each in blocks]):
        return [replace(each, quantity="mwh" if each.label in wind else "other") for each in blocks]
    return blocks


def _has_figures(block: Block) -> bool:
    cells = block.sheet.table.columns[block.column].take(block.positions)
    texts = cells.take(np.flatnonzero(cells.filled())[:200]).texts()
    return any(map(is_number, texts)) or bool(block.quantity and cells.matches("[-0-9.,]+").any())


def _subject(table: Table) -> str | None:
    """What the nearest title or the sheet's name says that the figures are."""
    for title in (*table.titles[:3], table.grid.sheet or ""):
        says, quantity = meanings(title), heading(title).quantity
        is_short = len(title.split()) <= 4 and not heading(title).name and ":" not in title
        if is_short and "planned" in says and "actual" not in says and not re.search(r"[0-9] ?[kM]W\b", title):
            return "other"
        if "energy" in says and not says & {"loss", "index", "curtailed"}:
            return "mwh"
        if (
            is_short
            and quantity
            and (quantity != "other" or (says - {"filler", None} == {"other"} and table.is_turned))
        ):
            return quantity
    return None


def _title_unit(table: Table, kinds: Collection[str]) -> str | None:
    for title in (*table.titles, table.grid.sheet or ""):
        # "Total: 12 GWh" and "EUR/MWh" do not give the unit of the table.
        bare = re.sub(r"(?i)(?:/ ?|per |(?<![0-9])(?!1[., ]?000|20[0-9]{2} )[0-9][0-9.,]* ?)[kmg]?wh?", "", title)
        # "Capacity (MW): 8.2" does not either.
        is_detail = kinds is MW_PER_UNIT and (meanings(title) & {"planned", "other"} or re.search(r"W\W+[0-9]", title))
        if not is_detail and (units := [unit for unit in units_in(bare) if unit in kinds]):
            return units[0] if len(units) == 1 else None
    return None


def _stated(sheet: Sheet, blocks: list[Block], patterns: Sequence[str]) -> list[Block]:
    found: list[Block] = []
    for pattern in patterns:
        matches = _matching(blocks, pattern)
        if not matches or (len({each.column for each in matches}) > 1 and "*" not in pattern):
            raise NoFiguresError(
                advised(
                    f'{sheet.table.grid.name}: has {"more than one" if matches else "no"} column "{pattern}". It has '
                    f"{listed([each.label for each in blocks if each.label], most=12)}.",
                    "To name one of them, {}.",
                    (
                        "column",
                        tuple(each.label for each in blocks if each.label and each.quantity in ("mwh", "index", None)),
                    ),
                )
            )
        found += [each for each in matches if each not in found]
    return found


def _matching(blocks: list[Block], pattern: str) -> list[Block]:
    """The blocks that a name or a pattern with * means: by their whole heading, else by a part of it."""
    if "*" in pattern:
        wildcards = pattern.casefold().replace("[", "[[]")
        return [each for each in blocks if fnmatch.fnmatchcase(each.label.casefold(), wildcards)]
    key = name_key(pattern)
    return (
        [each for each in blocks if key in (name_key(each.label), name_key(each.heading.text))]
        or [each for each in blocks if key in (name_key(without_units(each.label)), name_key(each.heading.name))]
        or [each for each in blocks if key == name_key(each.sheet.table.headers[each.column])]
    )


def _detected(blocks: list[Block], main: str, known: Sequence[str], remarks: Remarks) -> list[Block]:
    blocks = [each for each in blocks if _has_figures(each)]
    said = [each for each in blocks if each.quantity == main]
    silent = [each for each in blocks if each.quantity is None and not _is_counter(each)]
    if len(said + silent) > 1:
        said, silent = ([each for each in group if not _is_average(each)] for group in (said, silent))
    labels = [without_units(each.label) for each in blocks]
    ours = set(Names(labels).among(known))
    farms = [each for each, label in zip(blocks, labels, strict=True) if label in ours]
    named = [each for each in silent if each.label]
    if farms and any(each not in said for each in farms):
        return [each for each in blocks if each in farms or each in said or each in named]
    if not said:
        silent = named or silent
        if len(silent) == 1 and silent[0].heading.name:
            remarks.warn(f"{silent[0].place}: is taken as the {_WHAT[main]}: no other column can be.")
        return silent
    only_totals = all("total" in each.heading.says for each in said)
    if (only_totals and len(named) > 1) or all(map(_is_named_like_a_farm, said)):
        return [*said, *named]
    turbines = [each for each in named if is_turbine_name(each.label)]
    if len(turbines) > 1 and not any(each.heading.name for each in said):
        said += turbines
    said = [each for each in said if "cumulative" not in each.heading.says] or said
    said = [each for each in said if not each.heading.is_power] or said
    return [each for each in said if each.heading.unit or each.heading.name or each.heading.says - {"grid"}] or said


def _is_named_like_a_farm(block: Block) -> bool:
    """Whether a heading may be a farm's name that happens to hold a word for production: Dyke Energy."""
    return bool(block.heading.name) and (not block.heading.unit or "farm" in block.heading.says)


def _is_average(block: Block) -> bool:
    return "average" in block.heading.says and not block.heading.is_power and not block.heading.name


def _is_counter(block: Block) -> bool:
    """Whether a column without a known quantity is a row number, a count of days or hours, or a percentage."""
    says = block.heading.says - {"filler"}
    if says & {"year", "month", "day", "hour", "minute", "time"} or "%" in block.label:
        return not block.heading.name or not says <= {None, "month"}
    if says and says <= {"name", "turbine"} and not block.heading.name and "name" in says:
        return True
    first = block.sheet.table.columns[block.column].take(block.positions[:5]).texts()
    return (
        len(first) > 2
        and not is_turbine_name(block.label)
        and "".join(first) in ("01234"[: len(first)], "12345"[: len(first)])
    )


def _by_cause(block: Block) -> list[Block]:
    """Parts a column of curtailment by a column that names each row's cause."""
    table = block.sheet.table
    columns = [column for column, header in enumerate(table.headers) if "cause" in meanings(header)]
    if block.quantity != "curtailed_grid_mwh" or "grid" in block.heading.says or not columns:
        return [block]
    texts, codes = table.columns[columns[0]].take(block.positions).distinct()
    causes = np.array(
        [next((cause for cause in ("permit", "market") if cause in meanings(text)), "grid") for text in texts]
    )[codes]
    return [
        replace(block, positions=block.positions[causes == cause], quantity=f"curtailed_{cause}_mwh")
        for cause in np.unique(causes)
    ]


def check_single(blocks: list[Block], main: str) -> None:
    """Refuses two columns that are both the same farm's, turbine's and meter's figures."""
    seen: dict[tuple[object, ...], Block] = {}
    for each in (block for block in blocks if block.quantity == main and not block.is_check):
        other = seen.setdefault((id(each.sheet), each.farm, each.turbine, each.heading.meter), each)
        if other.column != each.column:
            raise InputError(
                advised(
                    f'{each.sheet.table.grid.name}: "{other.label:.60}" and "{each.label:.60}" may both be the '
                    f"{_WHAT[main]}.",
                    "To name the one, {}. Several, or a pattern with *, are summed as turbines.",
                    ("column", tuple(filter(None, (other.label, each.label)))),
                )
            )
