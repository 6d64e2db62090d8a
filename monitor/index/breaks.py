"""Steps and drift in a monthly series of log ratios, such as a farm over its index or a station over its neighbours.

The series is regressed on the seasons, a trend and steps, with errors that persist from month to month
(first-order autoregression, by the Prais-Winsten transformation). Steps are added one at a time, each at the date
that fits best, for as long as they are clear. The limits allow for that search.
"""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray, IntArray, MonthArray
from monitor.index.robust import running_median, spread
from monitor.index.seasons import harmonics
from monitor.months import MONTHS_PER_YEAR

MIN_MONTHS = 24
MIN_TREND_MONTHS = 36
SHORTEST_SPELL = 6  # months on either side of a step
MOST_STEPS = 5
# In standard errors. Together they raise a false alarm on about 3 % of clean simulated series.
CLEAR_STEP = 3.95
CLEAR_TREND = 2.65
DATE_PENALTY = 5.0  # in squared standard errors: a step must beat a trend by this, as it may choose its date
NORMAL_95 = 1.645
WILD_SIGMAS = 4.0
LEAST_SCATTER = 0.002  # rounding and month lengths leave this much in any real series
USUAL_PERSISTENCE = 0.3
PERSISTENCE_PRIOR_MONTHS = 20
MOST_PERSISTENCE = 0.85


@dataclass(frozen=True)
class Step:
    """A lasting change of level. Sizes are fractions of the level before, with their 90 % interval."""

    month: str  # the first at the new level
    size: float
    low: float
    high: float


@dataclass(frozen=True)
class Trend:
    """Change as a fraction per year, negative for a decline, with its 90 % interval."""

    per_year: float
    low: float
    high: float
    clear: bool  # beyond what chance gives, by a stricter test than the interval


@dataclass(frozen=True)
class Breaks:
    """The steps, and the trend that is left beside them."""

    steps: tuple[Step, ...]
    trend: Trend | None  # None under MIN_TREND_MONTHS
    months_used: int


@dataclass(frozen=True)
class Regression:
    """Least-squares coefficients with their standard errors."""

    coefficients: FloatArray
    errors: FloatArray
    residuals: FloatArray
    freedom: int

    def sigmas(self, column: int) -> float:
        """How far a coefficient is from zero, as the normal deviate of the same probability."""
        t = self.coefficients[column] / self.errors[column]
        scale = (8 * self.freedom + 1) / (8 * self.freedom + 3)
        return scale * math.sqrt(self.freedom * math.log1p(t * t / self.freedom))

    def change(self, column: int) -> tuple[float, float, float]:
        """A coefficient as a fractional change, and its 90 % interval."""
        student = NORMAL_95 + (NORMAL_95**3 + NORMAL_95) / (4 * self.freedom)
        value, margin = self.coefficients[column], student * self.errors[column]
        return math.expm1(value), math.expm1(value - margin), math.expm1(value + margin)


@dataclass(frozen=True)
class _Series:
    month_number: IntArray
    values: FloatArray
    nuisance: FloatArray  # columns for the mean, the seasons and the covariate

    def design(self, steps: list[int], trend: bool) -> FloatArray:
        """The nuisance columns, then a column per step, then the trend's."""
        columns = [self.nuisance, self.step_columns(np.array(steps, dtype=np.int64))]
        if trend:
            columns.append((self.month_number - self.month_number.mean())[:, None] / MONTHS_PER_YEAR)
        return np.hstack(columns)

    def step_columns(self, positions: IntArray) -> FloatArray:
        return (np.arange(len(self.values))[:, None] >= positions).astype(np.float64)

    def whitened(self, columns: FloatArray, persistence: float) -> FloatArray:
        if not persistence:
            return columns.copy()
        carried = persistence ** (self.month_number[1:] - self.month_number[:-1])[:, None]
        white = columns.copy()
        white[1:] = (columns[1:] - carried * columns[:-1]) / np.sqrt(1 - carried**2)
        return white

    def fit(self, design: FloatArray, persistence: float) -> Regression:
        x, y = self.whitened(design, persistence), self.whitened(self.values[:, None], persistence)[:, 0]
        inverse = _inverse(x.T @ x)
        coefficients = inverse @ (x.T @ y)
        freedom = len(y) - x.shape[1]
        variance = max(float(np.sum((y - x @ coefficients) ** 2)) / freedom, LEAST_SCATTER**2)
        return Regression(
            coefficients, np.sqrt(variance * np.diag(inverse)), self.values - design @ coefficients, freedom
        )

    def persistence(self, design: FloatArray) -> float:
        """The correlation of one month's error with the next, corrected for what the fit takes out of it."""
        residuals = self.fit(design, 0.0).residuals
        adjacent = np.diff(self.month_number) == 1
        pairs = int(adjacent.sum())
        if pairs < SHORTEST_SPELL:
            return USUAL_PERSISTENCE
        seen = np.mean((residuals[1:] * residuals[:-1])[adjacent]) / max(np.mean(residuals**2), LEAST_SCATTER**2)
        seen += design.shape[1] * (1 + seen) / len(residuals)
        weight = pairs / (pairs + PERSISTENCE_PRIOR_MONTHS)
        return float(np.clip(weight * seen + (1 - weight) * USUAL_PERSISTENCE, 0, MOST_PERSISTENCE))

    def best_step(self, steps: list[int], trend: bool, persistence: float) -> int | None:
        """The position at which one more step explains most."""
        free = np.arange(SHORTEST_SPELL, len(self.values) - SHORTEST_SPELL + 1)
        for step in steps:
            free = free[np.abs(free - step) >= SHORTEST_SPELL]
        if not len(free):
            return None
        x = self.whitened(self.design(steps, trend), persistence)
        columns = self.whitened(np.column_stack([self.values, self.step_columns(free)]), persistence)
        columns -= x @ (_inverse(x.T @ x) @ (x.T @ columns))
        explained = (columns[:, 0] @ columns[:, 1:]) ** 2 / np.maximum(np.sum(columns[:, 1:] ** 2, axis=0), 1e-12)
        return int(free[np.argmax(explained)])


