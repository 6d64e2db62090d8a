"""Power curves, and their correction for air density."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from monitor.arrays import FloatArray
from monitor.physics.density import STANDARD_DENSITY

GENERIC_POWER_COEFFICIENT = 0.44
GENERIC_CUT_IN_MS = 3.0
GENERIC_CUT_OUT_MS = 25.0
GENERIC_TURBULENCE = 0.1
USUAL_SPECIFIC_POWER_W_M2 = 400.0


@dataclass(frozen=True)
class PowerCurve:
    """Power at rising speeds, linear between them and zero outside."""

    speed_ms: FloatArray
    power_kw: FloatArray
    thrust: FloatArray | None = None  # coefficients at the same speeds
    density: float = STANDARD_DENSITY  # for which the curve holds
    regulation: Literal["pitch", "stall"] = "pitch"

    @property
    def rated_kw(self) -> float:
        return float(self.power_kw.max())

    @property
    def cut_in_ms(self) -> float:
        """The highest speed that gives no power yet."""
        return float(self.speed_ms[max(int(np.argmax(self.power_kw > 0)) - 1, 0)])

    @property
    def cut_out_ms(self) -> float:
        """The highest listed speed that gives power."""
        return float(self.speed_ms[np.flatnonzero(self.power_kw > 0)[-1]])


def power_kw(curve: PowerCurve, speed_ms: FloatArray, density: FloatArray | float | None = None) -> FloatArray:
    """Power at each speed, corrected for air density by IEC 61400-12-1. NaN stays NaN.

    A pitch-regulated turbine sees the speed times the cube root of the density ratio; a stall-regulated
    one has its power scaled. Either stops at the real cut-out speed.
    """
    ratio = 1.0 if density is None else density / curve.density
    cut_out = curve.cut_out_ms
    if curve.regulation == "stall":
        power = np.interp(speed_ms, curve.speed_ms, curve.power_kw, left=0.0) * ratio
    else:
        seen = np.minimum(speed_ms * np.cbrt(ratio), cut_out)
        power = np.interp(seen, curve.speed_ms, curve.power_kw, left=0.0)
    return np.where(speed_ms > cut_out, 0.0, power)


@lru_cache(maxsize=256)
def generic_curve(specific_power_w_m2: float, rated_kw: float = 1000.0) -> PowerCurve:
    """A turbine with a constant power coefficient up to rated power, smoothed for turbulence."""
    speed = np.linspace(GENERIC_CUT_IN_MS, GENERIC_CUT_OUT_MS, 221)
    deviation = np.linspace(-4, 4, 161)
    weight = np.exp(-(deviation**2) / 2)
    instant = speed[:, None] * (1 + GENERIC_TURBULENCE * deviation)
    share = np.minimum(0.5 * STANDARD_DENSITY * GENERIC_POWER_COEFFICIENT * instant**3 / specific_power_w_m2, 1)
    return PowerCurve(speed, rated_kw * (share @ weight) / weight.sum())


def specific_power_w_m2(rated_kw: float, rotor_m: float) -> float:
    """Rated power per swept area."""
    return 1000 * rated_kw / (math.pi * rotor_m**2 / 4)
