"""One month of a farm: what it made, and why."""

from dashboards.charts.farm_figures import waterfall_chart
from dashboards.ui.components import (
    answer,
    card,
    columns,
    downloads,
    empty,
    facts,
    link_button,
    row,
    stat,
    stats,
    term,
    warnings,
)
from dashboards.ui.month_table import month_table
from dashboards.ui.periods import month_steps
from dashboards.web.page import Content, Page
from dashboards.web.visit import Visit, address
from monitor.months import month_words
from monitor.periods import months_in
from monitor.wording import SIMULATED, number, percent
from monitor.workflows.farms.farm_result import FarmResult
from monitor.workflows.farms.farm_story import yardstick
from monitor.workflows.farms.farms import whole_result
from monitor.workflows.farms.month_story import MonthStory, month_story
from monitor.workflows.risks.lost_revenue import availability_result
from monitor.workflows.scada.availability import CAUSE_LABELS
from monitor.workflows.scada.stored import analysed, has_turbine_data

_MOST_EVENTS = 4


def render(visit: Visit) -> Content:
    farm, asked = whole_result(visit.workspace, visit["farm"]), visit.month("month")
    if not farm.rows:
        return empty("No production yet", "Once its monthly production is in, this page explains each month.")
    story = month_story(farm, asked)
    month, fall = asked or story.month, story.waterfall
    edit = link_button("Correct, exclude or note it", address("/farm/data", farm=farm.name, month=month))
    return [
        month_steps(farm.name, month, story.before, story.after),
        answer(story.answer, " ".join(story.remarks)),
        _key_figures(farm, story),
        warnings([SIMULATED] * farm.simulated),
        columns(
            card(f"From {fall.yardstick} to metered", waterfall_chart(fall, 1)) if fall else None,
            _turbines(visit, story),
        ),
        row(edit) if visit.may("operator") else None,
        month_table("The months around it", farm, story.around, marked=story.row),
        downloads("Report", f"/farms/{farm.name}/report", month=month) if story.row else None,
    ]


def _key_figures(farm: FarmResult, story: MonthStory) -> Content:
    if (own := story.row) is None:
        return None
    shown, earlier = story.waterfall and story.waterfall.rounded(1), story.year_before
    before = earlier and earlier.mwh is not None and f"{month_words(earlier.label)}: {number(earlier.mwh, 1, 'MWh')}"
    budget = shown.budget_mwh if shown else own.budget_mwh
    source = f"From {farm.budget_source}" if budget is not None and farm.budget_source else "There is none"
    name, points = yardstick(farm), story.waterfall and story.waterfall.points()
    wind = 100 + (points.wind or 0) if points else None
    index = "There is no index" if own.index is None else f"The index is {number(own.index, 2)}"
    return stats(
        stat("Metered", number(own.mwh, 1, "MWh"), "No figure" if own.mwh is None else before or None),
        stat(term(name), number(budget, 1, "MWh"), source),
        stat(term("wind"), number(wind, unit="%"), index if wind is None else f"Of the wind in its {name}. {index}"),
        stat(term("availability"), percent(own.availability), "Not given" if own.availability is None else None),
    )


def _turbines(visit: Visit, story: MonthStory) -> Content:
    name = visit["farm"]
    if story.row is None or not has_turbine_data(visit.workspace, name):
        return None
    months = months_in(story.row.label).astype(str).tolist()
    if not set(months) & set(analysed(visit.workspace, name).months):
        return None
    result = availability_result(visit.workspace, name, months[0], months[-1])
    events = [
        (
            f"{each.turbine}, from {each.start.day} {each.start:%B}",
            f"{number(each.lost_mwh, 1, 'MWh')}: {CAUSE_LABELS[each.cause].lower()}, {number(each.hours, 1)} hours",
        )
        for each in result.events[:_MOST_EVENTS]
    ]
    more = link_button(
        "See the losses", address("/farm/availability", farm=name, **{"from": months[0], "to": months[-1]})
    )
    return card("What the turbines recorded", facts(events), row(more), note=result.answer)


PAGE = Page("/farm/month", "Month", render, subject="farm", order=12)
