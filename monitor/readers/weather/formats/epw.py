"""EnergyPlus weather files (.epw): eight lines about the place, then rows of fixed fields with no headings."""

from dataclasses import replace

import numpy as np

from monitor.errors import InputError
from monitor.readers.weather.choice import choose
from monitor.readers.weather.formats.tidy import at_stated_place
from monitor.readers.weather.records import Channel, Records, Request
from monitor.readers.weather.rows import load_rows
from monitor.readers.weather.source import Source
from monitor.readers.weather.table import Table, split
from monitor.readers.weather.typical import NAMED_TYPICAL


def read(source: Source, request: Request) -> Records | None:
    place = source.search(r'^"?LOCATION"? *([,;\t|])', lines=10)
    start = next((at + 1 for at, line in enumerate(source.head[:30]) if line.lstrip('"').startswith("DATA PERIODS")), 0)
    if not place or not start:
        return None
    channels = (
        Channel("Dry bulb", "temperature", "°C", position=6, missing=(99.9,)),
        Channel("Relative humidity", "humidity", "%", position=8, missing=(999,)),
        Channel("Station pressure", "pressure", "Pa", position=9, missing=(999_999,)),
        Channel("Wind direction", "direction", "deg", position=20, missing=(999,)),
        Channel("Wind speed", "speed", "m/s", request.height_m or 10, position=21, missing=(999,)),
    )
    table = Table(source, (), place[1], start)
    width = max(map(len, table.sample), default=0)
    if width < 22:
        raise InputError(f"{source.name}: is an EPW file without its rows of weather. Download it again.")
    names = {0: "year", 1: "month", 2: "day", 3: "hour"} | {each.position: each.label for each in channels}
    table = replace(table, labels=[names.get(at, f"field {at + 1}") for at in range(width)])
    chosen = choose(channels, table.labels, request)
    rows = load_rows(table, [4, *(each.position for each in chosen)], request, numeric=False)
    records = rows.records("epw", chosen)
    texts, codes = rows.texts(4)
    minutes = np.array([int(text) if text.isdecimal() else 60 for text in texts])[codes]
    if np.ptp(minutes % 60):  # hour 1, minute 15 ends at 00:15
        records = replace(records, time=records.time + (minutes - 60) * 60)
    site = split(next(line for line in source.head if "LOCATION" in line.upper()), place[1])
    zone, latitude, longitude, elevation = (site[at] if at < len(site) else "" for at in (8, 6, 7, 9))
    records = replace(records, stamps="end", typical=bool(source.search(NAMED_TYPICAL, start)))
    return at_stated_place(records, zone, latitude, longitude, elevation)
