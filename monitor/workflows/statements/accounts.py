"""The way from budget to meter and to revenue, and how such accounts add up and are rounded."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from monitor.performance.waterfall import Waterfall
from monitor.risk.earnings import Source, joint_source
from monitor.wording import rounded_parts

CAUSES = "wind", "downtime", "curtailment", "unexplained", "price"
OWN_CURRENCY = "currency of "  # and a farm's name, where it states none: its money is added to no other


class Bridge(NamedTuple):
    """In MWh or in one currency. The other parts add up to the total; one that is not known is None.

    The budget and the causes cover the months that can be compared. `not_compared` is what the others gave.
    """

    budget: float | None = None
    wind: float | None = None
    downtime: float | None = None
    curtailment: float | None = None
    unexplained: float | None = None
    price: float | None = None
    not_compared: float | None = None
    total: float | None = None

    @property
    def compared(self) -> float | None:
        return None if self.budget is None else (self.total or 0) - (self.not_compared or 0)

    @property
    def against_budget(self) -> float | None:
        return (self.compared or 0) / self.budget - 1 if self.budget and self.budget > 0 else None

    def times(self, factor: float) -> "Bridge":
        return Bridge(*(None if part is None else part * factor for part in self))


@dataclass(frozen=True)
class Money:
    """A `Bridge` in one currency. Wind, downtime, curtailment and the rest are valued at the budget's price."""

    budget: float | None
    wind: float | None
    downtime: float | None
    curtailment: float | None
    unexplained: float | None
    price: float | None
    not_compared: float | None
    revenue: float | None
    source: Source | None


@dataclass(frozen=True, kw_only=True)
class Account:
    """A `Bridge` in MWh, and one in each currency, at the share owned."""

    period: str
    first: str
    last: str
    budget_mwh: float | None
    wind_mwh: float | None
    downtime_mwh: float | None
    curtailment_mwh: float | None
    unexplained_mwh: float | None
    not_compared_mwh: float | None
    metered_mwh: float | None
    against_budget: float | None
    budgeted: bool  # False where the long-term estimate stands in for every budget
    months_compared: int  # these three count each farm's months
    months_left_out: int
    months_missing: int  # of those left out, the ones without a whole figure
    currencies_missing: tuple[str, ...]  # those whose revenue lacks such a month, or a price
    revenue: Mapping[str, float]
    money: Mapping[str, Money]

    def bridge(self, currency: str | None = None) -> Bridge:
        """In a currency, or else in MWh."""
        if currency is None:
            causes = self.wind_mwh, self.downtime_mwh, self.curtailment_mwh, self.unexplained_mwh
            return Bridge(self.budget_mwh, *causes, None, self.not_compared_mwh, self.metered_mwh)
        return Bridge(*list(vars(self.money[currency]).values())[:-1]) if currency in self.money else Bridge()

    def is_incomplete(self, currency: str | None = None) -> bool:
        return bool(self.months_missing) if currency is None else currency in self.currencies_missing

    @property
    def waterfall(self) -> Waterfall | None:
        """Of the months that can be compared."""
        if self.budget_mwh is None:
            return None
        causes = self.wind_mwh or 0, self.downtime_mwh, self.curtailment_mwh, self.unexplained_mwh or 0
        metered = self.bridge().compared or 0
        return Waterfall(self.first, self.last, self.months_compared, self.budget_mwh, *causes, metered, self.budgeted)


def figures_of(energy: Bridge, money: Mapping[str, tuple[Bridge, Source | None]]) -> dict[str, Any]:
    """Those fields of an `Account`."""
    parts = {f"{name}_mwh": part for name, part in energy._asdict().items() if name not in ("price", "total")}
    return parts | {
        "metered_mwh": energy.total,
        "against_budget": energy.against_budget,
        "revenue": {currency: bridge.total for currency, (bridge, _) in money.items()},
        "money": {currency: Money(*bridge, source) for currency, (bridge, source) in money.items()},
    }


def added(accounts: Sequence[Account], period: str, first: str, last: str) -> Account:
    """Money is added only within a currency."""
    money = {
        currency: (
            _summed([each.bridge(currency) for each in accounts]),
            joint_source(each.money[currency].source for each in accounts if currency in each.money),
        )
        for currency in sorted({currency for each in accounts for currency in each.money})
    }
    return Account(
        period=period,
        first=first,
        last=last,
        budgeted=any(each.budgeted for each in accounts if each.months_compared),
        months_compared=sum(each.months_compared for each in accounts),
        months_left_out=sum(each.months_left_out for each in accounts),
        months_missing=sum(each.months_missing for each in accounts),
        currencies_missing=tuple(sorted({currency for each in accounts for currency in each.currencies_missing})),
        **figures_of(_summed([each.bridge() for each in accounts]), money),
    )


def rounded(bridge: Bridge) -> Bridge:
    """In whole MWh or units of money, which still add up. In MWh these are the figures of `Waterfall.rounded`."""
    total = None if bridge.total is None else round(bridge.total)
    if bridge.budget is None or bridge.compared is None:
        return Bridge(not_compared=total, total=total)
    budget, compared = round(bridge.budget), round(bridge.compared)
    rest = None if bridge.not_compared is None else (total or 0) - compared
    return Bridge._make((budget, *rounded_parts(bridge[1:6], 0, compared - budget), rest, total))


def rounded_rows(rows: Sequence[Bridge], total: Bridge) -> list[Bridge]:
    """Whole figures that add up along each row, and down each column to `rounded(total)`.

    The unexplained rest of each row takes up that row's rounding.
    """
    sums, names = rounded(total), ("budget", "wind", "downtime", "curtailment", "price", "not_compared", "compared")
    columns = [rounded_parts([getattr(row, name) for row in rows], 0, getattr(sums, name)) for name in names]
    shown = []
    for budget, wind, downtime, curtailment, price, apart, compared in zip(*columns, strict=True):
        rest = None if compared is None else compared - (_sum((budget, wind, downtime, curtailment, price)) or 0)
        shown.append(Bridge(budget, wind, downtime, curtailment, rest, price, apart, _sum((compared, apart))))
    return shown


def _summed(bridges: Sequence[Bridge]) -> Bridge:
    return Bridge(*map(_sum, zip(*bridges, strict=True)))


def _sum(parts: Iterable[float | None]) -> float | None:
    known = [part for part in parts if part is not None]
    return math.fsum(known) if known else None
