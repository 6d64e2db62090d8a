"""SAM's simple model (SAM wind manual, equations 34 to 36). Distances are in rotor radii."""

import math

import numpy as np

from monitor.arrays import FloatArray, IntArray
from monitor.energy.wakes.kernel import (
    ABREAST_M,
    ALONG,
    NEGLIGIBLE_EXPONENT,
    ROTOR,
    Curves,
    compiled,
    decay,
    off_axis_squared,
    run_turbine,
)

SETTING = "turbulence"
_REACH_SIDEWAYS = 20.0


@compiled
def solve(
    place: FloatArray, group: IntArray, curves: Curves, table: IntArray, free_ms: FloatArray, turbulence: float
) -> FloatArray:
    """Power by turbine and record."""
    turbines, records = len(group), free_ms.shape[1]
    power_kw = np.empty((turbines, records))
    thrust, most_thrust = np.empty((turbines, records)), np.zeros(turbines)
    ratio, variance = np.empty(records), np.empty(records)
    near, added = np.empty(turbines, np.int64), np.empty(turbines)
    for target in range(turbines):
        # The turbines within reach are listed first, without a jump that the processor would often guess wrong.
        count = 0
        for source in range(target):
            near[count] = source
            behind = place[ALONG, target] - place[ALONG, source]
            reach = _REACH_SIDEWAYS * place[ROTOR, source] / 2
            count += int(behind > ABREAST_M) & int(off_axis_squared(place, source, target) <= reach**2)
        for number in range(count):
            radii = 2 * (place[ALONG, target] - place[ALONG, near[number]]) / place[ROTOR, near[number]]
            added[number] = ((1 - 0.4 * math.log(2 * radii)) / 7) ** 2

        most_variance = turbulence**2
        for record in range(records):
            ratio[record] = 1.0
            variance[record] = most_variance
        for number in range(count):
            source, weight = near[number], added[number]
            behind = place[ALONG, target] - place[ALONG, source]
            depth = (place[ROTOR, source] / (4 * behind)) ** 2
            spread = off_axis_squared(place, source, target) / (2 * behind**2)
            most_variance += weight * most_thrust[source] ** 2
            if spread > NEGLIGIBLE_EXPONENT * most_variance:
                for record in range(records):
                    variance[record] += weight * thrust[source, record] ** 2
                continue
            for record in range(records):
                variance[record] += weight * thrust[source, record] ** 2
                inverse = 1 / variance[record]
                ratio[record] *= 1 - min(thrust[source, record] * depth * inverse * decay(spread * inverse), 1.0)
        run_turbine(curves, table[group[target]], free_ms[group[target]], ratio, power_kw[target], thrust[target])
        for record in range(records):
            most_thrust[target] = max(most_thrust[target], thrust[target, record])
    return power_kw
