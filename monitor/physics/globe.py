"""Distances on the globe."""

import math

import numpy as np

from monitor.arrays import FloatArray

EARTH_RADIUS_KM = 6371.0


def great_circle_km(latitude: float, longitude: float, latitudes: FloatArray, longitudes: FloatArray) -> FloatArray:
    """From one point to others, by the haversine formula."""
    north, east = np.radians(latitudes - latitude), np.radians(longitudes - longitude)
    across = math.cos(math.radians(latitude)) * np.cos(np.radians(latitudes))
    haversine = np.sin(north / 2) ** 2 + across * np.sin(east / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))))
