"""Jensen's wakes as in the textbooks: deficits of the free stream, added as a root sum of squares."""

import math

import numpy as np

from monitor.arrays import FloatArray, IntArray
from monitor.energy.wakes.kernel import Curves, compiled, run_turbine, top_hat_share

SETTING = "decay"


@compiled
def solve(
    place: FloatArray, group: IntArray, curves: Curves, table: IntArray, free_ms: FloatArray, wake_decay: float
) -> FloatArray:
    """Power by turbine and record."""
    turbines, records = len(group), free_ms.shape[1]
    power_kw = np.empty((turbines, records))
    deficit = np.empty((turbines, records))  # just behind each rotor
    squares, ratio, thrust = np.empty(records), np.empty(records), np.empty(records)
    for target in range(turbines):
        for record in range(records):
            squares[record] = 0.0
        for source in range(target):
            share = top_hat_share(place, source, target, wake_decay)
            if share > 0:
                for record in range(records):
                    squares[record] += (share * deficit[source, record]) ** 2
        for record in range(records):
            ratio[record] = max(1 - math.sqrt(squares[record]), 0.0)
        run_turbine(curves, table[group[target]], free_ms[group[target]], ratio, power_kw[target], thrust)
        for record in range(records):
            deficit[target, record] = 1 - math.sqrt(1 - min(thrust[record], 1.0))
    return power_kw
