"""Where a workspace's farms and fleets stand, and which of them are near a farm."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray, IntArray
from monitor.performance.neighbour_wind import MOST_NEIGHBOURS, NEAR_KM
from monitor.physics.globe import EARTH_RADIUS_KM, great_circle_km
from monitor.portfolio.farm import Farm
from monitor.series import FleetUnits

_MOST_FARMS = 2 * MOST_NEIGHBOURS  # some will have too short a record, or be copies
_NEAR_COSINE = math.cos(NEAR_KM / EARTH_RADIUS_KM)


@dataclass(frozen=True)
class Near:
    farms: tuple[tuple[str, float], ...] = ()  # names and kilometres
    fleets: tuple[str, ...] = ()


class Places:
    """A farm without a position is near nothing, and a simulated farm is never near a real one."""

    def __init__(self, farms: Mapping[str, Farm], fleets: Mapping[str, FleetUnits]) -> None:
        placed = [
            (name, farm.latitude, farm.longitude, farm.simulated)
            for name, farm in sorted(farms.items())
            if farm.latitude is not None and farm.longitude is not None
        ]
        self._names = [each[0] for each in placed]
        self._rows = {name: row for row, name in enumerate(self._names)}
        self._marks = np.array([hashlib.sha256(repr(each).encode()).digest() for each in placed], dtype="S32")
        self._latitude, self._longitude, self._simulated = np.array([each[1:] for each in placed]).reshape(-1, 3).T
        self._farms = _directions(self._latitude, self._longitude)
        self._fleets = {name: _directions(units.latitude, units.longitude) for name, units in fleets.items()}
        self._stamps: dict[str, str] = {}

    def near(self, farm: str) -> Near:
        if (row := self._rows.get(farm)) is None:
            return Near()
        rows, fleets = self._around(row)
        km = great_circle_km(self._latitude[row], self._longitude[row], self._latitude[rows], self._longitude[rows])
        return Near(tuple(zip((self._names[each] for each in rows), km.tolist(), strict=True)), fleets)

    def stamp(self, farm: str) -> str:
        """Changes when `near` does. A run asks it of every farm, so it builds no list."""
        if farm in self._rows and farm not in self._stamps:
            rows, fleets = self._around(self._rows[farm])
            self._stamps[farm] = hashlib.sha256(self._marks[rows].tobytes() + repr(fleets).encode()).hexdigest()[:16]
        return self._stamps.get(farm, "")

    def _around(self, row: int) -> tuple[IntArray, tuple[str, ...]]:
        here = self._farms[:, row]
        cosines = (here @ self._farms).round(13)  # so that farms at one place tie, and go by name
        rows = np.flatnonzero(cosines >= _NEAR_COSINE)
        rows = rows[(rows != row) & (self._simulated[rows] == self._simulated[row])]
        if len(rows) > _MOST_FARMS:
            rows = rows[cosines[rows] >= np.partition(cosines[rows], -_MOST_FARMS)[-_MOST_FARMS]]
        fleets = tuple(name for name, units in self._fleets.items() if (here @ units >= _NEAR_COSINE).any())
        return rows[np.argsort(-cosines[rows], kind="stable")[:_MOST_FARMS]], fleets


def _directions(latitude: FloatArray, longitude: FloatArray) -> FloatArray:
    """From the centre of the globe, a column for each place. The product of two is the cosine of their distance."""
    north, east = np.radians(latitude), np.radians(longitude)
    return np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
