"""A station's charts."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from dashboards.charts.colours import BLUE, GREY, ORANGE, SKY
from dashboards.charts.figures import Trace, bars, chart, faint, level, line, upright
from dashboards.web.page import Content
from monitor.terrain.exposure import GustYear
from monitor.workflows.stations.station_checks import HomogeneityResult
from monitor.workflows.stations.station_climate import SPEED_CLASSES_MS, StationClimate
from monitor.workflows.stations.terrain import TerrainResult

_CLASS_COLOURS = ("#b5d9f2", SKY, BLUE, ORANGE, "#a84300")


def speed_classes() -> list[str]:
    """The names of the rose's classes."""
    starts = SPEED_CLASSES_MS
    return [*(f"{low}–{high} m/s" for low, high in pairwise(starts)), f"{starts[-1]}+ m/s"]


def rose_chart(climate: StationClimate) -> Content:
    traces = [
        {
            "type": "barpolar",
            "name": name,
            "theta": [sector.direction_deg for sector in climate.sectors],
            "r": [100 * sector.class_shares[at] for sector in climate.sectors],
            "marker": {"color": colour, "line": {"width": 0}},
            "hovertemplate": "%{theta}: %{r:.1f} % of the time",
        }
        for at, (name, colour) in enumerate(zip(speed_classes(), _CLASS_COLOURS, strict=True))
    ]
    return _polar("The share of the time for which the wind came from each direction, by speed", traces)


def weibull_chart(climate: StationClimate) -> Content:
    speeds = [each.speed_ms for each in climate.speeds]
    traces = [bars("Measured", speeds, [100 * each.share for each in climate.speeds], BLUE, 1)]
    if climate.weibull:
        fitted = [100 * (each.fitted_share or 0) for each in climate.speeds]
        traces.append(line("Weibull fit", speeds, fitted, ORANGE, 1, line={"shape": "spline"}))
    description = "The share of the time at each wind speed, measured and fitted"
    return chart(description, traces, x="Wind speed (m/s)", y="Share of the time (%)", height=380)


def record_chart(climate: StationClimate) -> Content:
    months = [each.month for each in climate.months]
    missing = [100 * (1 - each.coverage) for each in climate.months]
    traces = [
        line("Mean speed", months, [each.mean_speed_ms for each in climate.months], BLUE, 2, line={"width": 1.6}),
        bars("Missing or left out", months, missing, faint(ORANGE, 0.7), 1, yaxis="y2"),
    ]
    return chart(
        "Mean wind speed, and the share of time without a sound record, by month",
        traces,
        x="Month",
        y="Mean speed (m/s)",
        height=340,
        yaxis={"domain": [0.34, 1], "rangemode": "tozero"},
        xaxis={"anchor": "y2"},
        yaxis2={
            "domain": [0, 0.25],
            "range": [0, 100],
            "tickvals": [0, 50, 100],
            "title": {"text": "Gaps (%)", "standoff": 6},
            "automargin": True,
            "zeroline": False,
        },
    )


def terrain_chart(terrain: TerrainResult) -> Content:
    def ring(name: str, directions: list[float], ratios: list[float], **style: Any) -> Trace:
        around = {"theta": [*directions, directions[0]], "r": [100 * ratio for ratio in (*ratios, ratios[0])]}
        return {"type": "scatterpolar", "mode": "lines", "name": name, **around, **style}

    circle = [float(degrees) for degrees in range(0, 360, 5)]
    directions, ratios = [s.direction_deg for s in terrain.sectors], [s.open_land_ratio for s in terrain.sectors]
    mast = {"line": {"color": BLUE}, "fill": "toself", "fillcolor": faint(BLUE, 0.2)}
    traces = [
        ring("This mast", directions, ratios, hovertemplate="%{theta}: %{r:.0f} %", **mast),
        ring("Open, flat land", circle, [1.0] * len(circle), line={"color": GREY, "dash": "dot"}, hoverinfo="skip"),
    ]
    return _polar("The mast's wind as a share of that over open land, by direction", traces, 110 * max(1, *ratios))


def shelter_chart(years: Sequence[GustYear]) -> Content:
    trace = line("From gusts", [each.year for each in years], [100 * each.open_land_ratio for each in years], BLUE, 1)
    description = "The mast's wind as a share of that over open land, by year"
    return chart(description, [trace], x="Year", y="Of open land's wind (%)", xaxis={"tickformat": "d"})


def steps_chart(found: HomogeneityResult) -> Content:
    relative = [None if each.relative_speed is None else 100 * each.relative_speed for each in found.months]
    trace = line("Against the others", [each.month for each in found.months], relative, BLUE, 1, line={"width": 1.4})
    marks = [upright(step.month) for step in found.steps]
    description = "The station's monthly speed over what other stations imply, with the steps found"
    return chart(
        description, [trace], x="Month", y="Speed against the others (%)", height=340, shapes=[level(100), *marks]
    )


def _polar(description: str, traces: Sequence[Trace], most: float | None = None) -> Content:
    compass = {"tickvals": [0, 90, 180, 270], "ticktext": ["N", "E", "S", "W"]}
    radial = {"ticksuffix": " %", "angle": 67.5, "tickangle": 67.5, "showline": False, "ticks": "", "nticks": 5}
    polar = {
        "angularaxis": {"direction": "clockwise", "rotation": 90, "ticks": "", "showline": False, **compass},
        "radialaxis": radial | ({"range": [0, most]} if most else {}),
        "bargap": 0.08,
    }
    return chart(
        description,
        traces,
        x=None,
        y=None,
        height=380,
        zooms=False,
        polar=polar,
        hovermode="closest",
        margin={"l": 24, "r": 24, "t": 24, "b": 24},
        legend={"y": -0.08, "yanchor": "top", "x": 0.5, "xanchor": "center"},
    )
