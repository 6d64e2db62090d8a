"""Meteo exports of windPRO."""

import re
from dataclasses import replace

from monitor.portfolio.weather_options import DateOrder, Quantity
from monitor.readers.units import known_unit
from monitor.readers.weather.choice import choose
from monitor.readers.weather.records import Channel, Clock, Records, Request
from monitor.readers.weather.rows import load_rows
from monitor.readers.weather.source import Source
from monitor.readers.weather.table import Table, split, table_with

_SIGNALS: dict[str, Quantity] = {
    "MeanWindSpeed": "speed",
    "Direction": "direction",
    "MaxWindSpeed": "gust",
    "Temperature": "temperature",
    "Pressure": "pressure",
    "RelativeHumidity": "humidity",
}
_HEADING = re.compile(rf"({'|'.join(_SIGNALS)})UID(_([0-9]+(?:[.,][0-9]+)?)m[^|]*)?(\|.*)?")
_ORDERS: dict[str, DateOrder] = {"d": "dmy", "m": "mdy", "y": "ymd"}


def read(source: Source, request: Request) -> Records | None:
    table = (
        table_with(source, "timestamp", lines=300) if any("SpeedUID" in line for line in source.head[:300]) else None
    )
    if table is None:
        return None
    below = split("".join(source.head[table.start : table.start + 1]), table.delimiter)
    units = [] if below and re.match("[0-9]", below[0]) else below
    table = replace(table, start=table.start + bool(units))
    order = source.search(r"^Date time format:\W*([dmy])", table.start)
    if order and not request.options.date_order:
        request = replace(request, options=request.options.model_copy(update={"date_order": _ORDERS[order[1].lower()]}))
    chosen = choose(_channels(table, units), table.labels, request)
    statuses = {channel: _statuses(table, channel) for channel in chosen}
    rows = load_rows(table, [at for channel in chosen for at in (channel.position, *statuses[channel])], request)
    records = rows.records("windpro", chosen)
    for channel, positions in statuses.items():
        for position in positions:
            records = rows.without_flagged(records, {channel: rows.matching(position, ".*[1-9].*")})
    minutes = source.number_after(r"^UTC offset \[minutes\]:", table.start)
    return replace(
        records,
        clock=None if minutes is None or abs(minutes) > 14 * 60 else Clock(int(minutes * 60), "as the file says"),
        latitude=source.number_after("Latitude:", table.start),
        longitude=source.number_after("Longitude:", table.start),
    )


def _channels(table: Table, units: list[str]) -> list[Channel]:
    channels = []
    for position, label in enumerate(table.labels):
        if match := _HEADING.fullmatch(label):
            unit = known_unit(units[position]) if position < len(units) else None
            height = float(match[3].replace(",", ".")) if match[3] else None
            channels.append(Channel(label, _SIGNALS[match[1]], unit, height or None, position))
    return channels


def _statuses(table: Table, channel: Channel) -> list[int]:
    """The columns in which a value other than 0 says that the channel's value is not to be used."""
    name = channel.label.split("|")[0].lower()
    level = name.partition("uid")[2]
    wanted = {f"datastatus_{name}", f"samplestatus{level}", f"timestampstatus{level}", "timestampstatus"}
    return [position for position, label in enumerate(table.names) if label.split("|")[0] in wanted]
