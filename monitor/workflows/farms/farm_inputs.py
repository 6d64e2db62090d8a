"""All that a farm's result is made from, whether it comes from a workspace or from files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from monitor.arrays import FloatArray, IntArray, MonthArray, ratio
from monitor.index.matching import IndexWinds
from monitor.index.neighbours import Neighbourhood
from monitor.months import MONTHS_PER_YEAR, as_months, calendar_month, month_range
from monitor.performance.bases import Rules, Selection, on_months, select_months
from monitor.performance.neighbour_wind import Nearby
from monitor.performance.wcp import NORMAL_YEAR_INDEX
from monitor.period_series import shared_production
from monitor.periods import evened, lengths_in
from monitor.portfolio.farm import Farm
from monitor.readers.farm_hints import FarmHints
from monitor.series import Meter, Monthly, Production
from monitor.workflows.indices.index_result import IndexResult
from monitor.workflows.scada.monthly import TurbineMonths, differences, filled_in
from monitor.workflows.workspace.provenance import Provenance
from monitor.workflows.yields.expectation import Expected
from monitor.workflows.yields.turbines import TurbineFacts, turbine_facts

_FLAT_BUDGET = 1.12  # the largest month over the smallest: in twelfths, or by days
CAUGHT_UP = 0.75  # the grid meter's months over the turbines'


@dataclass(frozen=True)
class Budget:
    mwh: FloatArray
    normal_index: FloatArray  # the wind that it assumes
    source: str
    given: bool = True  # False if the long-term estimate stands in


@dataclass(frozen=True, kw_only=True)
class FarmInputs:
    """Plain values: whoever has them needs no workspace and no file."""

    name: str
    farm: Farm
    production: Production  # at the metering point that it is judged on
    index: IndexResult | None  # None if it cannot be computed; the warnings say why
    expected: tuple[Expected | None, ...]  # one for each of farm.periods()
    turbines: tuple[TurbineFacts, ...]  # likewise
    provenance: Provenance
    warnings: tuple[str, ...] = ()
    other_meter: Production | None = None
    winds: IndexWinds | None = None  # of a wind index, where the estimate can use them
    fleet: Neighbourhood | None = None  # likewise, of a production index
    nearby: Nearby | None = None  # other farms and turbines, as witnesses to the wind
    loose: bool = False  # it lives in no workspace
    turbine_months: TurbineMonths | None = None
    stated: Production | None = None  # the production before turbine data filled it in

    def with_turbine_data(self, measured: TurbineMonths | None) -> Self:
        """With the measured availability and losses wherever the user has stated none."""
        if measured is None:
            return self
        warnings = (*self.warnings, *differences(self.production, measured))
        production = filled_in(self.production, measured)
        return replace(self, production=production, stated=self.production, turbine_months=measured, warnings=warnings)

    def months(self, first: str | None = None, last: str | None = None) -> MonthArray:
        """Every month from the first to the last with a figure, within the limits."""
        have = self.production.months
        months = month_range(have[0], have[-1]) if len(have) else have
        return months[(months >= np.datetime64(first or "1000-01")) & (months <= np.datetime64(last or "9999-12"))]

    def select(self, months: MonthArray, rules: Rules | None = None) -> Selection:
        """The months by the farm's rules, or by others."""
        index = self.index.monthly.at(months) if self.index else np.full(len(months), np.nan)
        return select_months(
            on_months(self.production, months), index, rules or self.farm.rules(), self.index_lengths(months)
        )

    def index_lengths(self, months: MonthArray) -> IntArray:
        return lengths_in(months, self.index.periods if self.index else ())

    def period_of(self, months: MonthArray) -> IntArray:
        return period_of(self.farm, months)

    def annual_expected_mwh(self, months: MonthArray) -> FloatArray:
        """The annual expectation that held in each month; NaN where there was none."""
        return self._by_period([each.mwh if each else None for each in self.expected], months)

    def capacity_kw(self, months: MonthArray) -> FloatArray:
        """The installed capacity in each month; NaN where it is not known."""
        return self._by_period([each.capacity_kw for each in self.turbines], months)

    def ownership(self, months: MonthArray) -> FloatArray:
        return self._by_period([period.ownership for period in self.farm.periods()], months)

    def size(self, months: MonthArray) -> FloatArray:
        """A measure of how large the farm was in each month, to compare months across an extension."""
        if self.farm.changes:
            for size in (self.annual_expected_mwh(months), self.capacity_kw(months)):
                if not np.isnan(size).any():
                    return size
        return np.ones(len(months))

    def budget(self, months: MonthArray, estimate_mwh: float | None = None) -> Budget:
        """The user's budget for each month; else the expectation, or failing that the estimate, by the seasons."""
        periods, month = self.farm.periods(), calendar_month(months)
        stated = np.array([each.budget_mwh or [np.nan] * MONTHS_PER_YEAR for each in periods], dtype=float)
        stated = stated[self.period_of(months)]
        own = stated[np.arange(len(month)), month]
        normal = np.array(self.index.normal_seasons if self.index else [np.nan] * MONTHS_PER_YEAR, dtype=float)[month]
        spread = "the index's normal seasons"
        if self.index and np.isnan(normal).any():  # a published index of under a year
            normal = ratio(NORMAL_YEAR_INDEX * own, stated.sum(axis=1), NORMAL_YEAR_INDEX / MONTHS_PER_YEAR)
            spread = "twelfths"
        annual, source = self.annual_expected_mwh(months), f"the expectation, in {spread}"
        if np.isfinite(own).any():
            source = "the farm's own budget"
            # Without seasons it assumes the same wind all year, and the seasons are then the wind's doing.
            flat = stated.max(axis=1) <= _FLAT_BUDGET * stated.min(axis=1)
            if flat.any():
                normal = np.where(flat, ratio(NORMAL_YEAR_INDEX * own, stated.sum(axis=1)), normal)
                source += ", which has no seasons, so they count as wind"
        elif np.isnan(annual).all() and estimate_mwh and not self.farm.changes:
            return Budget(
                estimate_mwh * normal / NORMAL_YEAR_INDEX, normal, f"the long-term estimate, in {spread}", False
            )
        return Budget(np.where(np.isnan(own), annual * normal / NORMAL_YEAR_INDEX, own), normal, source)

    def whole_months(self, min_coverage: float | None = None) -> Monthly:
        """Metered production, without part months."""
        part = (
            self.production.column("coverage")
            < (self.farm.min_coverage if min_coverage is None else min_coverage) - 1e-9
        )
        return Monthly(self.production.months, np.where(part, np.nan, self.production.column("mwh")))

    def covered_months(self, min_coverage: float | None = None) -> Monthly:
        """As `whole_months`, with quarters and years shared by the seasons. It is for sums: show no month of it."""
        shared, lengths = shared_production(self.production)
        whole, months = replace(self, production=shared).whole_months(min_coverage), shared.months
        seasons = (self.index.seasons if self.index else np.ones(MONTHS_PER_YEAR))[calendar_month(months)]
        return Monthly(months, whole.values * np.where(lengths > 1, seasons / evened(seasons, months, lengths), 1))

    def _by_period(self, values: Sequence[float | None], months: MonthArray) -> FloatArray:
        return np.array(values, dtype=float)[self.period_of(months)]


