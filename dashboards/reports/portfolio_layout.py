"""The monthly report on all farms."""

from collections.abc import Iterator, Sequence

from dashboards.reports import charts
from dashboards.reports.blocks import Block, Chart, Items, Tile, heading, small, table
from dashboards.reports.sections import explained, page_one
from monitor.messages import about
from monitor.wording import ABSENT, counted, number, percent, some_of, year_span
from monitor.workflows.farms.farm_result import FarmSummary
from monitor.workflows.farms.farms import joint_goodness
from monitor.workflows.reports.limits import limits
from monitor.workflows.reports.report_content import PortfolioReport

_MOST_BARS = 10


def portfolio_layout(report: PortfolioReport) -> Iterator[Block]:
    farms = sorted(report.portfolio.farms, key=lambda each: (each.goodness is not None, each.goodness))
    terms = explained("wcp", "goodness", "unexplained")
    yield from page_one(
        report, _figures(report), _chart(report, farms), report.actions, terms, "Nothing. No farm stands out."
    )
    if report.total:
        yield from _month(report, farms)
    yield heading("In a normal wind year")
    rows = [
        (
            farm.title,
            *map(percent, (farm.goodness, farm.metered_goodness)),
            percent(farm.last_year.span.metered_goodness if farm.last_year else None),
            *map(number, (farm.wcp_mwh, farm.expected_mwh, farm.months_used)),
            (year_span(farm.reference) if farm.reference else ABSENT) + "*" * farm.provisional,
        )
        for farm in farms
    ]
    yield table(("Farm", "Goodness", "As metered", "Last 12", "WCP, MWh", "Expected", "Months", "Reference"), rows)
    yield small(
        "As metered is goodness with every stop counted, and Last 12 is that for the last 12 months. A star marks "
        "reference years that are too few to be sure of. Each farm's own report has its method and sources."
    )
    if told := farm_limits(farms):
        yield from (heading("What limits these figures"), Items(told))


def farm_limits(farms: Sequence[FarmSummary]) -> tuple[str, ...]:
    """Each limit once, with the farms that it holds for."""
    titles: dict[str, list[str]] = {}
    for farm in farms:
        for limit in limits(each for each in farm.warnings if not about([each], "estimate")):  # none is shown here
            titles.setdefault(limit, []).append(farm.title)
    whose = {text: "Every farm" if len(each) == len(farms) > 1 else some_of(each) for text, each in titles.items()}
    return tuple(f"{names}: {text}" for text, names in whose.items())


def _chart(report: PortfolioReport, farms: Sequence[FarmSummary]) -> Chart | None:
    if report.total:
        return Chart(charts.waterfall_chart(report.total), "The farms together, each at its full size.")
    lowest = [(each.title, 100 * each.goodness) for each in farms if each.goodness is not None][:_MOST_BARS]
    if not lowest:
        return None
    titles, goodness = zip(*lowest, strict=True)
    return Chart(charts.bar_chart(titles, {"Goodness": goodness}, "%", 100), "The farms with the lowest goodness.")


def _month(report: PortfolioReport, farms: Sequence[FarmSummary]) -> Iterator[Block]:
    yield heading("The month, in MWh")
    parts = ("budget_mwh", "wind_mwh", "downtime_mwh", "curtailment_mwh", "unexplained_mwh", "metered_mwh")
    falls = [*((farm.title, report.waterfalls[farm.name]) for farm in farms), ("Total", report.total)]
    shown = [(title, fall and fall.rounded()) for title, fall in falls]
    rows = [(title, *(number(getattr(fall, part) if fall else None) for part in parts)) for title, fall in shown]
    yield table(("Farm", "Budget", "Wind", "Downtime", "Curtailment", "Unexplained", "Metered"), rows, bold=[-1])
    yield small("A dash marks a figure that is not known. A loss that was not reported lies in the unexplained rest.")


def _figures(report: PortfolioReport) -> list[Tile]:
    farms, total = report.portfolio.farms, report.total and report.total.rounded()
    figures: list[Tile] = []
    if total:
        included = sum(each is not None for each in report.waterfalls.values())
        against = f"{total.yardstick} {number(total.budget_mwh)}\n{included:,} of {counted(len(farms), 'farm')}"
        losses = [each for each in (total.downtime_mwh, total.curtailment_mwh) if each is not None]
        figures += [
            ("Metered, MWh", number(total.metered_mwh), against),
            ("Due to the wind, MWh", number(total.wind_mwh, signed=True), "against the month's normal wind"),
            ("Reported losses, MWh", number(-sum(losses) if losses else None), "downtime and curtailment"),
        ]
    judged, corrected = ([each for each in farms if getattr(each, key) is not None] for key in ("goodness", "wcp_mwh"))
    wcp = sum(each.wcp_mwh or 0 for each in corrected) if corrected else None
    return [
        *figures,
        ("Goodness, all months", percent(joint_goodness(farms)), f"of {counted(len(judged), 'farm')}"),
        ("WCP, MWh a year", number(wcp), f"of {counted(len(corrected), 'farm')}"),
        ("Farms that need attention", number(len(report.actions)), f"of {counted(len(farms), 'farm')}"),
    ]
