"""The German weather service's station files (hourly and 10-minute), with the metadata in their archives."""

import csv
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from monitor.arrays import TimeArray
from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.readers.documents import decoded
from monitor.readers.weather.records import Channel, Clock, Records, Request
from monitor.readers.weather.rows import named_channels, read_table
from monitor.readers.weather.source import Source
from monitor.readers.weather.table import table_with

CREDIT = "Deutscher Wetterdienst (DWD), Climate Data Center, CC BY 4.0"
_MEZ_S = 3600
_TEN_MINUTES_IN_UTC_FROM = np.datetime64("2000-01-01")
_CHANNELS = (
    *(Channel(label, "speed", "m/s") for label in ("F", "FF", "FF_10")),
    *(Channel(label, "direction", "deg") for label in ("D", "DD", "DD_10")),
    *(Channel(label, "gust", "m/s") for label in ("FX_911", "FX_10")),
    *(Channel(label, "temperature", "°C") for label in ("TT_TU", "TT_10")),
    *(Channel(label, "humidity", "%") for label in ("RF_TU", "RF_10")),
    *(Channel(label, "pressure", "hPa") for label in ("P0", "PP_10")),
    Channel("P", "sea_pressure", "hPa"),
)


@dataclass(frozen=True)
class _Period:
    """A row of a metadata file."""

    first: np.datetime64
    last: np.datetime64
    cells: dict[str, str]

    def number(self, heading: str) -> float | None:
        try:
            value = float(self.cells.get(heading, ""))
        except ValueError:
            return None
        return value if np.isfinite(value) else None


def read(source: Source, request: Request) -> Records | None:
    if source.search(r"^Stations_id +von_datum +bis_datum", lines=2):
        raise InputError(
            with_remedy(
                "read.station_list",
                f"{source.name}: is DWD's list of stations, with no observations.",
                "Find a station with windmon stations --near, or download its stundenwerte_FF file.",
                "Download a station's stundenwerte_FF file.",
            )
        )
    table = table_with(source, "mess_datum", "stations_id")
    if table is None:
        return None
    if "rsk" in table.names:
        raise InputError(f"{source.name}: has DWD's daily values, not hourly ones. Download the stundenwerte_FF file.")
    records = read_table("dwd", table, named_channels(table, _CHANNELS), request)
    if not len(records.time):
        return records
    height = _height(_periods(source, "Geraete_Windgeschw", records.time), request)
    places = _periods(source, "Geographie", records.time)
    for before, after in pairwise(places):
        if any(before.number(key) != after.number(key) for key in ("geogr.breite", "geogr.laenge")):
            request.warn(f"the station moved on {after.first}, which may put a step into its wind.")
    return replace(
        records,
        values={
            replace(channel, height_m=height) if channel.quantity == "speed" else channel: values
            for channel, values in records.values.items()
        },
        clock=_clock(source, records),
        stamps="end",  # of the mean wind; a temperature moves with it, to stay in its row
        interval_s=600 if any(each.label.endswith("_10") for each in records.values) else 3600,
        latitude=places[-1].number("geogr.breite") if places else None,
        longitude=places[-1].number("geogr.laenge") if places else None,
        elevation_m=places[-1].number("stationshoehe") if places else None,
        credit=CREDIT,
        companion=all(channel.quantity != "speed" for channel in records.values),
    )


def _clock(source: Source, records: Records) -> Clock | None:
    """The clock is UTC or MEZ (UTC+1) by period, and only the metadata say which."""
    label = next(iter(records.values)).label.upper()
    days = records.time.astype("datetime64[D]")
    offsets = np.zeros(len(days), np.int64)
    if label.endswith("_10"):
        offsets[days < _TEN_MINUTES_IN_UTC_FROM] = _MEZ_S
    periods = [each for each in _periods(source, "Parameter", records.time) if each.cells.get("parameter") == label]
    stated = False
    for period in periods:
        info = period.cells.get("zusatz-info", "")
        if "MEZ" in info or "UTC" in info:
            offsets[(days >= period.first) & (days <= period.last)] = _MEZ_S if "MEZ" in info else 0
            stated = True
    if stated:
        return Clock(offsets, "as the metadata say")
    return Clock(offsets, "by the format's definition") if label.endswith("_10") else None


def _height(devices: list[_Period], request: Request) -> float | None:
    heights = [(each.first, height) for each in devices if (height := each.number("geberhoehe ueber grund [m]"))]
    changes = [f"{new:g} m from {day}" for (_, old), (day, new) in pairwise(heights) if new != old]
    if changes:
        request.warn(
            with_remedy(
                "read.height_changed",
                f"the anemometer stood at {heights[0][1]:g} m, then at {', '.join(changes)}.",
                "Enter that under the station's changes, or its wind will have a step.",
            )
        )
    return heights[-1][1] if heights else None


def _periods(source: Source, subject: str, time: TimeArray) -> list[_Period]:
    """The rows of a metadata file that bear on some stamps, oldest first."""
    periods = []
    for document in source.siblings:
        if f"/Metadaten_{subject}" in document.name and document.name.endswith(".txt"):
            lines = [
                line[:5000].lower() if not at else line[:5000] for at, line in enumerate(decoded(document).split("\n"))
            ]
            for row in csv.DictReader(lines, delimiter=";", quoting=csv.QUOTE_NONE):
                cells = {key.strip(): value.strip() for key, value in row.items() if key and value}
                first, last = _day(cells.get("von_datum", "")), _day(cells.get("bis_datum") or "21991231")
                if first is not None and last is not None and first <= time.max() and last + 1 > time.min():
                    periods.append(_Period(first, last, cells))
    return sorted(periods, key=lambda period: period.first)


def _day(text: str) -> np.datetime64 | None:
    try:
        return np.datetime64(f"{text[:4]}-{text[4:6]}-{text[6:8]}", "D") if text.isdigit() else None
    except ValueError:
        return None
