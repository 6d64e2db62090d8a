"""A farm's money by month; and, a blob for each year of UTC, market prices and its own output by the hour or finer."""

from collections.abc import Callable, Iterator, Mapping
from typing import Literal, TypeAlias

import numpy as np
from sqlalchemy import Connection

from monitor.arrays import IntArray
from monitor.merging import Counts, Keyed, overlay, overlay_timed
from monitor.series import Monthly, Timed
from monitor.store import blobs
from monitor.store.monthly import load_keyed

TimedKind: TypeAlias = Literal["prices", "output"]  # per MWh, and in MW
MONTHLY = "money"


def load_months(connection: Connection, farm: str) -> dict[str, Monthly]:
    """Those of MONEY_COLUMNS that have been given."""
    stored = load_keyed(connection, MONTHLY, farm)
    return {name: Monthly(stored.keys.astype("datetime64[M]"), values) for name, values in stored.columns.items()}


def save_months(connection: Connection, farm: str, given: Mapping[str, Monthly], change: Callable[[], int]) -> Counts:
    """A NaN clears a figure. The counts are of figures."""
    table, counts = load_keyed(connection, MONTHLY, farm), Counts()
    for name, series in given.items():
        keys, known = series.months.astype(np.int64), np.isfinite(series.values)
        table, done = overlay(table, Keyed(keys[known], {name: series.values[known]}))
        gone = np.isin(table.keys, keys[~known]) & np.isfinite(table.columns[name])
        table.columns[name][gone] = np.nan
        counts += done + Counts(revised=int(gone.sum()))
    if counts.changed:
        kept = np.isfinite(list(table.columns.values())).any(axis=0)
        columns = {name: values[kept] for name, values in table.columns.items()}
        blobs.save_cells(connection, MONTHLY, farm, 0, {"key": table.keys[kept], **columns}, change())
    return counts


def load_timed(connection: Connection, kind: TimedKind, farm: str) -> Timed:
    return Timed.joined([each for _, each in _years(connection, kind, farm)])


def save_timed(connection: Connection, kind: TimedKind, farm: str, new: Timed, change: Callable[[], int]) -> Counts:
    years, total = new.start.astype("datetime64[s]").astype("datetime64[Y]").astype(np.int64) + 1970, Counts()
    stored = dict(_years(connection, kind, farm, np.unique(years)))
    for year in np.unique(years).tolist():
        merged, counts = overlay_timed(stored.get(year, Timed.joined([])), new.take(years == year))
        total += counts
        if counts.changed:
            _save_year(connection, kind, farm, year, merged, change())
    return total


def remove_timed(
    connection: Connection, kind: TimedKind, farm: str, start: int, end: int, change: Callable[[], int]
) -> int:
    """Takes out the records that start from start to end, and gives their number."""
    count = 0
    for year, stored in _years(connection, kind, farm):
        if (gone := (stored.start >= start) & (stored.start < end)).any():
            _save_year(connection, kind, farm, year, stored.take(~gone), change())
            count += int(gone.sum())
    return count


def _years(
    connection: Connection, kind: TimedKind, farm: str, years: IntArray | None = None
) -> Iterator[tuple[int, Timed]]:
    for year, columns in blobs.load(connection, kind, farm, None if years is None else years.tolist()).items():
        yield year, Timed(columns["start"], columns["seconds"].astype(np.int64), columns["value"])


def _save_year(connection: Connection, kind: TimedKind, farm: str, year: int, timed: Timed, change_id: int) -> None:
    columns: blobs.Columns = {"start": timed.start, "seconds": timed.seconds.astype(np.float64), "value": timed.values}
    blobs.save_cells(connection, kind, farm, year, columns, change_id)
