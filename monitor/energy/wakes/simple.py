"""SAM's simple model (SAM wind manual, equations 34 to 36). Distances are in rotor radii."""

import math

import numpy as np

from monitor.arrays import FloatArray, IntArray
from monitor.energy.wakes.kernel import ABREAST_M, ALONG, ROTOR, Curves, compiled, decay, off_axis_squared, run_turbine

_REACH_SIDEWAYS = 20.0


@compiled
def solve(
    place: FloatArray, group: IntArray, curves: Curves, table: IntArray, free_ms: FloatArray, turbulence: float
) -> FloatArray:
    """Power by turbine and record."""
    turbines, records = len(group), free_ms.shape[1]
    power_kw = np.empty((turbines, records))
    thrust = np.empty((turbines, records))
    ratio, variance = np.empty(records), np.empty(records)
    for target in range(turbines):
        for record in range(records):
            ratio[record] = 1.0
            variance[record] = turbulence**2
        for source in range(target):
            radius = place[ROTOR, source] / 2
            behind = place[ALONG, target] - place[ALONG, source]
            aside_squared = off_axis_squared(place, source, target)
            if behind <= ABREAST_M or aside_squared > (_REACH_SIDEWAYS * radius) ** 2:
                continue
            added = ((1 - 0.4 * math.log(2 * behind / radius)) / 7) ** 2
            depth, spread = radius**2 / (4 * behind**2), aside_squared / (2 * behind**2)
            for record in range(records):
                variance[record] += added * thrust[source, record] ** 2
                inverse = 1 / variance[record]
                ratio[record] *= 1 - min(thrust[source, record] * depth * inverse * decay(spread * inverse), 1.0)
        run_turbine(curves, table[group[target]], free_ms[group[target]], ratio, power_kw[target], thrust[target])
    return power_kw
