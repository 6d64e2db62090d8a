"""From a guarantee's missing energy to the money owed. Real settlements and simulated futures both use it."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray

ROUNDING_MWH = 1e-6  # a year exactly at its guarantee has met it


@dataclass(frozen=True)
class Terms:
    """What a guarantee promises and pays."""

    start: str
    years: int
    level: float = 0.9
    cumulative: bool = False
    pay_back: bool = False
    min_months: int = 9
    prices_per_mwh: tuple[float, ...] | None = None  # one per contract year
    deductible_mwh: float = 0
    cap_per_year: float | None = None
    cap_total: float | None = None


@dataclass(frozen=True)
class Payment:
    """One year's settlement, for each of some futures."""

    shortfall_mwh: FloatArray
    compensation: FloatArray  # negative when paid back
    capped: FloatArray  # the money that a cap held back


class Account:
    """Settles contract years in order, and remembers what has been paid."""

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self.compensated_mwh: FloatArray = np.zeros(1)
        self.paid: FloatArray = np.zeros(1)

    def settle(self, year: int, gap_mwh: FloatArray) -> Payment:
        """Settles a year, counted from 0. The gap is guaranteed less WCP: the year's own, or summed if cumulative.

        Only energy that was paid for counts as compensated. In a cumulative settlement the deductible is
        therefore borne once, and what a yearly cap held back is owed again the next year.
        """
        terms = self.terms
        price = terms.prices_per_mwh[year] if terms.prices_per_mwh else 0.0
        open_mwh = gap_mwh - self.compensated_mwh if terms.cumulative else gap_mwh
        shortfall = np.where(open_mwh > ROUNDING_MWH, open_mwh, 0.0)
        due_mwh = np.maximum(shortfall - terms.deductible_mwh, 0)
        money = due = due_mwh * price
        if terms.cap_per_year is not None:
            money = np.minimum(money, terms.cap_per_year)
        if terms.cap_total is not None:
            money = np.minimum(money, np.maximum(terms.cap_total - self.paid, 0))
        capped = due - money
        settled_mwh = due_mwh - capped / price if price else due_mwh
        if terms.pay_back:
            excess_mwh = np.maximum(self.compensated_mwh - np.maximum(gap_mwh - terms.deductible_mwh, 0), 0)
            money = money - excess_mwh * self.paid / np.maximum(self.compensated_mwh, ROUNDING_MWH)
            settled_mwh = settled_mwh - excess_mwh
        self.compensated_mwh = self.compensated_mwh + settled_mwh
        self.paid = self.paid + money
        return Payment(shortfall, money, capped)
