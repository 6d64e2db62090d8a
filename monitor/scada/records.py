"""A turbine's records, and a farm's month of them on one grid of intervals."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.arrays import BoolArray, FloatArray, IntArray, ratio, zeroed
from monitor.merging import Counts
from monitor.months import HOUR_S
from monitor.physics.density import GAS_CONSTANT, STANDARD_DENSITY, STANDARD_PRESSURE_PA, ZERO_CELSIUS_K
from monitor.series import Spans

SIGNALS = ("power_kw", "speed_ms", "direction_deg", "temperature_c", "pitch_deg", "set_point_kw")
SECTORS = 12

_STEPS_S = (600, 900, 1200, 1800, 3600)  # shorter records are averaged to the first
_WEATHER_GAP_S = 6 * HOUR_S


@dataclass(frozen=True)
class Records(Spans):
    """One turbine's."""

    columns: Mapping[str, NDArray[Any]]  # power_kw and any other SIGNALS

    def take(self, which: slice | BoolArray | IntArray) -> "Records":
        return Records(self.start[which], self.seconds[which], {k: v[which] for k, v in self.columns.items()})

    @property
    def middle(self) -> IntArray:
        return self.start + self.seconds // 2

    def between(self, start: int, end: int) -> "Records":
        return self.take(slice(*np.searchsorted(self.middle, [start, end])))

    def column(self, name: str) -> NDArray[Any]:
        """All NaN if the records lack it."""
        return self.columns[name] if name in self.columns else np.full(len(self.start), np.nan, np.float32)

    @staticmethod
    def joined(parts: "list[Records]") -> "Records":
        if len(parts) == 1:
            return parts[0]
        names = [name for name in SIGNALS if any(name in part.columns for part in parts)]
        return Records(
            np.concatenate([part.start for part in parts]),
            np.concatenate([part.seconds for part in parts]),
            {name: np.concatenate([part.column(name) for part in parts]) for name in names},
        )


def overlay(old: Records, new: Records) -> tuple[Records, Counts]:
    """New records over old ones. An empty value erases nothing. Those of another length replace what they meet."""
    at = np.minimum(np.searchsorted(old.start, new.start), len(old.start) - 1)
    same = (old.start[at] == new.start) & (old.seconds[at] == new.seconds)
    columns, differs = {}, np.zeros(len(same), dtype=bool)
    for name in (each for each in SIGNALS if each in old.columns or each in new.columns):
        before, given = np.where(same, old.column(name)[at], np.nan), new.column(name)
        columns[name] = np.where(np.isnan(given), before, given)
        differs |= ~np.isnan(given) & (given != before)
    meets = new.meets(old)
    laid = Records(new.start, new.seconds, columns).take(same | differs | ~meets)
    both = Records.joined([old.take(~old.meets(laid)), laid])
    counts = Counts(int((~meets).sum()), int((meets & ~differs).sum()), int((meets & differs).sum()))
    return both.take(np.argsort(both.start, kind="stable")), counts


@dataclass(frozen=True)
class Outside:
    """The weather of the farm's index. Times mark the middle of each record."""

    time: IntArray
    speed_ms: FloatArray
    direction_deg: FloatArray
    temperature_c: FloatArray
    pressure_pa: float = STANDARD_PRESSURE_PA  # the usual one at hub height

    def between(self, start: int, end: int) -> "Outside":
        rows = slice(*np.searchsorted(self.time, [start, end]))
        columns = self.speed_ms[rows], self.direction_deg[rows], self.temperature_c[rows]
        return Outside(self.time[rows], *columns, self.pressure_pa)

    def at(self, values: FloatArray, times: IntArray) -> FloatArray:
        """Linear between records, and NaN in a gap."""
        time, values = self.time[~np.isnan(values)], values[~np.isnan(values)]
        if not time.size:
            return np.full(len(times), np.nan)
        after = np.searchsorted(time, times)
        nearest = np.minimum(*(np.abs(time[np.clip(each, 0, len(time) - 1)] - times) for each in (after - 1, after)))
        return np.where(nearest <= _WEATHER_GAP_S / 2, np.interp(times, time, values), np.nan)


NO_WEATHER = Outside(np.zeros(0, dtype=np.int64), np.zeros(0), np.zeros(0), np.zeros(0))


@dataclass(frozen=True)
class Block:
    """A farm's month: a row for each turbine, and a column for each interval."""

    turbines: tuple[str, ...]
    start: int
    step_s: int
    seen: FloatArray  # the share of each interval that has a power
    power_kw: FloatArray
    speed_ms: FloatArray  # at standard density
    pitch_deg: Mapping[int, FloatArray]  # by row, where there is any
    set_point_kw: Mapping[int, FloatArray]
    sector: IntArray  # of the farm's wind in each interval; 0 where it is not known
    weather_ms: FloatArray

    @cached_property
    def times(self) -> IntArray:
        """The start of each interval."""
        return self.start + self.step_s * np.arange(self.seen.shape[1])

    @property
    def hours(self) -> float:
        """Of one interval."""
        return self.step_s / HOUR_S


