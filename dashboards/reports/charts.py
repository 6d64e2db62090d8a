"""The reports' charts, as SVG. They hold no text of the user's, and a missing value is a gap."""

import io
import threading
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from dashboards.charts.colours import GREY
from dashboards.charts.descriptions import STEP_COLOURS, MonthChart, Series, waterfall
from monitor.months import MONTH_NAMES
from monitor.performance.waterfall import Waterfall
from monitor.periods import is_period

_LINES = {"solid": "-", "dash": "--", "dot": ":"}
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "windmon",
    "font.family": "DejaVu Sans",
    "font.size": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "ytick.left": False,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
}
_STYLE_LOCK = threading.Lock()  # matplotlib's settings are global, and the server has threads


def waterfall_chart(fall: Waterfall) -> str:
    names, mwh, labels = zip(*waterfall(fall), strict=True)
    at, ends = np.arange(len(mwh)), np.cumsum(mwh[:-1])
    starts = [0, *ends[:-1], 0]
    kinds = ["totals", *("increasing" if each > 0 else "decreasing" for each in mwh[1:-1]), "totals"]

    def draw(axes: Axes) -> None:
        axes.bar(at, mwh, 0.62, starts, color=[STEP_COLOURS[kind] for kind in kinds], tick_label=names)
        for place, start, height, label in zip(at, starts, mwh, labels, strict=True):
            axes.annotate(label, (place, start + max(height, 0)), (0, 3), textcoords="offset points", ha="center")
        axes.hlines(ends, at[:-1] + 0.31, at[1:] - 0.31, GREY, linewidth=0.6)
        axes.set_ylim(min(0, *ends), 1.13 * max(1, *ends))

    return _svg(draw, "MWh")


def month_chart(shown: MonthChart) -> str:
    def draw(axes: Axes) -> None:
        drawn = [_draw(axes, each) for each in shown.series if set(each.values) - {None}]
        axes.legend(handles=drawn, loc="lower left", bbox_to_anchor=(0, 1), ncols=5, borderaxespad=0.1)
        if shown.normal is not None:
            axes.axhline(shown.normal, color=GREY, linewidth=0.7)
            low, high = axes.get_ylim()
            axes.set_ylim(min(low, 0.9 * shown.normal), max(high, 1.1 * shown.normal))  # a ripple must look like one
        _month_axis(axes, shown.months)

    return _svg(draw, shown.axis)


def _draw(axes: Axes, series: Series) -> Any:
    y, at = np.array(series.values, dtype=float), np.arange(len(series.values))
    style: dict[str, Any] = {"color": series.colour, "label": series.name}
    if series.mark == "band":
        return axes.fill_between(at, np.array(series.lows, dtype=float), y, alpha=0.18, linewidth=0, **style)
    if series.mark == "backdrop":  # one shape, as it has hundreds of months
        return axes.stairs(y, np.append(at, len(at)) - 0.5, fill=True, alpha=0.6, **style)
    if series.mark == "crosses":
        return axes.scatter(at, y, 16, marker="x", clip_on=False, zorder=3, **style)
    known = np.isfinite(y)
    if series.mark in _LINES:
        alone = known & (np.convolve(np.pad(known, 1), [1, 0, 1], "valid") == 0)
        dots = {"marker": ".", "markevery": alone.tolist()} if alone.any() else {}
        return axes.plot(y, _LINES[series.mark], **style | dots)[0]
    hatch = "/////" if series.mark == "hatched" else None
    return axes.bar(at[known], y[known], 0.7, hatch=hatch, edgecolor="white", linewidth=0, **style)


def _month_axis(axes: Axes, months: Sequence[str]) -> None:
    if any(map(is_period, months[:1])):
        ticks = list(range(len(months)))[:: -(len(months) // 11 + 1)]
        labels = [months[at] for at in ticks]
    elif len(months) > 30:
        januaries = [at for at, month in enumerate(months) if month.endswith("-01")]
        ticks = januaries[:: len(januaries) // 11 + 1]
        labels = [months[at][:4] for at in ticks]
    else:
        ticks = list(range(len(months)))[:: -(len(months) // 9 + 1)]
        labels = [f"{MONTH_NAMES[int(months[at][5:]) - 1][:3]} {months[at][:4]}" for at in ticks]
    axes.set_xticks(ticks, labels)
    axes.set_xlim(-0.7, max(len(months), 8) - 0.3)


def _svg(draw: Callable[[Axes], None], unit: str) -> str:
    with _STYLE_LOCK, matplotlib.rc_context(_STYLE):  # type: ignore[arg-type, unused-ignore]
        figure = Figure(figsize=(7, 2.35))
        axes = figure.add_axes((0.095, 0.12, 0.89, 0.76))
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=(1, 2, 5, 10)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
        axes.grid(axis="y", color="#e3e7eb")
        axes.set_ylabel(unit)
        draw(axes)
        text = io.StringIO()
        figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return text.getvalue()
