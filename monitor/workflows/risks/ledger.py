"""Each month's energy sold, price and costs, from the best that is known of each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import BoolArray, FloatArray, MonthArray, ratio
from monitor.months import month_hours
from monitor.period_series import standing_periods
from monitor.periods import evened, lengths_in
from monitor.series import Monthly
from monitor.workflows.farms.farm_inputs import FarmInputs
from monitor.workflows.risks.actuals import Actuals, MarketMonth
from monitor.workflows.risks.books import electrical_loss, farm_plan

_ENOUGH, _ALL = 0.95, 0.995  # of a month's time or energy, with a price
_SAME_ENERGY = 0.1  # records whose sum is further from the month's figure are not of that energy


@dataclass(frozen=True, kw_only=True)
class Ledger:
    """An entry for each month, NaN where nothing is known. The months of a whole quarter or year hold shares."""

    sold_mwh: FloatArray
    price_per_mwh: FloatArray
    revenue: FloatArray
    budget_price_per_mwh: FloatArray
    operating_cost: FloatArray
    debt_service: FloatArray
    market: Mapping[str, FloatArray]  # by the keys of `Earned`
    sources: Mapping[str, Sequence[str]]  # likewise; empty where there is no figure
    whole: BoolArray  # the energy is the whole month's
    at_mean: BoolArray  # the market's mean stands in for the price captured
    too_few_prices: BoolArray
    unrelated: BoolArray  # the revenue was given, and the price is a guess that has no part in it

    def columns(self) -> dict[str, FloatArray]:
        figures = {key: each for key, each in vars(self).items() if getattr(each, "dtype", None) == np.float64}
        return figures | dict(self.market)


def ledger(inputs: FarmInputs, given: Actuals, months: MonthArray) -> Ledger:
    """A price is the first there is of: revenue over energy, one given, that captured, the market's mean, the plan."""
    finance, plan = inputs.farm.finance, farm_plan(inputs, months)
    metered, loss = inputs.covered_months(0).at(months), electrical_loss(inputs, finance)
    lengths = lengths_in(months, standing_periods(inputs.production))
    at_grid = np.full(len(months), np.nan)
    if inputs.production.meter == "turbines" and inputs.other_meter:
        at_grid = replace(inputs, production=inputs.other_meter).whole_months().at(months)
        at_grid[lengths > 1] = np.nan
    sold = np.where(np.isnan(at_grid), metered * (1 - loss), at_grid)
    whole = np.isfinite(at_grid) | np.isfinite(inputs.covered_months().at(months))

    own = [_on_market(given.markets.get(month), mwh) for month, mwh in zip(months.astype(str), sold, strict=True)]
    hours, negative_hours, mean, captured, priced, negative = np.array(own).reshape(-1, 6).T
    covered = hours / month_hours(months, inputs.farm.timezone) if given.markets else hours
    invoiced = given.at("revenue", months)
    ways = (
        (np.where(whole & (sold > 0), ratio(invoiced, sold), np.nan), "actual"),
        (given.at("price_per_mwh", months), "actual"),
        (np.where(priced >= _ALL, captured, np.nan), "actual"),
        (captured, "partly assumed"),
        (np.where(covered >= _ENOUGH, mean, np.nan), "assumed"),
        (plan.price_per_mwh, "assumed"),
    )
    known = [np.isfinite(values) for values, _ in ways]
    way = np.select(known, range(len(ways)), len(ways))
    price = np.select(known, [values for values, _ in ways], np.nan)
    price_source = np.select([np.isfinite(invoiced), *known], ["actual", *(source for _, source in ways)], "")
    # Within a quarter that is known only as a whole, the weight of each month's price is a guess.
    varies = ~np.isclose(evened(price, months, lengths), price) & (lengths > 1) & (way == 1)
    price_source = np.where(varies, "partly assumed", price_source)

    planned_cost = plan.fixed_cost + np.where(plan.cost_per_mwh == 0, 0, plan.cost_per_mwh * np.fmax(metered, sold))
    if not (finance and (finance.operating_cost_per_year or finance.operating_cost_per_mwh)):
        planned_cost = np.full(len(months), np.nan)
    cost, budget_price = given.at("operating_cost", months), given.at("budget_price_per_mwh", months)
    energy_source = np.where(np.isnan(at_grid) & (loss > 0), "assumed", "actual")
    return Ledger(
        sold_mwh=sold,
        price_per_mwh=price,
        revenue=np.where(np.isnan(invoiced), sold * price, invoiced),
        budget_price_per_mwh=np.where(np.isnan(budget_price), plan.price_per_mwh, budget_price),
        operating_cost=np.where(np.isnan(cost), planned_cost, cost),
        debt_service=plan.debt_service,
        market={
            "market_price_per_mwh": mean,
            "priced_hours": hours,
            "negative_hours": negative_hours,
            "hourly_mwh": np.where(np.isnan(captured), np.nan, sold),
            "hourly_value": sold * captured,
            "capture_rate": ratio(captured, mean),
            "negative_mwh": sold * negative,
        },
        sources={
            "energy_source": np.where(np.isnan(sold), "", energy_source).tolist(),
            "price_source": price_source.tolist(),
            "revenue_source": np.where(
                np.isnan(invoiced), _of_both(energy_source, price_source, sold), "actual"
            ).tolist(),
            "cost_source": np.select(
                [np.isfinite(cost), np.isfinite(planned_cost)], ["actual", "assumed"], ""
            ).tolist(),
        },
        whole=whole,
        at_mean=(way == 4) & np.isnan(invoiced),
        unrelated=(way > 2) & np.isfinite(invoiced),
        too_few_prices=(way > 4) & (hours > 24),  # a year of another time zone reaches some hours into the next
    )


def actual_money(inputs: FarmInputs, given: Actuals) -> dict[str, Monthly]:
    """The revenue of whole months and the costs, where they are known better than from the plan."""
    if not given.given and not given.markets:
        return {}
    books = ledger(inputs, given, months := inputs.months())
    known = books.whole & (books.at_mean | (np.array(books.sources["price_source"]) != "assumed"))
    cost = Monthly(months, given.at("operating_cost", months))
    return {"revenue": Monthly(months, np.where(known, books.revenue, np.nan)), "cost": cost}


def _of_both(energy: np.ndarray, price: np.ndarray, sold: FloatArray) -> np.ndarray:
    return np.where(np.isnan(sold), "", np.where((price == "actual") & (energy != "actual"), "partly assumed", price))


def _on_market(month: MarketMonth | None, sold_mwh: float) -> tuple[float, ...]:
    """Hours with a price and below zero; mean and captured price; the share of energy with a price and below zero."""
    if month is None:
        return (np.nan,) * 6
    market = month.market.hours, month.market.negative_hours, month.market.price_per_mwh
    for each in month.captures:
        if abs(each.mwh - sold_mwh) <= _SAME_ENERGY * sold_mwh and each.priced_mwh >= _ENOUGH * each.mwh:
            return (
                *market,
                each.value / each.priced_mwh,
                each.priced_mwh / each.mwh,
                each.negative_mwh / each.priced_mwh,
            )
    return *market, np.nan, np.nan, np.nan
