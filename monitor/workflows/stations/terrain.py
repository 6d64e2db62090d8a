"""A mast's corrections by sector, for the terrain command and the dashboard."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from monitor.errors import InputError
from monitor.plain import present
from monitor.portfolio.station import Station
from monitor.readers.toml_file import read_definition
from monitor.series import Weather
from monitor.terrain.exposure import GustYear, gust_years
from monitor.terrain.gusts import gust_hours
from monitor.terrain.sectors import SECTOR_CENTRES_DEG
from monitor.terrain.survey import Surroundings
from monitor.terrain.transfer import TYPICAL_LATITUDE_DEG, open_land_ratio
from monitor.workflows.stations.placements import Placement, placements, surroundings_of, survey_placement
from monitor.workflows.stations.surveys import (
    SurveyedPeriod,
    masts_of,
    period_warnings,
    refusals_named,
    surveyed_periods,
)

if TYPE_CHECKING:  # a survey of maps needs neither the weather readers nor the store, which are slow to import
    from monitor.workflows.stations.station_data import StationData


@dataclass(frozen=True)
class SectorRow:
    """The three factors are speed ratios: the mast's wind over that of flat ground of the mesoscale roughness."""

    direction_deg: float
    obstacles: float
    orography: float
    turning_deg: float
    roughness: float
    mesoscale_roughness_m: float
    land_fraction: float
    speed_ratio: float  # the product of the three
    open_land_ratio: float  # a typical wind over that of open, flat land at the mast's height
    rix: float | None
    gust_hours: int | None


@dataclass(frozen=True)
class TerrainPeriod:
    """A mast as it stood from a day on."""

    start: str | None
    height_m: float
    displacement_m: float
    latitude: float | None
    longitude: float | None
    ground_m: float | None
    rix: float | None
    sectors: tuple[SectorRow, ...]


@dataclass(frozen=True)
class TerrainResult(TerrainPeriod):
    """The mast as it stands now, and its history."""

    name: str
    earlier: tuple[TerrainPeriod, ...]
    gust_years: tuple[GustYear, ...]
    warnings: tuple[str, ...]

    @property
    def is_open(self) -> bool:
        """Whether nothing is corrected, as when no terrain is given."""
        return all(abs(each.open_land_ratio - 1) < 1e-6 and not each.turning_deg for each in self.sectors)

    @property
    def headline(self) -> str:
        """The answer, and what the gusts say where it does not come from them."""
        if not self.gust_years or any(each.gust_hours is not None for each in self.sectors):
            return self._sees
        ratios = sorted(each.open_land_ratio for each in self.gust_years)
        span = " to ".join(dict.fromkeys(f"{100 * ratio:.0f}" for ratio in (ratios[0], ratios[-1])))
        return f"{self._sees} Its gusts suggest that it sees {span} % of the wind over such land."

    @property
    def _sees(self) -> str:
        if self.is_open:
            return f"At {self.height_m:g} m, {self.name} is taken to stand on open, flat land, and is not corrected."
        by_ratio = sorted(self.sectors, key=lambda each: each.open_land_ratio)
        low, high = (f"{100 * each.open_land_ratio:.0f} %" for each in (by_ratio[0], by_ratio[-1]))
        subject = f"At {self.height_m:g} m, {self.name} sees"
        if low == high:
            return f"{subject} {low} of the wind over open, flat land, from every direction."
        return (
            f"{subject} between {low} (from {by_ratio[0].direction_deg:.0f}°) and {high} "
            f"(from {by_ratio[-1].direction_deg:.0f}°) of the wind over open, flat land."
        )


@dataclass(frozen=True)
class SiteSurvey:
    """A site file's result, with the maps that gave it and, if asked for, the text of a .tab file."""

    result: TerrainResult
    surroundings: Surroundings
    tab: str | None


def survey_site_file(path: Path, with_tab: bool = False) -> SiteSurvey:
    """The corrections of the station whose keys a file holds. Its records are read only where they are needed."""
    station, where = read_definition(Station, path), str(path)
    terrains = [station.terrain, *(change.terrain for change in station.changes)]
    needs_records = with_tab or station.height_m is None or any(each and each.from_gusts for each in terrains)
    weather: Weather | None = None
    warnings: tuple[str, ...] = ()
    if needs_records and station.files:
        data = _station_data(station, where)
        station, weather, warnings = data.station, data.weather, data.warnings
    height_m = station.height_m
    if height_m is None:
        raise InputError(f"{where}, height_m: is missing. Add the anemometer's height above the ground.")

    history = placements(station, height_m)
    with refusals_named(where, history[-1]):
        around = surroundings_of(history[-1])
    periods = surveyed_periods(
        history, where, weather, surveyor=lambda each: survey_placement(each, around if each is history[-1] else None)
    )
    result = terrain_result(path.stem, periods, weather, where)
    result = replace(result, warnings=(*result.warnings, *warnings))
    return SiteSurvey(result, around, _tab(result, history[-1], weather, where) if with_tab else None)


