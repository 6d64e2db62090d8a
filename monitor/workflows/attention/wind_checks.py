"""Checks on what the indices are made from: weather that stops coming, and a step in a station's record."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from monitor.errors import InputError
from monitor.index.monthly_speeds import with_spread_means
from monitor.months import month_words
from monitor.periods import length_of, months_in
from monitor.workflows.attention.findings import STATION_STEP, WEATHER_STALE, Finding
from monitor.workflows.indices.indices import index_result
from monitor.workflows.stations.station_checks import station_homogeneity
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.moment import end_of
from monitor.workflows.workspace.reader import Reader

_LAST_DAYS = timedelta(days=3)  # a station that reaches into these has delivered its month


@dataclass(frozen=True)
class StationState:
    newest: str | None  # the day of its newest wind
    step: Finding


@kept(stored=True, most=8)
def station_state(read: Reader, name: str) -> StationState:
    records = with_spread_means(read.weather(name), "UTC")
    times = records.time[np.isfinite(records.column("speed_ms"))]
    return StationState(str(times[-1])[:10] if len(times) else None, _step(read, name))


@kept(stored=True, most=8)
def newest_month(read: Reader, name: str) -> str | None:
    """Of an index; "" if it has no values, and None if it cannot be computed, which is a failed job.

    It may be a quarter or a year.
    """
    try:
        index = index_result(read, name)
    except InputError:
        return None
    return next((each.month for each in reversed(index.rows) if each.index is not None), "")


def station_findings(name: str, state: StationState, due: str) -> list[Finding]:
    """`due` is the month that it should have delivered."""
    stale = (state.newest or "") < f"{end_of(due) - _LAST_DAYS:%Y-%m-%d}"
    message = f"Station {name} has wind up to {state.newest}."
    if stale:
        message = f"The wind of station {name} has not come in for all of {month_words(due)}."
    return [Finding(WEATHER_STALE, "station", name, message, stale, stale), state.step]


def index_findings(name: str, newest: str | None, due: str) -> list[Finding]:
    """For an index that has no stations."""
    if newest is None:
        return []
    message = f"Index {name} " + (f"ends with {month_words(newest)}." if newest else "has no values.")
    stale = not newest or str(months_in(newest)[-1] + length_of(newest)) <= due
    return [Finding(WEATHER_STALE, "index", name, message, stale, stale)]


def _step(read: Reader, name: str) -> Finding:
    try:
        result = station_homogeneity(read, name)
    except InputError:
        return Finding(STATION_STEP, "station", name, f"Station {name} has no others to be held against.", False, False)
    large = any(abs(step.size) >= read.alert_settings.station_step for step in result.steps)
    message = " ".join([result.answer, *result.warnings])
    return Finding(STATION_STEP, "station", name, message, large, bool(result.steps))
