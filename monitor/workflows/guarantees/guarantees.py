"""A farm's guarantee on today's data."""

from collections.abc import Iterable, Iterator, Sequence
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
from monitor.periods import are_coarse, evened, months_in, names_in, opens, period_name, summed
from monitor.plain import present
from monitor.portfolio.guarantee import Guarantee
from monitor.wording import counted, month_spans, number, year_span
from monitor.workflows.farms.assessed_farm import AssessedFarm, assessed_farm
from monitor.workflows.farms.farm_warnings import MIN_MONTHS_TO_JUDGE_FIT, MIN_R2, PLAUSIBLE_GOODNESS
from monitor.workflows.farms.witnesses import index_prior
from monitor.workflows.guarantees.contract import Contract, alternatives, contract_of
from monitor.workflows.guarantees.guarantee_pins import pinned
from monitor.workflows.guarantees.issued_settlements import (
    IssuedSettlement,
    Settled,
    load_settled,
    paid_so_far,
    record_in_words,
    settled_years,
)
from monitor.workflows.guarantees.terms import caps_in_words, lacking, months_needed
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
    settled: Settled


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
    return GuaranteeInputs(facts, contract, tuple(indices), load_settled(read, name, contract.guarantee))


def assess_guarantee(inputs: GuaranteeInputs, first: str | None = None, last: str | None = None) -> GuaranteeResult:
    """The verdicts, with a running year's outlook and what would turn a decided one."""
    facts, contract, name = inputs.facts, inputs.contract, inputs.facts.name
    years = with_turns(contract.terms, contract.years(), alternatives(contract, _rivals(contract, inputs.indices)))
    years = with_ranges(contract.terms, contract.evidence, years, index_prior(contract.index))
    years = tuple(year for year in years if year.end >= (first or "") and year.start <= (last or "9999"))
    shown = {year.year for year in years}
    settlements, notes = settled_years(inputs.settled, contract, years)
    warnings = [*notes, *facts.warnings, *contract.warnings]
    title, index = facts.farm.title or name, contract.index
    return GuaranteeResult(
        name=name,
        title=title,
        answer=" ".join((record_in_words(title, contract.guarantee, years, settlements), *_ahead(years))),
        terms_in_words=guarantee_in_words(contract.guarantee, index.name, index.version, index.reference),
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
        raise lacking(name, "guarantee")
    pin, paid = pinned(read, name), paid_so_far(read, name, guarantee)
    with refusals_about(f"Farm {name}"):
        contract = contract_of(facts, guarantee, pin.index, pin.expected, paid)
    warnings = (*_pin_warnings(facts, contract), *pin.warnings, *contract.warnings)
    return replace(contract, warnings=(*warnings, *_doubts(contract)))


def guarantee_evidence(read: Reader, name: str, year: int) -> tuple[dict[str, Any], list[str]]:
    """What a year's settlement says of its sources, and its warnings. Refuses a year that cannot be frozen."""
    facts, contract = assessed_farm(read, name), load_contract(read, name)
    selection, needed, index = contract.evidence.selection(), months_needed(contract.guarantee, year), contract.index
    periods = names_in(selection.months, selection.lengths)
    if coarse := [each for each in periods if set(needed) & set(months_in(each).astype(str))]:
        text = (
            f"Year {year} of {name} cannot be settled: a settlement lists each month's production and index, "
            f"and {month_spans(coarse)} is known only as a whole. Import its months."
        )
        remedy = f"For the year's sum meanwhile, run: windmon show guarantee {name}"
        raise InputError(with_remedy("settle.coarse", text, remedy, ""))
    if index.version is None and index.method != "published" and not index.provisional:
        text, remedy = f"The index {index.name} has no frozen version to settle on.", "First run: windmon run"
        raise InputError(with_remedy("settle.unfrozen", text, remedy, "First choose Run now, under Runs."))
    own_sources = [each for each in facts.provenance.sources if each not in facts.index.provenance.sources]
    provenance = {
        "meter": facts.production.meter,
        "index": {key: getattr(index, key) for key in ("name", "method", "version", "reference", "provisional")}
        | {"settings": index.settings},
        "sources": list(dict.fromkeys([*own_sources, *index.provenance.sources])),
    }
    # The file goes to other parties, and another index may be named after a farm that they should not know of.
    turns = dict.fromkeys(
        (turn.status, "on another index or version" if turn.code == "index" else turn.change)
        for turn in guarantee_result(read, name).years[year - 1].fragile
    )
    fragile = (Message("limit.fragile", f"The verdict is fragile: the year would be {to} {by}.") for to, by in turns)
    return provenance, [*facts.warnings, *contract.warnings, *fragile]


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


def guarantee_in_words(terms: Guarantee, index: str, version: int | None, reference: Sequence[int] | None) -> str:
    covered = f" from the turbines {', '.join(terms.turbines)}" if terms.turbines else ""
    years = f"reference {year_span((reference[0], reference[1]))}" if reference else "its own base years"
    settled = "cumulatively" if terms.settlement == "cumulative" else "yearly"
    words = (
        f"Guaranteed: {100 * terms.level:g} % of the expectation{covered} in a normal wind year, on the {terms.basis} "
        f"basis, settled {settled} on the index {index}{f', version {version}' if version else ''} ({years})."
    )
    if terms.deductible_mwh:
        words += f" Deductible: {terms.deductible_mwh:,g} MWh."
    return words + caps_in_words(terms)


def _ahead(years: tuple[ContractYear, ...]) -> Iterator[str]:
    if fragile := sum(bool(year.fragile) for year in years if year.decided):
        yield f"The verdict is fragile in {counted(fragile, 'year')}."
    for year in years:
        if year.outlook:
            yield f"The chance that year {year.year} ends short is {chance_words(year.outlook.chance_short)}."
