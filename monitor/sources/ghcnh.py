"""NOAA's GHCNh: a file per station and year, from stations all over the world."""

import re
from datetime import date
from functools import partial

import numpy as np

from monitor.readers.station_lists import ListedStation
from monitor.readers.weather import WeatherReading
from monitor.sources.client import Reply, ServiceError, TryAgainError, require_success
from monitor.sources.service import (
    Chunk,
    Line,
    Service,
    Site,
    listed_stations,
    no_station,
    read_reply,
    within_reach,
    yearly_chunks,
)

TITLE = "NOAA GHCNh"
_CANDIDATES = 5
_FOUR_A_DAY = 1200  # reports in a year, with some missing


def _stations(line: Line) -> list[ListedStation]:
    return listed_stations(line, "/doc/ghcnh-station-list.csv")


def _locate(line: Line, site: Site) -> str:
    """The named station; else the nearest that reported wind last year, which the list itself does not say."""
    if site.source_id:
        if not re.fullmatch("[A-Za-z0-9-]{11}", site.source_id):
            raise ServiceError(f'"{site.source_id}" is not a GHCNh station. Give its id, such as "USW00023183".')
        return site.source_id.upper()
    usable = (each for each in _stations(line) if each.synoptic and re.fullmatch("[A-Za-z0-9-]{11}", each.source_id))
    last_year = date(line.today.year - 1, 1, 1)
    for station in within_reach(usable, site)[:_CANDIDATES]:
        reading = _get(line, station.source_id, last_year, last_year)
        if reading and np.count_nonzero(~np.isnan(reading.weather.column("speed_ms"))) >= _FOUR_A_DAY:
            return station.source_id
    raise no_station(TITLE, site)


def _chunks(line: Line, station: str, first_year: int) -> list[Chunk]:
    return yearly_chunks(first_year, line.today, partial(_get, line, station))


def _get(line: Line, station: str, first: date, _last: date) -> WeatherReading | None:
    def understand(reply: Reply) -> WeatherReading | None:
        if reply.status == 404:  # the station has no reports in that year
            return None
        require_success(line.endpoint, reply)
        lines = reply.body.rstrip().split(b"\n")
        if b"|" not in lines[0] or lines[-1].count(b"|") != lines[0].count(b"|"):
            raise TryAgainError("the reply was cut off")
        return read_reply(TITLE, reply) if len(lines) > 1 else None

    path = f"/access/by-year/{first.year}/psv/GHCNh_{station}_{first.year}.psv"
    return line.client.get(line.endpoint, path, understand)


SERVICE = Service(
    name="ghcnh",
    title=TITLE,
    url="https://www.ncei.noaa.gov/oa/global-historical-climatology-network/hourly",
    terms="Free for any use (CC0).",
    delay_days=7,
    revised_days=60,  # late reports are merged in
    gapless=False,
    locate=_locate,
    chunks=_chunks,
    trial=Site(source_id="USW00023183"),
    stations=_stations,
)
