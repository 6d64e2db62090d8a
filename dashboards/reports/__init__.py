"""Documents: one description, drawn as a PDF, as one HTML file, and as a workbook with live formulas.

To add a kind:
1. Content: in monitor/workflows/reports, a subclass of `Report` and a function that fills it. Its `summary` is the
   answer in two sentences. Its file is named by its title and subtitle.
2. Layout: here, a function from that report to blocks. Start with `yield from sections.page_one(...)`.
3. Numbers in tables and tiles are `blocks.Figure`s, with a formula where they follow from other cells.
4. Charts: `charts.waterfall_chart`, `steps_chart`, `bar_chart` or `month_chart`, in a `blocks.Chart`.
5. Warnings go through `sections.limits_section`. Never print a warning, a refusal or a file's name as it is.
6. Add a line to `kinds.KINDS`. `render` and the command line's `write_report` then give all three forms.
7. Download: an endpoint from `api.documents.document`, and `ui.components.downloads` on the page.
8. Test it with tests/documents.py, which reads PDFs and has LibreOffice recalculate workbooks.
"""

from monitor.errors import InputError
from monitor.workflows.reports.report_content import Report

ENDINGS = ("pdf", "html", "xlsx")


def render(report: Report, ending: str) -> bytes:
    """The report as a file's content. The same report always gives the same bytes."""
    if ending not in ENDINGS:
        raise InputError(f"A report cannot be written as .{ending}. End its name with .pdf, .html or .xlsx.")
    from dashboards.reports.kinds import KINDS

    kind = KINDS[type(report)]
    if ending == "xlsx":
        from dashboards.reports.block_workbook import as_workbook

        return as_workbook(report, kind)
    from dashboards.reports.html import as_html
    from dashboards.reports.pdf import as_pdf

    return (as_pdf if ending == "pdf" else as_html)(report, list(kind.layout(report)))
