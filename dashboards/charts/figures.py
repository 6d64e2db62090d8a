"""One look for every chart. Figures are plain dicts, which cost a twentieth of plotly's objects to build.

Backgrounds are clear, and the style sheet colours text and grid lines.
"""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any, TypeAlias

from dash import dcc, html

from dashboards.charts.colours import BLUE, GREY, ORANGE, PALETTE
from dashboards.web.page import Content

Trace: TypeAlias = dict[str, Any]

CLEAR = "rgba(0,0,0,0)"

_AXIS = {
    "automargin": True,
    "ticklabelstandoff": 5,
    "zeroline": False,
    "separatethousands": True,
    "exponentformat": "none",
}
_LAYOUT = {
    "paper_bgcolor": CLEAR,
    "plot_bgcolor": CLEAR,
    "colorway": PALETTE,
    "font": {"family": "Inter, system-ui, sans-serif", "size": 12},
    "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
    "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
    "hovermode": "x unified",
    "hoverlabel": {"namelength": -1},
    "dragmode": False,  # so that a finger scrolls the page
    "barcornerradius": 2,
    "modebar": {"bgcolor": CLEAR, "color": GREY, "activecolor": BLUE},
    "polar": {"bgcolor": CLEAR},
}
_CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "topojsonURL": "/assets/outlines/",
    "modeBarButtons": [["zoom2d", "resetViews"]],
    "scrollZoom": False,
}


def chart(
    description: str,
    traces: Sequence[Trace],
    *,
    x: str | None,
    y: str | None,
    height: int = 320,
    opens: str | None = None,
    zooms: bool = True,
    **layout: Any,
) -> Content:
    """A chart. `x` and `y` title the axes, with units; `description` is what a screen reader says.

    `opens` is an address that lacks only its month: a click on a point adds the point's `customdata`, else its x.
    Further keywords are plotly's layout, laid over the theme's.
    """
    axes = {
        "xaxis": {**_AXIS, "showgrid": False, "title": {"text": x, "standoff": 8}},
        "yaxis": {**_AXIS, "title": {"text": y, "standoff": 10}, "tickformat": ",~f"},
    }
    if x == "Month":
        axes["xaxis"] |= {"type": "date", "hoverformat": "%B %Y", "title": {"text": None}}
        months = sorted({str(month) for trace in traces for month in trace["x"] if month})
        if 0 < len(months) <= 6 and int(months[-1][:4]) - int(months[0][:4]) <= 1:  # or plotly would tick in days
            axes["xaxis"] |= {"dtick": "M1", "tickformat": "%b<br>%Y"}
    figure = {"data": list(traces), "layout": _over({**_LAYOUT, **axes}, layout)}
    config: Any = _CONFIG | {"displayModeBar": "hover" if zooms else False}
    graph = dcc.Graph(figure=figure, config=config, responsive=True, style={"height": f"{height}px"})
    label: Any = {"aria-label": description} | ({"data-opens": opens} if opens else {})
    return html.Figure(graph, className="chart", **label)


def line(
    name: str, x: Iterable[Any], y: Iterable[Any], colour: str, decimals: int = 0, dash: str = "solid", **more: Any
) -> Trace:
    """None in y leaves a gap. A value between two gaps is drawn as a dot."""
    values = list(y)
    padded = [None, *values, None]
    alone = [6 if before is None and after is None else 0 for before, after in zip(padded, padded[2:], strict=False)]
    style = {"type": "scatter", "mode": "lines", "line": {"color": colour, "width": 2.2, "dash": dash}}
    if any(size and value is not None for size, value in zip(alone, values, strict=True)):
        style |= {
            "mode": "lines+markers",
            "marker": {"size": alone, "color": colour, "opacity": 1, "line": {"width": 0}},
        }
    return _over(_trace(name, x, values, decimals) | style, more)


def bars(
    name: str, x: Iterable[Any], y: Iterable[Any], colour: str | Sequence[str], decimals: int = 0, **more: Any
) -> Trace:
    return _over(_trace(name, x, y, decimals) | {"type": "bar", "marker": {"color": colour}}, more)


def dots(name: str, x: Iterable[Any], y: Iterable[Any], colour: str, decimals: int = 0, **more: Any) -> Trace:
    style = {"type": "scatter", "mode": "markers", "marker": {"color": colour, "size": 8, "opacity": 0.85}}
    return _over(_trace(name, x, y, decimals) | style, more)


def band(
    name: str, x: Iterable[Any], low: Iterable[Any], high: Iterable[Any], colour: str, opacity: float = 0.18
) -> Trace:
    """The area between two lines, broken where either is None."""
    runs: list[list[tuple[Any, Any, Any]]] = [[]]
    for point in zip(x, low, high, strict=True):
        if point[1] is None or point[2] is None:
            runs.append([])
        else:
            runs[-1].append(point)
    outline: list[tuple[Any, Any]] = []
    for run in filter(None, runs):
        outline += [(at, top) for at, _, top in run] + [(at, bottom) for at, bottom, _ in run[::-1]] + [(None, None)]
    shape = {"type": "scatter", "mode": "lines", "line": {"width": 0}, "fill": "toself", "hoverinfo": "skip"}
    xs, ys = [at for at, _ in outline], [value for _, value in outline]
    return {**shape, "name": as_text(name), "x": xs, "y": ys, "fillcolor": faint(colour, opacity)}


def level(y: float, colour: str = GREY) -> dict[str, Any]:
    """A dotted line across the chart, for `shapes`."""
    stroke = {"color": colour, "width": 1.2, "dash": "dot"}
    return {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y, "line": stroke}


def upright(x: float | str) -> dict[str, Any]:
    """A dashed line from the chart's top to its bottom, for `shapes`."""
    stroke = {"color": ORANGE, "width": 2, "dash": "dash"}
    return {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "x0": x, "x1": x, "line": stroke}


def faint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def as_text(text: str) -> str:
    """A user's text for a chart, where plotly would read tags and %{...}. Trace names pass through it already."""
    return escape(text, quote=False).replace("%{", "%&#123;")


def _trace(name: str, x: Iterable[Any], y: Iterable[Any], decimals: int) -> Trace:
    return {"name": as_text(name), "x": list(x), "y": list(y), "yhoverformat": f",.{decimals}f"}


def _over(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        inner = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = _over(base[key], value) if inner else value
    return merged
