"""Named futures: the paper's stress case, the worst on record, and the user's own."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from monitor.arrays import FloatArray


@dataclass(frozen=True)
class Case:
    """What a scenario changes. Losses and changes are shares."""

    name: str
    wind_loss: Mapping[int, float] = field(default_factory=dict)  # the mean over the first so many years
    performance_loss: float = 0
    price_change: float = 0
    cost_change: float = 0

    def wind(self, years: int) -> FloatArray:
        """Each year's wind as a share of normal, such that every span has its stated mean. Later years are normal.

        The paper's 25 % over one year and 15 % over two leave 5 % for the second year.
        """
        spans = [0, *sorted(self.wind_loss)]
        lost_so_far = np.interp(np.arange(years + 1), spans, [span * self.wind_loss.get(span, 0) for span in spans])
        return np.asarray(np.maximum(1 - np.diff(lost_so_far), 0))


STRESS = Case("Stress", {1: 0.25, 2: 0.15, 10: 0.10})  # Albinus 2001, section 2
