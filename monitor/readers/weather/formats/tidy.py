"""Any table with a row per time and headings that say what they hold, such as reanalysis extracts."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from monitor.errors import InputError
from monitor.months import HOUR_S
from monitor.readers.separated_text import text_grid
from monitor.readers.status_log import heads_a_log, status_log
from monitor.readers.tables.words import wind_among_fuels
from monitor.readers.units import TENTHS, known_unit
from monitor.readers.weather.choice import choose, listed_labels
from monitor.readers.weather.clocks import standard_time, stated_clock
from monitor.readers.weather.headings import channels_from, time_columns, units_in
from monitor.readers.weather.preamble import read_preamble
from monitor.readers.weather.records import UTC_BY_FORMAT, Channel, Clock, NotWeatherError, Records, Request
from monitor.readers.weather.rows import STARTS_WITH_A_DATE, load_rows
from monitor.readers.weather.source import Source
from monitor.readers.weather.table import Table, candidate_tables, split
from monitor.readers.weather.typical import NAMED_TYPICAL
from monitor.readers.weather.units import KINDS

ERA5_CREDIT = "Contains modified Copernicus Climate Change Service information (ERA5), CC BY 4.0"
_NREL = "National Renewable Energy Laboratory"
# Tables that need nothing but their name: what shows it, the usual height of their wind, and their credit.
_PUBLISHERS = {
    "wind-toolkit": (r'^"?SiteID\b', None, f"{_NREL}, WIND Toolkit"),
    "nsrdb": (r'^"?NSRDB\b', 2, f"{_NREL}, National Solar Radiation Database"),
    "vortex": (r"VORTEX.*vortexfdc", None, "Vortex"),
    "inmet": (r"CODIGO \(WMO\)|Raj\. Vento", 10, "Instituto Nacional de Meteorologia (INMET)"),
    "eccc": (r"Climate ID|ID climatologique", 10, "Environment and Climate Change Canada"),
    "table": (r"Wspd source", 10, None),
}
_ABOUT_WIND = re.compile("wind|vind|vent|speed|unit|einheit", re.IGNORECASE)


def read(source: Source, request: Request) -> Records | None:
    table = _table(source, request)
    if table is None:
        if len(source.siblings) == 1 and (first := next(candidate_tables(source, 1), None)):
            _refuse_other_kinds(first, request)
        return None
    _refuse_other_kinds(table, request)
    stated = read_preamble(table)
    known = (name for name, (sign, _, _) in _PUBLISHERS.items() if source.search(sign, table.start))
    _, usual_m, credit = _PUBLISHERS.get(form := next(known, ""), ("", None, None))
    table = with_heading_rows(table)
    channels = [
        replace(each, height_m=each.height_m or stated.height_m or (usual_m and (request.height_m or usual_m)))
        if each.quantity in ("speed", "direction") or form == "vortex"  # which has all its weather at the hub
        else each
        for each in channels_from(table.labels)
    ]
    chosen = [_with_stated_unit(each, table) for each in choose(channels, table.labels, request)]
    axes = [table.position(name, f"{name} ({axis})") for name, axis in (("latitude", "y"), ("longitude", "x"))]
    place = [at for at in axes if at is not None]
    rows = load_rows(table, [channel.position for channel in chosen] + place, request)
    records = rows.records(form or "table", chosen)
    if any(np.ptp(rows.texts(at)[1]) for at in place) and len(np.unique(rows.time)) < len(rows.time):
        raise InputError(f"{source.name}: holds several places. Export one point at a time.")
    latitude, longitude = (
        otherwise if at is None else table.first_number(table.names[at])
        for at, otherwise in zip(axes, (stated.latitude, stated.longitude), strict=True)
    )
    clock = records.clock or stated_clock(stated.zone, records.time, request)
    if clock is None and any(re.search(r"\((LST|HNL)\)", label) for label in table.labels):
        clock = standard_time(longitude, request)
    typical = bool(source.search(NAMED_TYPICAL, table.start))
    records = replace(
        records, clock=clock, latitude=latitude, longitude=longitude, elevation_m=stated.elevation_m, credit=credit,
        typical=typical,
    )  # fmt: skip
    read_positions = {*time_columns(table.labels).values(), *(channel.position for channel in chosen)}
    if others := listed_labels([label for at, label in enumerate(table.labels) if at not in read_positions]):
        request.notes.append(f"Not read: {others}.")
    if "valid_time" in table.names and len(place) == 2:
        return replace(records, format="era5-csv", clock=records.clock or UTC_BY_FORMAT, credit=ERA5_CREDIT)
    return records


def at_stated_place(records: Records, *cells: str) -> Records:
    """The records with the hours ahead of UTC, latitude, longitude and elevation that a format's first line gives."""
    hours, latitude, longitude, elevation_m = (
        float(cell.replace(",", ".")) if re.fullmatch(r"[-+]?[0-9]{1,4}([.,][0-9]*)?", cell) else None for cell in cells
    )
    clock = None if hours is None or abs(hours) > 14 else Clock(round(hours * HOUR_S), "as the file says")
    return replace(records, clock=clock, latitude=latitude, longitude=longitude, elevation_m=elevation_m)


