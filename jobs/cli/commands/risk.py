"""windmon show risk."""

from typing import Annotated

import typer

from jobs.cli import risk_tables
from jobs.cli.options import HomeOption
from jobs.cli.output import Format, FormatOption, emit
from monitor.errors import InputError


def register(_app: typer.Typer, show: typer.Typer) -> None:
    show.command()(risk)


def risk(
    name: Annotated[str | None, typer.Argument(metavar="FARM", help="Leave it out for the whole portfolio.")] = None,
    scenario: Annotated[
        str | None, typer.Option(metavar="NAME", help="Show this scenario's yearly cash, in the table or as the CSV.")
    ] = None,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """How bad the next years can get, for a farm or the portfolio."""
    from monitor.plain import to_document, to_plain
    from monitor.workflows.risks.portfolio_risk import means_portfolio, portfolio_risk
    from monitor.workflows.risks.risk import farm_risk, flows_of
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        if name is None or means_portfolio(workspace, name):
            if scenario is not None:
                raise InputError("--scenario is for one farm. Name the farm, or leave it out.")
            pooled = portfolio_risk(workspace)
            document = to_document(pooled)
            emit(form, document, document["horizons"], lambda: risk_tables.portfolio_risk_tables(pooled))
            return
        result = farm_risk(workspace, name)
    document = to_document(result)
    rows = document["horizons"]
    if scenario is not None:
        labels = ("scenario", "source", "with_guarantee")
        flows = to_plain(flows_of(result, scenario))
        rows = [{key: flow[key] for key in labels} | year for flow in flows for year in flow["years"]]
    emit(form, document, rows, lambda: risk_tables.farm_risk_tables(result, scenario))
