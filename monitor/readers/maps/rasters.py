"""GeoTIFF, ESRI ASCII and Surfer grids. Only the window around the mast is read, from as many tiles as it takes."""

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from monitor.arrays import FloatArray
from monitor.errors import InputError, unreadable
from monitor.readers.maps.projection import (
    DEGREES,
    FURTHEST_COORDINATE,
    Frame,
    Position,
    frame_on,
    outside_map,
    require_maps_extra,
)
from monitor.readers.units import FOOT_M
from monitor.terrain.ground import Grid

# The driver is chosen here, not by GDAL, some of whose formats refer to other files and to servers.
_DRIVERS = {
    "GTiff": rb"II[*+]\x00|MM\x00[*+]",
    "AAIGrid": rb"(?i)\s*(ncols|nrows|xll|yll|cellsize)",
    "GSAG": rb"DSAA",
    "GSBG": rb"DSBB",
    "GS7BG": rb"DSRB",
}
_TEXT_DRIVERS = ("AAIGrid", "GSAG")
_SMALLEST_CELL_AREA = 1e-16  # a square millimetre, in degrees
_CACHE_BYTES = 8_000_000
_ANY_GRID = "EPSG:3857"  # GDAL wants a name for the grid of tiles that have none


@dataclass(frozen=True)
class _Tile:
    path: Path
    crs: str | None
    to_map: FloatArray  # the 3 x 3 affine transform from the corners of cells
    size: tuple[int, int]  # columns and rows

    @property
    def corners(self) -> FloatArray:
        return np.array([self.to_map[:2] @ (x, y, 1) for x in (0, self.size[0]) for y in (0, self.size[1])])

    @property
    def cell_area(self) -> float:
        return abs(float(np.linalg.det(self.to_map)))

    def cells(self, points: FloatArray) -> FloatArray:
        """Map coordinates as columns and rows from the tile's corner."""
        return np.asarray((points - self.to_map[:2, 2]) @ np.linalg.inv(self.to_map[:2, :2]).T)


def raster_driver(path: Path) -> str | None:
    """The raster format of a file, by its first bytes."""
    try:
        with path.open("rb") as file:
            start = file.read(64).removeprefix(b"\xef\xbb\xbf")
    except OSError as error:
        raise unreadable(path, error) from None
    return next((driver for driver, pattern in _DRIVERS.items() if re.match(pattern, start)), None)


def raster_crs(path: Path) -> str | None:
    return _tile(path).crs


def read_raster(paths: Sequence[Path], position: Position, radius_m: float, finest_m: float, smooth: bool) -> Grid:
    """The map within a radius of the mast; NaN where it has no data.

    Cells finer than `finest_m` are joined: averaged if `smooth`, else sampled, as classes must be.
    """
    tiles = [_tile(path) for path in paths]
    home, frame = _tile_of_mast(tiles, position)
    cells_per_m = np.linalg.inv(home.to_map[:2, :2]) @ frame.units_per_m
    cell_m = np.linalg.norm(np.linalg.inv(cells_per_m), axis=0)
    step = np.maximum(np.ceil(0.9 * finest_m / cell_m - 1e-6), 1)
    mast, reach = home.cells(frame.origin) / step, radius_m * np.linalg.norm(cells_per_m, axis=1) / step

    parts = []
    for tile in sorted(tiles, key=lambda each: each is not home):
        cells = home.cells(_corners_in(tile, frame.crs, position)) / step
        low = np.maximum(np.floor(cells.min(axis=0) + 0.01), np.floor(mast - reach))
        high = np.minimum(np.ceil(cells.max(axis=0) - 0.01), np.ceil(mast + reach))
        if (high > low).all():
            parts.append((tile, low.astype(int), high.astype(int)))
    first, last = np.min([low for _, low, _ in parts], axis=0), np.max([high for _, _, high in parts], axis=0)
    values = np.full((last - first)[::-1], np.nan, np.float32)
    for tile, low, high in parts:
        (left, top), (right, bottom) = low - first, high - first
        window = values[top:bottom, left:right]
        to_map = home.to_map @ np.diag([*step, 1]) @ np.array([[1, 0, low[0]], [0, 1, low[1]], [0, 0, 1]])
        part = _read(tile, _crs_of(tile, position), frame.crs, to_map, window.shape, smooth)
        np.copyto(window, part, where=np.isnan(window))
    column, row = mast - first - 0.5
    return Grid(values, (column, row), cells_per_m / step[:, None])


def _tile_of_mast(tiles: Sequence[_Tile], position: Position) -> tuple[_Tile, Frame]:
    frames: dict[str | None, Frame] = {}
    holding = []
    for tile in tiles:
        crs = _crs_of(tile, position)
        if crs not in frames:
            frames[crs] = frame_on(crs, position, str(tile.path))
        frame = frames[crs]
        if crs == DEGREES and tile.corners[:, 0].min() > frame.origin[0] and tile.corners[:, 0].max() > 180:
            frame = Frame(frame.origin + np.array([360, 0]), frame.units_per_m, crs)  # longitudes from 0 to 360
        if np.isfinite(frame.origin).all():
            cell = tile.cells(frame.origin)
            if (cell >= 0).all() and (cell <= tile.size).all():
                holding.append((tile.cell_area / abs(np.linalg.det(frame.units_per_m)), tile, frame))
    if holding:
        return min(holding, key=lambda each: round(each[0]))[1:]
    frame = frames[_crs_of(tiles[0], position)]
    corners = np.vstack([_corners_in(tile, frame.crs, position) for tile in tiles])
    name = str(tiles[0].path) + (f" and {len(tiles) - 1} more" if len(tiles) > 1 else "")
    raise outside_map(name, np.array([corners.min(axis=0), corners.max(axis=0)]), frame, position)


