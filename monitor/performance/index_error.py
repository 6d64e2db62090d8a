"""A farm's last year against its earlier ones on one measure of the wind, and how far that measure errs for this farm.

The measure may be an index, the neighbours' output or the site's own anemometers. The farm's log output over it is
regressed on the measure itself, the seasons and a level for each year. What is left is scatter, which averages out over
a year. The levels of the earlier years show the error that does not.
"""

import math
from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, MonthArray, zeroed
from monitor.index.normals import NORMAL_INDEX
from monitor.index.robust import BIWEIGHT_SIGMAS, biweight, logarithm, median, spread
from monitor.index.seasons import harmonics
from monitor.months import MONTHS_PER_YEAR
from monitor.periods import evened, figure_count

HARMONICS = 2
SCATTER_PRIOR_MONTHS = 4
WILD_SIGMAS = 2.5  # a month further out adds no more to the scatter, so an outage cannot hide in its own margin
WINDY = 1.5  # a month weighs as its wind, up to this many mean months: calm ones scatter more
ROUNDS = 3
MIN_MONTHS_OF_A_YEAR = 6
# Farms' yearly errors and drifts lie about their priors by log-normal factors.
_DEVIATES = np.linspace(-2, 2, 7)
YEARLY_SPREAD, DRIFT_SPREAD = 0.3, 0.6
TAIL_FREEDOM = 4  # Student's t for the years, so that one real change is not taken for the measure's error


@dataclass(frozen=True)
class ErrorPrior:
    """Standard deviations, in the log, that a kind of measure has on real farms."""

    scatter: float  # of one month
    lasting: float  # the error that lasts a year, at that scatter
    drift: float  # the error that stays and adds up, in one year
    sensitivity: float = 0.25  # how far the farm's response to the measure lies from proportional
    season: float = 0.05  # the seasonal misfit


# What each was fitted on, and how it holds elsewhere, is in docs/verdict.md.
MASTS = ErrorPrior(scatter=0.06, lasting=0.005, drift=0.014)
REANALYSIS = ErrorPrior(scatter=0.06, lasting=0.027, drift=0.012)
MONTHLY_MEANS = ErrorPrior(scatter=0.07, lasting=0.017, drift=0.012)
PRODUCTION = ErrorPrior(scatter=0.08, lasting=0.02, drift=0.012)  # a fleet's index, or a published one
NEIGHBOURS = ErrorPrior(scatter=0.035, lasting=0.009, drift=0.012, sensitivity=0.1)
SITE = ErrorPrior(scatter=0.025, lasting=0.012, drift=0.012, sensitivity=0.1, season=0.03)  # assumed, not fitted


@dataclass(frozen=True)
class Figures:
    """A farm's months beside a measure of their wind. Quarters and years are whole."""

    months: MonthArray
    lengths: IntArray  # how many months each month's figure stands for
    mwh: FloatArray
    wind: FloatArray

    def even(self, values: FloatArray) -> FloatArray:
        return evened(values, self.months, self.lengths)


@dataclass(frozen=True)
class Comparison:
    """The recent months' output for their wind over that of the earlier ones, less 1, and its standard error."""

    difference: float
    error: float


@dataclass(frozen=True)
class _Misfit:
    """How the farm's months depart from the measure."""

    shape: FloatArray  # a row per month: the log of the measure, and the seasons
    coefficients: FloatArray
    covariance: FloatArray
    scatter: float
    levels: FloatArray  # of each earlier year that has enough ordinary months, latest first


def compare(figures: Figures, recent: BoolArray, prior: ErrorPrior) -> Comparison:
    """Every month counts as metered; only the error leaves outages out. Both periods need wind, the earlier output."""
    mwh, earlier, misfit = figures.mwh, ~recent, _misfit(figures, prior)
    due = figures.wind * np.exp(misfit.shape @ misfit.coefficients)
    difference = mwh[recent].sum() / due[recent].sum() / (mwh[earlier].sum() / due[earlier].sum()) - 1
    gap = np.where(recent, due / due[recent].sum(), -due / due[earlier].sum()) @ misfit.shape
    years = recent.sum() / MONTHS_PER_YEAR, earlier.sum() / MONTHS_PER_YEAR
    variance = _variance_between(misfit, prior, *years) + gap @ misfit.covariance @ gap
    return Comparison(float(difference), math.sqrt(variance))


