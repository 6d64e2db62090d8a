"""Weather files of any known format, recognised from their content."""

from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path

import numpy as np

from monitor.errors import InputError
from monitor.portfolio.weather_options import WeatherOptions
from monitor.readers.documents import Document, open_documents
from monitor.readers.remedies import advised, tried
from monitor.readers.weather.assembly import assemble, joined
from monitor.readers.weather.monthly_means import read_monthly_means
from monitor.readers.weather.records import NotWeatherError, Records, Request, WeatherReading
from monitor.readers.weather.source import Source, sources_in
from monitor.readers.weather.typical import on_one_year

__all__ = [
    "NotWeatherError",
    "WeatherReading",
    "join_readings",
    "on_one_year",
    "read_weather",
    "read_weather_documents",
    "require_wind",
]

# Modules of `formats`. The first that knows a file reads it, so the most general comes last.
FORMATS = (
    "netcdf",
    "nasa_power",
    "open_meteo",
    "knmi",
    "dwd",
    "ghcnh",
    "isd",
    "mesonet",
    "met_eireann",
    "meteostat",
    "toa5",
    "nrg",
    "windographer",
    "windpro",
    "greenbyte",
    "epw",
    "tmy3",
    "srw",
    "tidy",
)
_READERS: list[Callable[[Source, Request], Records | None]] = [
    import_module(f"{__name__}.formats.{name}").read for name in FORMATS
]


def read_weather(path: Path, options: WeatherOptions, height_m: float | None = None) -> WeatherReading:
    """A file's weather. `height_m` picks the level where it has several; by default the one nearest to 100 m."""
    return read_weather_documents(str(path), open_documents(path), options, height_m)


def read_weather_documents(
    name: str, documents: Sequence[Document], options: WeatherOptions, height_m: float | None = None
) -> WeatherReading:
    """The weather in an unpacked file, upload or reply. The parts of an archive or workbook are joined."""
    return tried(lambda own: _read(name, documents, own, height_m), options, _mean_wind)


def _mean_wind(reading: WeatherReading) -> str:
    speed = reading.weather.column("speed_ms")
    wind = "no wind" if np.isnan(speed).all() else f"a mean wind of {np.nanmean(speed):.2f} m/s"
    return f"{wind} from {str(reading.weather.time[0])[:16].replace('T', ' ')} UTC"


def _read(name: str, documents: Sequence[Document], options: WeatherOptions, height_m: float | None) -> WeatherReading:
    whole = Request(name, options, height_m)
    readings, unknown = [], []
    for document in documents:
        if len(documents) > 1 and _is_description(document):
            continue
        for source in sources_in(document, documents, options.sheet):
            request = Request(source.name, options, height_m)
            if means := read_monthly_means(source, request):
                readings.append(means)
                continue
            records = next(filter(None, (read(source, request) for read in _READERS)), None)
            if records:
                readings.append(assemble(records, request))
            elif source.data.strip():
                unknown.append(source.name)
    if not readings:
        raise NotWeatherError(
            advised(
                f"{name}: is not weather in a known format. It needs a header with a time and a wind speed, such as "
                '"time,speed_ms,direction_deg".',
                "To name other headings, {} and {}.",
                ("columns.time", None),
                ("columns.speed", None),
            )
        )
    whole.warnings.extend(f"{each}: holds no weather in a known format, and is passed over." for each in unknown)
    return joined(readings, whole)


def join_readings(name: str, readings: Sequence[WeatherReading]) -> WeatherReading:
    """Readings of one station as one series. Of a stamp that two of them have, a final record is the one kept."""
    return joined(readings, Request(name, WeatherOptions(), None))


def require_wind(readings: Sequence[WeatherReading], to_inspect: bool = False) -> None:
    """Refuses files that together cannot make a wind index: they have no wind, or no stamps.

    A file that is only inspected may lack stamps, or be of a format that always comes beside a wind file.
    """
    for reading in readings:
        if reading.typical and not reading.dated and not to_inspect:
            raise InputError(
                f"{reading.name}: is a typical year, so it cannot say which real month had which wind. Use it for a "
                "yield; for an index, give the weather of the years themselves."
            )
        if not reading.dated and not to_inspect:
            raise InputError(
                advised(
                    f"{reading.name}: has no time stamps, so it cannot say which month had which wind.",
                    "Use it for a yield; or, if it is the real year that its header names, {} to give its clock.",
                    ("timezone", None),
                )
            )
    if not readings or any(reading.weather.with_wind.any() for reading in readings):
        return
    if to_inspect and all(reading.companion for reading in readings):
        return
    lacks = "no value in its wind column" if "speed_ms" in readings[0].weather.columns else "no wind column"
    raise InputError(
        advised(
            f"{readings[0].name}: has {lacks}.",
            "Export it again with the wind speed, or {}. A file of temperatures is taken beside one with wind.",
            ("columns.speed", None),
        )
    )


def _is_description(document: Document) -> bool:
    """Whether a member of an archive only describes the others."""
    name = document.name.rsplit("/", 1)[-1].lower()
    return name.startswith(("metadaten_", "readme", "licen")) or name.endswith((".pdf", ".html", ".png", ".jpg"))
