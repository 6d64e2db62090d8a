"""What the turbines lost, by turbine and cause: what `show availability` prints."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from monitor.errors import InputError
from monitor.messages import Message, with_remedy
from monitor.months import MONTHS_PER_YEAR, month_range, month_words
from monitor.plain import present
from monitor.scada.causes import CAUSES, DOWNTIME
from monitor.scada.losses import Event, MonthLosses
from monitor.scada.totals import (
    Totals,
    as_one,
    daily_errors,
    interval,
    potential_by_method,
    stopped_wind_gap_mwh,
    totals,
    whole_events,
)
from monitor.wording import SIMULATED, counted, month_spans, number, percent
from monitor.workflows.scada.analysed import Analysed

MOST_EVENTS = 200
CAUSE_WORDS = {
    "fault": "faults", "service": "service", "unknown": "stops of unknown cause", "derating": "derating",
    "grid": "the grid", "market": "the market", "permit": "permit rules", "weather": "ice or storm",
}  # fmt: skip
CAUSE_LABELS = {
    "fault": "Fault", "service": "Service", "unknown": "Unknown stop", "derating": "Derating", "grid": "Grid",
    "market": "Market", "permit": "Permit", "weather": "Ice or storm", "standby": "Standby (normal running)",
    "none": "Stops nothing",
}  # fmt: skip

_SHARES = {1 / 5: "A fifth", 1 / 4: "A quarter", 1 / 3: "A third", 1 / 2: "Half", 2 / 3: "Two thirds", 1: "All"}
_WORTH_A_WARNING = 0.02  # of the time without data
_CONTRADICTED = 0.15  # of the logged hours


@dataclass(frozen=True)
class CauseLoss:
    cause: str
    hours: float  # stopped or held back, summed over turbines
    stopped_hours: float
    lost_mwh: float | None


@dataclass(frozen=True, kw_only=True)
class Availability:
    time_availability: float | None
    energy_availability: float | None
    mwh: float | None
    lost_mwh: float | None
    coverage: float  # the share of the time that has data
    no_data_hours: float
    waiting_hours: float  # for wind
    causes: tuple[CauseLoss, ...]


@dataclass(frozen=True, kw_only=True)
class TurbineAvailability(Availability):
    name: str


@dataclass(frozen=True, kw_only=True)
class MonthAvailability(Availability):
    month: str
    downtime_mwh: float | None
    lost_revenue: float | None
    stated_availability: float | None  # the user's own figures, which win in the farm's result
    stated_downtime_mwh: float | None


@dataclass(frozen=True)
class LostEvent:
    turbine: str
    start: datetime
    end: datetime
    state: str  # "stopped" or "held back"
    cause: str
    code: str | None
    message: str | None
    hours: float
    lost_mwh: float | None
    lost_revenue: float | None
    method: str | None  # of its potential
    reason: str | None  # if the user gave the cause


@dataclass(frozen=True)
class CodeLoss:
    code: str
    message: str
    cause: str
    source: str  # "confirmed", "log" or "proposed"
    events: int
    hours: float
    lost_mwh: float


@dataclass(frozen=True)
class MethodUse:
    method: str
    potential_mwh: float
    daily_error: float | None  # on this farm's sound turbine-days


@dataclass(frozen=True, kw_only=True)
class AvailabilityResult(Availability):
    """`low_mwh` to `high_mwh` is the 90 % interval of `lost_mwh`. `events` are the costliest of `event_count`."""

    name: str
    title: str
    answer: str
    first_month: str
    last_month: str
    low_mwh: float | None
    high_mwh: float | None
    lost_revenue: float | None
    currency: str | None
    turbines: tuple[TurbineAvailability, ...]
    months: tuple[MonthAvailability, ...]
    event_count: int
    events: tuple[LostEvent, ...]
    codes: tuple[CodeLoss, ...]
    methods: tuple[MethodUse, ...]
    warnings: tuple[str, ...]


def chosen_months(data: Analysed, first: str | None, last: str | None) -> dict[str, MonthLosses]:
    chosen = {month: each for month, each in data.months.items() if (first or "") <= month <= (last or "9")}
    if not chosen:
        raise InputError(
            f"Farm {data.name} has turbine data for {month_spans(data.months)}, and none in this period. "
            "Choose other months."
        )
    return chosen


def availability(
    data: Analysed,
    first: str | None = None,
    last: str | None = None,
    prices: Mapping[str, float] | None = None,
    stated: Mapping[str, tuple[float | None, float | None]] | None = None,
) -> AvailabilityResult:
    """`prices` are by month, and so are the availability and the downtime that the user has `stated`."""
    chosen, prices, stated = chosen_months(data, first, last), prices or {}, stated or {}
    names, months = list(chosen), list(chosen.values())
    whole = totals(months, [data.expected[month] for month in names])
    by_month = []
    for month, each in chosen.items():
        own = totals([each], [data.expected[month]])
        lost, (said_share, said_mwh) = own.lost_mwh(), stated.get(month, (None, None))
        by_month.append(
            MonthAvailability(
                **vars(_figures(own, data)),
                month=month,
                downtime_mwh=own.lost_mwh(DOWNTIME) if data.has_records else None,
                lost_revenue=None if lost is None or month not in prices else round(lost * prices[month], 2),
                stated_availability=said_share,
                stated_downtime_mwh=said_mwh,
            )
        )
    turbines = tuple(
        TurbineAvailability(**vars(_figures(totals(months, turbine=name), data)), name=name)
        for name in sorted({name for month in months for name in month.turbines})
    )
    parts = whole_events(months)
    events = [as_one(each) for each in parts]
    order = sorted(range(len(events)), key=lambda at: (-events[at].lost_mwh, -events[at].hours))[:MOST_EVENTS]
    figures, errors = _figures(whole, data), daily_errors(list(data.months.values()))
    low, high = (None, None) if figures.lost_mwh is None else interval(figures.lost_mwh, months, data.months.values())
    revenues = [each.lost_revenue for each in by_month if each.lost_mwh]
    codes = _codes(data, events)
    return AvailabilityResult(
        **vars(figures),
        name=data.name,
        title=data.farm.title or data.name,
        answer=_answer(names, figures, turbines),
        first_month=names[0],
        last_month=names[-1],
        low_mwh=low,
        high_mwh=high,
        lost_revenue=round(sum(filter(None, revenues)), 2)
        if prices and low is not None and None not in revenues
        else None,
        currency=data.farm.finance.currency if data.farm.finance else None,
        turbines=turbines,
        months=tuple(by_month),
        event_count=len(events),
        events=tuple(lost_event(data, events[at], parts[at], prices) for at in order),
        codes=codes,
        methods=tuple(
            MethodUse(method, mwh, present(error))
            for (method, mwh), error in zip(potential_by_method(months).items(), errors, strict=True)
        ),
        warnings=(*_warnings(data, whole, months, events, codes), *data.warnings),
    )


def _figures(own: Totals, data: Analysed) -> Availability:
    hours = own.stopped_hours + own.held_hours
    return Availability(
        time_availability=own.time_availability,
        energy_availability=own.energy_availability if data.has_records else None,
        mwh=own.mwh if own.covered_hours > 0 and data.has_records else None,
        lost_mwh=own.lost_mwh() if data.has_records else None,
        coverage=min(own.covered_hours / own.hours, 1.0) if own.hours else 0.0,
        no_data_hours=round(max(own.hours - own.covered_hours, 0.0), 3),
        waiting_hours=own.waiting_hours,
        causes=tuple(
            CauseLoss(cause, float(hours[at]), float(own.stopped_hours[at]), own.lost_mwh([cause]))
            for at, cause in enumerate(CAUSES)
        ),
    )


def lost_event(data: Analysed, event: Event, parts: Sequence[Event], prices: Mapping[str, float]) -> LostEvent:
    months, starts = list(data.starts), list(data.starts.values())
    price = [prices.get(months[np.searchsorted(starts, each.start, "right") - 1], math.nan) for each in parts]
    revenue = present(sum(each.lost_mwh * own for each, own in zip(parts, price, strict=True)))
    start, end = (datetime.fromtimestamp(each, UTC) for each in (event.start, event.end))
    ruled = [e for e in data.farm.scada.events if e.turbine == event.turbine and e.start < end and e.end > start]
    is_valued = event.unvalued_hours <= event.hours / 2
    return LostEvent(
        event.turbine, start, end, "stopped" if event.is_stop else "held back", event.cause, event.code,
        data.codes[event.code].message or None if event.code else None, event.hours,
        event.lost_mwh if is_valued else None, round(revenue, 2) if is_valued and revenue is not None else None,
        event.method, next((each.reason for each in ruled[::-1] if each.cause == event.cause), None),
    )  # fmt: skip


def _codes(data: Analysed, events: Sequence[Event]) -> tuple[CodeLoss, ...]:
    """The costliest first."""
    count: Counter[str | None] = Counter(each.code for each in events)
    sums = {code: np.zeros(2) for code in data.codes}
    for event in events:
        if event.code in sums:
            sums[event.code] += event.hours, event.lost_mwh
    rows = [
        CodeLoss(code, each.message, each.cause, each.source, count[code], *sums[code].tolist())
        for code, each in data.codes.items()
    ]
    return tuple(sorted(rows, key=lambda each: (-each.lost_mwh, -each.hours, each.code)))


def period_words(months: Sequence[str]) -> str:
    """To start a sentence with."""
    first, last = months[0], months[-1]
    if len(months) < len(month_range(first, last)):
        return f"The {len(months)} months with data from {month_words(first)} to {month_words(last)}"
    if first.endswith("-01") and last.endswith("-12"):
        return first[:4] if len(months) == MONTHS_PER_YEAR else f"{first[:4]} to {last[:4]}"
    return month_words(first) if first == last else f"{month_words(first)} to {month_words(last)}"


def _share(share: float) -> str:
    """To start a sentence with."""
    nearest = min(_SHARES, key=lambda each: abs(each - share))
    is_near = abs(nearest - share) < (0.005 if nearest == 1 else 0.025)
    return f"{_SHARES[nearest]} of it" if is_near else f"Of the loss, {percent(share, 0)}"


def _answer(months: Sequence[str], whole: Availability, turbines: Sequence[TurbineAvailability]) -> str:
    period, lost = period_words(months), whole.lost_mwh
    if whole.time_availability is None:
        return f"{period} has no records."
    available = f"The turbines were available {percent(whole.time_availability)} of the time."
    if lost is None:
        hours = sum(each.hours for each in whole.causes)
        return f"{period} had {number(hours)} turbine-hours of stops, whose cost is not known. {available}"
    if lost < 0.05:
        return f"{period} lost no energy in stops or limits. {available}"
    sentences = [
        f"{period} lost {number(lost, 0 if lost >= 10 else 1)} MWh, {percent(1 - (whole.energy_availability or 0))}."
    ]
    worst = max(turbines, key=lambda each: each.lost_mwh or 0)
    cause = max(whole.causes, key=lambda each: each.lost_mwh or 0)
    if len(turbines) > 1 and (worst.lost_mwh or 0) > 1.25 * lost / len(turbines):
        sentences.append(f"{_share((worst.lost_mwh or 0) / lost)} was {worst.name}.")
    if cause.cause != "unknown":
        sentences.append(f"{_share((cause.lost_mwh or 0) / lost)} went to {CAUSE_WORDS[cause.cause]}.")
    return " ".join([*sentences, available])


def _warnings(
    data: Analysed, whole: Totals, months: Sequence[MonthLosses], events: Sequence[Event], codes: Sequence[CodeLoss]
) -> Iterator[str]:
    lost = float(whole.lost_by_cause.sum())
    if data.farm.simulated:
        yield SIMULATED
    if not data.has_records:
        text = "There is only a status log, so no energy is known, and all time in it counts as covered."
        yield with_remedy(
            "scada.log_only", text, f"Add records: windmon import scada {data.name} FILE", "Upload records."
        )
    elif whole.hours - whole.covered_hours > _WORTH_A_WARNING * whole.hours:
        share = percent(1 - whole.covered_hours / whole.hours)
        text = f"{share} of the time has no data, and is neither available nor lost."
        yield with_remedy(
            "scada.no_data", text, "If the turbines stood then, a status log that says so makes it count."
        )
    if data.has_records and (hours := whole.unvalued_hours.sum()) >= 1:
        text = f"{number(hours)} turbine-hours of stops have no potential, so their cost is not in these figures."
        yield with_remedy(
            "scada.unvalued", text, "It takes hourly weather in the farm's index, and some weeks of records."
        )
    if (wrong := sum(float(each.contradicted_hours.sum()) for each in months)) > max(
        _CONTRADICTED * whole.stopped_hours.sum(), 3
    ):
        text = f"The log has turbines stopped for {number(wrong)} hours in which they produced. The records count."
        yield with_remedy(
            "scada.contradicted", text, "Check that both have the right time zone, and the codes' causes."
        )
    if abs(gap := stopped_wind_gap_mwh(months)) > max(0.1 * lost, 1):
        yield Message(
            "scada.stopped_wind",
            f"By their neighbours' power, the stopped turbines lost {number(abs(gap))} MWh "
            f"{'more' if gap > 0 else 'less'} than by their own wind: a standing rotor changes what its anemometer "
            "reads. The interval allows for it.",
        )
    if proposed := [each for each in codes if each.source == "proposed" and each.hours > 0]:
        cost = f", with {number(sum(each.lost_mwh for each in proposed))} MWh" if data.has_records else ""
        text = f"The cause is only proposed for {counted(len(proposed), 'code')} of the status log{cost}."
        remedy = "Confirm them on the farm's page Availability, or in its scada.causes."
        yield with_remedy("scada.proposed", text, remedy, "")
    if long := [each for each in events if each.cause == "standby" and each.code and each.hours >= 24]:
        worst = max(long, key=lambda each: each.hours)
        yield with_remedy(
            "scada.standby",
            f"{worst.turbine} stood for {number(worst.hours)} hours from "
            f"{datetime.fromtimestamp(worst.start, UTC):%Y-%m-%d} in technical standby, which counts as "
            "normal running.",
            "If it was a fault, give that event another cause.",
        )
