"""The worked example is 5 m/s at 10 m over a roughness of 0.4 m at 55° N, calculated by hand."""

import numpy as np
import pytest

from monitor.terrain.drag_law import change_roughness, cross_isobar_deg, friction_velocity, geostrophic_wind

FIVE = np.array([5.0])


def test_the_worked_example_step_by_step():
    friction = np.array([0.6213])
    geostrophic = geostrophic_wind(friction, 0.4, 55)
    assert geostrophic == pytest.approx(13.817, abs=0.002)
    assert cross_isobar_deg(friction, 0.4, 55) == pytest.approx(30.39, abs=0.01)
    assert friction_velocity(geostrophic, 0.03, 55) == pytest.approx(0.5019, abs=0.0001)


@pytest.mark.parametrize(("height_m", "speed_ms"), [(10, 7.289), (100, 10.179)])
def test_the_worked_example_over_the_standard_roughness(height_m, speed_ms):
    speed, turning = change_roughness(FIVE, 10, 0.4, height_m, 0.03, 55)
    assert speed == pytest.approx(speed_ms, abs=0.001)
    assert turning == pytest.approx(6.27, abs=0.01)


def test_the_southern_hemisphere_turns_the_other_way():
    speed, turning = change_roughness(FIVE, 10, 0.4, 10, 0.03, -55)
    assert (speed[0], turning[0]) == pytest.approx((7.289, -6.27), abs=0.01)


def test_the_equator_is_treated_as_ten_degrees():
    assert change_roughness(FIVE, 10, 0.4, 10, 0.03, 0)[0] == pytest.approx(7.43, abs=0.005)


def test_a_calm_stays_a_calm():
    assert change_roughness(np.zeros(1), 10, 0.4, 80, 0.03, 55)[0] == 0
