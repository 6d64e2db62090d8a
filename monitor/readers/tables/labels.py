"""The columns that say whose figures a row holds, and of what."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from monitor.arrays import BoolArray, IntArray
from monitor.errors import InputError
from monitor.portfolio.table_options import TableOptions
from monitor.readers.cells import Cells
from monitor.readers.numbers import is_number
from monitor.readers.remedies import advised
from monitor.readers.tables.headings import heading, is_turbine_name
from monitor.readers.tables.remarks import Remarks, listed
from monitor.readers.tables.table import Table, filled_down
from monitor.readers.tables.timeline import Timeline
from monitor.readers.tables.words import Names, meanings, name_key, wind_among_fuels

_MOST_QUALIFIERS = 300
_NAMING = {"name", "filler", "farm", "turbine"}


@dataclass(frozen=True)
class Labels:
    """A table's rows by farm, turbine and kind of figure."""

    farm: Cells | None
    turbine: Cells | None
    qualifier: Cells | None  # words that complete the heading of a row's figures: "availability", "kWh", a name
    is_total: BoolArray  # a sum over farms or turbines
    is_aside: BoolArray
    columns: frozenset[int]
    turbine_heading: str = ""


def with_merged_dates(table: Table, timeline: Timeline) -> Timeline:
    """A date written once for several turbines' rows holds for them all."""
    is_blank = ~timeline.text.filled() & ~timeline.is_total & ~timeline.is_aside
    naming = [each for each, header in zip(table.columns, table.headers, strict=True) if _names(header)]
    if not naming or not (is_blank := is_blank & naming[-1].filled()).any():
        return timeline
    above = np.maximum.accumulate(np.where(is_blank, 0, np.arange(len(is_blank))))
    stamps = timeline.stamps
    stamps = replace(stamps, time=stamps.time[above], offset_s=stamps.offset_s[above], is_month=stamps.is_month[above])
    return replace(timeline, stamps=stamps, years=timeline.years[above])


def read_labels(
    table: Table, timeline: Timeline, options: TableOptions, known: Sequence[str], remarks: Remarks
) -> Labels:
    """Finds the label columns. `known` are names of farms that the table may hold."""
    free = [column for column in range(len(table.columns) - table.is_turned) if column not in timeline.columns]
    free = [column for column in free if table.columns[column].part(0, 1000).filled().any()]
    turbine = _stated_turbine_column(table, free, options)
    fuel, is_other_fuel = _fuels(table, free, remarks)
    turbine = None if turbine == fuel else turbine
    free = [column for column in free if column != fuel]
    dated = np.flatnonzero(timeline.is_dated & ~is_other_fuel)
    farm = None
    for column in sorted(free, key=lambda each: not re.search("(?i)na[amv]|nom", table.headers[each])):
        kind = _names(table.headers[column])
        if (
            column == turbine
            or not kind
            or _holds_figures(table, column, timeline, dated)
            or _qualifies(table, column, dated)
        ):
            continue
        if kind == "turbine" and turbine is None:
            turbine = column
        elif kind == "farm" and farm is None:
            farm = column
    worded = [column for column in free if column not in (farm, turbine) and _is_worded(table, column)]
    if farm is None:
        farm = next((column for column in worded if _holds_known_name(table.columns[column], known)), None)
    qualifying = [column for column in worded if column != farm and _qualifies(table, column, dated)]
    keys = timeline.stamps.time[dated].astype(np.int64)
    for column in (each for each in (farm, turbine, *qualifying) if each is not None):
        keys = _combined(keys, filled_down(table.columns[column]).take(dated))
    for column in (each for each in worded if each != farm and each not in qualifying):
        cells = filled_down(table.columns[column]).take(dated)
        finer = _combined(keys, cells)
        about = heading(table.headers[column])
        holds_names = about.says == {"name"} and farm is turbine is None and 1 < len(cells.distinct()[0]) < len(cells)
        if not holds_names and (about.quantity == "other" or len(np.unique(finer)) < 1.4 * len(np.unique(keys))):
            continue
        names, keys = cells.distinct()[0], finer
        if len(names) <= _MOST_QUALIFIERS and not (turbine is None and farm is not None):
            qualifying.append(column)
        elif turbine is None:
            turbine = column
    if fuel is None:
        return _labels(table, farm, turbine, qualifying)
    is_alone = farm is turbine is None and not any(
        heading(table.columns[each][dated[0]]).name for each in qualifying if dated.size
    )
    labels = _labels(table, fuel if is_alone else farm, turbine, qualifying)
    return replace(labels, is_aside=labels.is_aside | is_other_fuel, columns=labels.columns | {fuel})


def _fuels(table: Table, free: list[int], remarks: Remarks) -> tuple[int | None, BoolArray]:
    """In a grid operator's table, the column of fuels, and the rows that are not of wind."""
    for column in free:
        if _is_worded(table, column):
            texts, codes = filled_down(table.columns[column]).distinct()
            if len(texts) < 100 and (wind := wind_among_fuels(texts)):
                remarks.note(f"Of the fuels in the table, only the rows of {listed(wind)} are read.")
                return column, ~np.isin(texts, wind)[codes]
    return None, np.zeros(len(table.rows), dtype=bool)


