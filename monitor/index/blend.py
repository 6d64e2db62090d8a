"""Several sources in one index for a farm, each weighted by how well it has followed that farm."""

from collections.abc import Sequence

import numpy as np

from monitor.arrays import FloatArray, ratio
from monitor.index.normals import calendar_means, in_years
from monitor.index.robust import logarithm
from monitor.months import MONTHS_PER_YEAR
from monitor.series import Monthly

MIN_SKILL_MONTHS = 9
# A weight is the source's error variance to minus one of these. 1 is right for independent errors; the more the
# sources err alike, the more the best one deserves.
SKILL_POWERS = (1.0, 2.0, 4.0)


def on_the_level_of(index: Monthly, source: Monthly, reference: tuple[int, int] | None) -> Monthly:
    """A source scaled to equal the index over the reference years, and the index itself where the source has no value.

    A source that has under twelve months of those years is scaled over all that it has.
    """
    values = source.at(index.months)
    shared = np.isfinite(values) & np.isfinite(index.values)
    if reference and (shared & in_years(index.months, reference)).sum() >= MONTHS_PER_YEAR:
        shared &= in_years(index.months, reference)
    wanted, own = (np.nansum(calendar_means(Monthly(index.months[shared], v[shared]))) for v in (index.values, values))
    if own <= 0:
        return index
    return Monthly(index.months, np.where(np.isfinite(values + index.values), values * wanted / own, index.values))


def skill_weights(sources: Sequence[Monthly], output: Monthly) -> FloatArray:
    """Weights that sum to 1, from the farm's output in ordinary months. Equal if there are too few months to judge."""
    values = np.array([source.at(output.months) for source in sources])
    known = (values > 0).all(axis=0) & (output.values > 0)
    if known.sum() < MIN_SKILL_MONTHS:
        return np.full(len(sources), 1 / len(sources))
    values, mwh = values[:, known], output.values[known]
    variances = np.array([_error_variance(row, mwh) for row in values]) + 1e-8
    choices = [(variances.min() / variances) ** power for power in SKILL_POWERS]
    best = min(choices, key=lambda weights: _error_variance(weights @ values, mwh))
    return np.asarray(best / best.sum())


def blended(sources: Sequence[Monthly], weights: FloatArray) -> Monthly:
    """The weighted mean of sources that hold the same months."""
    return Monthly(sources[0].months, weights @ np.array([source.values for source in sources]))


def _error_variance(index: FloatArray, mwh: FloatArray) -> float:
    errors = logarithm(ratio(mwh, index))
    return float(np.average((errors - np.average(errors, weights=mwh)) ** 2, weights=mwh))
