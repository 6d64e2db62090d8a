"""Where a workspace's farms and fleets stand, and which of them are near a farm."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from monitor.performance.neighbour_wind import MOST_NEIGHBOURS, NEAR_KM
from monitor.physics.globe import great_circle_km
from monitor.portfolio.farm import Farm
from monitor.series import FleetUnits

_MOST_FARMS = 2 * MOST_NEIGHBOURS  # some will have too short a record, or be copies
_KM_PER_DEGREE = 111.0  # of latitude, rounded down


@dataclass(frozen=True)
class Near:
    farms: tuple[tuple[str, float], ...] = ()  # names and kilometres, nearest first
    fleets: tuple[str, ...] = ()


class Places:
    """A farm without a position is near nothing, and a simulated farm is never near a real one."""

    def __init__(self, farms: Mapping[str, Farm], fleets: Mapping[str, FleetUnits]) -> None:
        placed = sorted(
            (farm.latitude, farm.longitude, farm.simulated, name)
            for name, farm in farms.items()
            if farm.latitude is not None and farm.longitude is not None
        )
        self._names = [each[-1] for each in placed]
        self._rows = {name: row for row, name in enumerate(self._names)}
        self._latitude, self._longitude, self._simulated = np.array([each[:-1] for each in placed]).reshape(-1, 3).T
        self._fleets = fleets
        self._stamps: dict[str, str] = {}

    def stamp(self, farm: str) -> str:
        """Changes when `near` does."""
        if farm not in self._stamps:
            self._stamps[farm] = hashlib.sha256(repr(self.near(farm)).encode()).hexdigest()[:16]
        return self._stamps[farm]

    def near(self, farm: str) -> Near:
        if (row := self._rows.get(farm)) is None:
            return Near()
        latitude, longitude, reach = self._latitude[row], self._longitude[row], NEAR_KM / _KM_PER_DEGREE
        rows = np.arange(*np.searchsorted(self._latitude, [latitude - reach, latitude + reach]))
        rows = rows[(rows != row) & (self._simulated[rows] == self._simulated[row])]
        km = great_circle_km(latitude, longitude, self._latitude[rows], self._longitude[rows])
        nearest = [at for at in np.argsort(km, kind="stable")[:_MOST_FARMS].tolist() if km[at] <= NEAR_KM]

        def reaches(units: FleetUnits) -> bool:
            band = np.abs(units.latitude - latitude) <= reach
            km = great_circle_km(latitude, longitude, units.latitude[band], units.longitude[band])
            return bool((km <= NEAR_KM).any())

        return Near(
            tuple((self._names[rows[at]], round(float(km[at]), 2)) for at in nearest),
            tuple(name for name, units in self._fleets.items() if reaches(units)),
        )
