"""A settlement as a workbook in which every figure, down to the money, is a formula of the months and the terms."""

from typing import Any

from xlsxwriter import Workbook

from dashboards.reports.sheets import Formula, Sheet
from monitor.workflows.guarantees.settlement_file import SettlementFile
from monitor.workflows.guarantees.settlement_workings import Workings, workings_of
from monitor.workflows.reports.report_content import SettlementReport

_FIRST_ROW = 3
_MONTH_HEADINGS = (
    "Month", "Metered, MWh", "Index", "Availability", "Counted, MWh", "In the sums", "Left out because",
    "Expected, MWh a year", "Downtime, MWh", "Curtailed, MWh",
)  # fmt: skip


class _Steps:
    """Rows of a label and a figure. Adding one gives its cell's address, for the formulas below it."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.row = sheet, _FIRST_ROW

    def given(self, label: str, value: Any) -> str:
        return self._add(label, value, typed=(1,))

    def worked(self, label: str, formula: str, value: float | None) -> str:
        return self._add(label, Formula(f"={formula}", value), typed=())

    def _add(self, label: str, value: Any, typed: tuple[int, ...]) -> str:
        self.sheet.row(self.row, (label, value), ("text", "figure"), typed)
        self.row += 1
        return f"B{self.row}"


def settlement_workbook(book: Workbook, report: SettlementReport) -> None:
    """The sheets Settlement and Months."""
    file, sheet = report.file, Sheet(book, "Settlement", (48, 16, 26))
    workings = workings_of(file.inputs)
    _months(Sheet(book, "Months", (10, 13, 10, 12, 13, 10, 34, 13, 12, 12)), file, workings)
    sheet.title(0, report.title)
    sheet.cell(1, 0, report.subtitle)
    steps, sums = _Steps(sheet), file.figures["sums"]
    index, counted, judged, expected = (f"Months!{c}2:{c}{len(file.inputs.months) + 1}" for c in "CEFH")
    made = steps.worked("Counted production, MWh", f"SUMPRODUCT({judged},{counted})", sums["counted_mwh"])
    wind = steps.worked("Sum of the index", f"SUMPRODUCT({judged},{index})", sums["index"])
    if file.figures["result"]["gap_mwh"] is None:
        sheet.paragraph(steps.row + 1, report.summary)
        return
    shortfall = _shortfall(
        steps, file, workings, f"1200*{made}/{wind}", f"SUMPRODUCT({judged},{index},{expected})/{wind}"
    )
    _compensation(steps, file, workings, *shortfall)
    sheet.paragraph(steps.row + 1, "Type over a coloured cell, here or in Months, to see what it would change.")


def _months(sheet: Sheet, file: SettlementFile, workings: Workings) -> None:
    terms = file.inputs.terms
    sheet.header(0, _MONTH_HEADINGS)
    for row, each in enumerate(file.inputs.months, 1):
        r, counting, worked = row + 1, file.figures["months"][each.month], workings.months[each.month]
        energy = f"(B{r}+N(I{r})+N(J{r}))*{terms.budget_availability!r}" if terms.basis == "corrected" else f"B{r}"
        values = (
            each.month, each.mwh, each.index, each.availability,
            Formula(f'=IF(F{r}=1,{energy},"")', counting["counted_mwh"] if worked.judged else None),
            int(worked.judged), counting["reason"] or (None if worked.judged else "another contract year"),
            each.expected_mwh, worked.downtime_mwh, worked.curtailed_mwh,
        )  # fmt: skip
        styles = ("text", "mwh", "figure", "percent", "mwh", "whole", "text", "mwh", "mwh", "mwh")
        sheet.row(row, values, styles, (1, 2, 5, 7, *((8, 9) if terms.basis == "corrected" else ())))


def _shortfall(
    steps: _Steps, file: SettlementFile, workings: Workings, wcp: str, expected: str
) -> tuple[str, str, str]:
    """Writes the steps up to the shortfall. Gives the cells of the gap, the energy compensated and the shortfall."""
    result, terms = file.figures["result"], file.inputs.terms
    cumulative = terms.settlement == "cumulative"
    wcp = steps.worked(
        "Wind-corrected production (WCP), MWh", wcp, result["cumulative_wcp_mwh" if cumulative else "wcp_mwh"]
    )
    expected = steps.worked("Expected, MWh a year", expected, workings.expected_mwh)
    level = steps.given("Level", terms.level)
    guaranteed = steps.worked("Guaranteed, MWh a year", f"{level}*{expected}", result["guaranteed_mwh"])
    gap, compensated = f"{guaranteed}-{wcp}", "0"
    if cumulative:
        years = steps.given("Years in the sums", file.inputs.year)
        gap = steps.worked("Guaranteed less WCP, over those years, MWh", f"{years}*({gap})", result["gap_mwh"])
        compensated = steps.given("Compensated in earlier years, MWh", workings.paid_before.mwh)
    open_mwh = f"{gap}-{compensated}" if cumulative else gap
    return gap, compensated, steps.worked("Shortfall, MWh", f"MAX({open_mwh},0)", result["shortfall_mwh"])


def _compensation(
    steps: _Steps, file: SettlementFile, workings: Workings, gap: str, compensated: str, shortfall: str
) -> None:
    result, terms = file.figures["result"], file.inputs.terms
    if result["price_per_mwh"] is None:
        return
    deductible = steps.given("Deductible, MWh", terms.deductible_mwh)
    price = steps.given("Price per MWh", result["price_per_mwh"])
    money, paid = f"MAX({shortfall}-{deductible},0)*{price}", "0"
    if terms.cap_total is not None or terms.pay_back:
        paid = steps.given("Paid in earlier years", workings.paid_before.money)
    if terms.cap_per_year is not None:
        money = f"MIN({money},{steps.given('Cap for a year', terms.cap_per_year)})"
    if terms.cap_total is not None:
        money = f"MIN({money},MAX({steps.given('Cap for all years', terms.cap_total)}-{paid},0))"
    if terms.pay_back:
        money += f"-IF({compensated}>0,MAX({compensated}-MAX({gap}-{deductible},0),0)*{paid}/{compensated},0)"
    steps.worked(f"Compensation {terms.currency or ''}".strip(), f"ROUND({money},2)", result["compensation"])
