"""The blocks of the index's and the portfolio's report."""

from collections.abc import Iterator

from dashboards.charts.descriptions import monthly_index
from dashboards.reports import charts
from dashboards.reports.blocks import Block, Chart, Items, heading, small, table
from dashboards.reports.sections import index_method, opening, remarks, sources, without_folders
from monitor.months import MONTH_NAMES
from monitor.wording import ABSENT, number, percent, year_span
from monitor.workflows.reports.report_content import IndexReport, PortfolioReport


def index_layout(report: IndexReport) -> Iterator[Block]:
    yield from opening(report)
    index = report.index
    if index.months:
        yield Chart(charts.month_chart(monthly_index(index.months)), "The monthly index and its rolling means.")
        yield heading("Year by month")
        by_month = {each.month: each for each in index.months}
        rows = []
        for year in range(int(index.months[-1].month[:4]), int(index.months[0].month[:4]) - 1, -1):
            months = [by_month.get(f"{year}-{month:02}") for month in range(1, 13)]
            cells = [number(each.index) + "*" * each.preliminary if each else ABSENT for each in months]
            rows.append((str(year), *cells, number(months[-1].rolling_12 if months[-1] else None, 1)))
        if not index.periods or any(each.index is not None for each in index.months):
            rows.append(("Normal", *map(number, index.normal_seasons), "100.0"))
        yield table(("Year", *(name[:3] for name in MONTH_NAMES), "Mean"), rows)
        yield small("A dash marks a month without an index, and a star one whose weather is preliminary.")
    yield heading("Method and data quality")
    yield index_method(index)
    if index.warnings:
        yield remarks(index.warnings)
    yield from sources(index.provenance, index.credits)


def portfolio_layout(report: PortfolioReport) -> Iterator[Block]:
    yield from opening(report)
    if report.concerns:
        yield heading("Needs attention")
        yield Items(tuple(f"{title}: {'. '.join(each.text for each in its)}." for title, its in report.concerns))
    if report.total:
        yield Chart(charts.waterfall_chart(report.total), "The farms together, each at its full size.")
    farms = sorted(report.portfolio.farms, key=lambda each: (each.goodness is not None, each.goodness))
    yield heading("The month, in MWh")
    parts = ("budget_mwh", "wind_mwh", "downtime_mwh", "curtailment_mwh", "unexplained_mwh", "metered_mwh")
    falls = [*((farm.title, report.waterfalls[farm.name]) for farm in farms), ("Total", report.total)]
    rows = [(title, *(number(getattr(fall, part) if fall else None) for part in parts)) for title, fall in falls]
    yield table(("Farm", "Budget", "Wind", "Downtime", "Curtailment", "Unexplained", "Metered"), rows)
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
        "Wind-corrected production (WCP) is 1200 times the sum of production over the sum of the wind index. Goodness "
        "is WCP over expected production, and Last 12 is that of the last 12 months as metered. A star marks a "
        "provisional reference. Each farm's own report has its method and sources."
    )
    shared = report.portfolio.warnings
    titles: dict[str, list[str]] = {}
    for farm in farms:
        for warning in farm.warnings:
            if warning not in shared:
                titles.setdefault(without_folders(warning), []).append(farm.title)
    own = [
        f"{'Every farm' if len(each) == len(farms) > 1 else ', '.join(each)}: {text}" for text, each in titles.items()
    ]
    if shared or own:
        yield heading("Data quality")
        yield remarks((*shared, *own))
