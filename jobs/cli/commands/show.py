"""windmon show index, show farm and show portfolio."""

from typing import TYPE_CHECKING, Annotated

import typer

from jobs.cli.farm_table import print_farm
from jobs.cli.options import FarmArgument, FromOption, HomeOption, ToOption, month_limits
from jobs.cli.output import Format, FormatOption, emit, number, percent, progress_bar, say, table

if TYPE_CHECKING:
    from monitor.workflows.farms.farms import PortfolioResult
    from monitor.workflows.indices.index_result import IndexResult


def register(_app: typer.Typer, show: typer.Typer) -> None:
    show.command()(portfolio)
    show.command()(farm)
    show.command()(index)


def portfolio(
    first: FromOption = None, last: ToOption = None, form: FormatOption = Format.TABLE, home: HomeOption = None
) -> None:
    """Every farm's goodness."""
    from monitor.plain import to_document
    from monitor.workflows.farms.farms import portfolio_result
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace, progress_bar() as progress:
        result = portfolio_result(workspace, *month_limits(first, last), progress)
    document = to_document(result)
    emit(form, document, document["farms"], lambda: portfolio_table(result))


def farm(
    name: FarmArgument,
    first: FromOption = None,
    last: ToOption = None,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """A farm's wind-corrected production and goodness, month by month."""
    from monitor.workflows.farms.farms import farm_result
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        print_farm(form, farm_result(workspace, name, *month_limits(first, last)))


def index(
    name: Annotated[str, typer.Argument(metavar="INDEX", help="The index's name in the portfolio file.")],
    first: FromOption = None,
    last: ToOption = None,
    version: Annotated[int | None, typer.Option(metavar="N", min=1, max=10**6, help="An earlier version.")] = None,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """An index, month by month."""
    from monitor.plain import to_document
    from monitor.workflows.indices.indices import index_result
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        result = index_result(workspace, name, version).between(*month_limits(first, last))
    document = to_document(result)
    emit(form, document, document["months"], lambda: _index_table(result))


def portfolio_table(result: "PortfolioResult") -> None:
    """Prints the farms, the lowest goodness first."""
    from monitor.wording import year_span

    say(result.answer, style="bold")
    rows = [
        (
            each.name,
            percent(each.goodness),
            percent(each.metered_goodness),
            percent(each.recent_goodness),
            percent(each.recent_metered_goodness),
            number(each.wcp_mwh),
            number(each.expected_mwh),
            number(each.months_used),
            number(each.fit.r2, 2),
            (year_span(each.reference) if each.reference else "") + (" provisional" if each.provisional else ""),
        )
        for each in sorted(result.farms, key=lambda each: (each.goodness is None, each.goodness))
    ]
    if rows:
        headers = (
            "Farm",
            "Goodness",
            "Metered",
            "Last 12",
            "Metered",
            "WCP MWh",
            "Expected",
            "Months",
            "R²",
            "Reference",
        )
        table(headers, rows, left=(0, 9))
    if any(each.months_used for each in result.farms):
        say("Last 12 is goodness over the farm's last 12 months. For the causes: windmon show waterfall FARM")
    elif rows:
        say("No month has both production and an index. If files are still to be taken in: windmon run")


def _index_table(result: "IndexResult") -> None:
    say(result.answer, style="bold")
    rows = [
        (
            month.month,
            *(number(value, 1) for value in (month.index, month.seasonal, month.rolling_12, month.rolling_24)),
            percent(month.coverage, 0),
            month.reason or ("preliminary" if month.preliminary else ""),
        )
        for month in result.rows
    ]
    table(("Month", "Index", "Seasonal", "12 months", "24 months", "Coverage", "Remark"), rows, left=(0, 6))
    if result.method == "published":
        say(f"Used as printed; edition {result.settings.get('edition') or 'not stated'}.")
    elif result.version:
        say(f"Version {result.version}: new months do not move old ones.")
    elif not result.provisional:
        say("Not frozen yet: the next run makes it a version.")
