"""A farm's risk: how bad the next years can get, in energy and in money."""

from dash import html

from dashboards.charts.colours import BLUE, GREY, ORANGE
from dashboards.charts.figures import bars, chart, level, line
from dashboards.charts.risk_figures import (
    DEBT_COVER,
    EXCEEDANCE,
    exceedance_chart,
    fan_chart,
    horizon_fan_chart,
    horizon_table,
    level_figures,
    scenario_chart,
    scenario_style,
    scenario_table,
    slider,
    what_if_fields,
    what_if_figure,
    what_if_of,
    whole_years,
    year_axis,
)
from dashboards.ui.components import (
    Tone,
    answer,
    card,
    columns,
    explained,
    link_button,
    row,
    stat,
    stats,
    warnings,
)
from dashboards.ui.forms import Field, controls
from dashboards.ui.tables import Cell, Column, table
from dashboards.web.choices import choice
from dashboards.web.page import Content, Page
from dashboards.web.visit import Visit, address
from monitor.performance.guarantee_outlook import chance_words
from monitor.risk.cash_flow import CashFlow
from monitor.risk.fan import Fan
from monitor.wording import number
from monitor.workflows.risks.risk import FarmRisk, risk_headline
from monitor.workflows.risks.what_if import Assumptions, TriedRisk, WhatIf, tried_risk, unused_assumptions

_SOURCES = {"operation": "Operation so far", "expectation": "The original expectation"}
_COVER = {"with": "Counted", "without": "Left out"}
_NO_BREAK = "\u00a0"
_ASSUMED = "These figures rest on assumptions set on this page, not on the farm's own."
_WHAT_IF = (
    "Move a control and the figures follow; nothing is saved. A lasting loss is the farm's own, so a guarantee "
    "answers to it. Swing, forecast error and ageing are the assumptions behind every scenario."
)


def render(visit: Visit) -> Content:
    what_if, assumed = what_if_of(visit), _assumptions(visit)
    tried = tried_risk(visit.workspace, visit["farm"], what_if, assumed)
    risk = tried.risk
    if risk.level is None:
        return [answer(risk.answer, risk.basis_in_words), warnings(risk.warnings), horizon_table(risk.horizons)]
    settings, flows, shown = _chosen_flows(visit, tried)
    changed = assumed != Assumptions()
    reset = link_button("Reset", address("/farm/risk", farm=risk.name)) if changed or what_if != WhatIf() else None
    headline = usual = risk_headline(risk.title, risk.first_month, risk.horizons)
    if tried.what_if:
        headline = what_if.headline(risk.title, risk.first_month, risk.scenarios, tried.what_if)
        headline += _money_words(tried, flows)
    rest = f"Without the what-if: {risk.answer}" if tried.what_if else risk.answer.removeprefix(usual)
    return [
        answer(headline, _ASSUMED if changed else None),
        stats(what_if_figure(risk.scenarios, tried.what_if), level_figures(risk.horizons), _money_figure(risk, shown)),
        card(
            "What if",
            controls(*what_if_fields(what_if, tried.finance is not None)),
            row(controls(*_assumption_fields(tried, assumed)), reset),
            warnings(what_if.unused(bool(flows))),
            note=_WHAT_IF,
        ),
        card("The outlook", html.P(rest), html.P(risk.basis_in_words), warnings(risk.warnings)),
        columns(
            card("Scenarios", scenario_chart(risk.scenarios), note="Production in each of the next ten years."),
            _cover(risk, flows),
        ),
        _cash(tried, assumed, settings, shown),
        columns(
            card("Exceedance", exceedance_chart(risk.horizons), note=EXCEEDANCE),
            card("The range over time", horizon_fan_chart(risk.horizons)),
        ),
        _fan(risk.fan) if risk.fan else None,
        _steps(risk),
        horizon_table(risk.horizons),
        scenario_table(risk.scenarios),
        *([_outcomes(risk, flows), _cash_years(risk, shown)] if shown else []),
    ]


def _money_words(tried: TriedRisk, flows: list[CashFlow]) -> str:
    """Of the reader's scenario against P50, both on the terms that are chosen for the cash flow."""
    if not flows:
        return ""
    risk, own = tried.risk, next(flow for flow in flows if flow.scenario == tried.what_if)
    if own.lowest_cover is None:
        worth, usual = (number(flow.remaining_value, unit=risk.currency or "") for flow in (own, flows[0]))
        return f" Its remaining value is {worth}, against {usual}."
    side = "under" if own.lowest_cover < (risk.covenant or 1) else "within"
    return f" Its lowest debt cover is {own.lowest_cover:.2f}, {side} the covenant of {risk.covenant or 1:g}."


