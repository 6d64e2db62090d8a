"""Wind-corrected production and the goodness factor (Albinus, Creating a Wind Energy Index, section 3).

In each function all arrays hold the same months, and none holds NaN.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray

NORMAL_YEAR_INDEX = 1200.0  # twelve months at 100
MIN_FIT_MONTHS = 3


@dataclass(frozen=True)
class Fit:
    """How well production follows the index. Dividing by the index assumes a slope of 1."""

    r2: float | None
    slope: float | None


def wind_corrected_production(production_mwh: FloatArray, index: FloatArray) -> float:
    """Annual production in a normal wind year, in MWh."""
    return float(NORMAL_YEAR_INDEX * production_mwh.sum() / index.sum())


def expected_over(annual_mwh: FloatArray, index: FloatArray) -> float:
    """The annual expectation of a period in which it changed, each month weighted by its wind.

    WCP over this is all production over all that was expected at the actual wind, so adding turbines
    that meet their own expectation leaves goodness as it was.
    """
    if np.all(annual_mwh == annual_mwh[0]):
        return float(annual_mwh[0])
    return float(annual_mwh @ index / index.sum())


def expected_at_wind(annual_mwh: FloatArray, index: FloatArray) -> FloatArray:
    """What each month should have given at its actual wind, in MWh."""
    return annual_mwh * index / NORMAL_YEAR_INDEX


def fit(production: FloatArray, index: FloatArray) -> Fit:
    """The regression of production on index, each divided by its mean."""
    if len(index) < MIN_FIT_MONTHS or np.ptp(index) == 0 or production.mean() <= 0:
        return Fit(None, None)
    x, y = index / index.mean() - 1, production / production.mean() - 1
    r2 = float((x @ y) ** 2 / ((x @ x) * (y @ y))) if np.ptp(production) else 0.0
    return Fit(r2, float(x @ y / (x @ x)))