def _labels(table: Table, farm: int | None, turbine: int | None, qualifying: list[int]) -> Labels:
    is_total, is_aside = np.zeros((2, len(table.rows)), dtype=bool)
    qualifiers = [filled_down(table.columns[column]) for column in qualifying]
    names: list[Cells | None] = []
    for column in (farm, turbine):
        if column is None:
            names.append(None)
            continue
        texts, codes = filled_down(table.columns[column]).distinct()
        farms = [] if column == farm or farm is None else table.columns[farm].distinct()[0]
        keys = Counter(map(name_key, texts if column == farm else farms))
        kinds = np.array([_label_kind(text, column == farm, keys) for text in texts])
        is_total |= (kinds == "total")[codes]
        is_aside |= (kinds == "average")[codes]
        if (kinds == "qualifier").any():
            qualifiers.append(Cells.of(np.where(kinds == "qualifier", texts, "").tolist()).take(codes))
        names.append(Cells.of(np.where(kinds == "name", texts, "").tolist()).take(codes))
    qualifier = None
    if qualifiers:
        qualifier = Cells(pc.utf8_trim_whitespace(pc.binary_join_element_wise(*(q.text for q in qualifiers), " ")))
    columns = frozenset(column for column in (farm, turbine, *qualifying) if column is not None)
    turbine_heading = "" if turbine is None else table.headers[turbine]
    return Labels(names[0], names[1], qualifier, is_total, is_aside, columns, turbine_heading)


def _label_kind(text: str, is_farm: bool, farms: Counter[str]) -> str:
    """ "name", or what else a cell among the names of farms or turbines is."""
    if not text or text.isdigit():
        return "name"
    about = heading(text)
    # A farm may be called Total Energies North, but "North total" beside "North" is a sum.
    is_bare = not about.name or (is_farm and farms[name_key(about.name)] > (name_key(about.name) == name_key(text)))
    for word in ("total", "average"):
        if word in about.says and (is_bare or not is_farm):
            return word
    if not is_farm and about.says - {"filler"} == {"farm"}:
        return "total"
    if not is_farm and name_key(text) in farms and not is_turbine_name(text):
        return "name"
    if not is_farm and about.meter == "grid":
        return "qualifier"
    return "qualifier" if about.quantity and not about.name and not is_farm else "name"


def _names(header: str) -> str | None:
    """ "turbine" or "farm" for the heading of a column of their names."""
    says = meanings(re.sub(r"\(.*\)", "", header))
    if not says <= _NAMING or heading(header).unit:
        return None
    if "turbine" in says or name_key(header) in ("unit", "unitid", "unitname"):
        return "turbine"
    return "farm" if "farm" in says else None


def _holds_figures(table: Table, column: int, timeline: Timeline, dated: IntArray) -> bool:
    """Whether a column headed "Farm" or "Turbines" holds their production or count, and not their names."""
    cells = table.columns[column].take(dated[:2000])
    if table.is_turned or not cells.matches("[-0-9., ]*").all() or "name" in meanings(table.headers[column]):
        return False
    if cells.matches("[0-9]{10,}").all():
        return False
    times = timeline.stamps.time[dated]
    return not cells.matches("[0-9]*").all() or len(np.unique(times)) == len(times)


def _stated_turbine_column(table: Table, free: list[int], options: TableOptions) -> int | None:
    if options.turbine_column is None:
        return None
    for column in free:
        if name_key(table.headers[column]) == name_key(options.turbine_column):
            return column
    raise InputError(
        advised(
            f'{table.grid.name}: has no column "{options.turbine_column}". It has '
            f"{listed(filter(None, table.headers))}.",
            "To name one of them, {}.",
            ("turbine_column", tuple(table.headers[each] for each in free if _is_worded(table, each))),
        )
    )


def _is_worded(table: Table, column: int) -> bool:
    texts = [text for text in table.columns[column].part(0, 200).distinct()[0] if text]
    if table.is_turned or (meanings(table.headers[column]) == {"name"} and len(texts) <= min(len(table.rows), 200) / 2):
        return True
    return bool(texts) and not any(map(is_number, texts)) and heading(table.headers[column]).unit is None


def _holds_known_name(cells: Cells, known: Sequence[str]) -> bool:
    texts = cells.distinct()[0][:5000] if known else []
    return bool(Names(texts).among(known))


def _qualifies(table: Table, column: int, dated: IntArray) -> bool:
    """Whether a column says what each row's figure is: "budget", "availability", "kWh", "grid meter"."""
    cells = table.columns[column].take(dated)
    if not table.is_turned and not cells.filled().all():
        return False
    texts = [text for text in cells.distinct()[0] if text]
    if not 0 < len(texts) <= 30:
        return False
    about = [heading(text) for text in texts]
    telling = [each for each in about if each.quantity or each.meter or "actual" in each.says or each.text == "%"]
    if meanings(table.headers[column]) & {"other", "cause"} and not any(
        each.says & {"planned", "actual"} for each in about
    ):
        return False
    return len(telling) == len(about) and not any(each.name for each in about)


def _combined(keys: IntArray, cells: Cells) -> IntArray:
    names, codes = cells.distinct()
    return np.asarray(np.unique(keys, return_inverse=True)[1] * len(names) + codes)
