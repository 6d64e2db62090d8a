"""The charts and tables that a farm's risk and the portfolio's have in common."""

from collections.abc import Sequence
from typing import Any

from dashboards.charts.colours import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY
from dashboards.charts.figures import Trace, band, chart, line
from dashboards.ui.components import explained, stat
from dashboards.ui.forms import Field
from dashboards.ui.tables import Column, table
from dashboards.web.page import Content
from dashboards.web.visit import FieldRefusedError, Visit
from monitor.risk.fan import Fan
from monitor.risk.horizons import HORIZONS, Horizon, ScenarioEnergy
from monitor.wording import counted, number, percent
from monitor.workflows.risks.what_if import WhatIf, exceedance_curve

EXCEEDANCE = "Read across from 90 % for P90. Good and bad years cancel out over time; ageing and its doubt grow."
DEBT_COVER = "A year's cash after operating costs, over its interest and repayment. Under 1, it cannot pay the lender."
_P50 = "The yearly energy that is as likely to be exceeded as missed."
_P90 = "The mean yearly energy over that span that nine futures of ten exceed."
_PER_YEAR = "Energy (MWh a year)"
_BUILT_IN = {"P50": (BLUE, "solid"), "P90": (SKY, "dash"), "Stress": (RED, "dot"), "Worst on record": (GREY, "dashdot")}
_SCENARIO_YEARS = 10


def what_if_of(visit: Visit) -> WhatIf:
    """The reader's scenario, from the address, where it stands in percent."""
    return WhatIf(
        wind_loss=(visit.number("wind_loss", 0, 50) or 0) / 100,
        wind_years=whole_years(visit, "wind_years", 20) or 1,
        performance_loss=(visit.number("performance_loss", 0, 30) or 0) / 100,
        price_change=(visit.number("price_change", -60, 60) or 0) / 100,
        cost_change=(visit.number("cost_change", -30, 100) or 0) / 100,
    )


def whole_years(visit: Visit, key: str, most: int) -> int | None:
    given = visit.number(key, 1, most)
    if given is not None and given % 1:
        raise FieldRefusedError(f"{given:g} is not a whole number of years.", key)
    return None if given is None else int(given)


def what_if_figure(scenarios: Sequence[ScenarioEnergy], name: str | None) -> Content:
    """The reader's scenario as a key figure, if there is one."""
    for mwh in (each.mean_mwh for each in scenarios if each.name == name):
        return stat(
            "What if", number(mwh[1], unit="MWh"), f"In the first year; {number(mwh[10])} a year over ten", "info"
        )
    return None


def what_if_fields(what_if: WhatIf, with_money: bool) -> list[Field]:
    fields = [
        slider("wind_loss", "Less wind energy", what_if.wind_loss, 0, 50),
        Field("wind_years", "For the next", "range", what_if.wind_years, unit="yr", least=1, most=20, step=1),
        slider("performance_loss", "Lasting loss", what_if.performance_loss, 0, 30),
    ]
    money = [
        slider("price_change", "Price", what_if.price_change, -60, 60),
        slider("cost_change", "Costs", what_if.cost_change, -30, 100),
    ]
    return fields + money if with_money else fields


def slider(name: str, label: str, share: float, least: float, most: float, step: float = 1) -> Field:
    """A share, shown and sent in percent."""
    return Field(name, label, "range", round(100 * share, 2), unit="%", least=least, most=most, step=step)


def level_figures(horizons: Sequence[Horizon]) -> list[Content]:
    one, ten = horizons[0], horizons[HORIZONS.index(10)]
    return [
        stat(explained("P50", _P50), number(one.p50_mwh, unit="MWh"), "In the first year"),
        *(
            stat(
                explained(f"P90 over {counted(each.years, 'year')}", _P90),
                number(each.p90_mwh, unit="MWh"),
                f"Uncertainty {percent(each.total_uncertainty)}",
            )
            for each in (one, ten)
        ),
    ]


def scenario_chart(scenarios: Sequence[ScenarioEnergy]) -> Content:
    traces, years = [], range(1, _SCENARIO_YEARS + 1)
    for at, scenario in enumerate(scenarios):
        colour, dash = scenario_style(scenario.name, len(scenarios) - 1 - at)
        traces.append(line(scenario.name, years, scenario.yearly_mwh[:_SCENARIO_YEARS], colour, dash=dash))
    return chart(
        "Production in each scenario", traces, x="Year of the forecast", y=_PER_YEAR, height=360, xaxis={"dtick": 1}
    )


