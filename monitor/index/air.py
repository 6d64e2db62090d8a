"""Air density for each of a station's wind records, from the best source that it has."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, TimeArray
from monitor.index.normals import in_years
from monitor.months import MONTHS_PER_YEAR, calendar_month
from monitor.physics.density import LAPSE_RATE_K_M, STANDARD_PRESSURE_PA, STANDARD_TEMPERATURE_C, air_density
from monitor.series import Weather

THERMOMETER_HEIGHT_M = 2.0
_HOLD = np.timedelta64(24, "h")  # air changes slowly, so a daily reading serves


@dataclass(frozen=True)
class AirClimate:
    """What stands in where a reading is missing, so that a failed sensor puts no step into the index."""

    temperature_c: tuple[float, ...]  # by calendar month
    temperature_source: str  # "measured", "monthly temperatures" or "elevation"
    pressure_pa: float | None  # at the station, if it has a barometer
    humidity: float


@dataclass(frozen=True)
class Air:
    """Readings near the ground: one per record, or one for all."""

    temperature_c: FloatArray | float
    pressure_pa: FloatArray | float
    at_sea_level: bool  # the pressure; else it is at the station
    humidity: FloatArray | float


def air_climate(
    weather: Weather, years: tuple[int, int], elevation_m: float, monthly_temperatures_c: tuple[float, ...] | None
) -> AirClimate:
    """The station's own means over the years; else the long-term temperatures; else the standard atmosphere."""
    months = weather.time.astype("datetime64[M]")
    inside = in_years(months, years)
    temperature = weather.column("temperature_c")
    read = inside & ~np.isnan(temperature)
    calendar = calendar_month(months[read])
    count = np.bincount(calendar, minlength=MONTHS_PER_YEAR)
    if count.all():
        means, source = np.bincount(calendar, temperature[read]) / count, "measured"
    elif monthly_temperatures_c:
        means, source = np.array(monthly_temperatures_c), "monthly temperatures"
    else:
        standard = STANDARD_TEMPERATURE_C - LAPSE_RATE_K_M * (elevation_m + THERMOMETER_HEIGHT_M)
        means, source = np.full(MONTHS_PER_YEAR, standard), "elevation"
    pressure, humidity = (_mean(weather.column(name)[inside]) for name in ("pressure_pa", "humidity"))
    return AirClimate(tuple(means.tolist()), source, pressure, humidity or 0.0)


def air_readings(weather: Weather, rows: BoolArray, calendar: IntArray, climate: AirClimate) -> Air:
    """The air at the chosen rows, whose calendar months are given, with every missing reading filled."""

    def readings(name: str, otherwise: FloatArray | float) -> FloatArray | float:
        if name not in weather.columns:
            return otherwise
        values = _held(weather.time, weather.columns[name])[rows]
        return np.where(np.isnan(values), otherwise, values)

    temperature: FloatArray | float = np.array(climate.temperature_c)[calendar]
    if climate.temperature_source != "elevation":
        # Against normals from the standard atmosphere, real temperatures would read as a change in the wind.
        temperature = readings("temperature_c", temperature)
    humidity = readings("humidity", climate.humidity) if climate.humidity else 0.0
    if climate.pressure_pa is None:
        return Air(temperature, readings("sea_pressure_pa", STANDARD_PRESSURE_PA), True, humidity)
    return Air(temperature, readings("pressure_pa", climate.pressure_pa), False, humidity)


def hub_density(
    weather: Weather, rows: BoolArray, calendar: IntArray, elevation_m: float, hub_height_m: float, climate: AirClimate
) -> FloatArray:
    """Density in kg/m³ at hub height, at the chosen rows."""
    air = air_readings(weather, rows, calendar, climate)
    thermometer_m, barometer_m = elevation_m + THERMOMETER_HEIGHT_M, 0.0 if air.at_sea_level else elevation_m
    hub_m = elevation_m + hub_height_m
    return air_density(hub_m, air.temperature_c, thermometer_m, air.pressure_pa, barometer_m, air.humidity)


def _held(time: TimeArray, values: FloatArray) -> FloatArray:
    """Each reading carried forward over the missing ones after it, for a day at most."""
    missing = np.isnan(values)
    if not missing.any():
        return values
    latest = np.maximum.accumulate(np.where(missing, 0, np.arange(len(values))))
    return np.where(time - time[latest] <= _HOLD, values[latest], np.nan)


def _mean(values: FloatArray) -> float | None:
    read = values[~np.isnan(values)]
    return float(read.mean()) if len(read) else None
