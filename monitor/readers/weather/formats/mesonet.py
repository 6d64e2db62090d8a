"""Airport reports (ASOS, METAR) from the Iowa Environmental Mesonet."""

from dataclasses import replace

from monitor.readers.weather.clocks import stated_clock
from monitor.readers.weather.records import Channel, Records, Request
from monitor.readers.weather.rows import named_channels, read_table
from monitor.readers.weather.source import Source
from monitor.readers.weather.table import table_with

CREDIT = "Iowa Environmental Mesonet, Iowa State University"
_CHANNELS = (
    Channel("sknt", "speed", "kn"),
    Channel("drct", "direction", "deg", missing=(0,)),
    Channel("gust", "gust", "kn"),
    Channel("tmpf", "temperature", "°F"),
    Channel("tmpc", "temperature", "°C"),
    Channel("alti", "sea_pressure", "inHg"),  # in every report, which mslp is not
    Channel("mslp", "sea_pressure", "hPa"),
    Channel("relh", "humidity", "%"),
)
_IN_MILES = Channel("sped", "speed", "mph")


def read(source: Source, request: Request) -> Records | None:
    table = table_with(source, "valid", "station") or table_with(source, "valid(utc)", "station")
    if table is None or table.position("sknt", "sped", "tmpf", "tmpc") is None:
        return None
    channels = named_channels(table, _CHANNELS if "sknt" in table.names else (*_CHANNELS, _IN_MILES))
    records = read_table("iowa-mesonet", table, channels, request)
    zone = source.search(r"Time Zone\s*->\s*([\w/+-]+)")
    return replace(
        records,
        clock=stated_clock(zone[1], records.time, request) if zone else records.clock,
        reports=True,
        latitude=table.first_number("lat"),
        longitude=table.first_number("lon"),
        elevation_m=table.first_number("elevation"),
        credit=CREDIT,
    )
