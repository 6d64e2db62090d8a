"""The documents' charts, as SVG. A missing value is a gap, and each label has a column to itself."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import cycle, groupby
from typing import NamedTuple

from dashboards.charts.colours import BLUE, GREEN, GREY, ORANGE, PURPLE, SKY
from dashboards.charts.descriptions import STEP_COLOURS, MonthChart, Series, waterfall
from dashboards.reports.blocks import Drawing
from dashboards.reports.plot import WIDTH, Plot, fitted, size_to_fit, text_width
from monitor.months import MONTH_NAMES
from monitor.performance.waterfall import Waterfall
from monitor.periods import is_period
from monitor.wording import number

_DASHES = {"solid": "none", "dash": "5 3.5", "dot": "0.6 2.8"}
_OPACITY = {"bars": 1, "hatched": 0.45, "backdrop": 0.6, "band": 0.18}
_PLOT_WIDTH = WIDTH - 55


class Step(NamedTuple):
    """A bar of a waterfall. A total stands on the axis, and any other bar starts where the last one ended."""

    name: str
    value: float | None  # None is "not given"
    total: bool = False
    label: str | None = None  # by default the whole number, with its sign unless it is a total


def steps_chart(steps: Sequence[Step], unit: str = "MWh") -> Drawing:
    """A waterfall of any steps."""
    return Drawing(partial(_steps_svg, steps, unit))


def _steps_svg(steps: Sequence[Step], unit: str, height: float) -> str:
    spans: list[tuple[float, float]] = []
    for step in steps:
        start = 0 if step.total or not spans else spans[-1][1]
        spans.append((start, start + (step.value or 0)))
    names, name_size = fitted([step.name for step in steps], _PLOT_WIDTH / len(steps))
    plot = Plot(len(steps), [0, *(end for _, end in spans)], unit, height, max(map(len, names)))
    labels = [step.label or _label(step) for step in steps]
    size = size_to_fit(labels, plot.slot)
    for at, (step, (start, end)) in enumerate(zip(steps, spans, strict=True)):
        colour = STEP_COLOURS["totals" if step.total else "increasing" if end > start else "decreasing"]
        plot.shape(plot.bar(at, 0.62, start, end), colour)
        if at < len(steps) - 1:
            plot.path(f"M{plot.x(at - 0.31):.1f} {plot.y(end):.1f}H{plot.x(at + 0.69):.1f}", GREY, 0.5)
        plot.text(plot.x(at), plot.y(max(start, end)) - 3.5, labels[at], size=size)
        plot.foot(at, names[at], name_size)
    return plot.svg()


def _label(step: Step) -> str:
    if step.value is None:
        return "not given"
    return number(step.value, 1 if 0 < abs(step.value) < 1 else 0, signed=not step.total)


def waterfall_chart(fall: Waterfall) -> Drawing:
    """From budget to meter."""
    bars = waterfall(fall)
    steps = [Step(name, mwh, at in (0, len(bars) - 1), label) for at, (name, mwh, label) in enumerate(bars)]
    return steps_chart(steps)


def bar_chart(
    labels: Sequence[str], values: Mapping[str, Sequence[float | None]], unit: str, normal: float | None = None
) -> Drawing:
    """Bars side by side, by the names in the legend. Labels are months or any words; `normal` is a line across."""
    colours = cycle((SKY, ORANGE, BLUE, GREEN, PURPLE))
    series = [Series(name, "bars", next(colours), each) for name, each in values.items()]
    return month_chart(MonthChart("", unit, labels, series, normal))


def month_chart(shown: MonthChart) -> Drawing:
    return Drawing(partial(_month_svg, shown))


def _month_svg(shown: MonthChart, height: float) -> str:
    series = [each for each in shown.series if any(_known(value) for value in each.values)]
    reach = [value for each in series for value in (*each.values, *each.lows) if value is not None and _known(value)]
    reach += [0] * any(each.mark in ("bars", "hatched", "backdrop") for each in series)
    if shown.normal is not None:
        reach += [0.9 * shown.normal, 1.1 * shown.normal]  # a ripple must look like one
    ticks = _ticks(shown.months)
    places = max(len(shown.months), 2)
    lines, size = fitted(list(ticks.values()), _PLOT_WIDTH / max(len(ticks), 1))
    plot = Plot(places, reach, shown.axis, height, max(map(len, lines), default=1))
    beside = [each for each in series if each.mark == "bars"]
    for each in sorted(series, key=lambda each: each.mark not in _OPACITY):
        _draw(plot, each, *((beside.index(each), len(beside)) if each in beside else (0, 1)))
    if shown.normal is not None:
        plot.path(f"M{plot.left:.1f} {plot.y(shown.normal):.1f}H{WIDTH}", GREY, 0.7)
    for at, label in zip(ticks, lines, strict=True):
        plot.foot(at, label, size)
    _legend(plot, series, WIDTH - text_width(shown.axis) - 10)
    return plot.svg()


def _known(value: float | None) -> bool:
    return value is not None and value == value


def _runs(values: Sequence[float | None]) -> Iterator[list[tuple[int, float]]]:
    for known, run in groupby(enumerate(values), lambda each: _known(each[1])):
        if known:
            yield [(at, value or 0) for at, value in run]


def _draw(plot: Plot, series: Series, nth: int, of: int) -> None:
    def through(points: Sequence[tuple[float, float]]) -> str:
        return "M" + "L".join(f"{plot.x(at):.1f} {plot.y(value):.1f}" for at, value in points)

    runs = list(_runs(series.values))
    points = [point for run in runs for point in run]
    if series.mark in _DASHES:
        plot.path("".join(map(through, runs)), series.colour, dashes=_DASHES[series.mark])
        if alone := [run for run in runs if len(run) == 1]:
            plot.path("".join(f"{through(run)}h0.1" for run in alone), series.colour, 3.5)
    elif series.mark == "crosses":
        plot.path("".join(f"{through([point])}m-2-2l4 4m0-4l-4 4" for point in points), series.colour)
    else:
        if series.mark == "band":
            edges = [run + [(at, series.lows[at] or 0) for at, _ in reversed(run)] for run in runs]
            outline = "".join(f"{through(edge)}z" for edge in edges)
        else:
            width = 1 if series.mark == "backdrop" else 0.72 / of
            outline = "".join(plot.bar(at + width * (nth - (of - 1) / 2), width, 0, value) for at, value in points)
        plot.shape(outline, series.colour, _OPACITY[series.mark])


def _legend(plot: Plot, series: Sequence[Series], room: float) -> None:
    size = size_to_fit(["".join(each.name for each in series)], room - 24 * len(series))
    x = WIDTH - sum(24 + text_width(each.name, size) for each in series)
    plot.parts.append('<g id="legend">')
    for each in series:
        if each.mark in _OPACITY:
            plot.shape(f"M{x + 10:.1f} 3h10v7h-10z", each.colour, _OPACITY[each.mark])
        else:
            mark = "m7-2l4 4m0-4l-4 4" if each.mark == "crosses" else "h13"
            plot.path(f"M{x + 7:.1f} 6.5{mark}", each.colour, dashes=_DASHES.get(each.mark, "none"))
        plot.text(x + 24, 9, each.name, "start", size)
        x += 24 + text_width(each.name, size)
    plot.parts.append("</g>")


def _ticks(labels: Sequence[str]) -> dict[int, str]:
    """The places that get a label. Months are thinned out sooner than words."""
    places = range(len(labels))
    if not labels or not all(len(each) == 7 and each[:4].isdigit() and each[5:].isdigit() for each in labels):
        most = 11 if all(map(is_period, labels)) else 14
        return {at: labels[at] for at in places[:: -(len(labels) // (most + 1) + 1)]}
    if len(labels) > 30:
        januaries = [at for at in places if labels[at].endswith("-01")]
        return {at: labels[at][:4] for at in januaries[:: len(januaries) // 11 + 1]}
    chosen = places[:: -(len(labels) // 9 + 1)]
    return {at: f"{MONTH_NAMES[int(labels[at][5:]) - 1][:3]} {labels[at][:4]}" for at in chosen}