def _fan(fan: Fan) -> Content:
    metered = any(month.source == "metered" for month in fan.months)
    note = "Metered so far, then the likely range." if metered else "The likely range. No month of it is metered yet."
    return card(f"Where {fan.year} is heading", fan_chart(fan), note=note)


def _steps(risk: FarmRisk) -> Content:
    heads = [
        Column("Step", "label", wrap=True),
        Column("Change", "change", 1, "%", signed=True),
        Column("A year", "mwh", 0, "MWh"),
    ]
    return table("The way to P50", heads, risk.steps)


def _assumptions(visit: Visit) -> Assumptions:
    def share(key: str, least: float, most: float) -> float | None:
        given = visit.number(key, least, most)
        return None if given is None else given / 100

    return Assumptions(
        model_uncertainty=share("model_uncertainty", 1, 100),
        wind_variability=share("wind_variability", 0, 100),
        ageing=share("ageing", 0, 100),
        price_per_mwh=visit.number("price", 0, 1e7),
        operating_cost_per_year=visit.number("costs", 0, 1e13),
        debt_service_per_year=visit.number("debt_service", 0, 1e13),
        debt_years=whole_years(visit, "debt_years", 50) or Assumptions.debt_years,
    )


def _assumption_fields(tried: TriedRisk, assumed: Assumptions) -> list[Field]:
    def field(name: str, label: str, share: float, least: float, most: float, step: float) -> Field:
        return slider(name, label, share, least, max(most, 100 * share), step)

    wind = tried.risk.wind.variability if assumed.wind_variability is None else assumed.wind_variability
    fields = [field("wind_variability", "Yearly wind swing", round(wind, 3), 0, 20, 0.1)]
    if tried.risk.level and (tried.risk.level.source != "operation" or tried.risk.cash_flows):
        fields.append(field("model_uncertainty", "Forecast error", tried.model_uncertainty, 1, 30, 0.5))
    if tried.risk.level:
        fields.append(field("ageing", "Ageing a year", round(tried.risk.level.wear.ageing, 3), 0, 3, 0.1))
    return fields


def _chosen_flows(visit: Visit, tried: TriedRisk) -> tuple[list[Field], list[CashFlow], CashFlow | None]:
    """The controls that choose among the cash flows, a flow for each scenario, and the one to show."""
    flows = list(tried.risk.cash_flows)
    if not flows:
        return [], [], None
    sources = {key: label for key, label in _SOURCES.items() if any(flow.source == key for flow in flows)}
    source = choice(visit, "source", sources)
    flows = [flow for flow in flows if flow.source == source]
    insurable, cover = any(flow.with_guarantee for flow in flows), choice(visit, "guarantee", _COVER)
    flows = [flow for flow in flows if flow.with_guarantee == (insurable and cover == "with")]
    names = {flow.scenario: flow.scenario for flow in flows}
    scenario = choice(visit, "scenario", names, tried.what_if)
    fields = [Field("scenario", "Scenario", "select", scenario, names)]
    fields += [Field("source", "Starting from", "select", source, sources)] * (len(sources) > 1)
    fields += [Field("guarantee", "Guarantee", "select", cover, _COVER)] * insurable
    return fields, flows, next(flow for flow in flows if flow.scenario == scenario)


def _money_figure(risk: FarmRisk, flow: CashFlow | None) -> Content:
    if flow is None:
        return None
    if flow.lowest_cover is None:
        return stat("Remaining value", number(flow.remaining_value, unit=risk.currency or ""), flow.scenario)
    chance = flow.odds.breach_chance if flow.odds else None
    note = flow.scenario + (
        "" if chance is None else f". Chance of a breach: {chance_words(chance).replace(' ', _NO_BREAK)}"
    )
    tone: Tone | None = "bad" if flow.lowest_cover < (risk.covenant or 1) else None
    return stat(
        explained("Lowest debt cover", f"{DEBT_COVER} Past years are not counted."),
        number(flow.lowest_cover, 2),
        note,
        tone,
    )


