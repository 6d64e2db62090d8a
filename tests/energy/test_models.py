import math

import numpy as np
import pytest

from monitor.energy.farm_energy import inverse_distance_weights
from monitor.energy.levels import direction_at_height
from monitor.energy.losses import PUBLISHED_LOSSES, category, steps_to_net
from monitor.energy.retscreen import mean_from_power_density, suggested_absorption
from monitor.energy.turbines import Turbines
from monitor.physics.power_curve import PowerCurve
from monitor.physics.rotor import design_curve


def test_four_weather_points_give_the_639_gwh_of_gudmundssons_table_51():
    weights = inverse_distance_weights([4.4, 8.5, 7.9, 2.9])
    assert weights @ [603, 548, 510, 683] == pytest.approx(639, abs=0.5)


def test_a_point_at_the_farm_takes_all_the_weight():
    assert inverse_distance_weights([3, 0]).tolist() == [0, 1]


@pytest.mark.parametrize(("level", "total"), [("low", 0.078), ("typical", 0.185), ("high", 0.37)])
def test_published_losses_chain_to_the_totals_of_gudmundssons_table_12(level, total):
    assert 1 - steps_to_net(1, PUBLISHED_LOSSES[level])[-1].mwh == pytest.approx(total, abs=0.002)


def test_losses_fall_into_their_categories_by_name():
    names = ["array", "avail_turb_loss", "elec_eff_loss", "soiling_icing", "turb_perf_loss", "ops_env_loss", "luck"]
    expected = ["wake", "availability", "electrical", "environmental", "turbine performance", "curtailment", "other"]
    assert [category(name) for name in names] == expected


@pytest.mark.parametrize(
    ("mean_ms", "penetration", "rate"),
    [(6.3, 0.2, 0.93), (6.6, 0.15, 0.95), (9, 0.03, 0.988), (8.3, 0.031, None), (5, 0.25, None)],
)
def test_absorption_follows_retscreens_table_1_within_its_limits(mean_ms, penetration, rate):
    assert suggested_absorption(mean_ms, penetration) == pytest.approx(rate)


def test_power_density_gives_the_mean_of_a_rayleigh_wind():
    assert mean_from_power_density(3 / math.pi * 1.225 * 6**3, 2, 1.225) == pytest.approx(6, rel=0.003)


def test_direction_between_heights_turns_through_north():
    assert direction_at_height({50: np.array([350.0]), 100: np.array([30.0])}, 75) == pytest.approx([10])


def test_the_table_nearest_in_density_is_used_and_thinner_air_gives_less():
    speed = np.array([0.0, 10.0, 20.0])
    tables = PowerCurve(speed, 100 * speed), PowerCurve(speed, 70 * speed, density=1.0)
    turbine = Turbines("", 1, 80, 2000, 80, tables)
    power = turbine.power_kw(np.full(3, 10.0), np.array([1.225, 1.0, 0.729]))
    assert power == pytest.approx([1000, 700, 630])


@pytest.mark.parametrize(("rated_kw", "rotor_m"), [(5000, 110), (1000, 130), (3000, 60)])
def test_a_curve_from_characteristics_rises_from_zero_to_rated_power(rated_kw, rotor_m):
    design = {"max_cp": 0.45, "max_tip_speed_ms": 80, "tip_speed_ratio": 8, "cut_in_ms": 2, "cut_out_ms": 30}
    curve = design_curve(rated_kw, rotor_m, drivetrain="multi-generator", **design)
    assert (np.diff(curve.power_kw[curve.speed_ms < 30]) >= 0).all()
    assert curve.rated_kw == pytest.approx(rated_kw)
