"""What the compiled wake models share.

A model's `solve(place, group, curves, table, free_ms, setting)` gives power in kW by turbine and record, for
records that share a direction. Turbines come in order from the most upwind:

- `place` has four rows, in metres: distance along the wind, across it, hub height and rotor diameter.
- `group` gives each turbine's row in `table` (the number of the curve in each record) and in `free_ms` (the
  free stream at its hub, corrected to that curve's air density).
- `setting` is the model's one constant: the field of `farm.Wake` that its module's `SETTING` names.

Records run in the innermost loops, which the compiler turns into vector instructions; that is why those
loops hold no jumps and no library calls.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba

from monitor.arrays import FloatArray, IntArray

F = TypeVar("F", bound=Callable[..., Any])

ALONG, ACROSS, HEIGHT, ROTOR = range(4)
LOOKUP_STEP_MS = 0.125
ABREAST_M = 1e-6  # turbines nearer than this along the wind stand side by side
MIN_THRUST = 0.02
MAX_THRUST = 0.999
NEGLIGIBLE_EXPONENT = 13.0  # a Gaussian wake ends where it has fallen to exp(-13), two millionths of its depth


class Curves(NamedTuple):
    """Power and thrust curves as straight segments."""

    # By curve and segment: the speed that ends it, then the intercept and slope of power and of thrust.
    segments: FloatArray
    first_segment: IntArray  # by curve and step of LOOKUP_STEP_MS
    cp_factor: FloatArray  # by curve: Cp is power times this over speed cubed; zero where there is a thrust table


def compiled(function: F) -> F:
    """Compiles a function on its first call, and keeps the machine code for later runs where it can."""
    options: dict[str, Any] = {"error_model": "numpy", "fastmath": True, "forceinline": True}
    keep = __name__.startswith("monitor.")  # kept code names its module, so it serves under that name only
    try:
        return cast(F, numba.njit(cache=keep, **options)(function))
    except RuntimeError:  # no folder can be written to
        return cast(F, numba.njit(**options)(function))


@compiled
def run_turbine(
    curves: Curves, table: IntArray, free_ms: FloatArray, ratio: FloatArray, power_kw: FloatArray, thrust: FloatArray
) -> None:
    """Fills a turbine's power and thrust coefficient, given its speed as a ratio of the free stream."""
    segments, first_segment, cp_factor = curves
    last_step = first_segment.shape[1] - 1
    for record in range(len(ratio)):
        speed = free_ms[record] * ratio[record]
        curve = table[record]
        segment = first_segment[curve, min(int(speed / LOOKUP_STEP_MS), last_step)]
        while speed > segments[curve, segment, 0]:
            segment += 1
        power = segments[curve, segment, 1] + segments[curve, segment, 2] * speed
        if cp_factor[curve] > 0:
            # SAM wind manual, equation 33
            cp = power * cp_factor[curve] / (speed * speed * speed + 1e-9)
            coefficient = -0.01453989 + cp * (1.473506 + cp * (-2.330823 + cp * 3.885123))
        else:
            coefficient = segments[curve, segment, 3] + segments[curve, segment, 4] * speed
        power_kw[record] = power
        thrust[record] = max(coefficient, 0.0) if power > 0 else 0.0


@compiled
def off_axis_squared(place: FloatArray, source: int, target: int) -> float:
    """The square of the distance in metres from one turbine's hub to the axis of another's wake."""
    sideways = place[ACROSS, target] - place[ACROSS, source]
    upwards = place[HEIGHT, target] - place[HEIGHT, source]
    return float(sideways * sideways + upwards * upwards)


@compiled
def decay(exponent: float) -> float:
    """exp(-exponent) to 1e-9 for exponents from -2 up, in plain arithmetic that can be vectorised."""
    x = -min(exponent, 40.0) / 64
    value = 1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x / 720)))))
    for _ in range(6):
        value *= value
    return value


@compiled
def overlap(wake_radius: float, rotor_radius: float, apart: float) -> float:
    """The share of a rotor's disc that lies inside a wake that it touches, their centres being `apart`."""
    if apart <= abs(wake_radius - rotor_radius):
        return min(1.0, (wake_radius / rotor_radius) ** 2)
    to_chord = (apart**2 + rotor_radius**2 - wake_radius**2) / (2 * apart)
    half_chord = math.sqrt(max(rotor_radius**2 - to_chord**2, 0.0))
    lens = (
        rotor_radius**2 * math.atan2(half_chord, to_chord)
        + wake_radius**2 * math.atan2(half_chord, apart - to_chord)
        - apart * half_chord
    )
    return max(lens, 0.0) / (math.pi * rotor_radius**2)


@compiled
def top_hat_share(place: FloatArray, source: int, target: int, wake_decay: float) -> float:
    """The share of a wake's first deficit that a rotor feels, where the wake widens in a straight line."""
    behind = place[ALONG, target] - place[ALONG, source]
    radius, target_radius = place[ROTOR, source] / 2, place[ROTOR, target] / 2
    wake_radius = radius + wake_decay * behind
    apart_squared = off_axis_squared(place, source, target)
    if behind <= ABREAST_M or apart_squared >= (wake_radius + target_radius) ** 2:
        return 0.0
    return float((radius / wake_radius) ** 2 * overlap(wake_radius, target_radius, math.sqrt(apart_squared)))
