"""A farm's months as the estimate, the waterfall and the search for change take them."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, FloatArray, MonthArray


@dataclass(frozen=True)
class FarmRecord:
    """Whole months of operation. A loss that was not reported is NaN."""

    months: MonthArray
    mwh: FloatArray  # as metered
    downtime_mwh: FloatArray
    curtailed_mwh: FloatArray  # without the stops that the expectation already allows for
    availability: FloatArray

    @property
    def potential_mwh(self) -> FloatArray:
        """What the farm would have made without its reported losses."""
        return self.mwh + np.nan_to_num(self.downtime_mwh) + np.nan_to_num(self.curtailed_mwh)

    def only(self, chosen: BoolArray) -> "FarmRecord":
        """The chosen months."""
        columns = self.mwh, self.downtime_mwh, self.curtailed_mwh, self.availability
        return FarmRecord(self.months[chosen], *(column[chosen] for column in columns))


def metered_record(months: MonthArray, mwh: FloatArray) -> FarmRecord:
    """A record with no word on losses."""
    unknown = np.full(len(months), np.nan)
    return FarmRecord(months, mwh, unknown, unknown, unknown)
