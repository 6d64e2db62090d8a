"""An index's result, arranged for reading: its worst spells, its years and its seasons."""

from dataclasses import dataclass

import numpy as np

from monitor.months import MONTHS_PER_YEAR, calendar_month
from monitor.periods import evened
from monitor.plain import present
from monitor.risk.spells import Spell, extreme_spells
from monitor.workflows.indices.index_result import IndexMonth, IndexResult


@dataclass(frozen=True)
class IndexYear:
    year: int
    months: tuple[IndexMonth | None, ...]  # January to December
    mean: float | None  # only of a whole year


@dataclass(frozen=True)
class Season:
    """A calendar month over all years."""

    normal: float | None
    lowest: float | None
    highest: float | None


@dataclass(frozen=True)
class Likeness:
    """Another index beside this one, over the months that both have."""

    name: str
    title: str
    reference: tuple[int, int] | None
    months: int
    r2: float | None
    level: float | None  # its sum over this one's
    swing: float | None  # its standard deviation over this one's, each as a share of its mean


def worst_spells(index: IndexResult) -> dict[int, Spell]:
    """The worst unbroken 12 and 24 months, where there are as many."""
    spells = {years * MONTHS_PER_YEAR: extreme_spells(index.monthly, years)[0] for years in (1, 2)}
    return {months: spell for months, spell in spells.items() if spell}


def index_years(index: IndexResult) -> list[IndexYear]:
    """Newest first."""
    by_month = {month.month: month for month in index.months}
    years = []
    for year in sorted({int(month[:4]) for month in by_month}, reverse=True):
        months = tuple(by_month.get(f"{year}-{number + 1:02}") for number in range(MONTHS_PER_YEAR))
        values = np.array([month.index if month else None for month in months], dtype=float)
        years.append(IndexYear(year, months, present(values.mean())))
    return years


def seasons(index: IndexResult) -> list[Season]:
    """January to December."""
    series, found = index.own_months, []
    for number, normal in enumerate(index.normal_seasons):
        values = series.values[(calendar_month(series.months) == number) & np.isfinite(series.values)].tolist()
        found.append(Season(present(normal), min(values, default=None), max(values, default=None)))
    return found


def likeness(index: IndexResult, other: IndexResult) -> Likeness:
    months = index.monthly.months
    lengths = np.maximum(index.lengths_at(months), other.lengths_at(months))
    own, theirs = evened(np.array([index.monthly.values, other.monthly.at(months)]), months, lengths)
    both = np.isfinite(own + theirs)
    own, theirs, count = own[both], theirs[both], int(both.sum())
    if count < 3 or not (own.std() and theirs.std()):
        return Likeness(other.name, other.title, other.reference, count, None, None, None)
    level = float(theirs.sum() / own.sum())
    r2 = float(np.corrcoef(own, theirs)[0, 1] ** 2)
    return Likeness(other.name, other.title, other.reference, count, r2, level, float(theirs.std() / own.std()) / level)
