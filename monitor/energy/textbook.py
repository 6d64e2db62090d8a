"""The energy estimates of Castro's lecture notes, Wind Energy.

Each integration takes a power curve, a distribution and rising speeds, and gives MWh a year between the
first speed and the last.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from monitor.arrays import FloatArray
from monitor.energy.wind import YEAR_HOURS
from monitor.physics.rotor import swept_area_m2
from monitor.physics.weibull import Weibull, histogram

Power: TypeAlias = Callable[[FloatArray], FloatArray]  # kW at speeds in m/s
_MWH_PER_KW = YEAR_HOURS / 1000
_FAST_ESTIMATE_KG_M3 = 0.3  # a mean Cp of 0.25, times 1.23 kg/m³, times 3/π for a Rayleigh wind


def exact_integral(power: Power, wind: Weibull, speed_ms: FloatArray) -> float:
    """The integral of power times density, by Gauss's rule between each two speeds. The curve may bend only there."""
    points, weights = np.polynomial.legendre.leggauss(12)
    half = np.diff(speed_ms)[:, None] / 2
    speed = (speed_ms[:-1, None] + half * (1 + points)).ravel()
    return float(_MWH_PER_KW * (half * weights).ravel() @ (power(speed) * wind.density(speed)))


def by_intervals(power: Power, wind: Weibull, speed_ms: FloatArray) -> float:
    """The probability of each interval times the mean of the power at its ends."""
    ends = power(speed_ms)
    return float(_MWH_PER_KW * -np.diff(wind.exceedance(speed_ms)) @ (ends[1:] + ends[:-1]) / 2)


def by_trapezoids(power: Power, wind: Weibull, speed_ms: FloatArray) -> float:
    """The trapezoid rule on power times density."""
    return float(_MWH_PER_KW * np.trapezoid(power(speed_ms) * wind.density(speed_ms), speed_ms))


def by_sum(power: Power, wind: Weibull, speed_ms: FloatArray) -> float:
    """Power times density in a whole bin around each of the equally spaced speeds."""
    return float(_MWH_PER_KW * (speed_ms[1] - speed_ms[0]) * power(speed_ms) @ wind.density(speed_ms))


INTEGRATIONS: dict[str, Callable[[Power, Weibull, FloatArray], float]] = {
    "exact": exact_integral,
    "intervals": by_intervals,
    "trapezoid": by_trapezoids,
    "sum": by_sum,
}


def by_bins(power: Power, speed_ms: FloatArray, hours: FloatArray) -> float:
    """The method of bins: the hours in each bin of 1 m/s times the power at its centre, in MWh."""
    share = histogram(speed_ms, hours)
    return float(hours.sum() * share @ power(np.arange(float(len(share)))) / 1000)


def fast_estimate_mwh(rotor_m: float, mean_ms: float) -> float:
    """A year's energy from the swept area and the mean speed alone."""
    return _FAST_ESTIMATE_KG_M3 * swept_area_m2(rotor_m) * mean_ms**3 * YEAR_HOURS / 1e6


def capacity_factor(mwh: float, capacity_kw: float, hours: float = YEAR_HOURS) -> float:
    """Mean power over rated power."""
    return 1000 * mwh / (capacity_kw * hours)
