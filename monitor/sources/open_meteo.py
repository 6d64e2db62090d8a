"""Open-Meteo's archive: ERA5 at 10 and 100 m from 1940."""

import json
from dataclasses import replace
from datetime import date
from functools import partial

from monitor.messages import Message, joined, with_remedy
from monitor.readers.weather import WeatherReading
from monitor.readers.weather.formats.tidy import ERA5_CREDIT
from monitor.sources.client import Reply, TryAgainError, UnavailableError, require_success
from monitor.sources.service import Chunk, Line, Service, Site, grid_cell, read_reply, yearly_chunks

TITLE = "Open-Meteo"
FIRST_YEAR = 1940
FREE_URL = "https://archive-api.open-meteo.com"
TERMS = joined(
    "Open-Meteo's free service is for non-commercial use only. Commercial use needs its Professional plan ",
    Message("source.terms", "(set WINDMON_OPEN_METEO_KEY) ", ""),
    "or a server of your own.",
)
# It sends no Retry-After: only the reason tells its limits apart.
_PAUSES_S = {"Minutely": 60, "Hourly": 3600, "Daily": 86_400, "Monthly": 86_400, "Too many concurrent": 5}


def _locate(_line: Line, site: Site) -> str:
    """Sent no elevation, it would take that of the ground at the cell's centre. With "nan" it is the cell's mean."""
    elevation = "nan" if site.elevation_m is None else f"{site.elevation_m:g}"
    return f"{grid_cell(TITLE, site, (0.25, 0.25), (10, 100))},{elevation}"


def _chunks(line: Line, cell: str, first_year: int) -> list[Chunk]:
    return yearly_chunks(max(first_year, FIRST_YEAR), line.today, partial(_get, line, cell))


def _get(line: Line, cell: str, first: date, last: date) -> WeatherReading:
    latitude, longitude, height, *elevation = cell.split(",")  # a record begun without one goes on so, to have no step
    variables = (f"wind_speed_{height}m", f"wind_direction_{height}m", "temperature_2m", "surface_pressure")
    query = {
        "latitude": latitude,
        "longitude": longitude,
        "start_date": first.isoformat(),
        "end_date": last.isoformat(),
        "hourly": ",".join(variables),
        "models": "era5",  # the default changes its model in 2017
        "wind_speed_unit": "ms",
        "timezone": "GMT",
        "cell_selection": "nearest",
    } | ({"elevation": elevation[0]} if elevation else {})
    weight = max(1, len(variables) / 10 * ((last - first).days + 1) / 14)
    return line.client.get(line.endpoint, "/v1/archive", partial(_understand, line, float(height)), query, weight)


def _understand(line: Line, height_m: float, reply: Reply) -> WeatherReading:
    reason = "" if reply.status == 200 else _reason(reply)
    if reply.status == 429:
        raise TryAgainError(reason or "too many requests", next((s for k, s in _PAUSES_S.items() if k in reason), 60))
    if reply.status in (401, 403) or "API key" in reason:
        raise UnavailableError(
            with_remedy(
                "source.key",
                f"{TITLE} refused the key (HTTP {reply.status}, {reason.rstrip('.')}).",
                "Set WINDMON_OPEN_METEO_KEY to a key of the Professional plan or higher.",
                "Ask whoever runs the server for a key of the Professional plan or higher.",
            )
        )
    require_success(line.endpoint, reply, reason)
    reading = read_reply(TITLE, reply, height_m)
    if reading.format != "open-meteo-json" or "speed_ms" not in reading.weather.columns:
        raise TryAgainError("its reply lacks the wind")
    if any((degrees or 0) * 4 % 1 for degrees in (reading.latitude, reading.longitude)):
        raise UnavailableError(
            f"{TITLE} answered for {reading.latitude}, {reading.longitude}, which is off ERA5's grid, so with another "
            "model. Check that the server has ERA5."
        )
    terms = (TERMS,) if line.endpoint.url == FREE_URL else ()
    return replace(reading, credit=f"{reading.credit}. {ERA5_CREDIT}", warnings=(*reading.warnings, *terms))


def _reason(reply: Reply) -> str:
    try:
        return str(json.loads(reply.body)["reason"])[:300]
    except (ValueError, KeyError, TypeError, RecursionError):
        return ""


SERVICE = Service(
    name="open-meteo",
    title=TITLE,
    url=FREE_URL,
    keyed_url="https://customer-archive-api.open-meteo.com",
    terms=TERMS,
    delay_days=7,
    revised_days=100,  # ERA5 replaces its preliminary values after about three months
    gapless=True,
    locate=_locate,
    chunks=_chunks,
    trial=Site(52.5, 5.0),
    takes_elevation=True,
    per_minute=500,  # of 600
)
