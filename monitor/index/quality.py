"""Quality control: values that no working instrument gives are left out, and counted.

Every test looks only at a value's neighbours in time, never at the statistics of the whole series, so a new month
leaves the flags of older ones as they were. Only a fault that is under way at the very end can grow into a flag.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray
from monitor.months import HOUR_S
from monitor.series import MONTHLY_SPEED, STATION_COLUMNS, Weather

# A little beyond the records of the World Meteorological Organization, tropical cyclones' cores apart.
POSSIBLE = {
    "speed_ms": ("wind speed", 0.0, 75.0),
    MONTHLY_SPEED: ("wind speed", 0.0, 75.0),
    "direction_deg": ("direction", 0.0, 360.0),
    "gust_ms": ("gust", 0.0, 115.0),
    "temperature_c": ("temperature", -90.0, 60.0),
    "pressure_pa": ("pressure", 45_000.0, 110_000.0),
    "sea_pressure_pa": ("pressure", 85_000.0, 110_000.0),
    "humidity": ("humidity", 0.0, 1.1),
}

CALM_MS = 0.5  # a still cup anemometer logs its calibration offset, about 0.3 m/s
LIGHT_MS = 2.6  # 5 knots
ICING_BELOW_C = 1.0
# How long a value must stay the same, in hours and in records. Stations that report whole metres per second or knots
# repeat themselves for most of a day in steady weather; finer values never do.
STUCK_FINE = (6, 12)
STUCK_ROUNDED = (36, 12)
STUCK_LIGHT = (60, 12)
STUCK_CALM = (72, 12)
ICED = (24, 6)
STUCK_VANE = (72, 24)
STUCK_THERMOMETER = (48, 12)
LONGEST_GAP_S = 6 * HOUR_S  # a longer gap ends a run

SPIKE_MS = 15.0  # above both neighbours
SPIKE_RATIO = 3.0
SPIKE_REACH_S = 3 * HOUR_S
SPIKE_C = 15.0
SPIKE_PA = 2_500.0

LeftOut: TypeAlias = Mapping[int, IntArray]  # for each check, by its number, the times that it flagged, in seconds
_Check: TypeAlias = Callable[[IntArray, FloatArray, Mapping[str, FloatArray]], BoolArray]  # seconds, a column, all


def _impossible(low: float, high: float) -> _Check:
    return lambda _seconds, values, _: (values < low) | (values > high)


# A column, a reason and a check. Each sees the weather as those before it have left it.
_CHECKS: tuple[tuple[str, str, _Check], ...] = (
    *((name, f"impossible {POSSIBLE[name][0]}", _impossible(*POSSIBLE[name][1:])) for name in STATION_COLUMNS),
    ("temperature_c", "temperature spike", lambda at, values, _: _jumps(at, values, SPIKE_C)),
    ("pressure_pa", "pressure spike", lambda at, values, _: _jumps(at, values, SPIKE_PA)),
    ("sea_pressure_pa", "pressure spike", lambda at, values, _: _jumps(at, values, SPIKE_PA)),
    ("temperature_c", "stuck thermometer", lambda at, values, _: _unchanging(at, values, STUCK_THERMOMETER)),
    ("speed_ms", "wind speed spike", lambda at, values, others: _spikes(at, values, others.get("gust_ms"))),
    ("speed_ms", "iced anemometer", lambda at, values, others: _iced(at, values, others.get("temperature_c"))),
    ("speed_ms", "stuck anemometer", lambda at, values, _: _stuck(at, values)),
    ("direction_deg", "stuck vane", lambda at, values, _: _unchanging(at, values, STUCK_VANE)),
)


@dataclass(frozen=True)
class Screened:
    weather: Weather  # the same stamps, with NaN for what was flagged
    left_out: LeftOut

    @property
    def flagged(self) -> dict[str, int]:
        """The count of values, by reason."""
        return {reason: len(times) for reason, times in _by_reason(self.left_out).items()}

    @property
    def warnings(self) -> tuple[str, ...]:
        return left_out_warnings(self.left_out)


def screen(weather: Weather) -> Screened:
    """The weather without impossible values, spikes, and the spells of stuck or iced sensors."""
    seconds, columns, left_out = weather.time.astype(np.int64), dict(weather.columns), {}
    for number, (name, _, check) in enumerate(_CHECKS):
        if name in columns and (bad := check(seconds, columns[name], columns)).any():
            columns[name], left_out[number] = np.where(bad, np.nan, columns[name]), seconds[bad]
    return Screened(replace(weather, columns=columns), left_out)


def left_out_warnings(left_out: LeftOut) -> tuple[str, ...]:
    found = [
        f"{reason} ({len(times):,}, first on {times[0].astype('datetime64[s]').astype('datetime64[D]')})"
        for reason, times in _by_reason(left_out).items()
    ]
    return (f"Quality control left out values: {'; '.join(found)}.",) if found else ()


def _by_reason(left_out: LeftOut) -> dict[str, IntArray]:
    found: dict[str, IntArray] = {}
    for number, times in left_out.items():
        reason = _CHECKS[number][1]
        found[reason] = np.concatenate([found.get(reason, times[:0]), times])
    return found


@dataclass(frozen=True)
class _Runs:
    """The longer spells in which a column keeps its value, passing over missing records."""

    first: IntArray  # rows
    last: IntArray
    value: FloatArray
    records: IntArray
    hours: FloatArray

    def lasting(self, limit: tuple[int, int]) -> BoolArray:
        return (self.hours >= limit[0]) & (self.records >= limit[1])

    def rows(self, chosen: BoolArray, values: FloatArray) -> BoolArray:
        marked = np.zeros(len(values), bool)
        for first, last in zip(self.first[chosen], self.last[chosen], strict=True):
            marked[first : last + 1] = ~np.isnan(values[first : last + 1])
        return marked


def _runs(seconds: IntArray, values: FloatArray, least: int) -> _Runs:
    rows = np.flatnonzero(~np.isnan(values))
    time, present = (seconds, values) if len(rows) == len(values) else (seconds[rows], values[rows])
    goes_on = (present[1:] == present[:-1]) & (np.diff(time) <= LONGEST_GAP_S)
    edges = np.flatnonzero(np.diff(goes_on, prepend=False, append=False))
    long = edges[1::2] - edges[::2] + 1 >= least
    first, last = edges[::2][long], edges[1::2][long]
    records = last - first + 1
    hours = (time[last] - time[first]) * records / (records - 1) / HOUR_S
    return _Runs(rows[first], rows[last], present[first], records, hours)


def _unchanging(seconds: IntArray, values: FloatArray, limit: tuple[int, int]) -> BoolArray:
    runs = _runs(seconds, values, limit[1])
    return runs.rows(runs.lasting(limit), values)


def _stuck(seconds: IntArray, speed: FloatArray) -> BoolArray:
    runs = _runs(seconds, speed, STUCK_FINE[1])
    rounded = np.zeros(len(runs.value), bool)
    for step_ms in (0.5, 1852 / 3600, 0.44704, 1 / 3.6):  # also knots, mph and km/h, kept to 0.1 m/s or finer
        whole = np.round(runs.value / step_ms) * step_ms
        rounded |= (np.abs(runs.value - whole) < 0.006) | (np.abs(runs.value - np.round(whole, 1)) < 1e-6)
    # A logger's 360 equal records are no calm, however short they are.
    logged = runs.records >= 360
    stuck = np.select(
        [runs.value <= CALM_MS, rounded & (runs.value <= LIGHT_MS), rounded],
        [
            runs.lasting(STUCK_CALM) | (logged & (runs.value > 0)),
            runs.lasting(STUCK_LIGHT),
            runs.lasting(STUCK_ROUNDED),
        ],
        runs.lasting(STUCK_FINE),
    )
    return runs.rows(stuck.astype(bool), speed)


def _iced(seconds: IntArray, speed: FloatArray, temperature: FloatArray | None) -> BoolArray:
    """Cups that stand still for a day or more of frost."""
    if temperature is None:
        return np.zeros(len(speed), bool)
    runs = _runs(seconds, speed, ICED[1])
    iced = runs.lasting(ICED) & (runs.value <= CALM_MS)
    for run in np.flatnonzero(iced):
        during = temperature[runs.first[run] : runs.last[run] + 1]
        during = during[~np.isnan(during)]
        iced[run] = len(during) > 0 and np.median(during) < ICING_BELOW_C
    return runs.rows(iced, speed)


def _spikes(seconds: IntArray, speed: FloatArray, gust: FloatArray | None) -> BoolArray:
    """Single speeds far above both neighbours. A storm builds over several records, and its gusts bear it out."""
    spike = _jumps(seconds, speed, SPIKE_MS)
    rows = np.flatnonzero(spike)
    spike[rows] = speed[rows] > SPIKE_RATIO * np.maximum(speed[rows - 1], speed[rows + 1])
    if gust is not None:
        spike[rows] &= ~((gust[rows] > 1.1 * speed[rows]) & (gust[rows] < 2.5 * speed[rows]))
    return spike


def _jumps(seconds: IntArray, values: FloatArray, size: float) -> BoolArray:
    """Values that leave both near neighbours by more than a size, in the same direction."""
    steps = np.diff(values)
    large = np.abs(steps) > size
    rows = np.flatnonzero(large[:-1] & large[1:]) + 1
    near = np.maximum(seconds[rows + 1] - seconds[rows], seconds[rows] - seconds[rows - 1]) <= SPIKE_REACH_S
    jumps = np.zeros(len(values), bool)
    jumps[rows] = near & (steps[rows - 1] * steps[rows] < 0)
    return jumps
