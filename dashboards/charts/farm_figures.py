"""The charts of a farm."""

from collections.abc import Sequence
from typing import Any

from dashboards.charts.colours import BLUE, GREY, RED
from dashboards.charts.descriptions import INDEX_AXIS, STEP_COLOURS, MonthChart, Series, waterfall
from dashboards.charts.figures import Trace, as_text, band, bars, chart, dots, faint, level, line
from dashboards.web.page import Content
from monitor.months import month_words
from monitor.performance.waterfall import Waterfall
from monitor.periods import is_period, length_of, months_in
from monitor.wording import number
from monitor.workflows.farms.farm_result import FarmMonth

_DIGIT_PX = 8
_HATCHED = {"pattern": {"shape": "/", "size": 5, "solidity": 0.45, "fgcolor": GREY}}


def month_chart(shown: MonthChart, decimals: int = 0, shapes: Sequence[Any] = (), **layout: Any) -> Content:
    traces = [_trace(each, shown.months, decimals) for each in shown.series if set(each.values) - {None}]
    layout["shapes"] = [*([] if shown.normal is None else [level(shown.normal)]), *shapes]
    layout |= {"barmode": "overlay", "showlegend": True}
    if by_period := any(map(is_period, shown.months[:1])):
        layout["xaxis"] = {"type": "category"}
        starts = [str(months_in(name)[0]) for name in shown.months]
        traces = [each | {"customdata": [starts[shown.months.index(x)] for x in each["x"]]} for each in traces]
    return chart(shown.description, traces, x="Period" if by_period else "Month", y=shown.axis, **layout)


def _trace(series: Series, x: Sequence[str], decimals: int) -> Trace:
    name, mark, colour, y, lows = series
    if mark == "band":
        return band(name, x, lows, y, colour)
    if mark == "crosses":  # without its gaps, for which plotly would widen the axis
        known = {month: value for month, value in zip(x, y, strict=True) if value is not None}
        return dots(name, known, known.values(), colour, cliponaxis=False, marker={"symbol": "x"})
    if mark in ("solid", "dash", "dot"):
        return line(name, x, y, colour, decimals, mark)
    colour = faint(colour, 0.45) if mark == "backdrop" else colour
    return bars(name, x, y, colour, decimals, marker=_HATCHED if mark == "hatched" else {})


def waterfall_chart(fall: Waterfall, decimals: int = 0, point_decimals: int = 0) -> Content:
    """The figures stand in columns beside the bars, where no bar, name or other figure can touch them."""
    names, mwh, labels = zip(*waterfall(fall, decimals), strict=True)
    columns = {"MWh": labels}
    if points := fall.points(point_decimals):
        causes = ("" if size is None else number(size, point_decimals, signed=bool(size)) for size in points[1:])
        columns["%"] = (number(100, point_decimals), *causes, number(100 + points.gap, point_decimals))
    trace = {
        "type": "waterfall",
        "orientation": "h",
        "y": names,
        "x": mwh,
        "measure": ["absolute", *["relative"] * (len(names) - 2), "total"],
        "hoverinfo": "skip",
        "connector": {"line": {"color": GREY, "width": 1}},
        **{kind: {"marker": {"color": colour}} for kind, colour in STEP_COLOURS.items()},
    }
    figures, right = [], 0
    for unit, texts in columns.items():
        right += _DIGIT_PX * (max(map(len, texts)) + 1)
        place = {"xref": "paper", "x": 1, "xanchor": "right", "xshift": right, "showarrow": False}
        figures.append(place | {"text": unit, "yref": "paper", "y": 1, "yanchor": "bottom"})
        figures += [place | {"text": text, "y": at} for at, text in enumerate(texts) if text]
    told = ", ".join(map(" ".join, zip(names, labels, strict=True)))
    layout: dict[str, Any] = {
        "xaxis": {"visible": False},
        "yaxis": {"range": [len(names) - 0.5, -0.5], "showgrid": True},
        "margin": {"r": right + 2, "t": 22},
        "annotations": figures,
    }
    return chart(
        f"From {fall.yardstick} to metered, in MWh: {told}", [trace], x=None, y=None, height=280, zooms=False, **layout
    )


def scatter_chart(months: Sequence[FarmMonth], mwh_per_point: float | None, opens: str) -> Content:
    known = [month for month in months if month.index is not None and month.mwh is not None]
    traces = []
    for name, used, colour, symbol in (("Used", True, BLUE, "circle"), ("Not used", False, RED, "x")):
        if chosen := [month for month in known if month.used == used]:
            labels = [
                as_text(month_words(each.label) + (f": {each.reason:.60}" if each.reason else "")) for each in chosen
            ]
            y = [((month.counted_mwh if used else month.mwh) or 0) / length_of(month.label) for month in chosen]
            hover = "%{text}<br>index %{x:.1f}, %{y:,.0f} MWh<extra></extra>"
            traces.append(
                dots(
                    name,
                    [month.index for month in chosen],
                    y,
                    colour,
                    text=labels,
                    customdata=[month.month for month in chosen],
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
        x=INDEX_AXIS,
        y="MWh",
        hovermode="closest",
        opens=opens,
        xaxis=origin,
        yaxis=origin,
    )
