"""A guarantee as one reader may see it."""

from collections.abc import Collection
from dataclasses import replace

from monitor.performance.guarantee import Turn
from monitor.portfolio.farm import Farm
from monitor.portfolio.warranty import ContractKind
from monitor.workflows.guarantees.guarantees import GuaranteeResult, guarantee_result, load_contract
from monitor.workflows.guarantees.settlement_workings import Workings, workings_of
from monitor.workflows.workspace.reader import Reader, with_reader


@with_reader
def has_guarantee(read: Reader, name: str, kind: ContractKind = "guarantee") -> bool:
    return getattr(read.definition(Farm, name), kind) is not None


@with_reader
def visible_guarantee(
    read: Reader, name: str, indices: Collection[str], first: str | None = None, last: str | None = None
) -> GuaranteeResult:
    """`guarantee_result`, naming no other index than these: one is often called after its farm."""
    result = guarantee_result(read, name, first, last)

    def masked(turn: Turn) -> Turn:
        is_hidden = turn.index is not None and turn.index != result.index and turn.index not in indices
        return replace(turn, change="on another index", index=None) if is_hidden else turn

    years = tuple(replace(year, fragile=tuple(map(masked, year.fragile))) for year in result.years)
    return replace(result, years=years)


def year_workings(read: Reader, name: str, year: int) -> Workings:
    """The sums behind a contract year on today's data."""
    contract = load_contract(read, name)
    return workings_of(contract.inputs(year), contract.evidence)
