"""What each turbine would have made: by its own wind, by its neighbours' power, and by the index's weather.

Each month is summed up in a `Survey` that needs no model. A `Model` is made from the surveys of twelve months.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, ratio
from monitor.scada.log import Logged
from monitor.scada.records import SECTORS, Block, lasting, runs, spanned

Method: TypeAlias = Literal["wind", "neighbours", "weather"]
METHODS: tuple[Method, ...] = get_args(Method)

BIN_MS, BINS = 0.5, 61  # centred on whole and half m/s, as in IEC 61400-12-1
BIN_SPEEDS_MS: FloatArray = BIN_MS * np.arange(BINS, dtype=np.float64)
LEVELS = 9  # of the neighbours' mean power: under 50 kW, then doubling
IDLE = 0.002  # of the rating: no more than this is no power
SURELY_TURNING_MS = 5.0
STEADY = 0.012  # of the rating: a cap holds the power within this

_LOWEST_LEVEL_KW = 50
_FEWEST_IN_A_BIN = 3
_FEWEST_WEATHER_HOURS = 200
_PRIOR_HOURS = 5  # a sector's ratio counts half once it rests on this long


@dataclass(frozen=True)
class Survey:
    """A month's ordinary running. Arrays have a row for each turbine."""

    turbines: tuple[str, ...]
    top_kw: FloatArray
    wind_count: FloatArray  # by bin of its own wind
    wind_kw: FloatArray  # the median
    own_kwh: FloatArray  # by cell: a sector and a level of the neighbours' power
    others_kwh: FloatArray  # the neighbours' mean, at the same times
    weather_hours: FloatArray  # by bin of the weather's wind
    weather_kwh: FloatArray


@dataclass(frozen=True)
class Model:
    """How each turbine runs when nothing is the matter. A curve that is not known is NaN."""

    rated_kw: FloatArray
    wind_kw: FloatArray  # at BIN_SPEEDS_MS
    ratios: FloatArray  # to the neighbours' mean power, by cell
    usual: FloatArray  # its size among the others
    weather_kw: FloatArray


def bin_of(speed_ms: FloatArray) -> IntArray:
    return np.minimum(speed_ms * (1 / BIN_MS) + 0.5, BINS - 1).astype(np.int64)


def cell_of(sector: IntArray, others_kw: FloatArray) -> IntArray:
    return np.asarray(sector * LEVELS + np.frexp(others_kw * (1 / _LOWEST_LEVEL_KW))[1].clip(0, LEVELS - 1))


def others_mean(values: FloatArray, counts: BoolArray, sizes: FloatArray | None = None) -> FloatArray:
    """For each turbine, the mean of the others that count. With `sizes`, as if all the others did."""
    if len(values) < 2:
        return np.full(values.shape, np.nan)
    own = np.where(counts, values, 0)
    weights = counts * (1.0 if sizes is None else sizes[:, None])
    below = weights.sum(axis=0) - weights
    below[below < 1e-6] = np.nan
    mean: FloatArray = (own.sum(axis=0) - own) / below
    return mean if sizes is None else mean * ((sizes.sum() - sizes) / (len(sizes) - 1))[:, None]


def steady(power_kw: FloatArray, within_kw: float) -> BoolArray:
    """Three or more intervals in a row at one power."""
    is_same = np.abs(power_kw[1:] - power_kw[:-1]) <= within_kw
    middle = is_same[1:] & is_same[:-1]
    result = np.zeros(len(power_kw), dtype=bool)
    result[2:] = middle
    result[1:-1] |= middle
    result[:-2] |= middle
    return result


