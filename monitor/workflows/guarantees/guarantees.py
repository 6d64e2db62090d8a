"""A farm's guarantee on today's data."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from monitor.errors import InputError, refusals_about
from monitor.messages import Message, with_remedy
from monitor.performance.guarantee import ContractYear
from monitor.performance.guarantee_outlook import chance_words, with_turns
from monitor.performance.guarantee_range import with_ranges
from monitor.performance.wcp import expected_at_wind, fit
from monitor.periods import are_coarse, evened, opens, period_name, summed
from monitor.plain import present
from monitor.store.issued import Issued
from monitor.wording import counted, number, year_span
from monitor.workflows.farms.assessed_farm import AssessedFarm, assessed_farm
from monitor.workflows.farms.farm_warnings import MIN_MONTHS_TO_JUDGE_FIT, MIN_R2, PLAUSIBLE_GOODNESS
from monitor.workflows.farms.witnesses import index_prior
from monitor.workflows.guarantees.contract import Contract, alternatives, contract_of
from monitor.workflows.guarantees.guarantee_pins import pinned
from monitor.workflows.guarantees.issued_settlements import (
    IssuedSettlement,
    beside_today,
    latest_issues,
    settled_before,
    settled_under_other_starts,
    settlement_files,
)
from monitor.workflows.guarantees.settlement_file import EarlierSettlement, SettlementFile, money_words
from monitor.workflows.indices.index_result import IndexResult
from monitor.workflows.indices.indices import index_result
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.reader import Reader
from monitor.workflows.workspace.workspace import Workspace

RIVAL_R2_MARGIN = 0.1  # another index is a fair alternative if it fits the farm nearly as well


@dataclass(frozen=True)
class ContractMonth:
    """A month on the guarantee's own basis and index version."""

    month: str  # or a whole quarter or year, with its sums and its mean index
    year: int
    mwh: float | None
    index: float | None
    counted_mwh: float | None
    used: bool
    reason: str | None