def on_grid(
    turbines: tuple[str, ...], records: Mapping[str, Records], start: int, end: int, outside: Outside = NO_WEATHER
) -> Block:
    """The records from start to end, in intervals as long as the longest that a turbine usually has."""
    own = {turbines.index(name): each.between(start, end) for name, each in records.items() if name in turbines}
    own = {row: each for row, each in own.items() if each.start.size}
    usual = {int(np.median(each.seconds[::7])) for each in own.values()}
    step = next((each for each in _STEPS_S if not any(each % length for length in usual)), HOUR_S)
    count = -((start - end) // step)
    seen = np.zeros((len(turbines), count))
    power, speed = np.full((2, len(turbines), count), np.nan)
    pitch, set_point = {}, {}
    east, north, warmth, thermometers = np.zeros((4, count))
    for row, each in own.items():
        mean = _Averaging(each, start, step, count)
        seen[row], power[row] = mean.share(each.columns["power_kw"]), mean(each.columns["power_kw"])
        if "speed_ms" in each.columns:
            speed[row] = mean(each.columns["speed_ms"])
        if "pitch_deg" in each.columns:
            pitch[row] = mean(each.columns["pitch_deg"])
        if "set_point_kw" in each.columns:
            set_point[row] = mean(each.columns["set_point_kw"])
        if "direction_deg" in each.columns:
            angle = np.radians(each.columns["direction_deg"])
            east += mean(zeroed(np.sin(angle)), 0.0)
            north += mean(zeroed(np.cos(angle)), 0.0)
        if "temperature_c" in each.columns:
            celsius = mean(each.columns["temperature_c"])
            warmth += zeroed(celsius)
            thermometers += ~np.isnan(celsius)

    middle = start + step // 2 + step * np.arange(count)
    is_blind, angle = (east == 0) & (north == 0), np.radians(outside.direction_deg)
    east = np.where(is_blind, zeroed(outside.at(np.sin(angle), middle)), east)
    north = np.where(is_blind, zeroed(outside.at(np.cos(angle), middle)), north)
    sector = np.round(np.arctan2(east, north) / (2 * np.pi) * SECTORS).astype(np.int64) % SECTORS
    celsius = np.where(thermometers > 0, ratio(warmth, thermometers), outside.at(outside.temperature_c, middle))
    density = outside.pressure_pa / GAS_CONSTANT / (np.nan_to_num(celsius, nan=15.0) + ZERO_CELSIUS_K)
    speed *= np.cbrt(density / STANDARD_DENSITY)  # IEC 61400-12-1, for pitch regulation
    weather = outside.at(outside.speed_ms, middle)
    return Block(turbines, start, step, seen, power, speed, pitch, set_point, sector, weather)


def runs(mask: BoolArray) -> tuple[IntArray, IntArray]:
    """Where each run of True starts, and the place after its end."""
    padded = np.zeros(len(mask) + 2, dtype=bool)
    padded[1:-1] = mask
    edges = np.flatnonzero(padded[1:] != padded[:-1])
    return edges[::2], edges[1::2]


def spanned(starts: IntArray, ends: IntArray, length: int) -> BoolArray:
    """The places from each start up to its end."""
    mask = np.zeros(length, dtype=bool)
    for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
        mask[start:end] = True
    return mask


def lasting(mask: BoolArray, fewest: int) -> BoolArray:
    """The runs of at least so many."""
    starts, ends = runs(mask)
    is_long = ends - starts >= fewest
    return spanned(starts[is_long], ends[is_long], len(mask))


class _Averaging:
    """Means of one turbine's records over the intervals in which their middles lie."""

    def __init__(self, records: Records, start: int, step: int, count: int) -> None:
        self._count, self._weights = count, records.seconds / step
        self._at = (records.middle - start) // step
        self._one_each = bool((self._at[1:] > self._at[:-1]).all())

    def share(self, values: NDArray[Any]) -> FloatArray:
        return np.minimum(np.bincount(self._at, self._weights * ~np.isnan(values), self._count), 1.0)

    def __call__(self, values: NDArray[Any], absent: float = np.nan) -> NDArray[Any]:
        if self._one_each and len(values) == self._count:
            return values
        if self._one_each:
            result = np.full(self._count, absent)
            result[self._at] = values
            return result
        weights = np.bincount(self._at, self._weights * ~np.isnan(values), self._count)
        return ratio(np.bincount(self._at, self._weights * zeroed(values), self._count), weights, absent)
