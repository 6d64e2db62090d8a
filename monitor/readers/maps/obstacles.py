"""Obstacles from a list in TOML or CSV, or drawn in GeoJSON."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from monitor.arrays import FloatArray
from monitor.errors import InputError
from monitor.portfolio.base import validated
from monitor.portfolio.obstacle import ObstacleEntry, ObstacleList, Outlined
from monitor.readers.maps.projection import DEGREES, FURTHEST_COORDINATE, Position, check_crs, frame_on
from monitor.readers.maps.small_tables import key_of, read_json, read_rows
from monitor.readers.toml_file import read_definition
from monitor.terrain.obstacles import Obstacle, rectangle

_NUMERIC = tuple(key for key in ObstacleEntry.model_fields if key != "name")
_ALIASES = {key.rsplit("_", 1)[0]: key for key in _NUMERIC} | {
    "lat": "latitude",
    "lon": "longitude",
    "bearing": "direction_deg",
    "bearing_deg": "direction_deg",
    "easting": "x_m",
    "northing": "y_m",
}


def read_obstacles(path: Path, position: Position) -> tuple[Obstacle, ...]:
    """The obstacles in a file, whose ending tells its format."""
    if path.suffix.lower() == ".toml":
        found = placed(read_definition(ObstacleList, path).obstacles, position, str(path))
    elif path.suffix.lower() in (".json", ".geojson"):
        found = tuple(_drawn(path, position))
    else:
        rows = read_rows(path, _NUMERIC, "height_m", _ALIASES)
        found = placed([validated(ObstacleEntry, row, place) for place, row in rows], position, str(path))
    if not found:
        raise InputError(f"{path}: lists no obstacles. Add them, or take obstacles out of terrain.")
    return found


def placed(entries: Sequence[ObstacleEntry], position: Position, source: str) -> tuple[Obstacle, ...]:
    """Listed blocks as outlines around the mast."""
    return tuple(
        _block(entry, _centre(entry, position, source), entry.name or f"no. {number}")
        for number, entry in enumerate(entries, 1)
    )


def _block(entry: ObstacleEntry, centre_m: FloatArray, name: str) -> Obstacle:
    facing = float(np.degrees(np.arctan2(*centre_m))) if entry.facing_deg is None else entry.facing_deg
    outline = rectangle((centre_m[0], centre_m[1]), entry.width_m, entry.depth_m, facing)
    return Obstacle(name, outline, entry.height_m, entry.porosity)


def _centre(entry: ObstacleEntry, position: Position, source: str) -> FloatArray:
    if entry.direction_deg is not None and entry.distance_m is not None:
        angle = np.radians(entry.direction_deg)
        return np.asarray(entry.distance_m * np.array([np.sin(angle), np.cos(angle)]))
    if entry.x_m is not None:
        return frame_on(None, position, source).from_mast(np.array([entry.x_m, entry.y_m]))
    if entry.latitude is not None:
        return frame_on(DEGREES, position, source).from_mast(np.array([entry.longitude, entry.latitude]))
    return np.array([entry.east_m, entry.north_m])


def _drawn(path: Path, position: Position) -> Iterator[Obstacle]:
    document = read_json(path)
    where = str(path)
    try:
        features = [document] if document["type"] == "Feature" else list(document["features"])
        crs = str(document["crs"]["properties"]["name"]) if document.get("crs") else None
        if crs:
            check_crs(crs, f"{path}, crs")
        shapes = []
        for number, feature in enumerate(features, 1):
            where = f"{path}, feature {number}"
            properties = {key_of(key, _ALIASES): value for key, value in (feature.get("properties") or {}).items()}
            properties = {key: value for key, value in properties.items() if value not in (None, "")}
            properties["name"] = str(properties.get("name", f"no. {number}"))
            shapes += [(where, properties, points) for points in _outlines(feature["geometry"])]
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, IndexError, OverflowError):
        raise InputError(f"{where}: is not GeoJSON with polygons, lines or points. Export it again.") from None
    if not shapes:
        return
    in_degrees = _in_degrees(np.vstack([points for _, _, points in shapes]), position)
    frame = frame_on(crs or (DEGREES if in_degrees else None), position, str(path))
    for where, properties, points in shapes:
        points_m = frame.from_mast(points)
        if len(points_m) == 1:
            size = {key: properties[key] for key in ("width_m", "depth_m", "facing_deg") if key in properties}
            entry = validated(ObstacleEntry, _of_outline(properties) | size | {"east_m": 0, "north_m": 0}, where)
            yield _block(entry, points_m[0], properties["name"])
        else:
            outlined = validated(Outlined, _of_outline(properties), where)
            yield Obstacle(properties["name"], points_m, outlined.height_m, outlined.porosity)


def _in_degrees(points: FloatArray, position: Position) -> bool:
    """GeoJSON is in degrees by its standard, but many programs write the map's own grid without saying so."""
    if np.abs(points).max() > 180:
        return False
    # In a local grid, whose numbers are small too, obstacles span metres; near one mast they never span a degree.
    return position.x_m is None or bool(np.ptp(points, axis=0).max() < 1)


def _of_outline(properties: dict[str, Any]) -> dict[str, Any]:
    return {key: properties[key] for key in Outlined.model_fields if key in properties}


def _outlines(geometry: Any) -> Iterator[FloatArray]:
    kind, coordinates = geometry["type"], geometry["coordinates"]
    for part in coordinates if kind.startswith("Multi") else [coordinates]:
        shape = kind.removeprefix("Multi")
        points = np.array([part] if shape == "Point" else part[0] if shape == "Polygon" else part, float)[:, :2]
        if points.shape[1:] != (2,) or not (np.abs(points) < FURTHEST_COORDINATE).all():
            raise ValueError
        closed = len(points) > 1 and np.array_equal(points[0], points[-1])
        if shape == "Polygon" and not closed:
            points = np.vstack([points, points[0]])
        elif shape == "LineString" and closed:
            points[-1] += 1e-6 * (points[-2] - points[-1])  # a hedge around a field is no footprint
        yield points
