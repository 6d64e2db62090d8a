"""A fleet's ageing in an index that is made from its production, where it looks like falling wind."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, MonthArray
from monitor.index.breaks import Trend
from monitor.index.normals import in_years
from monitor.months import MONTHS_PER_YEAR
from monitor.performance.climate import Z_90
from monitor.risk.course import AGEING_SPREAD, FLEET_AGEING
from monitor.series import Monthly


@dataclass(frozen=True)
class FleetAgeing:
    """An index with its fleet's ageing put back."""

    wind: Monthly
    per_year: float  # of the fleet
    left_in: bool  # false where a tie has taken it out of the index already
    centre: float  # the month, counted from January 1970, in which the fleet was as in the index's normal year
    neighbours_centre: float  # the same for an index of a farm's neighbours, which no tie corrects

    def overstated(self, months: MonthArray, on_neighbours: bool) -> float:
        """How many times too high an estimate from these months is for their own time, through the fleet's age."""
        if not (self.left_in or on_neighbours):
            return 1.0
        centre = self.neighbours_centre if on_neighbours else self.centre
        return float(np.exp(self.per_year * (months.astype(np.int64).mean() - centre) / MONTHS_PER_YEAR))


def fleet_ageing(index: Monthly, metered: BoolArray, reference: tuple[int, int], tie: Trend | None) -> FleetAgeing:
    """`metered` marks the months that the fleet gave, and `tie` is its trend against a wind index, if it has one."""
    per_year = FLEET_AGEING
    if tie is not None:
        variance = 0.0 if tie.clear else ((tie.high - tie.low) / 2 / Z_90) ** 2
        per_year += (-tie.per_year - FLEET_AGEING) * AGEING_SPREAD**2 / (AGEING_SPREAD**2 + variance)
    number, normal = index.months.astype(np.int64), in_years(index.months, reference) & np.isfinite(index.values)
    time = np.where(metered, number, number[metered].mean())  # a modelled month has the fleet at its mean age
    shared = normal & metered
    centre, neighbours_centre = time[normal].mean(), time[shared if shared.sum() >= MONTHS_PER_YEAR else metered].mean()
    left_in = not (tie and tie.clear)
    wind = index.values * np.exp(left_in * per_year * (time - centre) / MONTHS_PER_YEAR)
    return FleetAgeing(Monthly(index.months, wind), per_year, left_in, float(centre), float(neighbours_centre))
