"""Simulated futures of a farm's yearly production."""

import math
from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray
from monitor.performance.climate import Climate
from monitor.risk.course import outage_size
from monitor.risk.level import Level

FUTURES = 10_000
SEED = 2001  # fixed, so that the same inputs give the same figures
OUTAGE_CARRY = 0.7  # of one year's loss into the next: some repairs take years, and some never come


@dataclass(frozen=True)
class Shocks:
    """Random draws, standard normal but for the outages'. The last axis counts the futures."""

    farm: FloatArray
    climate: FloatArray
    trend: FloatArray
    ageing: FloatArray
    wind: FloatArray  # a row per year, like those below
    wander: FloatArray
    scatter: FloatArray
    outage: FloatArray  # standard exponential


@dataclass(frozen=True)
class Futures:
    """A central path, and departures from it as shares. Their rows are years, and the last axis counts the futures."""

    path_mwh: FloatArray
    farm_error: FloatArray  # of today's level: one value for all of a future's years, so it never averages out
    lasting: FloatArray  # that, with the doubts about the reference years, the trend and ageing, and the wander
    wind: FloatArray
    mishaps: FloatArray  # outages less their usual share, and the scatter about the index

    def departures(self) -> FloatArray:
        """All of them together."""
        return self.lasting + self.wind + self.mishaps

    def yearly_mwh(self) -> FloatArray:
        """Production, with a row per year."""
        return np.maximum(self.path_mwh[:, None] * (1 + self.departures()), 0)

    def over(self, years: int, yearly: FloatArray) -> FloatArray:
        """Departures as shares of the first so many years together."""
        path = self.path_mwh[:years]
        return np.asarray(path @ yearly[:years] / max(path.sum(), 1e-12))


def draw_shocks(generator: np.random.Generator, years: int, count: int = FUTURES) -> Shocks:
    """More years leave the earlier ones as they were."""
    outage = generator.spawn(1)[0].standard_exponential((years, count))
    draws = mirrored_normals(generator, 4 + 3 * years, count)
    return Shocks(draws[0], draws[1], draws[2], draws[3], draws[4::3], draws[5::3], draws[6::3], outage)


def mirrored_normals(generator: np.random.Generator, rows: int, count: int = FUTURES) -> FloatArray:
    """Standard normal draws in mirrored pairs, which fixes their mean and variance exactly."""
    half = generator.standard_normal((rows, count // 2))
    half /= np.sqrt((half**2).mean(axis=1, keepdims=True))
    return np.concatenate([half, -half], axis=1)


def simulate(level: Level, climate: Climate, shocks: Shocks) -> Futures:
    """Each future takes one of the climates that fit the record, and one value of each error that lasts."""
    wear, pairs, years = level.wear, len(shocks.farm) // 2, len(shocks.wind)
    variability = np.tile(np.resize(climate.variabilities, pairs), 2)
    persistence = np.tile(np.resize(climate.persistences, pairs), 2)
    wind = shocks.wind * (variability * np.sqrt(1 - persistence**2))
    wind[0] = shocks.wind[0] * variability
    for year in range(1, years):
        wind[year] += persistence * wind[year - 1]
    middles, farm_error = np.arange(years)[:, None] + 0.5, level.farm_uncertainty * shocks.farm
    lasting = wear.wander * shocks.wander.cumsum(axis=0)
    lasting += farm_error + level.climate_uncertainty * shocks.climate
    lasting += wear.ageing_uncertainty * middles * shocks.ageing
    lasting += wear.trend_uncertainty * (wear.years_since_reference + middles) * shocks.trend
    mishaps = wear.scatter * shocks.scatter + _outages(wear.outage_loss, outage_size(level.mwh), shocks.outage)
    return Futures(level.path_mwh(years), farm_error, lasting, wind, mishaps)


def _outages(share: float, size: float, draws: FloatArray) -> FloatArray:
    """What each year gains or loses against the usual share. Outages are rare, and their sizes exponential."""
    if not 0 < share < 1:
        return np.zeros(draws.shape)
    chance = min(share * (1 - OUTAGE_CARRY) / size, 1)
    losses = np.maximum(size * (draws + math.log(chance)), 0)
    for year in range(1, len(losses)):
        losses[year] += OUTAGE_CARRY * losses[year - 1]
    losses = np.minimum(losses, 1)
    return np.asarray(losses.mean(axis=1, keepdims=True) - losses)