def period_of(farm: Farm, months: MonthArray) -> IntArray:
    """Each month's position in farm.periods()."""
    starts = as_months(change.start for change in farm.changes)
    return np.searchsorted(starts, months, side="right").astype(np.int64)


def farm_hints(name: str | None, farm: Farm) -> FarmHints:
    """What helps a reader to find and check this farm's figures."""
    facts = [turbine_facts(period.turbines) for period in farm.periods()]
    capacities = [each.capacity_kw for each in facts if each.capacity_kw]
    capacity = max(capacities) if len(capacities) == len(facts) else None
    return FarmHints(name, capacity, farm.timezone, min(each.count for each in facts) or None)


def judged_meter(farm: Farm, stored: set[Meter], chosen: Meter | None = None) -> Meter:
    """The metering point that a farm names; else the only one with figures, the one `chosen` of two, or the grid's."""
    return farm.meter or ("turbines" if stored == {"turbines"} else chosen if chosen and len(stored) > 1 else "grid")


def fuller_meter(by_meter: Mapping[Meter, Production]) -> Meter:
    """The grid meter, unless it has far fewer months than the turbines, which it would hide."""
    months = {meter: np.isfinite(shared_production(each)[0].column("mwh")).sum() for meter, each in by_meter.items()}
    return "turbines" if months.get("grid", 0) < CAUGHT_UP * months.get("turbines", 0) else "grid"
