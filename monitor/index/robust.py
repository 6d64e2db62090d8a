"""Averages that a few wild values cannot move. NaN is missing, and an empty average is NaN without a warning."""

import numpy as np

from monitor.arrays import FloatArray, ratio, windows

MAD_TO_SIGMA = 1.4826  # for normal errors
BIWEIGHT_SIGMAS = 4.685  # Tukey's limit, 95 % efficient for normal errors


def median(values: FloatArray, axis: int = -1) -> FloatArray:
    """The median of the values that are present."""
    if values.ndim == 1 and (known := int(np.isfinite(values).sum())):  # the usual case, five times as fast
        row = np.sort(values)
        return np.asarray((row[(known - 1) // 2] + row[known // 2]) / 2)
    count = np.isfinite(values).sum(axis, keepdims=True)
    if not values.shape[axis]:
        return np.full(count.shape, np.nan).squeeze(axis)
    ordered = np.sort(values, axis)
    lower = np.take_along_axis(ordered, np.maximum(count - 1, 0) // 2, axis)
    upper = np.take_along_axis(ordered, count // 2, axis)
    return np.asarray((lower + upper) / 2).squeeze(axis)


def spread(residuals: FloatArray) -> FloatArray:
    """The standard deviation that the median size of the residuals implies."""
    return MAD_TO_SIGMA * median(np.abs(residuals))


def weighted_mean(values: FloatArray, weights: FloatArray | float = 1.0, axis: int = -1) -> FloatArray:
    """The weighted mean of the values that are present."""
    weights = np.where(np.isfinite(values), weights, 0.0)
    total = weights.sum(axis)
    return ratio((np.where(weights > 0, values, 0.0) * weights).sum(axis), total)


def biweight(residuals: FloatArray, limit: FloatArray | float) -> FloatArray:
    """Tukey's weights: 1 at no residual, falling to 0 at the limit. 0 for a missing residual."""
    return np.asarray(np.fmax(1 - (residuals / limit) ** 2, 0.0) ** 2)


def logarithm(values: FloatArray) -> FloatArray:
    """The natural logarithm, NaN where a value is not positive."""
    return np.log(np.where(values > 0, values, np.nan))


def running_median(values: FloatArray, reach: int) -> FloatArray:
    """The median of each value and `reach` values on either side."""
    if not len(values):
        return values
    margin = np.full(reach, np.nan)
    return median(windows(np.concatenate([margin, values, margin]), 2 * reach + 1))