def find_breaks(
    months: MonthArray, log_ratio: FloatArray, covariate: FloatArray | None = None, with_steps: bool = True
) -> Breaks | None:
    """The steps and trend of a series, or None if it has under MIN_MONTHS values.

    The ratio may depend on a covariate, such as the log of the index. Lone wild months are left out.
    """
    series = _tamed(months, log_ratio, covariate)
    if series is None:
        return None
    long_enough = series.month_number[-1] - series.month_number[0] + 1 >= MIN_TREND_MONTHS
    steps: list[int] = []
    while with_steps and len(steps) < MOST_STEPS and (more := _with_another_step(series, steps, long_enough)):
        steps = more

    design = series.design(steps, long_enough)
    fit = series.fit(design, series.persistence(design))
    trend = Trend(*fit.change(-1), clear=fit.sigmas(-1) > CLEAR_TREND) if long_enough else None
    if trend and not trend.clear:
        design = series.design(steps, trend=False)
        fit = series.fit(design, series.persistence(design))
    first = series.nuisance.shape[1]
    dates = series.month_number[steps].astype("datetime64[M]")
    found = tuple(Step(str(date), *fit.change(first + number)) for number, date in enumerate(dates))
    return Breaks(found, trend, len(series.values))


def _inverse(normal: FloatArray) -> FloatArray:
    """The pseudo-inverse takes eight times as long, so it is left to columns that depend on each other."""
    with suppress(np.linalg.LinAlgError):
        inverse = np.linalg.inv(normal)
        if np.abs(inverse).max() * normal.max() < 1e8:
            return np.asarray(inverse, dtype=np.float64)
    return np.asarray(np.linalg.pinv(normal, hermitian=True), dtype=np.float64)


def _tamed(months: MonthArray, values: FloatArray, covariate: FloatArray | None) -> _Series | None:
    """The series without missing months and without those far from the months around them."""
    used = np.isfinite(values) & (True if covariate is None else np.isfinite(covariate))
    if used.sum() < MIN_MONTHS:
        return None
    columns = [np.ones(len(months)), harmonics(months, 2 if used.sum() >= 60 else 1)]
    nuisance = np.column_stack(columns if covariate is None else [*columns, covariate - covariate[used].mean()])
    number, values, nuisance = months.astype(np.int64)[used], values[used], nuisance[used]
    level = running_median(values, SHORTEST_SPELL - 1)
    tame = np.abs(values - level) <= WILD_SIGMAS * max(float(spread(values - level)), 0.05)
    for _ in range(2):
        plain = values - nuisance @ np.linalg.lstsq(nuisance[tame], values[tame])[0]
        away = plain - running_median(plain, SHORTEST_SPELL - 1)
        scatter = max(float(spread(np.diff(plain))) / math.sqrt(2), float(spread(away)), 5 * LEAST_SCATTER)
        tame = np.abs(away) <= WILD_SIGMAS * scatter
    if tame.sum() < MIN_MONTHS - SHORTEST_SPELL:
        return None
    return _Series(number[tame], values[tame], nuisance[tame])


def _with_another_step(series: _Series, steps: list[int], allow_trend: bool) -> list[int] | None:
    """The steps with one more, if one is clear and a trend would not explain it as well."""
    column = series.nuisance.shape[1] + len(steps)
    for trend in (False, True) if allow_trend else (False,):
        position = series.best_step(steps, trend, USUAL_PERSISTENCE)
        if position is None:
            return None
        design = series.design([*steps, position], trend)
        persistence = series.persistence(design)
        sigmas = series.fit(design, persistence).sigmas(column)
        if sigmas < CLEAR_STEP:
            continue
        if allow_trend and not trend:
            rival = series.fit(series.design(steps, trend=True), persistence).sigmas(-1)
            if sigmas**2 < rival**2 + DATE_PENALTY:
                continue
        return _redated(series, [*steps, position], trend, persistence)
    return None


def _redated(series: _Series, steps: list[int], trend: bool, persistence: float) -> list[int]:
    """Each step at its best date, given the others."""
    for _ in range(len(steps)):
        oldest, *others = steps
        steps = [*others, series.best_step(others, trend, persistence) or oldest]
    return sorted(steps)
