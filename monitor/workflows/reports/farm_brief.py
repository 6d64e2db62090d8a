"""What page one says of a farm: how it stands, its stops, and what needs doing."""

import re
from collections.abc import Iterable, Iterator

from monitor.months import MONTHS_PER_YEAR, month_words
from monitor.periods import months_in
from monitor.wording import counted, listed, month_spans, number, percent
from monitor.workflows.attention.concerns import Concern, performance_concerns
from monitor.workflows.attention.guarantee_standing import GuaranteeStanding
from monitor.workflows.farms.farm_result import FarmResult
from monitor.workflows.farms.year_verdict import verdict_words
from monitor.workflows.workspace.moment import shifted

_RUNNING = (None, "screened", "uncorrectable", "no-index")  # reasons that do not explain a month of nothing
# By a concern's code.
_NEXT_STEPS = {
    "standstill": "Ask the operator why the farm stood, and when it will run",
    "goodness": "Find the cause, or review the budget",
    "month": "Ask the operator to account for the rest",
    "year": "Ask the operator for the cause",
    "neighbours": "Ask whether the grid held them all back",
    "downtime": "Take it up with the service contractor",
    "curtailment": "Check whether it is compensated",
    "step": "Ask what changed then",
    "ageing": "Allow for that in budgets, and ask about the blades and the controls",
    "turbine": "Have it inspected",
}


def standing_words(farm: FarmResult) -> str:
    """One sentence on the farm with the wind taken out."""
    recent, metered = farm.recent_goodness, farm.recent_metered_goodness
    if recent is not None:
        text = f"Corrected for the wind, the last 12 months are at {percent(recent)} of expectation"
        if metered is not None and percent(metered) != percent(recent):
            text += f" ({percent(metered)} with every stop counted)"
        longer = farm.rolling[-1].goodness_24
        return f"{text}." if longer is None else f"{text}, and the last 24 at {percent(longer)}."
    if metered is not None:
        counting = "Corrected for the wind and with every stop counted"
        return f"{counting}, the last 12 months are at {percent(metered)} of expectation."
    if farm.wcp_mwh is None:
        return "No month can be corrected for the wind yet."
    text = f"In a normal wind year the farm makes {number(farm.wcp_mwh)} MWh"
    if farm.goodness is not None:
        text += f", {percent(farm.goodness)} of expectation"
    if farm.metered_wcp_mwh is not None and number(farm.metered_wcp_mwh) != number(farm.wcp_mwh):
        text += f" ({number(farm.metered_wcp_mwh)} MWh with every stop counted)"
    return f"{text}, judged on {counted(farm.months_used, 'month')}."


def year_words(farm: FarmResult) -> str | None:
    """One sentence on the last year: the wind or the farm?"""
    if (year := farm.last_year) is None:
        return None
    some = f"{year.span.months_used} of " * (year.span.months_used < MONTHS_PER_YEAR)
    period = f"In {some}the 12 months to {month_words(year.span.last)}"
    if year.difference is None:
        wind = (
            "" if year.span.windiness is None else f" from {percent(year.span.windiness, 0)} of the normal wind energy"
        )
        return f"{period} the farm made {number(year.span.metered_mwh)} MWh{wind}."
    verdict = verdict_words(year, year.difference)
    return f"{period}, {verdict[0].lower()}{verdict[1:]}"


def stop_words(farm: FarmResult, month: str, within: int) -> str | None:
    """The stops in the last so many months, and whether the farm has recovered."""
    stops = _stops(farm)
    rows = [each for each in farm.rows if each.mwh is not None and _end(each.label) > shifted(month, -within)]
    if not (stopped := [each.label for each in rows if each.label in stops]):
        return None
    since = [each.label for each in rows if each.month > _end(stopped[-1]) and each.used]
    ending = f"it is back up since {month_words(since[0])}" if since else "it has not been seen to recover"
    return f"Output was far below what the wind explains in {_spans(stopped)}, and {ending}"


def _stops(farm: FarmResult) -> set[str]:
    standing = (each for each in farm.rows if each.mwh is not None and each.mwh <= 0 and each.reason_code in _RUNNING)
    return {each.month for each in farm.estimate.outages if each.kind != "excess"} | {each.label for each in standing}


def _spans(labels: Iterable[str]) -> str:
    return re.sub(r"\d{4}-\d\d", lambda month: month_words(month[0]), month_spans(labels))


def _end(label: str) -> str:
    return str(months_in(label)[-1])


def actions(farm: FarmResult, month: str) -> tuple[str, ...]:
    """Each finding with its next step, the gravest first."""
    concerns = sorted(performance_concerns(farm), key=lambda each: not each.urgent)
    stop = stop_words(farm, month, MONTHS_PER_YEAR)
    found = [with_next_step(each) for each in concerns]
    if stop and not any(each.code == "standstill" for each in concerns):
        found.insert(0, f"{stop}. Check whether the loss can be claimed.")
    recent, stops = [each for each in farm.rows if each.month > shifted(month, -MONTHS_PER_YEAR)], _stops(farm)
    if held := [each for each in recent if each.reason_code == "screened" and each.label not in stops]:
        lost = sum((each.downtime_mwh or 0) + (each.curtailed_mwh or 0) for each in held)
        cost = f"Stops and curtailment cost {number(lost)} MWh in {_spans(each.label for each in held)}"
        found.append(f"{cost}. Check whether the loss can be claimed.")
    if gaps := [each.label for each in recent if each.reason_code == "no-production"]:
        found.append(f"There is no production figure for {_spans(gaps)}. Get it: a gap can hide a stop.")
    return tuple(found)


def with_next_step(concern: Concern) -> str:
    return " ".join(f"{each}." for each in (concern.text, _NEXT_STEPS.get(concern.code)) if each)


def guarantee_actions(guarantee: GuaranteeStanding | None, kind: str = "guarantee") -> Iterator[str]:
    other = "guarantor" if kind == "guarantee" else "contractor"
    if guarantee and guarantee.unsettled_year:
        missed = f"was missed by {number(guarantee.unsettled_mwh)} MWh in contract year {guarantee.unsettled_year}"
        yield f"The {kind} {missed}. Settle it with the {other}."
    elif guarantee and (years := guarantee.unsettled_before):
        which = f"contract year{'s' * (len(years) > 1)} {listed(list(map(str, years)))}"
        yield f"The {kind} was missed in {which}, and no settlement is on record. Settle it with the {other}."
    if guarantee and guarantee.risk:
        yield f"{guarantee.risk}. Warn the {other}."
