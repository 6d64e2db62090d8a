"""A farm's availability warranty on today's data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from monitor.messages import Message, about, with_remedy
from monitor.performance.guarantee import year_bounds
from monitor.scada.losses import Event
from monitor.scada.warranty import Counted, WarrantyYear, by_turbine, count_year, months_of_year, total
from monitor.scada.warranty_outlook import compared, counted_size, making_up, on_source, with_both_sources
from monitor.wording import counted, month_spans, number, percent
from monitor.workflows.guarantees.issued_settlements import (
    IssuedSettlement,
    load_settled,
    record_in_words,
    settled_years,
)
from monitor.workflows.guarantees.warranty_contract import WarrantyContract, load_warranty
from monitor.workflows.guarantees.warranty_inputs import against_level, exact_percent, warranty_in_words
from monitor.workflows.scada.availability import LostEvent, availability, lost_event
from monitor.workflows.workspace.reader import Reader, with_reader

MOST_EVENTS = 15  # of a year, and of a month's difference
UNITS = {"time": "turbine-hours", "energy": "MWh"}
_MUCH_MISSING = 0.02  # of the time
_MUCH_UNKNOWN = 0.1  # of what counts against availability


@dataclass(frozen=True)
class MonthFigures:
    """A month on the source that counts. Hours are summed over turbines."""

    month: str
    year: int
    source: str | None
    used: bool
    reason: str | None
    coverage: float
    metered_mwh: float | None = None
    availability: float | None = None
    stopped_hours: float | None = None  # that count against it
    lost_mwh: float | None = None
    excused_hours: float | None = None  # by their cause, or by the allowance for service
    excused_mwh: float | None = None
    measured_availability: float | None = None  # where it has both
    stated_availability: float | None = None


@dataclass(frozen=True)
class WarrantyEvent(LostEvent):
    """The part of a stop or limit that lies in one month."""

    year: int
    counted: float  # its hours or MWh against availability, after the allowance; negative if it is excused


@dataclass(frozen=True)
class Disagreement:
    """A month in which the contractor's figure is not ours, with the events that come nearest to the gap."""

    month: str
    year: int
    measured_availability: float | None
    stated_availability: float | None
    gap: float  # hours or MWh that we count and the contractor does not
    explained: float  # by the events
    event_count: int
    events: tuple[WarrantyEvent, ...]  # the largest of them


@dataclass(frozen=True)
class WarrantyResult:
    """What `show warranty` prints. `years` follow today's data; `settlements` are as they were issued."""

    name: str
    title: str
    answer: str
    terms_in_words: str
    terms: dict[str, Any]
    kind: str
    currency: str | None
    years: tuple[WarrantyYear, ...]
    months: tuple[MonthFigures, ...]
    events: tuple[WarrantyEvent, ...]  # of each year, the largest that count
    differences: tuple[Disagreement, ...]
    settlements: tuple[IssuedSettlement, ...]
    warnings: tuple[str, ...]


@with_reader
def warranty_result(read: Reader, name: str, first: str | None = None, last: str | None = None) -> WarrantyResult:
    """Every contract year, or those that touch the months from first to last. Refuses a farm with no warranty."""
    contract = load_warranty(read, name)
    terms, rules, agreed = contract.terms, contract.rules, contract.agreed
    years = with_both_sources(terms, rules, contract.months, contract.years(), contract.closed_through)
    years = tuple(year for year in years if year.end >= (first or "") and year.start <= (last or "9999"))
    settlements, notes = settled_years(load_settled(read, name, agreed), contract, years)
    months, events, differences = list[MonthFigures](), list[WarrantyEvent](), list[Disagreement]()
    used: list[Counted] = []
    for year in (each for each in years if each.status != "upcoming"):
        own = count_year(rules, months_of_year(terms, year.year, contract.months))
        used += [each for each in own if each.source]
        months += _months(contract, year.year, own)
        found = list(_events(contract, year.year, [each.month for each in own if each.source == "scada"]))
        events += _largest(contract, year.year, [each for each in found if each[1] > 0])
        differences += _disagreements(contract, year.year)
    title = contract.facts.farm.title or name
    return WarrantyResult(
        name=name,
        title=title,
        answer=" ".join((record_in_words(title, agreed, years, settlements), *_latest(years))),
        terms_in_words=warranty_in_words(agreed),
        terms=agreed.model_dump(mode="json"),
        kind=agreed.kind,
        currency=agreed.currency,
        years=years,
        months=tuple(months),
        events=tuple(events),
        differences=tuple(differences),
        settlements=settlements,
        warnings=tuple(dict.fromkeys((*notes, *contract.warnings, *_doubts(contract, used)))),
    )


