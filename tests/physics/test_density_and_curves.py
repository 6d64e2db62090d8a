import numpy as np
import pytest

from monitor.physics.density import air_density
from monitor.physics.power_curve import PowerCurve, generic_curve, power_kw

RAMP = np.array([3.0, 13, 25]), np.array([0.0, 1000, 1000])


@pytest.mark.parametrize(("altitude_m", "density"), [(0, 1.2250), (1000, 1.1116), (2000, 1.0065)])
def test_the_defaults_give_the_standard_atmosphere(altitude_m, density):
    assert air_density(altitude_m) == pytest.approx(density, abs=0.0002)


def test_saturated_air_at_20_degrees_is_lighter_than_dry():
    assert air_density(0, 20) == pytest.approx(1.2041, abs=0.0002)
    assert air_density(0, 20, humidity=1.0) == pytest.approx(1.1936, abs=0.0003)


def test_pitch_regulation_shifts_the_speed_and_stall_regulation_scales_the_power():
    speed, thin = np.array([10.0, 20]), 1.225 * 0.9**3
    assert power_kw(PowerCurve(*RAMP), speed, thin) == pytest.approx([600, 1000])
    assert power_kw(PowerCurve(*RAMP, regulation="stall"), speed, thin) == pytest.approx([700 * 0.729, 729])


def test_cut_out_applies_to_the_real_speed():
    assert power_kw(PowerCurve(*RAMP), np.array([24.9, 25.1]), np.array([1.4, 1.0])).tolist() == [1000, 0]


def test_the_generic_turbine_follows_the_cube_law_below_rated_power():
    # Turbulence of 10 % raises the mean cube by 3 %.
    expected_kw = 1000 * 0.5 * 1.225 * 0.44 * 6**3 * 1.03 / 400
    assert power_kw(generic_curve(400), np.array([2.9, 6, 22])) == pytest.approx([0, expected_kw, 1000], rel=0.001)
