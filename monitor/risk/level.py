"""A farm's long-term mean and its uncertainty: from the expectation at first, then from operating months."""

import math
from dataclasses import dataclass
from typing import Literal

HANDOVER_MONTHS = 24  # from then on the expectation has no say


@dataclass(frozen=True)
class Level:
    """Production in a normal year. Uncertainties are standard deviations, as shares of it."""

    mwh: float
    farm_uncertainty: float  # the energy model's error, or the operating estimate's
    climate_uncertainty: float  # whether the reference years are typical
    source: Literal["expectation", "both", "operation"]
    operating_weight: float

    @property
    def uncertainty(self) -> float:
        """The whole uncertainty of the mean."""
        return math.hypot(self.farm_uncertainty, self.climate_uncertainty)


def blended_level(planned: Level, operating: Level, months: int) -> Level:
    """The two figures weighted by their precision, with the expectation's fading as months come in.

    An expectation that operation contradicts is evidently less certain than stated, and is weighted so.
    """
    if months >= HANDOVER_MONTHS or operating.farm_uncertainty == 0:
        return operating
    gap = math.log(planned.mwh / operating.mwh)
    operating_variance = operating.farm_uncertainty**2
    planned_variance = max(planned.farm_uncertainty**2, gap**2 - operating_variance)
    planned_precision = (1 - months / HANDOVER_MONTHS) / planned_variance
    weight = 1 / (1 + planned_precision * operating_variance)
    variance = weight**2 * operating_variance + (1 - weight) ** 2 * planned_variance
    mwh = operating.mwh * math.exp((1 - weight) * gap)
    return Level(mwh, math.sqrt(variance), operating.climate_uncertainty, "both", weight)
