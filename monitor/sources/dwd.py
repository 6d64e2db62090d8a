"""The hourly station files of the Deutscher Wetterdienst: a checked history, and the last 500 days."""

import re
from datetime import date, timedelta
from functools import partial

from monitor.readers.station_lists import ListedStation
from monitor.readers.weather import WeatherReading
from monitor.sources.client import Reply, ServiceError, require_success
from monitor.sources.service import (
    Chunk,
    Line,
    Service,
    Site,
    listed_stations,
    no_station,
    preliminary_from,
    read_reply,
    within_reach,
)

TITLE = "DWD"
_PRODUCTS = {"wind": "FF", "air_temperature": "TU"}
_YEAR_OF_DAY = "([12][0-9]{3})[0-9]{4}"
_RECENT = timedelta(days=500)
_LONG_RECORD = timedelta(days=3653)
_STILL_REPORTING = timedelta(days=60)


def _stations(line: Line) -> list[ListedStation]:
    return listed_stations(line, "/wind/recent/FF_Stundenwerte_Beschreibung_Stationen.txt")


def _locate(line: Line, site: Site) -> str:
    """The named station; else the nearest that still reports, with ten years of record if one has."""
    if site.source_id:
        if not re.fullmatch("[0-9]{1,5}", site.source_id):
            raise ServiceError(f'"{site.source_id}" is not a DWD station. Give its number, such as "02812".')
        return site.source_id.zfill(5)
    stations = _stations(line)
    newest = max(station.last or date.min for station in stations)
    working = [each for each in within_reach(stations, site) if (each.last or date.min) >= newest - _STILL_REPORTING]
    long = [each for each in working if (each.first or date.max) <= newest - _LONG_RECORD]
    if not working:
        raise no_station(TITLE, site)
    return (long or working)[0].source_id


def _chunks(line: Line, station: str, first_year: int) -> list[Chunk]:
    chunks = []
    for folder, code in _PRODUCTS.items():
        # The history is renewed yearly under a new name, which only the folder's listing gives.
        listing = line.client.get(line.endpoint, f"/{folder}/historical/", partial(_text, line))
        pattern = rf"(stundenwerte_{code}_{station}_{_YEAR_OF_DAY}_{_YEAR_OF_DAY}_hist\.zip)"
        for name, first, last in sorted(set(re.findall(pattern, listing))):
            if int(last) >= first_year:
                get = partial(_get, line, f"/{folder}/historical/{name}", False)
                chunks.append(Chunk(name, date(int(first), 1, 1), date(int(last), 12, 31), get))
        name = f"stundenwerte_{code}_{station}_akt.zip"
        chunks.append(
            Chunk(name, line.today - _RECENT, date.max, partial(_get, line, f"/{folder}/recent/{name}", True))
        )
    return chunks


def _text(line: Line, reply: Reply) -> str:
    require_success(line.endpoint, reply)
    return reply.body.decode(errors="replace")


def _get(line: Line, path: str, recent: bool, _first: date) -> WeatherReading | None:
    def understand(reply: Reply) -> WeatherReading | None:
        if reply.status == 404 and recent:  # the station has closed, or does not measure this
            return None
        require_success(line.endpoint, reply)
        reading = read_reply(TITLE, reply)
        return preliminary_from(reading, date.min) if recent else reading

    return line.client.get(line.endpoint, path, understand)


SERVICE = Service(
    name="dwd",
    title=TITLE,
    url="https://opendata.dwd.de/climate_environment/CDC/observations_germany/climate/hourly",
    terms="Free, also for commercial use, with credit (CC BY 4.0).",
    delay_days=2,
    revised_days=0,  # all of the recent file is preliminary, and none of the history
    gapless=False,
    locate=_locate,
    chunks=_chunks,
    trial=Site(source_id="02812"),
    stations=_stations,
)
