"""Each kind of report as an Excel workbook."""

import io
from datetime import datetime, time

from xlsxwriter import Workbook

from dashboards.reports.blocks import Words
from dashboards.reports.farm_workbook import farm_workbook
from dashboards.reports.index_workbook import wind_index_sheets
from dashboards.reports.sections import index_method, opening
from dashboards.reports.sheets import Formula, Sheet
from monitor.wording import year_span
from monitor.workflows.report_content import FarmReport, IndexReport, PortfolioReport, Report, SettlementReport


def workbook(report: Report) -> bytes:
    data = io.BytesIO()
    with Workbook(data, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.combine(report.letterhead.day, time())})
        match report:
            case FarmReport():
                farm_workbook(book, report)
                remarks = report.farm.warnings
            case IndexReport():
                _index(book, report)
                remarks = (index_method(report.index).text, *report.index.warnings, *report.index.credits)
            case PortfolioReport():
                _portfolio(book, report)
                remarks = report.portfolio.warnings
            case SettlementReport():
                _settlement(book, report)
                remarks = (f"Digest: {report.digest}", *report.file.warnings)
            case _:
                raise TypeError(f"{type(report).__name__} has no workbook")
        notes = Sheet(book, "As issued", (30, 30, 30))
        notes.title(0, report.title)
        head = ", ".join(filter(None, (report.subtitle, report.letterhead.owner, f"made on {report.letterhead.day}")))
        for row, text in enumerate(
            (head, *(each.text for each in opening(report) if isinstance(each, Words)), *remarks), 1
        ):
            notes.paragraph(row, text)
    return data.getvalue()


def _index(book: Workbook, report: IndexReport) -> None:
    if report.sheet:
        front = Sheet(book, "Index", (32, 17, 12, 12, 12, 12))
        front.title(0, report.title)
        front.cell(1, 0, report.subtitle)
        wind_index_sheets(book, front, report.sheet())
    months = Sheet(book, "Months", (10, 10, 10, 12, 12, 11, 40))
    months.header(0, ("Month", "Index", "Seasonal", "12 months", "24 months", "Coverage", "Remark"))
    for row, month in enumerate(report.index.months, 1):
        rolling = [
            Formula(f'=IF(COUNT({cells})={window},AVERAGE({cells}),"")', value) if row >= window else None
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


def _settlement(book: Workbook, report: SettlementReport) -> None:
    file, sheet = report.file, Sheet(book, "Settlement", (44, 16, 30))
    result, terms = file.figures["result"], file.inputs.terms
    cumulative = result["cumulative_wcp_mwh"] is not None
    months = Sheet(book, "Months", (10, 13, 10, 12, 13, 10, 40))
    months.header(
        0, ("Month", "Metered, MWh", "Index", "Availability", "Counted, MWh", "In the sums", "Left out because")
    )
    for row, each in enumerate(file.inputs.months, 1):
        counting = file.figures["months"][each.month]
        judged = counting["used"] and (cumulative or each.month >= result["start"])
        values = (
            each.month,
            each.mwh,
            each.index,
            each.availability,
            counting["counted_mwh"],
            int(judged),
            counting["reason"],
        )
        months.row(row, values, ("text", "mwh", "figure", "percent", "mwh", "whole", "text"))
    index, counted, judged = (f"Months!{c}2:{c}{len(file.inputs.months) + 1}" for c in "CEF")
    decided, years = result["gap_mwh"] is not None, file.inputs.year if cumulative else 1
    wcp = result["cumulative_wcp_mwh"] if cumulative else result["wcp_mwh"]
    rows = (
        ("Counted production, MWh", Formula(f"=SUMPRODUCT({judged},{counted})", file.figures["sums"]["counted_mwh"])),
        ("Sum of the index", Formula(f"=SUMPRODUCT({judged},{index})", file.figures["sums"]["index"])),
        ("Wind-corrected production (WCP), MWh", Formula("=1200*B4/B5", wcp) if decided else None),
        ("Guaranteed, MWh a year", result["guaranteed_mwh"]),
        ("Years in the sums", years),
        ("Guaranteed less WCP, over those years, MWh", Formula("=B8*(B7-B6)", result["gap_mwh"]) if decided else None),
        ("Shortfall by the terms, MWh", result["shortfall_mwh"]),
        ("Compensated after deductible and caps, MWh", result["compensated_mwh"]),
        ("Price per MWh", result["price_per_mwh"]),
        (f"Compensation {terms.currency or ''}", result["compensation"]),
    )
    sheet.title(0, report.title)
    sheet.cell(1, 0, report.subtitle)
    for row, pair in enumerate(rows, 3):
        sheet.row(row, pair, ("text", "figure"))
