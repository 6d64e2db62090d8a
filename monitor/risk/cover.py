"""What a guarantee pays in a future. It is judged in a normal wind year, so poor wind never makes it pay."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray
from monitor.performance.compensation import Account, Terms


@dataclass(frozen=True)
class CoveredYear:
    """A contract year as the cash flow sees it."""

    paid_in: int  # the financial year, from 0, in which it ends
    guaranteed_mwh: float
    past_wcp_mwh: float  # the part of its WCP that past months have fixed
    coming_wcp_mwh: float  # the rest, at the farm's central level
    decided_gap_mwh: float | None = None
    payable: bool = True  # false for a year that is over and has too few months


@dataclass(frozen=True)
class Cover:
    """A guarantee over a cash flow's years."""

    terms: Terms
    years: tuple[CoveredYear, ...]

    def payments(self, years: int, loss_from: int, performance_loss: float, farm_error: FloatArray) -> FloatArray:
        """Compensation, with a row per financial year and a column per future."""
        paid, account = np.zeros((years, len(farm_error))), Account(self.terms)
        gap = np.zeros(1)
        for number, year in enumerate(self.years, 1):
            kept = 1 - performance_loss if year.paid_in >= loss_from else 1
            own = year.guaranteed_mwh - year.past_wcp_mwh - year.coming_wcp_mwh * kept * np.maximum(1 + farm_error, 0)
            gap = gap + own if self.terms.cumulative else own
            if year.decided_gap_mwh is not None:
                gap = np.array([year.decided_gap_mwh])
            compensation = account.settle(number, gap).compensation if year.payable else 0.0
            if 0 <= year.paid_in < years:
                issued = self.terms.issued.get(number)
                paid[year.paid_in] += issued.money if issued else compensation
        return paid
