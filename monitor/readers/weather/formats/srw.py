"""SAM's wind resource files (.srw): one year of 365 days, with no stamps."""

import re
from dataclasses import replace

import numpy as np

from monitor.arrays import TimeArray
from monitor.errors import InputError
from monitor.readers.weather.choice import choose
from monitor.readers.weather.headings import channels_from
from monitor.readers.weather.records import Records, Request
from monitor.readers.weather.rows import Rows
from monitor.readers.weather.source import Source
from monitor.readers.weather.stamps import DAY_S
from monitor.readers.weather.table import Table, candidate_tables, split

_FIELDS = {"temperature", "temp", "pressure", "pres", "speed", "velocity", "direction", "dir", ""}
_HOURS = 8760
_ANY_YEAR = 2001


def read(source: Source, request: Request) -> Records | None:
    table = next((each for each in candidate_tables(source, 3) if each.start == 3 and set(each.names) <= _FIELDS), None)
    if table is None or table.position("speed", "velocity") is None or len(source.head) < 6:
        return None
    site, _, _, units, heights = (split(line, table.delimiter) for line in source.head[:5])
    labels = [f"{name} {height}m ({unit})" for name, height, unit in zip(table.labels, heights, units, strict=False)]
    table = Table(source, labels, table.delimiter, 5)
    chosen = choose(channels_from(labels), labels, request)
    cells = table.load([channel.position for channel in chosen], request)
    count = len(cells[chosen[0].position])
    year = int(site[4]) if len(site) > 4 and re.fullmatch("(19|20)[0-9]{2}", site[4]) else None
    rows = Rows(table, request, cells, np.arange(count), _year_of(count, year or _ANY_YEAR, request), None, False)
    request.warn("has no time stamps. Its rows are laid on one year in their order, without 29 February.")
    latitude, longitude, elevation = (_number(site, position) for position in (5, 6, 7))
    return replace(
        rows.records("sam-srw", chosen),
        dated=bool(year and request.options.timezone),
        latitude=latitude,
        longitude=longitude,
        elevation_m=elevation,
    )


def _year_of(count: int, year: int, request: Request) -> TimeArray:
    if count % _HOURS or 3600 % (count // _HOURS):
        raise InputError(
            f"{request.name}: has {count:,} rows and no stamps, so they must fill a year of {_HOURS:,} hours. "
            "Download the whole file again."
        )
    days = np.arange(f"{year}-01-01", f"{year + 1}-01-01", dtype="datetime64[D]")
    days = np.delete(days, 31 + 28) if len(days) > 365 else days
    return np.ravel(days.astype("datetime64[s]")[:, None] + np.arange(0, DAY_S, 3600 * _HOURS // count))


def _number(cells: list[str], position: int) -> float | None:
    try:
        return float(cells[position])
    except (IndexError, ValueError):
        return None
