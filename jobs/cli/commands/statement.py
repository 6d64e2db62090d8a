"""windmon show statement."""

from typing import TYPE_CHECKING, Annotated

import typer

from jobs.cli.options import GroupOption, HomeOption, PeriodOption
from jobs.cli.output import Format, FormatOption, emit, number, percent, say, table

if TYPE_CHECKING:
    from monitor.workflows.statements.statement import Statement


def register(_app: typer.Typer, show: typer.Typer) -> None:
    show.command()(statement)


def statement(
    farm: Annotated[str | None, typer.Argument(metavar="[FARM]", help="Default: the group, or all farms.")] = None,
    period: PeriodOption = None,
    group: GroupOption = None,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """A period's energy and money against budget, at the share owned."""
    from monitor.plain import to_document
    from monitor.workflows.statements import statement as workflow
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        result = workflow.statement(workspace, period, farm, group)
    document = to_document(result)
    rows = [{"name": each["name"], "title": each["title"]} | each for each in document["farms"]]
    emit(form, document, rows, lambda: _print(result))


def _print(result: "Statement") -> None:
    from dashboards.reports.sales_layout import sales_blocks
    from jobs.cli.block_output import print_blocks
    from monitor.workflows.statements.tables import LEFT_OUT, bridge_tables, to_do

    if result.missing:
        say(" ".join((f"{LEFT_OUT}:", *result.missing)), style="yellow")
    say(result.answer, style="bold")
    for each in bridge_tables(result):
        rows = [
            (
                row.label,
                *(number(getattr(row.printed, part)) for part in each.parts),
                percent(row.exact.against_budget, signed=True),
            )
            for row in each.rows
        ]
        table((each.unit, *each.parts.values(), "Against budget"), rows)
    print_blocks(sales_blocks(result))
    if result.months_compared:
        say(result.method[0])
    if result.attention:
        say("Needs attention", style="bold")
        say("\n".join(to_do(result)))
