"""Met Éireann's hourly station files."""

from dataclasses import replace

from monitor.readers.weather.records import UTC_BY_FORMAT, Channel, Records, Request
from monitor.readers.weather.rows import named_channels, read_table
from monitor.readers.weather.source import Source
from monitor.readers.weather.table import table_with

CREDIT = "Met Éireann"
_CHANNELS = (
    Channel("wdsp", "speed", "kn"),
    Channel("wddir", "direction", "deg"),
    Channel("temp", "temperature", "°C"),
    Channel("msl", "sea_pressure", "hPa"),
    Channel("rhum", "humidity", "%"),
)


def read(source: Source, request: Request) -> Records | None:
    table = table_with(source, "wdsp", "date") or table_with(source, "wetb", "date", "vappr")
    if table is None:
        return None
    return replace(
        read_table("met-eireann", table, named_channels(table, _CHANNELS), request),
        clock=UTC_BY_FORMAT,
        latitude=source.number_after("Latitude:"),
        longitude=source.number_after("Longitude:"),
        elevation_m=source.number_after("Station Height:"),
        credit=CREDIT,
    )