def survey(block: Block, logs: Mapping[str, Logged]) -> Survey:
    """Sums up the intervals in which nothing suggests a stop or a limit."""
    count = len(block.turbines)
    known = np.where(block.seen > 0.5, block.power_kw, -np.inf)
    top = np.maximum(np.partition(known, -3, axis=1)[:, -3], 0)
    highest = float(top.max(initial=0))
    others = others_mean(block.power_kw, block.seen > 0.5)
    ordinary = np.array(
        [
            _ordinary(block, row, top[row], highest, others[row], logs.get(name))
            for row, name in enumerate(block.turbines)
        ]
    )
    others = others_mean(block.power_kw, ordinary)
    is_full = ordinary.sum(axis=0) > 0.6 * ordinary.any(axis=1).sum()
    has_weather = ~np.isnan(block.weather_ms)
    weather_bin = bin_of(np.where(has_weather, block.weather_ms, 0))
    wind_count, wind_kw, weather_hours, weather_kwh = np.zeros((4, count, BINS))
    own_kwh, others_kwh = np.zeros((2, count, SECTORS * LEVELS))
    for row, power in enumerate(np.maximum(block.power_kw, 0)):
        at = ordinary[row] & ~np.isnan(block.speed_ms[row])
        wind_count[row], wind_kw[row] = _medians(bin_of(block.speed_ms[row][at]), power[at])
        at = ordinary[row] & is_full & (others[row] > 0)
        cells = cell_of(block.sector[at], others[row][at])
        own_kwh[row] = np.bincount(cells, power[at], SECTORS * LEVELS) * block.hours
        others_kwh[row] = np.bincount(cells, others[row][at], SECTORS * LEVELS) * block.hours
        at = ordinary[row] & has_weather
        weather_hours[row] = np.bincount(weather_bin[at], minlength=BINS) * block.hours
        weather_kwh[row] = np.bincount(weather_bin[at], power[at], BINS) * block.hours
    sums = top, wind_count, wind_kw, own_kwh, others_kwh, weather_hours, weather_kwh
    return Survey(block.turbines, *(each.round(2) for each in sums))


def _ordinary(block: Block, row: int, top: float, highest: float, others: FloatArray, log: Logged | None) -> BoolArray:
    power, speed = block.power_kw[row], block.speed_ms[row]
    idle = power <= IDLE * highest
    is_windy = (speed > SURELY_TURNING_MS) | (others > 0.15 * highest)
    if (turning := block.weather_ms[(power > IDLE * highest) & ~np.isnan(block.weather_ms)]).size:
        is_windy |= np.isnan(speed) & (block.weather_ms > turning.mean())
    starts, ends = runs(idle)
    windy_so_far = np.concatenate([[0], np.cumsum(is_windy)])
    stood = (windy_so_far[ends] > windy_so_far[starts]) | (top <= IDLE * highest)
    odd = spanned(np.maximum(starts[stood] - 1, 0), ends[stood] + 1, len(power))
    odd |= lasting(steady(power, 0.4 * STEADY * top) & (power > 0.1 * top) & (power < 0.92 * top), 3)
    if row in block.set_point_kw:
        limit = block.set_point_kw[row]
        odd |= steady(limit, 0.001 * top) & (limit < 0.92 * top) & (limit > 0.05 * top) & (power > 0.9 * limit)
    if log is not None:
        # An event through most of which the turbine ran did not stop it.
        low, high = (log.start - block.start) // block.step_s, -((block.start - log.end) // block.step_s)
        ran = np.concatenate([[0], np.cumsum(power > 0.05 * highest)])
        counts = log.is_sure & ((ran[high] - ran[low] <= 2 + (high - low) / 2) | log.is_limit)
        odd |= spanned(low[counts], high[counts], len(power))
    return np.asarray((block.seen[row] > 0.5) & ~odd)


