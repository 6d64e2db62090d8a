"""windmon stations: the weather stations near a place."""

from pathlib import Path
from typing import Annotated

import typer

from jobs.cli.options import HomeOption
from jobs.cli.output import ABSENT, Format, FormatOption, emit, number, say, table


def register(app: typer.Typer, _show: typer.Typer) -> None:
    app.command()(stations)


def stations(
    near: Annotated[
        tuple[float, float], typer.Option("--near", metavar="LAT LON", help="The place, in degrees north and east.")
    ],
    count: Annotated[int, typer.Option("--count", metavar="N", min=1, help="How many to list.")] = 10,
    source: Annotated[
        list[str] | None, typer.Option("--source", metavar="dwd|ghcnh", help="Only this service's stations.")
    ] = None,
    lists: Annotated[
        list[Path] | None,
        typer.Option("--list", metavar="FILE", help="A service's list of stations, in place of the network."),
    ] = None,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """List the stations of DWD and NOAA GHCNh near a place."""
    from monitor.plain import to_document
    from monitor.workflows.stations.services import service_settings, stations_near

    found = stations_near(*near, count=count, sources=source or (), lists=lists or (), settings=service_settings(home))

    def show() -> None:
        if not found.stations:
            say("The list has no such station.")
            return
        first = found.stations[0]
        say(f"The nearest station is {first.name}, {number(first.distance_km, 1)} km away.", style="bold")
        rows = [
            (
                each.source, each.source_id, each.name, number(each.distance_km, 1), number(each.elevation_m),
                each.first or ABSENT, each.last or ABSENT,
            )
            for each in found.stations
        ]  # fmt: skip
        table(("Source", "Id", "Name", "Distance, km", "Elevation, m", "From", "To"), rows, left=(0, 1, 2))
        say(f'To use it, give a station source = "{first.source}" and source_id = "{first.source_id}".')

    document = to_document(found)
    emit(form, document, document["stations"], show)
