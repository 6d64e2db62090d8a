"""The long-term estimate as risk and guarantees use it."""

import math
from dataclasses import dataclass

import numpy as np

from monitor.performance.climate import Z_90
from monitor.performance.response import fit_response
from monitor.risk.level import Level
from monitor.workflows.farm_inputs import FarmInputs
from monitor.workflows.farm_result import FarmResult

MIN_SENSITIVITY_MONTHS = 12


@dataclass(frozen=True)
class OperatingEstimate:
    """The estimate of `show farm`, with its intervals as standard deviations."""

    level: Level
    low_mwh: float
    high_mwh: float
    months_used: int
    sensitivity: float  # percent of production per percent of the farm's named index
    odd_months: tuple[str, ...]
    warnings: tuple[str, ...]


def operating_estimate(inputs: FarmInputs, result: FarmResult) -> OperatingEstimate | None:
    """None for a farm that has no estimate."""
    found = result.estimate
    if not (found.mwh and found.low_mwh and found.high_mwh and found.climate_low_mwh and found.climate_high_mwh):
        return None
    own = math.log(found.high_mwh / found.low_mwh) / 2 / Z_90
    whole = math.log(found.climate_high_mwh / found.climate_low_mwh) / 2 / Z_90
    level = Level(found.mwh, own, math.sqrt(max(whole**2 - own**2, 0)), "operation", 1)
    odd = tuple(str(month.month) for month in found.outages)
    warnings = tuple(warning for warning in result.warnings if "long-term estimate" in warning)
    sensitivity = _sensitivity(inputs, odd)
    return OperatingEstimate(level, found.low_mwh, found.high_mwh, found.months_used, sensitivity, odd, warnings)


def _sensitivity(inputs: FarmInputs, odd_months: tuple[str, ...]) -> float:
    """The estimate's own figure is for an index suited to the farm; the history that risk draws on is the named one."""
    months = inputs.months()
    selection = inputs.select(months)
    repowered = max((change.start for change in inputs.farm.changes if change.repowered), default="")
    sound = selection.eligible & (selection.index > 0) & (selection.metered_mwh > 0)
    sound &= ~np.isin(months.astype(str), odd_months) & (months.astype(str) >= repowered)
    if sound.sum() < MIN_SENSITIVITY_MONTHS:
        return 1.0
    made = (selection.metered_mwh / inputs.size(months))[sound]
    response = fit_response(months[sound], made, selection.index[sound], np.ones(len(made), dtype=bool))
    return response.sensitivity if response else 1.0