@dataclass(frozen=True)
class GuaranteeResult:
    """What `show guarantee` prints. `years` follow today's data; `settlements` are as they were issued."""

    name: str
    title: str
    answer: str
    terms_in_words: str
    terms: dict[str, Any]
    currency: str | None
    index: str
    index_version: int | None
    reference: tuple[int, int] | None
    provisional: bool
    years: tuple[ContractYear, ...]
    months: tuple[ContractMonth, ...]
    settlements: tuple[IssuedSettlement, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class GuaranteeInputs:
    facts: AssessedFarm
    contract: Contract
    indices: tuple[IndexResult, ...]  # all that could stand in for the contract's
    settled: tuple[tuple[Issued, SettlementFile], ...]
    settled_otherwise: dict[str, str]  # months that were settled under another start, with that start


def guarantee_result(
    source: Workspace | Reader, name: str, first: str | None = None, last: str | None = None
) -> GuaranteeResult:
    """Every contract year, or those that touch the months from first to last. Refuses a farm with no guarantee."""
    return _result(source, name, first, last)


@kept()
def _result(read: Reader, name: str, first: str | None, last: str | None) -> GuaranteeResult:
    return assess_guarantee(load_guarantee(read, name), first, last)


def load_guarantee(read: Reader, name: str) -> GuaranteeInputs:
    facts, contract, indices = assessed_farm(read, name), load_contract(read, name), []
    for other in read.names("index"):
        with suppress(InputError):  # its own result says what is wrong with it
            indices.append(index_result(read, other))
    settled = settlement_files(read, name, contract.guarantee)
    otherwise = settled_under_other_starts(read, name, contract.guarantee)
    return GuaranteeInputs(facts, contract, tuple(indices), settled, otherwise)


def assess_guarantee(inputs: GuaranteeInputs, first: str | None = None, last: str | None = None) -> GuaranteeResult:
    """The verdicts, with a running year's outlook and what would turn a decided one."""
    facts, contract, name = inputs.facts, inputs.contract, inputs.facts.name
    others = alternatives(contract, _rivals(contract, inputs.indices))
    years = with_turns(contract.terms, contract.years(), others)
    years = with_ranges(contract.terms, contract.evidence, years, index_prior(contract.index))
    years = tuple(year for year in years if year.end >= (first or "") and year.start <= (last or "9999"))
    shown = {year.year for year in years}
    settlements = tuple(beside_today(*each, contract) for each in inputs.settled if each[1].inputs.year in shown)
    unsettled = [year for year in years if all(each.year != year.year for each in settlements)]
    barred = filter(None, (settled_before(year, inputs.settled_otherwise) for year in unsettled))
    warnings = [*barred, *facts.warnings, *contract.warnings]
    warnings += [
        with_remedy(
            "guarantee.outdated",
            f"Year {each.year} was settled on other figures or terms than today's. The settlement stands.",
            f"To issue a correction, run: windmon settle {name} --year {each.year} --correct",
            "A correction can be issued on the guarantee's page.",
        )
        for each in settlements
        if each.outdated
    ]
    title, index = facts.farm.title or name, contract.index
    return GuaranteeResult(
        name=name,
        title=title,
        answer=_answer(title, years, settlements, contract.guarantee.currency),
        terms_in_words=_terms_in_words(contract),
        terms=contract.guarantee.model_dump(mode="json"),
        currency=contract.guarantee.currency,
        index=index.name,
        index_version=index.version,
        reference=index.reference,
        provisional=index.provisional,
        years=years,
        months=tuple(month for month in _months(contract) if month.year in shown),
        settlements=settlements,
        warnings=tuple(dict.fromkeys(warnings)),
    )


@kept()
def load_contract(read: Reader, name: str) -> Contract:
    """The farm's guarantee, with what it pins and what has been settled."""
    facts = assessed_farm(read, name)
    if (guarantee := facts.farm.guarantee) is None:
        raise InputError(
            with_remedy(
                "guarantee.none",
                f"Farm {name} has no guarantee.",
                "Add one to its table, such as "
                'guarantee = { start = "2024-01", years = 5, basis = "screened", price_per_mwh = 80 }',
                "Edit the farm to give it one.",
            )
        )
    pin = pinned(read, name)
    paid = tuple(EarlierSettlement(**each.details, digest=each.sha256) for each in latest_issues(read, name, guarantee))
    with refusals_about(f"Farm {name}"):
        contract = contract_of(facts, guarantee, pin.index, pin.expected, paid)
    warnings = (*_pin_warnings(facts, contract), *pin.warnings, *contract.warnings)
    return replace(contract, warnings=(*warnings, *_doubts(contract)))


def range_in_words(year: ContractYear, currency: str | None) -> str | None:
    """What the index's own error leaves of a decided year, as a clause."""
    if year.wcp_low_mwh is None or year.wcp_high_mwh is None:
        return None
    which = "WCP" if year.cumulative_wcp_mwh is None else "cumulative WCP"
    words = f"the index's own error leaves a {which} of {number(year.wcp_low_mwh)} to {number(year.wcp_high_mwh)} MWh"
    if year.compensation_low != year.compensation_high:
        ends = f"{number(year.compensation_low)} to {number(year.compensation_high, unit=currency or '')}"
        return f"{words}, and so {ends} (90 % interval). The contract's sum stands"
    return f"{words} (90 % interval)"


def _rivals(contract: Contract, indices: Iterable[IndexResult]) -> Iterator[IndexResult]:
    selection, evidence = contract.evidence.selection(), contract.evidence
    months, made = selection.months[selection.used], (selection.counted_mwh / evidence.expected_mwh)[selection.used]
    lengths = None if selection.lengths is None else selection.lengths[selection.used]
    made = evened(made, months, lengths)
    own = fit(made, evened(selection.index[selection.used], months, lengths)).r2
    for other in indices:
        wind = evened(other.monthly.at(months), months, lengths)
        shared = np.isfinite(wind)
        r2 = fit(made[shared], wind[shared]).r2
        if other.name == contract.index.name:
            if other.version != contract.index.version:
                yield other
        elif not other.provisional and own and r2 and r2 >= max(own - RIVAL_R2_MARGIN, 0.6):
            yield other


def _doubts(contract: Contract) -> Iterator[str]:
    """Signs of a wrong unit or an unsuited index, which the arithmetic would turn into money."""
    evidence, selection = contract.evidence, contract.evidence.selection()
    used = selection.used & (selection.months >= np.datetime64(contract.terms.start))
    made, wind, expected = selection.counted_mwh[used], selection.index[used], evidence.expected_mwh[used]
    if wind.sum() <= 0:
        return
    goodness = made.sum() / expected_at_wind(expected, wind).sum()
    if not PLAUSIBLE_GOODNESS[0] <= goodness <= PLAUSIBLE_GOODNESS[1]:
        yield with_remedy(
            "guarantee.far",
            f"Production is {100 * goodness:,.1f} % of the guarantee's expectation.",
            "Check that both are in MWh and for the same turbines. "
            "To mend the expectation, add expected_mwh to the guarantee.",
            'Check that both are in MWh and for the same turbines. To mend the expectation, fill in "Agreed '
            'expectation" under Settings.',
        )
    r2 = None if are_coarse(selection.lengths) else fit(made / expected, wind).r2
    if used.sum() >= MIN_MONTHS_TO_JUDGE_FIT and r2 is not None and r2 < MIN_R2:
        yield Message(
            "limit.guarantee-fit",
            f"The index explains only {100 * r2:.0f} % of how production varies in the guarantee's months. Unless "
            "outages are the cause, the shortfall may be the index's and not the farm's.",
        )


def _pin_warnings(facts: AssessedFarm, contract: Contract) -> Iterator[str]:
    guarantee, held, current = contract.guarantee, contract.index, facts.index
    if held.name != current.name and guarantee.index is None:
        yield with_remedy(
            "guarantee.index",
            f"The guarantee stays on the index {held.name}, which the farm had when it was entered.",
            f'If the parties agree on another, add index = "{current.name}" to it.',
        )
    elif held.name == current.name and held.version != current.version and guarantee.index_version is None:
        yield with_remedy(
            "guarantee.version",
            f"The guarantee stays on version {held.version} of the index {held.name}, which has changed since.",
            "If the parties agree on another version, add index_version to it.",
        )
    months = contract.evidence.production.months
    inside = months >= np.datetime64(guarantee.start)
    if not facts.has_expectation:
        return
    agreed, now = contract.evidence.expected_mwh[inside], facts.annual_expected_mwh(months[inside])
    moved = np.flatnonzero(~np.isclose(agreed, now))
    if guarantee.expected_mwh is None and len(moved):
        yield with_remedy(
            "guarantee.expectation",
            f"The guarantee stays on the expectation of {agreed[moved[0]]:,.0f} MWh with which it was entered; the "
            f"farm's is now {now[moved[0]]:,.0f} MWh.",
            "If that was mistyped, or the parties agree on another, add expected_mwh to it.",
            'If that was mistyped, or the parties agree on another, fill in "Agreed expectation" under Settings.',
        )
    elif guarantee.expected_mwh is not None and not guarantee.turbines and np.ptp(now):
        yield with_remedy(
            "guarantee.extended",
            "The farm's expectation changes during the guarantee, whose expected_mwh does not.",
            "If turbines were added, name the covered ones in turbines, or remove expected_mwh.",
            'If turbines were added and are covered, empty "Agreed expectation" under Settings.',
        )


def _months(contract: Contract) -> Iterator[ContractMonth]:
    selection, start = contract.evidence.selection(), np.datetime64(contract.terms.start)
    months, lengths = selection.months, selection.lengths
    sums = (summed(each, months, lengths) for each in (selection.metered_mwh, selection.counted_mwh))
    table = np.array([next(sums), evened(selection.index, months, lengths), next(sums)])
    for row in np.flatnonzero(opens(months, lengths) | (months == start)):
        month, length = months[row], 1 if lengths is None else int(lengths[row])
        known = str(month) <= (contract.evidence.closed_through or "") or np.isfinite(selection.metered_mwh[row])
        if month >= start and known:
            mwh, index, counted_mwh = map(present, table[:, row] if length == 1 else table[:, row].round(9))
            year, reason = int((month - start).astype(int)) // 12 + 1, selection.reasons[row]
            yield ContractMonth(period_name(month, length), year, mwh, index, counted_mwh, reason is None, reason)


def _terms_in_words(contract: Contract) -> str:
    terms, index = contract.guarantee, contract.index
    covered = f" from the turbines {', '.join(terms.turbines)}" if terms.turbines else ""
    version = f", version {index.version}" if index.version else ""
    reference = f"reference {year_span(index.reference)}" if index.reference else "its own base years"
    settled = "cumulatively" if contract.terms.cumulative else "yearly"
    words = (
        f"Guaranteed: {100 * terms.level:g} % of the expectation{covered} in a normal wind year, on the {terms.basis} "
        f"basis, settled {settled} on the index {index.name}{version} ({reference})."
    )
    if terms.deductible_mwh:
        words += f" Deductible: {terms.deductible_mwh:,g} MWh."
    for cap, span in ((terms.cap_per_year, "a year"), (terms.cap_total, "in all")):
        if cap is not None:
            words += f" At most {money_words(cap, terms.currency)} {span}."
    return words


def _answer(
    title: str, years: tuple[ContractYear, ...], settlements: tuple[IssuedSettlement, ...], currency: str | None
) -> str:
    decided = [year for year in years if year.decided]
    short = [year for year in decided if year.status == "short"]
    if not decided:
        words = f"No contract year of {title} is decided yet."
    elif not short:
        words = f"{title} met its guarantee in {len(decided)} of {counted(len(decided), 'decided year')}."
    else:
        words = f"{title} fell short of its guarantee in {len(short)} of {counted(len(decided), 'decided year')}"
        sums = {year.year: year.compensation for year in decided} | {s.year: s.compensation for s in settlements}
        if owed := [amount for amount in sums.values() if amount is not None]:
            words += f", for a compensation of {money_words(sum(owed), currency)} in all"
            words += " (settled years as issued)" if any(each.outdated for each in settlements) else ""
        words += "."
    if fragile := sum(bool(year.fragile) for year in decided):
        words += f" The verdict is fragile in {counted(fragile, 'year')}."
    if undecidable := sum(year.status == "undecidable" for year in years):
        words += f" {counted(undecidable, 'year').capitalize()} cannot be decided."
    for year in years:
        if year.outlook:
            words += f" The chance that year {year.year} ends short is {chance_words(year.outlook.chance_short)}."
    return words
