"""From a guarantee's missing energy to the money owed. Real settlements and simulated futures both use it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from monitor.arrays import FloatArray

ROUNDING_MWH = 1e-6  # a year exactly at its guarantee has met it


@dataclass(frozen=True)
class Paid:
    """What an issued settlement paid."""

    mwh: float
    money: float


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
    issued: Mapping[int, Paid] = field(default_factory=dict)  # by year, from 1; later years deduct these


@dataclass(frozen=True)
class Payment:
    """One year's settlement, for each of some futures."""

    shortfall_mwh: FloatArray
    compensation: FloatArray  # negative when paid back
    compensated_mwh: FloatArray
    capped: FloatArray  # the money that a cap held back


class Account:
    """Settles contract years in order, and remembers what has been paid."""

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self._mwh: FloatArray = np.zeros(1)
        self._money: FloatArray = np.zeros(1)

    def before(self, year: int) -> tuple[FloatArray, FloatArray]:
        """The energy compensated and the money paid before a year. Issued settlements stand, whatever was revised."""
        issued = [paid for number, paid in self.terms.issued.items() if number < year]
        return self._mwh + sum(paid.mwh for paid in issued), self._money + sum(paid.money for paid in issued)

    def settle(self, year: int, gap_mwh: FloatArray) -> Payment:
        """Settles a year, counted from 1. The gap is guaranteed less WCP: the year's own, or summed if cumulative.

        Only energy that was paid for counts as compensated. In a cumulative settlement the deductible is
        therefore borne once, and what a yearly cap held back is owed again the next year.
        """
        terms = self.terms
        price = terms.prices_per_mwh[year - 1] if terms.prices_per_mwh else 0.0
        compensated_mwh, paid = self.before(year)
        open_mwh = gap_mwh - compensated_mwh if terms.cumulative else gap_mwh
        shortfall = np.where(open_mwh > ROUNDING_MWH, open_mwh, 0.0)
        due_mwh = np.maximum(shortfall - terms.deductible_mwh, 0)
        money = due = due_mwh * price
        if terms.cap_per_year is not None:
            money = np.minimum(money, terms.cap_per_year)
        if terms.cap_total is not None:
            money = np.minimum(money, np.maximum(terms.cap_total - paid, 0))
        capped = due - money
        settled_mwh = due_mwh - capped / price if price else due_mwh
        if terms.pay_back:
            excess_mwh = np.maximum(compensated_mwh - np.maximum(gap_mwh - terms.deductible_mwh, 0), 0)
            money = money - excess_mwh * paid / np.maximum(compensated_mwh, ROUNDING_MWH)
            settled_mwh = settled_mwh - excess_mwh
        if year not in terms.issued:
            self._mwh, self._money = self._mwh + settled_mwh, self._money + money
        return Payment(shortfall, money, settled_mwh, capped)
