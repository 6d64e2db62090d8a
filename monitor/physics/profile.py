"""How wind speed grows with height."""

import math

OPEN_LAND_SHEAR = 0.14
# Castro, Wind Energy: the roughness length in metres of each roughness class.
ROUGHNESS_CLASSES_M = {0: 0.0002, 0.5: 0.0024, 1: 0.03, 1.5: 0.055, 2: 0.1, 2.5: 0.2, 3: 0.4, 3.5: 0.8, 4: 1.6}


def power_law(from_m: float, to_m: float, shear: float) -> float:
    """The ratio of the speeds at two heights (RETScreen, equation 6)."""
    return math.pow(to_m / from_m, shear)


def log_law(from_m: float, to_m: float, roughness_m: float) -> float:
    """The ratio of the speeds at two heights, by Prandtl's law."""
    return math.log(to_m / roughness_m) / math.log(from_m / roughness_m)


def shear_exponent(first_m: float, first_ms: float, second_m: float, second_ms: float) -> float:
    """The exponent of the power law through the mean speeds at two heights."""
    return math.log(second_ms / first_ms) / math.log(second_m / first_m)
