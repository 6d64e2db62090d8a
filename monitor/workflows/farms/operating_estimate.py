"""A farm's result as risk uses it: the long-term estimate, and how the farm's own years lie about it."""

from dataclasses import dataclass

import numpy as np

from monitor.index.breaks import Trend
from monitor.index.production import MIN_UNITS
from monitor.messages import about
from monitor.performance.climate import Z_90
from monitor.performance.estimate import reported_outages
from monitor.periods import months_in, whole_only
from monitor.plain import from_plain
from monitor.risk.course import Months, Years, after_a_poor_year, own_years, telling_steps
from monitor.risk.fleet_ageing import FleetAgeing, fleet_ageing
from monitor.risk.steps import Operation
from monitor.series import Monthly
from monitor.workflows.farms.farm_inputs import FarmInputs
from monitor.workflows.farms.farm_record import farm_record, same_turbines
from monitor.workflows.farms.farm_result import FarmResult
from monitor.workflows.indices.index_result import IndexResult


@dataclass(frozen=True)
class OperatingEstimate:
    operation: Operation
    back_since: str | None  # a fall may have ended then
    odd_months: tuple[str, ...]
    warnings: tuple[str, ...]


def ageing_in(index: IndexResult) -> FleetAgeing | None:
    """None unless the index is made from a fleet's production."""
    if index.method != "production" or index.reference is None:
        return None
    metered = np.array([(month.sources or 0) >= MIN_UNITS for month in index.months])
    trend = (index.settings["tie"] or {}).get("ageing")
    return fleet_ageing(index.monthly, metered, index.reference, from_plain(Trend, trend) if trend else None)


def wind_of(index: IndexResult) -> Monthly:
    """The index, with any ageing of its fleet put back."""
    fleet = ageing_in(index)
    return fleet.wind if fleet else index.monthly


def operating_estimate(inputs: FarmInputs, result: FarmResult) -> OperatingEstimate | None:
    """None for a farm that has no estimate."""
    found = result.estimate
    if not (found.mwh and found.uncertainty and inputs.index):
        return None
    odd = tuple(str(month) for each in found.outages for month in months_in(each.month))
    record, fleet = _months(inputs, inputs.index, odd), ageing_in(inputs.index)
    estimated = record.months[record.estimated]
    operation = Operation(
        wcp_mwh=result.wcp_mwh,
        estimate_mwh=found.mwh,
        uncertainty=found.uncertainty.margin / Z_90,
        months_used=found.months_used,
        overstated=fleet.overstated(estimated, on_neighbours=bool(result.estimate_sources)) if fleet else 1.0,
        years=_years(record, result),
    )
    warnings = tuple(about(result.warnings, "estimate"))
    return OperatingEstimate(operation, result.change.back_since if result.change else None, odd, warnings)


def _years(record: Months, result: FarmResult) -> Years:
    """Whether the farm has changed is the verdict's to say."""
    steps = telling_steps(record, [step.month for step in result.change.steps] if result.change else [])
    year = result.last_year
    if year and year.before and year.verdict == "worse" and year.margin is not None:
        return after_a_poor_year(record, steps, year.span.first, year.margin)
    return own_years(record, steps)


def _months(inputs: FarmInputs, index: IndexResult, odd_months: tuple[str, ...]) -> Months:
    selection = inputs.select(inputs.months())
    current = same_turbines(inputs.farm, selection) & (selection.index > 0)
    record = farm_record(inputs, selection).only(whole_only(current, selection.months, selection.lengths))
    estimated = ~np.isin(record.months.astype(str), odd_months) & (record.mwh > 0)
    return Months(
        record.months, record.mwh, wind_of(index), index.reference, reported_outages(record), estimated, record.lengths
    )
