"""Steps and drift in a station's wind speed, found against other stations or a reanalysis."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray, MonthArray
from monitor.errors import InputError
from monitor.index.breaks import MIN_MONTHS, Step, Trend, find_breaks
from monitor.index.monthly_speeds import with_spread_means
from monitor.index.normals import calendar_means
from monitor.index.records import timeline
from monitor.index.robust import logarithm, median, spread, weighted_mean
from monitor.months import calendar_month
from monitor.series import Monthly, Weather

MIN_COVERAGE = 0.8
MIN_CORRELATION = 0.6  # of monthly speeds, seasons removed
MOST_REFERENCES = 7
MIN_TO_OUTVOTE = 3


@dataclass(frozen=True)
class Witness:
    """A station that the tested one was held against."""

    name: str
    correlation: float
    used: bool


@dataclass(frozen=True)
class Homogeneity:
    """What changed in a station's speed and not in the others'."""

    steps: tuple[Step, ...]
    drift: Trend | None
    references: tuple[Witness, ...]
    months_used: int
    relative: Monthly  # the station's speed over what the others imply, seasons removed


def monthly_speed(weather: Weather) -> Monthly:
    """The mean speed of each well-covered month, in UTC."""
    weather = with_spread_means(weather, "UTC")
    speed = weather.column("speed_ms")
    rows = np.isfinite(speed)
    if not rows.any():
        return Monthly(np.array([], dtype="datetime64[M]"), np.array([]))
    line = timeline(weather.time[rows], "UTC")
    return Monthly(line.months, np.where(line.coverage >= MIN_COVERAGE, line.mean(speed[rows]), np.nan))


def homogeneity(speed: Monthly, others: Mapping[str, Monthly]) -> Homogeneity:
    """Holds monthly mean speeds against the others that follow them best.

    With three or more of those, a step in one of them is found and taken out first.
    """
    own = logarithm(speed.values)
    differences, correlations = {}, {}
    for name, other in others.items():
        theirs = logarithm(other.at(speed.months))
        shared = np.isfinite(own + theirs)
        if shared.sum() >= MIN_MONTHS:
            differences[name] = _anomaly(speed.months, own - theirs)
            correlations[name] = _correlation(speed.months[shared], own[shared], theirs[shared])
    ranked = sorted(correlations, key=lambda name: -correlations[name])
    chosen = [name for name in ranked if correlations[name] >= MIN_CORRELATION][:MOST_REFERENCES]
    rows = np.array([differences[name] for name in chosen])
    relative = _consensus(_without_their_steps(speed.months, rows)) if chosen else own * np.nan
    wind = _anomaly(speed.months, own) - relative
    breaks = find_breaks(speed.months, relative, covariate=wind)
    if breaks is None:
        raise InputError(
            f"no other station shares {MIN_MONTHS} well-covered months with it and follows its wind (a correlation "
            f'of {MIN_CORRELATION} or more). Add a nearer station, or a reanalysis such as source = "nasa-power".'
        )
    witnesses = tuple(Witness(name, correlations[name], name in chosen) for name in ranked)
    return Homogeneity(
        breaks.steps, breaks.trend, witnesses, breaks.months_used, Monthly(speed.months, np.exp(relative))
    )


def _anomaly(months: MonthArray, values: FloatArray) -> FloatArray:
    return values - calendar_means(Monthly(months, values))[calendar_month(months)]


def _correlation(months: MonthArray, own: FloatArray, theirs: FloatArray) -> float:
    """Of changes from month to month, which a step hardly touches."""
    first, second = np.diff(_anomaly(months, own)), np.diff(_anomaly(months, theirs))
    scale = np.linalg.norm(first) * np.linalg.norm(second)
    return float(first @ second / scale) if scale > 1e-12 else 0.0


def _without_their_steps(months: MonthArray, differences: FloatArray) -> FloatArray:
    """Takes out the steps in which one row departs from the rest, the largest first: they are that reference's own."""
    differences = differences.copy()
    waiting = list(range(len(differences))) if len(differences) >= MIN_TO_OUTVOTE else []
    while waiting:
        steps = {}
        for row in waiting:
            breaks = find_breaks(months, differences[row] - _consensus(np.delete(differences, row, axis=0)))
            steps[row] = breaks.steps if breaks else ()
        worst = max(waiting, key=lambda row: max((abs(step.size) for step in steps[row]), default=0))
        if not steps[worst]:
            break
        for step in steps[worst]:
            differences[worst, months >= np.datetime64(step.month)] -= np.log1p(step.size)
        waiting.remove(worst)
    return differences


def _consensus(differences: FloatArray) -> FloatArray:
    """The middle of the rows in each month. Rows are first levelled, as each may cover other years."""
    common = differences[np.argmax(np.isfinite(differences).sum(axis=1))]
    for _ in range(3):
        levelled = differences - np.nan_to_num(median(differences - common))[:, None]
        common = median(levelled, axis=0)
    # Near the median, the mean is the quieter of the two.
    limit = np.nan_to_num(2 * spread((levelled - common).ravel()))
    return weighted_mean(np.clip(levelled, common - limit, common + limit), axis=0)
