"""Farms together, for a month and the year to date. Sums are of energy, so large farms weigh more."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from monitor.months import month_range
from monitor.performance.waterfall import Waterfall, period_waterfall
from monitor.periods import months_in
from monitor.workflows.attention.standings import Standing

NO_GROUP = "(none)"


@dataclass(frozen=True)
class Total:
    """The shares are of the budget of the months that can be compared with one."""

    group: str
    first: str
    last: str
    farms: int  # in operation
    metered_mwh: float | None
    compared: Waterfall | None
    against_budget: float | None
    wind: float | None
    losses: float | None  # downtime and curtailment
    unexplained: float | None
    missing: tuple[str, ...]  # titles of the farms that lack a month's production
    not_compared: tuple[str, ...]  # with a month that is excluded, partial, or has no index or no budget


def latest_month(farms: Sequence[Standing]) -> str | None:
    """The last month that any farm can be judged in; else the last with any production."""
    judged = [month for each in farms for month in list(each.farm.waterfall_rows)[-1:]]
    judged = [str(months_in(name)[-1]) for name in judged]
    return max(judged or [each.farm.last_month for each in farms if each.farm.last_month], default=None)


def total(farms: Sequence[Standing], first: str, last: str, group: str = "All farms") -> Total:
    metered: list[float] = []
    falls: list[Waterfall] = []
    missing, not_compared, operating = [], [], 0
    months = month_range(first, last).astype(str).tolist()
    for each in farms:
        figures = each.farm.figures(months)
        operating += bool(figures)
        metered += [figure.metered_mwh for figure in figures if figure.metered_mwh is not None]
        falls += [figure.fall for figure in figures if figure.fall]
        if any(figure.metered_mwh is None for figure in figures):
            missing.append(each.farm.title)
        if any(figure.metered_mwh is not None and not figure.fall for figure in figures):
            not_compared.append(each.farm.title)
    fall = period_waterfall(sorted(falls, key=lambda fall: fall.first))
    shares: list[float | None] = [None] * 4
    if fall and fall.budget_mwh > 0:
        reported = [mwh for mwh in (fall.downtime_mwh, fall.curtailment_mwh) if mwh is not None]
        parts = (
            fall.metered_mwh - fall.budget_mwh,
            fall.wind_mwh,
            sum(reported) if reported else None,
            fall.unexplained_mwh,
        )
        shares = [None if mwh is None else mwh / fall.budget_mwh for mwh in parts]
    gap, wind, losses, unexplained = shares
    mwh = math.fsum(metered) if metered else None
    lacking = tuple(sorted(missing)), tuple(sorted(not_compared))
    return Total(group, first, last, operating, mwh, fall, gap, wind, losses, unexplained, *lacking)


def year_to_date(farms: Sequence[Standing], month: str) -> Total:
    return total(farms, f"{month[:4]}-01", month)


def group_keys(farms: Sequence[Standing]) -> list[str]:
    return sorted({key for each in farms for key in each.farm.groups})


def totals_by(farms: Sequence[Standing], key: str | None, first: str, last: str) -> list[Total]:
    """A total for each group under a key such as "fund", then one for all."""
    groups: dict[str, list[Standing]] = {}
    for each in farms if key else ():
        groups.setdefault(each.farm.groups.get(key or "", NO_GROUP), []).append(each)
    return [*(total(members, first, last, name) for name, members in sorted(groups.items())), total(farms, first, last)]


def monthly_totals(farms: Sequence[Standing], last: str, months: int) -> dict[str, Waterfall | None]:
    """The waterfall of all farms in each of so many months up to the last."""
    by_month: dict[str, list[Waterfall]] = {str(month): [] for month in month_range("1900-01", last)[-months:]}
    for each in farms:
        for fall in each.farm.waterfalls(list(by_month)):
            if fall.first == fall.last:
                by_month[fall.first].append(fall)
    return {month: period_waterfall(falls) for month, falls in by_month.items()}
