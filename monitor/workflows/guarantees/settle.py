"""Freezes a contract year's settlement."""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.performance.guarantee import ContractYear
from monitor.periods import months_in, names_in
from monitor.plain import to_plain
from monitor.store import changes, issued
from monitor.store.changes import Author
from monitor.store.issued import SETTLEMENT
from monitor.wording import month_spans
from monitor.workflows.farms.assessed_farm import AssessedFarm
from monitor.workflows.guarantees.contract import Contract
from monitor.workflows.guarantees.guarantees import assess_guarantee, load_guarantee
from monitor.workflows.guarantees.issued_settlements import period_of, settled_before
from monitor.workflows.guarantees.settlement_file import (
    FORMAT,
    SettlementFile,
    figures_of,
    inputs_of,
    months_needed,
    verdict_words,
)
from monitor.workflows.guarantees.verify import parse_settlement
from monitor.workflows.workspace.files import written_whole
from monitor.workflows.workspace.provenance import software_version
from monitor.workflows.workspace.reader import reader
from monitor.workflows.workspace.workspace import Workspace


@dataclass(frozen=True)
class Settlement:
    """What `settle` prints."""

    name: str
    answer: str
    year: int
    issue: int
    new: bool  # false if it had been issued before
    file: str
    digest: str
    currency: str | None
    result: dict[str, Any]
    warnings: tuple[str, ...]


def settle(workspace: Workspace, name: str, year: int, out: Path | None = None, correct: bool = False) -> Settlement:
    """Issues a decided year, counted from 1, and writes its file to `out` or the workspace's reports.

    A year that is settled gives the same file again. With `correct`, changed figures give the next issue.
    """
    with reader(workspace) as read:
        inputs = load_guarantee(read, name)
        files = {issue.id: read.content(issue) for issue, _ in inputs.settled}
    facts, contract, today = inputs.facts, inputs.contract, assess_guarantee(inputs)
    years = today.years
    verdict = numbered_year(name, years, year)
    year = verdict.year
    before = next((each for each in today.settlements if each.year == year), None)
    warnings: list[str] = []
    if before and not (correct and (before.outdated or before.changed_terms)):
        data, new = files[before.id], False
        file = parse_settlement(data, f"settlement of year {year}")
        path = _write(out or _default_path(workspace, file), data, file)
        if before.outdated:
            warnings.append(
                with_remedy(
                    "settlement.outdated",
                    "Its figures or terms have changed since.",
                    "To issue a correction, add --correct.",
                    "",
                )
            )
        elif correct:
            warnings.append("Nothing has changed since it was issued, so there is nothing to correct.")
    else:
        if not before and (barred := settled_before(verdict, inputs.settled_otherwise)):
            raise InputError(barred)
        _refuse_unless_ready(name, contract, verdict)
        if verdict.end >= f"{workspace.clock().astimezone(ZoneInfo(facts.farm.timezone)):%Y-%m}":
            raise InputError(
                f"Year {year} of {name} runs until {verdict.end}, so it cannot be settled yet. It looks over only "
                "because the farm or its index holds a month in the future. Remove that month."
            )
        author, new = workspace.author(), True
        file = _document(facts, contract, years[:year], author, (before.issue, before.digest) if before else (0, None))
        data, period = file.as_bytes(), period_of(contract.guarantee, year)
        paid = {key: file.figures["result"][key] for key in ("year", "compensated_mwh", "compensation")}
        with workspace.writing() as connection:  # a file that cannot be written leaves nothing issued
            if issued.add(connection, author, SETTLEMENT, name, period, data, paid).issue != file.issue:
                raise InputError(f"Year {year} of {name} has just been settled by someone else. Run this again.")
            changes.record(connection, author, SETTLEMENT, name, f"year {year} settled, issue {file.issue}")
            path = _write(out or _default_path(workspace, file), data, file)
    result, currency = file.figures["result"], file.inputs.terms.currency
    answer = f"{facts.farm.title or name}, {verdict_words(result, currency)}"
    digest = hashlib.sha256(data).hexdigest()
    return Settlement(
        name, answer, year, file.issue, new, str(path), digest, currency, result, (*warnings, *file.warnings)
    )


