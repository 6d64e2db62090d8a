"""A farm's energy before and after wakes, at one weather point or between several."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray
from monitor.energy.models import Gross, Method, gross_energy
from monitor.energy.retscreen import MEAN_SPEEDS_MS
from monitor.energy.textbook import exact_integral
from monitor.energy.turbines import Turbines
from monitor.energy.wakes.farm import Wake, waked_power
from monitor.energy.wind import MONTH_HOURS, HubWind
from monitor.months import MONTHS_PER_YEAR
from monitor.physics.weibull import Weibull


@dataclass(frozen=True)
class FarmEnergy:
    """A normal year at one weather point."""

    groups: tuple[Gross, ...]  # one turbine of each group
    gross_mwh: FloatArray  # by turbine
    waked_mwh: FloatArray  # by turbine
    monthly_mwh: FloatArray  # after wakes
    power_kw: FloatArray  # after wakes, in each record


def farm_energy(groups: Sequence[Turbines], winds: Sequence[HubWind], method: Method, wake: Wake | None) -> FarmEnergy:
    """The model gives the gross energy. The wind's records give each turbine's share lost to wakes."""
    hourly = method.model == "sam-hourly"
    counts = [group.count for group in groups]
    gross = tuple(gross_energy(group, wind, method) for group, wind in zip(groups, winds, strict=True))
    gross_mwh = np.repeat([each.mwh for each in gross], counts)
    records = winds[0].records
    densities = [wind.density if hourly else None for wind in winds]
    free_kw = np.array(list(map(_free_power, groups, winds, densities)))

    if wake and wake.model != "constant":
        speeds = [wind.records.speed_ms for wind in winds]
        waked = waked_power(groups, speeds, densities, records.direction_deg, records.hours, wake)
        free_mwh = np.repeat(free_kw @ records.hours / 1000, counts)
        kept = np.divide(waked.turbine_mwh, free_mwh, out=np.ones_like(free_mwh), where=free_mwh > 0)
        waked_mwh, power_kw = gross_mwh * kept, waked.power_kw
    else:
        kept_share = 1 - wake.loss if wake else 1.0
        waked_mwh, power_kw = gross_mwh * kept_share, np.array(counts) @ free_kw * kept_share

    if records.month is None:
        seasons = np.sum([group.count * _seasons(group, wind) for group, wind in zip(groups, winds, strict=True)], 0)
    else:
        seasons = np.bincount(records.month, power_kw * records.hours, MONTHS_PER_YEAR)
    monthly_mwh = waked_mwh.sum() * seasons / (seasons.sum() or 1)
    return FarmEnergy(gross, gross_mwh, waked_mwh, monthly_mwh, power_kw)


def inverse_distance_weights(distance_km: Sequence[float], power: float = 2.0) -> FloatArray:
    """Each point's share (Gudmundsson, equations 5-1 and 5-2). A point at the farm takes all."""
    distance = np.array(distance_km)
    weight = (distance.min() / distance) ** power if distance.all() else (distance == 0).astype(np.float64)
    return np.asarray(weight / weight.sum())


def _free_power(turbines: Turbines, wind: HubWind, density: FloatArray | None) -> FloatArray:
    """Power in each record. Without a curve, the cube of the speed serves to share a year among its months."""
    return turbines.power_kw(wind.records.speed_ms, density) if turbines.curves else wind.records.speed_ms**3


def _seasons(turbines: Turbines, wind: HubWind) -> FloatArray:
    """Numbers in proportion to each month's energy, where the records have no months."""
    if wind.monthly_ms is None:
        power = np.ones(MONTHS_PER_YEAR)
    elif turbines.energy_curve_mwh:
        power = np.interp(wind.monthly_ms, [0, *MEAN_SPEEDS_MS], [0, *turbines.energy_curve_mwh])
    elif turbines.curves:
        months = (Weibull.from_mean(mean, wind.weibull.shape) for mean in wind.monthly_ms)
        power = np.array([exact_integral(turbines.power_kw, each, turbines.curves[0].speed_ms) for each in months])
    else:
        power = wind.monthly_ms**3
    return np.asarray(MONTH_HOURS * power)
