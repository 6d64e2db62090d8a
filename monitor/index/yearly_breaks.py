"""A step and drift in a series of log ratios that is known only by quarter or year. It is taken year by year."""

import math

import numpy as np

from monitor.arrays import FloatArray, IntArray, MonthArray
from monitor.index.breaks import CLEAR_TREND, NORMAL_95, WILD_SIGMAS, Breaks, Step, Trend
from monitor.index.robust import running_median, spread
from monitor.months import MONTHS_PER_YEAR, year_of

MIN_YEARS = 5
SHORTEST_SPELL = 2  # years on either side of a step
CLEAR_STEP = 3.0  # in standard errors; there are far fewer dates to choose from than among months
USUAL_SCATTER, SCATTER_PRIOR_YEARS = 0.025, 2
SENSITIVITY_DOUBT = 0.25
PERSISTENCE = 0.3  # of one year's error into the next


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

    fits = [_fit(years, levels, wind, start) for start in years[SHORTEST_SPELL : 1 - SHORTEST_SPELL] if with_steps]
    best = max(range(len(fits)), key=lambda each: fits[each][1][0], default=None)
    steps: tuple[Step, ...] = ()
    trend = _fit(years, levels, wind, None)[0]
    if best is not None and fits[best][1][0] > CLEAR_STEP:
        trend, step = fits[best]
        steps = (Step(f"{years[SHORTEST_SPELL + best]}-01", *step[1:]),)
    return Breaks(steps, Trend(*trend[1:], clear=trend[0] > CLEAR_TREND), MONTHS_PER_YEAR * len(years))


def _fit(
    years: IntArray, levels: FloatArray, wind: FloatArray, step: int | None
) -> list[tuple[float, float, float, float]]:
    """For the trend, and a step from that year on: its standard errors from zero, its size and its 90 % interval."""
    design = np.column_stack([np.ones(len(years)), wind, years - years.mean(), *([years >= step] if step else [])])
    white = np.linalg.inv(np.linalg.cholesky(PERSISTENCE ** np.abs(years[:, None] - years)))
    x, y = white @ design, white @ levels
    inverse = np.linalg.inv(x.T @ x + np.diag(np.arange(x.shape[1]) == 1) * (USUAL_SCATTER / SENSITIVITY_DOUBT) ** 2)
    coefficients = inverse @ (x.T @ y)
    freedom = len(y) - x.shape[1] + SCATTER_PRIOR_YEARS
    variance = (np.sum((y - x @ coefficients) ** 2) + SCATTER_PRIOR_YEARS * USUAL_SCATTER**2) / freedom
    student = NORMAL_95 + (NORMAL_95**3 + NORMAL_95) / (4 * freedom)
    found = []
    for value, error in zip(coefficients[2:], np.sqrt(variance * np.diag(inverse))[2:], strict=True):
        sigmas = (8 * freedom + 1) / (8 * freedom + 3) * math.sqrt(freedom * math.log1p((value / error) ** 2 / freedom))
        low, high = math.expm1(value - student * error), math.expm1(value + student * error)
        found.append((sigmas, math.expm1(value), low, high))
    return found
