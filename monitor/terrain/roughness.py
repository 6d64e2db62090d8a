"""The roughness rose and its internal boundary layers (after the European Wind Atlas, 1989)."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, FloatArray
from monitor.terrain.ground import AT_MAST, Ground, along_rays
from monitor.terrain.sectors import (
    SECTOR_CENTRES_DEG,
    SECTOR_WIDTH_DEG,
    SECTORS,
    STANDARD_ROUGHNESS_M,
    WATER_ROUGHNESS_M,
)

ROSE_RADIUS_M = 20_000.0
DECAY_LENGTH_M = 10_000.0  # over which the ground's say in the mesoscale roughness fades
# The first ring is 25 m wide and each next one 5 % wider, until the radius is passed.
RING_EDGES_M = np.append(0, np.cumsum(25 * 1.05 ** np.arange(77)))
_RAYS_PER_SECTOR = 9
_SAMPLES_PER_RING = 4
_LAYER_GROWTH = 0.9
_UNDISTURBED_ABOVE = 0.3  # of the layer's height
_SETTLED_BELOW = 0.09


@dataclass(frozen=True)
class RoughnessRose:
    """The ground by sector (rows) and ring (columns). The last ring goes on for ever."""

    change_m: FloatArray  # the distances between one ring and the next
    roughness_m: FloatArray
    land: FloatArray  # the share of each ring that is not water

    @property
    def mesoscale_roughness_m(self) -> FloatArray:
        return np.exp(np.log(self.roughness_m) @ self.weights)

    @property
    def land_fraction(self) -> FloatArray:
        return np.asarray(np.clip(self.land @ self.weights, 0, 1))

    @property
    def weights(self) -> FloatArray:
        """Each ring's say in the mesoscale values."""
        return np.asarray(-np.diff(np.exp(-np.concatenate([[0], self.change_m, [np.inf]]) / DECAY_LENGTH_M)))

    def land_roughness_m(self, within_m: float) -> float:
        """The geometric mean roughness of the land near the mast; the standard one if all is water."""
        near = np.append(0, self.change_m) < within_m
        land, logarithm = self.land[:, near], np.log(self.roughness_m[:, near])
        area = np.diff(np.minimum(np.concatenate([[0], self.change_m, [np.inf]]), within_m) ** 2)[near]
        if not land.any():
            return STANDARD_ROUGHNESS_M
        of_land = logarithm - (1 - land) * np.log(WATER_ROUGHNESS_M)
        return float(np.exp((of_land @ area).sum() / (land @ area).sum()))


@dataclass(frozen=True)
class MapCoverage:
    """How much of each sector a map describes."""

    reach_m: FloatArray  # to the map's edge, along the sector's shortest ray
    no_data: FloatArray  # the share of the sector's weight that fell on cells without a value


def roughness_rose(ground: Ground) -> tuple[RoughnessRose, MapCoverage]:
    """Samples a map of roughness lengths, in which 0 is water.

    A ray that leaves the map keeps its last value. A cell without data takes the ray's last value on land,
    so that it never becomes water.
    """
    spread = (np.arange(_RAYS_PER_SECTOR) - _RAYS_PER_SECTOR // 2) * SECTOR_WIDTH_DEG / _RAYS_PER_SECTOR
    within_ring = (np.arange(_SAMPLES_PER_RING) + 0.5) / _SAMPLES_PER_RING
    distance = (RING_EDGES_M[:-1, None] + np.diff(RING_EDGES_M)[:, None] * within_ring).ravel()
    east, north = along_rays(SECTOR_CENTRES_DEG[:, None] + spread, distance)
    roughness, inside = np.maximum(ground.at(east, north), WATER_ROUGHNESS_M), ground.covers(east, north)

    holes = np.isnan(roughness) & inside
    roughness = np.where(holes, _last(roughness, _is_land(roughness), STANDARD_ROUGHNESS_M), roughness)
    at_mast = np.nan_to_num(ground.at(*AT_MAST)[0], nan=STANDARD_ROUGHNESS_M)
    roughness = _last(roughness, np.isfinite(roughness), max(at_mast, WATER_ROUGHNESS_M))

    def by_ring(samples: FloatArray | BoolArray) -> FloatArray:
        return np.asarray(samples.reshape(SECTORS, _RAYS_PER_SECTOR, -1, _SAMPLES_PER_RING).mean(axis=(1, 3)))

    rose = RoughnessRose(RING_EDGES_M[1:-1], np.exp(by_ring(np.log(roughness))), by_ring(_is_land(roughness)))
    reach = np.where(inside, np.inf, distance).min(axis=(1, 2))
    return rose, MapCoverage(reach, by_ring(holes) @ rose.weights)


def roughness_speed_ratio(rose: RoughnessRose, height_m: float) -> FloatArray:
    """The speed at a height over that of the log profile on the mesoscale roughness, by sector."""
    logarithm = np.log(rose.roughness_m)
    steps = np.diff(logarithm) * np.exp(-rose.change_m / DECAY_LENGTH_M)
    effective = np.exp(np.cumsum(np.hstack([logarithm[:, :1], steps]), axis=1))
    near, far = effective[:, :-1], effective[:, 1:]
    rougher = np.maximum(near, far)
    layer = layer_height(rose.change_m, rougher)
    settled = np.maximum(np.minimum(height_m, _SETTLED_BELOW * layer), 2 * rougher)
    full = np.log(layer / far) / np.log(layer / near) * np.log(settled / near) / np.log(settled / far)
    felt = np.log(_UNDISTURBED_ABOVE * layer / height_m) / np.log(_UNDISTURBED_ABOVE / _SETTLED_BELOW)
    return np.asarray(np.prod(1 + np.clip(felt, 0, 1) * (full - 1), axis=1))


def layer_height(distance_m: FloatArray, roughness_m: FloatArray) -> FloatArray:
    """The height h of an internal boundary layer, from (h/z0) (ln(h/z0) − 1) = 0.9 x/z0."""
    fetch = _LAYER_GROWTH * distance_m / roughness_m
    ratio = fetch + np.e**2  # above the root, from where Newton's method falls straight to it
    for _ in range(8):
        ratio = (ratio + fetch) / np.log(ratio)
    return np.asarray(ratio * roughness_m)


def _is_land(roughness_m: FloatArray) -> BoolArray:
    return roughness_m > WATER_ROUGHNESS_M * 1.001  # single precision stores 0.0002 a little off


def _last(values: FloatArray, known: BoolArray, before_any: float) -> FloatArray:
    """Along the last axis, the latest known value."""
    position = np.maximum.accumulate(np.where(known, np.arange(values.shape[-1]), -1), axis=-1)
    return np.where(position < 0, before_any, np.take_along_axis(values, position, axis=-1))
