"""A farm's guarantee on today's data."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from monitor.errors import InputError, refusals_about
from monitor.performance.guarantee import ContractYear, judge_years
from monitor.performance.guarantee_outlook import chance_words, with_outlooks, with_turns
from monitor.performance.wcp import expected_at_wind, fit
from monitor.plain import present
from monitor.store import definitions
from monitor.wording import counted, year_span
from monitor.workflows.farms.farm_facts import FarmFacts, IndexFacts, farm_facts, held_in, index_facts
from monitor.workflows.farms.farm_warnings import MIN_MONTHS_TO_JUDGE_FIT, MIN_R2, PLAUSIBLE_GOODNESS
from monitor.workflows.guarantees.contract import Contract, alternatives, contract_of
from monitor.workflows.guarantees.guarantee_pins import edition_warnings, pinned_expectation, pinned_index, signed
from monitor.workflows.guarantees.issued_settlements import IssuedSettlement, issued_settlements, paid_so_far
from monitor.workflows.guarantees.settlement_file import money_words
from monitor.workflows.indices.indices import index_result
from monitor.workflows.workspace.workspace import Workspace

RIVAL_R2_MARGIN = 0.1  # another index is a fair alternative if it fits the farm nearly as well


@dataclass(frozen=True)
class ContractMonth:
    """A month on the guarantee's own basis and index version."""

    month: str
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


def guarantee_result(
    workspace: Workspace, name: str, first: str | None = None, last: str | None = None
) -> GuaranteeResult:
    """Every contract year, or those that touch the months from first to last. Refuses a farm with no guarantee."""
    facts = farm_facts(workspace, name)
    contract = load_contract(workspace, facts)
    years = tuple(
        year
        for year in assessed_years(workspace, facts, contract)
        if year.end >= (first or "") and year.start <= (last or "9999")
    )
    shown = {year.year for year in years}
    settlements = tuple(each for each in issued_settlements(workspace, name, contract) if each.year in shown)
    warnings = [*facts.warnings, *contract.warnings]
    warnings += [
        f"Year {each.year} was settled on other figures or terms than today's. The settlement stands; "
        f"to issue a correction, run: windmon settle {name} --year {each.year} --correct"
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


def load_contract(workspace: Workspace, facts: FarmFacts) -> Contract:
    """The farm's guarantee, with what it pins and what has been settled."""
    name, guarantee = facts.name, facts.farm.guarantee
    if guarantee is None:
        raise InputError(
            f"Farm {name} has no guarantee. Add one to its table, such as "
            'guarantee = { start = "2024-01", years = 5, basis = "screened", price_per_mwh = 80 }'
        )
    since = signed(workspace, name, guarantee)
    index = pinned_index(workspace, guarantee, since)
    expected = pinned_expectation(workspace, name, guarantee, since, index)
    with refusals_about(f"Farm {name}"):
        contract = contract_of(facts, guarantee, index_facts(index), expected, paid_so_far(workspace, name, guarantee))
    warnings = (*_pin_warnings(facts, contract), *edition_warnings(workspace, index, since), *contract.warnings)
    return replace(contract, warnings=(*warnings, *_doubts(contract)))


def assessed_years(workspace: Workspace, facts: FarmFacts, contract: Contract) -> tuple[ContractYear, ...]:
    """The verdicts, with a running year's outlook and what would turn a decided one."""
    terms, evidence = contract.terms, contract.evidence
    years = with_outlooks(terms, evidence, judge_years(terms, evidence), contract.index.seasons)
    return with_turns(terms, years, alternatives(contract, facts, _rivals(workspace, contract)))


def _rivals(workspace: Workspace, contract: Contract) -> Iterator[IndexFacts]:
    selection, evidence = contract.evidence.selection(), contract.evidence
    months, made = selection.months[selection.used], (selection.counted_mwh / evidence.expected_mwh)[selection.used]
    own = fit(made, selection.index[selection.used]).r2
    with workspace.reading() as connection:
        names = definitions.names(connection, "index")
    for name in names:
        try:
            other = index_facts(index_result(workspace, name))
        except InputError:
            continue  # its own result says what is wrong with it
        wind = other.values.at(months)
        shared = np.isfinite(wind)
        r2 = fit(made[shared], wind[shared]).r2
        if name == contract.index.name:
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
        yield (
            f"Production is {100 * goodness:,.1f} % of the guarantee's expectation. Check that both are in MWh and for "
            "the same turbines. To mend the expectation, add expected_mwh to the guarantee."
        )
    r2 = fit(made / expected, wind).r2
    if used.sum() >= MIN_MONTHS_TO_JUDGE_FIT and r2 is not None and r2 < MIN_R2:
        yield (
            f"The index explains only {100 * r2:.0f} % of how production varies in the guarantee's months. Unless "
            "outages are the cause, the shortfall may be the index's and not the farm's."
        )


def _pin_warnings(facts: FarmFacts, contract: Contract) -> Iterator[str]:
    guarantee, pinned, current = contract.guarantee, contract.index, facts.index
    if pinned.name != current.name and guarantee.index is None:
        yield (
            f"The guarantee stays on the index {pinned.name}, which the farm had when it was entered. "
            f'If the parties agree on another, add index = "{current.name}" to it.'
        )
    elif pinned.name == current.name and pinned.version != current.version and guarantee.index_version is None:
        yield (
            f"The guarantee stays on version {pinned.version} of the index {pinned.name}, which has changed since. "
            "If the parties agree on another version, add index_version to it."
        )
    months = contract.evidence.production.months
    inside = months >= np.datetime64(guarantee.start)
    if not facts.expected:
        return
    agreed, now = contract.evidence.expected_mwh[inside], held_in(facts.expected, months[inside])
    moved = np.flatnonzero(~np.isclose(agreed, now))
    if guarantee.expected_mwh is None and len(moved):
        yield (
            f"The guarantee stays on the expectation of {agreed[moved[0]]:,.0f} MWh with which it was entered; the "
            f"farm's is now {now[moved[0]]:,.0f} MWh. If the parties agree on another, add expected_mwh to it."
        )
    elif guarantee.expected_mwh is not None and not guarantee.turbines and np.ptp(now):
        yield (
            "The farm's expectation changes during the guarantee, whose expected_mwh does not. If turbines were "
            "added, name the covered ones in turbines, or remove expected_mwh."
        )


def _months(contract: Contract) -> Iterator[ContractMonth]:
    selection, start = contract.evidence.selection(), np.datetime64(contract.terms.start)
    for row, month in enumerate(selection.months):
        known = str(month) <= (contract.evidence.closed_through or "") or np.isfinite(selection.metered_mwh[row])
        if month >= start and known:
            figures = (present(each[row]) for each in (selection.metered_mwh, selection.index, selection.counted_mwh))
            mwh, index, counted_mwh = figures
            year, reason = int((month - start).astype(int)) // 12 + 1, selection.reasons[row]
            yield ContractMonth(str(month), year, mwh, index, counted_mwh, reason is None, reason)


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
