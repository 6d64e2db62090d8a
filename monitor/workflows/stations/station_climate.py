"""What a station has measured: its wind rose, its distribution of speeds, and how whole and sound its record is."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TypeVar

import numpy as np

from monitor.arrays import FloatArray
from monitor.errors import InputError
from monitor.index.homogeneity import MIN_COVERAGE
from monitor.index.monthly_speeds import with_spread_means
from monitor.index.records import timeline
from monitor.months import month_words
from monitor.physics.weibull import Weibull, fit_maximum_likelihood, histogram
from monitor.portfolio.index import Index
from monitor.terrain.sectors import SECTOR_CENTRES_DEG, SECTORS, sector_of
from monitor.wording import SIMULATED
from monitor.workflows.stations.station_checks import HomogeneityResult, station_homogeneity, station_terrain
from monitor.workflows.stations.station_data import USUAL_HEIGHT_M, StationData
from monitor.workflows.stations.stations import station_data
from monitor.workflows.stations.terrain import TerrainResult
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.reader import Reader

T = TypeVar("T")

SPEED_CLASSES_MS = (0, 3, 6, 9, 12)  # where each starts
COMPASS = ("N", "NNE", "ENE", "E", "ESE", "SSE", "S", "SSW", "WSW", "W", "WNW", "NNW")


@dataclass(frozen=True)
class RoseSector:
    """Shares are of all the time that has a speed."""

    direction_deg: float
    compass: str
    share: float
    class_shares: tuple[float, ...]  # by SPEED_CLASSES_MS
    mean_speed_ms: float | None
    energy_share: float  # by the cube of the speed


@dataclass(frozen=True)
class SpeedBin:
    """The speeds within 0.5 m/s of `speed_ms`."""

    speed_ms: int
    share: float
    fitted_share: float | None


@dataclass(frozen=True)
class StationMonth:
    month: str
    coverage: float
    mean_speed_ms: float | None  # absent where too little is covered


@dataclass(frozen=True)
class Flag:
    """Values that quality control, or the user, left out."""

    reason: str
    count: int
    share: float  # of all records


@dataclass(frozen=True)
class StationClimate:
    """The wind at the anemometer after quality control, each record weighted by how long it holds. Months are UTC's."""

    name: str
    answer: str
    latitude: float | None
    longitude: float | None
    elevation_m: float | None
    height_m: float
    records: int
    coverage: float
    mean_speed_ms: float
    weibull: Weibull | None  # by maximum likelihood
    undirected_share: float  # calm, variable or without a direction
    sectors: tuple[RoseSector, ...]  # none if there are no directions
    speeds: tuple[SpeedBin, ...]  # none for monthly means
    months: tuple[StationMonth, ...]
    flags: tuple[Flag, ...]
    credits: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class StationChecks:
    """Each result, or in its place the reason why there is none."""

    terrain: TerrainResult | str
    homogeneity: HomogeneityResult | str


@kept()
def station_climate(read: Reader, name: str, first: str | None, last: str | None) -> StationClimate:
    """A station's whole record, or its months from first to last. One without wind is refused."""
    data = station_data(read, name)
    if any(index.simulated and name in index.stations for index in read.definitions(Index).values()):
        data = replace(data, warnings=(SIMULATED, *data.warnings))
    return climate_of(data, first, last)


@kept()
def station_checks(read: Reader, name: str) -> StationChecks:
    """A station's terrain, and its record against the others'. Reading maps can take seconds."""

    def tried(check: Callable[[Reader, str], T]) -> T | str:
        try:
            return check(read, name)
        except InputError as refusal:
            return str(refusal)

    return StationChecks(tried(station_terrain), tried(station_homogeneity))


