"""What a rotor can take from the wind, and power curves made from a few figures."""

import math

import numpy as np

from monitor.arrays import FloatArray
from monitor.physics.density import GRAVITY, LAPSE_RATE_K_M, STANDARD_PRESSURE_PA
from monitor.physics.power_curve import PowerCurve

BETZ_LIMIT = 16 / 27
# Constant, linear and quadratic losses as shares of rated power (SAM wind manual, table 5, to SAM's six decimals).
DRIVETRAINS = {
    "three-stage-planetary": (0.012894, 0.085095, 0.0),
    "single-stage": (0.013307, 0.036547, 0.061067),
    "multi-generator": (0.015474, 0.044631, 0.057898),
    "direct-drive": (0.010072, 0.019995, 0.068990),
}
_DESIGN_GAS_CONSTANT = 287.15  # J/(kg K), as SAM has it in this one calculation
_SEA_LEVEL_K = 288.15
_TRANSITION_SLOPE = 0.05


def swept_area_m2(rotor_m: float) -> float:
    return math.pi * rotor_m**2 / 4


def power_coefficient(curve: PowerCurve, rotor_m: float) -> FloatArray:
    """Cp, the share of the wind's power that the turbine delivers, at each speed of its curve."""
    wind_kw = 0.5 * curve.density * swept_area_m2(rotor_m) * curve.speed_ms**3 / 1000
    return np.divide(curve.power_kw, wind_kw, out=np.zeros_like(wind_kw), where=wind_kw > 0)


def highest_power_coefficient(curve: PowerCurve, rotor_m: float) -> tuple[float, float]:
    """The highest Cp and its speed. Points under 1 % of rated power are left out, as rounding rules them."""
    coefficient = np.where(curve.power_kw >= 0.01 * curve.rated_kw, power_coefficient(curve, rotor_m), 0.0)
    best = int(coefficient.argmax())
    return float(coefficient[best]), float(curve.speed_ms[best])


def sigmoid_curve(
    rated_kw: float, midpoint_ms: float, width_ms: float, cut_in_ms: float, rated_ms: float, cut_out_ms: float
) -> PowerCurve:
    """P = rated / (1 + exp(-(u - c1) / c2)) from cut-in, and rated power from rated speed (Castro, Wind Energy)."""
    speed = np.linspace(cut_in_ms, cut_out_ms, round((cut_out_ms - cut_in_ms) / 0.01) + 1)
    power = rated_kw * (1 + np.tanh((speed - midpoint_ms) / (2 * width_ms))) / 2
    return PowerCurve(speed, np.where(speed >= rated_ms, rated_kw, power))


def design_curve(
    rated_kw: float,
    rotor_m: float,
    *,
    max_cp: float,
    max_tip_speed_ms: float,
    tip_speed_ratio: float,
    cut_in_ms: float,
    cut_out_ms: float,
    drivetrain: str,
    elevation_m: float = 0.0,
) -> PowerCurve:
    """The curve of a variable-speed turbine from its characteristics (SAM wind manual, equations 2 to 19)."""
    constant, linear, quadratic = DRIVETRAINS[drivetrain]
    kelvin = _SEA_LEVEL_K - LAPSE_RATE_K_M * elevation_m
    pressure = STANDARD_PRESSURE_PA * math.pow(kelvin / _SEA_LEVEL_K, GRAVITY / (LAPSE_RATE_K_M * _DESIGN_GAS_CONSTANT))
    density = pressure / (_DESIGN_GAS_CONSTANT * kelvin)
    rated_hub_w = 1000 * rated_kw / (1 - constant - linear - quadratic)
    cubic = 0.5 * density * swept_area_m2(rotor_m) * max_cp  # hub power over speed cubed, at the best Cp

    rated_spin = 2 * max_tip_speed_ms / rotor_m  # rad/s
    idle_spin = rated_spin / (1 + _TRANSITION_SLOPE)
    torque_constant = cubic * (rotor_m / (2 * tip_speed_ratio)) ** 3
    torque_slope = rated_hub_w / rated_spin / (rated_spin - idle_spin)
    discriminant = torque_slope**2 - 4 * torque_constant * torque_slope * idle_spin
    speed = np.linspace(0, 40, 161)
    hub_w = cubic * speed**3
    if discriminant >= 0:
        transition_spin = (torque_slope - math.sqrt(discriminant)) / (2 * torque_constant)
        transition_ms = transition_spin * rotor_m / (2 * tip_speed_ratio)
        transition_w = cubic * transition_ms**3
        # A rotor that reaches rated power before its tip speed has no straight stretch.
        if transition_w < rated_hub_w:
            along_tangent_ms = transition_ms + (rated_hub_w - transition_w) / (3 * cubic * transition_ms**2)
            rated_ms = 0.33 * math.cbrt(rated_hub_w / cubic) + 0.67 * along_tangent_ms
            straight_w = np.interp(speed, [transition_ms, rated_ms], [transition_w, rated_hub_w])
            hub_w = np.where(speed > transition_ms, straight_w, hub_w)

    load = np.minimum(hub_w / rated_hub_w, 1)
    power_kw = rated_hub_w / 1000 * (load - constant - linear * load - quadratic * load**2)
    running = (speed > cut_in_ms) & (speed < cut_out_ms)
    return PowerCurve(speed, np.where(running, np.maximum(power_kw, 0), 0.0), density=density)
