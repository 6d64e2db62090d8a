"""The options that override what is detected in a weather file, for every command that reads one."""

from typing import TYPE_CHECKING, Annotated

import typer

from monitor.errors import InputError

if TYPE_CHECKING:
    from monitor.portfolio.weather_options import WeatherOptions

TimezoneOption = Annotated[
    str | None,
    typer.Option("--timezone", metavar="ZONE", help="The clock of the stamps, such as Europe/Paris or UTC+1."),
]
StampsOption = Annotated[
    str | None,
    typer.Option("--met-stamps", metavar="POINT", help="What a weather stamp marks: start, middle or end."),
]
MetColumnOption = Annotated[
    list[str] | None,
    typer.Option("--met-column", metavar="WHAT=HEADING", help="Names a weather column, such as speed=Spd80mS."),
]
MetUnitOption = Annotated[
    list[str] | None,
    typer.Option("--met-unit", metavar="WHAT=UNIT", help="A weather column's unit, such as speed=km/h."),
]
MetMissingOption = Annotated[
    list[float] | None,
    typer.Option("--met-missing", metavar="NUMBER", help="A number that stands for no value in the weather."),
]
MetStationOption = Annotated[
    str | None, typer.Option("--met-station", metavar="ID", help="The station to read, in a file of several.")
]
LatitudeOption = Annotated[float | None, typer.Option("--latitude", metavar="N", help="Degrees north.")]
LongitudeOption = Annotated[float | None, typer.Option("--longitude", metavar="N", help="Degrees east.")]


def weather_options(
    *,
    timezone: str | None = None,
    date_order: str | None = None,
    stamps: str | None = None,
    columns: list[str] | None = None,
    units: list[str] | None = None,
    missing: list[float] | None = None,
    station: str | None = None,
    sheet: str | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
) -> "WeatherOptions":
    """The options as given on the command line, validated. Those not given stay unset."""
    from monitor.portfolio.base import validated
    from monitor.portfolio.weather_options import WeatherOptions

    given = {
        "timezone": timezone,
        "date_order": date_order,
        "stamps": stamps,
        "columns": _pairs("--met-column", columns, "speed=Spd80mS"),
        "units": _pairs("--met-unit", units, "speed=km/h"),
        "missing": missing or None,
        "station": station,
        "sheet": sheet,
        "latitude": latitude,
        "longitude": longitude,
    }
    return validated(WeatherOptions, {key: value for key, value in given.items() if value is not None}, "Options")


def _pairs(flag: str, texts: list[str] | None, example: str) -> dict[str, str] | None:
    for text in texts or ():
        if "=" not in text:
            raise InputError(f'{flag}: "{text}" does not say what it is for. Write it like {flag} {example}.')
    pairs = (text.split("=", 1) for text in texts or ())
    return {what.strip().lower(): value.strip() for what, value in pairs} or None
