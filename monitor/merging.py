"""Laying new values over stored ones."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.arrays import FloatArray
from monitor.series import Timed, Weather


@dataclass(frozen=True)
class Counts:
    """What an import did, in records or months."""

    new: int = 0
    unchanged: int = 0
    revised: int = 0

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(self.new + other.new, self.unchanged + other.unchanged, self.revised + other.revised)

    @property
    def changed(self) -> bool:
        return bool(self.new or self.revised)


@dataclass(frozen=True)
class Keyed:
    """Columns of numbers along sorted, unique keys."""

    keys: NDArray[Any]
    columns: Mapping[str, FloatArray]


def overlay(old: Keyed, new: Keyed) -> tuple[Keyed, Counts]:
    """New values replace old ones; a missing value erases nothing. A row that only gains values counts as new."""
    keys = new.keys if not len(old.keys) else np.union1d(old.keys, new.keys)
    old_rows, new_rows = np.searchsorted(keys, old.keys), np.searchsorted(keys, new.keys)
    gained, revised = np.zeros(len(new.keys), dtype=bool), np.zeros(len(new.keys), dtype=bool)
    columns = {}
    for name in sorted({*old.columns, *new.columns}):
        values = np.full(len(keys), np.nan)
        if name in old.columns:
            values[old_rows] = old.columns[name]
        if name in new.columns:
            before, given = values[new_rows], ~np.isnan(new.columns[name])
            # The last bits of a converted unit are no revision.
            differs = given & ~np.isclose(before, new.columns[name], rtol=1e-12, atol=0)
            gained |= differs & np.isnan(before)
            revised |= differs & ~np.isnan(before)
            values[new_rows[differs]] = new.columns[name][differs]
        columns[name] = values
    added, changed = int((gained & ~revised).sum()), int(revised.sum())
    return Keyed(keys, columns), Counts(added, len(new.keys) - added - changed, changed)


def overlay_timed(old: Timed, new: Timed) -> tuple[Timed, Counts]:
    """New intervals replace all that they share time with, whatever their lengths."""

    _, olds, news = np.intersect1d(old.start, new.start, assume_unique=True, return_indices=True)
    same = (old.seconds[olds] == new.seconds[news]) & np.isclose(old.values[olds], new.values[news], rtol=1e-12, atol=0)
    both, met = Timed.joined([old.take(~old.meets(new)), new]), int(new.meets(old).sum())
    return both.take(np.argsort(both.start)), Counts(len(new.start) - met, int(same.sum()), met - int(same.sum()))


def overlay_weather(old: Weather, new: Weather) -> tuple[Weather, Counts]:
    """As `overlay`, except that a preliminary record never replaces a final one."""
    old_flags, new_flags = old.is_preliminary, new.is_preliminary
    kept = np.ones(len(new.time), dtype=bool)
    if new_flags.any():
        kept = ~(new_flags & np.isin(new.time, old.time[~old_flags & ~np.isnan(old.column("speed_ms"))]))
    fresh = Keyed(new.time[kept], {name: values[kept] for name, values in new.columns.items()})
    merged, counts = overlay(Keyed(old.time, old.columns), fresh)

    flags = np.zeros(len(merged.keys), dtype=bool)
    flags[np.searchsorted(merged.keys, old.time)] = old_flags
    # The flag belongs to the wind: a file of temperatures cannot make it final.
    speaks = kept & (new_flags | ~np.isnan(new.column("speed_ms")))
    rows = np.searchsorted(merged.keys, new.time[speaks])
    settled = min(int((flags[rows] & ~new_flags[speaks]).sum()), counts.unchanged)
    flags[rows] = new_flags[speaks]
    weather = Weather(merged.keys, merged.columns, new.height_m or old.height_m, flags if flags.any() else None)
    return weather, counts + Counts(unchanged=int((~kept).sum()) - settled, revised=settled)
