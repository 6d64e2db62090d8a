"""A station's raw weather, one blob per year."""

from collections.abc import Callable

import numpy as np
from sqlalchemy import Connection

from monitor.arrays import FloatArray
from monitor.merging import Counts, overlay_weather
from monitor.series import STATION_COLUMNS, Weather
from monitor.store import blobs, changes, steps

_KIND = "weather"


def load(connection: Connection, station: str, years: tuple[int, int] | None = None) -> Weather:
    """All stored records, or those of the years (in UTC, both included). It may hold none."""
    parts = None if years is None else range(years[0], years[1] + 1)
    return _joined(list(blobs.load(connection, _KIND, station, parts).values()))


def stamps(connection: Connection, station: str) -> dict[int, str]:
    """Of each year that has been stored, without loading it."""
    return blobs.stamps(connection, _KIND, station)


def save(connection: Connection, station: str, weather: Weather, change: Callable[[], int]) -> Counts:
    """Lays the records over those stored. `change` gives the id to store them under."""
    years = weather.time.astype("datetime64[Y]").astype(np.int64) + 1970
    total = Counts()
    for year in np.unique(years).tolist():
        rows = slice(*np.searchsorted(years, [year, year + 1]))
        merged, counts = overlay_weather(load(connection, station, (year, year)), weather.take(rows))
        total += counts
        if counts.changed:
            columns = {"time": merged.time.astype("datetime64[s]").view(np.int64), **merged.columns}
            if merged.preliminary is not None:
                columns["preliminary"] = merged.preliminary.astype(np.int8)
            blobs.save_cells(connection, _KIND, station, year, columns, change())
    return total


def remove(connection: Connection, station: str, first: str, last: str, change: Callable[[], int]) -> int:
    """Takes out the records of the months from first to last, in UTC, and counts them."""
    removed = 0
    for year, part in blobs.load(connection, _KIND, station, range(int(first[:4]), int(last[:4]) + 1)).items():
        months = part["time"].view("datetime64[s]").astype("datetime64[M]")
        kept = (months < np.datetime64(first)) | (months > np.datetime64(last))
        if not kept.all():
            removed += int((~kept).sum())
            blobs.save_cells(
                connection, _KIND, station, year, {key: each[kept] for key, each in part.items()}, change()
            )
    return removed


def without_removed(connection: Connection, station: str, weather: Weather) -> Weather:
    """The records but for those that someone has removed, and that have the same wind as they had then."""
    kept = np.ones(len(weather.time), dtype=bool)
    for cut in changes.standing(connection, "cut", "station", station):
        for *_, step in blobs.steps_of(connection, cut.id):
            gone = _joined([steps.replaced(step)])
            _, ours, theirs = np.intersect1d(weather.time, gone.time, return_indices=True)
            now, then = weather.column("speed_ms")[ours], gone.column("speed_ms")[theirs]
            kept[ours[np.isnan(now) | np.isclose(now, then, rtol=1e-9, atol=0)]] = False
    return weather if kept.all() else weather.take(kept)


def _joined(parts: list[blobs.Columns]) -> Weather:
    if not parts:
        return Weather(np.array([], dtype="datetime64[s]"), {})

    def joined(name: str, otherwise: float) -> FloatArray:
        return np.concatenate([part[name] if name in part else np.full(len(part["time"]), otherwise) for part in parts])

    names = {name for part in parts for name in part}
    return Weather(
        np.concatenate([part["time"] for part in parts]).view("datetime64[s]"),
        {name: joined(name, np.nan) for name in STATION_COLUMNS if name in names},
        preliminary=joined("preliminary", 0) > 0 if "preliminary" in names else None,
    )