def climate_of(data: StationData, first: str | None = None, last: str | None = None) -> StationClimate:
    """The flags are those of the whole record."""
    weather, station = with_spread_means(data.weather, "UTC"), data.station
    start, end = np.datetime64(first or "1000-01"), np.datetime64(last or "9999-11") + 1
    rows = np.isfinite(weather.column("speed_ms")) & (weather.time >= start) & (weather.time < end)
    if not rows.any():
        remedy = "in these months. Choose others" if first or last else "yet. Add weather to it"
        raise InputError(f"Station {data.name} has no wind {remedy}.")
    speed, line = weather.column("speed_ms")[rows], timeline(weather.time[rows], "UTC")
    weight = line.seconds / line.seconds.sum()
    sectors, fitted = _rose(speed, weather.column("direction_deg")[rows], weight), None
    measured = weather is data.weather  # else their spread is assumed, and no finding
    with suppress(InputError):  # the speeds hardly vary
        fitted = fit_maximum_likelihood(speed, weight) if measured else None
    months = tuple(
        StationMonth(str(month), float(coverage), float(mean) if coverage >= MIN_COVERAGE else None)
        for month, coverage, mean in zip(line.months, line.coverage, line.mean(speed), strict=True)
    )
    mean_ms, height_m = float(weight @ speed), station.height_m or USUAL_HEIGHT_M
    answer = (
        f"From {month_words(months[0].month)} to {month_words(months[-1].month)} the wind at {height_m:g} m "
        f"averaged {mean_ms:.2f} m/s."
    )
    if sectors:
        main = max(sectors, key=lambda each: each.share)
        answer += f" It blew most often from the {main.compass} ({100 * main.share:.0f} % of the time)."
    return StationClimate(
        name=data.name,
        answer=answer,
        latitude=station.latitude,
        longitude=station.longitude,
        elevation_m=station.elevation_m,
        height_m=height_m,
        records=int((data.weather.with_wind & (data.weather.time >= start) & (data.weather.time < end)).sum()),
        coverage=float(line.covered_s.sum() / (3600 * line.hours.sum())),
        mean_speed_ms=mean_ms,
        weibull=fitted,
        undirected_share=max(0.0, 1.0 - sum(each.share for each in sectors)),
        sectors=sectors,
        speeds=_speeds(speed, weight, fitted) if measured else (),
        months=months,
        flags=tuple(Flag(reason, count, count / len(data.weather.time)) for reason, count in data.flagged.items()),
        credits=data.credits,
        warnings=data.warnings,
    )


def _rose(speed_ms: FloatArray, direction_deg: FloatArray, weight: FloatArray) -> tuple[RoseSector, ...]:
    if np.isnan(direction_deg).all():
        return ()
    sector, classes = sector_of(direction_deg), len(SPEED_CLASSES_MS)
    cell = sector * classes + np.searchsorted(SPEED_CLASSES_MS, speed_ms, side="right") - 1
    shares = np.bincount(cell, weight, (SECTORS + 1) * classes).reshape(-1, classes)
    run, energy = (np.bincount(sector, weight * speed_ms**power, SECTORS + 1) for power in (1, 3))
    return tuple(
        RoseSector(
            direction_deg=float(centre),
            compass=COMPASS[at],
            share=float(shares[at].sum()),
            class_shares=tuple(shares[at].tolist()),
            mean_speed_ms=float(run[at] / shares[at].sum()) if shares[at].any() else None,
            energy_share=float(energy[at] / (energy.sum() or 1)),
        )
        for at, centre in enumerate(SECTOR_CENTRES_DEG)
    )


def _speeds(speed_ms: FloatArray, weight: FloatArray, fitted: Weibull | None) -> tuple[SpeedBin, ...]:
    shares = histogram(speed_ms, weight).tolist()
    expected: list[float | None] = [None] * len(shares)
    if fitted:
        above = fitted.exceedance(np.maximum(np.arange(len(shares) + 1) - 0.5, 0)).tolist()
        expected = [low - high for low, high in pairwise(above)]
    return tuple(map(SpeedBin, range(len(shares)), shares, expected))
