"""NOAA's Integrated Surface Database: the global-hourly CSV, the raw reports and ISD-Lite."""

import re
from dataclasses import replace

import numpy as np

from monitor.arrays import FloatArray
from monitor.errors import InputError
from monitor.readers.weather.choice import choose
from monitor.readers.weather.records import UTC_BY_FORMAT, Channel, Records, Request
from monitor.readers.weather.rows import Rows, load_rows, named_channels, read_table
from monitor.readers.weather.source import Source
from monitor.readers.weather.table import Table, table_of, table_with

CREDIT = "NOAA National Centers for Environmental Information, Integrated Surface Database"
_SUSPECT_OR_WRONG = "2367"
# A group of fields, and the pattern of a value and its quality code in it.
_GROUPS = {
    Channel("WND", "speed", "0.1 m/s", missing=(9999,)): r"[0-9]{3},.,.,([0-9]{4}),(.)",
    Channel("WND", "direction", "deg", missing=(999,)): r"([0-9]{3}),(.),.,[0-9]{4},.",
    Channel("TMP", "temperature", "0.1 °C", missing=(9999,)): r"([-+][0-9]{4}),(.)",
    Channel("SLP", "sea_pressure", "0.1 hPa", missing=(99999,)): r"([0-9]{5}),(.)",
    Channel("MA1", "pressure", "0.1 hPa", missing=(99999,)): r"[0-9]{5},.,([0-9]{5}),(.)",
}
_RAW_START = r"[0-9]{4}\w{6}[0-9]{17}.([-+][0-9]{5})([-+][0-9]{6}).{5}([-+][0-9]{4})"
_RAW_LENGTH = 105
_LITE_LINE = r"(18|19|20)[0-9]{2}( +[0-9]{1,2}){3}( +-?[0-9]+){8} *"
_LITE_LABELS = (
    "year", "month", "day", "hour", "temperature", "dew point", "sea-level pressure", "direction", "speed",
    "sky", "rain in 1 hour", "rain in 6 hours",
)  # fmt: skip
_LITE_CHANNELS = (
    Channel("speed", "speed", "0.1 m/s"),
    Channel("direction", "direction", "deg", missing=(0,)),
    Channel("temperature", "temperature", "0.1 °C"),
    Channel("sea-level pressure", "sea_pressure", "0.1 hPa"),
)


def read(source: Source, request: Request) -> Records | None:
    first = next((line for line in source.head if line.strip()), "")
    if re.fullmatch(_LITE_LINE, first):
        table = Table(source, _LITE_LABELS, " ", 0)
        records = read_table("noaa-isd-lite", table, named_channels(table, _LITE_CHANNELS), request)
        return replace(records, clock=UTC_BY_FORMAT, credit=CREDIT)
    if place := re.match(_RAW_START, first):
        records = _reports("noaa-isd-raw", _raw_table(source), request)
        return replace(
            records, latitude=int(place[1]) / 1000, longitude=int(place[2]) / 1000, elevation_m=int(place[3])
        )
    if found := table_with(source, "wnd", "date", "report_type"):
        return replace(
            _reports("noaa-isd-csv", found, request),
            latitude=found.first_number("latitude"),
            longitude=found.first_number("longitude"),
            elevation_m=found.first_number("elevation"),
        )
    return None


def _raw_table(source: Source) -> Table:
    """The fixed part of each report, in the groups of the CSV form."""
    lines = source.data.decode(errors="replace").rstrip().splitlines()
    for number, line in enumerate(lines, 1):
        if line.strip() and len(line) < _RAW_LENGTH:
            raise InputError(f"{source.name}, line {number}: the report is cut short. Download the file again.")
    lines = [line for line in lines if line.strip()]
    columns = {
        "STATION": (line[4:15] for line in lines),
        "DATE": (line[15:27] for line in lines),
        "WND": (f"{line[60:63]},{line[63]},{line[64]},{line[65:69]},{line[69]}" for line in lines),
        "TMP": (f"{line[87:92]},{line[92]}" for line in lines),
        "SLP": (f"{line[99:104]},{line[104]}" for line in lines),
    }
    return table_of(source.name, list(columns), list(columns.values()))


def _reports(name: str, table: Table, request: Request) -> Records:
    patterns = {channel.quantity: pattern for channel, pattern in _GROUPS.items()}
    chosen = [
        each
        for each in choose(named_channels(table, list(_GROUPS)), table.labels, request)
        if each.quantity in patterns
    ]
    rows = load_rows(table, [channel.position for channel in chosen], request, numeric=False)
    values = {channel: _field(rows, channel, patterns[channel.quantity]) for channel in chosen}
    return Records(name, rows.time, values, UTC_BY_FORMAT, reports=True, credit=CREDIT)


def _field(rows: Rows, channel: Channel, pattern: str) -> FloatArray:
    texts, codes = rows.texts(channel.position)
    matches = [re.fullmatch(pattern, text) for text in texts]
    broken = np.array([bool(text) and not match for text, match in zip(texts, matches, strict=True)])[codes]
    if broken.any():
        row = int(np.argmax(broken))
        raise InputError(
            f'{rows.table.place(int(rows.kept[row]))}: "{texts[codes[row]]:.40}" is not a {channel.label} group of '
            "ISD. Use the file as NOAA gives it."
        )
    return np.array([float(each[1]) if each and each[2] not in _SUSPECT_OR_WRONG else np.nan for each in matches])[
        codes
    ]