def warranty_evidence(read: Reader, name: str, year: int) -> tuple[dict[str, Any], list[str]]:
    """What a year's settlement says of its sources and events, and its warnings."""
    contract = load_warranty(read, name)
    start = str(year_bounds(contract.terms, year)[0])
    result, index = warranty_result(read, name, start, start), contract.facts.index
    sources = [each for each in contract.facts.provenance.sources if not index or each not in index.provenance.sources]
    provenance = {
        "meter": contract.meter,
        "sources": sources,
        "events": result.events,
        "differences": result.differences,
    }
    return provenance, [each for each in result.warnings if not about([each], "warranty")]


def outlook_in_words(year: WarrantyYear) -> str | None:
    if (outlook := year.outlook) is None:
        return None
    who, left = outlook.turbine or "the farm", f"the {counted(outlook.months_left, 'month')} left"
    needs = f"{who} needs {percent(outlook.needed_availability, 2)} in {left}"
    if outlook.needed_availability > 1:
        needs = f"{who} cannot reach {exact_percent(year.level)} in {left}"
    return (
        f"Year {year.year} is {'at risk' if outlook.at_risk else 'on course'}: {needs}, and has lately had "
        f"{percent(outlook.recent_availability, 2)}."
    )


def sources_in_words(year: WarrantyYear, currency: str | None) -> str | None:
    """The contractor's figure beside ours."""
    if year.measured_availability is None:
        return None

    def side(share: float | None, money: float | None) -> str:
        pays = "" if money is None else f", which pays {number(money, 2, currency or '') if money else 'nothing'}"
        return against_level(share, year.level) + pays

    return (
        f"The contractor states {side(year.stated_availability, year.stated_compensation)}. In the same months the "
        f"turbines' records give {side(year.measured_availability, year.measured_compensation)}."
    )


def _latest(years: Sequence[WarrantyYear]) -> Iterator[str]:
    for year in [each for each in years if each.decided][-1:]:
        short = sum(each.status == "short" for each in year.turbines)
        yield (
            f"Year {year.year} had {against_level(year.availability, year.level)} against {exact_percent(year.level)}"
            + (f", with {short} of {counted(len(year.turbines), 'turbine')} under it." if short else ".")
        )
    yield from filter(None, map(outlook_in_words, years))


def _months(contract: WarrantyContract, year: int, own: Sequence[Counted]) -> Iterator[MonthFigures]:
    kind, pairs = contract.rules.kind, compared(contract.rules, months_of_year(contract.terms, year, contract.months))
    both = {each.measured.month: (each.measured, each.stated) for each in pairs}
    said = {each.month for each in contract.months if each.availability is not None}
    for each in own:
        tally, is_measured = each.tally, each.source == "scada"
        if each.source:
            yield MonthFigures(
                each.month, year, each.source, True, None, each.coverage, each.metered_mwh, tally.availability(kind),
                tally.against("time") if is_measured or each.month in said else None,
                tally.against("energy") if tally.is_valued else None,
                tally.excused_hours + tally.allowed_hours if is_measured else None,
                tally.excused_mwh + tally.allowed_mwh if is_measured or tally.excused_mwh else None,
                *(side.tally.availability(kind) for side in both.get(each.month, ())),
            )  # fmt: skip
        elif each.month <= (contract.closed_through or ""):
            yield MonthFigures(each.month, year, None, False, each.reason, 0)


