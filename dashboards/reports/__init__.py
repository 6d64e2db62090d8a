"""Reports as PDF, as one HTML file, and as a workbook with live formulas."""

from monitor.errors import InputError
from monitor.workflows.reports.report_content import Report

ENDINGS = ("pdf", "html", "xlsx")


def render(report: Report, ending: str) -> bytes:
    """The report as a file's content. The same report always gives the same bytes."""
    if ending == "xlsx":
        from dashboards.reports.workbooks import workbook

        return workbook(report)
    if ending not in ENDINGS:
        raise InputError(f"A report cannot be written as .{ending}. End its name with .pdf, .html or .xlsx.")
    from dashboards.reports.html import as_html
    from dashboards.reports.layouts import layout
    from dashboards.reports.pdf import as_pdf

    return (as_pdf if ending == "pdf" else as_html)(report, layout(report))
