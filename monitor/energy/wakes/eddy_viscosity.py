"""SAM's eddy-viscosity model, after Ainslie. Distances are in diameters of the rotor that casts the wake."""

import math

import numpy as np

from monitor.arrays import FloatArray, IntArray
from monitor.energy.wakes.kernel import (
    ALONG,
    MAX_THRUST,
    MIN_THRUST,
    NEGLIGIBLE_EXPONENT,
    ROTOR,
    Curves,
    compiled,
    decay,
    off_axis_squared,
    run_turbine,
)

SETTING = "turbulence"
_START = 2.0
_STEP = 0.5  # SAM's forward Euler step is part of the model
_NODES = 101
_END = _START + _STEP * (_NODES - 1)
_SPENT = 0.0002  # a wake ends at this deficit
_GAUSSIAN = 3.56
_ROTOR_POINTS = 26
_DISTANCE = _START + _STEP * np.arange(_NODES)
_FILTER = np.where(_DISTANCE < 5.5, 0.65 + np.cbrt((_DISTANCE - 4.5) / 23.32), 1.0)


@compiled
def solve(
    place: FloatArray, group: IntArray, curves: Curves, table: IntArray, free_ms: FloatArray, ambient: float
) -> FloatArray:
    """Power by turbine and record."""
    turbines, records = len(group), free_ms.shape[1]
    power_kw = np.empty((turbines, records))
    # Each wake is laid on the rotors behind it as soon as it is known, so only one is held at a time.
    ratio, turbulence = np.empty((turbines, records)), np.empty((turbines, records))
    for turbine in range(turbines):
        for record in range(records):
            ratio[turbine, record] = 1.0
            turbulence[turbine, record] = ambient
    thrust, widest = np.empty(records), np.empty(_NODES)
    deficit, width = np.empty((_NODES, records)), np.empty((_NODES, records))
    for source in range(turbines):
        run_turbine(curves, table[group[source]], free_ms[group[source]], ratio[source], power_kw[source], thrust)
        diameter = place[ROTOR, source]
        reach = (place[ALONG, turbines - 1] - place[ALONG, source]) / diameter
        nodes = min(int(max(reach - _START, 0.0) / _STEP) + 2, _NODES)
        _march(ratio[source], thrust, turbulence[source], nodes, deficit, width, widest)
        for target in range(source + 1, turbines):
            behind = (place[ALONG, target] - place[ALONG, source]) / diameter
            if behind >= _END:
                break
            position = max(behind - _START, 0.0) / _STEP
            node = int(position)
            aside = math.sqrt(off_axis_squared(place, source, target)) / diameter
            span = place[ROTOR, target] / diameter
            clearance = max(aside - span / 2, 0.0) / max(widest[node], widest[node + 1])
            if behind <= 0.0001 or _GAUSSIAN * clearance**2 > NEGLIGIBLE_EXPONENT:
                continue
            onward = position - node
            for record in range(records):
                centre = deficit[node, record] + onward * (deficit[node + 1, record] - deficit[node, record])
                wide = max(width[node, record] + onward * (width[node + 1, record] - width[node, record]), 1.0)
                left = 1 - centre * _mean_across_rotor(aside, span, wide)
                ratio[target, record] = min(ratio[target, record], left)
                covered = min(max(0.5 + (wide - aside) / span, 0.0), 1.0)
                felt = ambient * (1 - covered + covered / left)
                turbulence[target, record] = max(turbulence[target, record], felt)
    return power_kw


@compiled
def _march(
    ratio: FloatArray,
    thrust: FloatArray,
    turbulence: FloatArray,
    nodes: int,
    deficit: FloatArray,
    width: FloatArray,
    widest: FloatArray,
) -> None:
    """Fills a wake's centre-line deficit and width at each node, and its greatest width in any record."""
    records = len(ratio)
    centre = np.empty(records)
    for record in range(records):
        thrust[record] = min(max(thrust[record], MIN_THRUST), MAX_THRUST)
        turbulence[record] = min(turbulence[record], 0.5)
        own = thrust[record] - 0.05 - (16 * thrust[record] - 0.5) * turbulence[record] / 10
        centre[record] = 1 - ratio[record] * (1 - own) if own > 0 else 0.0
    for node in range(nodes):
        # Conditions are factors here, and the maximum has a loop of its own, or AVX2 would go unused.
        damping = _FILTER[node]
        for record in range(records):
            now = centre[record]
            wide = math.sqrt(_GAUSSIAN * thrust[record] / (4 * max(now, 1e-9) * (2 - now))) * (now > 0)
            viscosity = damping * (0.015 * wide * now + 0.16 * turbulence[record])
            slope = 16 * viscosity * now * now * (2 - now) / ((1 - now) * thrust[record])
            centre[record] = max(now - _STEP * slope, 0.0) * (now > _SPENT)
            deficit[node, record], width[node, record] = now, wide
        greatest = 1.0
        for record in range(records):
            greatest = max(greatest, width[node, record])
        widest[node] = greatest


@compiled
def _mean_across_rotor(aside: float, span: float, width: float) -> float:
    """The mean of the Gaussian profile at equally spaced points along a rotor's horizontal diameter.

    From point to point the value changes by a factor that itself changes by a constant factor, so three
    exponentials serve all the points.
    """
    rate = _GAUSSIAN / (width * width)
    first, gap = aside - span / 2, span / (_ROTOR_POINTS - 1)
    value = decay(rate * first * first)
    factor = decay(rate * gap * (2 * first + gap))
    change = decay(2 * rate * gap * gap)
    total = 0.0
    for _ in range(_ROTOR_POINTS):
        total += value
        value *= factor
        factor *= change
    return total / _ROTOR_POINTS
