"""RETScreen's wind energy model. Equation numbers are those of the textbook's Wind Energy Project Analysis chapter."""

from collections.abc import Sequence

import numpy as np

from monitor.arrays import FloatArray
from monitor.energy.wind import YEAR_HOURS
from monitor.errors import InputError
from monitor.physics.density import ZERO_CELSIUS_K
from monitor.physics.power_curve import PowerCurve
from monitor.physics.weibull import Weibull, rising_root

SPEEDS_MS = np.arange(26.0)
MEAN_SPEEDS_MS = np.arange(3.0, 16.0)
STANDARD_PRESSURE_PA = 101_300.0
STANDARD_TEMPERATURE_K = 288.1

# Table 1: the absorption rate by mean speed at the hub (rows) and wind penetration (columns).
_ABSORPTION_SPEEDS_MS = (0.0, 4.9, 5.6, 6.3, 6.9, 8.3)
_ABSORPTION_PENETRATIONS = (0.0, 0.1, 0.2, 0.3)
_ABSORPTION = (
    (1.0, 1.00, 1.00, 1.00),
    (1.0, 0.98, 0.96, 0.93),
    (1.0, 0.98, 0.94, 0.90),
    (1.0, 0.98, 0.93, 0.87),
    (1.0, 0.97, 0.92, 0.84),
    (1.0, 0.96, 0.90, 0.82),
)
MAX_PENETRATION = 0.25
MAX_PENETRATION_IN_HIGH_WIND = 0.03
HIGH_WIND_MS = 8.3


def mean_from_power_density(power_density_w_m2: float, shape: float, air_density: float) -> float:
    """The mean speed of the distribution that has a wind power density (equations 3 and 4)."""

    def excess(scale_ms: float) -> float:
        return (
            float(0.5 * air_density * SPEEDS_MS**3 @ Weibull(shape, scale_ms).density(SPEEDS_MS)) - power_density_w_m2
        )

    # The sum stops at 25 m/s, so it peaks and then falls as the scale grows.
    peak_ms = max(np.arange(1.0, 25.0, 0.25).tolist(), key=excess)
    if excess(peak_ms) < 0:
        raise InputError(
            f"power_density_w_m2 = {power_density_w_m2:g} is more than winds up to 25 m/s can hold with a shape "
            f"factor of {shape:g}. Check it, or give mean_ms."
        )
    return float(SPEEDS_MS @ Weibull(shape, rising_root(excess, 0.5, peak_ms)).density(SPEEDS_MS))


def energy_curve_mwh(curve: PowerCurve, shape: float) -> FloatArray:
    """One turbine's yearly energy at mean speeds of 3 to 15 m/s (equation 5). Shape 2 gives the standard curve."""
    power_kw = np.interp(SPEEDS_MS, curve.speed_ms, curve.power_kw, left=0, right=0)
    densities = np.array([Weibull.from_mean(mean, shape).density(SPEEDS_MS) for mean in MEAN_SPEEDS_MS])
    return np.asarray(YEAR_HOURS * densities @ power_kw / 1000)


def unadjusted_mwh(energy_curve: FloatArray | Sequence[float], mean_ms: float) -> float:
    """One turbine's energy in standard air (section 2.1.3)."""
    if not MEAN_SPEEDS_MS[0] <= round(mean_ms, 9) <= MEAN_SPEEDS_MS[-1]:
        raise InputError(
            f"the mean speed at the hub is {mean_ms:.1f} m/s, and RETScreen's energy curve covers 3 to 15 m/s. "
            'Check the wind and its height, or use model = "sam-weibull".'
        )
    return float(np.interp(mean_ms, MEAN_SPEEDS_MS, energy_curve))


def air_coefficient(pressure_pa: float, temperature_c: float) -> float:
    """The pressure coefficient times the temperature coefficient (equations 7 to 9)."""
    return pressure_pa / STANDARD_PRESSURE_PA * STANDARD_TEMPERATURE_K / (temperature_c + ZERO_CELSIUS_K)


def suggested_absorption(mean_ms: float, penetration: float) -> float | None:
    """The share of the energy that an isolated grid takes (table 1); None beyond the table's limits.

    Penetration is the farm's capacity over the peak load (equation 13).
    """
    if penetration >= MAX_PENETRATION or (penetration > MAX_PENETRATION_IN_HIGH_WIND and mean_ms >= HIGH_WIND_MS):
        return None
    by_speed = [np.interp(penetration, _ABSORPTION_PENETRATIONS, row) for row in _ABSORPTION]
    return float(np.interp(mean_ms, _ABSORPTION_SPEEDS_MS, by_speed))
