"""The portfolio: which farm needs attention, and why."""

from collections.abc import Sequence

from dashboards.charts.colours import BLUE, GREEN, ORANGE, RED, SKY
from dashboards.charts.figures import as_text, bars, chart, faint, line
from dashboards.ui.components import (
    Tone,
    answer,
    card,
    columns,
    downloads,
    empty,
    link,
    link_button,
    notice,
    stat,
    stats,
    term,
)
from dashboards.ui.forms import Field
from dashboards.ui.periods import month_link
from dashboards.ui.tables import Cell, Column, table
from dashboards.ui.total_parts import LEVEL_TONES, TOTAL_DECIMALS, total_columns, unbudgeted, visible_standings
from dashboards.web.choices import choice
from dashboards.web.page import Content, Page
from dashboards.web.visit import Visit, address
from monitor.months import month_words
from monitor.wording import SIMULATED, counted, number, percent, some_of
from monitor.workflows.attention.guarantee_standing import GuaranteeStanding
from monitor.workflows.attention.standings import Standing
from monitor.workflows.attention.totals import (
    Total,
    group_keys,
    latest_month,
    monthly_totals,
    total,
    totals_by,
    year_to_date,
)
from monitor.workflows.farms.farm_story import against_budget
from monitor.workflows.farms.farms import joint_goodness

_CHART_MONTHS = 24
_MARKS = {"act": (RED, "triangle-up"), "watch": (ORANGE, "diamond"), "fine": (GREEN, "circle")}
_GUARANTEE_TONES: dict[str, Tone] = {
    "short": "bad",
    "at risk": "warn",
    "undecided": "warn",
    "met": "good",
    "open": "muted",
}


def render(visit: Visit) -> Content:
    if not visit.visible("farm"):
        return _welcome(visit)
    farms, waiting = visible_standings(visit)
    if waiting:
        return waiting
    month = visit.month("month") or latest_month(farms)
    if month is None:
        return [answer(_attention(farms)), _ranking(farms), _map(farms)]
    keys = group_keys(farms)
    key = choice(visit, "group", keys) if keys else None
    this_month, year = total(farms, month, month), year_to_date(farms, month)
    choices = [Field("month", "Month", "month", month)]
    if len(keys) > 1:
        choices.append(Field("group", "Group by", "select", key, {each: each for each in keys}))
    said = this_month.compared and against_budget(this_month.compared, decimals=TOTAL_DECIMALS)
    remarks = said, unbudgeted(farms, month), SIMULATED * any(each.farm.simulated for each in farms)
    summary = [f"{each} " for each in remarks if each] + [link("See the month", month_link(None, month))]
    return [
        answer(_attention(farms), summary),
        stats(_energy(month_words(month), this_month), _energy(f"{month[:4]} to date", year), *_condition(farms)),
        _gaps(this_month, year),
        _ranking(farms),
        columns(_history(farms, month), _map(farms)),
        _totals("Totals for the month", month_words(month), key, totals_by(farms, key, month, month), *choices),
        _totals(
            "Totals for the year to date",
            f"January to {month_words(month)}",
            key,
            totals_by(farms, key, year.first, month),
        ),
        downloads("Report", "/portfolio/report", month=month) if visit.may("operator") else None,
    ]


def _welcome(visit: Visit) -> Content:
    if not visit.may("operator"):
        return empty("No farm is shared with you", "Ask an admin to name your farms.")
    return empty(
        "Was it the wind or the farm?",
        "Describe a farm, upload its monthly production, and add the wind from a file or a weather service. "
        "It takes about five minutes.",
        link_button("Add a farm", "/add-farm", primary=True),
        link_button("Add many from a workbook", "/add-farm?by=workbook"),
    )


