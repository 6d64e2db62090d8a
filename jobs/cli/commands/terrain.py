"""windmon terrain: a mast's corrections by sector."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jobs.cli.output import Format, FormatOption, emit, number, percent, say, table

if TYPE_CHECKING:
    from monitor.workflows.stations.terrain import TerrainPeriod, TerrainResult


def register(app: typer.Typer, _show: typer.Typer) -> None:
    app.command()(terrain)


def terrain(
    site: Annotated[Path, typer.Argument(metavar="SITE.toml", help="A file with one station's keys.")],
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the maps and the factors, as PNG, SVG or PDF.")
    ] = None,
    tab: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the measured wind as a WAsP .tab.")] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Print a mast's corrections for terrain, by sector."""
    from monitor.plain import to_document
    from monitor.workflows.stations.terrain import survey_site_file

    found = survey_site_file(site, with_tab=tab is not None)
    if plot:
        from dashboards.charts.terrain_plot import terrain_picture

        _write(plot, terrain_picture(found.result, found.surroundings, plot.name))
    if tab and found.tab:
        _write(tab, found.tab.replace("\n", "\r\n").encode("cp1252", errors="replace"))
    document = to_document(found.result)
    rows = document["sectors"]
    if document["earlier"]:
        periods = [*document["earlier"], document]
        rows = [{"start": period["start"], **row} for period in periods for row in period["sectors"]]
    emit(form, document, rows, lambda: _show(found.result))


def _write(path: Path, content: bytes) -> None:
    from monitor.workflows.workspace.files import write_output

    write_output(path, content)
    say(f"Wrote {path}", remark=True)


def _show(result: "TerrainResult") -> None:
    say(result.headline, style="bold")
    periods = [*result.earlier, result]
    for position, period in enumerate(periods):
        if result.earlier:
            when = f"From {period.start}" if position else f"Before {periods[1].start}"
            say(f"\n{when}, at {period.height_m:g} m:")
        _show_sectors(period)
    say("Obstacles, hills and roughness are speed ratios against flat ground of the mesoscale roughness, z0.")
    if result.ground_m is not None:
        say(f"The ground is {number(result.ground_m)} m high, and its ruggedness index (RIX) is {percent(result.rix)}.")
    if result.gust_years:
        say("\nThe roughness that each year's gusts show:")
        rows = (
            (
                str(each.year),
                str(each.months),
                number(each.hours),
                number(each.roughness_m, 4),
                percent(each.open_land_ratio),
            )
            for each in result.gust_years
        )
        table(("Year", "Months", "Windy hours", "z0, m", "Of open land"), rows)


def _show_sectors(period: "TerrainPeriod") -> None:
    rows = (
        (
            f"{each.direction_deg:.0f}°",
            number(each.obstacles, 3),
            number(each.orography, 3),
            f"{each.turning_deg:+z.1f}°",
            number(each.roughness, 3),
            number(each.mesoscale_roughness_m, 4),
            percent(each.land_fraction, 0),
            percent(each.open_land_ratio, 0),
        )
        for each in period.sectors
    )
    table(("From", "Obstacles", "Hills", "Turn", "Roughness", "z0, m", "Land", "Of open land"), rows)
