"""A table with a row for each month and that month's mean wind speed."""

import re

import numpy as np

from monitor.arrays import BoolArray, FloatArray, MonthArray
from monitor.errors import InputError
from monitor.readers.cells import distinct
from monitor.readers.dates import date_readings
from monitor.readers.weather.choice import choose
from monitor.readers.weather.columns import to_numbers
from monitor.readers.weather.headings import channels_from
from monitor.readers.weather.records import Channel, Request, WeatherReading
from monitor.readers.weather.source import Source
from monitor.readers.weather.table import Table, candidate_tables
from monitor.readers.weather.units import to_si
from monitor.series import MONTHLY_SPEED, Weather

_MONTH_HEADINGS = ("month", "monat", "maand", "mois", "mes", "mês", "måned", "månad")
_DATE_HEADINGS = ("date", "time", "period")
_FINER_HEADINGS = ("day", "dy", "hour", "hr", "doy")
_PLAUSIBLE_MS = (0.5, 25.0)  # the windiest month on record, in Adélie Land, is a little above
_MIDNIGHT = re.compile(r"[ T]00:00(:00)?Z?$")


def read_monthly_means(source: Source, request: Request) -> WeatherReading | None:
    """None for any other file."""
    tables = (_monthly_table(table, request.options.date_order) for table in candidate_tables(source, 10))
    found = next(filter(None, tables), None)
    if found is None:
        return None
    table, stamp, order = found
    exported = table.position(MONTHLY_SPEED)
    channels = (
        channels_from(table.labels) if exported is None else [Channel(MONTHLY_SPEED, "speed", "m/s", None, exported)]
    )
    if "speed" not in {*request.options.columns, *(each.quantity for each in channels)}:
        return None
    channel = next((each for each in choose(channels, table.labels, request) if each.quantity == "speed"), None)
    if channel is None:
        return None
    cells = table.load([*stamp, channel.position], request)
    parts = [[texts[code] for code in codes] for texts, codes in (distinct(cells[at]) for at in stamp)]
    written = ["-".join(part).strip("-") for part in zip(*parts, strict=True)]
    months = np.array([_month(text, order) for text in written], dtype="datetime64[M]")
    numbers = to_numbers(cells[channel.position], table.decimal_mark([channel.position]))
    speed = to_si(channel, numbers.values, request)
    given = ~np.isnan(speed)

    def refuse(rows: BoolArray, problem: str) -> None:
        if rows.any():
            raise InputError(f"{table.place(int(np.argmax(rows)))}: {problem}")

    refuse(numbers.unreadable, f'"{channel.label}" is not a number. Mend the cell, or empty it.')
    refuse(given & np.isnat(months), "has a wind speed but no month. Write the month like 2024-03.")
    refuse(
        (speed < _PLAUSIBLE_MS[0]) | (speed > _PLAUSIBLE_MS[1]),
        f"a month's mean wind lies between {_PLAUSIBLE_MS[0]:g} and {_PLAUSIBLE_MS[1]:g} m/s. Check the unit, and "
        "leave a month that has no mean empty.",
    )
    refuse(
        _contradicted(months, speed), "its month came before, with another speed. Give each place a file of its own."
    )
    if not given.any():
        raise InputError(f'{request.name}: has no value under "{channel.label}". Export it again, with data.')
    kept, rows = np.unique(months[given], return_index=True)
    weather = Weather(
        kept.astype("datetime64[s]"), {MONTHLY_SPEED: speed[given][rows]}, channel.height_m or request.height_m
    )
    notes = (*request.notes, "Each row is read as a month's mean speed.")
    return WeatherReading(weather, "monthly-means", len(months), notes, tuple(request.warnings), name=request.name)


def _monthly_table(table: Table, order: str | None) -> tuple[Table, list[int], str] | None:
    """The table, the columns that name its months and their order, if its first rows are months and nothing finer."""
    month, date = table.position(*_MONTH_HEADINGS), table.position(*_DATE_HEADINGS)
    at, year = date if month is None else month, table.position("year")
    if at is None or table.position(*_FINER_HEADINGS) is not None or date not in (None, at):
        return None
    rows = [row for row in table.sample if len(row) == len(table.labels)]
    for stamp in [[at]] if year is None else [[at], [year, at]]:
        texts = ["-".join(row[each] for each in stamp) for row in rows]
        if month is None and any(":" in _MIDNIGHT.sub("", text) for text in texts[:3]):
            return None
        for each in [order] if order else ["dmy", "mdy"]:
            known = [found for text in texts if (found := _month(text, each)) is not None]
            # Under a heading that is not "month", one stamp may as well be the first hour of an hourly file.
            if len(known) > 0.9 * len(rows) - (month is not None) and len(set(known)) >= (2 if month is None else 1):
                return table, stamp, each
    return None


def _month(text: str, order: str) -> np.datetime64 | None:
    """The month that a text names, or whose first day it is."""
    readings = date_readings(_MIDNIGHT.sub("", text.strip()))
    day = readings.get(order) or readings.get("any")
    if day is None:
        return None
    time = np.datetime64(day.seconds, "s")
    return month if (month := time.astype("datetime64[M]")) == time else None


def _contradicted(months: MonthArray, speed: FloatArray) -> BoolArray:
    """The rows whose month has another speed further up."""
    rows = np.flatnonzero(~np.isnan(speed))
    _, first, group = np.unique(months[rows], return_index=True, return_inverse=True)
    contradicted = np.zeros(len(speed), dtype=bool)
    contradicted[rows] = speed[rows] != speed[rows[first[group]]]
    return contradicted
