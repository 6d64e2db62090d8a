"""A statement: a period's energy and money for a farm, a group or all, at the share owned."""

from collections.abc import Sequence

from dash import html

from dashboards.charts.farm_figures import waterfall_chart
from dashboards.reports.on_pages import cards
from dashboards.reports.sales_layout import sales_blocks
from dashboards.ui.components import answer, card, downloads, empty, folded, notice, stat, stats
from dashboards.ui.forms import Field, controls
from dashboards.ui.tables import Cell, Column, table
from dashboards.ui.total_parts import visible_standings
from dashboards.web.choices import choice
from dashboards.web.page import Content, Page
from dashboards.web.visit import Visit, address
from monitor.errors import InputError
from monitor.messages import words
from monitor.months import month_range
from monitor.wording import SIMULATED, number, percent
from monitor.workflows.attention.standings import Standing
from monitor.workflows.statements import tables
from monitor.workflows.statements.accounts import CAUSES
from monitor.workflows.statements.findings import FOR_ITS_WIND, TERMS
from monitor.workflows.statements.period import LENGTHS, period_holding, period_words
from monitor.workflows.statements.statement import ALL_FARMS, FarmAccount, Statement, groups, holding, statement

_MONTHS_OFFERED = 36


def render(visit: Visit) -> Content:
    names = visit.visible("farm")
    farms, waiting = visible_standings(visit)
    if waiting:
        return waiting
    if not any(each.farm.last_month for each in farms):
        return empty("There is no statement yet", "It needs a farm with a month of production.")
    subjects = {"all": ALL_FARMS}
    for each in groups(visit.workspace, visit.own_farms):
        subjects[f"group:{each}"] = "{2} ({0})".format(*each.partition("="))
    subjects |= {f"farm:{name}": title for name, title in sorted(names.items(), key=lambda each: each[1].casefold())}
    kind, _, name = (chosen := choice(visit, "of", subjects)).partition(":")
    farm, group = (name if kind == each else None for each in ("farm", "group"))
    held = holding(visit.workspace, farm, group, visit.own_farms)
    periods = _periods([each for each in farms if each.farm.name in held.names], held.year_start)

    def choices(period: str) -> Content:
        options = periods if period in periods else {period: period[:20]} | periods
        subject = Field("of", "Statement of", "select", chosen, subjects)
        return controls(subject, Field("period", "Period", "select", period, options))

    try:
        made = statement(visit.workspace, visit.text("period"), farm, group, visit.own_farms)
    except InputError as refusal:
        return [choices(visit.text("period") or ""), notice(str(refusal), "warn")]
    figures = [
        stat(label, percent(value, signed=True) if unit == "%" else number(value, unit=unit), remark)
        for label, value, unit, remark, _ in tables.key_figures(made)
    ]
    return [
        choices(made.period),
        notice([html.Strong(tables.LEFT_OUT), _list(made.missing)], "warn") if made.missing else None,
        answer(made.answer, SIMULATED if made.simulated else None),
        stats(*figures),
        downloads("Statement", "/statement/report", period=made.period, farm=farm, group=group),
        _farms(made),
        card("From budget to meter", waterfall_chart(made.waterfall, 0, 1), note=TERMS) if made.waterfall else None,
        *map(_table, tables.bridge_tables(made)),
        *cards(sales_blocks(made)),
        card("What limits these figures", _list(made.warnings)) if made.warnings else None,
        folded("How it is worked out", _list(made.method)),
    ]


def _list(texts: Sequence[str]) -> Content:
    return html.Ul([html.Li(words(each, "page")) for each in texts])


def _periods(farms: Sequence[Standing], year_start: int) -> dict[str, str]:
    """Those with figures: the years, newest first, each with its halves, its quarters and, if recent, its months."""
    ends = [month for each in farms for month in (each.farm.first_month, each.farm.last_month) if month]
    months = list(map(str, month_range(min(ends), max(ends))[::-1])) if ends else []
    kinds = ["financial-year"] * (year_start > 1) + list(LENGTHS)[::-1]
    found = {
        period_holding(month, every, year_start): rank
        for rank, every in enumerate(kinds)
        for month in months[: _MONTHS_OFFERED if every == "month" else None]
    }
    ordered = sorted(found, key=lambda each: (-int(each.last[:4]), found[each]))
    return {each.name: period_words(each.name) for each in ordered}


def _farms(made: Statement) -> Content:
    def status(farm: FarmAccount) -> Cell:
        word = tables.level(farm)
        return Cell(word, tone="bad" if word == "Act" else "warn") if word else Cell(None)

    heads = [
        Column("Farm", lambda farm: Cell(farm.title, href=address("/farm", farm=farm.name)), wrap=True),
        Column("Status", status),
        Column("Why", tables.why, wrap=True),
        Column("Share", tables.share_words, wrap=True),
        Column("For its wind", "for_its_wind", 1, "%"),
        Column("Against budget", "against_budget", 1, "%", signed=True),
        Column("Year to date", lambda farm: farm.year_to_date.against_budget, 1, "%", signed=True),
        Column("Year before", lambda farm: farm.year_before and farm.year_before.against_budget, 1, "%", signed=True),
    ]
    if made.year_to_date.first == made.first:
        del heads[-2]
    return table("The farms, by need of attention", heads, tables.by_attention(made), note=FOR_ITS_WIND, page_size=10)


def _table(shown: tables.BridgeTable) -> Content:
    def column(part: str, heading: str) -> Column:
        def cell(row: tables.Row) -> Cell:
            printed = getattr(row.printed, part)
            return Cell(getattr(row.exact, part), number(printed, signed=part in CAUSES and bool(printed)))

        return Column(heading, cell, 0)

    heads = [
        Column(shown.by.capitalize(), "label", wrap=True),
        *(column(*each) for each in shown.parts.items()),
        Column("Against budget", lambda row: row.exact.against_budget, 1, "%", signed=True),
    ]
    return table(shown.title, heads, shown.rows)


PAGE = Page(
    "/statements",
    "Statements",
    render,
    role="viewer",
    order=48,
    menu="Statements",
    icon="M5 4h14v16H5zM8 9h8M8 13h8M12 17h4",
)
