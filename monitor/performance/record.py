"""A farm's months as the estimate, the waterfall and the search for change take them."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, MonthArray, zeroed


@dataclass(frozen=True)
class FarmRecord:
    """Whole months of operation. A loss that was not reported is NaN."""

    months: MonthArray
    mwh: FloatArray  # as metered
    downtime_mwh: FloatArray
    curtailed_mwh: FloatArray  # without the stops that the expectation already allows for
    availability: FloatArray
    planned_mwh: FloatArray | None = None  # those stops, such as for noise or bats
    lengths: IntArray | None = None  # as in Selection

    @property
    def potential_mwh(self) -> FloatArray:
        """What the farm would have made without its reported losses."""
        return self.mwh + self.unplanned_mwh + (0 if self.planned_mwh is None else zeroed(self.planned_mwh))

    @property
    def unplanned_mwh(self) -> FloatArray:
        """The reported downtime and curtailment together."""
        return zeroed(self.downtime_mwh) + zeroed(self.curtailed_mwh)

    def only(self, chosen: BoolArray) -> "FarmRecord":
        """The chosen months."""
        columns = self.mwh, self.downtime_mwh, self.curtailed_mwh, self.availability
        mwh, downtime, curtailed, availability = (column[chosen] for column in columns)
        planned = None if self.planned_mwh is None else self.planned_mwh[chosen]
        lengths = None if self.lengths is None else self.lengths[chosen]
        return FarmRecord(self.months[chosen], mwh, downtime, curtailed, availability, planned, lengths)


def metered_record(months: MonthArray, mwh: FloatArray) -> FarmRecord:
    """A record with no word on losses."""
    unknown = np.full(len(months), np.nan)
    return FarmRecord(months, mwh, unknown, unknown, unknown)
