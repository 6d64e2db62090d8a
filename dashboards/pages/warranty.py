"""A farm's availability warranty: each contract year with its arithmetic, the contractor's figure, and its claim."""

from collections.abc import Sequence
from functools import partial

from dashboards.charts.colours import BLUE, GREY, ORANGE
from dashboards.charts.figures import chart, dots, line
from dashboards.ui.components import answer, card, columns, empty, facts, link_button, notice, stat, stats, warnings
from dashboards.ui.forms import Field, controls
from dashboards.ui.month_table import month_column
from dashboards.ui.settling import (
    TONES,
    claim_lines,
    issues_table,
    money,
    revisions_table,
    settle_sent,
    settlement_column,
    settling,
)
from dashboards.ui.tables import Cell, Column, table
from dashboards.web.choices import choice
from dashboards.web.page import Action, Content, Page
from dashboards.web.visit import Visit, address
from monitor.messages import code_of
from monitor.scada.warranty import WarrantyYear
from monitor.wording import capitalised, percent
from monitor.workflows.guarantees.claim_arithmetic import SOURCE_WORDS, claim_arithmetic
from monitor.workflows.guarantees.guarantee_view import has_guarantee
from monitor.workflows.guarantees.issued_settlements import issues_of
from monitor.workflows.guarantees.warranties import (
    UNITS,
    MonthFigures,
    WarrantyEvent,
    WarrantyResult,
    outlook_in_words,
    sources_in_words,
    warranty_result,
)
from monitor.workflows.guarantees.warranty_contract import load_warranty
from monitor.workflows.guarantees.warranty_inputs import against_level, exact_percent
from monitor.workflows.scada.availability import CAUSE_LABELS
from monitor.workflows.workspace.reader import Reader, reader

_PATH = "/farm/warranty"


def render(visit: Visit) -> Content:
    name = visit["farm"]
    if not has_guarantee(visit.workspace, name, "warranty"):
        edit = (
            link_button("Edit the farm", address("/farm/edit", farm=name, open="warranty"))
            if visit.may("operator")
            else None
        )
        text = "Once a warranty's start, kind, level and price are entered, each contract year is judged here."
        return empty("This farm has no availability warranty", text, edit)
    with reader(visit.workspace) as read:
        return _warranty(visit, read, warranty_result(read, name))


def _warranty(visit: Visit, read: Reader, result: WarrantyResult) -> Content:
    known = [year for year in result.years if year.decided] or [year for year in result.years if year.months_used]
    options = {str(year.year): f"Year {year.year}: {year.status}" for year in result.years}
    year = result.years[int(choice(visit, "year", options, str(known[-1].year if known else 1))) - 1]
    settled = next((each for each in result.settlements if each.year == year.year), None)
    months = [each for each in result.months if each.year == year.year]
    said = outlook_in_words(year) or (year.reason and f"{capitalised(year.reason)}.")
    lines = claim_lines(claim_arithmetic(load_warranty(read, result.name).inputs(year.year))) if year.decided else []
    beside = sources_in_words(year, result.currency)
    differing = [event for each in result.differences if each.year == year.year for event in each.events]
    return [
        answer(result.answer, result.terms_in_words),
        _key_figures(result, year),
        columns(
            card(
                f"The arithmetic of year {year.year}",
                controls(Field("year", "Contract year", "select", str(year.year), options)),
                facts([("Period", f"{year.start} to {year.end}"), *lines]),
                notice(said, "warn" if year.outlook and year.outlook.at_risk else "info") if said else None,
                *settling(visit, "settle-warranty", year, settled, result.currency),
            ),
            card(f"The months of year {year.year}", _chart(year, months), notice(beside) if beside else None),
        ),
        revisions_table(settled),
        _years(result),
        warnings([each for each in result.warnings if code_of(each) != "warranty.outdated"]),
        _turbines(year),
        _causes(year),
        _events(
            result,
            "Events behind the difference",
            differing,
            "The contractor's figure names no events. These come nearest to each month's gap, which is likely but no "
            "proof. A negative one is excused here.",
        ),
        _events(result, "Largest stops that count", [each for each in result.events if each.year == year.year]),
        _months(result, year, months),
        issues_table(visit, issues_of(read, result.name, "warranty")),
    ]


def _key_figures(result: WarrantyResult, year: WarrantyYear) -> Content:
    share = year.availability if year.decided else year.availability_so_far
    label = f"{result.kind.capitalize()} availability{' so far' * (not year.decided)}"
    owed = money(year.compensation, result.currency) if year.status == "short" else None
    stated = against_level(year.stated_availability, year.level)
    return stats(
        stat(label, against_level(share, year.level), f"{exact_percent(year.level)} warranted"),
        stat(f"Year {year.year}", year.status.capitalize(), owed, TONES[year.status]),
        None if year.stated_availability is None else stat("The contractor's figure", stated, "As stated"),
        stat("Time with data", percent(year.coverage), "The rest is neither available nor lost"),
    )


