"""The Weibull distribution of wind speed, and ways to fit it (Castro, Wind Energy)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from monitor.arrays import FloatArray
from monitor.errors import InputError

RAYLEIGH_SHAPE = 2.0
_SHAPE_LIMITS = (0.3, 30.0)


@dataclass(frozen=True)
class Weibull:
    """Shape factor k and scale c."""

    shape: float
    scale_ms: float

    @classmethod
    def from_mean(cls, mean_ms: float, shape: float = RAYLEIGH_SHAPE) -> Self:
        return cls(shape, mean_ms / math.gamma(1 + 1 / shape))

    @property
    def mean_ms(self) -> float:
        return self.scale_ms * math.gamma(1 + 1 / self.shape)

    def density(self, speed_ms: FloatArray) -> FloatArray:
        """Probability per m/s. It is taken as zero in a calm, where no turbine makes power."""
        reduced = np.maximum(speed_ms, 1e-12) / self.scale_ms
        density = self.shape / self.scale_ms * reduced ** (self.shape - 1) * np.exp(-(reduced**self.shape))
        return np.where(speed_ms > 0, density, 0.0)

    def exceedance(self, speed_ms: FloatArray) -> FloatArray:
        """The probability of a higher speed."""
        return np.exp(-((speed_ms / self.scale_ms) ** self.shape))


def histogram(speed_ms: FloatArray, weight: FloatArray) -> FloatArray:
    """The share of time in bins 1 m/s wide, centred on 0, 1, 2 ... m/s."""
    return np.asarray(np.bincount(np.floor(speed_ms + 0.5).astype(np.int64), weight) / weight.sum())


def fit_rayleigh(speed_ms: FloatArray, weight: FloatArray) -> Weibull:
    """Shape 2, with the mean of the records."""
    return Weibull.from_mean(float(np.average(speed_ms, weights=weight)))


def fit_linearised(speed_ms: FloatArray, weight: FloatArray) -> Weibull:
    """The straight line of ln(-ln exceedance) on ln speed, at the upper edges of the bins."""
    exceedance = 1 - np.cumsum(histogram(speed_ms, weight))
    edge = np.arange(len(exceedance)) + 0.5
    inside = (exceedance > 1e-9) & (exceedance < 1 - 1e-9)
    if len(np.unique(exceedance[inside])) < 2:
        raise _too_steady()
    slope, intercept = np.polyfit(np.log(edge[inside]), np.log(-np.log(exceedance[inside])), 1)
    return Weibull(float(slope), math.exp(-intercept / slope))


def fit_least_squares(speed_ms: FloatArray, weight: FloatArray) -> Weibull:
    """The density nearest to the histogram, from the 1 m/s bin up."""
    from scipy.optimize import least_squares

    share = histogram(speed_ms, weight)[1:]
    centre = np.arange(1.0, len(share) + 1)
    start = fit_linearised(speed_ms, weight)

    def error(logarithms: FloatArray) -> FloatArray:
        return Weibull(*np.exp(logarithms)).density(centre) - share

    return Weibull(*np.exp(least_squares(error, np.log([start.shape, start.scale_ms])).x).tolist())


def fit_maximum_likelihood(speed_ms: FloatArray, weight: FloatArray) -> Weibull:
    """The likeliest distribution. A calm has no likelihood, so the scale is lowered by the calms' share."""
    blowing = speed_ms > 0
    if not blowing.any():
        raise _too_steady()
    share = weight[blowing] / weight[blowing].sum()
    log_speed = np.log(speed_ms[blowing])
    mean_log = share @ log_speed

    def score(shape: float) -> float:
        powered = share * np.exp(shape * log_speed)
        return float(powered @ log_speed / powered.sum() - 1 / shape - mean_log)

    if not score(_SHAPE_LIMITS[0]) < 0 < score(_SHAPE_LIMITS[1]):
        raise _too_steady()
    shape = rising_root(score, *_SHAPE_LIMITS)
    scale = (share @ np.exp(shape * log_speed)) ** (1 / shape)
    return Weibull(shape, float(scale * weight[blowing].sum() / weight.sum()))


FITS: dict[str, Callable[[FloatArray, FloatArray], Weibull]] = {
    "rayleigh": fit_rayleigh,
    "linearised": fit_linearised,
    "least-squares": fit_least_squares,
    "maximum-likelihood": fit_maximum_likelihood,
}


def rising_root(function: Callable[[float], float], low: float, high: float) -> float:
    """Where a rising function crosses zero. Bisection takes less time than importing scipy."""
    while high - low > 1e-9:
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) < 0 else (low, middle)
    return (low + high) / 2


def _too_steady() -> InputError:
    return InputError("the wind speeds hardly vary, so no Weibull distribution fits them. Check the speed column.")
