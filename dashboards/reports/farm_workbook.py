"""A farm's WCP and goodness as live formulas, with room to type the next months."""

from xlsxwriter import Workbook

from dashboards.reports.sheets import Formula, Sheet
from monitor.wording import year_span
from monitor.workflows.farms.farm_result import FarmMonth
from monitor.workflows.reports.report_content import FarmReport, OpenMonth

_HEADERS = (
    "Month", "Metered, MWh", "Index", "Availability", "Downtime, MWh", "Curtailed, MWh", "Expected, MWh a year",
    "Leave out because", "Downtime used, MWh", "Has both figures", "Used", "Counted, MWh",
)  # fmt: skip
_STYLES = ("text", "mwh", "figure", "percent", "mwh", "mwh", "whole", "text", "mwh", "whole", "whole", "mwh")
_BASIS, _LIMIT, _BUDGET = "Summary!$B$12", "Summary!$B$13", "Summary!$B$14"

# Each is for row {r}, and follows monitor/performance/bases.py.
_DOWNTIME = '=IF(ISNUMBER(E{r}),E{r},IF(AND(ISNUMBER(B{r}),N(D{r})>0),(MAX(B{r},0)+N(F{r}))*(1/D{r}-1),""))'
_ELIGIBLE = '=IF(AND(ISNUMBER(B{r}),ISNUMBER(C{r}),H{r}=""),1,0)'
_POSSIBLE = "(MAX(B{r},0)+N(I{r})+N(F{r}))"
_DELIVERED = (
    "IF(AND(ISNUMBER(D{r}),N(D{r})=0,NOT(ISNUMBER(I{r}))),0,"
    f"IF({_POSSIBLE}>0,MAX(B{{r}},0)/{_POSSIBLE},IF(ISNUMBER(D{{r}}),D{{r}},1)))"
)
_USED = (
    f'=IF(J{{r}}=0,0,IF({_BASIS}="screened",IF({_DELIVERED}<{_LIMIT}-0.000000001,0,1),'
    f'IF({_BASIS}="corrected",IF(ISNUMBER(I{{r}}),1,0),1)))'
)
_COUNTED = f'=IF(K{{r}}=0,"",IF({_BASIS}="corrected",(B{{r}}+I{{r}}+N(F{{r}}))*{_BUDGET},B{{r}}))'
# What the formulas find for themselves needs no entry under "Leave out because".
_BY_FORMULA = ("screened", "uncorrectable", "no-production", "no-index")


def farm_workbook(book: Workbook, report: FarmReport) -> None:
    summary = Sheet(book, "Summary", (44, 16, 34))
    months = Sheet(book, "Months", (10, 12, 10, 12, 12, 12, 13, 26, 13, 10, 7, 12))
    months.header(0, _HEADERS)
    known = {each.label: each for each in report.farm.rows}
    for row, month in enumerate(report.sheet_months, 1):
        months.row(row, _month(row + 1, month, known.get(month.month), report), _STYLES, typed=range(1, 8))
    last = len(report.sheet_months) + 1
    months.limit(f"B2:B{last}", -1e4, 1e8, "Type a number, in MWh.")
    months.limit(f"C2:C{last}", 0, 1000, "Type the index as a number; a normal month is 100.")
    months.limit(f"D2:D{last}", 0, 1, "Type a share such as 97 % or 0.97.")
    months.limit(f"E2:G{last}", 0, 1e9, "Type a number, in MWh.")
    _summary(summary, report, last)


def _month(r: int, month: OpenMonth, known: FarmMonth | None, report: FarmReport) -> list[object]:
    formulas = [text.format(r=r) for text in (_DOWNTIME, _ELIGIBLE, _USED, _COUNTED)]
    if known is None:
        excluded = report.rules.excluded.get(month.month)
        typed = [month.month, None, month.index, None, None, None, month.annual_expected_mwh, excluded]
        return [*typed, *map(Formula, formulas, (None, 0, 0, None))]
    if known.period and not known.used:  # one of its months may be the cause, which its sums do not show
        formulas[2] = "=0"
    reason = None if known.reason_code in _BY_FORMULA else known.reason
    stated_downtime = None if known.downtime_estimated else known.downtime_mwh
    eligible = known.mwh is not None and known.index is not None and reason is None
    values = (known.downtime_mwh, int(eligible), int(known.used), known.counted_mwh)
    figures = (known.mwh, known.index_sum, known.availability, stated_downtime, known.curtailed_mwh)
    return [month.month, *figures, month.annual_expected_mwh, reason, *map(Formula, formulas, values)]


def _summary(sheet: Sheet, report: FarmReport, last: int) -> None:
    farm = report.farm
    metered, index, expected, eligible, used, counted = (f"Months!${c}$2:${c}${last}" for c in "BCGJKL")

    def expected_over(flags: str) -> str:
        """Empty if any of the months has no expectation."""
        lacking = f"SUMPRODUCT({flags},1-ISNUMBER({expected}))"
        return f'IF({lacking}>0,"",SUMPRODUCT({flags},{index},{expected})/SUMPRODUCT({flags},{index}))'

    names = f"Months!$A$2:$A${last}"
    lengths = f'1+11*(LEN({names})=4)+2*(MID({names},6,1)="Q")+5*(MID({names},6,1)="H")'
    has_goodness = farm.goodness is not None
    rows = (
        (
            "Months used",
            f"=SUMPRODUCT({used},{lengths})" if farm.periods else f"=SUM({used})",
            farm.months_used,
            "whole",
        ),
        ("Counted production, MWh", f'=IF(B4>0,SUM({counted}),"")', farm.used_mwh, "mwh"),
        ("Sum of the index", f'=IF(B4>0,SUMPRODUCT({used},{index}),"")', farm.used_index, "figure"),
        ("Wind-corrected production (WCP), MWh", '=IF(N(B6)>0,1200*B5/B6,"")', farm.wcp_mwh, "mwh"),
        (
            "Expected production, MWh",
            f'=IF(N(B6)>0,{expected_over(used)},"")',
            farm.expected_mwh if has_goodness else None,
            "mwh",
        ),
        ("Goodness", '=IF(N(B8)>0,B7/B8,"")', farm.goodness, "percent"),
        (
            "Goodness as metered",
            f'=IFERROR(1200*SUMPRODUCT({eligible},{metered})/SUMPRODUCT({eligible},{index})/{expected_over(eligible)},"")',
            farm.metered_goodness,
            "percent",
        ),
    )
    sheet.title(0, report.title)
    sheet.cell(1, 0, report.subtitle)
    for row, (label, formula, value, style) in enumerate(rows, 3):
        sheet.row(row, (label, Formula(formula, value)), ("text", style))
    rules = report.rules
    sheet.row(11, ("Basis", rules.basis, "screened, metered or corrected"), ("text",) * 3, typed=(1,))
    sheet.cells.data_validation("B12", {"validate": "list", "source": ["screened", "metered", "corrected"]})
    sheet.row(12, ("Least availability, when screened", rules.min_availability), ("text", "percent"), typed=(1,))
    sheet.row(13, ("Budget availability, when corrected", rules.budget_availability), ("text", "percent"), typed=(1,))
    named = "as given" if report.is_check else farm.index
    version = f", version {farm.index_version}" if farm.index_version else ""
    years = f", reference {year_span(farm.reference)}" if farm.reference else ""
    sheet.paragraph(
        15,
        f"Index: {named}{version}{years}. Type new months in the coloured cells of the sheet Months."
        + " A quarter or a year has the sum of its months' index there." * bool(farm.periods),
    )
