"""windmon show homogeneity and windmon lengthen."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jobs.cli.options import HomeOption
from jobs.cli.output import Format, FormatOption, emit, number, percent, say, table

if TYPE_CHECKING:
    from monitor.workflows.stations.station_checks import HomogeneityResult, LengthenedMast


class Method(StrEnum):
    VARIANCE_RATIO = "variance-ratio"
    REGRESSION = "regression"


def register(app: typer.Typer, show: typer.Typer) -> None:
    show.command()(homogeneity)
    app.command()(lengthen)


def homogeneity(
    name: Annotated[str, typer.Argument(metavar="STATION")],
    against: Annotated[
        list[str] | None, typer.Option(metavar="STATION", help="May be repeated. Default: the nearest others.")
    ] = None,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Steps and drift in a station's speed, against other stations or a reanalysis."""
    from monitor.plain import to_document
    from monitor.workflows.stations.station_checks import station_homogeneity
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        result = station_homogeneity(workspace, name, against or ())
    document = to_document(result)
    emit(form, document, document["months"], lambda: _print_homogeneity(result))


def lengthen(
    mast: Annotated[str, typer.Argument(metavar="MAST", help="The station with the short record.")],
    long: Annotated[str, typer.Argument(metavar="LONG", help="A station with a long one.")],
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="A new CSV file for the lengthened record.")] = None,
    method: Annotated[Method, typer.Option(help="For the answer and the file.")] = Method.VARIANCE_RATIO,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Lengthen a short mast record from a long one, and say how typical its period was."""
    from monitor.plain import to_document
    from monitor.workflows.stations.station_checks import lengthen_mast
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        result = lengthen_mast(workspace, mast, long, out, method.value)
    document = to_document(result)
    rows = [{"method": each["method"], **sector} for each in document["methods"] for sector in each["sectors"]]
    emit(form, document, rows, lambda: _print_mast(result, method))


def _print_homogeneity(result: "HomogeneityResult") -> None:
    say(result.answer, style="bold")
    table(
        ["Reference", "Correlation", "Used"],
        [[each.name, number(each.correlation, 2), "yes" if each.used else "no"] for each in result.references],
    )
    if drift := result.drift:
        say(f"Drift: {percent(drift.per_year, 2)} a year ({percent(drift.low, 2)} to {percent(drift.high, 2)}).")
    for step in result.steps:
        say(f"Step from {step.month}: {percent(step.size)} ({percent(step.low)} to {percent(step.high)}).")
    if result.corrections:
        say("\nNothing was changed. To undo the steps, add these to the station's corrections and apply the file:")
        for each in result.corrections:
            say(f'  {{ start = {each.start}, factor = {each.factor}, reason = "{each.reason}" }},')


def _print_mast(result: "LengthenedMast", method: Method) -> None:
    say(result.answer, style="bold")
    table(
        ["Method", "Long-term mean, m/s", "Held-out error in speed", "In energy"],
        [
            [
                each.method,
                number(each.long_term_mean_ms, 2),
                percent(each.held_out_speed_error),
                percent(each.held_out_energy_error),
            ]
            for each in result.methods
        ],
    )
    sectors = next(each.sectors for each in result.methods if each.method == method)
    table(
        ["Direction", "Pairs", "Slope", "Offset, m/s"],
        [
            [
                "none" if line.direction_deg is None else f"{line.direction_deg:.0f}°",
                number(line.pairs),
                number(line.slope, 3),
                number(line.offset_ms, 2),
            ]
            for line in sectors
        ],
    )
    say(f"{result.days:,.0f} days in common; the speeds correlate at {result.correlation:.2f}.")