def _attention(farms: Sequence[Standing]) -> str:
    urgent, watched = ([each for each in farms if each.level == level] for level in ("act", "watch"))
    if not urgent and not watched:
        return "No farm needs attention."
    counts = [f"{counted(len(urgent), 'farm')} {'needs' if len(urgent) == 1 else 'need'} action"] if urgent else []
    counts += [f"{len(watched) if urgent else counted(len(watched), 'farm')} should be watched"] if watched else []
    reason = farms[0].concerns[0].text
    return f"{' and '.join(counts)}. Start with {farms[0].farm.title}: {reason[0].lower()}{reason[1:]}."


def _energy(label: str, sums: Total) -> Content:
    note = "No budget to compare with" if sums.metered_mwh is not None else "No farm has a figure"
    if sums.compared and (points := sums.compared.points(TOTAL_DECIMALS)):
        gap, wind = (number(size, TOTAL_DECIMALS, signed=True) for size in points[:2])
        note = f"{gap}\u00a0% against {sums.compared.yardstick}; wind {wind}\u00a0%"
    if sums.missing and sums.metered_mwh is not None:
        note += f"; {counted(len(sums.missing), 'farm')} incomplete"
    return stat(label, number(sums.metered_mwh, unit="MWh"), note)


def _condition(farms: Sequence[Standing]) -> list[Content]:
    judged = sum(each.farm.goodness is not None for each in farms)
    late = sum(each.months_late > 0 for each in farms)
    reporting = sum(each.farm.last_month is not None and not each.months_late for each in farms)
    return [
        stat(
            term("goodness"),
            percent(joint_goodness(each.farm for each in farms)),
            f"{counted(judged, 'farm')}, weighted by energy" if judged else "No farm can be judged yet",
        ),
        stat(
            "Data up to date",
            f"{reporting} of {len(farms)}",
            f"{counted(late, 'farm')} late" if late else "No farm is late",
            "warn" if late else None,
        ),
    ]


def _gaps(month: Total, year: Total) -> Content:
    lines = [f"No production for {month_words(month.last)} from {some_of(month.missing)}."] if month.missing else []
    if earlier := [title for title in year.missing if title not in month.missing]:
        lines.append(f"Earlier months of the year are missing from {some_of(earlier)}.")
    return notice(f"{' '.join(lines)} The totals leave those months out, with their budget.", "warn") if lines else None


def _ranking(farms: Sequence[Standing]) -> Content:
    def name(each: Standing) -> Cell:
        return Cell(
            each.farm.title,
            href=address("/farm", farm=each.farm.name),
            note=" · ".join(each.farm.groups.values()) or None,
        )

    def contract(standing: GuaranteeStanding | None) -> Cell:
        state = standing.state if standing else None
        return Cell(state, state.capitalize(), tone=_GUARANTEE_TONES[state]) if state else Cell(None, "None")

    def data(each: Standing) -> Cell:
        return Cell(
            each.farm.last_month, note=f"{counted(each.months_late, 'month')} late" if each.months_late else None
        )

    def status(each: Standing) -> Cell:
        return Cell(each.level.capitalize(), tone=LEVEL_TONES[each.level], rank=list(LEVEL_TONES).index(each.level))

    heads = [
        Column("Farm", name, wrap=True),
        Column("Status", status),
        Column("Why", lambda each: ". ".join(concern.text for concern in each.concerns), wrap=True),
        Column("Goodness", lambda each: each.farm.goodness, 1, "%", "goodness"),
        Column("Metered", lambda each: each.farm.metered_goodness, 1, "%", "metered_goodness"),
        Column("Last year", lambda each: each.farm.recent_goodness, 1, "%", "recent_goodness"),
        Column("Guarantee", lambda each: contract(each.guarantee), term="guarantee"),
        *[Column("Warranty", lambda each: contract(each.warranty))] * any(each.warranty for each in farms),
        Column("Data to", data),
    ]
    return table("Farms by need of attention", heads, farms)


