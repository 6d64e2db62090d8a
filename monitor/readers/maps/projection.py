"""Where a mast stands on a map, and how the map's axes lie against the compass there."""

from dataclasses import dataclass
from functools import lru_cache
from importlib.util import find_spec
from typing import TYPE_CHECKING

import numpy as np

from monitor.arrays import FloatArray
from monitor.errors import InputError
from monitor.messages import with_remedy

if TYPE_CHECKING:
    from pyproj import Transformer

DEGREES = "EPSG:4326"
FURTHEST_COORDINATE = 1e9  # beyond any grid on Earth, in metres or feet
_STEP_M = 100.0


@dataclass(frozen=True)
class Position:
    """A mast's place. `x_m` and `y_m` are in `crs`, which also serves maps that name none."""

    latitude: float | None = None
    longitude: float | None = None
    x_m: float | None = None
    y_m: float | None = None
    crs: str | None = None

    @property
    def on_earth(self) -> tuple[float, float] | None:
        """The longitude and latitude at which maps are read, where they can be known."""
        if self.x_m is not None and self.y_m is not None and self.crs:
            return converted(self.x_m, self.y_m, self.crs, DEGREES)
        return None if self.latitude is None or self.longitude is None else (self.longitude, self.latitude)


@dataclass(frozen=True)
class Frame:
    """The mast in a map's coordinates, and the map's units per metre east and north."""

    origin: FloatArray
    units_per_m: FloatArray
    crs: str | None

    def from_mast(self, points: FloatArray) -> FloatArray:
        """Rows of map coordinates as metres east and north of the mast."""
        return np.asarray((points - self.origin) @ np.linalg.inv(self.units_per_m).T)


def require_maps_extra(what: str) -> None:
    if not (find_spec("rasterio") and find_spec("pyproj")):
        raise InputError(
            with_remedy(
                "extra.maps",
                f"{what} needs the maps extra.",
                'Install it with: pip install "wind-monitor[maps]"',
                "Ask whoever runs the server to install it.",
            )
        )


def check_crs(crs: str, where: str) -> None:
    require_maps_extra(where)
    from pyproj.exceptions import ProjError

    try:
        _transformer(DEGREES, crs)
    except ProjError:
        raise InputError(
            f'{where}: "{crs}" is not a coordinate system. Give its code, such as "EPSG:32632" for UTM 32 north.'
        ) from None


def is_in_degrees(crs: str) -> bool:
    from pyproj import CRS

    return bool(CRS(crs).is_geographic)


def converted(x: float, y: float, source: str, target: str) -> tuple[float, float]:
    """A point in another coordinate system; longitude comes first. Infinite where that system ends."""
    return (x, y) if source == target else _transformer(source, target).transform(x, y)


def distance_m(first: tuple[float, float], second: tuple[float, float]) -> float:
    """Between two pairs of longitude and latitude."""
    from pyproj import Geod

    return float(Geod(ellps="WGS84").inv(*first, *second)[2])


def frame_on(map_crs: str | None, position: Position, name: str) -> Frame:
    """The frame of the map called `name`. Without any coordinate system, its grid is metres by true north."""
    crs = map_crs or position.crs
    given = None if position.x_m is None or position.y_m is None else (position.x_m, position.y_m)
    if crs is None:
        if given is None:
            raise InputError(
                f'{name}: names no coordinate system. Add crs to terrain, such as crs = "EPSG:32632", or place '
                "the mast in the map's own grid with x_m and y_m."
            )
        return Frame(np.array(given), np.eye(2), None)
    require_maps_extra(f"{name}: placing it")
    from pyproj import Geod

    place = position.on_earth
    if place is None:
        remedy = "Add crs, for x_m and y_m" if given else "Add latitude and longitude, or x_m and y_m"
        raise InputError(f"{name}: the mast has no place on this map. {remedy}.")
    if not np.isfinite(place).all():
        return Frame(np.array(given), np.eye(2), crs)
    longitudes, latitudes, _ = Geod(ellps="WGS84").fwd([place[0]] * 4, [place[1]] * 4, [90, 270, 0, 180], [_STEP_M] * 4)
    around = np.array([converted(*point, DEGREES, crs) for point in zip(longitudes, latitudes, strict=True)])
    origin = converted(*given, position.crs, crs) if given and position.crs else converted(*place, DEGREES, crs)
    if not np.isfinite(around).all():
        return Frame(np.array(origin), np.eye(2), crs)
    steps = around[::2] - around[1::2]
    if is_in_degrees(crs):
        steps = (steps + 180) % 360 - 180
    return Frame(np.array(origin), steps.T / (2 * _STEP_M), crs)


def outside_map(name: str, corners: FloatArray, frame: Frame, position: Position) -> InputError:
    """The refusal of a mast that is not on its map, whose south-west and north-east corners are given."""
    in_degrees = frame.crs is not None and is_in_degrees(frame.crs)

    def described(x: float, y: float) -> str:
        if in_degrees:
            return f"latitude {y:.4f}, longitude {x:.4f}"
        if frame.crs is None or not np.isfinite(place := converted(x, y, frame.crs, DEGREES)).all():
            return f"x {x:.0f}, y {y:.0f}"
        return f"x {x:.0f}, y {y:.0f} (latitude {place[1]:.4f}, longitude {place[0]:.4f})"

    def holds(point: tuple[float, float]) -> bool:
        return bool((corners[0] <= point).all() and (point <= corners[1]).all())

    mast, remedy = described(*frame.origin), "Check the mast's place and crs, or give a map that holds it."
    if position.x_m is not None and position.y_m is not None:
        source = position.crs or frame.crs
        swapped = position.y_m, position.x_m
        if holds(converted(*swapped, source, frame.crs) if source and frame.crs else swapped):
            remedy = f"x_m and y_m look swapped: write x_m = {position.y_m:.10g} and y_m = {position.x_m:.10g}."
    elif position.latitude is not None and position.longitude is not None and frame.crs:
        mast = f"latitude {position.latitude:.4f}, longitude {position.longitude:.4f}"
        if not in_degrees and np.isfinite(frame.origin).all():
            mast += f" (x {frame.origin[0]:.0f}, y {frame.origin[1]:.0f})"
        if holds(converted(position.latitude, position.longitude, DEGREES, frame.crs)):
            remedy = swapped_degrees(position)
    return InputError(
        f"{name}: the mast, at {mast}, is outside the map, which runs from {described(*corners[0])} to "
        f"{described(*corners[1])}. {remedy}"
    )


def swapped_degrees(position: Position) -> str:
    return (
        f"Latitude and longitude look swapped: write latitude = {position.longitude:.10g} and "
        f"longitude = {position.latitude:.10g}."
    )


@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> "Transformer":
    from pyproj import Transformer

    return Transformer.from_crs(source, target, always_xy=True)
