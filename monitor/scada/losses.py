"""A farm's month: time and lost energy by turbine and cause, from its records and its status log."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, zeroed
from monitor.months import DAY_S, HOUR_S
from monitor.scada.causes import CAUSES, LOG_CAUSES, number_of
from monitor.scada.curves import Running, running
from monitor.scada.log import Logged, Pieces, pieces
from monitor.scada.potential import METHODS, Model
from monitor.scada.records import Block
from monitor.scada.states import STORM_MS, States, farm_states

DAY_STATES = (*CAUSES, "running", "waiting", "no data")
LONG_STANDBY_S = 6 * HOUR_S  # a longer one is listed, though it counts as normal running

_PRODUCING = 0.05  # of the rating: with more, the turbine did not stand through the interval, whatever the log says
_RESTART = 2.0  # a logged stop costs at most this many times its share of an interval
_UNKNOWN, _DERATING, _WEATHER, _STANDBY = map(number_of, ("unknown", "derating", "weather", "standby"))


@dataclass(frozen=True)
class Ruling:
    """The user's cause for whatever a turbine lost from start to end."""

    turbine: str
    start: int
    end: int
    cause: str


@dataclass(frozen=True)
class Event:
    """One stop or limit."""

    turbine: str
    start: int
    end: int
    is_stop: bool
    cause: str
    code: str | None  # the log's
    hours: float
    lost_mwh: float  # in the hours that have a potential
    unvalued_hours: float
    method: str | None  # that gave most of the potential


@dataclass(frozen=True)
class MonthLosses:
    """Arrays have a row for each turbine. Those by cause have a column for each of CAUSES."""

    turbines: tuple[str, ...]
    hours: float  # of the month
    mwh: FloatArray
    covered_hours: FloatArray  # with a record, or in a logged stop
    waiting_hours: FloatArray
    stopped_hours: FloatArray  # by cause
    held_hours: FloatArray  # by cause
    lost_mwh: FloatArray  # by cause
    unvalued_hours: FloatArray  # by cause: stopped or held back, with no potential
    contradicted_hours: FloatArray  # logged as stopped, but producing
    days: FloatArray  # each day's most telling of DAY_STATES
    potential_mwh: FloatArray  # of the farm while stopped or held back, by method and day
    potential_roots: FloatArray  # likewise, the sum of the turbines' square roots of it
    stops_by_method_mwh: FloatArray  # of the stops that have both: by their own wind, and by the neighbours
    errors: FloatArray  # by method, sums over sound turbine-days: the error squared, the estimate squared, the estimate
    events: tuple[Event, ...]
    running: Running


@dataclass(frozen=True)
class _Lost:
    """A turbine's stopped or limited parts of intervals."""

    interval: IntArray
    start: IntArray
    end: IntArray
    cause: IntArray
    event: IntArray  # in its log, or -1
    is_stop: BoolArray
    share: FloatArray  # of the interval, as time
    kw: FloatArray  # lost, as a mean over the interval


