"""The reports' charts, as SVG. They hold no text of the user's, and a missing value is a gap."""

import io
import threading
from collections.abc import Callable, Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from monitor.arrays import FloatArray
from monitor.months import MONTH_NAMES
from monitor.performance.waterfall import Waterfall
from monitor.workflows.farms.farm_result import FarmResult
from monitor.workflows.indices.index_result import IndexMonth

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
_BLUE, _SKY, _GREEN, _RED, _ORANGE, _GREY = "#0072b2", "#a9d3ee", "#009e73", "#d55e00", "#e69f00", "#8a94a0"
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "windmon",
    "font.family": "DejaVu Sans",
    "font.size": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.edgecolor": _GREY,
    "axes.axisbelow": True,
    "ytick.left": False,
    "legend.frameon": False,
}
_STYLE_LOCK = threading.Lock()  # matplotlib's settings are global, and the server has threads


def waterfall_chart(fall: Waterfall) -> str:
    """From budget to metered."""
    steps = {
        "Wind": fall.wind_mwh,
        "Downtime": fall.downtime_mwh,
        "Curtailment": fall.curtailment_mwh,
        "Unexplained": fall.unexplained_mwh,
    }

    def draw(axes: Axes) -> None:
        level = fall.budget_mwh
        bars = [(0.0, level, _GREY, f"{level:,.0f}")]
        for mwh in steps.values():
            label = "none reported" if mwh is None else f"{mwh:+z,.0f}".replace("-", "−")
            bars.append((level, mwh or 0, _GREEN if (mwh or 0) > 0 else _RED, label))
            level += mwh or 0
        bars.append((0.0, fall.metered_mwh, _BLUE, f"{fall.metered_mwh:,.0f}"))
        for position, (bottom, height, colour, label) in enumerate(bars):
            axes.bar(position, height, 0.62, bottom, color=colour)
            top = (position, max(bottom, bottom + height))
            axes.annotate(label, top, (0, 3), textcoords="offset points", ha="center")
        ends = [bottom + height for bottom, height, _, _ in bars]
        axes.hlines(ends[:-1], np.arange(5) + 0.31, np.arange(5) + 0.69, _GREY, linewidth=0.6)
        axes.set_xticks(range(len(bars)), ["Budget", *steps, "Metered"])
        axes.set_ylim(min(0, *ends), 1.13 * max(1, *ends))

    return _svg(draw, "MWh")


def production_chart(farm: FarmResult, most: int = 24) -> str:
    """The last months' production against what their wind and the budget lead one to expect."""
    months = farm.months[-most:]

    def draw(axes: Axes) -> None:
        at = np.arange(len(months))
        mwh, used = _numbers([each.mwh for each in months]), np.array([each.used for each in months])
        for chosen, colour, label in ((used, _BLUE, "Metered"), (~used, _SKY, "Metered, left out")):
            if chosen.any():
                axes.bar(at[chosen], mwh[chosen], 0.7, color=colour, label=label)
        expected, budget = (
            _numbers([each.expected_mwh for each in months]),
            _numbers([each.budget_mwh for each in months]),
        )
        if not np.isnan(expected).all():
            axes.plot(at, expected, "D", color=_ORANGE, markersize=3.5, label="Expected at the actual wind")
        if not np.isnan(budget).all():
            axes.hlines(budget, at - 0.45, at + 0.45, "black", linewidth=0.9, label="Budget")
        _month_axis(axes, [each.month for each in months])

    return _svg(draw, "MWh")


def index_chart(months: Sequence[IndexMonth]) -> str:
    """The monthly index with its rolling means."""

    def draw(axes: Axes) -> None:
        edges = np.arange(len(months) + 1) - 0.5
        axes.stairs(_numbers([each.index for each in months]), edges, fill=True, color=_SKY, label="Month")
        axes.axhline(100, color=_GREY, linewidth=0.7)
        axes.plot(_numbers([each.rolling_12 for each in months]), color=_BLUE, label="12 months")
        axes.plot(_numbers([each.rolling_24 for each in months]), color=_RED, linestyle="--", label="24 months")
        _month_axis(axes, [each.month for each in months])

    return _svg(draw, "Index (normal month = 100)")


def goodness_chart(farm: FarmResult) -> str:
    """Goodness over rolling 12 and 24 months."""

    def draw(axes: Axes) -> None:
        twelve = 100 * _numbers([each.goodness_12 for each in farm.rolling])
        axes.axhline(100, color=_GREY, linewidth=0.7)
        axes.plot(twelve, color=_BLUE, label="12 months")
        axes.plot(100 * _numbers([each.goodness_24 for each in farm.rolling]), "--", color=_RED, label="24 months")
        axes.set_ylim(min(90, np.nanmin(twelve) - 2), max(110, np.nanmax(twelve) + 2))
        _month_axis(axes, [each.month for each in farm.rolling])

    return _svg(draw, "Goodness, %")


def _month_axis(axes: Axes, months: Sequence[str]) -> None:
    if len(months) > 30:
        januaries = [at for at, month in enumerate(months) if month.endswith("-01")]
        ticks = januaries[:: len(januaries) // 11 + 1]
        labels = [months[at][:4] for at in ticks]
    else:
        ticks = list(range(len(months)))[:: -(len(months) // 9 + 1)]
        labels = [f"{MONTH_NAMES[int(months[at][5:]) - 1][:3]} {months[at][:4]}" for at in ticks]
    axes.set_xticks(ticks, labels)
    axes.set_xlim(-0.7, max(len(months), 8) - 0.3)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, borderaxespad=0.1)


def _numbers(values: Sequence[float | None]) -> FloatArray:
    return np.array(values, dtype=float)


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