def numbered_year(name: str, years: tuple[ContractYear, ...], year: int) -> ContractYear:
    """The contract year with this number, or the one that is this calendar year."""
    if 1 <= year <= len(years):
        return years[year - 1]
    meant = [each for each in years if each.start.startswith(f"{year}-")]
    if meant and meant[0].end == f"{year}-12":
        return meant[0]
    remedy = f"The one that starts in {year} is --year {meant[0].year}." if meant else "Give one of these."
    raise InputError(f"The guarantee of {name} has no year {year}: they count from 1 to {len(years)}. {remedy}")


def _refuse_unless_ready(name: str, contract: Contract, verdict: ContractYear) -> None:
    if not verdict.decided:
        raise InputError(
            with_remedy(
                "settle.undecided",
                f"Year {verdict.year} of {name} ({verdict.start} to {verdict.end}) "
                f"cannot be settled: {verdict.reason}.",
                f"To see its months, run: windmon show guarantee {name}",
                "",
            )
        )
    selection, needed = contract.evidence.selection(), months_needed(contract.guarantee, verdict.year)
    periods = names_in(selection.months, selection.lengths)
    if coarse := [each for each in periods if set(needed) & set(months_in(each).astype(str))]:
        raise InputError(
            with_remedy(
                "settle.coarse",
                f"Year {verdict.year} of {name} cannot be settled: a settlement lists each month's production and "
                f"index, and {month_spans(coarse)} is known only as a whole. Import its months.",
                f"For the year's sum meanwhile, run: windmon show guarantee {name}",
                "",
            )
        )
    if contract.index.version is None and contract.index.method != "published" and not contract.index.provisional:
        raise InputError(
            with_remedy(
                "settle.unfrozen",
                f"The index {contract.index.name} has no frozen version to settle on.",
                "First run: windmon run",
                "First choose Run now, under Runs.",
            )
        )


def _document(
    facts: AssessedFarm,
    contract: Contract,
    years: tuple[ContractYear, ...],
    author: Author,
    before: tuple[int, str | None],
) -> SettlementFile:
    """The settlement of the last of the years."""
    verdict = years[-1]
    inputs, index = inputs_of(contract.guarantee, verdict.year, contract.evidence, contract.settled), contract.index
    own_sources = [each for each in facts.provenance.sources if each not in facts.index.provenance.sources]
    provenance = {
        "meter": facts.production.meter,
        "timezone": facts.farm.timezone,
        "index": {key: getattr(index, key) for key in ("name", "method", "version", "reference", "provisional")}
        | {"settings": index.settings},
        "sources": list(dict.fromkeys([*own_sources, *index.provenance.sources])),
    }
    # The file goes to other parties, and another index may be named after a farm that they should not know of.
    turns = dict.fromkeys(
        (turn.status, "on another index or version" if turn.code == "index" else turn.change)
        for turn in verdict.fragile
    )
    remarks = [f"The verdict is fragile: the year would be {status} {change}." for status, change in turns]
    bearing = range(1, verdict.year) if inputs.months[0].month < verdict.start else ()
    if unsettled := [str(n) for n in bearing if n not in contract.terms.issued and years[n - 1].status != "met"]:
        remarks.append(f"Earlier years count as paid in full, though they have no settlement: {', '.join(unsettled)}.")
    figures = figures_of(inputs)
    if left_out := _left_out(figures["months"], verdict):
        remarks.insert(0, f"The year is judged on {verdict.months_used} of its 12 months. Left out: {left_out}.")
    return SettlementFile(
        format=FORMAT,
        farm=facts.name,
        issue=before[0] + 1,
        corrects=before[1],
        issued_at=to_plain(author.at),
        issued_by=author.who,
        software_version=software_version(),
        figures=figures,
        inputs=inputs,
        provenance=to_plain(provenance),
        warnings=(*facts.warnings, *contract.warnings, *remarks),
    )


def _left_out(months: dict[str, Any], year: ContractYear) -> str:
    by_reason: dict[str, list[str]] = {}
    for month, figures in months.items():
        if month >= year.start and figures["reason"]:
            by_reason.setdefault(figures["reason"], []).append(month)
    return "; ".join(f"{month_spans(its)} ({reason})" for reason, its in by_reason.items())


def _default_path(workspace: Workspace, file: SettlementFile) -> Path:
    return workspace.reports / _file_name(file)


def _file_name(file: SettlementFile) -> str:
    farm = re.sub(r"[^\w-]", "_", file.farm)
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
