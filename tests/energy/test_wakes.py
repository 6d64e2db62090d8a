from dataclasses import replace
from typing import get_args

import numpy as np
import pytest

from monitor.energy.layout import to_metres
from monitor.energy.turbines import Turbines
from monitor.energy.wakes.farm import Wake, waked_power
from monitor.physics.power_curve import PowerCurve, generic_curve
from monitor.portfolio.yield_case import WakeSettings

# 100 kW for each m/s, so that power shows the speed.
GAUGE = PowerCurve(np.array([0.0, 25.0]), np.array([0.0, 2500.0]), np.full(2, 0.75))

MODELS = [name for name in get_args(WakeSettings.model_fields["model"].annotation) if name not in ("constant", "none")]


def turbines(*positions, curve=GAUGE, hub_m=100.0, rotor_m=100.0):
    return Turbines("", len(positions), hub_m, 2500, rotor_m, (curve,), positions_m=np.array(positions, dtype=float))


def speeds(model, *groups, direction=270.0):
    free = [np.array([10.0])] * len(groups)
    power = waked_power(groups, free, [None] * len(groups), np.array([direction]), np.ones(1), Wake(model))
    return power.turbine_mwh * 10


def test_jensen_adds_deficits_of_the_free_stream_as_a_root_sum_of_squares():
    near, far = 0.5 * (50 / 85) ** 2, 0.5 * (50 / 120) ** 2  # 1 - sqrt(1 - 0.75) is 0.5
    row = turbines((0, 0), (500, 0), (1000, 0))
    assert speeds("jensen", row) == pytest.approx([10, 10 * (1 - near), 10 * (1 - np.hypot(near, far))])
    assert speeds("jensen", row, direction=90) == pytest.approx(speeds("jensen", row)[::-1])
    assert speeds("park", row)[2] == pytest.approx(10 * (1 - near) ** 2)


def test_a_smaller_rotor_on_a_higher_hub_feels_the_share_of_its_disc_that_the_wake_covers():
    across, up = np.meshgrid(*[np.linspace(-30, 30, 1501)] * 2)
    disc = np.hypot(across, up) < 30
    share = (np.hypot(across + 60, up + 40) < 85)[disc].mean()
    found = speeds("jensen", turbines((0, 0)), turbines((500, 60), hub_m=140, rotor_m=60))
    assert 1 - found[1] / 10 == pytest.approx(0.5 * (50 / 85) ** 2 * share, rel=1e-3)


@pytest.mark.parametrize(
    ("diameters", "deficit", "width"),
    # Forward Euler for a thrust of 0.75 and 10 % turbulence. Under two diameters the first node holds.
    [(1.5, 0.585, 1), (2, 0.585, 1), (5, 0.31358, 1.12349), (10, 0.11869, 1.72897), (52, 0, 1)],
)
def test_eddy_viscosity_gives_the_mean_of_its_gaussian_across_the_rotor(diameters, deficit, width):
    profile = np.exp(-3.56 * ((0.3 + np.linspace(-0.5, 0.5, 26)) / width) ** 2).mean()
    found = speeds("eddy-viscosity", turbines((0, 0), (100 * diameters, 30)))
    assert 1 - found[1] / 10 == pytest.approx(deficit * profile, abs=1e-5)


@pytest.mark.parametrize("model", MODELS)
def test_turbines_side_by_side_lose_nothing(model):
    assert speeds(model, turbines((0, 0), (0, 300), (0, 600))) == pytest.approx(10)


@pytest.mark.parametrize("model", MODELS)
def test_power_does_not_depend_on_the_order_of_turbines_their_groups_or_the_other_records(model):
    generator = np.random.default_rng(3)
    grid = 400.0 * np.array([(x, y) for x in range(4) for y in range(3)]) + generator.uniform(-80, 80, (12, 2))
    farm = turbines(*grid, curve=generic_curve(320, 2500))
    speed, direction = generator.uniform(0, 27, 600), generator.choice([10.0, 265.0], 600)
    whole = waked_power([farm], [speed], [None], direction, np.ones(600), Wake(model))
    parts = [replace(farm, count=6, positions_m=half + 5e6) for half in (grid[6:], grid[:6])]
    split = waked_power(parts, [speed[:7]] * 2, [None] * 2, direction[:7], np.ones(7), Wake(model))
    assert split.power_kw == pytest.approx(whole.power_kw[:7], rel=1e-5)
    assert whole.turbine_mwh.sum() == pytest.approx(whole.power_kw.sum() / 1000)
    assert (whole.power_kw <= 12 * farm.power_kw(speed) + 1e-6).all()


def test_rounding_many_directions_moves_the_energy_by_under_a_hundredth_of_a_percent():
    generator = np.random.default_rng(4)
    farm = turbines(*(400.0 * np.array([(x, y) for x in range(4) for y in range(4)])), curve=generic_curve(320, 2500))
    speed, direction = 8 * generator.weibull(2, 8400), generator.normal(250, 50, 8400)

    def energy(rows):
        return waked_power(
            [farm], [speed[rows]], [None], direction[rows], np.ones(len(rows)), Wake("jensen")
        ).power_kw.sum()

    rows = np.arange(8400)
    assert energy(rows) == pytest.approx(sum(map(energy, np.split(rows, 12))), rel=1e-4)


def test_degrees_become_metres_even_across_the_date_line():
    # At 45 degrees north a degree is 78,847 m east and 111,132 m north.
    metres = to_metres(np.array([[-179.995, 45.0], [179.995, 45.01]]), np.array([179.995, 45.0]))
    assert metres == pytest.approx(np.array([[788.47, 0], [0, 1111.32]]), abs=0.1)