def _history(farms: Sequence[Standing], month: str) -> Content:
    falls = monthly_totals(farms, month, _CHART_MONTHS)
    if not any(falls.values()):
        return None
    x, budget = list(falls), "budget" if any(fall and fall.budgeted for fall in falls.values()) else "normal output"
    traces = [
        bars("Metered", x, [fall and fall.metered_mwh for fall in falls.values()], SKY),
        line(
            f"{budget.capitalize()} at this wind",
            x,
            [fall and fall.at_wind_mwh for fall in falls.values()],
            BLUE,
        ),
        line(budget.capitalize(), x, [fall and fall.budget_mwh for fall in falls.values()], ORANGE, dash="dot"),
    ]
    figure = chart(
        "The farms' monthly production against budget and wind",
        traces,
        x="Month",
        y="MWh",
        opens=month_link(None),
    )
    return card(
        f"Production against {budget} and wind",
        figure,
        note="Choose a bar for its story. Each sums the farms that can be compared in that month.",
    )


def _map(farms: Sequence[Standing]) -> Content:
    places = {each.farm.name: (each.farm.latitude, each.farm.longitude) for each in farms}
    placed = {name: (north, east) for name, (north, east) in places.items() if north is not None and east is not None}
    if not placed:
        return card("Map", note="Give the farms a latitude and a longitude to see them here.")
    traces = []
    for level, (colour, symbol) in reversed(_MARKS.items()):  # the gravest on top
        if chosen := [each.farm for each in farms if each.level == level and each.farm.name in placed]:
            traces.append(
                {
                    "type": "scattergeo",
                    "name": level.capitalize(),
                    "lat": [farm.latitude for farm in chosen],
                    "lon": [farm.longitude for farm in chosen],
                    "text": [as_text(farm.title) for farm in chosen],
                    "hovertemplate": "%{text}<extra></extra>",
                    "marker": {
                        "color": colour,
                        "symbol": symbol,
                        "size": 15 if level == "act" else 12,
                        "line": {"color": "white", "width": 1},
                    },
                }
            )
    norths, easts = zip(*placed.values(), strict=True)
    margin = 1.2 + 0.1 * max(max(norths) - min(norths), max(easts) - min(easts))
    geo = {
        "resolution": 50,
        "fitbounds": False,
        "projection": {"type": "mercator"},
        "lataxis": {"range": [max(min(norths) - margin, -80), min(max(norths) + margin, 82)]},
        "lonaxis": {"range": [max(min(easts) - 3 * margin, -180), min(max(easts) + 3 * margin, 180)]},
        "bgcolor": faint(SKY, 0.1),
        "showland": True,
        "showcountries": True,
        "showcoastlines": False,
        "showframe": False,
    }
    figure = chart(
        "A map of the farms, marked by status", traces, x=None, y=None, geo=geo, hovermode="closest", showlegend=True
    )
    unplaced = len(farms) - len(placed)
    return card(
        "Map",
        figure,
        note=(f"No place is given for {counted(unplaced, 'farm')}. " if unplaced else "")
        + "Outlines by Natural Earth.",
    )


def _totals(title: str, period: str, key: str | None, totals: Sequence[Total], *choices: Field) -> Content:
    heads = [
        Column(key.capitalize() if key else "Group", "group", wrap=True),
        Column("Farms", "farms", 0),
        *total_columns(),
    ]
    if totals[-1].missing:
        heads.append(Column("Missing", lambda each: Cell(each.missing, some_of(each.missing)), wrap=True))
    if totals[-1].not_compared:
        heading = "Metered, but not all compared"
        heads.append(Column(heading, lambda each: Cell(each.not_compared, some_of(each.not_compared)), wrap=True))
    return table(
        title,
        heads,
        totals,
        choices=choices,
        note=f"{period}. Whole farms, whatever share is owned. Percentages are of the budget.",
    )


PAGE = Page(
    "/",
    "Portfolio",
    render,
    role="viewer",
    order=0,
    menu="Portfolio",
    icon="M4 4h7v9H4zM14 4h6v5h-6zM14 12h6v8h-6zM4 16h7v4H4z",
)
