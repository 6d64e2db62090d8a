"""How a farm's output follows an index, and the months in which it did not."""

import math
from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, MonthArray
from monitor.index.normals import NORMAL_INDEX
from monitor.index.robust import logarithm, median, spread
from monitor.index.seasons import harmonics
from monitor.periods import evened, figure_count

SCATTER_PRIOR_MONTHS = 3
OUTAGE_SHARE = 0.85  # a month is an outage under this share of what the index predicts,
ODD_SIGMAS = 4.0  # if it is also this far beyond the farm's scatter
CERTAIN_OUTAGE_SHARE = 0.6
LEAST_EXCESS = 1.3
MIN_MONTHS_TO_SCREEN = 3
CALM_INDEX = 50.0
ROUNDS = 3


@dataclass(frozen=True)
class Prior:
    """What to expect of a kind of index until the farm's own months say otherwise."""

    scatter: float  # of a month's log output about it
    # Standard deviations of the farm's sensitivity and of its seasonal bias, as multiples of that scatter.
    sensitivity_doubt: float
    season_doubt: float = 2.0


GENERIC = Prior(scatter=0.09, sensitivity_doubt=2.5)
MATCHED = Prior(scatter=0.09, sensitivity_doubt=0.5)  # matching has already set how strongly it swings
NEIGHBOURLY = Prior(scatter=0.04, sensitivity_doubt=1.5, season_doubt=1.0)


@dataclass(frozen=True)
class Response:
    """Monthly MWh = level_mwh x (index / 100) ** sensitivity x a yearly cycle."""

    level_mwh: float
    sensitivity: float
    season: FloatArray  # of the yearly cosine and sine, in the log
    scatter: float  # the standard deviation of an ordinary month's log residual, the seasonal bias included
    ordinary: BoolArray  # the months that were fitted

    def mwh(self, months: MonthArray, index: FloatArray) -> FloatArray:
        """What the index predicts."""
        cycle = np.exp(harmonics(months, 1) @ self.season)
        return np.asarray(self.level_mwh * (index / NORMAL_INDEX) ** self.sensitivity * cycle)


def fit_response(
    months: MonthArray,
    mwh: FloatArray,
    index: FloatArray,
    allowed: BoolArray,
    prior: Prior = GENERIC,
    lengths: IntArray | None = None,
) -> Response | None:
    """Fits the months that are allowed, less those far below or above the rest. None if no month has output.

    Sensitivity and season are drawn towards the index's own (ridge regression), so a few months cannot tilt them.
    The season has a term of its own because an index that overstates winter does not thereby overstate a windy year.
    A quarter or a year is one figure: each of its months takes the period's means, and together they count once.
    """
    wind = logarithm(index / NORMAL_INDEX)
    design = evened(np.column_stack([np.ones(len(wind)), wind, harmonics(months, 1)]).T, months, lengths, index).T
    mwh, index = evened(mwh, months, lengths), evened(index, months, lengths)
    relative = logarithm(mwh) - logarithm(index / NORMAL_INDEX)
    usable = np.isfinite(relative) & allowed
    if not usable.any():
        return None
    if figure_count(usable, lengths) < MIN_MONTHS_TO_SCREEN:
        ordinary = usable & (relative > relative[usable].max() + math.log(CERTAIN_OUTAGE_SHARE))
        coefficients = _ridge(design[ordinary], relative[ordinary], prior)
    else:
        # Outages only lower output, so the first guess looks to the better months.
        upper = np.quantile(relative[usable], 0.75, method="lower")
        ordinary = usable & (relative > upper + math.log(0.75))
        running = usable & (relative > median(relative[ordinary]) + math.log(CERTAIN_OUTAGE_SHARE))
        residuals = relative
        for done in range(ROUNDS):
            fine = usable & _unremarkable(residuals - median(residuals[ordinary]), running, index, prior.scatter)
            if done and np.array_equal(fine, ordinary):
                break  # every further round would give the same
            ordinary = fine if fine.any() else ordinary
            coefficients = _ridge(design[ordinary], relative[ordinary], prior)
            residuals = relative - design @ coefficients
    design, relative, index = design[ordinary], relative[ordinary], index[ordinary]
    smearing = np.average(np.exp(relative - design @ coefficients), weights=_weights(design))
    level = math.exp(coefficients[0]) * float(smearing)
    scatter = _scatter(design[:, :2], relative, index, prior, figure_count(ordinary, lengths))
    return Response(level, 1 + float(coefficients[1]), coefficients[2:], scatter, ordinary)


def _unremarkable(residuals: FloatArray, running: BoolArray, index: FloatArray, usual_scatter: float) -> BoolArray:
    count = int(running.sum())
    scatter = _pooled(count * float(spread(residuals[running])) ** 2, count, usual_scatter)
    limit = ODD_SIGMAS * scatter * np.sqrt(100 / np.clip(index, 25, 100))  # calm months scatter more
    low = np.clip(-limit, math.log(CERTAIN_OUTAGE_SHARE), math.log(OUTAGE_SHARE))
    return np.asarray((residuals >= low) & (residuals <= np.maximum(limit, math.log(LEAST_EXCESS))))


def _ridge(design: FloatArray, relative: FloatArray, prior: Prior) -> FloatArray:
    """The coefficients of 1, the log index and, if the design has them, the yearly cosine and sine."""
    weights = _weights(design)
    weighted = design.T * weights / weights.mean()
    penalty = np.array([0, prior.sensitivity_doubt**-2, prior.season_doubt**-2, prior.season_doubt**-2])[
        : design.shape[1]
    ]
    return np.asarray(np.linalg.solve(weighted @ design + np.diag(penalty), weighted @ relative), dtype=np.float64)


def _weights(design: FloatArray) -> FloatArray:
    """Months count alike, so that one stormy month's error does not decide the year. Very calm ones count less."""
    return np.minimum(np.exp(design[:, 1]) * NORMAL_INDEX / CALM_INDEX, 1)


def _scatter(design: FloatArray, relative: FloatArray, index: FloatArray, prior: Prior, figures: int) -> float:
    squares = np.average((relative - design @ _ridge(design, relative, prior)) ** 2, weights=index) * len(index)
    return _pooled(float(squares), figures - 1, prior.scatter)


def _pooled(squares: float, freedom: int, usual_scatter: float) -> float:
    """The scatter of the farm's own months and a few of the usual kind, so that a lucky few do not look exact."""
    return math.sqrt((squares + SCATTER_PRIOR_MONTHS * usual_scatter**2) / (freedom + SCATTER_PRIOR_MONTHS))
