"""Freezes the settlement of a guarantee's or a warranty's contract year."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from monitor.errors import InputError
from monitor.messages import Message, code_of, reworded, with_remedy, without_folders, words
from monitor.plain import to_plain
from monitor.portfolio.farm import Farm
from monitor.store import changes, issued
from monitor.store.changes import Author
from monitor.store.issued import SETTLEMENT
from monitor.wording import month_spans
from monitor.workflows.guarantees.contract import Contract
from monitor.workflows.guarantees.guarantees import guarantee_evidence, guarantee_result, load_contract
from monitor.workflows.guarantees.issued_settlements import (
    AnyYear,
    IssuedSettlement,
    load_settled,
    period_of,
    settled_before,
)
from monitor.workflows.guarantees.settlement_file import SettlementFile, figures_of, format_of, verdict_words
from monitor.workflows.guarantees.terms import flag_of, kind_of, meant_kind
from monitor.workflows.guarantees.verify import parse_settlement
from monitor.workflows.guarantees.warranties import warranty_evidence, warranty_result
from monitor.workflows.guarantees.warranty_contract import WarrantyContract, load_warranty
from monitor.workflows.workspace.files import written_whole
from monitor.workflows.workspace.moment import month_at
from monitor.workflows.workspace.provenance import software_version
from monitor.workflows.workspace.reader import Reader, reader, with_reader
from monitor.workflows.workspace.withholding import withheld
from monitor.workflows.workspace.workspace import Workspace

Year = TypeVar("Year", bound=AnyYear)


@dataclass(frozen=True)
class Settlement:
    """What `settle` prints."""

    name: str
    kind: str  # guarantee or warranty
    answer: str
    id: int
    year: int
    issue: int
    new: bool  # false if it had been issued before
    file: str
    digest: str
    currency: str | None
    result: dict[str, Any]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Today:
    """A contract of either kind on today's data."""

    contract: Contract | WarrantyContract
    years: Sequence[AnyYear]
    settlements: Sequence[IssuedSettlement]


@with_reader
def contract_today(read: Reader, name: str, warranty: bool) -> Today:
    if meant_kind(read.definition(Farm, name), warranty) == "warranty":
        judged = warranty_result(read, name)
        return Today(load_warranty(read, name), judged.years, judged.settlements)
    result = guarantee_result(read, name)
    return Today(load_contract(read, name), result.years, result.settlements)


def settle(
    workspace: Workspace, name: str, year: int, out: Path | None = None, correct: bool = False, warranty: bool = False
) -> Settlement:
    """Issues a decided year, counted from 1, and writes its file to `out` or the workspace's reports.

    A year that is settled gives the same file again. With `correct`, changed figures give the next issue.
    """
    author, warnings = workspace.author(), list[str]()
    with reader(workspace) as read:
        farm, today = read.definition(Farm, name), contract_today(read, name, warranty)
        agreed = today.contract.agreed
        kind = kind_of(agreed)
        verdict = numbered_year(name, today.years, year, kind)
        year = verdict.year
        before = next((each for each in today.settlements if each.year == year), None)
        if before and not (correct and (before.outdated or before.changed_terms)):
            added = next(each for each in read.settlements(name) if each.id == before.id)
            data, new = read.content(added), False
            file = parse_settlement(data, f"settlement of year {year}")
        else:
            if not before and (barred := settled_before(load_settled(read, name, agreed), verdict)):
                raise InputError(barred)
            _refuse_unless_over(name, kind, verdict, month_at(workspace.clock(), farm.timezone))
            file = _document(read, name, today, verdict, author, before)
            data, new = file.as_bytes(), True
    if new:
        paid = {key: file.figures["result"][key] for key in ("year", "compensated_mwh", "compensation")}
        with workspace.writing() as connection:  # a file that cannot be written leaves nothing issued
            added = issued.add(connection, author, SETTLEMENT, name, period_of(agreed, year), data, paid)
            if added.issue != file.issue:
                raise InputError(f"Year {year} of {name} has just been settled by someone else. Run this again.")
            what = f"{'warranty ' * (kind == 'warranty')}year {year} settled, issue {file.issue}"
            changes.record(connection, author, SETTLEMENT, name, what)
            path = _write(out or workspace.reports / _file_name(file), data, file)
    else:
        path = _write(out or workspace.reports / _file_name(file), data, file)
        if before and (before.outdated or before.changed_terms):
            text, remedy = "Its figures or terms have changed since.", "To issue a correction, add --correct."
            warnings.append(with_remedy("settlement.outdated", text, remedy, ""))
        elif correct:
            warnings.append("Nothing has changed since it was issued, so there is nothing to correct.")
    if new and not (agreed.owner and agreed.contractor):
        text = f"The {kind} does not name both parties, so its claim does not either."
        remedy = "Add owner, contractor and contract_reference to its terms, then settle again with --correct."
        warnings.append(with_remedy("settlement.parties", text, remedy, "Name them under Settings, then correct it."))
    result, currency = file.figures["result"], file.inputs.terms.currency
    answer = f"{farm.title or name}, {verdict_words(result, currency)}"
    digest, said = hashlib.sha256(data).hexdigest(), (*warnings, *file.warnings)
    return Settlement(name, kind, answer, added.id, year, file.issue, new, str(path), digest, currency, result, said)