def _cover(risk: FarmRisk, flows: list[CashFlow]) -> Content:
    if not any(year.debt_cover is not None for flow in flows for year in flow.years):
        return None
    traces = []
    for at, flow in enumerate(flows):
        years = [year for year in flow.years if year.debt_cover is not None]
        colour, dash = scenario_style(flow.scenario, len(flows) - 1 - at)
        ends, covers = [int(year.end[:4]) for year in years], [year.debt_cover for year in years]
        traces.append(line(flow.scenario, ends, covers, colour, 2, dash))
    figure = chart(
        "Debt cover in each year and scenario",
        traces,
        x="Financial year, ending in",
        y="Debt cover (ratio)",
        xaxis=year_axis(len(traces[0]["x"])),
        height=360,
        shapes=[level(risk.covenant or 1) | {"line": {"color": GREY, "width": 1.5}}],
    )
    return card("Debt cover", figure, note=f"The level, grey line is the lender's covenant, {risk.covenant or 1:g}.")


def _cash(tried: TriedRisk, assumed: Assumptions, settings: list[Field], flow: CashFlow | None) -> Content:
    note, terms = "After operating costs and debt service, before tax. Faded years are over.", None
    if not tried.has_own_finance:
        note = "The farm has no finance table. Enter a price to try 25 years from its start. Empty costs count as none."
        terms = controls(
            Field("price", "Price per MWh", "number", assumed.price_per_mwh, least=0, most=1e7),
            Field("costs", "Costs a year", "number", assumed.operating_cost_per_year, least=0, most=1e13),
            Field("debt_service", "Debt service a year", "number", assumed.debt_service_per_year, least=0, most=1e13),
            Field("debt_years", "Years of debt", "number", assumed.debt_years, least=1, most=50, step=1),
        )
    unused = warnings(unused_assumptions(tried, assumed))
    if flow is None:
        return card(
            "Cash flow", terms, unused, note=note if terms is not None else "There is none. The warnings say why."
        )
    years = flow.years
    trace = bars(
        "Cash",
        [int(year.end[:4]) for year in years],
        [year.cash for year in years],
        [BLUE if year.cash >= 0 else ORANGE for year in years],
        marker={"opacity": [0.4 if year.past else 1 for year in years]},
    )
    unit = f"Cash ({tried.risk.currency or 'money'} a year)"
    description = "Cash after costs and debt service in each financial year"
    figure = chart(description, [trace], x="Financial year, ending in", y=unit, height=280, xaxis=year_axis(len(years)))
    return card("Cash flow", terms, unused, controls(*settings), figure, note=note)


def _chance(chance: float | None) -> Cell:
    """Ten thousand futures cannot show that something is certain."""
    if chance is None or 0.01 <= chance <= 0.99:
        return Cell(chance)
    return Cell(chance, "<1" if chance < 0.01 else ">99")


def _outcomes(risk: FarmRisk, flows: list[CashFlow]) -> Content:
    money = risk.currency or ""
    heads = [
        Column("Scenario", "scenario"),
        Column("Net present value", "npv", 0, money),
        Column("Return", "irr", 1, "%"),
        Column("Remaining value", "remaining_value", 0, money),
        Column("Cost per MWh", "cost_per_mwh", 1, money),
        Column("Lowest cover", "lowest_cover", 2),
        Column("Chance of a breach", lambda flow: _chance(flow.odds.breach_chance if flow.odds else None), 0, "%"),
        Column("Reserve needed", "reserve", 0, money),
        Column("P90 reserve", lambda flow: flow.odds.reserve_p90 if flow.odds else None, 0, money),
    ]
    note = (
        "Value and return are before financing, and need an investment. A breach is a debt cover under the covenant "
        "in at least one year. The P90 reserve is enough in nine futures of ten."
    )
    return table("Money by scenario", heads, flows, note=note)


def _cash_years(risk: FarmRisk, flow: CashFlow) -> Content:
    money = risk.currency or ""
    heads = [
        Column("From", "start"),
        Column("Energy", "mwh", 0, "MWh"),
        *[Column("Sold", "sold_mwh", 0, "MWh")] * any(year.sold_mwh != year.mwh for year in flow.years),
        Column("Revenue", "revenue", 0, money),
        Column("Guarantee", "compensation", 0, money),
        Column("Costs", "operating_cost", 0, money),
        Column("Debt service", "debt_service", 0, money),
        Column("Cash", "cash", 0, money),
        Column("Debt cover", "debt_cover", 2),
        Column("Chance of a breach", lambda y: Cell(None, "Past") if y.past else _chance(y.breach_chance), 0, "%"),
    ]
    note = f"{flow.scenario}, from {_SOURCES[flow.source].lower()}{', with the guarantee' * flow.with_guarantee}."
    return table("Cash by year", heads, flow.years, note=note, page_size=12)


PAGE = Page("/farm/risk", "Risk", render, subject="farm", order=40)
