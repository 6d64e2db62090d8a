"""The ground around a mast, from maps in any of the formats."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from monitor.arrays import BoolArray, FloatArray
from monitor.errors import InputError
from monitor.messages import joined
from monitor.readers.maps.projection import Position, is_in_degrees
from monitor.readers.maps.rasters import raster_crs, raster_driver, read_raster
from monitor.readers.maps.wasp_map import line_map_crs, read_line_map
from monitor.terrain.ground import AT_MAST, Grid, Ground
from monitor.terrain.land_cover import Legend, roughness_of_classes, roughness_table
from monitor.terrain.lines import RoughnessAreas, grid_from_contours
from monitor.terrain.orography import FINEST_CELL_M, OROGRAPHY_RADIUS_M
from monitor.terrain.roughness import RING_EDGES_M, ROSE_RADIUS_M
from monitor.terrain.sectors import MAX_ROUGHNESS_M

_HEIGHTS_ON_EARTH_M = (-450, 9000)  # other values are undeclared marks for no data
_FINEST_ROUGHNESS_CELL_M = 10.0
_ROUGHNESS_WINDOW_M = float(RING_EDGES_M[-1])


@dataclass(frozen=True)
class _RoughnessMap:
    """A map's values as roughness lengths. Only the points that are asked for are converted."""

    name: str
    ground: Ground
    table: Mapping[int, float] | None
    no_data_m: float | None

    def covers(self, east_m: FloatArray, north_m: FloatArray) -> BoolArray:
        return self.ground.covers(east_m, north_m)

    def at(self, east_m: FloatArray, north_m: FloatArray) -> FloatArray:
        values = self.ground.at(east_m, north_m)
        if self.table is not None:
            values = roughness_of_classes(values, self.table, self.name)
        values = np.where((values < 0) | (values >= 255), np.nan, values)
        if (values > MAX_ROUGHNESS_M).any():
            raise InputError(
                f"{self.name}: holds {np.nanmax(values):g}, which is no roughness length in metres. If its values "
                "are land-cover classes, name it as land_cover instead of roughness."
            )
        if self.no_data_m is None:
            return values
        return np.where(np.isnan(values) & self.covers(east_m, north_m), self.no_data_m, values)


def grid_crs(paths: Sequence[Path]) -> str | None:
    """The first coordinate system in metres or feet that the maps name."""
    named = (raster_crs(path) if raster_driver(path) else line_map_crs(path) for path in paths)
    return next((crs for crs in named if crs and not is_in_degrees(crs)), None)


def read_elevation(paths: Sequence[Path], position: Position) -> Grid:
    """The height of the ground."""
    if _are_rasters(paths):
        grid = read_raster(paths, position, OROGRAPHY_RADIUS_M, FINEST_CELL_M, smooth=True)
        real = (grid.values > _HEIGHTS_ON_EARTH_M[0]) & (grid.values < _HEIGHTS_ON_EARTH_M[1])
        grid = replace(grid, values=np.where(real, grid.values, np.nan))
        if np.isnan(grid.at(*AT_MAST)[0]):
            raise InputError(
                f"{paths[0]}: has no height where the mast stands. Check the mast's place; at sea, leave elevation out."
            )
        return grid
    contours = read_line_map(paths, position).contours
    if not contours:
        raise InputError(f"{paths[0]}: holds no height contours. Give another map as elevation, or leave it out.")
    try:
        return grid_from_contours(contours, OROGRAPHY_RADIUS_M)
    except InputError as error:
        raise InputError(joined(f"{paths[0]}: ", str(error))) from None


def read_roughness(paths: Sequence[Path], position: Position, no_data_m: float | None = None) -> Ground:
    """Roughness lengths in metres, 0 being water."""
    if _are_rasters(paths):
        grid = read_raster(paths, position, _ROUGHNESS_WINDOW_M, _FINEST_ROUGHNESS_CELL_M, smooth=False)
        return _known_at_mast(_RoughnessMap(str(paths[0]), grid, None, no_data_m))
    # A roughness line describes the ground on both its sides, so the mast may stand beyond the last.
    lines = read_line_map(paths, position, ROSE_RADIUS_M)
    if not lines.roughness:
        raise InputError(f"{paths[0]}: holds no roughness lines. Give another map, or roughness_m.")
    areas = RoughnessAreas(lines.roughness, lines.extent_m)
    return _known_at_mast(_RoughnessMap(str(paths[0]), areas, None, no_data_m))


def read_land_cover(
    paths: Sequence[Path],
    position: Position,
    legend: Legend | None,
    edits: Mapping[int, float],
    no_data_m: float | None = None,
) -> Ground:
    """Roughness lengths from a map of classes, by a built-in table with the user's edits."""
    if not _are_rasters(paths):
        line_map_crs(paths[0])  # refuses a file that is no map at all
        raise InputError(f"{paths[0]}: a WAsP map holds roughness lengths. Name it as roughness, not land_cover.")
    grid = read_raster(paths, position, _ROUGHNESS_WINDOW_M, _FINEST_ROUGHNESS_CELL_M, smooth=False)
    stride = max(grid.values.shape) // 1000 + 1
    table = roughness_table(np.unique(grid.values[::stride, ::stride]), legend, edits, str(paths[0]))
    return _known_at_mast(_RoughnessMap(str(paths[0]), grid, table, no_data_m))


def _are_rasters(paths: Sequence[Path]) -> bool:
    others = [path for path in paths if raster_driver(path) is None]
    if others and len(others) < len(paths):
        line_map_crs(others[0])  # refuses a file that is no map at all
        raise InputError(f"{others[0]}: lines and grids cannot be tiles of one map. Give one kind.")
    return not others


def _known_at_mast(roughness: _RoughnessMap) -> Ground:
    if np.isnan(roughness.at(*AT_MAST)[0]):
        raise InputError(
            f"{roughness.name}: has no data where the mast stands. Check the mast's place, or say what such cells "
            "are with no_data_roughness_m (0 for water)."
        )
    return roughness
