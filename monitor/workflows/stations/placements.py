"""A station's history as periods in which its mast stood still, and the survey of one such period."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from monitor.arrays import BoolArray, TimeArray
from monitor.portfolio.station import Station
from monitor.portfolio.terrain import Terrain
from monitor.terrain.sectors import STANDARD_ROUGHNESS_M, SectorFactors, flat_ground
from monitor.terrain.survey import Surroundings, Survey, survey
from monitor.workflows.stations.surroundings import position_on_maps, position_warnings, read_surroundings


@dataclass(frozen=True)
class Placement:
    """An anemometer, or a turbine's hub, from one day until the day before another."""

    height_m: float
    latitude: float | None
    longitude: float | None
    terrain: Terrain
    elevation_m: float | None = None
    start: date | None = None
    until: date | None = None

    def holds(self, time: TimeArray) -> BoolArray:
        first, after = np.datetime64(self.start or date.min), np.datetime64(self.until or date.max)
        return (time >= first) & (time < after)


@dataclass(frozen=True)
class PlaceSurvey:
    """A survey, and the mast's latitude and longitude: as given, or else as the map has them."""

    survey: Survey
    latitude: float | None
    longitude: float | None


def placements(station: Station, height_m: float) -> list[Placement]:
    """The periods in order. The first has no start and the last no end."""
    periods = [
        Placement(height_m, station.latitude, station.longitude, station.terrain or Terrain(), station.elevation_m)
    ]
    for change in station.changes:
        before = periods[-1]
        changed = {key: value for key, value in change if value is not None}
        moved = {"latitude", "longitude"} & set(changed) or (change.terrain or before.terrain).x_m != before.terrain.x_m
        after = replace(before, **changed, elevation_m=None if moved else before.elevation_m)
        periods[-1:] = replace(before, until=change.start), after
    return periods


def surroundings_of(placement: Placement) -> Surroundings:
    """The maps and obstacles around a placement."""
    terrain = placement.terrain
    return read_surroundings(terrain, position_on_maps(terrain, placement.latitude, placement.longitude))


def survey_placement(placement: Placement, around: Surroundings | None = None) -> PlaceSurvey:
    """The factors from everything but gusts. Maps are read now, unless the surroundings are given."""
    terrain = placement.terrain
    position = position_on_maps(terrain, placement.latitude, placement.longitude)
    warnings = position_warnings(position)
    around = around or read_surroundings(terrain, position)
    found = survey(around, placement.height_m, terrain.displacement_m, _stated_factors(terrain))
    latitude, longitude = placement.latitude, placement.longitude
    if latitude is None and (place := position.on_earth) and np.isfinite(place).all():
        longitude, latitude = place
    return PlaceSurvey(replace(found, warnings=(*warnings, *found.warnings)), latitude, longitude)


def _stated_factors(terrain: Terrain) -> SectorFactors:
    given = {key: np.array(value, np.float64) for key, value in terrain.factors or () if value is not None}
    roughness_m = given.pop("mesoscale_roughness_m", np.array(terrain.roughness_m or STANDARD_ROUGHNESS_M))
    return replace(flat_ground(roughness_m), **given)