def month_losses(block: Block, model: Model, logs: Mapping[str, Logged], rulings: Sequence[Ruling] = ()) -> MonthLosses:
    count, width = block.seen.shape
    day = np.minimum((block.times - block.start) // DAY_S, round(width * block.step_s / DAY_S) - 1)
    firsts = np.flatnonzero(np.diff(day, prepend=-1))
    covered, waiting, contradicted = np.zeros((3, count))
    stopped, held, lost_mwh, unvalued = np.zeros((4, count, len(CAUSES)))
    days, errors = np.zeros((count, len(firsts))), np.zeros((len(METHODS), 3))
    potential_mwh, sound = np.zeros((count, len(METHODS), len(firsts))), np.zeros((count, width), dtype=bool)
    events: list[Event] = []
    checked = np.zeros(2)
    for row, (states, lost, contradicted[row]) in enumerate(turbine_losses(block, model, logs, rulings)):
        name, seen, sound[row] = block.turbines[row], block.seen[row], states.sound
        events += _events(block, name, states, lost, logs.get(name))
        stood = np.bincount(lost.interval, lost.share * lost.is_stop, width)
        known, calm = np.maximum(seen, stood), states.idle * np.maximum(seen - stood, 0)
        covered[row], waiting[row] = known.sum() * block.hours, calm.sum() * block.hours
        counts = lost.cause != _STANDBY
        at, cause, hours = lost.interval[counts], lost.cause[counts], lost.share[counts] * block.hours
        kw, is_stop = lost.kw[counts], lost.is_stop[counts]
        stopped[row], held[row], lost_mwh[row], unvalued[row] = (
            np.bincount(cause, each, len(CAUSES))
            for each in (hours * is_stop, hours * ~is_stop, zeroed(kw) * block.hours / 1000, hours * np.isnan(kw))
        )
        np.add.at(potential_mwh[row], (states.method[at], day[at]), zeroed(states.potential_kw[at]) * hours / 1000)
        both = states.estimates_kw[:2, at] * hours
        checked += both[:, is_stop & ~np.isnan(both).any(axis=0)].sum(axis=1)
        by_cause = np.zeros((len(firsts), len(CAUSES)))
        np.add.at(by_cause, (day[at], cause), hours)
        days[row] = _day_states(by_cause, *(np.add.reduceat(each, firsts) * block.hours for each in (known, calm)))
        is_told = states.sound & ~np.isnan(states.estimates_kw)
        made, estimated = (
            np.add.reduceat(np.where(is_told, each, 0), firsts, axis=1) * block.hours / 1000
            for each in (np.maximum(block.power_kw[row], 0), states.estimates_kw)
        )
        errors += np.array([np.square(made - estimated), np.square(estimated), estimated]).sum(axis=2).T
    covered, waiting, stopped, held = (each.round(6) for each in (covered, waiting, stopped, held))
    mwh = (zeroed(block.power_kw) * block.seen).sum(axis=1) * block.hours / 1000
    return MonthLosses(
        block.turbines, width * block.hours, mwh, covered, waiting, stopped, held, lost_mwh, unvalued, contradicted,
        days, potential_mwh.sum(axis=0), np.sqrt(potential_mwh).sum(axis=0), checked / 1000, errors,
        tuple(events), running(block, sound),
    )  # fmt: skip


def turbine_losses(
    block: Block, model: Model, logs: Mapping[str, Logged], rulings: Sequence[Ruling] = ()
) -> Iterator[tuple[States, _Lost, float]]:
    """Each turbine's states, what it lost, and the hours in which its records contradict its log."""
    width = block.seen.shape[1]
    logged, found = np.zeros(block.seen.shape, dtype=bool), {}
    for row, name in enumerate(block.turbines):
        if name in logs:
            stops, labels, _ = found[row] = _logged(block, row, logs[name], model.rated_kw[row])
            logged[row, stops.interval] = True
            is_limit = logs[name].is_limit & logs[name].is_sure
            logged[row, labels.interval[is_limit[labels.event]]] = True
    for row, states in enumerate(farm_states(block, model, logged)):
        name = block.turbines[row]
        short_kw = np.maximum(states.potential_kw - np.fmax(block.power_kw[row], 0), 0)
        parts, taken = [], np.zeros(width, dtype=bool)
        if row in found:
            parts.append(_logged_stops(block, row, states, logs[name], found[row][0], short_kw))
            taken[parts[0].interval] = True
        parts.append(_shown(block, row, states, taken, short_kw))
        if row in found:
            parts[1] = _labelled(block, row, states, parts, logs[name], found[row][1], short_kw, model.rated_kw[row])
        lost = _joined(parts)
        for ruling in (each for each in rulings if each.turbine == name):
            middle = (lost.start + lost.end) / 2
            lost.cause[(middle >= ruling.start) & (middle < ruling.end)] = number_of(ruling.cause)
        yield states, lost, found[row][2] if row in found else 0.0


def _logged(block: Block, row: int, log: Logged, rated_kw: float) -> tuple[Pieces, Pieces, float]:
    """The stops that the records bear out or leave open; the other events; and the hours that they contradict."""
    producing = block.power_kw[row] > _PRODUCING * rated_kw
    low = -((block.start - log.start) // block.step_s)
    high = np.maximum((log.end - block.start) // block.step_s, low)
    ran, idled = (
        np.diff(np.concatenate([[0], np.cumsum(each)])[[low, high]], axis=0)[0]
        for each in (producing, (block.seen[row] > 0) & ~producing)
    )
    claims = log.is_sure & ~log.is_limit
    is_stop = claims & (ran <= idled)
    stops = pieces(log, is_stop, block.start, block.step_s)
    is_wrong = (producing & (stops.share(block.step_s, len(producing)) > 0.999))[stops.interval]
    wrong_s = (stops.end - stops.start)[is_wrong].sum() + ran[claims & ~is_stop].sum() * block.step_s
    return stops.take(~is_wrong), pieces(log, ~is_stop, block.start, block.step_s), float(wrong_s / HOUR_S)


def _logged_stops(block: Block, row: int, states: States, log: Logged, stops: Pieces, short_kw: FloatArray) -> _Lost:
    """Timed to the second. With no record, a stop costs its share of the potential."""
    at, share = stops.interval, (stops.end - stops.start) / block.step_s
    whole = stops.share(block.step_s, len(short_kw))[at]
    potential = states.potential_kw[at]
    recorded = np.where(states.stopped[at], short_kw[at], np.minimum(short_kw[at], _RESTART * whole * potential))
    kw = np.where(block.seen[row][at] > 0, recorded * share / whole, potential * share)
    return _Lost(at, stops.start, stops.end, log.cause[stops.event], stops.event, np.ones(len(at), bool), share, kw)


def _shown(block: Block, row: int, states: States, taken: BoolArray, short_kw: FloatArray) -> _Lost:
    """What the records show outside the logged stops."""
    at = np.flatnonzero((states.stopped | states.ramp | states.held) & ~taken)
    is_stop, seen = ~states.held[at], block.seen[row][at]
    cause = np.where(block.speed_ms[row][at] >= STORM_MS, _WEATHER, np.where(is_stop, _UNKNOWN, _DERATING))
    share = seen * np.where(states.ramp[at], short_kw[at] / np.fmax(states.potential_kw[at], 1e-9), 1)
    start = block.times[at]
    return _Lost(at, start, start + block.step_s, cause, np.full(len(at), -1), is_stop, share, short_kw[at] * seen)


def _labelled(
    block: Block, row: int, states: States, parts: list[_Lost], log: Logged, labels: Pieces, short_kw: FloatArray,
    rated_kw: float,
) -> _Lost:  # fmt: skip
    """What the records show, with the causes that the log has for it; and the logged limits that cost something."""
    stops, shown = parts
    event = np.full(len(short_kw), -1)
    order = np.argsort(labels.end - labels.start, kind="stable")
    event[labels.interval[order]] = labels.event[order]
    is_limit = np.append(log.is_limit & log.is_sure, False)[event]
    is_limit[stops.interval] = is_limit[shown.interval] = False
    at = np.flatnonzero(is_limit & ~states.idle & (block.seen[row] > 0) & (short_kw > 0.03 * rated_kw))
    seen, start = block.seen[row][at], block.times[at]
    limits = _Lost(
        at, start, start + block.step_s, log.cause[event[at]], event[at], np.zeros(len(at), bool), seen,
        short_kw[at] * seen,
    )  # fmt: skip
    # A turbine takes some minutes to come back, and that is still the stop's doing.
    after = np.full(len(short_kw) + 1, -1)
    if block.step_s < HOUR_S:
        after[stops.interval + 1] = stops.event
    own = np.where(shown.is_stop & (after[shown.interval] >= 0), after[shown.interval], event[shown.interval])
    cause = np.append(log.cause, _UNKNOWN)[own]
    cause = np.where((cause == _UNKNOWN) | (shown.is_stop & (cause == _DERATING)), shown.cause, cause)
    return _joined([_Lost(**vars(shown) | {"cause": cause, "event": own}), limits])


def _joined(parts: list[_Lost]) -> _Lost:
    order = np.argsort(np.concatenate([part.start for part in parts]), kind="stable")
    return _Lost(*(np.concatenate([getattr(part, each.name) for part in parts])[order] for each in fields(_Lost)))


def _day_states(by_cause: FloatArray, known: FloatArray, calm: FloatArray) -> IntArray:
    """A cause that took an hour; else no data, or waiting, for half the day; else running."""
    other = len(CAUSES) + np.where(known < 12, 2, calm > 12)
    return np.where(by_cause.sum(axis=1) >= 1, by_cause.argmax(axis=1), other)


def joins(gap_s: IntArray | int, is_stop: BoolArray | bool) -> BoolArray:
    """Whether two stretches of one cause are one event. A cap bites only when the wind is up, so it has longer gaps."""
    return np.asarray(gap_s <= np.where(is_stop, HOUR_S / 2, DAY_S))


def _events(block: Block, turbine: str, states: States, lost: _Lost, log: Logged | None) -> Iterator[Event]:
    if not lost.start.size:
        return
    codes = np.append(log.code if log else np.zeros(0, dtype=str), "")[lost.event]
    order = np.lexsort((lost.start, codes, lost.cause, lost.is_stop))
    start, end, cause, is_stop, codes = (
        each[order] for each in (lost.start, lost.end, lost.cause, lost.is_stop, codes)
    )
    is_same = (cause[1:] == cause[:-1]) & (is_stop[1:] == is_stop[:-1]) & (codes[1:] == codes[:-1])
    first = np.flatnonzero(
        np.concatenate([[True], ~(is_same & joins(np.subtract(start[1:], end[:-1]), is_stop[1:] > 0))])
    )
    hours, kw = lost.share[order] * block.hours, lost.kw[order]
    mwh = zeroed(kw) * block.hours / 1000
    by_method = np.add.reduceat((states.method[lost.interval[order]] == np.arange(3)[:, None]) * mwh, first, axis=1)
    sums = (np.add.reduceat(each, first).round(6).tolist() for each in (hours, mwh, hours * np.isnan(kw)))
    ends = np.maximum.reduceat(end, first).tolist()
    for at, last, method, own_hours, own_mwh, unvalued in zip(
        first, ends, by_method.argmax(axis=0), *sums, strict=True
    ):
        if cause[at] != _STANDBY or own_hours * HOUR_S >= LONG_STANDBY_S:
            yield Event(
                turbine, int(start[at]), last, bool(is_stop[at]), LOG_CAUSES[cause[at]], str(codes[at]) or None,
                own_hours, own_mwh, unvalued, METHODS[method] if own_mwh else None,
            )  # fmt: skip
