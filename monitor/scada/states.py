"""The state of a turbine in each interval, from its records alone, and its potential power."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray
from monitor.months import HOUR_S
from monitor.scada.potential import (
    IDLE,
    STEADY,
    SURELY_TURNING_MS,
    Model,
    by_neighbours,
    levelled,
    others_mean,
    steady,
    through,
)
from monitor.scada.records import Block, lasting, runs, spanned

# Shares of the rating. The potential from which no power is a stop, by method: a rougher one needs more wind.
STOP_FROM = np.array([0.02, 0.08, 0.25])
SURE_STOP_FROM = np.array([0.08, 0.15, 0.35])  # a calm between two such intervals does not end the stop
SHORT = 0.1  # less power than the potential by this much needs a reason
FAR_SHORT = 0.6  # of the potential: under this for an hour, the turbine is held back whatever its power does
STORM_MS = 24.0

_CAP_HOLDS_S = 96 * HOUR_S  # around the intervals that show it
_LONG_STOP_S = 6 * HOUR_S
_FEWEST_FOR_SCATTER = 30
_PITCHED_DEG = 4.0
_LEVELLING_HOURS = (24, 48, 360)  # by method


@dataclass(frozen=True)
class States:
    """One turbine's intervals."""

    estimates_kw: FloatArray  # a row for each method
    method: IntArray  # the first that gives a figure
    potential_kw: FloatArray  # NaN where none does
    idle: BoolArray  # stopped, or waiting for wind
    stopped: BoolArray
    ramp: BoolArray  # a stop began or ended in it
    held: BoolArray
    sound: BoolArray  # running or waiting, and nothing is the matter


def farm_states(block: Block, model: Model, logged: BoolArray) -> Iterator[States]:
    """Each turbine's. `logged` marks the intervals in which the status log has it stopped or limited."""
    by_wind = np.array([through(*each) for each in zip(model.wind_kw, block.speed_ms, strict=True)])
    by_weather = np.array([through(curve, block.weather_ms) for curve in model.weather_kw])
    # Only a neighbour that runs normally tells the wind, so those that plainly do not are found first.
    rated, power = model.rated_kw[:, None], block.power_kw
    turning = power > IDLE * rated
    rough = np.where(np.isnan(by_wind), others_mean(power, turning, model.usual) * model.usual[:, None], by_wind)
    rough = np.where(np.isnan(rough), by_weather - (STOP_FROM[2] - STOP_FROM[0]) * rated, rough)
    telling = (block.seen > 0.5) & ~logged & (turning | ~(rough > STOP_FROM[0] * rated))
    for row, size in enumerate(model.rated_kw):
        telling[row] &= ~_capped(block, power[row], rough[row] - power[row] > SHORT * size, size)[0]
    telling &= ~(power < FAR_SHORT * by_wind - SHORT * rated)
    others = others_mean(power, telling, model.usual)
    # Neighbours that all stand may wait for wind, or share an outage. The weather tells which.
    others[~(others > IDLE * rated) & ~turning & ~np.isnan(by_weather)] = np.nan
    for row in range(len(block.turbines)):
        estimates = np.array([by_wind[row], by_neighbours(block, model, row, others[row]), by_weather[row]])
        yield _states(block, row, model.rated_kw[row], estimates, logged[row])


