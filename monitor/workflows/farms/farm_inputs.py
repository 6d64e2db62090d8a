"""All that a farm's result is made from, whether it comes from a workspace or from files."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from monitor.arrays import FloatArray, IntArray, MonthArray
from monitor.index.matching import IndexWinds
from monitor.months import as_months, calendar_month, month_range
from monitor.performance.bases import Rules, Selection, on_months, select_months
from monitor.performance.wcp import NORMAL_YEAR_INDEX
from monitor.portfolio.farm import Farm
from monitor.readers.farm_hints import FarmHints
from monitor.series import Meter, Production
from monitor.workflows.indices.index_result import IndexResult
from monitor.workflows.workspace.provenance import Provenance
from monitor.workflows.yields.expectation import Expected
from monitor.workflows.yields.turbines import turbine_facts

if TYPE_CHECKING:
    from monitor.workflows.workspace.workspace import Workspace


@dataclass(frozen=True)
class FarmInputs:
    name: str
    farm: Farm
    production: Production  # at the metering point that it is judged on
    index: IndexResult | None  # None if it cannot be computed; the warnings say why
    expected: tuple[Expected | None, ...]  # one for each of farm.periods()
    provenance: Provenance
    warnings: tuple[str, ...] = ()
    other_meter: Production | None = None
    winds: Callable[[], IndexWinds] | None = None  # for a wind index
    workspace: "Workspace | None" = None

    def months(self, first: str | None = None, last: str | None = None) -> MonthArray:
        """Every month from the first to the last with a figure, within the limits."""
        have = self.production.months
        months = month_range(have[0], have[-1]) if len(have) else have
        return months[(months >= np.datetime64(first or "1000-01")) & (months <= np.datetime64(last or "9999-12"))]

    def select(self, months: MonthArray, rules: Rules | None = None) -> Selection:
        """The months by the farm's rules, or by others."""
        index = self.index.monthly.at(months) if self.index else np.full(len(months), np.nan)
        return select_months(on_months(self.production, months), index, rules or self.farm.rules())

    def period_of(self, months: MonthArray) -> IntArray:
        """Each month's position in farm.periods()."""
        starts = as_months(change.start for change in self.farm.changes)
        return np.searchsorted(starts, months, side="right").astype(np.int64)

    def annual_expected_mwh(self, months: MonthArray) -> FloatArray:
        """The annual expectation that held in each month; NaN where there was none."""
        return self._by_period([each.mwh if each else None for each in self.expected], months)

    def capacity_kw(self, months: MonthArray) -> FloatArray:
        """The installed capacity in each month; NaN where it is not known."""
        periods = self.farm.periods()
        return self._by_period([turbine_facts(each.turbines).capacity_kw for each in periods], months)

    def size(self, months: MonthArray) -> FloatArray:
        """A measure of how large the farm was in each month, to compare months across an extension."""
        if self.farm.changes:
            for size in (self.annual_expected_mwh(months), self.capacity_kw(months)):
                if not np.isnan(size).any():
                    return size
        return np.ones(len(months))

    def budget_mwh(self, months: MonthArray) -> FloatArray:
        """The user's budget for each month; else the expectation, spread by the index's normal seasons."""
        seasons = np.array(self.index.normal_seasons) if self.index else np.full(12, np.nan)
        budgets = [
            period.budget_mwh or (expected.mwh if expected else np.nan) * seasons / NORMAL_YEAR_INDEX
            for period, expected in zip(self.farm.periods(), self.expected, strict=True)
        ]
        return np.array(budgets, dtype=float)[self.period_of(months), calendar_month(months)]

    def _by_period(self, values: Sequence[float | None], months: MonthArray) -> FloatArray:
        return np.array(values, dtype=float)[self.period_of(months)]


def farm_hints(name: str | None, farm: Farm) -> FarmHints:
    """What helps a reader to find and check this farm's figures."""
    facts = [turbine_facts(period.turbines) for period in farm.periods()]
    capacities = [each.capacity_kw for each in facts if each.capacity_kw]
    capacity = max(capacities) if len(capacities) == len(facts) else None
    return FarmHints(name, capacity, farm.timezone, min(each.count for each in facts) or None)


def judged_meter(farm: Farm, stored: set[Meter]) -> Meter:
    """The metering point that a farm names; else the grid meter, unless only the turbines have figures."""
    return farm.meter or ("turbines" if stored == {"turbines"} else "grid")