def _refuse_other_kinds(table: Table, request: Request) -> None:
    """Refuses tables with a column "wind" or "T" that are no record of weather."""
    name = table.source.name
    if "speed" in request.options.columns:
        return
    names = [cell for row in (table.labels, *table.sample[:20]) for cell in row if cell[:1].isalpha()]
    if wind := wind_among_fuels(list(dict.fromkeys(names)), sun_counts=False):
        raise NotWeatherError(
            f'{name}: is a table of production by fuel, in which "{wind[0]:.60}" is no wind speed. '
            "Give it as production."
        )
    if heads_a_log(table.labels) and status_log(text_grid(name, "\n".join(table.source.head))):
        raise NotWeatherError(f"{name}: is a status log: it has events, and no record of weather. Export the wind.")


def with_heading_rows(table: Table) -> Table:
    """The table with the rows of units, heights or statistics under its header made part of the headings."""
    labels, start = list(table.labels), table.start
    for number, line in enumerate(table.source.head[start : start + 4], start + 1):
        cells = split(line.lstrip("#"), table.delimiter)
        if any(re.match(r"[-+]?[0-9]", cell) and not _is_height_or_unit(cell) for cell in cells):
            break
        if cells == list(table.labels) or sum(map(bool, cells)) > 1 or any(map(_is_height_or_unit, cells)):
            if cells != list(table.labels) and (table.delimiter != " " or len(cells) == len(labels)):
                cells += [""] * len(labels)
                labels = [f"{a} ({b.strip('()[]')})" if b else a for a, b in zip(labels, cells, strict=False)]
            elif any(map(known_unit, cells)) and cells != list(table.labels):
                raise InputError(
                    f"{table.source.name}, line {number}: its units cannot be matched with the columns. Separate the "
                    "columns with commas, semicolons or tabs."
                )
            start = number
    return replace(table, labels=labels, start=start)


def _is_height_or_unit(cell: str) -> bool:
    return bool(known_unit(cell) or re.fullmatch(r"[0-9.]+ ?m", cell))


def _table(source: Source, request: Request) -> Table | None:
    """The table under the first line that has both a time and weather; else that has weather above a date."""
    named = {" ".join(heading.lower().split()) for heading in request.options.columns.values()} - {"none"}
    tests: tuple[Callable[[Table], bool], ...] = (
        lambda table: bool(named & set(table.names)),
        lambda table: _has_time_heading(table) and _has_weather(table),
        lambda table: _has_a_date_below(table) and _has_weather(table),
    )
    return next((table for test in tests for table in candidate_tables(source) if test(table)), None)


def _has_time_heading(table: Table) -> bool:
    if table.delimiter == " " and not any(
        re.match("[0-9]", line.strip()) for line in table.source.head[table.start :][:3]
    ):
        return False
    return bool(time_columns(table.labels))


def _has_a_date_below(table: Table) -> bool:
    if any(map(STARTS_WITH_A_DATE.match, table.labels)):
        return False  # a row of data that holds the word "wind"
    below = [split(line, table.delimiter) for line in table.source.head[table.start : table.start + 1]]
    return any(len(row) == len(table.labels) and any(map(STARTS_WITH_A_DATE.match, row[:3])) for row in below)


def _has_weather(table: Table) -> bool:
    channels = channels_from(table.labels)
    if len(channels) == 1 and channels[0].quantity in ("u", "v") and channels[0].height_m not in (10, 50, 100):
        return False  # a lone letter, or a turbine's type
    if table.delimiter == " ":  # a title's words are no headings
        below = [line.split() for line in table.source.head[table.start : table.start + 4]]
        return bool(channels) and any(len(row) - len(table.labels) in (0, 1) for row in below)
    return bool(channels)


def _with_stated_unit(channel: Channel, table: Table) -> Channel:
    """A speed whose heading has no unit, with the one that the title or a column of units gives."""
    if channel.unit or channel.quantity not in ("speed", "gust"):
        return channel
    if channel.label.startswith("HourlyWind"):  # NOAA's local climatological data, whose unit differs by version
        return replace(channel, unit="mph or m/s")
    at = table.position("unit", "units", "einheit")
    texts = [
        *filter(_ABOUT_WIND.search, table.source.head[: table.start - 1]),
        *(row[at] for row in table.sample if at is not None and at < len(row)),
    ]
    units = {unit for text in texts for unit in units_in(text) if unit.removeprefix(TENTHS) in KINDS["speed"].units}
    if len(units) > 1:
        return replace(channel, unit=" or ".join(sorted(units)))  # refused, unless the user says which
    return replace(channel, unit=next(iter(units), None))
