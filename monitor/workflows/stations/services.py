"""The weather services without a workspace: the weather at a place, the stations near it, and a trial of each."""

import time
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from platformdirs import user_cache_path

from monitor.errors import InputError
from monitor.portfolio.base import validated
from monitor.portfolio.services import Services
from monitor.portfolio.settings import Settings
from monitor.portfolio.station import Station
from monitor.readers.documents import open_documents
from monitor.readers.station_lists import ListedStation, read_station_list
from monitor.readers.toml_file import read_definition
from monitor.readers.weather import WeatherReading, join_readings
from monitor.sources import cache
from monitor.sources.catalogue import SERVICES, service_named
from monitor.sources.client import Client, ServiceError
from monitor.sources.fetching import fetch_chunk, newest_wind, no_wind, overdue
from monitor.sources.service import Line, Service, Site, by_distance
from monitor.store import definitions
from monitor.workflows.runs.progress import Progress, silent
from monitor.workflows.workspace.settings_file import SETTINGS_FILE
from monitor.workflows.workspace.workspace import Workspace, home_folder

DEFAULT_SOURCE = "nasa-power"
_GERMANY_AND_NEAR = ((46.0, 56.0), (4.0, 17.0))  # latitudes and longitudes
_TRIAL_DAYS = 30


@dataclass(frozen=True)
class NearStation:
    source: str
    source_id: str
    name: str
    distance_km: float
    latitude: float
    longitude: float
    elevation_m: float | None
    first: str | None  # days, where the list gives them
    last: str | None


