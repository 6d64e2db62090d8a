import math

import pytest

from monitor.energy.result import GroupYield
from monitor.energy.yield_range import yield_range


def group(mean_speed_ms):
    return GroupYield("", True, 1, 2000, 80, 80, mean_speed_ms, None, None, 5000, 4500)


def test_a_wind_that_is_certain_leaves_the_doubt_about_curve_and_losses():
    assert yield_range([group(7)], 0) == pytest.approx((math.exp(-1.645 * 0.05), math.exp(1.645 * 0.05)), rel=1e-4)


def test_energy_moves_with_nearly_the_cube_of_a_light_wind_and_far_less_with_a_strong_one():
    def power(mean_speed_ms):
        low, high = yield_range([group(mean_speed_ms)], 0.1)
        return math.sqrt((math.log(high / low) / 2 / 1.645) ** 2 - 0.05**2) / 0.1

    assert power(4.5) == pytest.approx(3, abs=0.3)
    assert power(10) == pytest.approx(1, abs=0.3)
