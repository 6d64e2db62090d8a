"""Reads the maps and obstacles that a terrain table names."""

import math
from dataclasses import replace
from pathlib import Path

from monitor.errors import InputError
from monitor.portfolio.terrain import Terrain
from monitor.readers.documents import expand
from monitor.readers.maps.land_cover_table import read_land_cover_table
from monitor.readers.maps.obstacles import placed, read_obstacles
from monitor.readers.maps.projection import Position, check_crs, distance_m, swapped_degrees
from monitor.readers.maps.surfaces import grid_crs, read_elevation, read_land_cover, read_roughness
from monitor.terrain.ground import Ground
from monitor.terrain.obstacles import Obstacle
from monitor.terrain.survey import Surroundings

_SAME_PLACE_M = 1500.0  # coordinates with two decimals are this coarse
_SIDECARS = (".prj", ".xml", ".tfw", ".ovr")


def position_on_maps(terrain: Terrain, latitude: float | None, longitude: float | None) -> Position:
    """The mast's place. Without a crs, x_m and y_m are in the grid of the first map that names one."""
    crs = terrain.crs
    if crs:
        check_crs(crs, "terrain.crs")
    elif terrain.files:
        crs = grid_crs(_tiles(terrain.elevation) + _tiles(terrain.roughness) + _tiles(terrain.land_cover))
    return Position(latitude, longitude, terrain.x_m, terrain.y_m, crs)


def position_warnings(position: Position) -> list[str]:
    """Holds the two ways of placing a mast against each other, where both are given."""
    place = position.on_earth
    if place is None or position.latitude is None or position.longitude is None or not math.isfinite(sum(place)):
        return []
    if place == (position.longitude, position.latitude):
        return []
    apart_m = distance_m(place, (position.longitude, position.latitude))
    if apart_m < _SAME_PLACE_M:
        return []
    both = (
        f"x_m and y_m put the mast at latitude {place[1]:.4f}, longitude {place[0]:.4f}, which is "
        f"{apart_m / 1000:,.0f} km from latitude {position.latitude:.4f}, longitude {position.longitude:.4f}."
    )
    if distance_m(place, (position.latitude, position.longitude)) < min(10 * _SAME_PLACE_M, apart_m / 10):
        raise InputError(f"{both} {swapped_degrees(position)}")
    return [f"{both} The maps are read at x_m and y_m: check them and crs."]


def read_surroundings(terrain: Terrain, position: Position) -> Surroundings:
    around = Surroundings(roughness=_roughness(terrain, position), obstacles=_obstacles(terrain, position))
    if terrain.elevation:
        return replace(around, elevation=read_elevation(_tiles(terrain.elevation), position))
    return around


def _roughness(terrain: Terrain, position: Position) -> Ground | None:
    if terrain.roughness:
        return read_roughness(_tiles(terrain.roughness), position, terrain.no_data_roughness_m)
    if not terrain.land_cover:
        return None
    edits = terrain.land_cover_table or {}
    if isinstance(edits, str):
        edits = read_land_cover_table(Path(edits).expanduser())
    tiles = _tiles(terrain.land_cover)
    return read_land_cover(tiles, position, terrain.land_cover_legend, edits, terrain.no_data_roughness_m)


def _obstacles(terrain: Terrain, position: Position) -> tuple[Obstacle, ...]:
    if isinstance(terrain.obstacles, str):
        return tuple(each for path in _tiles((terrain.obstacles,)) for each in read_obstacles(path, position))
    return placed(terrain.obstacles, position, "terrain.obstacles")


def _tiles(patterns: tuple[str, ...]) -> list[Path]:
    for pattern in patterns:
        if not expand([pattern]):
            raise InputError(f"{pattern}: matches no file. Check the path.")
    found = expand(patterns)
    return [path for path in found if path.suffix.lower() not in _SIDECARS] or found
