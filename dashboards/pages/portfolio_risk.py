"""The risk of the owned shares of all farms together, or of a group of them."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from dash import html

from dashboards.charts.figures import chart, line
from dashboards.charts.risk_figures import (
    DEBT_COVER,
    EXCEEDANCE,
    exceedance_chart,
    horizon_fan_chart,
    horizon_table,
    level_figures,
    scenario_chart,
    scenario_style,
    scenario_table,
    what_if_fields,
    what_if_figure,
    what_if_of,
    year_axis,
)
from dashboards.ui.components import (
    answer,
    card,
    columns,
    empty,
    explained,
    link_button,
    progress,
    row,
    stat,
    stats,
    warnings,
)
from dashboards.ui.forms import Field, controls
from dashboards.ui.tables import Cell, Column, table
from dashboards.web.choices import choice
from dashboards.web.page import Content, Page
from dashboards.web.patience import patience_s
from dashboards.web.visit import Visit, address
from monitor.wording import counted, number, some_of
from monitor.workflows.risks.portfolio_risk import (
    THE_PORTFOLIO,
    OwnedCash,
    PortfolioRisk,
    pooled_scenarios,
)
from monitor.workflows.risks.risk import risk_headline
from monitor.workflows.risks.what_if import WHAT_IF, WhatIf
from monitor.workflows.statements.statement import groups as farm_groups
from monitor.workflows.workspace.memory import StillWorkingError

_GAIN = "How far the one-year P90 of the farms together lies above the sum of their own: their errors partly cancel."


def render(visit: Visit) -> Content:
    titles, what_if = visit.visible("farm"), what_if_of(visit)
    if not titles:
        add = link_button("Add a farm", "/add-farm", primary=True) if visit.may("operator") else None
        return empty("No farms yet", "With a farm, this page shows how bad its next years can get.", add)
    groups = {"All": list(titles)}
    groups |= {name.replace("=", ": ", 1): farms for name, farms in farm_groups(visit.workspace, titles).items()}
    group = choice(visit, "group", groups)
    try:
        pooled = pooled_scenarios(visit.workspace, groups[group], what_if, patience_s())
    except StillWorkingError:
        return card("Simulating the next years", progress(f"Working through {counted(len(groups[group]), 'farm')}"))
    risk = pooled.risk
    reset = link_button("Reset", address("/risk", group=visit.text("group"))) if what_if != WhatIf() else None
    gain = stat(explained("Gain from spreading", _GAIN), number(risk.gains[0].gain_mwh, unit="MWh"), "In one-year P90")
    by_currency = [list(cash) for _, cash in groupby(pooled.cash, lambda each: each.farms)]
    headline = usual = risk_headline(THE_PORTFOLIO, risk.first_month, risk.horizons)
    if what_if.is_set:
        headline = what_if.headline(THE_PORTFOLIO.lower(), risk.first_month, pooled.energies)
        headline += _cash_words(pooled.cash, titles)
    rest = f"Without the what-if: {risk.answer}" if what_if.is_set else risk.answer.removeprefix(usual)
    return [
        answer(headline, f"All figures are the owned shares of {counted(len(risk.farms), 'farm')}."),
        controls(Field("group", "Farms", "select", group, {each: each for each in groups}))
        if len(groups) > 1
        else None,
        stats(
            what_if_figure(pooled.energies, WHAT_IF),
            level_figures(risk.horizons),
            gain if len(risk.farms) > 1 else None,
        ),
        card(
            "What if",
            row(controls(*what_if_fields(what_if, bool(pooled.cash))), reset),
            warnings(what_if.unused(bool(pooled.cash))),
            note="The scenario strikes every farm alike, and the figures follow at once. Nothing is saved.",
        ),
        card("The outlook", html.P(rest), warnings(risk.warnings)),
        columns(
            card("Scenarios", scenario_chart(pooled.energies), note="Production in each of the next ten years."),
            card("Exceedance", exceedance_chart(risk.horizons), note=EXCEEDANCE),
        ),
        *(_money(cash, titles) for cash in by_currency),
        card("The range over time", horizon_fan_chart(risk.horizons)),
        horizon_table(risk.horizons),
        scenario_table(pooled.energies),
        _cash_table(pooled.cash, titles),
        _holdings(risk, titles),
        *_pooling(risk),
    ]


def _cash_words(cash: Sequence[OwnedCash], titles: Mapping[str, str]) -> str:
    """Of the reader's scenario: the weakest loan, or where there is none, the first year's cash."""
    own = [each for each in cash if each.scenario == WHAT_IF and each.years]
    covers = [(y.lowest_cover, y.lowest_farm) for each in own for y in each.years if y.lowest_farm]
    if covers:
        return f" The lowest debt cover is {number(min(covers)[0], 2)}, at {titles[min(covers)[1]]}."
    sums = [f"{number(each.years[0].cash)} ({_purse(each, titles)}) in {each.years[0].year}" for each in own]
    return f" Its cash is {some_of(sums, 3)}." if sums else ""


def _money(scenarios: Sequence[OwnedCash], titles: Mapping[str, str]) -> Content:
    def figure(description: str, key: str, axis: str, decimals: int) -> Content:
        traces = []
        for each in scenarios:
            years = [year for year in each.years if getattr(year, key) is not None]
            colour, dash = scenario_style(each.scenario)
            values = [getattr(year, key) for year in years]
            traces.append(line(each.scenario, [year.year for year in years], values, colour, decimals, dash))
        return chart(description, traces, x="Financial years, ending in", y=axis, xaxis=year_axis(len(traces[0]["x"])))

    first = scenarios[0]
    label = _purse(first, titles)
    note = f"Of {counted(len(first.farms), 'farm')}, after costs and debt service, with guarantees."
    cash = figure("Owned cash by year and scenario", "cash", f"Cash ({first.currency or 'money'} a year)", 0)
    cover = None
    if any(year.debt_cover is not None for year in first.years):
        drawn = figure("Debt cover by year and scenario", "debt_cover", "Debt cover (ratio)", 2)
        cover = card(
            f"Debt cover, {label}", drawn, note=[explained("Cover", DEBT_COVER), " of the farms with debt, together."]
        )
    return columns(card(f"Cash flow, {label}", cash, note=note), cover)


def _purse(cash: OwnedCash, titles: Mapping[str, str]) -> str:
    """A farm that names no currency is added to no other."""
    return cash.currency or titles[cash.farms[0]]


def _cash_table(cash: Sequence[OwnedCash], titles: Mapping[str, str]) -> Content:
    heads = [
        Column("Year", lambda year: str(year["year"])),
        Column("Money", "purse"),
        Column("Scenario", "scenario"),
        Column("Cash", "cash", 0),
        Column("Debt service", "debt_service", 0),
        Column("Debt cover", "debt_cover", 2),
        Column("Lowest cover", "lowest_cover", 2),
        Column("At", lambda year: titles.get(year["lowest_farm"])),
    ]
    rows = [vars(y) | {"purse": _purse(each, titles), "scenario": each.scenario} for each in cash for y in each.years]
    rows.sort(key=lambda year: year["year"])
    nothing = "No farm has a finance table, with its prices, costs and debt."
    return table("Cash by year", heads, rows, note="Currencies are never added.", nothing=nothing, page_size=12)


def _holdings(risk: PortfolioRisk, titles: Mapping[str, str]) -> Content:
    heads = [
        Column("Farm", lambda each: Cell(titles[each.name], href=address("/farm/risk", farm=each.name))),
        Column("Index", "index"),
        Column("Owned", "ownership", 0, "%"),
        Column("Owned P50", "p50_mwh", 0, "MWh"),
    ]
    return table("Farms", heads, risk.farms, page_size=12)


def _pooling(risk: PortfolioRisk) -> list[Content]:
    gains = [
        Column("Over", lambda each: counted(each.years, "year")),
        Column("P90 apart", "separate_p90_mwh", 0, "MWh"),
        Column("P90 together", "pooled_p90_mwh", 0, "MWh"),
        Column("Gain", "gain_mwh", 0, "MWh"),
        Column("Wind's swing apart", "separate_wind_uncertainty", 1, "%"),
        Column("Wind's swing together", "pooled_wind_uncertainty", 1, "%"),
    ]
    likeness = [Column("Indices", lambda each: " and ".join(each.indices)), Column("Correlation", "correlation", 2)]
    note = "At 1 their good and bad years coincide, and spreading over them gains nothing."
    return [
        table("What spreading gains", gains, risk.gains) if len(risk.farms) > 1 else None,
        table("How alike the winds are", likeness, risk.correlations, note=note) if risk.correlations else None,
    ]


PAGE = Page(
    "/risk",
    "Portfolio risk",
    render,
    role="viewer",
    order=35,
    menu="Risk",
    icon="M3 20h18M3 18c5 0 5-13 9-13s4 13 9 13",
)