def level_error(figures: Figures, prior: ErrorPrior) -> float:
    """The standard error of one year's WCP, which takes the index as it is."""
    misfit = _misfit(figures, prior)
    windier = math.log(figures.wind.mean() / NORMAL_INDEX)
    tilt = windier**2 * (misfit.coefficients[0] ** 2 + misfit.covariance[0, 0])
    return math.sqrt(_variance_between(misfit, prior, len(figures.months) / MONTHS_PER_YEAR, None) + tilt)


def _misfit(figures: Figures, prior: ErrorPrior) -> _Misfit:
    """Ridge regression with Tukey's weights. Each year has its own level, so a loss cannot tilt the rest."""
    months, lengths, windiness = figures.months, figures.lengths, figures.even(figures.wind / figures.wind.mean())
    relative = logarithm(figures.even(figures.mwh)) - logarithm(windiness)
    running = np.isfinite(relative) & (lengths < MONTHS_PER_YEAR)  # a whole year's figure shows no scatter
    root = np.sqrt(np.minimum(windiness, WINDY))
    shape = np.column_stack([zeroed(logarithm(windiness)), figures.even(harmonics(months, HARMONICS).T).T])
    doubts = np.array([prior.sensitivity, *np.tile(prior.season / np.arange(1, HARMONICS + 1), 2)])
    age = (months[-1] - months).astype(np.int64) // MONTHS_PER_YEAR
    in_year = age == np.arange(age[0] + 1)[:, None]
    design, count = np.hstack([shape, in_year.T]), shape.shape[1]

    as_one_month = root * np.sqrt(lengths)
    residuals = as_one_month * (relative - median(np.where(in_year, relative, np.nan))[age])
    scatter = float(np.fmax(spread(residuals[running]), prior.scatter))
    separate = figure_count(np.isfinite(relative), lengths)
    for _ in range(ROUNDS):
        weights = root**2 * biweight(residuals, BIWEIGHT_SIGMAS * scatter)
        weighted = design.T * weights
        normal = weighted @ design
        inverse = np.linalg.inv(normal + np.diag(np.append((scatter / doubts) ** 2, np.full(len(in_year), 1e-9))))
        coefficients = inverse @ (weighted @ zeroed(relative))
        residuals = as_one_month * (relative - design @ coefficients)
        sizes = np.minimum(np.abs(residuals[running]), WILD_SIGMAS * spread(residuals[running]))
        freedom = max(separate - float(np.sum(inverse * normal)), 0) + SCATTER_PRIOR_MONTHS
        scatter = math.sqrt((sizes @ (sizes / lengths[running]) + SCATTER_PRIOR_MONTHS * prior.scatter**2) / freedom)
    telling = (in_year & (weights > 0)).sum(axis=1) >= MIN_MONTHS_OF_A_YEAR
    levels = coefficients[count + 1 :][telling[1:]]
    return _Misfit(shape, coefficients[:count], scatter**2 * inverse[:count, :count], scatter, levels)


def _variance_between(misfit: _Misfit, prior: ErrorPrior, recent_years: float, earlier_years: float | None) -> float:
    """Of the difference between two adjoining periods, or of one from the long run.

    A year's level is an error of its own plus a random walk. In the cosine transform of the levels those two give
    independent terms, so each pair of sizes on a grid has a likelihood.
    """
    like = math.sqrt(misfit.scatter / prior.scatter)  # a measure that misses the months misses the years too
    own, walk = (each.ravel() for each in np.meshgrid(_DEVIATES, _DEVIATES))
    yearly = (like * prior.lasting * np.exp(YEARLY_SPREAD * own)) ** 2 + misfit.scatter**2 / MONTHS_PER_YEAR
    drift = (like * prior.drift * np.exp(DRIFT_SPREAD * walk)) ** 2
    log_chance = -(own**2 + walk**2) / 2
    if (count := len(misfit.levels)) > 1:
        angles = np.pi * np.arange(1, count) / count
        terms = math.sqrt(2 / count) * np.cos(np.outer(angles, np.arange(count) + 0.5)) @ misfit.levels
        variances = yearly[:, None] + drift[:, None] / (2 - 2 * np.cos(angles))
        surprise = (TAIL_FREEDOM + 1) * np.log1p(terms**2 / variances / TAIL_FREEDOM)
        log_chance -= (np.log(variances) + surprise).sum(axis=1) / 2
    between = yearly / recent_years + drift
    if earlier_years:
        between = yearly * (1 / recent_years + 1 / earlier_years) + drift * (recent_years + earlier_years) / 3
    return float(np.exp(np.average(np.log(between), weights=np.exp(log_chance - log_chance.max()))))
