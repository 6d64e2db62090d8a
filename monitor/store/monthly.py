"""Published indices and fleets."""

from collections.abc import Callable
from dataclasses import fields

import numpy as np
from sqlalchemy import Connection

from monitor.merging import Counts, Keyed, overlay
from monitor.period_series import fleet_of
from monitor.periods import LENGTHS, length_of, months_in, period_name
from monitor.series import FleetProduction, FleetUnits, Monthly
from monitor.store import blobs

_UNIT_FIGURES = [field.name for field in fields(FleetUnits) if field.name != "units"]


def load_published(connection: Connection, name: str) -> Monthly:
    """The index as printed. It may hold no month."""
    stored = load_keyed(connection, "published", name)
    months, values = stored.keys.astype("datetime64[M]"), stored.columns.get("index", np.full(len(stored.keys), np.nan))
    periods = {
        period_name(month, length): float(value)
        for length in LENGTHS
        for month, value in zip(months, stored.columns.get(f"index_{length}", ()), strict=False)
        if np.isfinite(value)
    }
    return Monthly(months[np.isfinite(values)], values[np.isfinite(values)], periods)


def save_published(connection: Connection, name: str, index: Monthly, change: Callable[[], int]) -> Counts:
    """A quarter or a year stands at its first month, in a column for its length."""
    months = np.union1d(index.months, np.array([months_in(each)[0] for each in index.periods], dtype="datetime64[M]"))
    columns = {"index": index.at(months)}
    for period, value in index.periods.items():
        column = columns.setdefault(f"index_{length_of(period)}", np.full(len(months), np.nan))
        column[np.searchsorted(months, months_in(period)[0])] = value
    return _save(connection, "published", name, Keyed(months.astype(np.int64), columns), change)


def load_fleet(connection: Connection, name: str) -> FleetProduction:
    """Every unit's output, in every month from the first to the last. It may hold no unit."""
    stored = load_keyed(connection, "fleet", name)
    return fleet_of(tuple(stored.keys.tolist()), stored.columns)


def save_fleet(connection: Connection, name: str, fleet: FleetProduction, change: Callable[[], int]) -> Counts:
    """The counts are of units."""
    units = np.array(fleet.units, dtype=str)
    order = np.argsort(units)
    columns = {str(month): fleet.mwh[order, column] for column, month in enumerate(fleet.months)}
    if fleet.periods:
        columns = {month: mwh for month, mwh in columns.items() if np.isfinite(mwh).any()}
        columns |= {period: mwh[order] for period, mwh in fleet.periods.items()}
    return _save(connection, "fleet", name, Keyed(units[order], columns), change)


def load_units(connection: Connection, name: str) -> FleetUnits | None:
    stored = load_keyed(connection, "units", name)
    return FleetUnits(tuple(stored.keys.tolist()), **stored.columns) if len(stored.keys) else None


def save_units(connection: Connection, name: str, units: FleetUnits, change: Callable[[], int]) -> Counts:
    names = np.array(units.units, dtype=str)
    order = np.argsort(names)
    columns = {figure: getattr(units, figure)[order] for figure in _UNIT_FIGURES}
    return _save(connection, "units", name, Keyed(names[order], columns), change)


def load_keyed(connection: Connection, kind: str, name: str) -> Keyed:
    """A table that is stored in one part."""
    columns = dict(blobs.load(connection, kind, name).get(0, {}))
    return Keyed(columns.pop("key", np.array([], dtype=np.int64)), columns)


def _save(connection: Connection, kind: str, name: str, new: Keyed, change: Callable[[], int]) -> Counts:
    old = load_keyed(connection, kind, name)
    merged, counts = overlay(old if len(old.keys) else Keyed(new.keys[:0], {}), new)
    if counts.changed:
        blobs.save_cells(connection, kind, name, 0, {"key": merged.keys, **merged.columns}, change())
    return counts
