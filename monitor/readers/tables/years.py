"""The year of months that are written without one."""

import re
from collections.abc import Sequence

import numpy as np

from monitor.errors import InputError
from monitor.portfolio.table_options import TableOptions
from monitor.readers.calendar_words import month_number
from monitor.readers.cells import Grid
from monitor.readers.remedies import advised
from monitor.readers.tables.remarks import Remarks
from monitor.readers.tables.words import years_in

YEAR = r"(?:19[5-9][0-9]|20[0-9][0-9])"

_WHEN_SAVED = re.compile(r"[0-9]{1,4}[-./][0-9]{1,2}[-./][0-9]{1,4}|(?i:export|print|creat|updat|stand\b|erstellt|©).*")


def bare_month(text: str) -> int | None:
    """1 to 12 for a cell that holds a month's name and nothing else."""
    return month_number(text.strip(".* ")) if len(text) < 14 else None


def stated_year(grid: Grid, titles: Sequence[str], options: TableOptions, remarks: Remarks) -> int:
    """The one year that the nearest title or the sheet's name gives, else the option's."""
    sheet_years = years_in(grid.sheet or "")
    for title in (*titles, grid.sheet or ""):
        years = years_in(_WHEN_SAVED.sub("", title))
        if len(years) == 1 and not re.search(rf"{YEAR} ?[/–-] ?[0-9]{{2}}", title):
            if len(sheet_years) == 1 and sheet_years != years:
                if options.year:
                    break
                raise InputError(
                    f"{grid.name}: its title says {years[0]} and its name says {sheet_years[0]}. Correct one of them."
                )
            remarks.note(f'The year {years[0]} is taken from "{title:.60}".')
            return years[0]
    if options.year is None:
        raise InputError(
            advised(f"{grid.name}: its months have no year.", "Write them as 2024-03, or {}.", ("year", 2024))
        )
    remarks.warn(f"{grid.name}: its months have no year, and are taken as those of {options.year}, as the option says.")
    return options.year


def check_one_calendar_year(grid: Grid, months: Sequence[int]) -> None:
    """Refuses July to June under one year: some of them belong to another."""
    steps = np.diff(list(dict.fromkeys(months)))
    if (steps == -11).any() or ((steps == 11).any() and (steps == -1).any()):
        raise InputError(
            f"{grid.name}: its months run over New Year, so their year is not clear. Write each with its year, "
            "as 2024-03."
        )
