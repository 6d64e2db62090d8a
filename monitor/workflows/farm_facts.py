"""What guarantees and risk need to know of a farm, read once so that a slider need not touch the store."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, FloatArray, MonthArray
from monitor.performance.estimate import Estimate
from monitor.portfolio.farm import Farm
from monitor.series import Monthly, Production


@dataclass(frozen=True)
class IndexFacts:
    """One version of an index."""

    name: str
    version: int | None  # None until it is frozen
    reference: tuple[int, int] | None
    provisional: bool
    values: Monthly
    preliminary: Monthly  # 1 where the weather may be revised
    seasons: FloatArray

    def preliminary_at(self, months: MonthArray) -> BoolArray:
        """Whether each month's weather may still be revised."""
        return np.asarray(self.preliminary.at(months) == 1)


@dataclass(frozen=True)
class FarmFacts:
    """A farm with its current index."""

    name: str
    farm: Farm
    production: Production
    index: IndexFacts
    expected: dict[str, float]  # MWh a year, by the month from which it holds; "" for the first period
    estimate: Estimate | None
    warnings: tuple[str, ...]


def held_in(schedule: dict[str, float], months: MonthArray) -> FloatArray:
    """The value in force in each month. The first also serves for the months before it."""
    starts = sorted(schedule)
    position = np.searchsorted(starts, months.astype(str), side="right") - 1
    return np.array([schedule[start] for start in starts], dtype=float)[np.maximum(position, 0)]


def last_month(months: MonthArray, values: FloatArray) -> np.datetime64 | None:
    """The last month that has a figure."""
    known = months[np.isfinite(values)]
    return known[-1] if len(known) else None


def whole_months(production: Production, min_coverage: float) -> Monthly:
    """Metered production, without part months."""
    part = production.column("coverage") < min_coverage - 1e-9
    return Monthly(production.months, np.where(part, np.nan, production.column("mwh")))
