"""Meteostat's exports, whose wspd is in km/h and whose pres is at sea level, though the headings do not say so."""

from dataclasses import replace

from monitor.readers.weather.records import Channel, Records, Request
from monitor.readers.weather.rows import named_channels, read_table
from monitor.readers.weather.source import Source
from monitor.readers.weather.table import table_with

_CHANNELS = (
    Channel("wspd", "speed", "km/h"),
    Channel("wdir", "direction", "deg"),
    Channel("wpgt", "gust", "km/h"),
    Channel("temp", "temperature", "°C"),
    Channel("pres", "sea_pressure", "hPa"),
    Channel("rhum", "humidity", "%"),
)


def read(source: Source, request: Request) -> Records | None:
    table = table_with(source, "wspd", "wdir")
    if table is None or table.position("wpgt", "coco", "tsun") is None:
        return None
    return replace(read_table("meteostat", table, named_channels(table, _CHANNELS), request), credit="Meteostat")
