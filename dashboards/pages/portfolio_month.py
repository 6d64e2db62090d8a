"""One month of the portfolio, and each farm's part in it."""

from dashboards.charts.farm_figures import waterfall_chart
from dashboards.ui.components import answer, card, empty, warnings
from dashboards.ui.periods import month_link, month_steps
from dashboards.ui.tables import Cell, Column, table
from dashboards.ui.total_parts import TOTAL_DECIMALS, total_columns, unbudgeted, visible_standings
from dashboards.web.page import Content, Page
from dashboards.web.visit import Visit
from monitor.months import month_words
from monitor.wording import SIMULATED, some_of
from monitor.workflows.attention.totals import latest_month, total
from monitor.workflows.farms.farm_story import against_budget
from monitor.workflows.workspace.moment import shifted


def render(visit: Visit) -> Content:
    names = visit.visible("farm")
    farms, waiting = visible_standings(visit)
    if waiting:
        return waiting
    if (latest := latest_month(farms)) is None:
        return empty("No production yet", "Once a farm's monthly production is in, this page explains each month.")
    month, earliest = visit.month("month") or latest, min(each.farm.first_month or latest for each in farms)
    before, after = min(shifted(month, -1), latest), max(shifted(month, 1), earliest)
    sums = total(farms, month, month)
    own = [one for each in farms if (one := total([each], month, month, each.farm.name)).farms]
    own.sort(key=lambda one: (one.compared.metered_mwh - one.compared.budget_mwh) if one.compared else float("inf"))
    fall, left_out = sums.compared, sorted({*sums.missing, *sums.not_compared})
    said = against_budget(fall, decimals=TOTAL_DECIMALS) if fall else f"No farm can be judged in {month_words(month)}."
    name = Column("Farm", lambda one: Cell(names[one.group], href=month_link(one.group, month)), wrap=True)
    note = "The largest shortfall first. Whole farms, whatever share is owned. Percentages are of the budget."
    return [
        month_steps(None, month, before if month > earliest else None, after if month < latest else None),
        answer(said, f"That leaves out {some_of(left_out)}." if fall and left_out else None, unbudgeted(farms, month)),
        warnings([SIMULATED] * any(each.farm.simulated for each in farms)),
        card(f"From {fall.yardstick} to metered", waterfall_chart(fall, 0, TOTAL_DECIMALS)) if fall else None,
        table("Each farm", [name, *total_columns()], own, note=note, nothing="No farm was in operation."),
    ]


PAGE = Page("/month", "The portfolio's month", render, role="viewer", order=1)
