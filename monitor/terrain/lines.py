"""Maps made of lines: height contours and changes of roughness."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, FloatArray
from monitor.errors import InputError
from monitor.terrain.ground import Grid

_CELL_M = 25.0
_FULL_DETAIL_M = 2500.0  # further out, contours are thinned in proportion to their distance
_RAYS = 1080  # among them are those of the roughness rose
_RAY_LENGTH_M = 1e8
_OFF_THE_LINE_M = np.array([0.0013, 0.0007])  # a mast exactly on a line would be on neither side


@dataclass(frozen=True)
class Contour:
    points_m: FloatArray  # rows of east and north
    height_m: float


@dataclass(frozen=True)
class RoughnessLine:
    """Left and right are as seen walking along the points."""

    points_m: FloatArray
    left_m: float
    right_m: float


def grid_from_contours(contours: Sequence[Contour], radius_m: float) -> Grid:
    """Heights around the mast, linear on the triangles between contours, as far as the contours reach."""
    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import QhullError

    points = np.vstack([np.insert(_resampled(line.points_m), 2, line.height_m, axis=1) for line in contours])
    near = np.abs(points[:, :2]).max(axis=1) < 1.2 * radius_m
    # Distant contours still decide the height of a plain, but a few of their points do for that.
    points = np.vstack([points[near], points[~near][:: max(1, (~near).sum() // 2000)]])
    first = np.floor(np.clip(points[:, :2].min(axis=0), -radius_m, -_CELL_M) / _CELL_M)
    last = np.ceil(np.clip(points[:, :2].max(axis=0), _CELL_M, radius_m) / _CELL_M)
    east, north = np.meshgrid(*(np.arange(low, high + 1) * _CELL_M for low, high in zip(first, last, strict=True)))
    try:
        heights = LinearNDInterpolator(points[:, :2], points[:, 2])(east, north)
    except QhullError:
        raise InputError("its contours lie on one straight line. Give a map with more of them.") from None
    outside = np.isnan(heights)
    if outside.any():
        from scipy.spatial import KDTree

        _, nearest = KDTree(points[:, :2]).query(np.column_stack([east[outside], north[outside]]))
        heights[outside] = points[nearest, 2]
    return Grid(heights, (-first[0], -first[1]), np.eye(2) / _CELL_M)


class RoughnessAreas:
    """The ground between roughness lines, found as WAsP finds it: by the lines that a ray from the mast crosses."""

    def __init__(self, lines: Sequence[RoughnessLine], extent_m: FloatArray) -> None:
        """`extent_m` holds the map's south-west and north-east corners."""
        self._extent_m = extent_m
        start = np.vstack([line.points_m[:-1] for line in lines]) + _OFF_THE_LINE_M
        end = np.vstack([line.points_m[1:] for line in lines]) + _OFF_THE_LINE_M
        sides = np.vstack([np.tile([line.left_m, line.right_m], (len(line.points_m) - 1, 1)) for line in lines])

        # A segment that runs anticlockwise about the mast has the mast on its left.
        turn = start[:, 0] * end[:, 1] - start[:, 1] * end[:, 0]
        first_ray, last_ray = (np.ceil(_in_rays(*each.T)).astype(int) for each in (start, end))
        lowest = np.where(turn > 0, last_ray, first_ray)
        counts = (np.where(turn > 0, first_ray, last_ray) - lowest) % _RAYS
        counts[(turn == 0) | (counts > _RAYS // 2 + 1)] = 0
        segment = np.repeat(np.arange(len(turn)), counts)
        ray = (lowest[segment] + np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)) % _RAYS
        step, angle = (end - start)[segment], 2 * np.pi * ray / _RAYS
        distance = np.abs(turn[segment] / (np.sin(angle) * step[:, 1] - np.cos(angle) * step[:, 0]))
        near, far = np.where(turn[:, None] > 0, sides, sides[:, ::-1])[segment].T

        # Each ray begins with the ground of the mast, which is on the near side of the closest line.
        at_mast = near[distance.argmin()] if len(near) else np.nan
        keys = np.append(np.arange(_RAYS) * _RAY_LENGTH_M, ray * _RAY_LENGTH_M + distance)
        order = np.argsort(keys, kind="stable")
        self._keys, self._beyond = keys[order], np.append(np.full(_RAYS, at_mast), far)[order]

    def at(self, east_m: FloatArray, north_m: FloatArray) -> FloatArray:
        keys = np.rint(_in_rays(east_m, north_m)) % _RAYS * _RAY_LENGTH_M + np.hypot(east_m, north_m)
        return np.asarray(self._beyond[np.searchsorted(self._keys, keys, side="right") - 1])

    def covers(self, east_m: FloatArray, north_m: FloatArray) -> BoolArray:
        (west, south), (east, north) = self._extent_m
        return np.asarray((east_m >= west) & (east_m <= east) & (north_m >= south) & (north_m <= north))


def _in_rays(east_m: FloatArray, north_m: FloatArray) -> FloatArray:
    return np.asarray(np.arctan2(east_m, north_m) * _RAYS / (2 * np.pi))


def _resampled(points_m: FloatArray) -> FloatArray:
    """Points along a line, about a cell apart near the mast and further apart away from it."""
    if len(points_m) < 2:
        return points_m
    length = np.linalg.norm(np.diff(points_m, axis=0), axis=1)
    closest = np.linalg.norm(points_m[1:] + points_m[:-1], axis=1) / 2 - length / 2
    steps = np.append(0, np.cumsum(length / (_CELL_M * np.maximum(1, closest / _FULL_DETAIL_M))))
    wanted = np.linspace(0, steps[-1], max(int(np.ceil(steps[-1])), 3) + 1)
    return np.column_stack([np.interp(wanted, steps, axis) for axis in points_m.T])
