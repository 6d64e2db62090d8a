"""A farm's level and its uncertainty: from the expectation at first, then from operating months."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from monitor.arrays import FloatArray

EXPECTATION_UNCERTAINTY = 0.16  # the root mean square error of 245 Brazilian plants' certified figures
HANDOVER_MONTHS = 24  # from then on the expectation has no say


@dataclass(frozen=True)
class Wear:
    """What the years do to a level. All are shares of it; uncertainties are standard deviations."""

    ageing: float = 0  # lost each year
    outage_loss: float = 0  # to major outages, in the long run
    curtailment_loss: float = 0
    ageing_uncertainty: float = 0
    wander: float = 0  # of the level in a year, which stays
    scatter: float = 0  # of a year about the index, which does not
    trend_uncertainty: float = 0  # of the index, a year
    years_since_reference: float = 0  # from the middle of the reference years to now

    @property
    def delivered(self) -> float:
        """What outages and curtailment leave."""
        return (1 - self.outage_loss) * (1 - self.curtailment_loss)


@dataclass(frozen=True)
class Level:
    """The coming year in normal wind, before major outages. Uncertainties are standard deviations, as shares of it."""

    mwh: float
    farm_uncertainty: float  # the energy model's error, or the operating estimate's
    climate_uncertainty: float  # whether the reference years are typical
    source: Literal["expectation", "both", "operation"]
    operating_weight: float
    wear: Wear = field(default_factory=Wear)

    @property
    def uncertainty(self) -> float:
        """The whole uncertainty of the mean."""
        return math.hypot(self.farm_uncertainty, self.climate_uncertainty)

    def path_mwh(self, years: int) -> FloatArray:
        """The P50 of each coming year."""
        return np.asarray(self.mwh * self.wear.delivered * (1 - self.wear.ageing) ** np.arange(years, dtype=float))


def blended_level(planned: Level, operating: Level, months: int) -> Level:
    """The two figures weighted by their precision, with the expectation's fading as months come in.

    An expectation that operation contradicts pulls no harder than one a standard deviation away (Huber's rule).
    So it cannot drag the level far, and a higher one never gives a lower level.
    """
    if months >= HANDOVER_MONTHS or operating.farm_uncertainty == 0:
        return operating
    planned_variance, operating_variance = planned.farm_uncertainty**2, operating.farm_uncertainty**2
    furthest = math.sqrt(planned_variance + operating_variance)
    gap = min(max(math.log(planned.mwh / operating.mwh), -furthest), furthest)
    weight = 1 / (1 + (1 - months / HANDOVER_MONTHS) * operating_variance / planned_variance)
    doubt = math.sqrt(weight**2 * operating_variance + (1 - weight) ** 2 * planned_variance)
    mwh = operating.mwh * math.exp((1 - weight) * gap)
    return replace(operating, mwh=mwh, farm_uncertainty=doubt, source="both", operating_weight=weight)