def _chart(year: WarrantyYear, months: Sequence[MonthFigures]) -> Content:
    if not months:
        return notice("This year has no figures yet.")
    names = [each.month for each in months]

    def shares(key: str) -> list[float | None]:
        return [None if (share := getattr(each, key)) is None else 100 * share for each in months]

    traces = [line("Warranted", names, [100 * year.level] * len(names), GREY, 2, "dash")]
    if year.stated_availability is None:
        traces.append(line("Availability", names, shares("availability"), BLUE, 2))
    else:
        ours = [each.availability if each.source == "scada" else each.measured_availability for each in months]
        ours = [None if each is None else 100 * each for each in ours]
        traces.append(line("Turbines' records", names, ours, BLUE, 2))
        traces.append(dots("Contractor", names, shares("stated_availability"), ORANGE, 2))
    return chart("Each month's availability against the warranted level", traces, x=None, y="Availability (%)")


def _verdict(status: str) -> Cell:
    return Cell(status, status.capitalize(), tone=TONES[status])


def _years(result: WarrantyResult) -> Content:
    both = any(year.stated_availability is not None for year in result.years)
    heads = [
        Column("Year", lambda y: Cell(y.year, f"Year {y.year}", address(_PATH, farm=result.name, year=y.year))),
        Column("Period", lambda year: f"{year.start} to {year.end}"),
        Column("Verdict", lambda year: _verdict(year.status)),
        Column("Availability", "availability", 3, "%"),
        Column("Warranted", "level", 2, "%"),
        *[Column("Contractor", "stated_availability", 2, "%")] * both,
        Column("Shortfall", "shortfall_mwh", 1, "MWh"),
        Column("Compensation", "compensation", 2, result.currency or ""),
        settlement_column(result.name, result.settlements),
    ]
    return table("Contract years", heads, result.years, note="On today's data. Choose a year to see its arithmetic.")


def _turbines(year: WarrantyYear) -> Content:
    heads = [
        Column("Turbine", "name"),
        Column("Verdict", lambda each: _verdict(each.status)),
        Column("Availability", "availability", 3, "%"),
        Column("Produced", "metered_mwh", 1, "MWh"),
        Column("Shortfall", "shortfall_mwh", 3, "MWh"),
        *[Column("Why not", "reason", wrap=True)] * any(each.reason for each in year.turbines),
    ]
    return table(f"Turbines in year {year.year}", heads, year.turbines) if year.turbines else None


def _causes(year: WarrantyYear) -> Content:
    heads = [
        Column("Cause", lambda each: CAUSE_LABELS[each.cause]),
        Column("Excused", "excused"),
        Column("Stopped", "stopped_hours", 1, "turbine-hours"),
        Column("Lost", "lost_mwh", 1, "MWh"),
    ]
    note = "In the months that are judged on turbine data, before any allowance for service."
    return table(f"Causes in year {year.year}", heads, year.causes, note=note) if year.causes else None


def _events(result: WarrantyResult, title: str, events: Sequence[WarrantyEvent], note: str | None = None) -> Content:
    heads = [
        Column("From", "start"),
        Column("Turbine", "turbine"),
        Column("Cause", lambda each: CAUSE_LABELS[each.cause]),
        Column("Event", lambda each: each.reason or each.message, wrap=True),
        Column("Hours", "hours", 1),
        Column("Lost", "lost_mwh", 1, "MWh"),
        Column("Counts", "counted", 1, UNITS[result.kind]),
    ]
    return table(title, heads, events, note=note) if events else None


def _months(result: WarrantyResult, year: WarrantyYear, months: Sequence[MonthFigures]) -> Content:
    unit, gaps = UNITS[result.kind], {each.month: each.gap for each in result.differences}
    lost, excused = ("stopped_hours", "excused_hours") if result.kind == "time" else ("lost_mwh", "excused_mwh")
    beside = [Column("Turbines' records", "measured_availability", 2, "%")] * ("stated" in year.sources)
    beside += [Column("Contractor", "stated_availability", 2, "%"), Column("Gap", lambda m: gaps.get(m.month), 1, unit)]
    heads = [
        month_column(result.name),
        Column("Source", lambda month: SOURCE_WORDS[month.source]),
        Column("Metered", "metered_mwh", 1, "MWh"),
        Column("Counts", lost, 1, unit),
        Column("Excused", excused, 1, unit),
        Column("Availability", "availability", 2, "%"),
        *beside * (year.stated_availability is not None),
        *[Column("Left out", "reason", wrap=True)] * any(month.reason for month in months),
    ]
    return table(f"Months of year {year.year}", heads, months) if months else None


PAGE = Page(
    _PATH,
    "Warranty",
    render,
    "farm",
    order=31,
    actions={"settle-warranty": Action(partial(settle_sent, kind="warranty"))},
)
