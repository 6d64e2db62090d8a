"""The geostrophic drag law (Troen and Petersen, European Wind Atlas, 1989)."""

import math

import numpy as np

from monitor.arrays import FloatArray

KARMAN = 0.4
DRAG_A = 1.8
DRAG_B = 4.5
EARTH_ROTATION = 7.292e-5  # 1/s
# Geostrophic balance fails at the equator. The geostrophic wind is only a bridge between two
# roughnesses, so holding the latitude here moves the result by about 1 %.
MIN_LATITUDE_DEG = 10.0
_ITERATIONS = 20
_CALM_MS = 1e-9  # keeps a calm out of the logarithms


def coriolis(latitude_deg: float) -> float:
    """The size of the Coriolis parameter, in 1/s."""
    return 2 * EARTH_ROTATION * math.sin(math.radians(max(abs(latitude_deg), MIN_LATITUDE_DEG)))


def geostrophic_wind(friction_ms: FloatArray, roughness_m: FloatArray | float, latitude_deg: float) -> FloatArray:
    """G = (u*/κ) sqrt((ln(u*/(f z0)) − A)² + B²)."""
    return friction_ms / KARMAN * _resistance(friction_ms, roughness_m, latitude_deg)


def friction_velocity(geostrophic_ms: FloatArray, roughness_m: FloatArray | float, latitude_deg: float) -> FloatArray:
    """The drag law solved for u*."""
    friction = 0.04 * geostrophic_ms
    for _ in range(_ITERATIONS):
        friction = KARMAN * geostrophic_ms / _resistance(friction, roughness_m, latitude_deg)
    return friction


def cross_isobar_deg(friction_ms: FloatArray, roughness_m: FloatArray | float, latitude_deg: float) -> FloatArray:
    """The angle between the surface wind and the geostrophic wind: asin(B u* / (κ G))."""
    return np.degrees(np.arcsin(DRAG_B / _resistance(friction_ms, roughness_m, latitude_deg)))


def change_roughness(
    speed_ms: FloatArray,
    from_height_m: float,
    from_roughness_m: FloatArray | float,
    to_height_m: float,
    to_roughness_m: FloatArray | float,
    latitude_deg: float,
) -> tuple[FloatArray, FloatArray]:
    """The neutral speed that the same geostrophic wind gives over other ground, and its turning in degrees."""
    before = KARMAN * speed_ms / np.log(from_height_m / from_roughness_m)
    after = friction_velocity(geostrophic_wind(before, from_roughness_m, latitude_deg), to_roughness_m, latitude_deg)
    turning = cross_isobar_deg(before, from_roughness_m, latitude_deg) - cross_isobar_deg(
        after, to_roughness_m, latitude_deg
    )
    return after / KARMAN * np.log(to_height_m / to_roughness_m), math.copysign(1, latitude_deg) * turning


def _resistance(friction_ms: FloatArray, roughness_m: FloatArray | float, latitude_deg: float) -> FloatArray:
    rossby = np.maximum(friction_ms, _CALM_MS) / (coriolis(latitude_deg) * roughness_m)
    return np.hypot(np.log(rossby) - DRAG_A, DRAG_B)
