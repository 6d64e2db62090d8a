"""How steep the ground is: the ruggedness index (Mortensen, Bowen and Antoniou, 2006), and lee slopes."""

import numpy as np

from monitor.arrays import BoolArray, FloatArray
from monitor.terrain.ground import Grid, along_rays
from monitor.terrain.sectors import SECTOR_CENTRES_DEG, SECTORS

CRITICAL_SLOPE = 0.3  # beyond which the flow separates
RIX_RADIUS_M = 3500.0
_STEP_M = 25.0
_RAYS_DEG = SECTOR_CENTRES_DEG[:, None] + np.array([-12.5, -7.5, -2.5, 2.5, 7.5, 12.5])
_LEE_REACH_M = 500.0
# A separated wake closes within about this many heights of the slope that shed it.
_WAKE_LENGTH_IN_HEIGHTS = 6.0


def ruggedness(elevation: Grid) -> FloatArray:
    """By sector, the share of the mapped ground within 3.5 km that is steeper than 0.3. NaN if none is mapped."""
    slope = np.diff(_profiles(elevation, RIX_RADIUS_M)) / _STEP_M
    mapped = np.isfinite(slope).sum(axis=(1, 2))
    steep = (np.abs(slope) > CRITICAL_SLOPE).sum(axis=(1, 2))
    return np.where(mapped > 0, steep / np.maximum(mapped, 1), np.nan)


def in_lee(elevation: Grid, height_m: float) -> BoolArray:
    """The sectors in which the mast is behind a crest, on or below a slope that falls more steeply than 0.3.

    A bank that is low beside the mast's height, or beside its distance, is no crest.
    """
    upwind = _profiles(elevation, _LEE_REACH_M)
    downwind = np.roll(upwind, SECTORS // 2, axis=0)
    rise = upwind - upwind[..., :1]
    distance = _STEP_M * np.arange(rise.shape[-1])
    behind_crest = ((rise > height_m / 2) & (distance < _WAKE_LENGTH_IN_HEIGHTS * rise)).any(axis=2)
    fall = np.concatenate([np.diff(upwind), -np.diff(downwind)], axis=2) / _STEP_M
    return np.asarray((behind_crest & (fall > CRITICAL_SLOPE).any(axis=2)).mean(axis=1) >= 0.5)


def _profiles(elevation: Grid, radius_m: float) -> FloatArray:
    return elevation.between(*along_rays(_RAYS_DEG, np.arange(0, radius_m + 1, _STEP_M)))