def year_axis(count: int) -> dict[str, Any]:
    """Ticks on whole years only."""
    return {"tickformat": "d", "dtick": 1 if count <= 5 else 2 if count <= 12 else 5}


def scenario_style(name: str, from_last: int = 0) -> tuple[str, str]:
    """A colour and a dash."""
    return _BUILT_IN.get(name) or ((ORANGE, GREEN, PURPLE)[from_last % 3], "solid")


def exceedance_chart(horizons: Sequence[Horizon]) -> Content:
    traces = []
    for years, colour, dash in ((1, ORANGE, "solid"), (5, GREEN, "dash"), (20, BLUE, "dot")):
        chances, energies = zip(*exceedance_curve(horizons[HORIZONS.index(years)]), strict=True)
        hover: Trace = {"hovertemplate": "P%{y}: %{x:,.0f} MWh", "line": {"shape": "spline"}}
        traces.append(line(f"Over {counted(years, 'year')}", energies, chances, colour, dash=dash, **hover))
    return chart(
        "The chance of exceeding each mean yearly energy, over 1, 5 and 20 years",
        traces,
        x="Mean energy (MWh a year)",
        y="Chance of more (%)",
        hovermode="closest",
        yaxis={"range": [-4, 104], "tickvals": [0, 10, 25, 50, 75, 90, 100]},
    )


def fan_chart(fan: Fan) -> Content:
    rows = fan.months
    months = [each.month for each in rows]
    known = next((at for at, each in enumerate(rows) if each.source not in ("metered", "not operating")), len(rows))
    traces = [
        band("P90 to P10", months, [each.p90_mwh for each in rows], [each.p10_mwh for each in rows], BLUE),
        band("P75 to P25", months, [each.p75_mwh for each in rows], [each.p25_mwh for each in rows], BLUE, 0.3),
        line("P50", months, [e.p50_mwh if at >= known - 1 else None for at, e in enumerate(rows)], BLUE, dash="dash"),
    ]
    if known:
        traces.append(line("Metered", months[:known], [each.p50_mwh for each in rows[:known]], GREEN))
    description = f"Production from January to the end of each month of {fan.year}, metered and likely"
    return chart(description, traces, x="Month", y="Since January (MWh)", xaxis={"tickformat": "%b", "dtick": "M2"})


def horizon_fan_chart(horizons: Sequence[Horizon]) -> Content:
    years, curves = [each.years for each in horizons], [dict(exceedance_curve(each)) for each in horizons]

    def levels(chance: int) -> list[float | None]:
        return [curve.get(chance) for curve in curves]

    traces = [
        band("P99 to P90", years, levels(99), levels(90), BLUE, 0.12),
        band("P90 to P10", years, levels(90), levels(10), BLUE, 0.25),
        line("P50", years, levels(50), BLUE),
        line("Stress", years, [each.stress_mwh for each in horizons], RED, dash="dot"),
    ]
    description = "The likely range of the mean yearly energy, by the number of years"
    return chart(description, traces, x="Years averaged over", y=_PER_YEAR, xaxis={"tickvals": [1, 5, 10, 20]})


def horizon_table(horizons: Sequence[Horizon]) -> Content:
    heads = [
        Column("Over", lambda each: counted(each.years, "year")),
        *(Column(f"P{level}", f"p{level}_mwh", 0, "MWh") for level in (50, 75, 90, 95, 99)),
        Column("Uncertainty", "total_uncertainty", 1, "%"),
        Column("From the wind", "wind_uncertainty", 1, "%"),
        Column("Worst index", "worst_index", 1, term="index"),
        Column("When", lambda e: f"{e.worst_start} to {e.worst_end}" if e.worst_start else "The record is too short"),
    ]
    note = "A year's mean, with ageing and major outages. Uncertainties are standard deviations."
    return table("Exceedance levels", heads, horizons, note=note)


def scenario_table(scenarios: Sequence[ScenarioEnergy]) -> Content:
    heads = [Column("Scenario", "name"), *(Column(counted(n, "year"), str(n), 0, "MWh") for n in HORIZONS)]
    rows = [{"name": each.name} | {str(n): mwh for n, mwh in each.mean_mwh.items()} for each in scenarios]
    note = (
        "A year's mean over the first years. Stress is 25 % less wind over one year, 15 % over two and 10 % over ten."
    )
    return table("Energy by scenario", heads, rows, note=note)
