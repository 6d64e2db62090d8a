"""The lists of stations that DWD and NOAA publish."""

import csv
import math
import re
from dataclasses import dataclass
from datetime import date

from monitor.errors import InputError
from monitor.readers.documents import Document, decoded

_DWD_ROW = re.compile(r" *([0-9]{1,5}) +([0-9]{8}) +([0-9]{8}) +(-?[0-9.]+) +([0-9.]+) +([0-9.]+) +(.*)")


@dataclass(frozen=True)
class ListedStation:
    source: str
    source_id: str
    name: str
    latitude: float
    longitude: float
    elevation_m: float | None
    first: date | None = None
    last: date | None = None
    synoptic: bool = True  # False for the many rain gauges and the like, which seldom measure wind


def read_station_list(document: Document) -> list[ListedStation]:
    """The stations of DWD's Beschreibung_Stationen or of GHCNh's station list. Rows with no place are passed over."""
    header, *lines = decoded(document).split("\n")
    if header.startswith("Stations_id von_datum"):
        # A station whose Abgabe is not "Frei" is listed, but its data are not published.
        found = [_of_dwd(line) for line in lines if "Abgabe" not in header or line.split()[-1:] == ["Frei"]]
    elif header.startswith("GHCN_ID,"):
        names = header.split(",")
        found = [_of_ghcnh(names, line) for line in lines]
    else:
        found = []
    stations = [each for each in found if each and abs(each.latitude) <= 90 and abs(each.longitude) <= 180]
    if not stations:
        raise InputError(f"{document.name}: is not a list of DWD's or GHCNh's stations. Download it again.")
    return stations


def _of_dwd(line: str) -> ListedStation | None:
    row = _DWD_ROW.match(line)
    if not row:
        return None
    try:
        elevation, latitude, longitude = map(float, row.group(4, 5, 6))
        first, last = map(date.fromisoformat, row.group(2, 3))
    except ValueError:
        return None
    return ListedStation("dwd", row[1].zfill(5), row[7].split("  ")[0], latitude, longitude, elevation, first, last)


def _of_ghcnh(names: list[str], line: str) -> ListedStation | None:
    try:
        row = dict(zip(names, next(csv.reader([line]), []), strict=False))
        elevation = float(row["ELEVATION"] or math.nan)
        return ListedStation(
            "ghcnh",
            row["GHCN_ID"],
            " ".join(row["NAME"].split()),
            float(row["LATITUDE"]),
            float(row["LONGITUDE"]),
            elevation if -450 < elevation < 9000 else None,
            synoptic=bool(row.get("WMO_ID") or row.get("ICAO")),
        )
    except (KeyError, ValueError, csv.Error):
        return None
