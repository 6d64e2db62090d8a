"""Simulated futures of a farm's yearly production."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray
from monitor.performance.climate import Climate
from monitor.risk.level import Level

FUTURES = 10_000
SEED = 2001  # fixed, so that the same inputs give the same figures


@dataclass(frozen=True)
class Shocks:
    """Standard normal draws. The last axis counts the futures."""

    farm: FloatArray
    climate: FloatArray
    wind: FloatArray  # a row per year


@dataclass(frozen=True)
class Futures:
    """Departures from the long-term mean, as shares of it. The last axis counts the futures."""

    mean_mwh: float
    farm_error: FloatArray  # one value for all of a future's years: this is why it never averages out
    climate_error: FloatArray
    wind: FloatArray  # a row per year

    def yearly_mwh(self) -> FloatArray:
        """Production, with a row per year."""
        return np.maximum(self.mean_mwh * (1 + self.farm_error + self.climate_error + self.wind), 0)


def draw_shocks(generator: np.random.Generator, years: int, count: int = FUTURES) -> Shocks:
    """Draws in mirrored pairs, which fixes the median exactly. More years leave the earlier ones as they were."""
    half = generator.standard_normal((years + 2, count // 2))
    half /= np.sqrt((half**2).mean(axis=1, keepdims=True))
    draws = np.concatenate([half, -half], axis=1)
    return Shocks(draws[0], draws[1], draws[2:])


def simulate(level: Level, climate: Climate, shocks: Shocks) -> Futures:
    """Each future takes one of the climates that fit the record, and one error of the mean."""
    pairs = len(shocks.farm) // 2
    variability = np.tile(np.resize(climate.variabilities, pairs), 2)
    persistence = np.tile(np.resize(climate.persistences, pairs), 2)
    wind = shocks.wind * (variability * np.sqrt(1 - persistence**2))
    wind[0] = shocks.wind[0] * variability
    for year in range(1, len(wind)):
        wind[year] += persistence * wind[year - 1]
    return Futures(level.mwh, level.farm_uncertainty * shocks.farm, level.climate_uncertainty * shocks.climate, wind)
