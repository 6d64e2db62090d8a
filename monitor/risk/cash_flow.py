"""A farm's yearly cash, debt cover and value under a scenario.

Arrays of futures have a row per financial year. The scenario's own path is simply a single future.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray
from monitor.risk.cover import Cover
from monitor.risk.futures import Futures
from monitor.risk.money import internal_rate_of_return, net_present_value, reserve_needed
from monitor.risk.scenarios import Case


@dataclass(frozen=True)
class Books:
    """Prices, costs and debt, with an entry per financial year. The investment comes first; years pay at their end."""

    spans: tuple[tuple[str, str], ...]  # the first and last month
    price_per_mwh: FloatArray
    fixed_cost: FloatArray
    cost_per_mwh: FloatArray
    debt_service: FloatArray
    discount_rate: float
    investment: float | None = None
    debt: float = 0
    covenant: float = 1
    electrical_loss: float = 0  # between the meter and the sale
    earned_over_plan: FloatArray | float = 0  # in past months whose real revenue is known


@dataclass(frozen=True)
class Supply:
    """The energy of each financial year: what has been made, and what is to come in normal wind."""

    past_mwh: FloatArray
    open_share: FloatArray  # of the year that is still to come
    normal_mwh: FloatArray  # of the whole year, after ageing, outages and unpaid curtailment

    @property
    def first_open(self) -> int:
        """The first year that is not over."""
        return int((self.open_share == 0).sum())

    @property
    def first_whole(self) -> int:
        """The first year that has not begun. Scenarios start here, so that a bad year hits one year's cover in full."""
        return int((self.open_share < 1).sum())


@dataclass(frozen=True)
class CashYear:
    """A financial year."""

    start: str
    end: str
    past: bool
    mwh: float
    revenue: float
    compensation: float
    operating_cost: float
    debt_service: float
    cash: float  # after costs and debt service
    debt_cover: float | None  # cash before debt service, over debt service
    breach_chance: float | None
    sold_mwh: float  # `mwh` is at the farm's meter


@dataclass(frozen=True)
class Odds:
    """Over all futures that agree with the scenario. Breaches and reserves count only years that are not over."""

    breach_chance: float | None  # in at least one year
    reserve_p90: float  # enough in nine futures of ten
    reserve_p99: float
    npv_p90: float | None


@dataclass(frozen=True)
class CashFlow:
    """One scenario, from one starting point, with or without the guarantee."""

    scenario: str
    source: str  # "expectation" or "operation"
    with_guarantee: bool
    npv: float | None  # of the project, before financing; absent without an investment
    irr: float | None
    equity_irr: float | None
    cost_per_mwh: float | None  # levelised
    remaining_value: float  # the present value of the years that are not over, before financing
    lowest_cover: float | None
    breach_years: int
    reserve: float
    odds: Odds | None
    years: tuple[CashYear, ...]


@dataclass(frozen=True)
class _Paths:
    mwh: FloatArray
    revenue: FloatArray
    cost: FloatArray


def cash_flows(
    books: Books, supply: Supply, case: Case, source: str, futures: Futures | None, cover: Cover | None
) -> list[CashFlow]:
    """The scenario without the guarantee, and with it if there is one.

    For the odds, the scenario fixes the wind over the spans that it names; later wind and all else vary.
    """
    years, start = len(books.spans), supply.first_whole
    wind = np.concatenate([np.zeros(start), case.wind(years - start) - 1])[:, None]
    path = _paths(books, supply, case, wind, np.zeros(1))
    many = None
    if futures is not None:
        now = supply.first_open
        winds, mishaps, lasting = (
            np.pad(each[: years - now], ((now, 0), (0, 0))) for each in (futures.wind, futures.mishaps, futures.lasting)
        )
        fixed = slice(start, start + max(case.wind_loss, default=0))
        winds[fixed] = wind[fixed]
        many = _paths(books, supply, case, winds + mishaps, lasting)

    results = []
    for insured in (False, True) if cover else (False,):
        paid = paid_many = np.zeros((years, 1))
        if cover and insured:
            paid = cover.payments(years, start, case.performance_loss, np.zeros(1))
            if futures is not None:
                paid_many = cover.payments(years, start, case.performance_loss, futures.farm_error)
        operating_many = None if many is None else many.revenue - many.cost + paid_many
        results.append(_summary(books, supply, (case.name, source, insured), path, paid[:, 0], operating_many))
    return results


