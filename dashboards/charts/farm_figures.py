"""The charts of a farm."""

from collections.abc import Sequence
from typing import Any

from dashboards.charts.figures import BLUE, GREEN, GREY, ORANGE, RED, SKY, as_text, band, bars, chart, dots, level, line
from dashboards.web.page import Content
from monitor.months import month_words
from monitor.performance.waterfall import Waterfall
from monitor.wording import number
from monitor.workflows.farms.farm_result import FarmMonth
from monitor.workflows.farms.farm_story import RollingYear


def month_axis(months: Sequence[str]) -> dict[str, str]:
    """Keeps a short axis from being ticked in days."""
    return {"dtick": "M1", "tickformat": "%b<br>%Y"} if len(months) <= 6 else {}


def production_chart(months: Sequence[FarmMonth]) -> Content:
    x = [month.month for month in months]
    traces = [bars("Metered", x, [month.mwh if month.used else None for month in months], SKY)]
    left_out = [None if month.used else month.mwh for month in months]
    if any(mwh is not None for mwh in left_out):
        hatched = {"pattern": {"shape": "/", "size": 5, "solidity": 0.45, "fgcolor": GREY}}
        traces.append(bars("Metered, not used", x, left_out, GREY, marker=hatched))
    if still := [month.month for month in months if month.mwh == 0]:  # or zero would look like a missing month
        traces.append(dots("Stood still", still, [0] * len(still), RED, cliponaxis=False, marker={"symbol": "x"}))
    if any(month.expected_mwh is not None for month in months):
        traces.append(line("Expected at this wind", x, [month.expected_mwh for month in months], BLUE))
    if any(month.budget_mwh is not None for month in months):
        traces.append(line("Budget", x, [month.budget_mwh for month in months], ORANGE, dash="dot"))
    description = "Monthly production against budget and against the wind. The table of months has the figures."
    return chart(
        description,
        traces,
        x="Month",
        y="MWh",
        barmode="overlay",
        bargap=0.25,
        showlegend=True,
        yaxis={"rangemode": "tozero"},
        xaxis=month_axis(x),
    )


def waterfall_chart(fall: Waterfall) -> Content:
    steps = {
        "Budget": fall.budget_mwh,
        "Wind": fall.wind_mwh,
        "Downtime": fall.downtime_mwh,
        "Curtailment": fall.curtailment_mwh,
        "Unexplained": fall.unexplained_mwh,
        "Metered": fall.metered_mwh,
    }
    measures = ["absolute", "relative", "relative", "relative", "relative", "total"]
    texts = [
        "not given" if mwh is None else number(mwh, signed=measure == "relative")
        for mwh, measure in zip(steps.values(), measures, strict=True)
    ]
    trace = {
        "type": "waterfall",
        "orientation": "h",
        "y": list(steps),
        "x": [mwh or 0 for mwh in steps.values()],  # a loss that is not given moves nothing, and its label says so
        "measure": measures,
        "text": texts,
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "y+text",
        "increasing": {"marker": {"color": GREEN}},
        "decreasing": {"marker": {"color": RED}},
        "totals": {"marker": {"color": SKY}},
        "connector": {"line": {"color": GREY, "width": 1}},
    }
    description = "From budget to metered, in MWh: " + ", ".join(map(" ".join, zip(steps, texts, strict=True)))
    axes: dict[str, Any] = {
        "xaxis": {"showgrid": True, "tickformat": ",~f", "nticks": 5},
        "yaxis": {"autorange": "reversed", "showgrid": False},
    }
    return chart(description, [trace], x="MWh", y=None, height=300, hovermode="closest", margin={"r": 56}, **axes)


def rolling_chart(rolling: Sequence[RollingYear]) -> Content:
    x = [each.month for each in rolling]

    def series(name: str) -> list[float | None]:
        return [None if (value := getattr(each, name)) is None else 100 * value for each in rolling]

    traces = [
        line("12 months", x, series("goodness"), BLUE, 1),
        band("90 % interval", x, series("low"), series("high"), BLUE),
        line("24 months", x, series("goodness_24"), ORANGE, 1, dash="dash"),
    ]
    return chart(
        "Rolling goodness over 12 and 24 months",
        traces,
        x="Month",
        y="Goodness (%)",
        height=300,
        shapes=[level(100)],
        xaxis=month_axis(x),
    )


def scatter_chart(months: Sequence[FarmMonth], mwh_per_point: float | None) -> Content:
    known = [month for month in months if month.index is not None and month.mwh is not None]
    traces = []
    for name, used, colour, symbol in (("Used", True, BLUE, "circle"), ("Not used", False, RED, "x")):
        if chosen := [month for month in known if month.used == used]:
            labels = [
                as_text(month_words(each.month) + (f": {each.reason:.60}" if each.reason else "")) for each in chosen
            ]
            y = [month.counted_mwh if used else month.mwh for month in chosen]
            hover = "%{text}<br>index %{x:.1f}, %{y:,.0f} MWh<extra></extra>"
            traces.append(
                dots(
                    name,
                    [month.index for month in chosen],
                    y,
                    colour,
                    text=labels,
                    hovertemplate=hover,
                    cliponaxis=False,
                    marker={"symbol": symbol},
                )
            )
    if mwh_per_point is not None:
        end = max(month.index or 0 for month in known)
        traces.append(
            line("Wind-corrected production", [0, end], [0, end * mwh_per_point], GREY, dash="dot", hoverinfo="skip")
        )
    origin = {"rangemode": "tozero"}
    return chart(
        "Each month's production against its index",
        traces,
        x="Index (normal month = 100)",
        y="MWh",
        hovermode="closest",
        xaxis=origin,
        yaxis=origin,
    )
