"""Shelter behind buildings and hedges: Perera's fence (1981), cut to a finite width.

This model has not been validated against measurements.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray
from monitor.terrain.drag_law import KARMAN
from monitor.terrain.sectors import SECTOR_WIDTH_DEG, SECTORS

OBSTACLE_RADIUS_M = 1000.0
NEAR_WAKE_IN_HEIGHTS = 5.0  # closer than this, Perera's formula does not hold
_SPREAD = 9.0  # halves the deficit 5.5° off the axis of the wake
_DIRECTIONS = np.radians(np.arange(360) + 0.5 - SECTOR_WIDTH_DEG / 2)
_PIECES_PER_DISTANCE = 10
_MIN_HEIGHT_IN_ROUGHNESS_LENGTHS = 3.0  # anything lower is part of the roughness


@dataclass(frozen=True)
class Obstacle:
    """A footprint, whose last corner repeats the first, or the line of a wall or hedge."""

    name: str
    outline_m: FloatArray  # rows of east and north of the mast
    height_m: float
    porosity: float

    @property
    def is_footprint(self) -> bool:
        return len(self.outline_m) > 3 and bool(np.array_equal(self.outline_m[0], self.outline_m[-1]))

    @property
    def distance_m(self) -> float:
        """From the mast to the nearest point of the outline."""
        return float(_distances(self.outline_m).min())

    @property
    def surrounds_mast(self) -> bool:
        bearing = np.unwrap(np.arctan2(*self.outline_m.T))
        return self.is_footprint and bool(abs(bearing[-1] - bearing[0]) > np.pi)


def shelter(obstacles: tuple[Obstacle, ...], height_m: float, roughness_m: float) -> FloatArray:
    """The speed at the mast over that without the obstacles, by sector."""
    ratio = np.ones(len(_DIRECTIONS))
    for obstacle in obstacles:
        if obstacle.distance_m <= OBSTACLE_RADIUS_M:
            ratio *= 1 - deficit(obstacle, _DIRECTIONS, height_m, roughness_m)
    return np.asarray(ratio.reshape(SECTORS, -1).mean(axis=1))


def deficit(obstacle: Obstacle, direction_rad: FloatArray, height_m: float, roughness_m: float) -> FloatArray:
    """The share of the speed that one obstacle takes, for winds from each direction."""
    east, north = _in_pieces(obstacle.outline_m).T
    sine, cosine = np.sin(direction_rad)[:, None], np.cos(direction_rad)[:, None]
    upwind, sideways = east * sine + north * cosine, east * cosine - north * sine
    distance = (upwind[:, 1:] + upwind[:, :-1]) / 2
    ahead = np.maximum(distance, 1e-6)
    width = np.abs(np.tanh(_SPREAD * sideways[:, 1:] / ahead) - np.tanh(_SPREAD * sideways[:, :-1] / ahead)) / 2
    pieces = fence_deficit(ahead, height_m, obstacle.height_m, obstacle.porosity, roughness_m) * width
    total = np.where(distance > 0, pieces, 0).sum(axis=1)
    # The wind crosses a footprint's outline twice, and the mean of front and back stands for its middle.
    return np.asarray(np.minimum(total / 2 if obstacle.is_footprint else total, 1))


def fence_deficit(
    distance_m: FloatArray, height_m: float, fence_m: float, porosity: float, roughness_m: float
) -> FloatArray:
    """The share of the speed that is lost at a height and distance behind an endless fence."""
    roughness_m = min(roughness_m, min(fence_m, height_m) / _MIN_HEIGHT_IN_ROUGHNESS_LENGTHS)
    in_heights = np.maximum(distance_m / fence_m, NEAR_WAKE_IN_HEIGHTS)
    mixing = 2 * KARMAN**2 / np.log(fence_m / roughness_m)
    eta = height_m / fence_m * (mixing * in_heights) ** (-1 / 2.14)
    at_fence_height = 9.75 * (1 - porosity) / in_heights * eta * np.exp(-0.67 * eta**1.5)
    return np.asarray(at_fence_height * np.log(fence_m / roughness_m) / np.log(height_m / roughness_m))


def rectangle(centre_m: tuple[float, float], width_m: float, depth_m: float, facing_deg: float) -> FloatArray:
    """The outline of a block whose depth lies along a compass direction, and its width across it."""
    sine, cosine = np.sin(np.radians(facing_deg)), np.cos(np.radians(facing_deg))
    across, along = np.array([cosine, -sine]) * width_m / 2, np.array([sine, cosine]) * depth_m / 2
    corners = [-across - along, across - along, across + along, -across + along, -across - along]
    return np.asarray(np.array(corners) + centre_m)


def _distances(outline_m: FloatArray) -> FloatArray:
    start, side = outline_m[:-1], np.diff(outline_m, axis=0)
    share = np.clip(-(start * side).sum(axis=1) / np.maximum((side**2).sum(axis=1), 1e-12), 0, 1)
    return np.asarray(np.linalg.norm(start + share[:, None] * side, axis=1))


def _in_pieces(outline_m: FloatArray) -> FloatArray:
    """The outline with more points, so that each piece is short beside its distance from the mast."""
    lengths = np.linalg.norm(np.diff(outline_m, axis=0), axis=1)
    counts = np.clip(np.ceil(lengths * _PIECES_PER_DISTANCE / np.maximum(_distances(outline_m), 1)), 1, 2000)
    position = np.append(0, np.cumsum(counts))
    steps = np.arange(position[-1] + 1)
    return np.column_stack([np.interp(steps, position, axis) for axis in outline_m.T])
