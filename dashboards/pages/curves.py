"""Which of a farm's turbines is behind, and why: stops, derating, or its curve."""

from dashboards.charts.turbine_figures import curve_chart
from dashboards.ui.components import Tone, answer, card, warnings
from dashboards.ui.data_parts import no_turbine_data
from dashboards.ui.forms import Field, controls
from dashboards.ui.tables import Cell, Column, table
from dashboards.web.choices import choice
from dashboards.web.page import Content, Page
from dashboards.web.visit import Visit, address
from monitor.wording import number
from monitor.workflows.scada.availability import period_words
from monitor.workflows.scada.curves import CurvesResult, TurbineCurve, curves
from monitor.workflows.scada.stored import analysed, has_turbine_data

_FINDINGS: dict[str, tuple[str, Tone]] = {
    "worse": ("Worse", "bad"),
    "better": ("Better", "good"),
    "anemometer": ("Anemometer", "warn"),
    "same": ("As before", "muted"),
}


def render(visit: Visit) -> Content:
    name = visit["farm"]
    if not has_turbine_data(visit.workspace, name) or not (data := analysed(visit.workspace, name)).has_records:
        return no_turbine_data(visit)
    result = curves(data)
    by_name = {each.name: each for each in result.turbines}
    lowest = min(result.turbines, key=lambda each: each.difference or 0)
    chosen = by_name[choice(visit, "turbine", {each: each for each in by_name}, lowest.name)]
    months = [month for month in data.months if month >= result.first_month]
    picture = card(
        "Measured power curve",
        controls(Field("turbine", "Turbine", "select", chosen.name, {each: each for each in by_name})),
        curve_chart(result, chosen),
        note=f"{period_words(months)}, in normal running only. Its past is the same calendar months of earlier years.",
    )
    return [answer(result.answer), _turbines(result), picture if chosen.bins else None, warnings(result.warnings, 3)]


def _turbines(result: CurvesResult) -> Content:
    def name(each: TurbineCurve) -> Cell:
        return Cell(each.name, href=address("/farm/curves", farm=result.name, turbine=each.name))

    def finding(each: TurbineCurve) -> Cell:
        return Cell(_FINDINGS[each.finding][0], tone=_FINDINGS[each.finding][1]) if each.finding else Cell(None)

    def sized(share: float | None, mwh: float | None) -> Cell:
        return Cell(share, note=None if mwh is None else f"{number(mwh, signed=True)} MWh a year")

    def against(title: str, key: str) -> list[Column]:
        def cell(each: TurbineCurve) -> Cell:
            return sized(gap.difference, gap.mwh_per_year) if (gap := getattr(each, key)) else Cell(None)

        return [Column(title, cell, 1, "%", signed=True)] * any(getattr(each, key) for each in result.turbines)

    changes = [
        Column("Finding", finding),
        Column("Change", lambda each: sized(each.difference, each.mwh_per_year), 1, "%", signed=True),
        Column("Its wind", "anemometer", 1, "%", signed=True),
    ]
    heads = [
        Column("Turbine", name),
        *changes * result.has_past,
        Column("Stops", "stopped_mwh", 0, "MWh"),
        Column("Held back", "held_back_mwh", 0, "MWh"),
        *against("Curve to past", "against_past"),
        *against("To siblings", "against_siblings"),
        *against("To maker", "against_maker"),
    ]
    note = (
        "Change is in the turbine itself, told by its neighbours' power. Curves go by each turbine's own anemometer, "
        "so they also move when its wind moves against the others'."
    )
    return table("Turbines against each other", heads, result.turbines, note=note if result.has_past else None)


PAGE = Page("/farm/curves", "Curves", render, subject="farm", order=16)
