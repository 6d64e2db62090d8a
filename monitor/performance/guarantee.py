"""A production guarantee's verdict on each contract year."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, MonthArray
from monitor.months import MONTHS_PER_YEAR
from monitor.performance.bases import Rules, Selection, select_months
from monitor.performance.compensation import Account, Terms
from monitor.performance.wcp import expected_over
from monitor.series import Production

Status: TypeAlias = Literal["met", "short", "running", "undecidable", "upcoming"]

GRACE_MONTHS = 6  # how long one series may run on before the other's missing months are given up


@dataclass(frozen=True)
class Evidence:
    """All that a verdict rests on, besides the terms. Every array has an entry per month of `production`."""

    production: Production  # in unbroken months, from the contract's start or earlier
    index: FloatArray
    preliminary: BoolArray
    expected_mwh: FloatArray  # a year
    rules: Rules
    closed_through: str | None  # the last month for which no more figures are awaited
    index_lengths: IntArray | None = None  # where the index is by quarter or year

    def selection(self) -> Selection:
        """The months that count."""
        return select_months(self.production, self.index, self.rules, self.index_lengths)


@dataclass(frozen=True)
class Outlook:
    """Where a running year is heading."""

    months_left: int
    chance_short: float
    needed_mwh: float  # in those months together, at normal wind where their wind is not yet known
    needed_goodness: float
    recent_goodness: float


@dataclass(frozen=True)
class Turn:
    """Another fair way to count, under which the verdict would be the opposite."""

    change: str
    status: Status
    wcp_mwh: float
    shortfall_mwh: float
    code: str  # of the change: basis, reference, index or index-error
    index: str | None  # the other index, if that is the change and the reader may know it


@dataclass(frozen=True)
class ContractYear:
    """A contract year. Only one that is met or short has a WCP, a shortfall and a compensation."""

    year: int
    start: str
    end: str
    status: Status
    reason: str | None
    months_used: int
    guaranteed_mwh: float
    wcp_so_far_mwh: float | None = None  # of the usable months of a year that is not decided
    wcp_mwh: float | None = None
    cumulative_wcp_mwh: float | None = None
    gap_mwh: float | None = None  # guaranteed less WCP, times the years so far if cumulative; negative if above
    shortfall_mwh: float | None = None
    compensated_mwh: float | None = None
    price_per_mwh: float | None = None
    compensation: float | None = None
    outlook: Outlook | None = None
    fragile: tuple[Turn, ...] = ()
    # The 90 % intervals under the index's own error. The WCP is the one that decides: the cumulative one, if any.
    wcp_low_mwh: float | None = None
    wcp_high_mwh: float | None = None
    compensation_low: float | None = None
    compensation_high: float | None = None

    @property
    def decided(self) -> bool:
        """Whether the year is met or short."""
        return self.status in ("met", "short")


def closed_through(
    last_production: np.datetime64 | None, last_index: np.datetime64 | None, length: int = 1
) -> str | None:
    """The last month that both series have reached, or that one of them passed long ago.

    `length` is that of the period in which the slower of them comes.
    """
    reached = [month for month in (last_production, last_index) if month is not None]
    if not reached:
        return None
    given_up = max(reached) - GRACE_MONTHS - (length - 1)
    return str(max(min(reached), given_up) if len(reached) == 2 else given_up)


def year_bounds(terms: Terms, year: int) -> tuple[np.datetime64, np.datetime64]:
    """The first and last month of a contract year, counted from 1."""
    first = np.datetime64(terms.start, "M") + (year - 1) * MONTHS_PER_YEAR
    return first, first + (MONTHS_PER_YEAR - 1)


def judged_months(terms: Terms, year: int, months: MonthArray) -> BoolArray:
    """The months on which a year's verdict rests: its own, or all so far if settlement is cumulative."""
    first, last = year_bounds(terms, year)
    return (months >= (np.datetime64(terms.start, "M") if terms.cumulative else first)) & (months <= last)


def judge_years(terms: Terms, evidence: Evidence) -> tuple[ContractYear, ...]:
    """The verdict on every contract year."""
    selection, account = evidence.selection(), Account(terms)
    return tuple(_judge(terms, year, evidence, selection, account) for year in range(1, terms.years + 1))


def _judge(terms: Terms, year: int, evidence: Evidence, selection: Selection, account: Account) -> ContractYear:
    first, last = year_bounds(terms, year)
    inside = (selection.months >= first) & (selection.months <= last)
    own, judged = inside & selection.used, judged_months(terms, year, selection.months) & selection.used
    years_judged = year if terms.cumulative else 1
    wcp, judged_wcp = selection.wcp_over(own), selection.wcp_over(judged)
    expected = float(evidence.expected_mwh[inside][-1])
    if wcp is not None:
        expected = expected_over(evidence.expected_mwh[own], selection.index[own])
    price = terms.prices_per_mwh[year - 1] if terms.prices_per_mwh else None
    result = ContractYear(
        year, str(first), str(last), "undecidable", None, int(own.sum()), terms.level * expected, price_per_mwh=price
    )

    closed, needed = evidence.closed_through or "", terms.min_months * years_judged
    if closed < str(first) and np.isnan(selection.metered_mwh[inside]).all():
        return replace(result, status="upcoming", reason="there are no figures for it yet")
    if closed < str(last):
        reason = f"production and index are not both in up to {last}"
        return replace(result, status="running", reason=reason, wcp_so_far_mwh=wcp)
    if judged.sum() < needed:
        reason = f"too few usable months: {judged.sum()}, and the terms need {needed}"
        return replace(result, reason=reason, wcp_so_far_mwh=wcp)
    if judged_wcp is None:
        return replace(result, reason="the index is zero in every usable month")
    if (evidence.preliminary & judged).any():
        months = ", ".join(map(str, selection.months[evidence.preliminary & judged]))
        return replace(result, reason=f"the weather of {months} is still preliminary", wcp_so_far_mwh=wcp)

    guaranteed = terms.level * expected_over(evidence.expected_mwh[judged], selection.index[judged])
    gap = years_judged * (guaranteed - judged_wcp)
    payment = account.settle(year, np.array([gap]))
    shortfall, money = payment.shortfall_mwh.item(), round(payment.compensation.item(), 2) + 0.0
    return replace(
        result,
        status="short" if shortfall else "met",
        reason=payment_reason(terms, gap, shortfall, money, payment.capped.item()),
        guaranteed_mwh=guaranteed,
        wcp_mwh=wcp,
        cumulative_wcp_mwh=judged_wcp if terms.cumulative else None,
        gap_mwh=gap,
        shortfall_mwh=shortfall,
        compensated_mwh=payment.compensated_mwh.item(),
        compensation=None if price is None else money,
    )


def payment_reason(terms: Terms, gap_mwh: float, shortfall_mwh: float, money: float, capped: float) -> str | None:
    if not terms.prices_per_mwh:
        return "the terms give no price, so there is no sum"
    if capped > 0:
        return f"a cap holds back {capped:,.2f} of the compensation"
    if money < 0:
        return "earlier compensation is paid back"
    if 0 < shortfall_mwh <= terms.deductible_mwh:
        return "the shortfall is within the deductible"
    if not shortfall_mwh and gap_mwh >= 0.5:
        return f"the years so far lack {gap_mwh:,.0f} MWh, which has been compensated"
    return None
