"""What guarantees and risk need to know of a farm, read once so that a slider need not touch the store."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from monitor.arrays import BoolArray, FloatArray, MonthArray
from monitor.errors import InputError
from monitor.months import MONTHS_PER_YEAR, as_months
from monitor.performance.climate import normal_seasons
from monitor.portfolio.farm import Farm
from monitor.series import Monthly, Production
from monitor.wording import SIMULATED
from monitor.workflows.farms.farms import farm_inputs, farm_result
from monitor.workflows.farms.operating_estimate import OperatingEstimate, operating_estimate
from monitor.workflows.indices.index_result import IndexResult
from monitor.workflows.workspace.provenance import SourceFile
from monitor.workflows.workspace.workspace import Workspace


@dataclass(frozen=True)
class IndexFacts:
    """One version of an index."""

    name: str
    method: str
    version: int | None  # None until it is frozen
    reference: tuple[int, int] | None
    provisional: bool
    values: Monthly
    preliminary: Monthly  # 1 where the weather may be revised
    seasons: FloatArray
    settings: Mapping[str, Any]
    sources: tuple[SourceFile, ...]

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
    size: dict[str, float]  # likewise, in any unit
    estimate: OperatingEstimate | None
    sources: tuple[SourceFile, ...]  # of production
    warnings: tuple[str, ...]


def farm_facts(workspace: Workspace, name: str) -> FarmFacts:
    """Reads a farm. One whose index cannot be computed is refused."""
    inputs = farm_inputs(workspace, name)
    if inputs.index is None:
        raise InputError(inputs.warnings[0])
    starts = [period.start or "" for period in inputs.farm.periods()]
    expected = {start: each.mwh for start, each in zip(starts, inputs.expected, strict=True) if each}
    sizes = inputs.size(as_months(start or "1800-01" for start in starts))
    simulated = (SIMULATED,) if inputs.farm.simulated or inputs.index.simulated else ()
    return FarmFacts(
        name=name,
        farm=inputs.farm,
        production=inputs.production,
        index=index_facts(inputs.index),
        expected=expected if len(expected) == len(starts) else {},
        size=dict(zip(starts, sizes.tolist(), strict=True)),
        estimate=operating_estimate(inputs, farm_result(workspace, name)),
        sources=tuple(each for each in inputs.provenance.sources if each not in inputs.index.provenance.sources),
        warnings=(*simulated, *inputs.warnings),
    )


def index_facts(index: IndexResult) -> IndexFacts:
    """An index's result as arrays."""
    values, seasons = index.monthly, np.array(index.normal_seasons, dtype=float)
    return IndexFacts(
        name=index.name,
        method=index.method,
        version=index.version,
        reference=index.reference,
        provisional=index.provisional,
        values=values,
        preliminary=Monthly(values.months, np.array([month.preliminary for month in index.months], dtype=float)),
        seasons=seasons if np.isfinite(seasons).all() else normal_seasons(values),
        settings=index.settings,
        sources=index.provenance.sources,
    )


def held_in(schedule: dict[str, float], months: MonthArray) -> FloatArray:
    """The value in force in each month. The first also serves for the months before it."""
    starts = sorted(schedule)
    position = np.searchsorted(starts, months.astype(str), side="right") - 1
    return np.array([schedule[start] for start in starts], dtype=float)[np.maximum(position, 0)]


def owned_share(facts: FarmFacts, first: str, months: int = MONTHS_PER_YEAR) -> float:
    """The mean share of the farm that is owned over so many months."""
    schedule = {period.start or "": period.ownership for period in facts.farm.periods()}
    return float(held_in(schedule, np.datetime64(first, "M") + np.arange(months)).mean())


def last_month(months: MonthArray, values: FloatArray) -> np.datetime64 | None:
    """The last month that has a figure."""
    known = months[np.isfinite(values)]
    return known[-1] if len(known) else None


def whole_months(production: Production, min_coverage: float) -> Monthly:
    """Metered production, without part months."""
    part = production.column("coverage") < min_coverage - 1e-9
    return Monthly(production.months, np.where(part, np.nan, production.column("mwh")))
