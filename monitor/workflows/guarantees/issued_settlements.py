"""The settlements that a workspace has issued, and how today's figures differ from them."""

from dataclasses import dataclass
from datetime import datetime

from monitor.portfolio.guarantee import Guarantee
from monitor.store import issued
from monitor.store.issued import SETTLEMENT, Issued
from monitor.workflows.guarantees.contract import Contract
from monitor.workflows.guarantees.settlement_file import EarlierSettlement, SettlementFile, figures_of, inputs_of
from monitor.workflows.guarantees.verify import Difference, month_differences, parse_settlement
from monitor.workflows.workspace.workspace import Workspace


@dataclass(frozen=True)
class IssuedSettlement:
    """The latest issue for a contract year. `issued.content(connection, id)` is its file."""

    id: int
    year: int
    issue: int
    digest: str
    issued_at: datetime
    issued_by: str
    status: str
    wcp_mwh: float | None
    shortfall_mwh: float
    compensation: float | None
    outdated: bool  # today's figures or terms are not those of the file
    revisions: tuple[Difference, ...]  # `other` is today's figure
    changed_terms: tuple[str, ...]
    compensation_today: float | None
    shortfall_today_mwh: float | None


def period_of(guarantee: Guarantee, year: int) -> str:
    """The key under which a contract year's issues are stored."""
    return f"{guarantee.start}/{year}"


def latest_issues(workspace: Workspace, name: str, guarantee: Guarantee) -> list[Issued]:
    """The last issue for each settled year, in order of the years."""
    with workspace.reading() as connection:
        by_period = {each.period: each for each in issued.find(connection, SETTLEMENT, name)}
    periods = (period_of(guarantee, year) for year in range(1, guarantee.years + 1))
    return [by_period[period] for period in periods if period in by_period]


def paid_so_far(workspace: Workspace, name: str, guarantee: Guarantee) -> tuple[EarlierSettlement, ...]:
    """What each settled year paid."""
    return tuple(
        EarlierSettlement(**each.details, digest=each.sha256) for each in latest_issues(workspace, name, guarantee)
    )


def settlement_bytes(workspace: Workspace, issued_id: int) -> bytes:
    """A settlement's file, as it was issued."""
    with workspace.reading() as connection:
        return issued.content(connection, issued_id)


def issued_settlements(workspace: Workspace, name: str, contract: Contract) -> list[IssuedSettlement]:
    """Each settled year beside today's figures."""
    return [
        _compared(each, parse_settlement(settlement_bytes(workspace, each.id), f"settlement {each.period}"), contract)
        for each in latest_issues(workspace, name, contract.guarantee)
    ]


def _compared(record: Issued, file: SettlementFile, contract: Contract) -> IssuedSettlement:
    then, result = file.inputs, file.figures["result"]
    now = inputs_of(contract.guarantee, then.year, contract.evidence, contract.settled)
    revisions = tuple(month_differences(then, {month.month: month.model_dump() for month in now.months}))
    changed = [key for key, value in now.terms if value != getattr(then.terms, key)]
    changed += [key for key in ("commissioned", "min_coverage") if getattr(now, key) != getattr(then, key)]
    today = figures_of(now)["result"]
    moved = any(today[key] != result[key] for key in ("status", "shortfall_mwh", "compensation"))
    return IssuedSettlement(
        id=record.id,
        year=then.year,
        issue=record.issue,
        digest=record.sha256,
        issued_at=record.at,
        issued_by=record.who,
        status=result["status"],
        wcp_mwh=result["wcp_mwh"],
        shortfall_mwh=result["shortfall_mwh"],
        compensation=result["compensation"],
        outdated=bool(revisions or moved or set(changed) & {"currency"}),
        revisions=revisions,
        changed_terms=tuple(changed),
        compensation_today=today["compensation"],
        shortfall_today_mwh=today["shortfall_mwh"],
    )