@dataclass(frozen=True)
class NearStations:
    stations: tuple[NearStation, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Trial:
    source: str
    works: bool
    seconds: float
    newest: str | None  # the day of the newest wind
    problem: str | None
    terms: str


def service_settings(home: Path | None = None) -> Services:
    """The `[services]` settings of the workspace, if there is one. None is created."""
    path = home_folder(home) / SETTINGS_FILE
    return read_definition(Settings, path).services if path.is_file() else Services()


def weather_at(
    latitude: float,
    longitude: float,
    *,
    source: str = DEFAULT_SOURCE,
    height_m: float | None = None,
    first_year: int | None = None,
    settings: Services | None = None,
    today: date | None = None,
    progress: Progress = silent,
) -> WeatherReading:
    """The weather at a place. Years that are final are kept in the user's cache folder, and not fetched twice."""
    _check_place(latitude, longitude)
    service, settings = service_named(source), settings or service_settings()
    today = today or datetime.now(UTC).date()
    readings: list[WeatherReading] = []
    warnings = []
    try:
        with Client(settings.timeout_s) as client:
            line = Line(client, service.endpoint(settings), today)
            origin = service.locate(line, Site(latitude, longitude, None, height_m))
            chunks = service.chunks(line, origin, min(today.year - settings.years, first_year or today.year))
            for done, chunk in enumerate(chunks):
                progress(f"Fetching from {service.title}", done, len(chunks))
                path = cache.cache_file(user_cache_path("windmon"), line.endpoint.url, source, origin, chunk.key)
                reading = cache.recalled(path)
                if reading is None:
                    try:
                        arrival = fetch_chunk(service, chunk, chunk.first, today)
                    except ServiceError as refusal:
                        if not (readings and chunk.is_running(today)):
                            raise
                        warnings.append(f"The weather since {chunk.first} is missing. {refusal}")
                        continue
                    reading = arrival.reading
                    if reading and arrival.open_from is None:
                        cache.keep(path, reading)
                readings += [reading] if reading else []
        whole = join_readings(f"{service.title} at {latitude:g}, {longitude:g}", readings) if readings else None
        newest = newest_wind(whole.weather) if whole else None
        if whole is None or newest is None:
            raise no_wind(service, origin)
    except ServiceError as refusal:
        raise InputError(f"{refusal} To go without the service, give a weather file with --met FILE.") from None
    if not warnings and (late := overdue(service, newest, today)):
        warnings.append(late[0].upper() + late[1:])
    return replace(whole, warnings=(*whole.warnings, *warnings))


def stations_near(
    latitude: float,
    longitude: float,
    *,
    count: int = 10,
    sources: Collection[str] = (),
    lists: Sequence[Path] = (),
    settings: Services | None = None,
) -> NearStations:
    """The nearest stations of DWD and GHCNh, from the services or from lists downloaded earlier."""
    _check_place(latitude, longitude)
    for name in sources:
        if service_named(name).stations is None:
            raise InputError(f"{name} is a grid, which has weather everywhere and no stations. Name dwd or ghcnh.")
    stations = [each for path in lists for document in open_documents(path) for each in read_station_list(document)]
    problems: list[str] = []
    if not lists:
        (south, north), (west, east) = _GERMANY_AND_NEAR
        usual = ["dwd", "ghcnh"] if south <= latitude <= north and west <= longitude <= east else ["ghcnh"]
        stations, problems = _listed(sources or usual, settings or service_settings())
    if not stations:
        raise InputError(f"{' '.join(problems)} A list of stations downloaded elsewhere can be given with --list FILE.")
    wanted = (each for each in stations if each.synoptic and (not sources or each.source in sources))
    nearest = [
        NearStation(
            each.source, each.source_id, each.name, round(distance, 1), each.latitude, each.longitude,
            each.elevation_m, _day(each.first), _day(each.last),
        )
        for distance, each in by_distance(wanted, latitude, longitude)[:count]
    ]  # fmt: skip
    return NearStations(tuple(nearest), tuple(problems))


def try_services(workspace: Workspace, sources: Sequence[str] = (), progress: Progress = silent) -> list[Trial]:
    """Asks services for their newest weather, and stores nothing.

    By default: the default service, those that stations use, and those with an address or a key of their own.
    """
    settings = workspace.settings.services
    with workspace.reading() as connection:
        stations = definitions.load_all(connection, Station).values()
    sites = {
        str(each.source): Site(each.latitude, each.longitude, each.source_id, each.height_m, each.elevation_m)
        for each in stations
        if each.source
    }
    usual = [
        name for name, each in SERVICES.items() if name in (*sites, DEFAULT_SOURCE) or each.is_configured(settings)
    ]
    services = [service_named(name) for name in dict.fromkeys(sources or usual)]
    trials = []
    with Client(settings.timeout_s, patient=False) as client:
        for done, service in enumerate(services):
            progress(f"Trying {service.title}", done, len(services))
            line = Line(client, service.endpoint(settings), workspace.clock().date())
            trials.append(_trial(service, line, sites.get(service.name, service.trial)))
    return trials


def _trial(service: Service, line: Line, site: Site) -> Trial:
    start, since = time.monotonic(), line.today - timedelta(days=_TRIAL_DAYS)
    newest = None
    try:
        origin = service.locate(line, site)
        for chunk in service.chunks(line, origin, since.year):
            reading = chunk.get(max(chunk.first, since)) if chunk.last >= since else None
            newest = (newest_wind(reading.weather) if reading else None) or newest
        problem = overdue(service, newest, line.today) if newest else str(no_wind(service, origin))
    except InputError as refusal:
        problem = str(refusal)
    return Trial(
        service.name, problem is None, round(time.monotonic() - start, 1), _day(newest), problem, service.terms
    )


def _listed(names: Collection[str], settings: Services) -> tuple[list[ListedStation], list[str]]:
    stations, problems = [], []
    with Client(settings.timeout_s) as client:
        for service in map(service_named, dict.fromkeys(names)):
            assert service.stations is not None
            try:
                stations += service.stations(Line(client, service.endpoint(settings), datetime.now(UTC).date()))
            except ServiceError as refusal:
                problems.append(str(refusal))
    return stations, problems


def _check_place(latitude: float, longitude: float) -> None:
    validated(Station, {"latitude": latitude, "longitude": longitude}, "The place")


def _day(day: date | None) -> str | None:
    return day.isoformat() if day else None
