"""Writing a report to the file that the user named."""

from pathlib import Path
from typing import TYPE_CHECKING

from jobs.cli.output import say
from monitor.errors import InputError

if TYPE_CHECKING:
    from monitor.workflows.reports.report_content import Report


def report_ending(out: Path) -> str:
    """pdf, html or xlsx, by the file's name."""
    ending = out.suffix.lower().removeprefix(".")
    if ending not in ("pdf", "html", "htm", "xlsx"):
        raise InputError(f"{out}: a report cannot be written in this form. End its name with .pdf, .html or .xlsx.")
    return "html" if ending == "htm" else ending


def write_report(report: "Report", out: Path) -> None:
    """Writes the whole file or none of it, and says so on standard error."""
    from dashboards.reports import render
    from monitor.workflows.workspace.files import write_output

    write_output(out, render(report, report_ending(out)), make_folder=True)
    say(f"Wrote {out}", remark=True)
