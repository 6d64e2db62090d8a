"""Simulated hourly weather. It shares no code with the index, so the demo is also a test of it."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray, MonthArray, TimeArray
from monitor.months import HOURS_PER_YEAR


@dataclass(frozen=True)
class Region:
    """The weather over open land. The wind is at 10 m."""

    time: TimeArray
    speed_ms: FloatArray
    direction_deg: FloatArray
    temperature_c: FloatArray
    pressure_hpa: FloatArray


def regional_weather(months: MonthArray, random: np.random.Generator) -> Region:
    """A westerly climate with windy winters, passing lows, and good and bad years."""
    time = np.arange(months[0].astype("datetime64[h]"), (months[-1] + 1).astype("datetime64[h]"))
    count = len(time)
    winter = np.cos(2 * np.pi * (np.arange(count) / HOURS_PER_YEAR - 0.04))
    afternoon = np.cos(2 * np.pi * (np.arange(count) - 14) / 24)
    east, north = 1.9 + 3.9 * red_noise(count, 28, random), 1.0 + 3.7 * red_noise(count, 28, random)
    strength = 1 + 0.15 * winter + 0.03 * red_noise(count, 6000, random)
    return Region(
        time=time.astype("datetime64[s]"),
        speed_ms=np.hypot(east, north) * strength,
        direction_deg=np.degrees(np.arctan2(-east, -north)) % 360,
        temperature_c=9 - 8 * winter + 2.5 * afternoon + 3 * red_noise(count, 90, random),
        pressure_hpa=1011 + 9 * red_noise(count, 70, random),
    )


def local_speed(region: Region, ratio: FloatArray | float, scatter: float, random: np.random.Generator) -> FloatArray:
    """The regional wind at one place: scaled, with some weather of its own."""
    return np.maximum(region.speed_ms * ratio * (1 + scatter * red_noise(len(region.time), 5, random)), 0)


def red_noise(count: int, memory_hours: float, random: np.random.Generator) -> FloatArray:
    """Noise of unit variance whose correlation falls to 1/e over `memory_hours`."""
    size = 1 << count.bit_length()
    keep = np.exp(-1 / memory_hours)
    response = np.sqrt(1 - keep**2) / (1 - keep * np.exp(-2j * np.pi * np.fft.rfftfreq(size)))
    return np.fft.irfft(np.fft.rfft(random.standard_normal(size)) * response, size)[:count]
