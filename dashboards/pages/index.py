"""An index: how windy each month was."""

from collections.abc import Callable
from typing import Any

from dashboards.charts.colours import BLUE, GREY, ORANGE, PALETTE, RED
from dashboards.charts.descriptions import INDEX_AXIS, monthly_index
from dashboards.charts.farm_figures import month_chart
from dashboards.charts.figures import band, chart, faint, level, line
from dashboards.ui.components import answer, card, columns, downloads, facts, link, stat, stats, term, warnings
from dashboards.ui.forms import Field, controls
from dashboards.ui.periods import chosen_period
from dashboards.ui.tables import Cell, Column, table
from dashboards.web.choices import choice
from dashboards.web.page import Content, Page
from dashboards.web.visit import Visit, address
from monitor.errors import InputError
from monitor.months import MONTH_NAMES, month_words
from monitor.risk.spells import Spell
from monitor.wording import listed, number, year_span
from monitor.workflows.indices.index_result import IndexResult
from monitor.workflows.indices.index_views import IndexYear, index_years, likeness, seasons, worst_spells
from monitor.workflows.indices.indices import index_result

_SHORT_NAMES = [name[:3] for name in MONTH_NAMES]
_SHADES = {"index": "The normal month", "seasonal": "The same calendar month"}
_MOST_OTHERS = 4
_FULL_SHADE_POINTS = 60


def render(visit: Visit) -> Content:
    whole = index_result(visit.workspace, visit["index"])
    first, last, period = chosen_period(visit, whole.months[0].month, whole.months[-1].month)
    index = whole.between(first, last) if first or last else whole
    seasonal = choice(visit, "shade", _SHADES) == "seasonal"
    spells, by_month = worst_spells(index), not index.periods or any(each.index is not None for each in index.months)
    worst = [f"the worst {n} months ({month_words(s.start)} to {month_words(s.end)})" for n, s in spells.items()]
    return [
        answer(index.answer),
        _key_figures(index, spells),
        warnings(index.warnings),
        card(
            "Monthly index",
            period,
            _monthly(index, spells),
            note=f"Shaded: {listed(worst)}." if spells else None,
        ),
        _heat_map(index, seasonal) if by_month else None,
        columns(_seasons(index) if by_month else None, _coverage(index) or _making(visit, index)),
        *_compared(visit, index),
        _making(visit, index) if any(month.coverage is not None for month in index.months) else None,
        _months(index),
        downloads("Report", f"/indices/{index.name}/report", month=last),
    ]


def _key_figures(index: IndexResult, spells: dict[int, Spell]) -> Content:
    latest = next((month for month in index.rows[::-1] if month.index is not None), index.months[-1])
    seasonal = latest.reason if latest.seasonal is None else f"{number(latest.seasonal)} % of normal for the month"
    version = (
        f"Version {index.version}"
        if index.version
        else "Used as printed"
        if index.method == "published"
        else "Not frozen yet"
    )
    return stats(
        stat(term("index", month_words(latest.month)), number(latest.index, 1), seasonal),
        stat(
            term("rolling", "12 months to then"),
            number(latest.rolling_12, 1),
            "A month is missing" if latest.rolling_12 is None else "A normal year is 100",
        ),
        *(
            stat(f"Worst {length} months", number(worst.index, 1), f"To {month_words(worst.end)}")
            for length, worst in spells.items()
        ),
        stat(
            term("reference"),
            year_span(index.reference) if index.reference else "Not stated",
            term("provisional") if index.provisional else term("version", version),
        ),
    )


def _monthly(index: IndexResult, spells: dict[int, Spell]) -> Content:
    x = [month.month for month in index.months]
    shapes: list[dict[str, Any]] = []
    labels = []
    for length, spell in spells.items():
        top = 1 if length == 12 else 0.92
        place = {"yref": "paper", "x0": spell.start, "x1": spell.end, "y0": 0, "y1": top}
        shapes.append({"type": "rect", "fillcolor": faint(RED, 0.11), "line": {"width": 0}, "layer": "below", **place})
        side = ("right", spell.end) if x.index(spell.start) > len(x) / 2 else ("left", spell.start)
        text = f"Worst {length}: {spell.index:.1f}"
        labels.append(
            {
                "text": text,
                "x": side[1],
                "xanchor": side[0],
                "y": top,
                "yref": "paper",
                "yanchor": "top",
                "showarrow": False,
            }
        )
    return month_chart(monthly_index(index.months), 1, shapes, height=360, annotations=labels)


def _heat_map(index: IndexResult, seasonal: bool) -> Content:
    def shaded(value: float | None, full: float) -> Cell:
        return Cell(value, shade=None if value is None else (value - 100) / full)

    def month_cell(at: int) -> Callable[[IndexYear], Cell]:
        return lambda year: shaded(
            getattr(year.months[at], "seasonal" if seasonal else "index", None), _FULL_SHADE_POINTS
        )

    heads = [
        Column("Year", lambda year: str(year.year)),
        *(Column(name, month_cell(at), 0) for at, name in enumerate(_SHORT_NAMES)),
        Column("Whole year", lambda year: shaded(year.mean, _FULL_SHADE_POINTS / 3), 1),
    ]
    shade = Field("shade", "Compare with", "select", "seasonal" if seasonal else "index", _SHADES)
    note = "Blue is windier than normal, orange calmer."
    return table("Year by month", heads, index_years(index), note=note, choices=[shade], look="grid", page_size=12)


