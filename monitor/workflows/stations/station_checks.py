"""A station against others: steps and drift in its record, and a short mast lengthened from a long one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from monitor.errors import InputError, refusals_about
from monitor.index.breaks import Step, Trend
from monitor.index.homogeneity import MIN_TO_OUTVOTE, Witness, homogeneity, monthly_speed
from monitor.index.short_mast import Lengthening, Method, lengthen, lengthened_record
from monitor.messages import with_remedy
from monitor.months import month_words
from monitor.plain import present, to_plain
from monitor.portfolio.station import Station
from monitor.series import Monthly, Weather
from monitor.wording import year_span
from monitor.workflows.stations.masts import surveyed_history
from monitor.workflows.stations.stations import station_data
from monitor.workflows.stations.stored_surveys import stored_survey
from monitor.workflows.stations.terrain import TerrainResult, terrain_result
from monitor.workflows.workspace.files import write_output
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.reader import Reader, with_reader

MOST_CANDIDATES = 12
GOOD_CORRELATION = 0.8
DAYS_PER_YEAR = 365


@dataclass(frozen=True)
class Correction:
    """An entry for a station's `corrections` that would undo a step."""

    start: str
    factor: float
    reason: str


@dataclass(frozen=True)
class RelativeMonth:
    month: str
    relative_speed: float | None  # over what the references imply


