"""What an index's history says about the wind's spread and persistence from year to year.

Yearly energy is taken as a first-order autoregression. Twenty years pin its two numbers only loosely, and
plugging in the best guess gives exceedance levels that are too bold, so the doubt about both is kept.
"""

from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from monitor.arrays import FloatArray, IntArray
from monitor.index.normals import NORMAL_INDEX, calendar_means
from monitor.months import MONTHS_PER_YEAR, month_range, year_of
from monitor.series import Monthly

TYPICAL_VARIABILITY = 0.07  # of yearly capacity factor: Watson, Kritharas and Hodgson 2013
TYPICAL_PERSISTENCE = 0.2
ENOUGH_YEARS = 10  # to measure variability: Lee, Fields and Lundquist 2018
MIN_MONTHS_IN_YEAR = 10
PERSISTENCES = np.linspace(-0.4, 0.8, 25)  # all equally likely before the record is seen
CANDIDATES = 500
CLEAR_TREND = 2.0  # in standard errors
USUAL_TREND = 0.0025  # the standard deviation of indices' trends, as a share of normal a year
Z_90 = NormalDist().inv_cdf(0.95)  # half of a 90 % interval, in standard deviations


@dataclass(frozen=True)
class Climate:
    """Equally likely pairs of spread and persistence, and the record that they come from."""

    variabilities: FloatArray  # the standard deviation of one year's energy, as a share of normal
    persistences: FloatArray  # the correlation of successive years
    years: int

    def spread_of_mean(self, years: int) -> float:
        """The standard deviation of the mean of so many years, matched to its 90 % interval."""
        spreads = self.variabilities * np.sqrt(variance_of_mean(self.persistences, years))
        return float(np.quantile(spreads[:, None] * _half_normal_quantiles(), 0.9) / Z_90)


@dataclass(frozen=True)
class IndexTrend:
    """A trend in the wind or in its source, as a share of normal a year."""

    clear_slope: float | None
    doubt: float  # the root mean square of the trends that the record allows


def variance_of_mean(persistence: FloatArray, steps: int) -> FloatArray:
    """The variance of the mean of successive steps of an autoregression whose own variance is 1."""
    lags = np.arange(1, steps)
    return np.asarray((steps + 2 * ((steps - lags) * persistence[:, None] ** lags).sum(axis=1)) / steps**2)


def normal_seasons(index: Monthly) -> FloatArray:
    """The mean index of each calendar month; 100 for one that the record lacks."""
    return np.nan_to_num(calendar_means(index), nan=NORMAL_INDEX)


def year_table(index: Monthly) -> tuple[IntArray, FloatArray]:
    """The calendar years that the index touches, and its values with a row for each."""
    if not len(index.months):
        return np.empty(0, np.int64), np.empty((0, MONTHS_PER_YEAR))
    first, last = year_of(index.months[[0, -1]])
    values = index.at(month_range(f"{first}-01", f"{last}-12"))
    return np.arange(first, last + 1), values.reshape(-1, MONTHS_PER_YEAR)


def yearly_wind(index: Monthly) -> tuple[IntArray, FloatArray]:
    """Each nearly whole calendar year's energy, as a share of what is normal for the months that it has."""
    years, table = year_table(index)
    normal = (np.isfinite(table) * normal_seasons(index)).sum(axis=1)
    whole = (np.isfinite(table).sum(axis=1) >= MIN_MONTHS_IN_YEAR) & (normal > 0)
    return years[whole], np.nansum(table[whole], axis=1) / normal[whole]


def typical_weight(years: int) -> float:
    """How many years' weight the typical variability gets beside a record. A long record stands alone."""
    return max(0, ENOUGH_YEARS - years) * 0.8


