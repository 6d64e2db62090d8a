"""From budget to metered energy: what the wind, downtime and curtailment explain, and the rest."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from monitor.arrays import FloatArray
from monitor.performance.record import FarmRecord
from monitor.periods import length_of, months_in, names_in, period_name
from monitor.plain import present
from monitor.wording import rounded_parts


class Points(NamedTuple):
    """Percent of the budget, rounded so that the four causes add up to the gap."""

    gap: float
    wind: float | None
    downtime: float | None
    curtailment: float | None
    unexplained: float | None


@dataclass(frozen=True)
class Waterfall:
    """Budget + wind + downtime + curtailment + unexplained = metered. Losses are negative.

    A loss that was not reported is None, and lies in the unexplained rest.
    """

    first: str
    last: str
    months_used: int
    budget_mwh: float
    wind_mwh: float
    downtime_mwh: float | None
    curtailment_mwh: float | None
    unexplained_mwh: float
    metered_mwh: float
    budgeted: bool = True  # False if the long-term estimate stands in, for want of a budget or an expectation

    @property
    def label(self) -> str:
        """The name of a single month, quarter or year."""
        return period_name(self.first, self.months_used)

    @property
    def yardstick(self) -> str:
        """What to call `budget_mwh`."""
        return "budget" if self.budgeted else "normal output"

    @property
    def at_wind_mwh(self) -> float:
        """The budget in the wind that came."""
        return self.budget_mwh + self.wind_mwh

    @property
    def for_its_wind(self) -> float | None:
        """Metered energy as a share of that."""
        return self.metered_mwh / self.at_wind_mwh if self.at_wind_mwh > 0 else None

    @property
    def causes(self) -> tuple[float, float | None, float | None, float]:
        return self.wind_mwh, self.downtime_mwh, self.curtailment_mwh, self.unexplained_mwh

    def rounded(self, decimals: int = 0) -> Self:
        """As every table and chart shows it: the figures still add up."""
        budget, metered = round(self.budget_mwh, decimals), round(self.metered_mwh, decimals)
        wind, downtime, curtailment, rest = rounded_parts(self.causes, decimals, metered - budget)
        losses = replace(self, downtime_mwh=downtime, curtailment_mwh=curtailment, unexplained_mwh=rest or 0.0)
        return replace(losses, budget_mwh=budget, wind_mwh=wind or 0.0, metered_mwh=metered)

    def points(self, decimals: int = 0) -> Points | None:
        """As every sentence, table and chart shows it. None if the budget is nothing."""
        if self.budget_mwh <= 0:
            return None
        gap = round(100 * (self.metered_mwh / self.budget_mwh - 1), decimals)
        shares = [None if mwh is None else 100 * mwh / self.budget_mwh for mwh in self.causes]
        return Points(gap, *rounded_parts(shares, decimals, gap))


def monthly_waterfalls(
    record: FarmRecord, budget_mwh: FloatArray, windiness: FloatArray, budgeted: bool = True
) -> tuple[Waterfall, ...]:
    """A waterfall for each month that has output, a budget and an index; for a quarter or a year, one for the whole.

    Windiness is the month's index over the normal index of that calendar month. In a month of standstill without a
    figure for downtime, the downtime is all that the budget would have been in that wind, curtailment apart.
    """
    wind = budget_mwh * (windiness - 1)
    standstill = np.isnan(record.downtime_mwh) & (record.availability == 0)
    possible = np.maximum(budget_mwh + wind - record.mwh - np.nan_to_num(record.curtailed_mwh), 0)
    downtime = np.where(standstill, possible, record.downtime_mwh)
    known = np.isfinite(wind) & np.isfinite(record.mwh)
    table = np.column_stack([budget_mwh, wind, 0 - downtime, 0 - record.curtailed_mwh, record.mwh])[known].tolist()
    rows = zip(record.months[known].astype(str).tolist(), table, strict=True)
    falls = {
        month: _closed(month, month, 1, (budget, by_wind, present(down), present(curtailed)), metered, budgeted)
        for month, (budget, by_wind, down, curtailed, metered) in rows
    }
    for name in names_in(record.months, record.lengths):
        shares = [falls.pop(month) for month in months_in(name).astype(str).tolist() if month in falls]
        if len(shares) == length_of(name) and (whole := period_waterfall(shares)):
            falls[whole.first] = whole
    return tuple(falls[month] for month in sorted(falls))


def period_waterfall(
    months: Sequence[Waterfall], first: str | None = None, last: str | None = None
) -> Waterfall | None:
    """The sum of the monthly waterfalls from first to last, or None if there are none."""
    chosen = [
        month for month in months if (first is None or month.first >= first) and (last is None or month.last <= last)
    ]
    if not chosen:
        return None
    parts = (
        math.fsum(month.budget_mwh for month in chosen),
        math.fsum(month.wind_mwh for month in chosen),
        _reported_sum(month.downtime_mwh for month in chosen),
        _reported_sum(month.curtailment_mwh for month in chosen),
    )
    count = sum(month.months_used for month in chosen)
    metered = math.fsum(month.metered_mwh for month in chosen)
    return _closed(chosen[0].first, chosen[-1].last, count, parts, metered, any(month.budgeted for month in chosen))


def _closed(
    first: str,
    last: str,
    count: int,
    parts: tuple[float, float, float | None, float | None],
    metered_mwh: float,
    budgeted: bool,
) -> Waterfall:
    explained = math.fsum(part for part in parts if part is not None)
    return Waterfall(first, last, count, *parts, metered_mwh - explained, metered_mwh, budgeted)


def _reported_sum(values: Iterable[float | None]) -> float | None:
    reported = [value for value in values if value is not None]
    return math.fsum(reported) if reported else None
