"""A farm: was it the wind or the farm?"""

from itertools import dropwhile
from typing import Any

from dash import html

from dashboards.charts.descriptions import goodness, production, production_by_period
from dashboards.charts.farm_figures import month_chart, scatter_chart, waterfall_chart
from dashboards.ui.components import (
    answer,
    card,
    columns,
    downloads,
    empty,
    facts,
    link,
    link_button,
    notice,
    stat,
    stats,
    term,
    warnings,
)
from dashboards.ui.data_parts import wind_wanted
from dashboards.ui.month_table import month_table
from dashboards.ui.periods import chosen_period, month_link
from dashboards.ui.tables import Column, table
from dashboards.ui.total_parts import LEVEL_TONES
from dashboards.web.page import Content, Page
from dashboards.web.visit import Visit, address
from monitor.months import month_words
from monitor.performance.siblings import Sibling
from monitor.wording import counted, month_spans, number, percent, year_span
from monitor.workflows.attention.standings import standings
from monitor.workflows.farms.farm_result import FarmResult
from monitor.workflows.farms.farm_story import FarmStory, against_budget, farm_story, yardstick
from monitor.workflows.farms.farms import farm_in_period, whole_result
from monitor.workflows.workspace.reader import reader

_CHART_MONTHS = 60


def render(visit: Visit) -> Content:
    name = visit["farm"]
    with reader(visit.workspace) as read:
        whole, (standing,) = whole_result(read, name), standings(read, [name]).farms
        if not whole.months:
            add = link_button("Add data", address("/farm/data", farm=name), primary=True)
            wanted = "Once its monthly production is in, this page says how the farm does."
            return empty("No production yet", wanted, add if visit.may("operator") else None)
        first, last, period = chosen_period(visit, whole.months[0].month, whole.months[-1].month)
        farm = farm_in_period(read, name, first, last)
    story, concerns, opens = farm_story(farm, whole), [each.text for each in standing.concerns], month_link(name)
    verdict = None if first or last else standing.guarantee
    guarantee = f" {verdict.sentence}." if verdict and verdict.sentence not in concerns else ""
    lead = [html.Strong(f"{standing.level.capitalize()}: "), *(f"{text}. " for text in concerns)]
    fall = farm.waterfall if first or last else story.last_year
    return [
        notice(lead, LEVEL_TONES[standing.level]) if concerns else None,
        answer(story.answer + guarantee, farm.answer) if story.answer else answer(farm.answer + guarantee),
        _key_figures(farm),
        warnings(farm.warnings),
        wind_wanted(visit, name, farm.index) if farm.wcp_mwh is None and visit.may("operator") else None,
        card("Was it the wind or the farm?", html.P(farm.year_answer)) if farm.year_answer else None,
        _production(farm, period, whole_period=bool(first)),
        columns(
            card(f"From {fall.yardstick} to metered", waterfall_chart(fall), note=against_budget(fall))
            if fall
            else None,
            _rolling(farm, story),
        ),
        columns(
            card(
                "Production against the index",
                scatter_chart(farm.rows, story.mwh_per_index_point, opens),
                note="Each dot is a month, or the mean month of a period." if farm.periods else "Each dot is a month.",
            ),
            card("How it is worked out", _arithmetic(farm)),
        ),
        _turbines(farm),
        month_table("Months", farm, farm.listed_rows),
        downloads("Report", f"/farms/{name}/report", month=last),
    ]


def _production(farm: FarmResult, period: list[Content], whole_period: bool) -> Content:
    by_month = tuple(dropwhile(lambda month: month.period and month.mwh is None, farm.months))
    charted = by_month if whole_period else by_month[-_CHART_MONTHS:]
    charts = production_by_period(farm.periods, farm.waterfall_months)
    if not charts or any(month.mwh is not None for month in charted):
        charts.append(production(charted, farm.waterfall_months))
    note = "Choose a bar for its story."
    if any(each.mark == "solid" and any(each.values) for shown in charts for each in shown.series):
        note += " Bars that follow the solid line are the wind's doing. A gap below that line is not."
    note += " The chart shows the last five years; move From to see others." * (len(charted) < len(by_month))
    look: dict[str, Any] = {"bargap": 0.25, "yaxis": {"rangemode": "tozero"}, "opens": month_link(farm.name)}
    figures = [month_chart(each, **look) for each in charts]
    return card(f"Production against {yardstick(farm)} and wind", period, figures, note=note)


