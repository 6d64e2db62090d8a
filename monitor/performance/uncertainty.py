"""How far a long-term estimate may be from the truth, and why.

The constants of the first four parts were fitted to back-tests of 3 to 24 months on the turbines of western Denmark
south of 56.2° N, against close and distant indices, and scored on the turbines north of it.
"""

import math
from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray, MonthArray
from monitor.index.seasons import harmonics
from monitor.months import MONTHS_PER_YEAR
from monitor.performance.climate import ENOUGH_YEARS, Z_90, reference_doubt
from monitor.series import Monthly

# The 95th percentile of Student's t with 5 degrees of freedom and unit variance.
HEAVY_TAILED_95 = 1.561
FIT_PER_SCATTER = 1.2  # above 1, as a month's error carries into the next
WANDER = 0.016
WANDER_PER_SCATTER = 0.23
WANDER_DECAY = 0.25  # the power of the record's length; independent years would give 0.5
SEASON_PER_SCATTER = 1.0
WINDINESS_PER_SCATTER = 1.0
OUTAGE_DOUBT = 0.08  # if every month were an outage


@dataclass(frozen=True)
class Uncertainty:
    """Standard deviations, as fractions of the estimate. The parts add in squares."""

    fit: float  # the scatter of months about the index, over the length of the record
    persistence: float  # errors that last: the farm's and the index's slow wander
    season: float  # a record that lacks some seasons, or was unusually calm or windy
    outages: float  # a farm that has had outages is less sure to run as in its other months
    climate: float  # whether the reference years are typical
    total: float  # without climate
    total_with_climate: float

    @property
    def margin(self) -> float:
        """Half the 90 % interval, in the log of the estimate."""
        return HEAVY_TAILED_95 * self.total

    @property
    def climate_margin(self) -> float:
        """The same with the doubt about the reference years."""
        return math.hypot(self.margin, Z_90 * self.climate)


def uncertainty(
    months: MonthArray, index: FloatArray, scatter: float, outage_share: float, climate: float
) -> Uncertainty:
    """The doubt in an estimate from these months, whose log residuals have the given scatter."""
    weights = index / index.sum()
    fit = FIT_PER_SCATTER * scatter * math.sqrt(np.sum(weights**2))
    years = max(len(months) / MONTHS_PER_YEAR, 1)
    persistence = math.hypot(WANDER, WANDER_PER_SCATTER * scatter) / years**WANDER_DECAY
    one_sided = float(np.linalg.norm(harmonics(months, 1).mean(axis=0)))  # 0 for whole years, 1 for one month
    windiness = math.log(index.mean() / 100)
    season = scatter * math.hypot(SEASON_PER_SCATTER * one_sided, WINDINESS_PER_SCATTER * windiness)
    outages = OUTAGE_DOUBT * math.sqrt(outage_share / years)
    total = math.hypot(fit, persistence, season, outages)
    return Uncertainty(fit, persistence, season, outages, climate, total, math.hypot(total, climate))


def climate_doubt(index: Monthly, reference: tuple[int, int] | None) -> float:
    """The standard deviation of the reference years' mean wind energy about the climate's, as a fraction.

    A published index that names no base years is taken to rest on ten.
    """
    return reference_doubt(index, reference[1] - reference[0] + 1 if reference else ENOUGH_YEARS)
