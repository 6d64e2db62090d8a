"""Which figures are in: a board of farms by months."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from monitor.workflows.attention.standings import Standing
from monitor.workflows.farms.farm_result import FarmMonth

State: TypeAlias = Literal["final", "preliminary", "excluded", "missing", "not due"]


@dataclass(frozen=True)
class BoardMonth:
    state: State
    why: str | None = None


@dataclass(frozen=True)
class BoardRow:
    name: str
    title: str
    months: dict[str, BoardMonth]


def board_end(farms: Sequence[Standing]) -> str:
    """The last month that is due or in; for a workspace of old records alone, the last that is in."""
    due = max(each.due for each in farms)
    latest = max((each.farm.last_month for each in farms if each.farm.last_month), default=due)
    return latest if latest < str(np.datetime64(due) - 12) else max(latest, due)


def board(farms: Sequence[Standing], last: str, length: int = 12) -> list[BoardRow]:
    """The months up to the last. A figure is missing from commissioning, or the first figure, while it is due."""
    months = [str(np.datetime64(last) - back) for back in reversed(range(length))]
    rows = []
    for each in sorted(farms, key=lambda each: each.farm.title.casefold()):
        irregular, metered = {month.month: month for month in each.farm.irregular_months}, each.farm.metered_mwh
        states = {
            month: BoardMonth("excluded", each.farm.excluded[month])
            if month in each.farm.excluded
            else BoardMonth("final", f"in the figure for {period}")
            if (period := each.farm.period_of(month))
            else _state(irregular.get(month), month in metered, each.is_due(month))
            for month in months
        }
        rows.append(BoardRow(each.farm.name, each.farm.title, states))
    return rows


def _state(month: FarmMonth | None, is_in: bool, is_due: bool) -> BoardMonth:
    """`month` is given if there is anything irregular about it."""
    if not is_in:
        return BoardMonth("missing" if is_due else "not due")
    if month is None:
        return BoardMonth("final")
    if month.reason_code == "part-month":
        return BoardMonth("preliminary", month.reason)
    if month.index is None and not month.period:
        return BoardMonth("preliminary", "there is no index for it yet")
    return BoardMonth("preliminary", "its weather may still be revised") if month.preliminary else BoardMonth("final")
