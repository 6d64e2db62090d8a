"""The settlements that a workspace has issued, and how today's figures differ from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from monitor.messages import with_remedy
from monitor.months import MONTHS_PER_YEAR, month_range
from monitor.performance.guarantee import ContractYear
from monitor.portfolio.guarantee import Guarantee
from monitor.store.issued import Issued
from monitor.wording import month_spans
from monitor.workflows.guarantees.contract import Contract
from monitor.workflows.guarantees.settlement_file import SettlementFile, figures_of, inputs_of
from monitor.workflows.guarantees.verify import Difference, month_differences, parse_settlement
from monitor.workflows.workspace.reader import Reader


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


def latest_issues(read: Reader, name: str, guarantee: Guarantee) -> list[Issued]:
    """The last issue for each settled year, in order of the years."""
    by_period = {each.period: each for each in read.settlements(name)}
    periods = (period_of(guarantee, year) for year in range(1, guarantee.years + 1))
    return [by_period[period] for period in periods if period in by_period]


def settled_under_other_starts(read: Reader, name: str, guarantee: Guarantee) -> dict[str, str]:
    """The months that were settled while the guarantee had another start, each with that start."""
    months: dict[str, str] = {}
    for each in read.settlements(name):
        start, _, year = each.period.partition("/")
        if start != guarantee.start:
            first = np.datetime64(start, "M") + (int(year) - 1) * MONTHS_PER_YEAR
            months |= dict.fromkeys(map(str, month_range(first, first + MONTHS_PER_YEAR - 1)), start)
    return months


def settled_before(year: ContractYear, months: Mapping[str, str]) -> str | None:
    """Why a year cannot be settled, if some of its months have been under another start."""
    shared = sorted(month for month in months if year.start <= month <= year.end)
    if not shared:
        return None
    start, free = months[shared[0]], np.datetime64(max(months), "M") + 1
    return with_remedy(
        "guarantee.settled-before",
        f"Year {year.year} cannot be settled: {month_spans(shared)} "
        f"{'was' if len(shared) == 1 else 'were'} settled while the guarantee started in {start}.",
        f"To correct that settlement, set start back to {start}. A new contract can start in {free}.",
        f'To correct that settlement, set "First month" under Settings back to {start}. '
        f"A new contract can start in {free}.",
    )


def settlement_files(read: Reader, name: str, guarantee: Guarantee) -> tuple[tuple[Issued, SettlementFile], ...]:
    issues = latest_issues(read, name, guarantee)
    return tuple((each, parse_settlement(read.content(each), f"settlement {each.period}")) for each in issues)


def beside_today(record: Issued, file: SettlementFile, contract: Contract) -> IssuedSettlement:
    """A settled year beside today's figures."""
    then, result = file.inputs, file.figures["result"]
    now = inputs_of(contract.guarantee, then.year, contract.evidence, contract.settled)
    revisions = tuple(month_differences(then, {month.month: month.model_dump() for month in now.months}))
    # A file holds the losses themselves, and not where they came from.
    changed = [key for key, value in now.terms if value != getattr(then.terms, key) and key != "losses"]
    changed += [key for key in ("commissioned", "min_coverage") if getattr(now, key) != getattr(then, key)]
    has_periods = contract.evidence.selection().lengths is not None  # which a file's months cannot hold
    today = figures_of(now, contract.evidence if has_periods else None)["result"]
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
