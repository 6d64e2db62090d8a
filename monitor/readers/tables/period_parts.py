"""A file's contents for each length of period that it has, and messages about them in the periods' own names."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from monitor.errors import InputError
from monitor.messages import joined, reworded
from monitor.months import MONTH_NAMES
from monitor.periods import LENGTHS, QUARTER, period_name
from monitor.portfolio.table_options import TableOptions
from monitor.readers.cells import Grid
from monitor.readers.remedies import Advice, advised
from monitor.readers.tables.monthly_stamps import is_monthly
from monitor.readers.tables.period_labels import heading_length, period_sheet
from monitor.readers.tables.remarks import NoFiguresError

if TYPE_CHECKING:
    from monitor.readers.tables.contents import Contents

_MONTH = re.compile(
    rf"(?<![\w/\\-])(?:([0-9]{{4}})-(01|04|07|10)|({'|'.join(MONTH_NAMES[::3])}) ([0-9]{{4}}))(?![\w-]|\.\w)"
)


def with_period_parts(
    read: Callable[[list[Grid], TableOptions], "Contents"], grids: list[Grid], options: TableOptions
) -> "Contents":
    """The finest part, holding the coarser ones. A period that has finer figures beside it is only their total."""
    monthly, refusal = None, None
    try:
        monthly = read(grids, options)
        if monthly.format != grids[0].format or not all(is_monthly(block.sheet) for block in monthly.blocks):
            return monthly
        _check_not_periods(monthly)
    except InputError as error:
        monthly, refusal = None, error
    sheets = [period_sheet(grid, options.time_column) for grid in grids]
    parts: list[Contents] = []
    failures: list[InputError] = []
    for length in LENGTHS:
        if own := [sheet.only(length) for sheet in sheets if sheet and length in sheet.lengths]:
            try:
                with in_periods(length):
                    parts.append(replace(read(own, options.model_copy(update={"time_column": None})), length=length))
            except InputError as error:
                failures.append(error)
    has_months = any(sheet and sheet.has_months for sheet in sheets)
    if monthly and not (parts and _adds_figures(monthly, parts)):
        return monthly
    if not parts:
        assert refusal is not None
        raise failures[0] if failures and not has_months and isinstance(refusal, NoFiguresError) else refusal
    try:
        parts.insert(0, read([s.only(1) if s else grid for s, grid in zip(sheets, grids, strict=True)], options))
    except NoFiguresError:
        if has_months:
            raise
    for failure in failures:
        parts[0].remarks.warn(joined("Some periods are left out. ", str(failure)))
    return replace(parts[0], coarser=tuple(parts[1:]))


@contextmanager
def in_periods(length: int) -> Iterator[None]:
    """A refusal from within names periods, and not their first months."""
    try:
        yield
    except InputError as refusal:
        raise type(refusal)(renamed(str(refusal), length)) from None


def renamed(text: str, length: int) -> str:
    """A reader's message, with each month in it named as the period that it stands for."""

    def name(match: re.Match[str]) -> str:
        month = match[2] or f"{MONTH_NAMES.index(match[3]) + 1:02}"
        return period_name(f"{match[1] or match[4]}-{month}", length)

    example = f"period as {period_name('2024-03', length)}"

    def in_its_words(words: str) -> str:
        return _MONTH.sub(name, words).replace("month as 2024-03", example).replace("Months run", "Periods run")

    if length == 1:
        return text
    if isinstance(text, Advice):
        return advised(in_its_words(text.parts[0]), text.parts[1], *text.parts[2])
    return reworded(text, in_its_words)


def _check_not_periods(contents: "Contents") -> None:
    """Under "Year" or "Quarter", dates that are far apart are no months: 2010/11 is not November."""
    for sheet in {block.sheet for block in contents.blocks}:
        months = np.unique(sheet.timeline.stamps.time[sheet.is_data].astype("datetime64[M]").astype(np.int64))
        if (heading_length(sheet.timeline.heading) or 1) > 1 and len(months) > 1 and np.diff(months).min() >= QUARTER:
            position = int(sheet.is_data.argmax())
            raise InputError(
                f'{sheet.table.place(position)}: "{sheet.timeline.text[position]:.40}" is not a calendar year or '
                "quarter. Write them as 2024 and 2024-Q1; give another financial year by its quarters or months."
            )


def _adds_figures(monthly: "Contents", parts: list["Contents"]) -> bool:
    """Whether some owner has a figure for a period, and none for any month of it."""
    months = _filled(monthly)
    months |= {("", month) for _, month in months}
    return any(
        not any((each, first + step) in months for step in range(part.length) for each in (owner, None))
        for part in parts
        for owner, first in _filled(part)
    )


def _filled(contents: "Contents") -> set[tuple[str | None, int]]:
    """Each owner and month that has a figure. The owner is None in months of a table that names nobody."""
    found: set[tuple[str | None, int]] = set()
    for block in contents.blocks:
        sheet = block.sheet
        rows = block.positions[sheet.numbers(block.column).present()[block.positions]]
        months = sheet.timeline.stamps.time[rows].astype("datetime64[M]").astype(np.int64).tolist()
        names = sheet.labels.farm or sheet.labels.turbine
        nobody = None if contents.length == 1 else ""
        owners = names.take(rows).texts() if names else [block.farm or nobody] * len(rows)
        found |= set(zip(owners, months, strict=True))
    return found
