"""SAM's wind resource files (.srw): one year of 365 days, with no stamps."""

import re

import numpy as np

from monitor.arrays import TimeArray
from monitor.months import DAY_S
from monitor.readers.separated_text import text_grid
from monitor.readers.srw import YEAR_ROWS, srw_columns
from monitor.readers.weather.choice import choose
from monitor.readers.weather.records import Channel, Records, Request
from monitor.readers.weather.source import Source
from monitor.readers.weather.table import candidate_tables, split

_FIELDS = {"temperature", "temp", "pressure", "pres", "speed", "velocity", "direction", "dir", ""}
_ANY_YEAR = 2001


def read(source: Source, request: Request) -> Records | None:
    table = next((each for each in candidate_tables(source, 3) if each.start == 3 and set(each.names) <= _FIELDS), None)
    if table is None or table.position("speed", "velocity") is None or len(source.head) < 6:
        return None
    site = split(source.head[0], table.delimiter)
    columns = srw_columns(text_grid(source.name, "\n".join(source.data.decode().splitlines()), table.delimiter))
    channels = [
        Channel(
            f"{each.name} {each.height_m:g}m ({each.unit})", each.quantity, each.unit or None, each.height_m or None, at
        )
        for at, each in enumerate(columns)
    ]
    chosen = choose(channels, [channel.label for channel in channels], request)
    year = int(site[4]) if len(site) > 4 and re.fullmatch("(19|20)[0-9]{2}", site[4]) else None
    request.warn("has no time stamps. Its rows are laid on one year in their order, without 29 February.")
    latitude, longitude, elevation = (_number(site, position) for position in (5, 6, 7))
    return Records(
        "sam-srw",
        _year_of(len(columns[0].values), year or _ANY_YEAR),
        {channel: columns[channel.position].values for channel in chosen},
        dated=bool(year and request.options.timezone),
        latitude=latitude,
        longitude=longitude,
        elevation_m=elevation,
    )


def _year_of(count: int, year: int) -> TimeArray:
    days = np.arange(f"{year}-01-01", f"{year + 1}-01-01", dtype="datetime64[D]")
    days = np.delete(days, 31 + 28) if len(days) > 365 else days
    return np.ravel(days.astype("datetime64[s]")[:, None] + np.arange(0, DAY_S, 3600 * YEAR_ROWS // count))


def _number(cells: list[str], position: int) -> float | None:
    try:
        return float(cells[position])
    except (IndexError, ValueError):
        return None
