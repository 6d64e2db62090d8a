"""windmon backtest: error and interval coverage on the user's own farm or fleet."""

from typing import TYPE_CHECKING, Annotated

import typer

from jobs.cli.options import HomeOption
from jobs.cli.output import Format, FormatOption, emit, number, percent, progress_bar, say, table

if TYPE_CHECKING:
    from monitor.workflows.farms.backtest import Backtest

METHOD_WORDS = {"uncorrected": "no correction", "wcp": "plain WCP", "estimate": "long-term estimate"}


def register(app: typer.Typer, _show: typer.Typer) -> None:
    app.command()(backtest)


def backtest(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A farm or a fleet.")],
    months: Annotated[
        list[int] | None, typer.Option(min=1, help="A length of record; may be repeated. Default: 3, 6, 12 and 24.")
    ] = None,
    fleet: Annotated[bool, typer.Option("--fleet", help="Take the fleet, where a farm has the same name.")] = False,
    years: Annotated[int, typer.Option(min=2, help="For a fleet: how many of its last years to use.")] = 6,
    min_rated_kw: Annotated[float, typer.Option(min=0, help="For a fleet: test no smaller turbines.")] = 0,
    turbines: Annotated[int, typer.Option(min=1, help="For a fleet: the most turbines to test.")] = 100,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Score each method by foretelling the rest of a record from a part of it."""
    from monitor.performance.backtest import LENGTHS
    from monitor.plain import to_document
    from monitor.workflows.farms.backtest import farm_backtest, fleet_backtest, is_fleet
    from monitor.workflows.workspace.workspace import open_workspace

    lengths = sorted(set(months or LENGTHS))
    with open_workspace(home) as workspace, progress_bar() as progress:
        if fleet or is_fleet(workspace, name):
            result = fleet_backtest(workspace, name, lengths, years, min_rated_kw, turbines, progress)
        else:
            result = farm_backtest(workspace, name, lengths)
    document = to_document(result)
    emit(form, document, document["scores"], lambda: _print(result))


def _print(result: "Backtest") -> None:
    say(result.answer, style="bold")
    table(
        ["Group", "Months", "Method", "Cases", "Median error", "90th percentile", "Bias", "Interval held", "Its ±"],
        [
            [
                score.group,
                str(score.months),
                METHOD_WORDS[score.method],
                number(score.cases),
                percent(score.median_error, 2),
                *map(percent, (score.p90_error, score.bias, score.coverage, score.half_width)),
            ]
            for score in result.scores
        ],
        left=(0, 2),
    )
    say(f"The truth is {result.truth}.")
