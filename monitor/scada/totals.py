"""Months added up: availability, lost energy with its interval, and events that run on from one month to the next."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from monitor.arrays import FloatArray, ratio
from monitor.performance.climate import Z_90
from monitor.scada.causes import CAUSES, UNAVAILABLE
from monitor.scada.losses import Event, MonthLosses, joins
from monitor.scada.potential import METHODS

# By method, from the hidden stretches in docs/turbine-data.md. The variance of a turbine's day per MWh of potential,
# where the farm's own data give none; and the standard deviation of the share that stays through an outage.
DAILY_VARIANCE_MWH = np.array([0.025, 0.07, 0.8])
LASTING_ERROR = np.array([0.025, 0.04, 0.1])

MIN_COVERAGE = 0.8  # with less, a month's losses say too little of the month
_FEWEST_SQUARES = 500  # MWh², or some ten turbine-days


@dataclass(frozen=True)
class Totals:
    """Of some turbines in some months. Arrays are by cause."""

    hours: float
    covered_hours: float
    waiting_hours: float
    mwh: float
    stopped_hours: FloatArray
    held_hours: FloatArray
    lost_by_cause: FloatArray
    unvalued_hours: FloatArray

    @property
    def time_availability(self) -> float | None:
        down = sum(float(self.stopped_hours[CAUSES.index(cause)]) for cause in UNAVAILABLE)
        return max(1 - down / self.covered_hours, 0.0) if self.covered_hours > 0 else None

    @property
    def energy_availability(self) -> float | None:
        made, lost = max(self.mwh, 0.0), self.lost_mwh()
        return made / (made + lost) if lost is not None and made + lost > 0 else None

    def lost_mwh(self, causes: Iterable[str] = CAUSES) -> float | None:
        """None without data, and where most of the time has no potential."""
        at = [CAUSES.index(cause) for cause in causes]
        hours = (self.stopped_hours + self.held_hours)[at].sum()
        if self.covered_hours <= 0 or self.unvalued_hours[at].sum() > hours / 2:
            return None
        return float(self.lost_by_cause[at].sum())


def totals(months: Sequence[MonthLosses], expected: Sequence[int] = (), turbine: str | None = None) -> Totals:
    """Of one turbine, or of all. `expected` are the turbines that each month should have."""
    rows = [[at for at, name in enumerate(month.turbines) if turbine in (None, name)] for month in months]

    def added(name: str) -> FloatArray:
        return np.concatenate([getattr(month, name)[own] for month, own in zip(months, rows, strict=True)]).sum(axis=0)  # type: ignore[no-any-return]

    hours = sum(month.hours * count for month, count in zip(months, expected or map(len, rows), strict=True))
    covered, waiting, mwh = (float(added(name)) for name in ("covered_hours", "waiting_hours", "mwh"))
    by_cause = map(added, ("stopped_hours", "held_hours", "lost_mwh", "unvalued_hours"))
    return Totals(hours, covered, waiting, mwh, *by_cause)


def daily_errors(months: Sequence[MonthLosses]) -> FloatArray:
    """Each method's error on a turbine's day of sound running, as a share; NaN where it has too few."""
    errors, sizes, _ = np.sum([month.errors for month in months], axis=0).T
    return np.sqrt(ratio(errors, np.where(sizes >= _FEWEST_SQUARES, sizes, 0)))


def stopped_wind_gap_mwh(months: Sequence[MonthLosses]) -> float:
    """How much more the neighbours' power gives than the turbines' own wind, in the stops that have both."""
    return float(sum(month.stops_by_method_mwh[1] - month.stops_by_method_mwh[0] for month in months))


def interval(lost_mwh: float, months: Sequence[MonthLosses], record: Iterable[MonthLosses]) -> tuple[float, float]:
    """90 %, by the errors in the whole `record`. Turbines that stand on one day err together.

    A standing rotor changes what its anemometer reads, so the interval also reaches what the neighbours say.
    """
    potential = np.hstack([month.potential_mwh for month in months])
    errors, sizes, mwh = np.sum([month.errors for month in record], axis=0).T
    daily = np.sqrt(np.where(sizes >= _FEWEST_SQUARES, ratio(errors, mwh), DAILY_VARIANCE_MWH))
    roots = np.hstack([month.potential_roots for month in months])
    variance = np.square(daily @ roots).sum() + np.square(LASTING_ERROR * potential.sum(axis=1)).sum()
    margin, gap = Z_90 * math.sqrt(variance), stopped_wind_gap_mwh(months)
    return max(lost_mwh - math.hypot(margin, min(gap, 0)), 0.0), lost_mwh + math.hypot(margin, max(gap, 0))


def whole_events(months: Iterable[MonthLosses]) -> list[tuple[Event, ...]]:
    """Each event as its parts, one for each month that it touches."""
    found: list[list[Event]] = []
    latest: dict[tuple[object, ...], list[Event]] = {}
    for month in months:
        for event in month.events:
            key = event.turbine, event.is_stop, event.cause, event.code
            if key in latest and joins(event.start - latest[key][-1].end, event.is_stop):
                latest[key].append(event)
            else:
                latest[key] = [event]
                found.append(latest[key])
    return list(map(tuple, found))


def as_one(parts: Sequence[Event]) -> Event:
    if len(parts) == 1:
        return parts[0]
    sums: dict[str, Any] = {
        key: sum(getattr(each, key) for each in parts) for key in ("hours", "lost_mwh", "unvalued_hours")
    }
    return replace(parts[0], end=parts[-1].end, method=max(parts, key=lambda each: each.lost_mwh).method, **sums)


def potential_by_method(months: Sequence[MonthLosses]) -> dict[str, float]:
    return dict(
        zip(METHODS, np.sum([month.potential_mwh.sum(axis=1) for month in months], axis=0).tolist(), strict=True)
    )
