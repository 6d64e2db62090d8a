"""What a weather service must tell the code that fetches from it."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial

import numpy as np

from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.physics.globe import great_circle_km
from monitor.portfolio.base import Definition, validated
from monitor.portfolio.services import Address, Services
from monitor.portfolio.weather_options import WeatherOptions
from monitor.readers.documents import unpack
from monitor.readers.station_lists import ListedStation, read_station_list
from monitor.readers.weather import WeatherReading, read_weather_documents
from monitor.sources.client import Client, Endpoint, Reply, ServiceError, TryAgainError, require_success

FURTHEST_STATION_KM = 100.0


@dataclass(frozen=True)
class Site:
    """What the user asked for."""

    latitude: float | None = None
    longitude: float | None = None
    source_id: str | None = None
    height_m: float | None = None
    elevation_m: float | None = field(default=None, repr=False)  # ledgers hold the repr


@dataclass(frozen=True)
class Line:
    """A service, ready to be asked."""

    client: Client
    endpoint: Endpoint
    today: date


@dataclass(frozen=True)
class Chunk:
    """What one request gives."""

    key: str
    first: date
    last: date  # date.max for a file that is replaced as time goes on
    get: Callable[[date], WeatherReading | None]  # from a day on, if the service can leave out the days before it

    def is_running(self, today: date) -> bool:
        """Services fail for the newest days far more often than for the past."""
        return self.last >= today


class _Variable(Definition):
    """An address from the environment."""

    url: Address


@dataclass(frozen=True)
class Service:
    name: str
    title: str
    url: str
    terms: str
    delay_days: int  # of its newest value, at most
    revised_days: int  # for so long a value is preliminary
    gapless: bool  # a reanalysis, so an absent hour is still to come
    locate: Callable[[Line, Site], str]  # the grid cell or station that serves a site
    chunks: Callable[[Line, str, int], list[Chunk]]  # of a cell or station, from a year on
    trial: Site
    per_minute: float = 60
    takes_elevation: bool = False  # and gives temperature and pressure for it
    keyed_url: str | None = None  # where it is asked if there is a key
    stations: Callable[[Line], list[ListedStation]] | None = None

    def endpoint(self, settings: Services) -> Endpoint:
        """Its address and key. The environment goes before the settings."""
        key = self._variable("KEY") if self.keyed_url else None
        url = self._address(settings) or (self.keyed_url if key and self.keyed_url else self.url)
        return Endpoint(self.title, url, key, self.per_minute)

    def is_configured(self, settings: Services) -> bool:
        return bool(self._address(settings) or self._variable("KEY"))

    def _address(self, settings: Services) -> str | None:
        field = f"{self.name.replace('-', '_')}_url"
        if given := self._variable("URL"):
            return validated(_Variable, {"url": given}, f"WINDMON_{field.upper()}").url
        address: str | None = getattr(settings, field, None)
        return address

    def _variable(self, what: str) -> str | None:
        return os.environ.get(f"WINDMON_{self.name.replace('-', '_').upper()}_{what}", "").strip() or None


def yearly_chunks(first_year: int, today: date, get: Callable[[date, date], WeatherReading | None]) -> list[Chunk]:
    """A chunk for each calendar year. `get` takes the first and the last day."""

    def get_until(last: date, first: date) -> WeatherReading | None:
        return get(first, last)

    return [
        Chunk(str(year), date(year, 1, 1), date(year, 12, 31), partial(get_until, min(date(year, 12, 31), today)))
        for year in range(first_year, today.year + 1)
    ]


def grid_cell(title: str, site: Site, steps_deg: tuple[float, float], heights_m: Sequence[int]) -> str:
    """The nearest point of a reanalysis, as "latitude,longitude,height". The last height is the default."""
    if site.latitude is None or site.longitude is None:
        raise ServiceError(f"{title} has no stations, and needs a place. Give latitude and longitude.")
    if site.height_m is not None and site.height_m not in heights_m:
        offered = " or ".join(map(str, heights_m))
        raise ServiceError(f"{title} has wind at {offered} m, not at {site.height_m:g} m. Give one of those, or none.")
    latitude = round(site.latitude / steps_deg[0]) * steps_deg[0]
    longitude = (round(site.longitude / steps_deg[1]) * steps_deg[1] + 180) % 360 - 180
    return f"{latitude:g},{longitude:g},{site.height_m or heights_m[-1]:g}"


def read_reply(title: str, reply: Reply, height_m: float | None = None) -> WeatherReading:
    """A reply's weather. One that cannot be read was probably damaged on its way, and is asked for again."""
    try:
        return read_weather_documents(title, unpack(title, reply.body), WeatherOptions(), height_m)
    except InputError as refusal:
        problem = str(refusal).removeprefix(title).lstrip(":,/ ").split(". ")[0]
        raise TryAgainError(f"its reply cannot be used ({problem})") from None


def preliminary_from(reading: WeatherReading, day: date) -> WeatherReading:
    """The reading with its records from a day on marked as preliminary."""
    weather = reading.weather
    marked = weather.is_preliminary | (weather.time >= np.datetime64(day))
    return replace(reading, weather=replace(weather, preliminary=marked))


def listed_stations(line: Line, path: str) -> list[ListedStation]:
    """The stations in a service's list."""

    def understand(reply: Reply) -> list[ListedStation]:
        require_success(line.endpoint, reply)
        try:
            return read_station_list(unpack(path, reply.body)[0])
        except InputError:
            raise TryAgainError("its list of stations cannot be read") from None

    return line.client.get(line.endpoint, path, understand)


def by_distance(
    stations: Iterable[ListedStation], latitude: float, longitude: float
) -> list[tuple[float, ListedStation]]:
    """The stations, nearest first, each with its great-circle distance in km."""
    stations = list(stations)
    places = np.array([(each.latitude, each.longitude) for each in stations]).reshape(-1, 2)
    distances = great_circle_km(latitude, longitude, places[:, 0], places[:, 1])
    return sorted(zip(distances.tolist(), stations, strict=True), key=lambda pair: pair[0])


def within_reach(stations: Iterable[ListedStation], site: Site) -> list[ListedStation]:
    """The stations near enough to serve a site, nearest first."""
    near = by_distance(stations, site.latitude or 0, site.longitude or 0)
    return [station for distance, station in near if distance <= FURTHEST_STATION_KM]


def no_station(title: str, site: Site) -> ServiceError:
    return ServiceError(
        with_remedy(
            "source.no-station",
            f"{title} has no working wind station within {FURTHEST_STATION_KM:g} km "
            f"of {site.latitude}, {site.longitude}.",
            'Pick a source_id with windmon stations --near, or use source = "nasa-power".',
            'Give source_id, or use source = "nasa-power".',
        ),
        wait_s=86_400,
    )
