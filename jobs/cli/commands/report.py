"""windmon report."""

from pathlib import Path
from typing import Annotated

import typer

from jobs.cli.options import GroupOption, HomeOption, PeriodOption, checked_month
from jobs.cli.overwriting import refuse_to_overwrite
from jobs.cli.report_file import report_ending, write_report
from monitor.errors import InputError


def register(app: typer.Typer, _show: typer.Typer) -> None:
    app.command()(report)


def report(
    out: Annotated[Path, typer.Option(metavar="FILE", help="Ends with .pdf, .html or .xlsx.")],
    farm: Annotated[str | None, typer.Argument(metavar="FARM", help="Its name in the portfolio file.")] = None,
    month: Annotated[str | None, typer.Option(metavar="YYYY-MM", help="Default: the last with figures.")] = None,
    index: Annotated[str | None, typer.Option(metavar="NAME", help="Report on an index.")] = None,
    portfolio: Annotated[bool, typer.Option("--portfolio", help="Report on all farms.")] = False,
    settlement: Annotated[int | None, typer.Option(metavar="YEAR", help="A settled contract year, from 1.")] = None,
    warranty: Annotated[bool, typer.Option("--warranty", help="With --settlement: of the warranty.")] = False,
    assessment: Annotated[bool, typer.Option("--assessment", help="A lender's assessment of the farm.")] = False,
    period: PeriodOption = None,
    group: GroupOption = None,
    home: HomeOption = None,
) -> None:
    """Write a report on a farm, an index, the portfolio or a settlement; with --period, a statement."""
    from monitor.workflows.guarantees.settle import settled_issue
    from monitor.workflows.reports import report_content as content
    from monitor.workflows.reports.assessments import assessment_report
    from monitor.workflows.reports.claim_content import settlement_report
    from monitor.workflows.reports.statements import statement_report
    from monitor.workflows.workspace.workspace import open_workspace

    if assessment and (farm is None or any((month, period, group, settlement))):
        raise InputError("An assessment is of one farm, on all its data: windmon report FARM --assessment --out FILE")
    if is_statement := period is not None or group is not None:
        if index or settlement is not None or (month and period) or (farm and portfolio):
            raise InputError("A statement takes --period with FARM, --group KEY=VALUE or neither. Leave out the rest.")
    elif (farm is not None) + (index is not None) + portfolio != 1 or (settlement is not None and not farm):
        raise InputError("Name one subject: FARM, FARM --settlement YEAR, --index NAME, --portfolio or --period P.")
    if warranty and settlement is None:
        raise InputError("--warranty needs the settled year. Add --settlement YEAR.")
    report_ending(out)
    refuse_to_overwrite(out)
    month = checked_month("--month", month)
    with open_workspace(home) as workspace:
        made: content.Report
        if is_statement:
            made = statement_report(workspace, period or month, farm, group)
        elif farm is not None and assessment:
            made = assessment_report(workspace, farm)
        elif farm is not None and settlement is not None:
            made = settlement_report(workspace, farm, settled_issue(workspace, farm, settlement, warranty))
        elif farm is not None:
            made = content.farm_report(workspace, farm, month)
        elif index is not None:
            made = content.index_report(workspace, index, month)
        else:
            made = content.portfolio_report(workspace, month)
        write_report(made, out)