def fit_climate(index: Monthly, variability: float | None = None, persistence: float | None = None) -> Climate:
    """The climates that could have given this history. A stated variability or persistence is taken as certain."""
    years, wind = yearly_wind(index)
    grid = PERSISTENCES if persistence is None else np.array([persistence])
    if len(years) < 3:
        grid = np.array([TYPICAL_PERSISTENCE]) if persistence is None else grid
        years, wind = np.zeros(1, np.int64), np.ones(1)
        record = 0
    else:
        record = len(years)
    squares, log_scale = _whitened(years, wind, grid)
    squares += typical_weight(record) * TYPICAL_VARIABILITY**2
    freedom = len(years) - 1 + typical_weight(record)
    log_chance = log_scale - freedom / 2 * np.log(np.maximum(squares, 1e-20))
    chance = np.exp(log_chance - log_chance.max())
    chosen = np.searchsorted(np.cumsum(chance / chance.sum()), (np.arange(CANDIDATES) + 0.5) / CANDIDATES)
    if variability is not None:
        return Climate(np.full(CANDIDATES, variability), grid[chosen], record)
    return Climate(np.sqrt(squares[chosen] / _chi_square_draws(freedom)), grid[chosen], record)


def reference_doubt(index: Monthly, reference_years: int) -> float:
    """How far the mean of the reference years may lie from the true long-term mean: a standard deviation."""
    months, values = index.months.astype("datetime64[M]"), index.values.astype(np.float64)
    return _reference_doubt(months.tobytes(), values.tobytes(), max(reference_years, 1))


def index_trend(index: Monthly) -> IndexTrend:
    """Its own slope is drawn towards none, so a long and level record leaves little doubt, and a sloping one much."""
    years, wind = yearly_wind(index)
    if len(years) < ENOUGH_YEARS:
        return IndexTrend(None, USUAL_TREND)
    time = years - years.mean()
    slope = float(time @ wind / (time @ time))
    variance = float(np.var(wind - slope * time, ddof=2) / (time @ time))
    weight = USUAL_TREND**2 / (USUAL_TREND**2 + variance)
    clear = slope**2 > CLEAR_TREND**2 * variance + 1e-12
    return IndexTrend(slope if clear else None, float(np.sqrt((weight * slope) ** 2 + weight * variance)))


@lru_cache(maxsize=16)
def _reference_doubt(months: bytes, values: bytes, years: int) -> float:
    """Every farm on an index asks the same."""
    return fit_climate(Monthly(np.frombuffer(months, "datetime64[M]"), np.frombuffer(values))).spread_of_mean(years)


def _whitened(years: IntArray, wind: FloatArray, grid: FloatArray) -> tuple[FloatArray, FloatArray]:
    """For each persistence: the squared residuals about the best mean, and the rest of the log-likelihood."""
    carried = np.column_stack([np.zeros(len(grid)), grid[:, None] ** np.diff(years)])  # gaps carry less
    scale = np.sqrt(1 - carried**2)
    values = (wind - carried * np.roll(wind, 1)) / scale
    ones = (1 - carried) / scale
    weight = (ones**2).sum(axis=1)
    mean = (values * ones).sum(axis=1) / weight
    squares = ((values - mean[:, None] * ones) ** 2).sum(axis=1)
    return squares, -np.log(scale).sum(axis=1) - np.log(weight) / 2


def _chi_square_draws(freedom: float) -> FloatArray:
    """Evenly spread chi-square values (Wilson and Hilferty 1931), in an order unrelated to their position."""
    ninth = 2 / (9 * freedom)
    return np.asarray(freedom * (1 - ninth + _shuffled_normal_quantiles() * np.sqrt(ninth)) ** 3)


@lru_cache(maxsize=1)
def _shuffled_normal_quantiles() -> FloatArray:
    ranks = np.arange(CANDIDATES) * 309 % CANDIDATES  # the golden ratio's step spreads neighbours farthest
    return np.array([NormalDist().inv_cdf((rank + 0.5) / CANDIDATES) for rank in ranks])


@lru_cache(maxsize=1)
def _half_normal_quantiles() -> FloatArray:
    return np.array([NormalDist().inv_cdf(0.5 + (rank + 0.5) / 200) for rank in range(100)])
