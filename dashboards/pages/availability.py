"""What a farm's turbines lost: when, why, and what it cost."""

from dashboards.charts.turbine_figures import event_chart, losses_chart, timeline_chart
from dashboards.ui.components import answer, card, columns, folded, link_button, notice, row, stat, stats, warnings
from dashboards.ui.data_parts import no_turbine_data
from dashboards.ui.forms import Field, form
from dashboards.ui.periods import chosen_period, month_link
from dashboards.ui.tables import Cell, Column, table
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.visit import Visit, address
from monitor.errors import InputError
from monitor.months import MONTHS_PER_YEAR
from monitor.wording import counted, number, percent
from monitor.workflows.intake.cause_edits import confirm_causes, give_cause
from monitor.workflows.risks.lost_revenue import availability_result
from monitor.workflows.scada.availability import CAUSE_LABELS, AvailabilityResult, CodeLoss, LostEvent
from monitor.workflows.scada.stored import analysed, has_turbine_data
from monitor.workflows.scada.views import powers, timeline

_PATH = "/farm/availability"
_MOST_CODES = 12  # in one form
_SOURCES = {"confirmed": "Confirmed", "log": "The log's own", "proposed": "Proposed"}
_METHODS = {"wind": "its own wind", "neighbours": "its neighbours' power", "weather": "the index's weather"}


def render(visit: Visit) -> Content:
    name = visit["farm"]
    if not has_turbine_data(visit.workspace, name):
        return no_turbine_data(visit)
    data = analysed(visit.workspace, name)
    months = list(data.months)
    recent = months[-MONTHS_PER_YEAR:][0], months[-1]
    first, last, period = chosen_period(visit, months[0], months[-1], recent)
    if not any((first or "") <= month <= (last or "9") for month in months):
        first, last = recent
        period[-1] = notice("There are no turbine data in these months, so From and To are not used.", "warn")
    result = availability_result(visit.workspace, name, first, last)
    chosen = next((each for each in result.events if _key(each) == visit.text("event")), None)
    return [
        answer(result.answer),
        _key_figures(result),
        warnings(result.warnings),
        card(
            "Each turbine, day by day",
            period,
            timeline_chart(timeline(data, first, last)),
            note="A day shows the cause that took most of it, if stops and limits took an hour or more.",
        ),
        columns(
            card("Lost energy by month", losses_chart(result.months, month_link(name))) if result.lost_mwh else None,
            _causes(result),
        ),
        _event(visit, result, chosen) if chosen else None,  # where the table was, so that it opens in view
        _events(visit, result),
        _turbines(result),
        _codes(visit, result),
        _months(result),
    ]


def _here(visit: Visit, **more: object) -> str:
    return address(_PATH, farm=visit["farm"], **{"from": visit.text("from"), "to": visit.text("to")}, **more)


def _key(event: LostEvent) -> str:
    return f"{event.start:%Y%m%dT%H%M%S}-{event.state[0]}-{event.turbine}"


def _key_figures(result: AvailabilityResult) -> Content:
    span = "Not known" if result.low_mwh is None else f"90 %: {number(result.low_mwh)} to {number(result.high_mwh)}"
    worth = result.lost_revenue
    return stats(
        stat("Lost energy", number(result.lost_mwh, unit="MWh"), span),
        None
        if worth is None
        else stat("Lost revenue", number(worth, unit=result.currency or ""), "At the farm's prices"),
        stat("Energy availability", percent(result.energy_availability), "Made, of made and lost"),
        stat(
            "Time availability", percent(result.time_availability), "Not stopped by a fault, service or unknown cause"
        ),
        stat("Time with data", percent(result.coverage), f"{number(result.no_data_hours)} turbine-hours have none"),
    )


def _causes(result: AvailabilityResult) -> Content:
    heads = [
        Column("Cause", lambda each: CAUSE_LABELS[each.cause]),
        Column("Lost", "lost_mwh", 1, "MWh"),
        Column("Hours", "hours", 1),
    ]
    rows = sorted((each for each in result.causes if each.hours), key=lambda each: -(each.lost_mwh or 0))
    note = "Hours are summed over the turbines. Faults, service, unknown stops and derating are downtime."
    return table("Losses by cause", heads, rows, note=note, nothing="Nothing was lost.")


def _events(visit: Visit, result: AvailabilityResult) -> Content:
    def when(each: LostEvent) -> Cell:
        return Cell(each.start, f"{each.start:%Y-%m-%d %H:%M}", _here(visit, event=_key(each)), note=each.turbine)

    def cause(each: LostEvent) -> Cell:
        return Cell(CAUSE_LABELS[each.cause], note=each.reason or each.message or each.code)

    priced = any(each.lost_revenue is not None for each in result.events)
    heads = [
        Column("From (UTC)", when),
        Column("Lost", "lost_mwh", 1, "MWh"),
        *[Column("Worth", "lost_revenue", 0, result.currency or "")] * priced,
        Column("Cause", cause, wrap=True),
        Column("Hours", "hours", 1),
        Column("Turbine", "turbine"),
        Column("State", "state"),
    ]
    some = f"The costliest {len(result.events)} of {result.event_count:,}. " * (result.event_count > len(result.events))
    note = f"{some}Choose one to see its power against the potential."
    return table(
        "Costliest events", heads, result.events, note=note, nothing="There was no stop or limit.", page_size=10
    )