def _crs_of(tile: _Tile, position: Position) -> str | None:
    """A grid without a name is in degrees if its cells would otherwise be millimetres."""
    if tile.crs is None and math.sqrt(tile.cell_area) < 0.02 and np.abs(tile.corners).max() <= 360:
        return DEGREES
    return tile.crs or position.crs


def _corners_in(tile: _Tile, crs: str | None, position: Position) -> FloatArray:
    from rasterio.warp import transform_bounds

    own = _crs_of(tile, position)
    if own == crs:
        return tile.corners
    if own is None or crs is None:
        raise InputError(f"{tile.path}: only some of the map's tiles name a coordinate system. Add crs to terrain.")
    west, south, east, north = transform_bounds(own, crs, *tile.corners.min(axis=0), *tile.corners.max(axis=0))
    return np.array([[west, south], [west, north], [east, south], [east, north]])


def _tile(path: Path) -> _Tile:
    with _opened(path) as raster:
        on_earth = all(abs(each) < FURTHEST_COORDINATE for each in raster.transform[:6])
        if raster.transform.is_identity or not on_earth or abs(raster.transform.determinant) < _SMALLEST_CELL_AREA:
            raise InputError(f"{path}: does not say where it lies. Export it as a GeoTIFF, with its coordinates.")
        if raster.count >= 3 and raster.dtypes[0] == "uint8":
            raise InputError(f"{path}: is a colour picture of a map. Give the file that holds its values, in one band.")
        named = raster.crs and (raster.crs.is_geographic or raster.crs.is_projected)
        code = raster.crs.to_epsg(confidence_threshold=100) if named else None
        crs = f"EPSG:{code}" if code else raster.crs.to_wkt() if named else None
        return _Tile(path, crs, np.array(raster.transform[:9]).reshape(3, 3), (raster.width, raster.height))


def _read(
    tile: _Tile, own: str | None, crs: str | None, to_map: FloatArray, shape: tuple[int, ...], smooth: bool
) -> Any:
    from rasterio.enums import Resampling
    from rasterio.transform import Affine
    from rasterio.vrt import WarpedVRT

    cells = np.linalg.inv(tile.to_map) @ to_map
    same_cells = own == crs and np.allclose(cells[:2], np.column_stack([np.eye(2), cells[:2, 2].round()]), 0, 1e-4)
    with _opened(tile.path) as raster:
        if raster.driver in _TEXT_DRIVERS:
            _check_numbers(tile)
        with WarpedVRT(
            raster,
            src_crs=own or _ANY_GRID,
            crs=crs or _ANY_GRID,
            transform=Affine(*to_map[:2].ravel()),
            height=shape[0],
            width=shape[1],
            dtype="float32",
            nodata=np.nan,
            resampling=Resampling.bilinear if smooth and not same_cells else Resampling.nearest,
            warp_mem_limit=16,
        ) as window:
            values = window.read(1)
        unit = FOOT_M if re.search(r"\b(ft|foot|feet)\b", raster.units[0] or "", re.IGNORECASE) else 1
        values[~(np.abs(values) <= 1e30)] = np.nan  # the undeclared blanks of Surfer and ArcGIS, and NaNs that signal
        values *= raster.scales[0] * unit
        values += raster.offsets[0] * unit
        return values


def _check_numbers(tile: _Tile) -> None:
    """GDAL reads a word in a text grid as 0, which would be sea, and does not miss a value that was left out."""
    count, started = 0, False
    with tile.path.open("rb") as file:
        for number, line in enumerate(file, 1):
            text = line.removeprefix(b"\xef\xbb\xbf").strip().lower().replace(b"nan", b"0").replace(b"null", b"0")
            if not started and (not text or text[:1].isalpha()):
                count -= 8 * text.startswith(b"dsaa")  # its header goes on in numbers
                continue
            started = True
            if text.translate(None, b"0123456789+-.,e \t\r\x1a"):
                raise InputError(f"{tile.path}, line {number}: holds something that is not a number. Export it again.")
            count += len(text.rstrip(b"\x1a").split())
    if started and count != tile.size[0] * tile.size[1]:
        raise InputError(
            f"{tile.path}: holds {count:,} values, but its header promises {tile.size[0]} by {tile.size[1]}. "
            "Export or download it again."
        )


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    require_maps_extra(f"{path}: reading it")
    import rasterio
    from rasterio._err import CPLE_BaseError
    from rasterio.errors import NotGeoreferencedWarning, RasterioError

    try:
        with warnings.catch_warnings(), rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES):
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            with rasterio.open(path.resolve(), driver=raster_driver(path)) as raster:
                yield raster
    except (RasterioError, CPLE_BaseError, UnicodeDecodeError):
        raise InputError(f"{path}: is cut off or damaged. Export or download it again.") from None