def numbered_year(name: str, years: Sequence[Year], year: int, kind: str) -> Year:
    """The contract year with this number, or the one that is this calendar year."""
    if 1 <= year <= len(years):
        return years[year - 1]
    meant = [each for each in years if each.start.startswith(f"{year}-")]
    if meant and meant[0].end == f"{year}-12":
        return meant[0]
    remedy = f"The one that starts in {year} is --year {meant[0].year}." if meant else "Give one of these."
    raise InputError(f"The {kind} of {name} has no year {year}: they count from 1 to {len(years)}. {remedy}")


@with_reader
def settled_issue(read: Reader, name: str, year: int, warranty: bool = False) -> int:
    """The id of a contract year's latest issue."""
    today = contract_today(read, name, warranty)
    kind = kind_of(today.contract.agreed)
    year = numbered_year(name, today.years, year, kind).year
    if (settled := next((each for each in today.settlements if each.year == year), None)) is None:
        remedies = f"Run: windmon settle {name}{flag_of(kind)} --year {year}", f"Settle it under {kind.capitalize()}."
        raise InputError(with_remedy("report.unsettled", f"Year {year} of {name}'s {kind} is not settled.", *remedies))
    return settled.id


def _refuse_unless_over(name: str, kind: str, verdict: AnyYear, this_month: str) -> None:
    if not verdict.decided:
        text = f"Year {verdict.year} of {name} ({verdict.start} to {verdict.end}) cannot be settled: {verdict.reason}."
        remedy = f"To see its months, run: windmon show {kind} {name}"
        raise InputError(with_remedy("settle.undecided", text, remedy, ""))
    if verdict.end >= this_month:
        raise InputError(
            f"Year {verdict.year} of {name} runs until {verdict.end}, so it cannot be settled yet. It looks over only "
            "because the farm or its index holds a month in the future. Remove that month."
        )


def _document(
    read: Reader, name: str, today: Today, verdict: AnyYear, author: Author, before: IssuedSettlement | None
) -> SettlementFile:
    contract, farm = today.contract, read.definition(Farm, name)
    evidence = guarantee_evidence if isinstance(contract, Contract) else warranty_evidence
    provenance, warnings = evidence(read, name, verdict.year)
    inputs = contract.inputs(verdict.year)
    figures = figures_of(inputs)
    warnings += _remarks(today, verdict, figures["months"], looks_back=inputs.months[0].month < verdict.start)
    # The file goes to other parties, who are not to see our folders, our files' names or a fleet's turbines.
    warnings = [reworded(each, without_folders) for each in warnings if code_of(each) != "fleet.unknown-units"]
    provenance |= {
        "title": farm.title or name,
        "timezone": farm.timezone,
        "remarks": [(code, words(each, "report")) for each in warnings if (code := code_of(each))],
    }
    return SettlementFile(
        format=format_of(inputs.terms),
        farm=name,
        issue=before.issue + 1 if before else 1,
        corrects=before.digest if before else None,
        issued_at=to_plain(author.at),
        issued_by=inputs.terms.owner or author.who,
        software_version=software_version(),
        figures=figures,
        inputs=inputs,
        provenance=withheld(to_plain(provenance)),
        warnings=tuple(warnings),
    )


def _remarks(today: Today, verdict: AnyYear, months: dict[str, Any], looks_back: bool) -> Iterator[str]:
    by_reason: dict[str, list[str]] = {}
    for month, figures in months.items():
        if month >= verdict.start and figures["reason"]:
            by_reason.setdefault(figures["reason"], []).append(month)
    if left_out := "; ".join(f"{month_spans(its)} ({reason})" for reason, its in by_reason.items()):
        text = f"The year is judged on {verdict.months_used} of its 12 months. Left out: {left_out}."
        yield Message("limit.left-out", text)
    earlier = [each for each in today.years[: verdict.year - 1] if looks_back and each.status != "met"]
    if unsettled := ", ".join(str(each.year) for each in earlier if each.year not in today.contract.terms.issued):
        text = f"Earlier years count as paid in full, though they have no settlement: {unsettled}."
        yield Message("limit.unsettled", text)


def _file_name(file: SettlementFile) -> str:
    farm = re.sub(r"[^\w-]", "_", file.farm) + "-warranty" * (kind_of(file.inputs.terms) == "warranty")
    issue = f"-issue-{file.issue}" if file.issue > 1 else ""
    return f"settlement-{farm}-{file.figures['result']['start']}-year-{file.inputs.year}{issue}.json"


def _write(path: Path, data: bytes, file: SettlementFile) -> Path:
    """Never writes over another file: it may be the only copy of an earlier issue."""
    try:
        path = path / _file_name(file) if path.is_dir() else path
        if path.exists() and path.stat().st_size and path.read_bytes() != data:
            raise InputError(f"{path}: exists, with other content. Move it away, or name another file with --out.")
        with written_whole(path) as partial:
            partial.write_bytes(data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Name another file with --out.") from None
    return path
