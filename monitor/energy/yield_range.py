"""How far a modelled yield may be from the truth, which hangs mostly on where its wind came from."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from monitor.energy.result import GroupYield, WindKind, YieldResult
from monitor.physics.power_curve import USUAL_SPECIFIC_POWER_W_M2, generic_curve, specific_power_w_m2
from monitor.physics.weibull import RAYLEIGH_SHAPE, Weibull

LOW_MAST_M = 30.0  # under it, what stands around a mast decides its wind
# The standard deviation of the mean speed at the hub. docs/energy-models.md gives the evidence.
SPEED_UNCERTAINTY: dict[WindKind, float] = {"low mast": 0.17, "records": 0.12, "terrain": 0.08, "site": 0.06}
OTHER_UNCERTAINTY = 0.05  # assumed, of the energy: the power curve, wakes and losses
_Z_90 = NormalDist().inv_cdf(0.95)


def wind_kind(height_m: float, has_terrain: bool, of_the_site: bool) -> WindKind:
    """`of_the_site` is for a stated wind or a resource file. Dated records may be a reanalysis or a distant mast."""
    if has_terrain and height_m < LOW_MAST_M:
        return "terrain"
    return "low mast" if height_m < LOW_MAST_M else "site" if of_the_site else "records"


def with_range(result: YieldResult, stated_uncertainty: float | None = None) -> YieldResult:
    """Adds the 90 % interval. Several sources are taken to err alike."""
    doubt = stated_uncertainty
    if doubt is None:
        doubt = sum(point.weight * SPEED_UNCERTAINTY[point.kind] for point in result.points)
    low, high = yield_range(result.groups, doubt)
    return replace(result, low_mwh=low * result.net_mwh, high_mwh=high * result.net_mwh, wind_uncertainty=doubt)


def yield_range(groups: Sequence[GroupYield], speed_uncertainty: float) -> tuple[float, float]:
    """The ends of the 90 % interval, as shares of the yield. A generic turbine tells what a change of speed does."""
    factor, gross = math.exp(_Z_90 * speed_uncertainty), [group.gross_mwh for group in groups]
    calm, windy = (
        np.average([_power_kw(group, each) / _power_kw(group, 1) for group in groups], weights=gross)
        for each in (1 / factor, factor)
    )
    down, up = (math.hypot(math.log(share), _Z_90 * OTHER_UNCERTAINTY) for share in (calm, windy))
    return math.exp(-down), math.exp(up)


def _power_kw(group: GroupYield, factor: float) -> float:
    specific = USUAL_SPECIFIC_POWER_W_M2
    if group.rated_kw and group.rotor_m:
        specific = round(specific_power_w_m2(group.rated_kw, group.rotor_m))
    curve = generic_curve(specific)
    wind = Weibull.from_mean(factor * group.mean_speed_ms, group.weibull_k or RAYLEIGH_SHAPE)
    return max(float(curve.power_kw @ wind.density(curve.speed_ms)), 1e-9)
