"""Charts of turbine data."""

from collections.abc import Sequence

from dashboards.charts.colours import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY
from dashboards.charts.figures import as_text, bars, chart, dots, faint, line
from dashboards.web.page import Content
from monitor.scada.losses import DAY_STATES
from monitor.workflows.scada.availability import CAUSE_LABELS, LostEvent, MonthAvailability
from monitor.workflows.scada.curves import Bin, CurvesResult, TurbineCurve
from monitor.workflows.scada.views import Powers, Timeline

_COLOURS = {
    "fault": RED, "service": BLUE, "unknown": ORANGE, "derating": "#d8c72b", "grid": PURPLE, "market": "#7a5ab5",
    "permit": "#8c6239", "weather": SKY, "running": faint(GREEN, 0.3), "waiting": faint(GREEN, 0.1), "no data": GREY,
}  # fmt: skip
_LABELS = {**CAUSE_LABELS, "running": "Running", "waiting": "Waiting for wind", "no data": "No data"}


def timeline_chart(shown: Timeline) -> Content:
    count, turbines = len(DAY_STATES), [as_text(each) for each in shown.turbines]
    scale = [[(at + edge) / count, _COLOURS[state]] for at, state in enumerate(DAY_STATES) for edge in (0, 1)]
    cells = {
        "type": "heatmap", "x": shown.days, "y": turbines, "z": shown.states, "zmin": -0.5, "zmax": count - 0.5,
        "colorscale": scale, "showscale": False, "ygap": 3,
        "hovertemplate": "%{y}, %{x|%e %B %Y}: %{text}<extra></extra>",
        "text": [[_LABELS[DAY_STATES[each]] for each in row] for row in shown.states],
    }  # fmt: skip
    present = [DAY_STATES[at] for at in sorted({each for row in shown.states for each in row})]
    key = [
        dots(_LABELS[s], [None], [None], _COLOURS[s], marker={"symbol": "square", "size": 11, "opacity": 1})
        for s in present
    ]
    return chart(
        "Each turbine's state by day. The tables of turbines and events have the figures.",
        [cells, *key],
        x=None,
        y=None,
        height=130 + (30 if len(turbines) < 15 else 16) * len(turbines),
        xaxis={"type": "date"},
        yaxis={"type": "category", "autorange": "reversed", "showgrid": False, "tickformat": "", "dtick": 1},
        hovermode="closest",
        showlegend=True,
        legend={"itemclick": False, "itemdoubleclick": False},
    )


def losses_chart(months: Sequence[MonthAvailability], opens: str) -> Content:
    names = [each.month for each in months]
    by_cause = {own[0].cause: [each.lost_mwh for each in own] for own in zip(*(m.causes for m in months), strict=True)}
    traces = [bars(_LABELS[cause], names, mwh, _COLOURS[cause], 1) for cause, mwh in by_cause.items() if any(mwh)]
    description = "Lost energy by month and cause. The table of months has the figures."
    return chart(description, traces, x="Month", y="Lost (MWh)", barmode="stack", showlegend=True, opens=opens)


def event_chart(event: LostEvent, shown: Powers) -> Content:
    start, end = (f"{each:%Y-%m-%dT%H:%M:%S}" for each in (event.start, event.end))
    during = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "x0": start, "x1": end, "layer": "below"}
    return chart(
        "The turbine's power against its potential, through the event",
        [
            line("Potential", shown.times, shown.potential_kw, GREY, line={"width": 1.4}),
            line("Power", shown.times, shown.power_kw, BLUE, line={"width": 1.8}),
        ],
        x="Time (UTC)",
        y="Power (kW)",
        xaxis={"type": "date"},
        yaxis={"rangemode": "tozero"},
        shapes=[during | {"fillcolor": faint(ORANGE, 0.15), "line": {"width": 0}}],
    )


def curve_chart(result: CurvesResult, chosen: TurbineCurve) -> Content:
    def points(bins: Sequence[Bin]) -> tuple[list[float], list[float]]:
        return [each.speed_ms for each in bins], [each.power_kw for each in bins]

    others = [each for each in result.turbines if each is not chosen and each.bins]
    traces = [
        line("The others", *points(each.bins), faint(GREY, 0.5), line={"width": 1}, legendgroup="others",
             showlegend=each is others[0], hoverinfo="skip")
        for each in others
    ]  # fmt: skip
    if result.maker_bins:
        traces.append(line("The maker's", *points(result.maker_bins), GREEN, dash="dot"))
    if chosen.past_bins:
        traces.append(line("Its past", *points(chosen.past_bins), ORANGE, dash="dash"))
    traces.append(line(chosen.name, *points(chosen.bins), BLUE))
    return chart(
        "One turbine's measured power curve against its past, the others' and the maker's",
        traces,
        x="Wind at standard density (m/s)",
        y="Power (kW)",
        height=380,
        xaxis={"range": [2, 17], "hoverformat": ".1f"},
        showlegend=True,
    )
