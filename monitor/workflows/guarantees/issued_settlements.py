"""The settlements of either kind that a workspace has issued, and how today's figures differ from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Protocol, TypeAlias

import numpy as np

from monitor.messages import with_remedy
from monitor.months import MONTHS_PER_YEAR, month_range
from monitor.performance.guarantee import ContractYear
from monitor.portfolio.warranty import ContractKind
from monitor.scada.warranty import WarrantyYear
from monitor.store.issued import Issued
from monitor.wording import counted, month_spans
from monitor.workflows.guarantees.settlement_file import AnyInputs, SettlementFile, figures_by_month
from monitor.workflows.guarantees.terms import Agreed, EarlierSettlement, flag_of, kind_of, money_words
from monitor.workflows.guarantees.verify import Difference, month_differences, parse_settlement
from monitor.workflows.workspace.reader import Reader

AnyYear: TypeAlias = ContractYear | WarrantyYear

_PREFIXES = {"guarantee": "", "warranty": "warranty-"}


class AnyContract(Protocol):
    """A guarantee or a warranty on today's data."""

    @property
    def agreed(self) -> Agreed: ...
    def inputs(self, year: int) -> AnyInputs: ...
    def figures(self, year: int) -> dict[str, Any]: ...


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
    wcp_mwh: float | None  # of a guarantee
    availability: float | None  # of a warranty
    shortfall_mwh: float
    compensation: float | None
    outdated: bool  # today's figures or terms are not those of the file
    revisions: tuple[Difference, ...]  # `other` is today's figure
    changed_terms: tuple[str, ...]
    compensation_today: float | None
    shortfall_today_mwh: float | None


@dataclass(frozen=True)
class Settled:
    """What has been issued for one contract."""

    farm: str
    kind: ContractKind
    files: tuple[tuple[Issued, SettlementFile], ...]  # the last issue of each year
    otherwise: dict[str, str]  # months that were settled under another start, with that start


def period_of(agreed: Agreed, year: int) -> str:
    """The key under which a contract year's issues are stored."""
    return f"{_PREFIXES[kind_of(agreed)]}{agreed.start}/{year}"


def issues_of(read: Reader, name: str, kind: ContractKind) -> list[Issued]:
    """Every issue of one kind, under any start."""
    return [each for each in read.settlements(name) if each.period[0].isdigit() == (kind == "guarantee")]


def latest_issues(read: Reader, name: str, agreed: Agreed) -> list[Issued]:
    """The last issue for each settled year, in order of the years."""
    by_period = {each.period: each for each in read.settlements(name)}
    periods = (period_of(agreed, year) for year in range(1, agreed.years + 1))
    return [by_period[period] for period in periods if period in by_period]


def paid_so_far(read: Reader, name: str, agreed: Agreed) -> tuple[EarlierSettlement, ...]:
    return tuple(EarlierSettlement(**each.details, digest=each.sha256) for each in latest_issues(read, name, agreed))


def load_settled(read: Reader, name: str, agreed: Agreed) -> Settled:
    kind, months = kind_of(agreed), dict[str, str]()
    for each in issues_of(read, name, kind):
        start, _, number = each.period.removeprefix(_PREFIXES[kind]).partition("/")
        if start != agreed.start:
            first = np.datetime64(start, "M") + (int(number) - 1) * MONTHS_PER_YEAR
            months |= dict.fromkeys(map(str, month_range(first, first + MONTHS_PER_YEAR - 1)), start)
    issues = latest_issues(read, name, agreed)
    files = tuple((each, parse_settlement(read.content(each), f"settlement {each.period}")) for each in issues)
    return Settled(name, kind, files, months)


