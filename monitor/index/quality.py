"""Quality control: values that no working instrument gives are left out, and counted.

Every test looks only at a value's neighbours in time, never at the statistics of the whole series, so a new month
leaves the flags of older ones as they were. Only a fault that is under way at the very end can grow into a flag.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray
from monitor.series import MONTHLY_SPEED, Weather

HOUR_S = 3600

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


@dataclass(frozen=True)
class Screened:
    weather: Weather  # the same stamps, with NaN for what was flagged
    flagged: Mapping[str, int]  # values, by reason
    warnings: tuple[str, ...]


def screen(weather: Weather) -> Screened:
    """The weather without impossible values, spikes, and the spells of stuck or iced sensors."""
    seconds = weather.time.astype(np.int64)
    columns = dict(weather.columns)
    flagged: dict[str, int] = {}
    firsts: dict[str, np.datetime64] = {}

    def leave_out(name: str, bad: BoolArray, reason: str) -> None:
        if bad.any():
            columns[name] = np.where(bad, np.nan, columns[name])
            flagged[reason] = flagged.get(reason, 0) + int(np.count_nonzero(bad))
            firsts.setdefault(reason, weather.time[np.argmax(bad)])

    for name, values in weather.columns.items():
        words, low, high = POSSIBLE[name]
        leave_out(name, (values < low) | (values > high), f"impossible {words}")
    for name, jump in (("temperature_c", SPIKE_C), ("pressure_pa", SPIKE_PA), ("sea_pressure_pa", SPIKE_PA)):
        if name in columns:
            leave_out(name, _jumps(seconds, columns[name], jump), f"{POSSIBLE[name][0]} spike")
    if "temperature_c" in columns:
        leave_out(
            "temperature_c", _unchanging(seconds, columns["temperature_c"], STUCK_THERMOMETER), "stuck thermometer"
        )
    if "speed_ms" in columns:
        leave_out("speed_ms", _spikes(seconds, columns["speed_ms"], columns.get("gust_ms")), "wind speed spike")
        leave_out("speed_ms", _iced(seconds, columns["speed_ms"], columns.get("temperature_c")), "iced anemometer")
        leave_out("speed_ms", _stuck(seconds, columns["speed_ms"]), "stuck anemometer")
    if "direction_deg" in columns:
        leave_out("direction_deg", _unchanging(seconds, columns["direction_deg"], STUCK_VANE), "stuck vane")
    found = [
        f"{reason} ({count:,}, first on {firsts[reason].astype('datetime64[D]')})" for reason, count in flagged.items()
    ]
    warnings = (f"Quality control left out values: {'; '.join(found)}.",) if found else ()
    return Screened(replace(weather, columns=columns), flagged, warnings)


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