def _paths(books: Books, supply: Supply, case: Case, wind: FloatArray, mean_error: FloatArray) -> _Paths:
    hit = (np.arange(len(books.spans)) >= supply.first_whole)[:, None]
    share = supply.open_share[:, None]
    # What is left of a year is less sure, for its size, than a whole year: hence the root.
    coming = np.maximum(share * (1 + mean_error) + np.sqrt(share) * wind, 0)
    mwh = supply.past_mwh[:, None] + supply.normal_mwh[:, None] * (1 - hit * case.performance_loss) * coming
    dearer = 1 + hit * case.cost_change
    cost = books.fixed_cost[:, None] * dearer + books.cost_per_mwh[:, None] * dearer * mwh
    price = books.price_per_mwh[:, None] * (1 + hit * case.price_change)
    return _Paths(mwh, price * (1 - books.electrical_loss) * mwh + np.reshape(books.earned_over_plan, (-1, 1)), cost)


def _summary(
    books: Books, supply: Supply, label: tuple[str, str, bool], path: _Paths, paid: FloatArray, many: FloatArray | None
) -> CashFlow:
    mwh, revenue, cost = path.mwh[:, 0], path.revenue[:, 0], path.cost[:, 0]
    operating, service, now = revenue + paid - cost, books.debt_service, supply.first_open
    cash, sold = operating - service, mwh * (1 - books.electrical_loss)
    tested = (service > 0) & (supply.open_share > 0)
    covers = operating / np.where(service > 0, service, 1)
    breached = None if many is None else (many < books.covenant * service[:, None]) & tested[:, None]
    chances = None if breached is None else breached.mean(axis=1)
    rows = tuple(
        CashYear(
            *books.spans[year],
            past=year < now,
            mwh=float(mwh[year]),
            revenue=float(revenue[year]),
            compensation=float(paid[year]),
            operating_cost=float(cost[year]),
            debt_service=float(service[year]),
            cash=float(cash[year]),
            debt_cover=float(covers[year]) if service[year] else None,
            breach_chance=float(chances[year]) if chances is not None and tested[year] else None,
            sold_mwh=float(sold[year]),
        )
        for year in range(len(books.spans))
    )
    odds = None
    if many is not None and breached is not None:
        p90, p99 = np.percentile(reserve_needed(many[now:] - service[now:, None]), [90, 99]).tolist()
        npv_p90 = float(np.percentile(_present(books, many), 10)) - books.investment if books.investment else None
        odds = Odds(float(breached.any(axis=0).mean()) if tested.any() else None, p90, p99, npv_p90)
    invested, energy = books.investment, float(_present(books, sold))
    return CashFlow(
        *label,
        npv=float(_present(books, operating)) - invested if invested else None,
        irr=internal_rate_of_return(np.append(-invested, operating)) if invested else None,
        equity_irr=internal_rate_of_return(np.append(books.debt - invested, cash))
        if invested and invested > books.debt > 0
        else None,
        cost_per_mwh=(invested + float(_present(books, cost))) / energy if invested and energy > 0 else None,
        remaining_value=float(_present(books, operating[now:])),
        lowest_cover=float(covers[tested].min()) if tested.any() else None,
        breach_years=int((covers[tested] < books.covenant).sum()),
        reserve=float(reserve_needed(cash[now:, None]).item()),
        odds=odds,
        years=rows,
    )


def _present(books: Books, yearly: FloatArray) -> FloatArray:
    """The value, at the start of the first year, of amounts that fall at each year's end."""
    return net_present_value(books.discount_rate, yearly) / (1 + books.discount_rate)
