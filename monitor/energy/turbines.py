"""Turbines as the energy models take them."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray, IntArray
from monitor.physics.power_curve import PowerCurve


@dataclass(frozen=True)
class Turbines:
    """Turbines of one type and hub height."""

    label: str  # the type, or where the curve comes from
    count: int
    hub_height_m: float
    rated_kw: float | None
    rotor_m: float | None
    curves: tuple[PowerCurve, ...] = ()  # one for each air density, the nearest to standard air first
    generic: bool = False
    energy_curve_mwh: tuple[float, ...] | None = None  # at mean speeds of 3, 4 ... 15 m/s
    positions_m: FloatArray | None = None  # east and north, a row per turbine
    names: tuple[str, ...] = ()

    def corrected(self, speed_ms: FloatArray, density: FloatArray | None) -> tuple[IntArray, FloatArray]:
        """The number of the curve nearest in air density, and the speed that has the same power in its air.

        With one curve this is SAM's correction, in which the cut-out speed moves with the rest of the curve.
        """
        if density is None:
            return np.zeros(len(speed_ms), dtype=np.int64), speed_ms
        densities = np.array([curve.density for curve in self.curves])
        order = densities.argsort()
        table = order[np.searchsorted((densities[order][1:] + densities[order][:-1]) / 2, density)]
        return table, speed_ms * np.cbrt(density / densities[table])

    def power_at(self, table: IntArray, corrected_ms: FloatArray) -> FloatArray:
        """One turbine's power in kW, from what `corrected` gives."""
        power = np.zeros(len(table))
        for number, curve in enumerate(self.curves):
            chosen = table == number
            power[chosen] = np.interp(corrected_ms[chosen], curve.speed_ms, curve.power_kw, left=0, right=0)
        return power

    def power_kw(self, speed_ms: FloatArray, density: FloatArray | None = None) -> FloatArray:
        """One turbine's power in the free stream."""
        return self.power_at(*self.corrected(speed_ms, density))
