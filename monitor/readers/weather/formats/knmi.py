"""KNMI's hourly station files (uurgegevens)."""

from dataclasses import replace

from monitor.errors import InputError
from monitor.readers.weather.records import UTC_BY_FORMAT, Channel, Records, Request
from monitor.readers.weather.rows import named_channels, read_table
from monitor.readers.weather.source import Source
from monitor.readers.weather.table import table_with

CREDIT = "Royal Netherlands Meteorological Institute (KNMI)"
_CALM, _VARIABLE = 0, 990
_CHANNELS = (
    Channel("FH", "speed", "0.1 m/s"),
    Channel("DD", "direction", "deg", missing=(_CALM, _VARIABLE)),
    Channel("FX", "gust", "0.1 m/s"),
    Channel("T", "temperature", "0.1 °C"),
    Channel("P", "sea_pressure", "0.1 hPa"),
    Channel("U", "humidity", "%"),
)
_LAST_TEN_MINUTES = Channel("FF", "speed", "0.1 m/s")


def read(source: Source, request: Request) -> Records | None:
    table = table_with(source, "yyyymmdd", "stn", lines=200)
    if table is None:
        return None
    if table.position("hh", "h") is None:
        raise InputError(f"{source.name}: has KNMI's daily values, not hourly ones. Download the uurgegevens instead.")
    table = replace(
        table, labels=["HH" if name == "h" else label for name, label in zip(table.names, table.labels, strict=True)]
    )
    channels = named_channels(table, _CHANNELS if "fh" in table.names else (*_CHANNELS, _LAST_TEN_MINUTES))
    records = read_table("knmi", table, channels, request)
    return replace(records, clock=UTC_BY_FORMAT, stamps="end", interval_s=3600, credit=CREDIT)