def settled_before(settled: Settled, year: AnyYear) -> str | None:
    """Why a year cannot be settled, if some of its months have been under another start."""
    kind, months = settled.kind, settled.otherwise
    shared = sorted(month for month in months if year.start <= month <= year.end)
    if not shared:
        return None
    start, free = months[shared[0]], np.datetime64(max(months), "M") + 1
    return with_remedy(
        f"{kind}.settled-before",
        f"Year {year.year} cannot be settled: {month_spans(shared)} "
        f"{'was' if len(shared) == 1 else 'were'} settled while the {kind} started in {start}.",
        f"To correct that settlement, set start back to {start}. A new contract can start in {free}.",
        f'To correct that settlement, set "First month" under Settings back to {start}. '
        f"A new contract can start in {free}.",
    )


def settled_years(
    settled: Settled, contract: AnyContract, years: Sequence[AnyYear]
) -> tuple[tuple[IssuedSettlement, ...], list[str]]:
    """The settlements of these years beside today's figures, and warnings of those that are barred or outdated."""
    name, kind, unsettled = settled.farm, settled.kind, {year.year: year for year in years}
    shown = [each for each in settled.files if unsettled.pop(each[1].inputs.year, None)]
    settlements = tuple(_beside_today(*each, contract) for each in shown)
    barred = filter(None, (settled_before(settled, year) for year in unsettled.values()))
    outdated = (
        with_remedy(
            f"{kind}.outdated",
            f"Year {each.year} was settled on other figures or terms than today's. The settlement stands.",
            f"To issue a correction, run: windmon settle {name}{flag_of(kind)} --year {each.year} --correct",
            f"A correction can be issued on the {kind}'s page.",
        )
        for each in settlements
        if each.outdated
    )
    return settlements, [*barred, *outdated]


def record_in_words(title: str, agreed: Agreed, years: Sequence[AnyYear], settled: Sequence[IssuedSettlement]) -> str:
    """How the years that are over have gone."""
    kind, decided = kind_of(agreed), [year for year in years if year.decided]
    short, of_all = sum(year.status == "short" for year in decided), counted(len(decided), "decided year")
    if not decided:
        words = f"No contract year of {title} is decided yet."
    elif not short:
        words = f"{title} met its {kind} in {len(decided)} of {of_all}."
    else:
        words = f"{title} fell short of its {kind} in {short} of {of_all}"
        sums = {year.year: year.compensation for year in decided} | {s.year: s.compensation for s in settled}
        if owed := [amount for amount in sums.values() if amount is not None]:
            words += f", for a compensation of {money_words(sum(owed), agreed.currency)} in all"
            words += " (settled years as issued)" if any(each.outdated for each in settled) else ""
        words += "."
    if undecidable := sum(year.status == "undecidable" for year in years):
        words += f" {counted(undecidable, 'year').capitalize()} cannot be decided."
    return words


def _beside_today(record: Issued, file: SettlementFile, contract: AnyContract) -> IssuedSettlement:
    then, result = file.inputs, file.figures["result"]
    now, today = contract.inputs(then.year), contract.figures(then.year)["result"]
    revisions = tuple(month_differences(then, _with_vanished(figures_by_month(now), figures_by_month(then))))
    # A file holds the losses themselves, and not where they came from.
    changed = [key for key, value in now.terms if value != getattr(then.terms, key) and key != "losses"]
    changed += [key for key in ("commissioned", "min_coverage") if getattr(now, key) != getattr(then, key)]
    moved = any(today[key] != result[key] for key in ("status", "shortfall_mwh", "compensation"))
    return IssuedSettlement(
        id=record.id,
        year=then.year,
        issue=record.issue,
        digest=record.sha256,
        issued_at=record.at,
        issued_by=record.who,
        status=result["status"],
        wcp_mwh=result.get("wcp_mwh"),
        availability=result.get("availability"),
        shortfall_mwh=result["shortfall_mwh"],
        compensation=result["compensation"],
        outdated=bool(revisions or moved or set(changed) & {"currency"}),
        revisions=revisions,
        changed_terms=tuple(changed),
        compensation_today=today["compensation"],
        shortfall_today_mwh=today["shortfall_mwh"],
    )


def _with_vanished(now: Mapping[str, dict[str, Any]], then: Mapping[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    return {month: dict.fromkeys(then.get(month, ())) | figures for month, figures in now.items()}