def _seasons(index: IndexResult) -> Content:
    normal = seasons(index)
    traces = [
        band(
            "Lowest to highest", _SHORT_NAMES, [each.lowest for each in normal], [each.highest for each in normal], GREY
        ),
        line("Normal", _SHORT_NAMES, [each.normal for each in normal], GREY, 1, dash="dot"),
    ]
    for year, colour, dash in zip(index_years(index), (BLUE, ORANGE), ("solid", "dash"), strict=False):
        traces.append(
            line(str(year.year), _SHORT_NAMES, [month and month.index for month in year.months], colour, 1, dash)
        )
    order = {"categoryorder": "array", "categoryarray": _SHORT_NAMES}
    return card(
        "The seasons",
        chart("The last two years against the normal seasons", traces, x=None, y=INDEX_AXIS, height=280, xaxis=order),
    )


def _coverage(index: IndexResult) -> Content:
    if all(month.coverage is None for month in index.months):
        return None
    x = [month.month for month in index.months]
    shares = [None if month.coverage is None else 100 * month.coverage for month in index.months]
    least = index.settings.get("min_coverage")
    traces = [line("Coverage", x, shares, BLUE, 1)]
    figure = chart(
        "The share of each month that has records",
        traces,
        x="Month",
        y="Coverage (%)",
        height=280,
        shapes=[level(100 * least, RED)] if least else [],
        yaxis={"range": [0, 104]},
    )
    return card(term("coverage"), figure, note="A month under the dotted line has no index." if least else None)


def _compared(visit: Visit, index: IndexResult) -> list[Content]:
    others = {name: title for name, title in visit.visible("index").items() if name != index.name}
    if not others:
        return []
    chosen = choice(visit, "with", ["", *others])
    results, refused = [], []
    for name in [chosen] if chosen else list(others)[:_MOST_OTHERS]:
        try:
            results.append(index_result(visit.workspace, name).between(index.months[0].month, index.months[-1].month))
        except InputError as refusal:
            refused.append(str(refusal))
    traces = [
        line(
            each.title,
            [month.month for month in each.months],
            [month.rolling_12 for month in each.months],
            colour,
            1,
            dash,
        )
        for each, colour, dash in zip(
            [index, *results], PALETTE, ("solid", "dash", "dot", "dashdot", "longdash"), strict=False
        )
    ]
    everything = "All others" if len(others) <= _MOST_OTHERS else f"The first {_MOST_OTHERS}"
    picker = (
        controls(Field("with", "Other index", "select", chosen, {"": everything, **others}))
        if len(others) > 1
        else None
    )
    figure = chart(
        "The rolling 12 months of each index",
        traces,
        x="Month",
        y="Index over 12 months",
        height=280,
        shapes=[level(100)],
    )
    heads = [
        Column("Index", lambda each: Cell(each.title, href=address("/index", index=each.name)), wrap=True),
        Column("Reference years", lambda each: each.reference and year_span(each.reference), term="reference"),
        Column("Months in common", "months", 0),
        Column("R²", "r2", 3),
        Column("Level against this one", "level", 1, "%"),
        Column("Swing against this one", "swing", 0, "%"),
    ]
    return [
        card("Indices compared", picker, figure, warnings(refused)),
        table("Other indices", heads, [likeness(index, each) for each in results]),
    ]


def _making(visit: Visit, index: IndexResult) -> Content:
    settings = index.settings
    methods = {"wind": "From the wind", "production": "From the output of many turbines", "published": "Published"}
    lines: list[tuple[Content, Content]] = [("Method", methods[index.method]), ("Months are cut in", index.timezone)]
    if index.method == "wind":
        names = [each["name"] for each in settings.get("stations", ()) if each["name"] in visit.visible("station")]
        links = [part for name in names for part in (", ", link(name, address("/station", station=name)))]
        curve = (
            "a power curve of its own"
            if settings.get("power_curve")
            else number(settings.get("specific_power_w_m2"), unit="W/m²")
        )
        lines += [
            ("Stations", links[1:]),
            ("Generic turbine", f"At {number(settings.get('hub_height_m'), unit='m')}, with {curve}"),
        ]
    if settings.get("edition"):
        lines.append(("Edition", settings["edition"]))
    if index.credits:
        lines.append(("Credit", " ".join(index.credits)))
    return card("How it is made", facts(lines))


def _months(index: IndexResult) -> Content:
    heads = [
        Column("Month", "month"),
        Column("Index", "index", 2, term="index"),
        Column("Seasonal", "seasonal", 1, term="seasonal"),
        Column("12 months", "rolling_12", 1, term="rolling"),
        Column("24 months", "rolling_24", 1, term="rolling"),
        Column("Coverage", "coverage", 0, "%", "coverage"),
        Column("Remark", lambda month: month.reason or ("preliminary" if month.preliminary else None), wrap=True),
    ]
    return table("Months", heads, index.rows[::-1], page_size=12)


PAGE = Page(
    "/index",
    "Index",
    render,
    subject="index",
    order=20,
    menu="Indices",
    icon="M3 8h11a3 3 0 10-3-3M3 12h16a3 3 0 11-3 3M3 16h7a2.5 2.5 0 11-2.5 2.5",
)
