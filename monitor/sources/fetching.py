"""One chunk from a service, with what is final in it told apart from what must be asked for again."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from monitor.readers.weather import WeatherReading
from monitor.series import Weather
from monitor.sources.client import ServiceError
from monitor.sources.service import Chunk, Service, preliminary_from

_HOUR = np.timedelta64(1, "h")
_DAY = timedelta(days=1)
_OVERDUE_DAYS = 10  # beyond a service's usual delay


@dataclass(frozen=True)
class Arrival:
    reading: WeatherReading | None  # None if there were no values
    open_from: date | None  # the first day that is not final; None once the whole chunk is


def fetch_chunk(service: Service, chunk: Chunk, first: date, today: date) -> Arrival:
    """The chunk from a day on. Hours that are not out yet are dropped, and recent ones marked as preliminary."""
    reading = chunk.get(first)
    if reading is None:
        return Arrival(None, first)
    revised_from = today - timedelta(days=service.revised_days)
    weather = preliminary_from(reading, revised_from).weather
    if service.gapless:
        asked = (weather.time >= np.datetime64(first)) & (weather.time < np.datetime64(chunk.last + _DAY))
        weather = weather.take(asked & ~np.isnan(weather.column("speed_ms")))
    else:
        weather = weather.take(~np.all([np.isnan(values) for values in weather.columns.values()], axis=0))
    if not len(weather.time):
        return Arrival(None, first)
    if service.gapless:
        final = weather.time[~weather.is_preliminary].astype("datetime64[h]")
        unbroken = np.count_nonzero(final == np.datetime64(first) + np.arange(len(final)) * _HOUR)
        open_from = first + timedelta(days=int(unbroken) // 24)
        done = open_from > chunk.last
    else:
        open_from, done = first, chunk.last < revised_from and not weather.is_preliminary.any()
    return Arrival(replace(reading, weather=weather), None if done else open_from)


def newest_wind(weather: Weather) -> date | None:
    """The day of the last record that has a wind speed."""
    stamps = weather.time[~np.isnan(weather.column("speed_ms"))]
    return date.fromisoformat(str(stamps[-1])[:10]) if len(stamps) else None


def no_wind(service: Service, origin: str) -> ServiceError:
    return ServiceError(
        f"{service.title} gave no wind for {origin}. Check the place or source_id, and the service's address.", 3600
    )


def overdue(service: Service, newest: date, today: date) -> str | None:
    """A warning if a source has stopped. Its requests may go on succeeding all the same."""
    age = (today - newest).days
    if age <= service.delay_days + _OVERDUE_DAYS:
        return None
    return (
        f"the newest wind from {service.title} is of {newest}, {age:,} days ago. The station or the service may have "
        "stopped. If it stays so, use another source."
    )
