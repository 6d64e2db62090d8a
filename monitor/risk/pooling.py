"""Several farms in the same simulated years, and what spreading the risk gains."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from monitor.arrays import FloatArray
from monitor.months import calendar_month, month_range
from monitor.performance.climate import ENOUGH_YEARS, normal_seasons, yearly_wind
from monitor.risk.futures import FUTURES, Futures, Shocks, draw_shocks, mirrored_normals
from monitor.risk.horizons import HORIZONS, exceedance_mwh
from monitor.series import Monthly

SHARED_ERROR = 0.5  # assumed: the share of the variance of a farm's error that comes with its index
MIN_SHARED_MONTHS = 24


@dataclass(frozen=True)
class Gain:
    """The pool against the sum of its farms taken one by one, over a horizon."""

    years: int
    separate_p90_mwh: float
    pooled_p90_mwh: float
    gain_mwh: float
    separate_wind_uncertainty: float
    pooled_wind_uncertainty: float


def wind_correlation(one: Monthly, other: Monthly) -> float | None:
    """How alike two indices' years are; from months where they share few years; None where they share too few.

    The lower of the two is never trusted, as it would promise a gain that noise alone may have made.
    """
    anomalies = [_anomalies(index).at(one.months) for index in (one, other)]
    shared = np.isfinite(anomalies[0] + anomalies[1])
    if shared.sum() < MIN_SHARED_MONTHS:
        return None
    found = [_correlation(anomalies[0][shared], anomalies[1][shared])]
    (years, wind), (other_years, other_wind) = yearly_wind(one), yearly_wind(other)
    _, here, there = np.intersect1d(years, other_years, return_indices=True)
    if len(here) >= ENOUGH_YEARS:
        found.append(_correlation(wind[here], other_wind[there]))
    return max(0.0, *found)


def correlation_matrix(indices: Sequence[Monthly]) -> FloatArray:
    """Every pair's correlation; NaN where it cannot be measured."""
    matrix = np.eye(len(indices))
    for row, column in combinations(range(len(indices)), 2):
        found = wind_correlation(indices[row], indices[column])
        matrix[row, column] = matrix[column, row] = np.nan if found is None else found
    return matrix


def shared_shocks(
    generator: np.random.Generator, correlation: FloatArray, index_of_farm: Sequence[int], years: int
) -> Iterator[Shocks]:
    """Shocks for each farm. Farms on one index get the same weather; unmeasured pairs are taken to move as one."""
    values, vectors = np.linalg.eigh(np.nan_to_num(correlation, nan=1.0))
    mixing = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    mixing /= np.linalg.norm(mixing, axis=1, keepdims=True)
    drawn = np.array([mirrored_normals(generator, 3 + years) for _ in correlation])
    shared = np.tensordot(mixing, drawn, axes=1)
    common_ageing = mirrored_normals(generator, 1)[0]  # all farms' ageing leans on one prior
    # One set of draws, turned by one future more for each farm, is as independent as fresh ones and far quicker.
    twice = {name: np.tile(draws, 2) for name, draws in vars(draw_shocks(generator, years)).items()}
    for number, index in enumerate(index_of_farm):
        first = number % (FUTURES // 2)  # half a turn would give the mirror image
        own = Shocks(**{name: draws[..., first : first + FUTURES] for name, draws in twice.items()})
        (error, climate, trend), wind = shared[index, :3], shared[index, 3:]
        farm, ageing = (
            math.sqrt(SHARED_ERROR) * common + math.sqrt(1 - SHARED_ERROR) * alone
            for common, alone in ((error, own.farm), (common_ageing, own.ageing))
        )
        yield replace(own, farm=farm, climate=climate, trend=trend, ageing=ageing, wind=wind)


class Pool:
    """Adds farms' futures up one at a time, so that a large portfolio need not hold them all."""

    def __init__(self) -> None:
        self.path_mwh = np.zeros(max(HORIZONS))
        self._farm = self._lasting = self._wind = self._mishaps = np.zeros(1)
        self._separate = np.zeros((len(HORIZONS), 2))

    def add(self, futures: Futures, share: float) -> None:
        """Takes in the owned share of a farm, whose futures are as long as the longest horizon."""
        mwh = share * futures.path_mwh[:, None]
        self.path_mwh = self.path_mwh + mwh[:, 0]
        self._farm = self._farm + mwh[0] * futures.farm_error
        self._lasting = self._lasting + mwh * futures.lasting
        self._wind = self._wind + mwh * futures.wind
        self._mishaps = self._mishaps + mwh * futures.mishaps
        self._separate += share * _p90_and_wind_mwh(futures)

    def futures(self) -> Futures:
        """The pool as one farm."""
        mwh = np.maximum(self.path_mwh, 1e-9)[:, None]
        return Futures(self.path_mwh, self._farm / mwh[0], self._lasting / mwh, self._wind / mwh, self._mishaps / mwh)

    def gains(self) -> tuple[Gain, ...]:
        """What pooling gains over each horizon."""
        means = [max(float(self.path_mwh[:years].mean()), 1e-9) for years in HORIZONS]
        rows = zip(HORIZONS, means, self._separate.tolist(), _p90_and_wind_mwh(self.futures()).tolist(), strict=True)
        return tuple(
            Gain(years, apart, pooled, pooled - apart, wind_apart / mwh, wind_pooled / mwh)
            for years, mwh, (apart, wind_apart), (pooled, wind_pooled) in rows
        )


def pooled_index(indices: Sequence[Monthly], weights: Sequence[float]) -> Monthly:
    """The weighted mean of the indices, in the months that all of them have."""
    months = month_range(max(each.months[0] for each in indices), min(each.months[-1] for each in indices))
    return Monthly(months, np.average([each.at(months) for each in indices], axis=0, weights=weights))


def _p90_and_wind_mwh(futures: Futures) -> FloatArray:
    departures, rows = futures.departures(), []
    for years in HORIZONS:
        mwh = float(futures.path_mwh[:years].mean())
        (p90,) = exceedance_mwh(mwh, futures.over(years, departures), [90])
        rows.append((p90, mwh * futures.over(years, futures.wind).std()))
    return np.array(rows)


def _anomalies(index: Monthly) -> Monthly:
    return Monthly(index.months, index.values - normal_seasons(index)[calendar_month(index.months)])


def _correlation(one: FloatArray, other: FloatArray) -> float:
    return float(np.corrcoef(one, other)[0, 1]) if min(one.std(), other.std()) > 1e-12 else 0.0
