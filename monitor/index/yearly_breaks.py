"""A step and drift in a series of log ratios that is known only by quarter or year. It is taken year by year."""

import math

import numpy as np

from monitor.arrays import FloatArray, IntArray, MonthArray
from monitor.index.breaks import CLEAR_TREND, WILD_SIGMAS, Breaks, Regression, Step, Trend
from monitor.index.robust import running_median, spread
from monitor.months import MONTHS_PER_YEAR, year_of

MIN_YEARS = 5
SHORTEST_SPELL = 2  # years on either side of a step
CLEAR_STEP = 3.0  # in standard errors; there are far fewer dates to choose from than among months
USUAL_SCATTER, SCATTER_PRIOR_YEARS = 0.025, 2
SENSITIVITY_DOUBT = 0.25
PERSISTENCE = 0.3  # of one year's error into the next
_TREND, _STEP = 2, 3  # columns of the regression


def find_yearly_breaks(
    months: MonthArray, log_ratio: FloatArray, covariate: FloatArray, with_steps: bool = True
) -> Breaks | None:
    """From the calendar years that have a value in every month, or None if they are under MIN_YEARS.

    The ratio may depend on the covariate, the log of the index; that is drawn towards not at all.
    """
    years, year, counts = np.unique(year_of(months), return_inverse=True, return_counts=True)
    levels, wind = (np.bincount(year, each, len(years)) / MONTHS_PER_YEAR for each in (log_ratio, covariate))
    whole = (counts == MONTHS_PER_YEAR) & np.isfinite(levels + wind)
    if whole.sum() < MIN_YEARS:
        return None
    years, levels, wind = years[whole], levels[whole], wind[whole]
    away = levels - running_median(levels, SHORTEST_SPELL - 1)
    tame = np.abs(away) <= WILD_SIGMAS * max(float(spread(np.diff(levels))) / math.sqrt(2), USUAL_SCATTER)
    if tame.sum() >= MIN_YEARS:
        years, levels, wind = years[tame], levels[tame], wind[tame]

    starts = years[SHORTEST_SPELL : 1 - SHORTEST_SPELL].tolist() if with_steps else []
    fits = {start: _fit(years, levels, wind, start) for start in starts}
    best = max(fits, key=lambda start: fits[start].sigmas(_STEP), default=None)
    steps: tuple[Step, ...] = ()
    fit = _fit(years, levels, wind, None)
    if best is not None and fits[best].sigmas(_STEP) > CLEAR_STEP:
        fit, steps = fits[best], (Step(f"{best}-01", *fits[best].change(_STEP)),)
    trend = Trend(*fit.change(_TREND), clear=fit.sigmas(_TREND) > CLEAR_TREND)
    return Breaks(steps, trend, MONTHS_PER_YEAR * len(years))


def _fit(years: IntArray, levels: FloatArray, wind: FloatArray, step: int | None) -> Regression:
    """On the mean, the wind, the trend, and a step from that year on."""
    design = np.column_stack([np.ones(len(years)), wind, years - years.mean(), *([years >= step] if step else [])])
    white = np.linalg.inv(np.linalg.cholesky(PERSISTENCE ** np.abs(years[:, None] - years)))
    x, y = white @ design, white @ levels
    inverse = np.linalg.inv(x.T @ x + np.diag(np.arange(x.shape[1]) == 1) * (USUAL_SCATTER / SENSITIVITY_DOUBT) ** 2)
    coefficients = inverse @ (x.T @ y)
    freedom = len(y) - x.shape[1] + SCATTER_PRIOR_YEARS
    variance = (np.sum((y - x @ coefficients) ** 2) + SCATTER_PRIOR_YEARS * USUAL_SCATTER**2) / freedom
    return Regression(coefficients, np.sqrt(variance * np.diag(inverse)), levels - design @ coefficients, freedom)
