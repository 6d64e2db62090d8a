"""The charts of an expected yield."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from dashboards.charts.colours import BLUE, GREEN, GREY, ORANGE, PALETTE, SKY
from dashboards.charts.figures import Trace, as_text, bars, chart, dots, line, upright
from dashboards.web.page import Content
from monitor.energy.result import YieldResult
from monitor.months import MONTH_NAMES
from monitor.wording import capitalised, percent
from monitor.workflows.farms.yield_review import Expectation
from monitor.workflows.yields.yield_comparison import ModelYield, Variant

_MODELS = {
    "retscreen": "RETScreen",
    "sam-weibull": "SAM, Weibull",
    "sam-hourly": "SAM, hourly",
    "bins": "Bins",
    "quick": "Quick estimate",
}
_MOST_LABELS = 30
_PER_YEAR = "Energy (MWh a year)"
_SIDEWAYS: dict[str, Any] = {
    "hovermode": "closest",
    "showlegend": False,
    "xaxis": {"showgrid": True, "tickformat": ",~f", "hoverformat": ",.0f", "nticks": 4, "tickangle": 0},
    "yaxis": {"autorange": "reversed", "showgrid": False, "ticksuffix": " "},
}


def model_name(model: str, fit: str | None = None) -> str:
    return _MODELS.get(model, model) + (f", {fit.replace('-', ' ').replace('rayleigh', 'Rayleigh')}" if fit else "")


def step_name(name: str) -> str:
    return capitalised(name).replace("_", " ")


def evidence_chart(expectation: Expectation, cross_check_mwh: float | None) -> Content:
    """The expectation beside the other figures for a normal year."""
    estimate = expectation.farm.estimate
    rows = [
        ("Expected", expectation.present.mwh if expectation.present else None, GREY),
        ("From operation", expectation.estimate_mwh, BLUE),
        ("Cross-check", cross_check_mwh, SKY),
    ]
    names, values, colours = zip(*(row for row in rows if row[1] is not None), strict=True)
    labels: Trace = {
        "texttemplate": "%{x:,.0f}",
        "insidetextanchor": "start",
        "hovertemplate": "%{x:,.0f} MWh<extra></extra>",
    }
    traces = [bars("Energy", values, names, colours, orientation="h", marker={"opacity": 0.55}, **labels)]
    if expectation.estimate_mwh is not None:
        ends = [estimate.low_mwh, estimate.high_mwh]
        whisker: Trace = {"mode": "lines+markers", "marker": {"symbol": "line-ns-open", "size": 12, "color": ORANGE}}
        traces.append(line("90 % interval", ends, ["From operation"] * 2, ORANGE, **whisker))
    description = "The expectation beside what operation and a model give"
    return chart(description, traces, x=_PER_YEAR, y=None, height=220, **_SIDEWAYS)


def steps_chart(result: YieldResult) -> Content:
    losses = result.steps[1:]
    names = ["Gross", *(f"{as_text(step_name(step.name))}, {percent(step.loss)}" for step in losses), "Net"]
    values = [result.gross_mwh, *(step.lost_mwh for step in losses), result.net_mwh]
    trace = bars(
        "Energy",
        values,
        range(len(names)),
        [BLUE, *[ORANGE] * len(losses), GREEN],
        orientation="h",
        base=[0, *(step.mwh for step in losses), 0],
        text=[f"{value:,.0f} MWh" for value in values],
        textposition="none",
        hovertemplate="%{text}<extra></extra>",
    )
    layout: dict[str, Any] = _SIDEWAYS | {"yaxis": _named_rows(names)}
    return chart("Gross energy, each loss, and net energy", [trace], x=_PER_YEAR, y=None, **layout)


def models_chart(models: Sequence[ModelYield], estimate_mwh: float | None) -> Content:
    found = [each for each in models if each.net_mwh is not None]
    hover = "%{x:,.0f} MWh<extra></extra>"
    trace = bars("Net", [m.net_mwh for m in found], range(len(found)), BLUE, orientation="h", hovertemplate=hover)
    layout: dict[str, Any] = _SIDEWAYS | {"yaxis": _named_rows([model_name(each.model, each.fit) for each in found])}
    shapes = [] if estimate_mwh is None else [upright(estimate_mwh)]
    return chart("Net energy by each model", [trace], x="Net energy (MWh a year)", y=None, shapes=shapes, **layout)


def layout_chart(result: YieldResult) -> Content:
    turbines = result.turbines
    west, south = min(each.x_m for each in turbines), min(each.y_m for each in turbines)
    marker = {
        "size": 16 if len(turbines) <= _MOST_LABELS else 10,
        "opacity": 1,
        "color": [100 * each.wake_loss for each in turbines],
        "colorscale": "Cividis",
        "cmin": 0,
        "cmax": max(0.1, *(100 * each.wake_loss for each in turbines)),
        "line": {"color": GREY, "width": 1},
        "colorbar": {"title": {"text": "Wake loss (%)", "side": "right"}, "thickness": 10, "outlinewidth": 0},
    }
    trace = dots(
        "Turbines",
        [each.x_m - west for each in turbines],
        [each.y_m - south for each in turbines],
        BLUE,
        marker=marker,
        mode="markers+text" if len(turbines) <= _MOST_LABELS else "markers",
        text=[as_text(each.name) for each in turbines],
        textposition="top center",
        cliponaxis=False,
        hovertemplate="%{text}: %{marker.color:.1f} % lost to wakes<extra></extra>",
    )
    return chart(
        "The turbines on a plan, coloured by their wake loss",
        [trace],
        x="East (m)",
        y="North (m)",
        hovermode="closest",
        xaxis={"showgrid": True},
        yaxis={"scaleanchor": "x"},
        margin={"t": 20},
    )


def sensitivity_chart(variants: Sequence[Variant]) -> Content:
    traces = []
    by_shear = groupby(sorted(variants, key=lambda each: (each.shear, each.weibull_k)), lambda each: each.shear)
    for (shear, group), colour, dash in zip(by_shear, PALETTE, ("dot", "solid", "dash"), strict=False):
        own = list(group)
        shapes, energies = [each.weibull_k for each in own], [each.net_mwh for each in own]
        traces.append(line(f"Shear {shear:.2f}", shapes, energies, colour, dash=dash))
    case = [each for each in variants if each.is_case]
    traces.append(
        dots("As modelled", [c.weibull_k for c in case], [c.net_mwh for c in case], GREY, marker={"size": 12})
    )
    description = "Net energy with other Weibull shapes and shears"
    return chart(description, traces, x="Weibull shape k", y="Net energy (MWh a year)", xaxis={"hoverformat": ".2f"})


def seasons_chart(result: YieldResult) -> Content:
    trace = bars("Net", [name[:3] for name in MONTH_NAMES], result.monthly_mwh, BLUE)
    return chart("Net energy in each month of a normal year", [trace], x=None, y="Net energy (MWh)")


def _named_rows(names: Sequence[str]) -> dict[str, Any]:
    """Rows are numbered, since two may have one name."""
    labels = [f"{name} " for name in names]
    return {"autorange": "reversed", "showgrid": False, "tickvals": list(range(len(names))), "ticktext": labels}