def _medians(bins: IntArray, values: FloatArray) -> tuple[IntArray, FloatArray]:
    counts = np.bincount(bins, minlength=BINS)
    if not bins.size:
        return counts, np.zeros(BINS)
    apart = values.max() + 1
    ordered = np.sort(bins * apart + values)
    middle = ordered[np.minimum(np.cumsum(counts) - counts + counts // 2, len(ordered) - 1)]
    return counts, np.where(counts > 0, middle - np.arange(BINS) * apart, 0)


def model_of(turbines: tuple[str, ...], surveys: Sequence[Survey]) -> Model:
    """A turbine that hardly ran in these months is taken to be like the others."""

    def stacked(name: str) -> FloatArray:
        return np.stack([by_turbines(getattr(each, name), each.turbines, turbines) for each in surveys])

    tops = stacked("top_kw")
    rated = tops.max(axis=0)
    has_run = rated > 0.1 * rated.max()
    rated = np.where(has_run, rated, np.median(rated[has_run]) if has_run.any() else np.nan)
    # A month that never reached the rating may have been capped throughout.
    is_short = tops < 0.9 * rated
    medians = stacked("wind_kw")
    counts = stacked("wind_count") * ~(is_short[..., None] & (medians > 0.85 * tops[..., None]))
    order = np.argsort(medians, axis=0)
    so_far = np.take_along_axis(counts, order, axis=0).cumsum(axis=0)
    middle = np.take_along_axis(order, (so_far >= so_far[-1] / 2).argmax(axis=0)[None], axis=0)
    wind = np.where(so_far[-1] >= _FEWEST_IN_A_BIN, np.take_along_axis(medians, middle, axis=0)[0], np.nan)

    whole = ~is_short[..., None]
    own, others = (
        (stacked(name) * whole).sum(axis=0).reshape(-1, SECTORS, LEVELS) for name in ("own_kwh", "others_kwh")
    )
    prior = _PRIOR_HOURS * _LOWEST_LEVEL_KW * 2.0 ** (np.arange(LEVELS) - 0.5)
    usual = (own.sum(axis=(1, 2)) + prior[0]) / (others.sum(axis=(1, 2)) + prior[0])
    by_level = (own.sum(axis=1) + prior * usual[:, None]) / (others.sum(axis=1) + prior)
    ratios = (own + prior * by_level[:, None]) / (others + prior)

    hours, kwh = (stacked(name).sum(axis=0) for name in ("weather_hours", "weather_kwh"))
    enough = hours.sum(axis=1, keepdims=True) >= _FEWEST_WEATHER_HOURS
    weather = np.where(enough & (_smoothed(hours) >= _FEWEST_IN_A_BIN), ratio(_smoothed(kwh), _smoothed(hours)), np.nan)
    sizes = usual / (len(turbines) - 1 + usual) * len(turbines)
    return Model(rated, _curves(wind, rated), ratios.reshape(len(turbines), -1), sizes, _curves(weather, rated))


def by_turbines(values: FloatArray, names: tuple[str, ...], turbines: tuple[str, ...]) -> FloatArray:
    """Rows by one list of turbines as rows by another, with zeros for those that it lacks."""
    if names == turbines:
        return values
    padded = np.concatenate([values, np.zeros((1, *values.shape[1:]))])
    return padded[[names.index(name) if name in names else -1 for name in turbines]]


def _smoothed(sums: FloatArray) -> FloatArray:
    padded = np.pad(sums, ((0, 0), (1, 1)))
    return (padded[:, :-2] + padded[:, 2:]) / 4 + sums / 2


def _curves(points: FloatArray, rated: FloatArray) -> FloatArray:
    """Rising curves through the known bins. Beyond them the power goes with the wind's square, up to the rating."""
    curves = np.full(points.shape, np.nan)
    for row, own in enumerate(points):
        known = np.flatnonzero(~np.isnan(own))
        if len(known) >= 6 and own[known].max() > 0.2 * rated[row]:
            curve = np.interp(np.arange(BINS), known, own[known])
            curve[: known[0]] *= (np.arange(known[0]) / max(known[0], 1)) ** 3
            curve[known[-1] :] *= (np.arange(known[-1], BINS) / known[-1]) ** 2
            curves[row] = np.minimum(np.maximum.accumulate(curve), rated[row])
    is_known = ~np.isnan(curves[:, 0])
    if is_known.any():
        curves[~is_known] = np.median(curves[is_known] / rated[is_known, None], axis=0) * rated[~is_known, None]
    return curves


def through(curve: FloatArray, speed_ms: FloatArray) -> FloatArray:
    """The power at each speed, linear between the bins. NaN stays NaN."""
    place = np.minimum(speed_ms * (1 / BIN_MS), BINS - 1.001)
    below = np.fmax(place, 0).astype(np.int64)
    return np.asarray(curve[below] + (place - below) * np.diff(curve)[below])


def by_neighbours(block: Block, model: Model, row: int, others_kw: FloatArray) -> FloatArray:
    """The running neighbours' power times this turbine's usual ratio to them, in that direction and at that level."""
    ratios = model.ratios[row][cell_of(block.sector, np.fmax(others_kw, 0))]
    return np.asarray(np.clip(others_kw * ratios, 0, model.rated_kw[row]))


def levelled(estimate: FloatArray, power: FloatArray, sound: BoolArray, rated_kw: float, prior: float) -> FloatArray:
    """The estimate, moved by its mean error in this month's sound intervals: the season, or a changed anemometer.

    It moves least near the rating. `prior` is the number of intervals at which half the error is believed.
    """
    load = np.square(estimate / rated_kw)
    room = estimate * (1 - load * load)
    at = sound & ~np.isnan(estimate)
    error = (np.maximum(power[at], 0) - estimate[at]) @ room[at] / (room[at] @ room[at] + prior * (0.2 * rated_kw) ** 2)
    return np.asarray(np.minimum(estimate + min(max(error, -0.3), 0.3) * room, rated_kw))
