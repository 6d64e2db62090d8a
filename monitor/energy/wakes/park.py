"""SAM's Park model (SAM wind manual, equations 37 to 39).

A deficit applies to the already waked speed of the turbine that casts it, and only the deepest wake counts.
"""

import math

import numpy as np

from monitor.arrays import FloatArray, IntArray
from monitor.energy.wakes.kernel import MAX_THRUST, MIN_THRUST, Curves, compiled, run_turbine, top_hat_share

SETTING = "decay"


@compiled
def solve(
    place: FloatArray, group: IntArray, curves: Curves, table: IntArray, free_ms: FloatArray, wake_decay: float
) -> FloatArray:
    """Power by turbine and record."""
    turbines, records = len(group), free_ms.shape[1]
    power_kw = np.empty((turbines, records))
    ratio = np.empty((turbines, records))
    deficit = np.empty((turbines, records))  # just behind each rotor
    lowest, thrust = np.empty(records), np.empty(records)
    for target in range(turbines):
        for record in range(records):
            lowest[record] = 1.0
        for source in range(target):
            share = top_hat_share(place, source, target, wake_decay)
            if share > 0:
                for record in range(records):
                    lowest[record] = min(lowest[record], ratio[source, record] * (1 - share * deficit[source, record]))
        run_turbine(curves, table[group[target]], free_ms[group[target]], lowest, power_kw[target], thrust)
        for record in range(records):
            ratio[target, record] = lowest[record]
            deficit[target, record] = 1 - math.sqrt(1 - min(max(thrust[record], MIN_THRUST), MAX_THRUST))
    return power_kw