def _event(visit: Visit, result: AvailabilityResult, event: LostEvent) -> Content:
    said = (
        f"{event.turbine} was {event.state} for {number(event.hours, 1)} hours from {event.start:%Y-%m-%d %H:%M} UTC."
    )
    if event.lost_mwh is not None and event.method:
        said += f" By {_METHODS[event.method]} it lost {number(event.lost_mwh, 1)} MWh."
    said += f" The log says: {event.message or event.code}." if event.code else ""
    said += f" The cause was given by hand: {event.reason}" if event.reason else ""
    fields = [
        Field(
            "cause", "Cause", "select", event.cause, {key: each for key, each in CAUSE_LABELS.items() if key != "none"}
        ),
        Field("reason", "Reason", required=True, help="Why this event has another cause. It is kept with the change."),
    ]
    hidden = {"farm": result.name, "event": _key(event), "from": result.first_month, "to": result.last_month}
    return card(
        f"{event.turbine}: {CAUSE_LABELS[event.cause].lower()}",
        event_chart(event, powers(visit.workspace, result.name, event.turbine, event.start, event.end)),
        form("give-cause", fields, "Give it this cause", **hidden) if visit.may("operator") else None,
        row(link_button("Close", _here(visit))),
        note=said,
    )


def _figures() -> list[Column]:
    return [
        Column("Lost", "lost_mwh", 1, "MWh"),
        Column("Energy availability", "energy_availability", 1, "%"),
        Column("Time availability", "time_availability", 1, "%"),
        Column("Made", "mwh", 0, "MWh"),
        Column("Time with data", "coverage", 1, "%"),
    ]


def _turbines(result: AvailabilityResult) -> Content:
    name = Column(
        "Turbine", lambda each: Cell(each.name, href=address("/farm/curves", farm=result.name, turbine=each.name))
    )
    return table("Turbines", [name, *_figures()], sorted(result.turbines, key=lambda each: -(each.lost_mwh or 0)))


def _months(result: AvailabilityResult) -> Content:
    heads = [
        Column("Month", lambda each: Cell(each.month, href=month_link(result.name, each.month))),
        *_figures(),
        Column("Downtime", "downtime_mwh", 1, "MWh"),
    ]
    stated = [("availability", "stated_availability", "%"), ("downtime", "stated_downtime_mwh", "MWh")]
    given = [each for each in stated if any(getattr(month, each[1]) is not None for month in result.months)]
    heads += [Column(f"Stated {what}", key, 1, unit) for what, key, unit in given]
    note = "Where you have stated a figure, the farm's result uses that one." if given else None
    return table("Months", heads, result.months[::-1], note=note, page_size=12)


def _codes(visit: Visit, result: AvailabilityResult) -> Content:
    if not result.codes:
        return None
    heads = [
        Column(
            "Code", lambda each: Cell(each.code, href=_here(visit, code=each.code) if visit.may("operator") else None)
        ),
        Column("Message", "message", wrap=True),
        Column("Cause", lambda each: CAUSE_LABELS[each.cause]),
        Column(
            "Source", lambda each: Cell(_SOURCES[each.source], tone="warn" if each.source == "proposed" else "muted")
        ),
        Column("Lost", "lost_mwh", 1, "MWh"),
        Column("Hours", "hours", 1),
    ]
    asked = [each for each in result.codes if each.code == visit.text("code")]
    proposed = [each for each in result.codes if each.source == "proposed"]
    waiting = asked or [each for each in proposed if each.events] or proposed
    confirming = None
    if waiting and visit.may("operator"):
        fields = [_code_field(each) for each in waiting[:_MOST_CODES]]
        title = (
            "Change a code's cause"
            if asked
            else f"Confirm the causes of {counted(len(waiting), 'code')}, the costliest first"
        )
        hidden = {"farm": result.name, "from": visit.text("from") or "", "to": visit.text("to") or ""}
        is_open = bool(asked) or any(each.hours for each in waiting)
        confirming = folded(title, form("confirm-causes", fields, "Confirm these causes", **hidden), is_open=is_open)
    note = "A code's cause holds for all its events." + " Choose a code to change it." * visit.may("operator")
    return [confirming, table("Codes of the status log", heads, result.codes, note=note, page_size=8)]


def _code_field(code: CodeLoss) -> Field:
    label = code.code if code.message in ("", code.code) else f"{code.code}: {code.message}"
    cost = (
        f"{counted(code.events, 'event')}, {number(code.hours, 1)} hours, {number(code.lost_mwh, 1)} MWh in this period"
    )
    return Field(f"code.{code.code}", label, "select", code.cause, CAUSE_LABELS, help=cost)


def _confirm(sent: Submission) -> Done:
    visit = sent.visit
    causes = {key.removeprefix("code."): value for key, value in visit.values.items() if key.startswith("code.")}
    if not causes or not causes.keys() <= analysed(visit.workspace, visit["farm"]).codes.keys():
        raise InputError("The status log has changed since this page was drawn. Open the page again.")
    confirm_causes(visit.workspace, visit["farm"], causes)
    return Done(f"{counted(len(causes), 'cause')} confirmed.", _here(visit))


def _give(sent: Submission) -> Done:
    visit = sent.visit
    result = availability_result(visit.workspace, visit["farm"], *visit.period())
    if (event := next((each for each in result.events if _key(each) == visit["event"]), None)) is None:
        raise InputError("The event has changed since this page was drawn. Open the page again.")
    # The period may show only a part of it.
    whole = availability_result(visit.workspace, result.name, None, None).events
    same = (e for e in whole if (e.turbine, e.cause) == (event.turbine, event.cause) and e.start <= event.start < e.end)
    event = next(same, event)
    give_cause(visit.workspace, result.name, event.turbine, event.start, event.end, visit["cause"], visit["reason"])
    return Done("The event has its new cause.", _here(visit, event=visit["event"]))


PAGE = Page(
    _PATH,
    "Availability",
    render,
    subject="farm",
    order=14,
    actions={"confirm-causes": Action(_confirm), "give-cause": Action(_give)},
)
