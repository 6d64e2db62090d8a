"""Text exports of Windographer."""

from dataclasses import replace

from monitor.readers.weather.formats import tidy
from monitor.readers.weather.records import Records, Request
from monitor.readers.weather.source import Source


def read(source: Source, request: Request) -> Records | None:
    records = tidy.read(source, request) if source.search("by Windographer", lines=10) else None
    if records is None:
        return None
    latitude, longitude = _degrees(source, "Latitude", "N", "S"), _degrees(source, "Longitude", "E", "W")
    placed = bool(latitude or longitude)  # a site that was never entered is at 0, 0
    point = source.search("Time stamps indicate the (end|middle)")
    return replace(
        records,
        format="windographer",
        stamps="start" if point is None else "end" if point[1].lower() == "end" else "middle",
        latitude=latitude if placed else None,
        longitude=longitude if placed else None,
        elevation_m=source.number_after("^Elevation(?=.*[0-9] ?m)") if placed else None,
    )


def _degrees(source: Source, name: str, positive: str, negative: str) -> float | None:
    away = source.number_after(f"^{name} = {negative}")
    return source.number_after(f"^{name} = {positive}") if away is None else -away
