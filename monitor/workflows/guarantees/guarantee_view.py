"""A guarantee as one reader may see it, and the sums behind each of its years."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

from monitor.performance.guarantee import ContractYear, Turn
from monitor.portfolio.farm import Farm
from monitor.store import definitions, issued
from monitor.store.issued import SETTLEMENT, Issued
from monitor.workflows.guarantees.guarantees import GuaranteeResult, guarantee_result
from monitor.workflows.workspace.marks import farms_mark
from monitor.workflows.workspace.workspace import Workspace


@dataclass(frozen=True)
class Sums:
    """The two sums from which a WCP follows."""

    months: int
    mwh: float
    index: float


@dataclass(frozen=True)
class Workings:
    """What a reader needs, besides the year's own figures, to redo its verdict."""

    own: Sums
    so_far: Sums  # of this year and all before it
    compensated_before_mwh: float | None  # of a cumulative settlement that is short
    uncapped: float | None  # (shortfall - deductible) x price


def has_guarantee(workspace: Workspace, name: str) -> bool:
    """Whether a farm's definition holds a guarantee."""
    with workspace.reading() as connection:
        return definitions.load(connection, Farm, name).guarantee is not None


def visible_guarantee(
    workspace: Workspace, name: str, indices: Collection[str], first: str | None = None, last: str | None = None
) -> GuaranteeResult:
    """`guarantee_result`, naming no other index than these: one is often called after its farm."""
    key, mark = ("guarantee", name, first, last), farms_mark(workspace, [name])
    result = workspace.memory.get(key, mark, lambda: guarantee_result(workspace, name, first, last))

    def masked(turn: Turn) -> Turn:
        named = re.fullmatch(r"on the index (.*?)(, version \d+)?", turn.change, re.DOTALL)
        hidden = named and named[1] != result.index and named[1] not in indices
        return replace(turn, change="on another index") if hidden else turn

    return replace(
        result, years=tuple(replace(year, fragile=tuple(map(masked, year.fragile))) for year in result.years)
    )


def settlement_issues(workspace: Workspace, name: str) -> list[Issued]:
    """Every settlement that a farm has had, also those since corrected."""
    with workspace.reading() as connection:
        return issued.find(connection, SETTLEMENT, name)


def workings(result: GuaranteeResult, year: ContractYear) -> Workings:
    """`result` must hold every contract year."""

    def sums(first_year: int) -> Sums:
        used = [month for month in result.months if month.used and first_year <= month.year <= year.year]
        return Sums(len(used), sum(each.counted_mwh or 0 for each in used), sum(each.index or 0 for each in used))

    before = uncapped = None
    if year.shortfall_mwh and year.gap_mwh is not None:
        before = year.gap_mwh - year.shortfall_mwh if result.terms["settlement"] == "cumulative" else None
        if year.price_per_mwh is not None:
            uncapped = max(year.shortfall_mwh - result.terms["deductible_mwh"], 0) * year.price_per_mwh
    return Workings(sums(year.year), sums(1), before, uncapped)
