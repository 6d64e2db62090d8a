"""NASA POWER: MERRA-2 at 10 and 50 m from 2001, its newest months filled in from GEOS."""

import json
from dataclasses import replace
from datetime import date, timedelta
from functools import partial

from monitor.readers.weather import WeatherReading, join_readings
from monitor.readers.weather.formats.nasa_power import reason
from monitor.sources.client import Reply, TryAgainError, require_success
from monitor.sources.service import Chunk, Line, Service, Site, grid_cell, preliminary_from, read_reply, yearly_chunks

TITLE = "NASA POWER"
FIRST_YEAR = 2001
REVISED_DAYS = 120  # GEOS is replaced by MERRA-2 within a few months
_SHORTEST_REQUEST = timedelta(days=31)
_WANTED = {"direction_deg": "direction", "temperature_c": "temperature", "pressure_pa": "pressure"}


def _locate(_line: Line, site: Site) -> str:
    return grid_cell(TITLE, site, (0.5, 0.625), (10, 50))


def _chunks(line: Line, cell: str, first_year: int) -> list[Chunk]:
    return yearly_chunks(max(first_year, FIRST_YEAR), line.today, partial(_get, line, cell))


def _get(line: Line, cell: str, first: date, last: date) -> WeatherReading:
    latitude, longitude, height = cell.split(",")
    query = {
        "parameters": f"WS{height}M,WD{height}M,T2M,PS",
        "community": "RE",
        "latitude": latitude,
        "longitude": longitude,
        "start": f"{first:%Y%m%d}",
        "end": f"{last:%Y%m%d}",
        "format": "JSON",
        "time-standard": "UTC",  # the default is local solar time
    }

    def understand(reply: Reply) -> WeatherReading | None:
        complaint = "" if reply.status == 200 else _complaint(reply)
        if "shorten" in complaint and last - first > _SHORTEST_REQUEST:
            return None
        require_success(line.endpoint, reply, complaint)
        return _checked(read_reply(TITLE, reply, float(height)), reply, first, last)

    if reading := line.client.get(line.endpoint, "/api/temporal/hourly/point", understand, query):
        return reading
    middle = first + (last - first) // 2
    return join_readings(TITLE, [_get(line, cell, first, middle), _get(line, cell, middle + timedelta(days=1), last)])


def _checked(reading: WeatherReading, reply: Reply, first: date, last: date) -> WeatherReading:
    if reading.format != "nasa-power-json" or "speed_ms" not in reading.weather.columns:
        raise TryAgainError("its reply lacks the wind")
    if lacking := [words for column, words in _WANTED.items() if column not in reading.weather.columns]:
        warning = f"{TITLE} left out the {' and '.join(lacking)} of {first.year}, which will be asked for again."
        return preliminary_from(replace(reading, warnings=(*reading.warnings, warning)), first)
    # The reply names its models, but does not say where one ends.
    if "GEOS" in str(json.loads(reply.body)["header"].get("sources")).upper():
        return preliminary_from(reading, last - timedelta(days=REVISED_DAYS))
    return reading


def _complaint(reply: Reply) -> str:
    try:
        return reason(json.loads(reply.body))
    except (ValueError, AttributeError, RecursionError):
        return ""


SERVICE = Service(
    name="nasa-power",
    title=TITLE,
    url="https://power.larc.nasa.gov",
    terms="Free, also for commercial use, with credit (CC BY 4.0).",
    delay_days=3,
    revised_days=REVISED_DAYS,
    gapless=True,
    locate=_locate,
    chunks=_chunks,
    trial=Site(52.5, 5.0),
    per_minute=30,
)
