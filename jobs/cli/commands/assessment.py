"""windmon show assessment."""

from typing import TYPE_CHECKING

import typer

from jobs.cli.options import FarmArgument, HomeOption
from jobs.cli.output import Format, FormatOption, emit, say

if TYPE_CHECKING:
    from monitor.workflows.reports.assessments import AssessmentReport


def register(_app: typer.Typer, show: typer.Typer) -> None:
    show.command()(assessment)


def assessment(name: FarmArgument, form: FormatOption = Format.TABLE, home: HomeOption = None) -> None:
    """A lender's assessment of an operating farm: the levels of show risk, with the evidence for them."""
    from monitor.plain import to_document
    from monitor.workflows.reports.assessments import assessment_report
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        report = assessment_report(workspace, name, None)
    document = to_document(report.assessment)
    # The table has its own section on what limits the figures.
    emit(form, {} if form is Format.TABLE else document, document["steps"], lambda: _print(report))


def _print(report: "AssessmentReport") -> None:
    from dashboards.reports.assessment_layout import evidence, to_do
    from jobs.cli.block_output import print_blocks

    say(report.summary, "bold")
    print_blocks((*to_do(report.assessment), *evidence(report)))
