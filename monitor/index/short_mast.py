"""A short mast record lengthened from a long one, by direction sector (measure, correlate, predict).

Regression gives the best speed for each hour but too narrow a distribution, so its energy includes the scatter about
the line. The variance ratio keeps the mast's mean and spread.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, TimeArray, ratio
from monitor.errors import InputError
from monitor.index.normals import NORMAL_INDEX, default_reference, reference_means
from monitor.index.records import timeline
from monitor.months import DAY_S, HOUR_S
from monitor.physics.power_curve import USUAL_SPECIFIC_POWER_W_M2, generic_curve, power_kw
from monitor.series import Monthly, Weather
from monitor.terrain.sectors import NO_DIRECTION, SECTOR_CENTRES_DEG, sector_of

Method: TypeAlias = Literal["regression", "variance-ratio"]
METHODS: tuple[Method, ...] = ("regression", "variance-ratio")

MIN_DAYS = 30
MIN_SECTOR_PAIRS = 50
MIN_COVERAGE = 0.8
FOLDS = 4
HUB_MEAN_MS = 7.0  # energy is judged as if the mast's long-term mean were this, whatever its height


@dataclass(frozen=True)
class SectorLine:
    """Mast speed = slope x long speed + offset, for one direction at the long station."""

    direction_deg: float | None  # None for calms and missing directions
    pairs: int  # under MIN_SECTOR_PAIRS the line is that of all directions
    slope: float
    offset_ms: float
    scatter_ms: float


@dataclass(frozen=True)
class Lengthening:
    """One method's result. Held-out errors are fractions: the RMS over four blocks, each predicted from the others."""

    method: Method
    long_term_mean_ms: float
    held_out_speed_error: float
    held_out_energy_error: float
    sectors: tuple[SectorLine, ...]


@dataclass(frozen=True)
class ShortMast:
    """A measurement period in the light of the long record."""

    first: np.datetime64
    last: np.datetime64
    days: float  # that both records cover
    correlation: float
    reference: tuple[int, int]
    measured_mean_ms: float
    period_index: float  # the period's wind energy; 100 is normal
    long_term_factor: float  # energy in the long run over that of the period
    methods: tuple[Lengthening, ...]


@dataclass(frozen=True)
class _Pairs:
    time: TimeArray
    mast_ms: FloatArray
    long_ms: FloatArray
    sector: IntArray

    def only(self, rows: BoolArray) -> "_Pairs":
        return _Pairs(self.time[rows], self.mast_ms[rows], self.long_ms[rows], self.sector[rows])


def lengthen(mast: Weather, long: Weather) -> ShortMast:
    """The mast's long-term wind by both methods, and how typical its period was (Albinus 2001, section 6)."""
    step_s = max(HOUR_S, _step_s(mast), _step_s(long))
    whole = _averaged(long, step_s)
    measured = _averaged(mast, step_s)
    time, at_mast, at_long = np.intersect1d(measured.time, whole.time, assume_unique=True, return_indices=True)
    pairs = _Pairs(time, measured.long_ms[at_mast], whole.long_ms[at_long], whole.sector[at_long])
    days = len(time) * step_s / DAY_S
    if days < MIN_DAYS:
        raise InputError(
            f"the two records share {days:.0f} days, and lengthening takes {MIN_DAYS}. "
            "Choose a long station that covers the mast's period."
        )
    if not (np.ptp(pairs.mast_ms) and np.ptp(pairs.long_ms)):
        raise InputError("one of the two records has the same speed throughout. Check its speed column.")

    line = timeline(whole.time, "UTC")
    covered = line.coverage >= MIN_COVERAGE
    if covered.sum() < 12:
        raise InputError("the long record has under 12 well-covered months. Choose a longer one.")
    years = default_reference(line.months[covered])

    def long_term(values: FloatArray) -> float:
        return float(reference_means(Monthly(line.months, np.where(covered, line.mean(values), np.nan)), years).mean())

    results = []
    for method in METHODS:
        sectors = _lines(pairs, method)
        mean_ms = long_term(_predicted(sectors, whole))
        results.append(Lengthening(method, mean_ms, *_held_out(pairs, method, HUB_MEAN_MS / mean_ms), sectors))
    spread_kept = results[METHODS.index("variance-ratio")]
    power = _power(spread_kept.sectors, whole, HUB_MEAN_MS / spread_kept.long_term_mean_ms)
    windiness = float(power[at_long].mean()) / long_term(power)
    correlation = float(np.corrcoef(pairs.mast_ms, pairs.long_ms)[0, 1])
    mean_ms = float(pairs.mast_ms.mean())
    index = NORMAL_INDEX * windiness
    return ShortMast(time[0], time[-1], days, correlation, years, mean_ms, index, 1 / windiness, tuple(results))