def _events(
    contract: WarrantyContract, year: int, months: Sequence[str], excused: bool = False
) -> Iterator[tuple[Event, float]]:
    """Those of some months of a year, each with what it counts for, or is `excused`."""
    if contract.data and months:
        rules = on_source(contract.rules, "scada") if contract.rules.source == "stated" else contract.rules
        sums = by_turbine(count_year(rules, months_of_year(contract.terms, year, contract.months)))
        for month in months:
            yield from ((each, counted_size(rules, each, sums, excused)) for each in contract.data.months[month].events)


def _largest(contract: WarrantyContract, year: int, events: Sequence[tuple[Event, float]]) -> list[WarrantyEvent]:
    return [
        WarrantyEvent(**vars(lost_event(contract.data, event, [event], {})), year=year, counted=size)
        for event, size in sorted(events, key=lambda each: -abs(each[1]))[:MOST_EVENTS]
        if contract.data
    ]


def _disagreements(contract: WarrantyContract, year: int) -> Iterator[Disagreement]:
    kind = contract.rules.kind
    for pair in compared(contract.rules, months_of_year(contract.terms, year, contract.months)):
        if pair.differs(kind):
            month, gap = pair.measured.month, pair.gap(kind)
            events = list(_events(contract, year, [month], excused=gap < 0))
            chosen = [events[at] for at in making_up(gap, [each for each, _ in events], [size for _, size in events])]
            shares = [each.tally.availability(kind) for each in (pair.measured, pair.stated)]
            explained, largest = sum(size for _, size in chosen), tuple(_largest(contract, year, chosen))
            yield Disagreement(month, year, shares[0], shares[1], gap, explained, len(chosen), largest)


def _doubts(contract: WarrantyContract, used: Sequence[Counted]) -> Iterator[str]:
    agreed, kind = contract.agreed, contract.rules.kind
    measured = [each for each in used if each.source == "scada"]
    if stated := [each.month for each in used if each.source == "stated"]:
        yield Message(
            "limit.stated",
            f"The figures of {month_spans(stated)} are as stated. They name no causes, so all their downtime counts, "
            "and no allowance comes off it.",
        )
    if kind == "energy" and (
        guessed := [each.month for each in contract.months if each.month in stated and each.downtime_mwh is None]
    ):
        text = f"The energy lost in {month_spans(guessed)} is estimated from the stated availability."
        yield Message("limit.estimated", text)
    said = [each for each in contract.months if each.availability is not None and each.downtime_mwh is None]
    if kind == "energy" and {each.month for each in said} & {each.month for each in measured}:
        text = "The contractor's availability is taken to be by energy. If it is by time, it differs for that alone."
        yield Message("limit.compared", text)
    if not measured or contract.data is None:
        return
    if kind == "energy":
        yield Message("limit.potential", "Lost energy is an estimate of what a turbine would have made had it run.")
    names, lacking = [each.month for each in measured], 1 - sum(each.coverage for each in measured) / len(measured)
    if lacking > _MUCH_MISSING:
        text = f"In the months that go by the turbines' records, {percent(lacking)} of the time has no data."
        yield with_remedy(
            "limit.no-data", text, "If the turbines stood then, a status log that says so makes it count."
        )
    unknown = sum(
        (turbine.lost_mwh if kind == "energy" else turbine.stopped_hours).get(cause, 0)
        for month in contract.months
        for turbine in month.turbines * (month.month in names)
        for cause in ("unknown", "derating")
        if cause not in agreed.excused
    )
    if unknown > max(_MUCH_UNKNOWN * total(measured).against(kind), 1):
        text = f"{number(unknown, unit=UNITS[kind])} that count against availability have no known cause."
        yield with_remedy("limit.unknown", text, "If some are excused, give their cause on the page Availability.")
    topics = ["scada.log_only", "scada.contradicted", "scada.proposed", "scada.standby", "scada.strangers"]
    topics += ["scada.unvalued"] * (kind == "energy")
    yield from about(availability(contract.data, names[0], names[-1]).warnings, *topics)