@dataclass(frozen=True)
class HomogeneityResult:
    name: str
    answer: str
    months_used: int
    steps: tuple[Step, ...]
    drift: Trend | None
    corrections: tuple[Correction, ...]  # proposed, never applied
    references: tuple[Witness, ...]
    months: tuple[RelativeMonth, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class LengthenedMast:
    name: str
    long: str
    answer: str
    first: str
    last: str
    days: float
    correlation: float
    reference: tuple[int, int]
    measured_mean_ms: float
    period_index: float
    long_term_factor: float
    methods: tuple[Lengthening, ...]
    warnings: tuple[str, ...]


@with_reader
def station_homogeneity(read: Reader, name: str, against: Sequence[str] = ()) -> HomogeneityResult:
    """A station, with the corrections that it already has, against the named others or the nearest."""
    if name in against:
        raise InputError(f"Station {name} cannot be held against itself. Name others in --against.")
    speed = _monthly_speed(read, name)
    if not np.isfinite(speed.values).any():
        _weather(read, name)  # says so, if there is no wind at all
    names = against or _nearest(read, name)
    others = {other: _monthly_speed(read, other) for other in names}
    with refusals_about(f"Station {name}"):
        found = homogeneity(speed, others)
    used = [each.name for each in found.references if each.used]
    corrections = tuple(
        Correction(f"{step.month}-01", round(1 / (1 + step.size), 3), f"step of {100 * step.size:+.1f} % in speed")
        for step in found.steps
    )
    sentences = [
        f"Its speed {'fell' if step.size < 0 else 'rose'} by {100 * abs(step.size):.1f} % "
        f"from {month_words(step.month)}."
        for step in found.steps
    ]
    if found.drift and found.drift.clear:
        sentences.append(f"It drifts by {100 * found.drift.per_year:+.2f} % a year.")
    warnings = []
    if sentences and len(used) < MIN_TO_OUTVOTE:
        warnings.append(f"With under {MIN_TO_OUTVOTE} references, the change may be theirs. Check the stations' logs.")
    lead = f"{name} {'is not' if sentences else 'is'} consistent with {', '.join(used)}."
    answer = " ".join([lead, *(sentences or ["No step or drift was found."])])
    months = tuple(map(RelativeMonth, map(str, speed.months), map(present, found.relative.values)))
    return HomogeneityResult(
        name,
        answer,
        found.months_used,
        found.steps,
        found.drift,
        corrections,
        found.references,
        months,
        tuple(warnings),
    )


@with_reader
def lengthen_mast(
    read: Reader, name: str, long: str, out: Path | None = None, method: Method = "variance-ratio"
) -> LengthenedMast:
    """A mast's long-term wind. `out` receives its lengthened record by one method, as CSV."""
    if name == long:
        raise InputError(f"Station {name} cannot be lengthened from itself. Name a station with a longer record.")
    mast, record = _weather(read, name), _weather(read, long)
    with refusals_about(f"Stations {name} and {long}"):
        if any(np.isnan(each.column("speed_ms")).all() for each in (mast, record)):
            raise InputError("monthly means cannot be paired hour by hour. Name stations that have records.")
        found = lengthen(mast, record)
    chosen = next(each for each in found.methods if each.method == method)
    if out:
        _write(out, lengthened_record(record, chosen.sectors))
    change = found.long_term_factor - 1
    answer = (
        f"The period measured at {name} had a wind energy index of {found.period_index:.0f} (reference "
        f"{year_span(found.reference)}), so the long run gives {100 * abs(change):.0f} % "
        f"{'more' if change >= 0 else 'less'} energy. The long-term mean is {chosen.long_term_mean_ms:.2f} m/s, "
        f"against {found.measured_mean_ms:.2f} measured."
    )
    warnings = []
    if found.days < 0.9 * DAYS_PER_YEAR:
        warnings.append(f"The records share {found.days:.0f} days. The held-out error cannot show the missing seasons.")
    if found.correlation < GOOD_CORRELATION:
        warnings.append(
            f"The speeds correlate at only {found.correlation:.2f}. Check the time zones, or try a nearer station."
        )
    if found.reference[1] - found.reference[0] < 9:
        warnings.append(f"Station {long} has under ten years, so the long term is provisional.")
    figures = vars(found) | {"first": to_plain(found.first), "last": to_plain(found.last)}
    return LengthenedMast(name=name, long=long, answer=answer, warnings=tuple(warnings), **figures)


@kept(stored=True, most=2_000)
def _monthly_speed(read: Reader, name: str) -> Monthly:
    """Each station is a reference for many. Months from a model that stands in would show as a step."""
    data = station_data(read, name)
    speed, flags = monthly_speed(data.weather), data.weather.preliminary
    if data.station.has_stand_in and flags is not None:
        other = np.isin(speed.months, data.weather.time[flags].astype("datetime64[M]"))
        return Monthly(speed.months, np.where(other, np.nan, speed.values))
    return speed


def _weather(read: Reader, name: str) -> Weather:
    weather = station_data(read, name).weather
    if not weather.with_wind.any():
        raise InputError(
            with_remedy(
                "station.empty",
                f"Station {name} has no wind yet.",
                "Add files and run windmon run, or use windmon import met.",
                "Upload weather under Data.",
            )
        )
    return weather


def _nearest(read: Reader, name: str) -> list[str]:
    stations = read.definitions(Station)
    here = stations.pop(name)

    def degrees_apart(other: str) -> float:
        there = stations[other]
        if here.latitude is None or here.longitude is None or there.latitude is None or there.longitude is None:
            return math.inf
        east = (there.longitude - here.longitude + 180) % 360 - 180
        return math.hypot(there.latitude - here.latitude, east * math.cos(math.radians(here.latitude)))

    return sorted(stations, key=degrees_apart)[:MOST_CANDIDATES]


def _write(path: Path, weather: Weather) -> None:
    rows = zip(weather.time.astype(str), weather.column("speed_ms"), weather.column("direction_deg"), strict=True)
    lines = (f"{time}Z,{speed:.2f},{direction:.0f}\n".replace("nan", "") for time, speed, direction in rows)
    write_output(path, "".join(["time,speed_ms,direction_deg\n", *lines]).encode(), new=True)


@with_reader
def station_terrain(read: Reader, name: str, reference: tuple[int, int] | None = None) -> TerrainResult:
    """A station's corrections, and its roughness by year if it records gusts.

    Roughness from gusts is that of the reference years if they are given, as in an index, or else of all years.
    """
    data = station_data(read, name)
    surveyed = surveyed_history(data, reference, partial(stored_survey, read))
    return terrain_result(name, surveyed, data.weather, f"station {name}")