def lengthened_record(long: Weather, sectors: tuple[SectorLine, ...]) -> Weather:
    """The mast's wind at every time of the long record. Directions are the long station's."""
    speed, direction = long.column("speed_ms"), long.column("direction_deg")
    predicted = _predicted(sectors, _Pairs(long.time, speed, speed, sector_of(direction)))
    return Weather(long.time, {"speed_ms": predicted, "direction_deg": direction})


def _step_s(weather: Weather) -> int:
    time = weather.time[np.isfinite(weather.column("speed_ms"))]
    return int(np.median(np.diff(time).astype(np.int64))) if len(time) > 1 else HOUR_S


def _averaged(weather: Weather, step_s: int) -> _Pairs:
    """Means over intervals of one step. Directions are averaged as vectors."""
    rows = np.isfinite(weather.column("speed_ms"))
    speed, angle = weather.column("speed_ms")[rows], np.radians(weather.column("direction_deg")[rows])
    steps, which = np.unique(weather.time[rows].astype(np.int64) // step_s, return_inverse=True)
    mean = np.bincount(which, speed) / np.bincount(which)
    east, north = (np.bincount(which, np.nan_to_num(speed * part(angle))) for part in (np.sin, np.cos))
    direction = np.where(np.hypot(east, north) > 0, np.degrees(np.arctan2(east, north)), np.nan)
    return _Pairs((steps * step_s).astype("datetime64[s]"), mean, mean, sector_of(direction))


def _lines(pairs: _Pairs, method: Method) -> tuple[SectorLine, ...]:
    lines = []
    for sector in range(NO_DIRECTION + 1):
        rows = pairs.sector == sector
        own = pairs.only(rows) if rows.sum() >= MIN_SECTOR_PAIRS and np.ptp(pairs.long_ms[rows]) else pairs
        x, y = own.long_ms - own.long_ms.mean(), own.mast_ms - own.mast_ms.mean()
        slope = float(ratio(x @ y if method == "regression" else np.sqrt((x @ x) * (y @ y)), x @ x, 0.0))
        offset = float(own.mast_ms.mean() - slope * own.long_ms.mean())
        scatter = float(np.std(y - slope * x)) if method == "regression" else 0.0
        direction = None if sector == NO_DIRECTION else float(SECTOR_CENTRES_DEG[sector])
        lines.append(SectorLine(direction, int(rows.sum()), slope, offset, scatter))
    return tuple(lines)


def _predicted(lines: tuple[SectorLine, ...], pairs: _Pairs, sigmas: float = 0.0) -> FloatArray:
    slope = np.array([line.slope for line in lines])
    offset = np.array([line.offset_ms + sigmas * line.scatter_ms for line in lines])
    return np.asarray(np.maximum(slope[pairs.sector] * pairs.long_ms + offset[pairs.sector], 0))


def _power(lines: tuple[SectorLine, ...], pairs: _Pairs, scale: float) -> FloatArray:
    """Mean power over the scatter about the lines, by three-point Gauss-Hermite quadrature."""
    curve = generic_curve(USUAL_SPECIFIC_POWER_W_M2)
    points = [power_kw(curve, scale * _predicted(lines, pairs, sigmas)) for sigmas in (-(3**0.5), 0, 3**0.5)]
    return np.asarray((points[0] + 4 * points[1] + points[2]) / 6)


def _held_out(pairs: _Pairs, method: Method, scale: float) -> tuple[float, float]:
    block = np.arange(len(pairs.time)) * FOLDS // len(pairs.time)
    power = power_kw(generic_curve(USUAL_SPECIFIC_POWER_W_M2), scale * pairs.mast_ms)
    errors = []
    for fold in range(FOLDS):
        lines, held = _lines(pairs.only(block != fold), method), pairs.only(block == fold)
        predicted = np.array([_predicted(lines, held).mean(), _power(lines, held, scale).mean()])
        errors.append(ratio(predicted, np.array([held.mast_ms.mean(), power[block == fold].mean()])) - 1)
    speed, energy = np.sqrt(np.mean(np.square(errors), axis=0))
    return float(speed), float(energy)
