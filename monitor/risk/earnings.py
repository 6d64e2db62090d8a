"""What a farm earned against its budget, split into volume and price, and what was left to serve its debt."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self, TypeAlias

from monitor.periods import period_name
from monitor.wording import rounded_parts

Source: TypeAlias = Literal["actual", "assumed", "partly assumed"]

_COMPARED = ("budget_mwh", "budget_revenue", "volume_effect", "price_effect")
_HOURLY = ("hourly_mwh", "hourly_value", "negative_mwh")
_SHARED = ("sold_mwh", "revenue", *_COMPARED, *_HOURLY, "operating_cost", "debt_service")
_SOURCES = ("energy_source", "price_source", "revenue_source", "cost_source")


@dataclass(frozen=True, kw_only=True)
class Earned:
    """A month, or a sum of months. A figure that is not known is None, and a sum holds those that are.

    The budget's figures cover only what can be compared with it, so that budget revenue + volume effect + price
    effect is the revenue of those months. The debt service is always by the loan's terms.
    """

    first: str
    last: str
    sold_mwh: float | None = None
    price_per_mwh: float | None = None  # revenue over the energy that has a price
    revenue: float | None = None
    budget_mwh: float | None = None
    budget_price_per_mwh: float | None = None
    budget_revenue: float | None = None
    volume_effect: float | None = None  # (sold - budget) x the budget's price
    price_effect: float | None = None  # sold x (price - the budget's price)
    reason: str | None = None  # why a month is not compared with its budget
    whole: bool = False  # every month has its whole revenue

    # Where prices and output are both known by the hour
    hourly_mwh: float | None = None
    hourly_value: float | None = None  # each hour's energy at that hour's price
    captured_price_per_mwh: float | None = None
    capture_rate: float | None = None  # the price captured over the market's
    negative_mwh: float | None = None  # made at prices below zero
    # Where prices are known by the hour
    market_price_per_mwh: float | None = None  # the mean over time
    priced_hours: float | None = None
    negative_hours: float | None = None

    operating_cost: float | None = None
    all_costs: bool = False  # every month has its costs
    debt_service: float | None = None  # a twelfth of the loan year's payment in each month
    debt_cover: float | None = None  # revenue less costs, over debt service; only if every month has all three

    energy_source: Source | None = None  # assumed: the turbines' figure less an electrical loss
    price_source: Source | None = None  # assumed: the farm's plan, or the market's mean for want of hourly output
    revenue_source: Source | None = None
    cost_source: Source | None = None  # assumed: the farm's plan

    @property
    def months(self) -> int:
        return 12 * (int(self.last[:4]) - int(self.first[:4])) + int(self.last[5:]) - int(self.first[5:]) + 1

    @property
    def label(self) -> str:
        """The name of a single month, quarter or year."""
        return period_name(self.first, self.months)

    def printed_effects(self) -> list[float | None]:
        """Of volume and price, rounded so that they lead from the printed budget to the printed revenue."""
        parts, total = [self.volume_effect, self.price_effect], None
        if self.revenue is not None and self.budget_revenue is not None:
            is_all = abs(self.budget_revenue + sum(filter(None, parts)) - self.revenue) < 0.5
            total = round(self.revenue) - round(self.budget_revenue) if is_all else None
        return rounded_parts(parts, total=total)

    def at_share(self, share: float) -> Self:
        """An owner's part."""
        return replace(self, **{key: value * share for key in _SHARED if (value := getattr(self, key)) is not None})

    def left_out(self, reason: str | None) -> Self:
        """With what was earned, and without the comparison with budget."""
        absent: dict[str, Any] = dict.fromkeys(_COMPARED)
        return replace(self, reason=reason, **absent)


def added(rows: Sequence[Earned]) -> Earned:
    """The sum of some months, of one farm or of several that share a currency. Hours are for one farm only."""

    def total(key: str, among: Iterable[Earned] = rows) -> float | None:
        known = [value for each in among if (value := getattr(each, key)) is not None]
        return math.fsum(known) if known else None

    if len(rows) == 1:
        return rows[0]
    sums: dict[str, Any] = {key: total(key) for key in (*_SHARED, "priced_hours", "negative_hours")}
    sources: dict[str, Any] = {key: joint_source(getattr(each, key) for each in rows) for key in _SOURCES}
    # The invoice of a part month is for more energy than is known, so such a month goes by its price.
    priced = [each for each in rows if each.sold_mwh is not None and (each.whole or each.price_per_mwh is not None)]
    worth = (each.revenue if each.whole else (each.sold_mwh or 0) * (each.price_per_mwh or 0) for each in priced)
    budgeted = [each for each in rows if each.budget_revenue is not None]
    timed = [each for each in rows if each.hourly_mwh is not None]
    summed = Earned(
        first=min(each.first for each in rows),
        last=max(each.last for each in rows),
        price_per_mwh=over(math.fsum(filter(None, worth)), total("sold_mwh", priced)),
        budget_price_per_mwh=over(sums["budget_revenue"], total("budget_mwh", budgeted)),
        market_price_per_mwh=_market(rows),
        capture_rate=over(over(sums["hourly_value"], sums["hourly_mwh"]), _market(timed)),
        whole=all(each.whole for each in rows),
        all_costs=all(each.all_costs for each in rows),
        **sums,
        **sources,
    )
    return completed(summed, all(each.all_costs and each.debt_service is not None for each in rows))


def completed(earned: Earned, has_all: bool = True) -> Earned:
    """With the figures that follow from its sums."""
    revenue, cost = earned.revenue, earned.operating_cost
    left = revenue - cost if earned.whole and has_all and revenue is not None and cost is not None else None
    return replace(
        earned,
        captured_price_per_mwh=over(earned.hourly_value, earned.hourly_mwh),
        debt_cover=over(left, earned.debt_service),
    )


def over(amount: float | None, divisor: float | None) -> float | None:
    """None unless the divisor is above zero."""
    return amount / divisor if amount is not None and divisor is not None and divisor > 0 else None


def _market(rows: Sequence[Earned]) -> float | None:
    value = math.fsum((each.market_price_per_mwh or 0) * (each.priced_hours or 0) for each in rows)
    return over(value, math.fsum(each.priced_hours or 0 for each in rows))


def joint_source(sources: Iterable[Source | None]) -> Source | None:
    kinds = {each for each in sources if each}
    return "partly assumed" if len(kinds) > 1 else next(iter(kinds), None)
