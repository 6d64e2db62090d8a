"""The long-term estimate as risk and guarantees use it."""

import math
from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray, MonthArray
from monitor.messages import about
from monitor.performance.change import Change
from monitor.performance.climate import Z_90
from monitor.performance.response import fit_response
from monitor.performance.wcp import wind_corrected_production
from monitor.risk.level import Level
from monitor.workflows.farms.farm_inputs import FarmInputs
from monitor.workflows.farms.farm_result import FarmResult

NOTICEABLE_FALL = 0.01
ONE_YEAR_DOUBT = 0.03  # assumed: how far one year of WCP lies from the level that lasts


@dataclass(frozen=True)
class OperatingEstimate:
    """The estimate of `show farm`, with its intervals as standard deviations."""

    level: Level  # lowered by any recent shortfall
    mwh: float
    low_mwh: float
    high_mwh: float
    months_used: int
    sensitivity: float  # percent of production per percent of the farm's named index
    recent_shortfall: float | None  # of the last year against the whole record, where performance has clearly fallen
    back_since: str | None  # the fall may have ended then
    odd_months: tuple[str, ...]
    warnings: tuple[str, ...]


def operating_estimate(inputs: FarmInputs, result: FarmResult) -> OperatingEstimate | None:
    """None for a farm that has no estimate."""
    found = result.estimate
    if not (found.mwh and found.low_mwh and found.high_mwh and found.climate_low_mwh and found.climate_high_mwh):
        return None
    own = math.log(found.high_mwh / found.low_mwh) / 2 / Z_90
    whole = math.log(found.climate_high_mwh / found.climate_low_mwh) / 2 / Z_90
    climate = math.sqrt(max(whole**2 - own**2, 0))
    odd = tuple(str(month.month) for month in found.outages)
    warnings = tuple(about(result.warnings, "estimate"))
    made, wind, months = _sound_months(inputs, odd)
    # The estimate's own sensitivity is to an index suited to the farm; risk draws on the history of the named one.
    response = fit_response(months, made, wind, np.ones(len(made), dtype=bool)) if len(made) >= 12 else None
    shortfall = _recent_shortfall(result, made, wind)
    level = Level(found.mwh, own, climate, "operation", 1)
    if shortfall is not None:
        level = Level(found.mwh * (1 - shortfall), math.hypot(own, ONE_YEAR_DOUBT), climate, "operation", 1)
    return OperatingEstimate(
        level=level,
        mwh=found.mwh,
        low_mwh=found.low_mwh,
        high_mwh=found.high_mwh,
        months_used=found.months_used,
        sensitivity=response.sensitivity if response else 1.0,
        recent_shortfall=shortfall,
        back_since=_back_since(result.change),
        odd_months=odd,
        warnings=warnings,
    )


def _recent_shortfall(result: FarmResult, made: FloatArray, wind: FloatArray) -> float | None:
    """How far the last 12 sound months lie under them all, where that is more than chance."""
    if len(made) <= 12:
        return None
    shortfall = 1 - wind_corrected_production(made[-12:], wind[-12:]) / wind_corrected_production(made, wind)
    change, year = result.change, result.last_year
    if change and (change.steps or (change.ageing and change.ageing.clear)):
        return shortfall if shortfall > NOTICEABLE_FALL else None
    # Steps are sought against the neighbours, so a fall that they share, such as curtailment, shows only here.
    if year and year.before and year.verdict == "worse" and year.margin is not None and shortfall > year.margin:
        return shortfall
    return None


def _back_since(change: Change | None) -> str | None:
    if change and change.steps and change.steps[-1].size > 0:
        return change.steps[-1].month
    return change.back_since if change else None


def _sound_months(inputs: FarmInputs, odd_months: tuple[str, ...]) -> tuple[FloatArray, FloatArray, MonthArray]:
    """Output for the farm's size, and the index, in the ordinary months since any repowering."""
    months = inputs.months()
    selection = inputs.select(months)
    starts = [change.start for change in inputs.farm.changes if change.repowered and change.start <= str(months[-1])]
    sound = selection.eligible & (selection.index > 0) & (selection.metered_mwh > 0)
    sound &= ~np.isin(months.astype(str), odd_months) & (months.astype(str) >= max(starts, default=""))
    return (selection.metered_mwh / inputs.size(months))[sound], selection.index[sound], months[sound]
