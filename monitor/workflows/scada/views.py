"""What only pages show of turbine data: each turbine's days, and the power through an event."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from monitor.plain import present
from monitor.portfolio.farm import Farm
from monitor.scada.losses import DAY_STATES
from monitor.workflows.scada.analysed import Analysed, analysis_of
from monitor.workflows.scada.availability import chosen_months
from monitor.workflows.scada.stored import material
from monitor.workflows.workspace.reader import Reader, with_reader

_LEAST_AROUND_S = 4 * 3600
_MOST_POINTS = 1500


@dataclass(frozen=True)
class Timeline:
    turbines: tuple[str, ...]
    days: tuple[str, ...]
    states: list[list[int]]  # by turbine and day, into DAY_STATES


@dataclass(frozen=True)
class Powers:
    times: tuple[str, ...]  # in UTC
    power_kw: tuple[float | None, ...]
    potential_kw: tuple[float | None, ...]


def timeline(data: Analysed, first: str | None, last: str | None) -> Timeline:
    months = chosen_months(data, first, last)
    turbines = tuple(sorted({name for each in months.values() for name in each.turbines}))
    days = np.arange(np.datetime64(min(months)), np.datetime64(max(months)) + 1, dtype="datetime64[D]")
    states = np.full((len(turbines), len(days)), DAY_STATES.index("no data"))
    for month, each in months.items():
        start = int(np.searchsorted(days, np.datetime64(month, "D")))
        states[[turbines.index(name) for name in each.turbines], start : start + each.days.shape[1]] = each.days
    return Timeline(turbines, tuple(days.astype(str).tolist()), states.tolist())


@with_reader
def powers(read: Reader, name: str, turbine: str, start: datetime, end: datetime) -> Powers:
    """From a little before an event to a little after. A long one is given as means."""
    first, last = int(start.timestamp()), int(end.timestamp())
    around = max((last - first) // 4, _LEAST_AROUND_S)
    analysis = analysis_of(read.definition(Farm, name), material(read, name))[0]
    times, *series = analysis.powers(turbine, first - around, last + around)
    firsts = np.arange(0, len(times), len(times) // _MOST_POINTS + 1)
    means = [
        np.add.reduceat(each, firsts) / np.diff(firsts, append=len(times)) if len(times) else each for each in series
    ]
    stamps = times[firsts].astype(np.int64).astype("datetime64[s]").astype(str).tolist()
    power, potential = (tuple(map(present, each.round(1))) for each in means)
    return Powers(tuple(stamps), power, potential)
