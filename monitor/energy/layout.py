"""Where turbines stand."""

import numpy as np

from monitor.arrays import FloatArray

_EQUATORIAL_RADIUS_M = 6_378_137.0  # WGS 84
_ECCENTRICITY_SQUARED = 0.00669437999014


def to_metres(degrees: FloatArray, origin: FloatArray) -> FloatArray:
    """Rows of longitude and latitude as metres east and north of an origin, on the plane that touches it."""
    longitude, latitude = np.radians(origin)
    east = [-np.sin(longitude), np.cos(longitude), 0]
    north = [-np.sin(latitude) * np.cos(longitude), -np.sin(latitude) * np.sin(longitude), np.cos(latitude)]
    return np.asarray((_from_earths_centre(degrees) - _from_earths_centre(origin[None])) @ np.array([east, north]).T)


def tightest_pair(positions_m: FloatArray, rotor_m: FloatArray) -> tuple[int, int, float]:
    """The two turbines that stand closest for their size, and their distance in mean rotor diameters."""
    tightest = (0, 0, np.inf)
    for second in range(1, len(positions_m)):
        distance = np.hypot(*(positions_m[:second] - positions_m[second]).T)
        spacing = 2 * distance / (rotor_m[:second] + rotor_m[second])
        if spacing.min() < tightest[2]:
            tightest = (int(spacing.argmin()), second, float(spacing.min()))
    return tightest


def _from_earths_centre(degrees: FloatArray) -> FloatArray:
    longitude, latitude = np.radians(degrees).T
    radius = _EQUATORIAL_RADIUS_M / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    ring = radius * np.cos(latitude)
    height = radius * (1 - _ECCENTRICITY_SQUARED) * np.sin(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), height])
