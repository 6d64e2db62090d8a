"""Rows that are not data: totals are checked, and a figure without a date is never dropped unsaid."""

import itertools

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray
from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.readers.numbers import Mark
from monitor.readers.tables.blocks import Block, Sheet
from monitor.readers.tables.headings import heading
from monitor.readers.tables.remarks import Remarks
from monitor.wording import counted

TOLERANCE = 0.001


def check_other_rows(block: Block, mark: Mark, remarks: Remarks) -> None:
    """Checks the totals of a block's column, and refuses its figures that have no readable date."""
    sheet, table = block.sheet, block.sheet.table
    numbers = sheet.numbers(block.column)
    values = numbers.read(mark)
    is_total = (sheet.timeline.is_total | sheet.labels.is_total) & ~sheet.timeline.is_aside & ~sheet.labels.is_aside
    is_stray = ~sheet.timeline.is_dated & ~is_total & ~sheet.timeline.is_aside & ~sheet.labels.is_aside
    for position in np.flatnonzero(is_stray & numbers.unreadable)[:1000]:
        about = heading(numbers.cells[position])
        if about.unit and about.unit != block.unit and len(about.text) < 40 and sheet.is_data[position:].any():
            raise InputError(
                f'{table.place(position)}: a second header, "{about.text}", starts among the figures. '
                "Put that table in a file of its own."
            )
    is_total &= ~np.isnan(values)
    strays = np.flatnonzero(is_stray & numbers.present())
    if not strays.size and not is_total.any():
        return
    candidates = np.concatenate([np.flatnonzero(is_total), strays])
    if (block.column, mark) not in sheet.agreeing:
        sheet.agreeing[block.column, mark] = _agreeing(sheet, values, candidates)
    agrees = sheet.agreeing[block.column, mark]
    last = np.flatnonzero(sheet.is_data)[-1]
    for position, is_sum in zip(strays, agrees[len(candidates) - len(strays) :], strict=True):
        text = sheet.timeline.text[position]
        is_below = position > last + 1 and not table.is_turned
        if is_sum and not text and position > last:
            continue
        if not is_below or any(each.isdigit() for each in text):
            problem = f'"{text:.40}" is not a date' if text else "has no date"
            raise InputError(
                f"{table.place(position)}: {problem}, but the row holds the figure {numbers.cells[position]}. "
                "Write the month as 2024-03, or delete the row."
            )
        remarks.warn(f'{table.place(position)}: "{text:.40}" stands below the table and is left out.')
    if block.quantity != "mwh" or block.heading.is_power or "cumulative" in block.heading.says or not is_total.any():
        return
    wrong = np.flatnonzero(is_total)[~agrees[: int(is_total.sum())]]
    if wrong.size:
        more = f" So are {wrong.size - 1:,} other totals." if wrong.size > 1 else ""
        remarks.warn(
            with_remedy(
                "read.wrong_total",
                f"{table.place(wrong[0])}: the total {numbers.cells[wrong[0]]} is not the sum of its figures.{more} "
                "The figures are used, not the total.",
                "Check that none is missing.",
            )
        )
    else:
        remarks.note(f"Checked against the figures and left out: {counted(int(is_total.sum()), 'total')}.")


def _agreeing(sheet: Sheet, values: FloatArray, totals: IntArray) -> BoolArray:
    """Which totals are the sum of some natural group: all rows, a year, a month, a farm, the rows just above."""
    figures = np.where(sheet.is_data, np.nan_to_num(values), 0)
    is_total = np.zeros(len(values), dtype=bool)
    is_total[totals] = True
    after = np.cumsum(is_total)
    labels = sheet.labels
    keys = [sheet.timeline.years, sheet.timeline.stamps.time.astype(np.int64)]
    keys += [cells.distinct()[1] for cells in (labels.farm, labels.turbine, labels.qualifier) if cells is not None]
    keys += [sheet.table.rows] if sheet.table.is_turned else []
    groupings = [[after - is_total], [after]]
    groupings += [list(some) for size in range(4) for some in itertools.combinations(keys, size)]
    stated = values[totals]
    # Rounded figures may differ from their exact total by half a unit each.
    tolerance = np.maximum(TOLERANCE * np.abs(stated), np.clip(0.02 * np.abs(stated), 1, 6))
    agrees = np.zeros(len(totals), dtype=bool)
    for grouping in groupings:
        group = np.zeros(len(values), dtype=np.int64)
        for key in grouping:
            codes = np.unique(key, return_inverse=True)[1]
            group = np.unique(group * (codes.max() + 1) + codes, return_inverse=True)[1]
        agrees |= np.abs(np.bincount(group, figures)[group[totals]] - stated) <= tolerance
        if agrees.all():
            break
    return agrees
