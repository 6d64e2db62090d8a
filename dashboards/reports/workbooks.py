"""The workbooks that are more than their report: they have room for new months, or the steps behind a figure."""

from xlsxwriter import Workbook

from dashboards.reports.farm_workbook import farm_workbook
from dashboards.reports.index_workbook import wind_index_sheets
from dashboards.reports.portfolio_layout import farm_limits
from dashboards.reports.sections import explained, index_method, opening
from dashboards.reports.sheets import Formula, Sheet
from monitor.wording import year_span
from monitor.workflows.reports.limits import limits
from monitor.workflows.reports.report_content import FarmReport, IndexReport, PortfolioReport, Report


def own_sheets(book: Workbook, report: Report) -> None:
    match report:
        case FarmReport():
            farm_workbook(book, report)
            remarks = (*report.actions, *explained("wcp", "goodness"), *limits(report.warnings))
        case IndexReport():
            _index(book, report)
            remarks = (index_method(report.index).text, *limits(report.index.warnings), *report.index.credits)
        case PortfolioReport():
            _portfolio(book, report)
            remarks = (*report.actions, *explained("wcp", "goodness"), *farm_limits(report.portfolio.farms))
        case _:
            raise TypeError(f"{type(report).__name__} has no sheets of its own")
    notes = Sheet(book, "As issued", (30, 30, 30))
    notes.title(0, report.title)
    first = (each.text for each in opening(report))
    for row, text in enumerate((report.byline, *first, *remarks), 1):
        notes.paragraph(row, text)


def _index(book: Workbook, report: IndexReport) -> None:
    if report.sheet:
        front = Sheet(book, "Index", (32, 17, 12, 12, 12, 12))
        front.title(0, report.title)
        front.cell(1, 0, report.subtitle)
        wind_index_sheets(book, front, report.sheet)
    months = Sheet(book, "Months", (10, 10, 10, 12, 12, 11, 40))
    months.header(0, ("Month", "Index", "Seasonal", "12 months", "24 months", "Coverage", "Remark"))
    for row, month in enumerate(report.index.rows, 1):
        rolling = [
            Formula(f'=IF(COUNT({cells})={window},AVERAGE({cells}),"")', value)
            if row >= window and not report.index.periods
            else value
            for window, value in ((12, month.rolling_12), (24, month.rolling_24))
            for cells in [f"B{row + 2 - window}:B{row + 1}"]
        ]
        remark = month.reason or "preliminary" * month.preliminary
        values = (month.month, month.index, month.seasonal, *rolling, month.coverage, remark)
        months.row(row, values, ("text", *("figure",) * 4, "percent", "text"))


def _portfolio(book: Workbook, report: PortfolioReport) -> None:
    sheet = Sheet(book, "Farms", (34, *(13,) * 14))
    sheet.header(0, (
        "Farm", "Counted, MWh", "Sum of the index", "WCP, MWh", "Expected, MWh", "Goodness", "As metered", "Basis",
        "Reference", "The month's budget, MWh", "Wind", "Downtime", "Curtailment", "Unexplained", "Metered",
    ))  # fmt: skip
    parts = ("budget_mwh", "wind_mwh", "downtime_mwh", "curtailment_mwh", "unexplained_mwh", "metered_mwh")
    for row, farm in enumerate(report.portfolio.farms, 1):
        r, fall = row + 1, report.waterfalls[farm.name]
        values = (
            farm.title,
            farm.used_mwh,
            farm.used_index,
            Formula(f'=IF(N(C{r})>0,1200*B{r}/C{r},"")', farm.wcp_mwh),
            farm.expected_mwh,
            Formula(f'=IF(AND(ISNUMBER(D{r}),N(E{r})>0),D{r}/E{r},"")', farm.goodness),
            farm.metered_goodness,
            farm.basis,
            year_span(farm.reference) if farm.reference else None,
            *(getattr(fall, part) if fall else None for part in parts),
        )
        sheet.row(
            row, values, ("text", "mwh", "figure", "mwh", "mwh", "percent", "percent", "text", "text", *("mwh",) * 6)
        )
