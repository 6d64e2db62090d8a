"""Air density at hub height."""

import numpy as np

from monitor.arrays import FloatArray

STANDARD_DENSITY = 1.225  # kg/m³
STANDARD_PRESSURE_PA = 101_325.0  # at sea level
STANDARD_TEMPERATURE_C = 15.0  # at sea level
ZERO_CELSIUS_K = 273.15
LAPSE_RATE_K_M = 0.0065
GRAVITY = 9.80665  # m/s²
GAS_CONSTANT = 287.05  # of dry air, J/(kg K)


def air_density(
    altitude_m: float,
    temperature_c: FloatArray | float = STANDARD_TEMPERATURE_C,
    temperature_altitude_m: float = 0.0,
    pressure_pa: FloatArray | float = STANDARD_PRESSURE_PA,
    pressure_altitude_m: float = 0.0,
    humidity: FloatArray | float = 0.0,
) -> FloatArray:
    """Density in kg/m³ at an altitude, from readings at other altitudes (all above sea level).

    Temperature falls at the standard lapse rate and pressure follows hydrostatically. The defaults
    are the standard atmosphere. Humidity is relative, 0 to 1.
    """
    measured_k = np.asarray(temperature_c, dtype=np.float64) + ZERO_CELSIUS_K
    kelvin = measured_k - LAPSE_RATE_K_M * (altitude_m - temperature_altitude_m)
    barometer_k = measured_k - LAPSE_RATE_K_M * (pressure_altitude_m - temperature_altitude_m)
    pressure = pressure_pa * (kelvin / barometer_k) ** (GRAVITY / (GAS_CONSTANT * LAPSE_RATE_K_M))
    if np.any(humidity):
        # Water vapour is 37.8 % lighter than dry air.
        pressure = pressure - 0.378 * humidity * saturation_pressure_pa(kelvin - ZERO_CELSIUS_K)
    return np.asarray(pressure / (GAS_CONSTANT * kelvin))


def saturation_pressure_pa(temperature_c: FloatArray) -> FloatArray:
    """Saturation vapour pressure over water, by the Magnus formula."""
    return 611.2 * np.exp(17.62 * temperature_c / (243.12 + temperature_c))