def _states(block: Block, row: int, rated: float, estimates: FloatArray, logged: BoolArray) -> States:
    power = block.power_kw[row]
    idle = power <= np.fmax(IDLE * rated, 0)
    # An anemometer that is iced, or has no supply, reads a calm while the neighbours run.
    estimates[0, (estimates[0] < STOP_FROM[0] * rated) & (estimates[1] > 0.25 * rated)] = np.nan
    is_dead = lasting(idle & (block.speed_ms[row] == 0), _LONG_STOP_S // block.step_s)
    estimates[0, is_dead & ~np.isnan(estimates[1:]).all(axis=0)] = np.nan
    lacks = np.isnan(estimates)
    method = lacks[0] * (1 + lacks[1].astype(np.int64))
    potential = np.where(lacks[0], np.where(lacks[1], estimates[2], estimates[1]), estimates[0])

    stopped = idle & (potential >= STOP_FROM[method] * rated)
    stopped |= idle & np.isnan(potential) & (block.speed_ms[row] > SURELY_TURNING_MS)  # it has never been seen to run
    sure = np.flatnonzero(stopped & (potential >= SURE_STOP_FROM[method] * rated))
    if sure.size:
        turned = np.cumsum(power > IDLE * rated)[sure]
        bridged = (np.diff(turned) == 0) & (np.diff(sure) > 1)
        stopped |= idle & spanned(sure[:-1][bridged], sure[1:][bridged], len(power))
        # A long stop that outlasts the wind ended at an unknown time, and goes on while there is any to speak of.
        starts, ends = runs(idle)
        is_long = (np.searchsorted(sure, ends) - np.searchsorted(sure, starts)) * block.step_s >= _LONG_STOP_S
        stopped |= spanned(starts[is_long], ends[is_long], len(power)) & (potential >= STOP_FROM[0] * rated)

    # The weather is too rough a measure to show that a running turbine is short.
    short = (potential - power > SHORT * rated) & (method < 2) & ~idle
    beside = np.zeros(len(power), dtype=bool)
    beside[1:] = stopped[:-1]
    beside[:-1] |= stopped[1:]
    ramp = short & beside
    held, cap_kw = _capped(block, power, (potential - power > SHORT * rated) & ~idle, rated, method == 2)
    at_cap = np.flatnonzero(held & (method < 2))
    confirmed = short & ~(estimates[1] - power < SHORT * rated / 2)
    held |= lasting(confirmed & (power < FAR_SHORT * potential), max(3, HOUR_S // block.step_s))
    if row in block.set_point_kw:
        limit = block.set_point_kw[row]
        at_limit = (limit < 0.97 * rated) & (np.abs(power - limit) < 0.03 * rated) & ~idle
        held |= at_limit & (short | (steady(limit, 0.001 * rated) & (potential > power)))
    if row in block.pitch_deg and short.any():
        pitch = block.pitch_deg[row]
        fine = pitch[(power > 0.15 * rated) & (power < 0.6 * rated) & ~np.isnan(pitch)]
        if fine.size:
            held |= lasting(short & (power < 0.85 * rated) & (pitch > np.median(fine) + _PITCHED_DEG), 3)
    ramp &= ~held

    sound = (block.seen[row] > 0.5) & ~(stopped | ramp | held | logged)
    for each, hours in enumerate(_LEVELLING_HOURS):
        if not lacks[each].all():
            # Near a cap only the weaker intervals are sound, and they would pull the level down.
            fair = sound & ~(estimates[each] > 0.8 * cap_kw)
            estimates[each] = levelled(estimates[each], power, fair, rated, hours / block.hours)
    potential = np.where(lacks[0], np.where(lacks[1], estimates[2], estimates[1]), estimates[0])
    if at_cap.size:
        usual = sound & (method < 2) & (potential > 0.15 * rated) & (potential < 0.8 * np.fmin(cap_kw, rated))
        if np.count_nonzero(usual) >= _FEWEST_FOR_SCATTER:
            scatter = float(np.std(power[usual] - potential[usual]))
            potential[at_cap] = np.minimum(_given_over(potential[at_cap], power[at_cap], scatter), rated)
    return States(estimates, method, potential, idle, stopped, ramp, held, sound)


def _given_over(estimate: FloatArray, cap: FloatArray, scatter: float) -> FloatArray:
    """A turbine at its cap would have made more than that, whatever the estimate: the mean of a truncated normal."""
    z = np.maximum((estimate - cap) / max(scatter, 1e-6), -4)
    over = np.array([math.erfc(-each / math.sqrt(2)) / 2 for each in z.tolist()])
    return np.asarray(cap + max(scatter, 1e-6) * (z + np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi) / over))


def _capped(
    block: Block, power: FloatArray, short: BoolArray, rated: float, is_rough: BoolArray | None = None
) -> tuple[BoolArray, FloatArray | float]:
    """The intervals at a cap, and the cap wherever one held. It shows as a steady power well under the potential."""
    nothing = np.zeros(len(power), dtype=bool)
    if np.count_nonzero(short) < 3:
        return nothing, np.nan
    candidates = np.where(short & (power > 0.03 * rated) & (power < 0.92 * rated), power, np.nan)
    shown = steady(candidates, STEADY * rated / 2)
    if is_rough is not None and (shown & is_rough).any():
        shown &= ~is_rough | lasting(steady(candidates, STEADY * rated / 6), 4)
    at = np.flatnonzero(shown)
    if not at.size:
        return nothing, np.nan
    places = np.arange(len(power))
    nearest = at[np.searchsorted((at[1:] + at[:-1]) / 2, places)]
    level = power[nearest]
    # The cap is lifted once the power has gone over it.
    over = np.cumsum(power > level + 2 * STEADY * rated)
    holds = (np.abs(places - nearest) * block.step_s <= _CAP_HOLDS_S) & (over == over[nearest])
    return holds & (np.abs(power - level) <= STEADY * rated), np.where(holds, level, np.nan)
