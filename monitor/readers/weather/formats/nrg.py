"""Text exports of NRG SymphoniePRO loggers."""

import re
from dataclasses import replace

from monitor.portfolio.weather_options import Quantity
from monitor.readers.units import FOOT_M, known_unit
from monitor.readers.weather.clocks import stated_clock
from monitor.readers.weather.records import Channel, Records, Request
from monitor.readers.weather.rows import read_table
from monitor.readers.weather.source import HEAD_LINES, Source
from monitor.readers.weather.table import table_with
from monitor.readers.weather.units import KINDS

_HEADING = re.compile(
    r"Ch[0-9]+_(?P<sensor>\w+?)_(?:(?P<height>[0-9.,]{1,7})(?P<length>m|ft))?_\w*?_(?P<statistic>Avg|Gust)_(?P<unit>.*)"
)
_SENSORS: dict[tuple[str, str], tuple[Quantity, ...]] = {
    ("Anem", "Avg"): ("speed",),
    ("Anem", "Gust"): ("gust",),
    ("Vane", "Avg"): ("direction",),
    ("Analog", "Avg"): ("temperature", "pressure", "humidity"),  # told apart by the unit
}


def read(source: Source, request: Request) -> Records | None:
    is_nrg = source.search("^NRG |SymphoniePRO|^Export Parameters")
    table = table_with(source, "timestamp", lines=HEAD_LINES) if is_nrg else None
    if table is None:
        return None
    channels = [channel for position, label in enumerate(table.labels) if (channel := _channel(label, position))]
    records = read_table("nrg-symphoniepro", table, channels, request)
    zone = source.search(r"^Time Zone:\W*?\s*((?:UTC|GMT)[-+0-9:]*)")
    return replace(
        records,
        clock=stated_clock(zone[1], records.time, request) if zone else None,
        latitude=source.number_after("^Latitude:"),
        longitude=source.number_after("^Longitude:"),
        elevation_m=source.number_after("^Elevation:"),
    )


def _channel(label: str, position: int) -> Channel | None:
    match = _HEADING.fullmatch(label[:200])
    if not match:
        return None
    quantities = _SENSORS.get((match["sensor"], match["statistic"]), ())
    unit = known_unit(match["unit"].replace("%RH", "%")) or match["unit"]
    number = re.fullmatch(r"[0-9]+([.,][0-9]+)?", match["height"] or "")
    height = float(number[0].replace(",", ".")) * (FOOT_M if match["length"] == "ft" else 1) if number else None
    for quantity in quantities:
        if len(quantities) == 1 or unit in KINDS[quantity].units:
            return Channel(label, quantity, unit or None, height or None, position, missing=(-1000,))
    return None
