"""How a farm's output follows an index, and the months in which it did not."""

import math
from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, FloatArray
from monitor.index.robust import logarithm, median, spread

# Before a farm's own months say otherwise, it is taken to swing as the index does, give or take this much.
SENSITIVITY_DOUBT_PER_SCATTER = 2.5
SENSITIVITY_RANGE = (0.5, 1.6)
USUAL_SCATTER = 0.09  # of a month about a wind index or a regional one
NEIGHBOURS_SCATTER = 0.04
SCATTER_PRIOR_MONTHS = 3
OUTAGE_SHARE = 0.85  # a month is an outage under this share of what the index predicts,
OUTAGE_SIGMAS = 3.2  # if it is also this far beyond the farm's scatter
CERTAIN_OUTAGE_SHARE = 0.6
EXCESS_SIGMAS = 4.0
LEAST_EXCESS = 1.3
MIN_MONTHS_TO_SCREEN = 3
ROUNDS = 3


@dataclass(frozen=True)
class Response:
    """Monthly MWh = level_mwh x (index / 100) ** sensitivity."""

    level_mwh: float
    sensitivity: float
    scatter: float  # the standard deviation of an ordinary month's log residual
    ordinary: BoolArray  # the months that were fitted

    def mwh(self, index: FloatArray) -> FloatArray:
        """What the index predicts."""
        return np.asarray(self.level_mwh * (index / 100) ** self.sensitivity)


def fit_response(
    mwh: FloatArray, index: FloatArray, allowed: BoolArray | None = None, usual_scatter: float = USUAL_SCATTER
) -> Response | None:
    """Fits the months that are allowed, less those far below or above the rest. None if no month has output.

    With a sensitivity of 1 the level is that of plain wind correction. The sensitivity is drawn towards 1
    (ridge regression), so a few months cannot tilt it.
    """
    wind = logarithm(index / 100)
    relative = logarithm(mwh) - wind
    usable = np.isfinite(relative) & (True if allowed is None else allowed)
    if not usable.any():
        return None
    # Outages only lower output, so the first guess looks to the better months.
    upper = np.quantile(relative[usable], 0.75, method="lower")
    ordinary = usable & (relative > upper + math.log(0.75))
    residuals = relative - median(relative[ordinary])
    for _ in range(ROUNDS):
        if usable.sum() >= MIN_MONTHS_TO_SCREEN:
            ordinary = usable & _unremarkable(residuals, ordinary, index, usual_scatter)
        else:
            ordinary = usable & (relative > relative[usable].max() + math.log(CERTAIN_OUTAGE_SHARE))
        sensitivity = _sensitivity(wind[ordinary], relative[ordinary])
        level = mwh[ordinary].sum() / np.exp(sensitivity * wind[ordinary]).sum()
        residuals = relative - math.log(level) - (sensitivity - 1) * wind
    squares = np.average(residuals[ordinary] ** 2, weights=index[ordinary]) * ordinary.sum()
    scatter = _pooled(float(squares), int(ordinary.sum()) - 1, usual_scatter)
    return Response(float(level), sensitivity, scatter, ordinary)


def _unremarkable(residuals: FloatArray, ordinary: BoolArray, index: FloatArray, usual_scatter: float) -> BoolArray:
    centred = residuals - median(residuals[ordinary])
    count = int(ordinary.sum())
    scatter = _pooled(count * float(spread(centred[ordinary])) ** 2, count, usual_scatter)
    sigma = scatter * np.sqrt(100 / np.clip(index, 25, 100))  # calm months scatter more
    low = np.clip(-OUTAGE_SIGMAS * sigma, math.log(CERTAIN_OUTAGE_SHARE), math.log(OUTAGE_SHARE))
    high = np.maximum(EXCESS_SIGMAS * sigma, math.log(LEAST_EXCESS))
    fine = (centred >= low) & (centred <= high)
    return fine if fine.any() else ordinary


def _pooled(squares: float, freedom: int, usual_scatter: float) -> float:
    """The scatter of the farm's own months and a few of the usual kind, so that a lucky few do not look exact."""
    return math.sqrt((squares + SCATTER_PRIOR_MONTHS * usual_scatter**2) / (freedom + SCATTER_PRIOR_MONTHS))


def _sensitivity(wind: FloatArray, relative: FloatArray) -> float:
    weights = np.exp(wind) / np.exp(wind).mean()
    swing = wind - np.average(wind, weights=weights)
    tilt = np.sum(weights * swing * relative) / (np.sum(weights * swing**2) + SENSITIVITY_DOUBT_PER_SCATTER**-2)
    return float(np.clip(1 + tilt, *SENSITIVITY_RANGE))
