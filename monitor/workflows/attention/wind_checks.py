"""Checks on what the indices are made from: weather that stops coming, and a step in a station's record."""

from datetime import timedelta

import numpy as np

from monitor.errors import InputError
from monitor.months import month_words
from monitor.portfolio.station import Station
from monitor.store import definitions, weather
from monitor.workflows.attention.findings import STATION_STEP, WEATHER_STALE, Finding
from monitor.workflows.indices.indices import index_result
from monitor.workflows.stations.station_checks import station_homogeneity
from monitor.workflows.workspace.moment import Moment, end_of
from monitor.workflows.workspace.provenance import fingerprint
from monitor.workflows.workspace.stored_results import stored_result
from monitor.workflows.workspace.workspace import Workspace

_LAST_DAYS = timedelta(days=3)  # a station that reaches into these has delivered its month


def check_station(due: dict[str, str], moment: Moment, workspace: Workspace, name: str) -> list[Finding]:
    """`due` is the month that each station should have delivered. The search for a step is made once a month."""
    month, year = due[name], int(due[name][:4])
    with workspace.reading() as connection:
        recent = weather.load(connection, name, (year, year + 1))
        station = definitions.body_of(definitions.load(connection, Station, name))
        others = definitions.names(connection, "station")
    times = recent.time[np.isfinite(recent.column("speed_ms"))]
    stale = not len(times) or bool(times[-1] < np.datetime64(f"{end_of(month) - _LAST_DAYS:%Y-%m-%d}"))
    message = f"Station {name} has wind up to {str(times[-1])[:10]}." if len(times) else ""
    if stale:
        message = f"The wind of station {name} has not come in for all of {month_words(month)}."
    mark = fingerprint(station, others, moment.last_month, stale, workspace.settings.alerts.station_step)
    step = stored_result(workspace, Finding, STATION_STEP, name, mark, lambda: _step(workspace, name))
    return [Finding(WEATHER_STALE, "station", name, message, stale, stale), step]


def check_index(due: dict[str, str], workspace: Workspace, name: str) -> list[Finding]:
    """For an index that has no stations."""
    try:
        months = index_result(workspace, name).months
    except InputError:
        return []  # that is a failed job
    newest = max((each.month for each in months if each.index is not None), default="")
    stale = newest < due[name]
    message = f"Index {name} " + (f"ends with {month_words(newest)}." if newest else "has no values.")
    return [Finding(WEATHER_STALE, "index", name, message, stale, stale)]


def _step(workspace: Workspace, name: str) -> Finding:
    try:
        result = station_homogeneity(workspace, name)
    except InputError:
        return Finding(STATION_STEP, "station", name, f"Station {name} has no others to be held against.", False, False)
    large = any(abs(step.size) >= workspace.settings.alerts.station_step for step in result.steps)
    return Finding(
        STATION_STEP, "station", name, " ".join([result.answer, *result.warnings]), large, bool(result.steps)
    )