def _key_figures(farm: FarmResult) -> Content:
    estimate = farm.estimate
    if farm.goodness is not None:
        why = f"{counted(farm.months_used, 'month')}, {farm.basis} basis"
    else:
        why = "No month can be used" if farm.wcp_mwh is None else "No expected production is given"
    left_out = "Every stop counted"
    if farm.left_out_mwh:
        left_out = f"With {number(farm.left_out_mwh, unit='MWh')} that the basis leaves out"
    expected = f"Expected: {number(farm.expected_mwh, unit='MWh')}" if farm.expected_mwh else "In a normal wind year"
    interval = f"90 %: {number(estimate.low_mwh)} to {number(estimate.high_mwh)}"
    return stats(
        stat(term("goodness"), percent(farm.goodness), why),
        stat(
            term("metered_goodness"),
            percent(farm.metered_goodness),
            left_out if farm.metered_goodness is not None else why,
        ),
        stat(term("wcp"), number(farm.wcp_mwh, unit="MWh"), expected),
        stat(
            term("estimate"),
            number(estimate.mwh, unit="MWh"),
            interval if estimate.low_mwh is not None else estimate.reason,
        ),
    )


def _rolling(farm: FarmResult, story: FarmStory) -> Content:
    if farm.expected_mwh is None:
        return None
    if all(each.goodness is None for each in story.rolling):
        return card(
            "Rolling goodness", note="There is none yet. It needs a year of production, nine months of it usable."
        )
    note = f"{farm.change.summary} " if farm.change else ""
    note += "The lines leave out the months that are not used. " * any(
        row.mwh is not None and not row.used for row in farm.rows
    )
    figure = month_chart(goodness(story.rolling), 1, height=300, opens=month_link(farm.name))
    return card("Rolling goodness", figure, note=f"{note}The band is the scatter of the months.")


def _arithmetic(farm: FarmResult) -> Content:
    index = [
        link(farm.index, address("/index", index=farm.index)),
        f", version {farm.index_version}" if farm.index_version else "",
    ]
    reference: list[Content] = [year_span(farm.reference) if farm.reference else "The index's own base years"]
    lines: list[tuple[Content, Content]] = []
    if farm.wcp_mwh is not None:
        sums = f"1200 × {number(farm.used_mwh, 1, 'MWh')} / {number(farm.used_index, 2)}"
        lines.append((term("wcp"), f"{sums} =\u00a0{number(farm.wcp_mwh)}\u00a0MWh"))
    if farm.expected_mwh is not None:
        lines.append((term("expected"), f"{number(farm.expected_mwh, unit='MWh')} ({farm.expected_source})"))
    lines += [
        (term("basis"), f"{farm.basis.capitalize()}, at the {'grid meter' if farm.meter == 'grid' else 'turbines'}"),
        (term("index"), index),
        (term("reference"), reference + ([", ", term("provisional", "provisional")] if farm.provisional else [])),
    ]
    if farm.fit.r2 is not None:
        lines.append((term("fit"), f"{number(farm.fit.r2, 3)}, slope {number(farm.fit.slope, 2)}"))
    if farm.budget_source:
        lines.append((term(yardstick(farm)), f"From {farm.budget_source}"))
    if farm.estimate.climate_low_mwh is not None:
        wider = f"{number(farm.estimate.climate_low_mwh)} to {number(farm.estimate.climate_high_mwh, unit='MWh')}"
        lines.append((term("estimate"), f"{wider}, with the doubt whether the reference years are typical"))
    return facts(lines)


def _turbines(farm: FarmResult) -> Content:
    def change(turbine: Sibling) -> str:
        found = [f"{percent(step.size, signed=True)} in {month_words(step.month)}" for step in turbine.steps]
        if turbine.drift and turbine.drift.clear:
            found.append(f"{percent(turbine.drift.per_year, signed=True)} a year")
        return "; ".join(found) or "None found"

    heads = [
        Column("Turbine", "turbine"),
        Column("Usual output against the others", "relative", 1, "%"),
        Column("Last 12 months against its usual", "last_12", 1, "%"),
        Column("Lost in poor months", "lost_mwh", 0, "MWh"),
        Column("Poor months", lambda turbine: month_spans(turbine.poor_months), wrap=True),
        Column("Change", change, wrap=True),
    ]
    note = "The turbines share the wind, so each is judged against the others." if farm.siblings else None
    return table(
        "Turbines",
        heads,
        farm.siblings,
        note=note,
        nothing="To compare turbines, add production with a figure for each.",
    )


PAGE = Page(
    "/farm",
    "Overview",
    render,
    subject="farm",
    order=10,
    menu="Farms",
    icon="M12 10v12M12 10V2M12 10l7 4M12 10l-7 4M8 22h8",
)
