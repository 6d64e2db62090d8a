"""An index's report."""

from collections.abc import Iterator

from dashboards.charts.descriptions import monthly_index
from dashboards.reports import charts
from dashboards.reports.blocks import Block, Chart, Tile, heading, small, table
from dashboards.reports.sections import explained, index_method, limits_section, normal_wind, page_one, sources
from monitor.months import MONTH_NAMES, MONTHS_PER_YEAR, month_words
from monitor.risk.spells import extreme_spells
from monitor.wording import ABSENT, month_spans, number
from monitor.workflows.indices.index_result import IndexResult
from monitor.workflows.indices.index_views import index_years
from monitor.workflows.reports.report_content import IndexReport

_CHART_MONTHS = 60


def index_layout(report: IndexReport) -> Iterator[Block]:
    index = report.index
    caption = "Each month's index, and its means over 12 and 24 months."
    chart = Chart(charts.month_chart(monthly_index(index.months[-_CHART_MONTHS:])), caption) if index.months else None
    terms = (*explained("index"), normal_wind(index))
    yield from page_one(
        report, list(_figures(index)), chart, _actions(index), terms, "Nothing. The last year is whole."
    )
    if len(index.months) > _CHART_MONTHS:
        yield heading("The whole record")
        yield Chart(charts.month_chart(monthly_index(index.months)), caption)
    if index.months:
        yield heading("Year by month")
        rows = [
            (
                str(year.year),
                *(number(each.index) + "*" * each.preliminary if each else ABSENT for each in year.months),
                number(year.months[-1].rolling_12 if year.months[-1] else None, 1),
            )
            for year in index_years(index)
        ]
        normal = [("Normal", *map(number, index.normal_seasons), "100.0")]
        normal *= not index.periods or any(each.index is not None for each in index.months)
        yield table(("Year", *(name[:3] for name in MONTH_NAMES), "Mean"), [*rows, *normal], bold=[-1] * len(normal))
        yield small("A dash marks a month without an index, and a star one whose weather is preliminary.")
    yield from limits_section(index.warnings)
    yield heading("Method")
    yield index_method(index)
    yield from sources(index.provenance, index.credits)


def _figures(index: IndexResult) -> Iterator[Tile]:
    if (last := next((each for each in reversed(index.rows) if each.index is not None), None)) is None:
        return
    seasonal = "" if last.seasonal is None else f"{last.seasonal:.0f} % of normal for the month"
    yield month_words(last.month), number(last.index), seasonal
    for span, mean in ((12, last.rolling_12), (24, last.rolling_24)):
        yield f"Last {span} months", number(mean, 1), "a month is missing" if mean is None else "normal is 100"
    before = next((each for each in index.rows if each.month == f"{int(last.month[:4]) - 1}{last.month[4:]}"), None)
    if before:
        yield month_words(before.month), number(before.index), "a year before"
    for name, spell in zip(("Calmest", "Windiest"), extreme_spells(index.monthly, 1), strict=True):
        if spell:
            yield f"{name} 12 months on record", number(spell.index, 1), f"{spell.start} to {spell.end}"


def _actions(index: IndexResult) -> Iterator[str]:
    recent = index.months[-MONTHS_PER_YEAR:]
    if gaps := [each.month for each in recent if each.index is None and not each.period]:
        yield f"There is no index for {month_spans(gaps)}. Get the data: no farm can be judged without it."
    if early := [each.month for each in recent if each.preliminary]:
        yield f"The index of {month_spans(early)} is preliminary. Wait for the final one before money is paid on it."
    if index.provisional:
        yield "The index is provisional. Extend it to ten years before a contract rests on it."