def terrain_result(name: str, periods: Sequence[SurveyedPeriod], weather: Weather | None, where: str) -> TerrainResult:
    """The periods as rows, and the roughness of each year where the records hold gusts."""
    years = []
    if weather:
        hours = gust_hours(weather)
        for placement in (each.placement for each in periods):
            height_m = placement.height_m - placement.terrain.displacement_m
            years += gust_years(hours.where(placement.holds(hours.time)), height_m)
    *earlier, now = (_rows(each, where) for each in periods)
    warnings = tuple(period_warnings(periods))
    return TerrainResult(**vars(now), name=name, earlier=tuple(earlier), gust_years=tuple(years), warnings=warnings)


def _rows(period: SurveyedPeriod, where: str) -> TerrainPeriod:
    placement, found, survey = period.placement, period.found, period.found.survey
    # The factors need no latitude, and that of the drag law hardly moves the ratio to open land.
    located = replace(period, found=replace(found, latitude=found.latitude or TYPICAL_LATITUDE_DEG))
    factors, open_land = survey.factors, open_land_ratio(masts_of([located], where)[0])
    sectors = tuple(
        SectorRow(
            direction_deg=float(centre),
            obstacles=float(factors.obstacles[sector]),
            orography=float(factors.orography[sector]),
            turning_deg=float(factors.turning_deg[sector]),
            roughness=float(factors.roughness[sector]),
            mesoscale_roughness_m=float(factors.mesoscale_roughness_m[sector]),
            land_fraction=float(factors.land_fraction[sector]),
            speed_ratio=float(factors.speed_ratio[sector]),
            open_land_ratio=float(open_land[sector]),
            rix=None if survey.sector_rix is None else present(survey.sector_rix[sector]),
            gust_hours=None if period.gust_hours is None else int(period.gust_hours[sector]),
        )
        for sector, centre in enumerate(SECTOR_CENTRES_DEG)
    )
    return TerrainPeriod(
        start=placement.start.isoformat() if placement.start else None,
        height_m=placement.height_m,
        displacement_m=placement.terrain.displacement_m,
        latitude=found.latitude,
        longitude=found.longitude,
        ground_m=survey.ground_m,
        rix=survey.rix,
        sectors=sectors,
    )


def _station_data(station: Station, where: str) -> "StationData":
    from monitor.readers.documents import expand
    from monitor.readers.weather import on_one_year, read_weather, require_wind
    from monitor.readers.weather.assembly import joined
    from monitor.readers.weather.records import Request
    from monitor.workflows.stations.station_data import prepared, reading_details

    paths = expand(station.files)
    if not paths:
        raise InputError(f"{where}, files: matches no file. Check the path.")
    readings = [on_one_year(read_weather(path, station.read, station.height_m)) for path in paths]
    require_wind(readings)
    whole = joined(readings, Request(where, station.read, station.height_m))
    return prepared(where, station, whole.weather, [reading_details(whole)], ())


def _tab(result: TerrainResult, placement: Placement, weather: Weather | None, where: str) -> str:
    """The wind as measured since the last change: earlier records belong to other factors."""
    from monitor.readers.wasp_tab import tab_text
    from monitor.terrain.histogram import binned
    from monitor.workflows.stations.site_wind import record_seconds

    if weather is None:
        raise InputError(f"{where}: a .tab file is made from the station's records. Add files.")
    speed, direction = weather.column("speed_ms"), weather.column("direction_deg")
    used = placement.holds(weather.time) & np.isfinite(speed)
    if np.isnan(direction[used]).all():
        raise InputError(f"{where}: has no records with speed and direction for the mast as it stands. Add them.")
    histogram = binned(speed[used], direction[used], record_seconds(weather)[used], placement.height_m)
    first, last = weather.time[used][[0, -1]].astype("datetime64[D]")
    histogram = replace(histogram, latitude=result.latitude, longitude=result.longitude)
    return tab_text(histogram, f"{result.name}, as measured from {first} to {last}")
