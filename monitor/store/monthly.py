"""Published indices and fleets."""

from collections.abc import Callable
from dataclasses import fields

import numpy as np
from sqlalchemy import Connection

from monitor.merging import Counts, Keyed, overlay
from monitor.series import FleetProduction, FleetUnits, Monthly
from monitor.store import blobs

_UNIT_FIGURES = [field.name for field in fields(FleetUnits) if field.name != "units"]


def load_published(connection: Connection, name: str) -> Monthly:
    """The index as printed. It may hold no month."""
    stored = _load(connection, "published", name)
    return Monthly(stored.keys.astype("datetime64[M]"), stored.columns.get("index", np.array([])))


def save_published(connection: Connection, name: str, index: Monthly, change: Callable[[], int]) -> Counts:
    return _save(connection, "published", name, Keyed(index.months.astype(np.int64), {"index": index.values}), change)


def load_fleet(connection: Connection, name: str) -> FleetProduction:
    """Every unit's output, in every month from the first to the last. It may hold no unit."""
    stored = _load(connection, "fleet", name)
    given = np.array(list(stored.columns), dtype="datetime64[M]")
    months = np.arange(given.min(), given.max() + 1) if len(given) else given
    mwh = np.full((len(stored.keys), len(months)), np.nan)
    for column, values in zip(np.searchsorted(months, given), stored.columns.values(), strict=True):
        mwh[:, column] = values
    return FleetProduction(tuple(stored.keys.tolist()), months, mwh)


def save_fleet(connection: Connection, name: str, fleet: FleetProduction, change: Callable[[], int]) -> Counts:
    """The counts are of units."""
    units = np.array(fleet.units, dtype=str)
    order = np.argsort(units)
    columns = {str(month): fleet.mwh[order, column] for column, month in enumerate(fleet.months)}
    return _save(connection, "fleet", name, Keyed(units[order], columns), change)


def load_units(connection: Connection, name: str) -> FleetUnits | None:
    stored = _load(connection, "units", name)
    return FleetUnits(tuple(stored.keys.tolist()), **stored.columns) if len(stored.keys) else None


def save_units(connection: Connection, name: str, units: FleetUnits, change: Callable[[], int]) -> Counts:
    names = np.array(units.units, dtype=str)
    order = np.argsort(names)
    columns = {figure: getattr(units, figure)[order] for figure in _UNIT_FIGURES}
    return _save(connection, "units", name, Keyed(names[order], columns), change)


def _load(connection: Connection, kind: str, name: str) -> Keyed:
    columns = dict(blobs.load(connection, kind, name).get(0, {}))
    return Keyed(columns.pop("key", np.array([], dtype=np.int64)), columns)


def _save(connection: Connection, kind: str, name: str, new: Keyed, change: Callable[[], int]) -> Counts:
    old = _load(connection, kind, name)
    merged, counts = overlay(old if len(old.keys) else Keyed(new.keys[:0], {}), new)
    if counts.changed:
        blobs.save_cells(connection, kind, name, 0, {"key": merged.keys, **merged.columns}, change())
    return counts
