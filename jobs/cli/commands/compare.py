"""windmon compare: indices side by side on one farm."""

from typing import TYPE_CHECKING, Annotated

import typer

from jobs.cli.options import FarmArgument, FromOption, HomeOption, ToOption, month_limits
from jobs.cli.output import ABSENT, Format, FormatOption, emit, number, percent, say, table

if TYPE_CHECKING:
    from monitor.workflows.farms.compare import Comparison


def register(app: typer.Typer, _show: typer.Typer) -> None:
    app.command()(compare)


def compare(
    farm: FarmArgument,
    indices: Annotated[list[str] | None, typer.Argument(metavar="[INDEX]...", help="Default: all.")] = None,
    first: FromOption = None,
    last: ToOption = None,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Show how well each index follows a farm, and the WCP that it gives."""
    from monitor.plain import to_document
    from monitor.workflows.farms.compare import compare_indices
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        result = compare_indices(workspace, farm, indices or (), *month_limits(first, last))
    document = to_document(result)
    rows = [
        {key: value for key, value in row.items() if key != "drift"}
        | {"drift_per_year": row["drift"] and row["drift"]["per_year"]}
        for row in document["indices"]
    ]
    emit(form, document, rows, lambda: _print(result))


def _print(result: "Comparison") -> None:
    from monitor.wording import year_span

    say(result.answer, style="bold")
    table(
        ["Index", "Reference", "Months", "R²", "Slope", "Drift a year", "WCP, MWh", "On the farm's reference"],
        [
            [
                row.index,
                year_span(row.reference) if row.reference else ABSENT,
                str(row.months_used),
                number(row.r2, 3),
                number(row.slope, 2),
                percent(row.drift.per_year if row.drift else None) + (" *" if row.drift and row.drift.clear else ""),
                number(row.wcp_mwh),
                number(row.wcp_same_reference_mwh),
            ]
            for row in result.indices
        ],
    )
    say("Dividing by an index assumes a slope of 1. Drift is the farm's against the index; * marks a clear one.")
