import numpy as np
import pytest

from monitor.performance.climate import Climate
from monitor.risk.futures import Futures, draw_shocks, simulate
from monitor.risk.horizons import horizons, p90_case, scenario_energy
from monitor.risk.level import Level, Wear
from monitor.series import Monthly

STEADY_WIND = Climate(np.zeros(1), np.zeros(1), 20)
INDEX = Monthly(np.datetime64("2000-01") + np.arange(24), np.full(24, 100.0))


def worn(**wear):
    level = Level(1000, 0, 0, "operation", 1, Wear(**wear))
    return simulate(level, STEADY_WIND, draw_shocks(np.random.default_rng(1), 20))


def test_a_futures_errors_stay_with_it_in_every_year():
    error, wind = np.array([0.1, -0.1]), np.array([[0.05, 0], [-0.05, -1]])
    futures = Futures(np.array([1000, 900]), error, np.array([0.12, -0.1]), wind, np.zeros((2, 2)))
    assert futures.yearly_mwh() == pytest.approx(np.array([[1170, 900], [963, 0]]))


def test_p50_is_the_mean_of_the_ageing_years_less_the_outages():
    rows = {row.years: row for row in horizons(INDEX, worn(ageing=0.01, outage_loss=0.05))}
    assert rows[1].p50_mwh == pytest.approx(950)
    assert rows[10].p50_mwh == pytest.approx(950 * (1 - 0.99**10) / 0.1)


def test_outages_are_not_taken_off_twice_and_make_the_low_side_the_longer():
    futures = worn(outage_loss=0.03, scatter=0.03)
    assert futures.yearly_mwh().mean() == pytest.approx(970, rel=0.002)
    ten = horizons(INDEX, futures)[4]
    assert ten.p50_mwh - ten.p90_mwh > 2 * (ten.p10_mwh - ten.p50_mwh)


@pytest.mark.parametrize(
    ("wear", "one", "ten"),
    [
        ({"ageing_uncertainty": 0.004}, 0.002, 0.02),
        ({"trend_uncertainty": 0.003, "years_since_reference": 10}, 0.0315, 0.045),
        ({"wander": 0.01}, 0.01, 0.01 * np.sqrt(385) / 10),  # 1 + 4 + ... + 100
        ({"scatter": 0.03}, 0.03, 0.03 / np.sqrt(10)),
    ],
)
def test_doubts_that_last_grow_with_the_horizon_and_scatter_shrinks(wear, one, ten):
    rows = horizons(INDEX, worn(**wear))
    assert (rows[0].total_uncertainty, rows[4].total_uncertainty) == pytest.approx((one, ten), rel=0.03)


def test_the_p90_scenario_meets_every_horizons_p90_for_an_ageing_farm():
    futures = worn(ageing=0.02, outage_loss=0.03, scatter=0.05, wander=0.02)
    means = scenario_energy(p90_case(futures), futures.path_mwh).mean_mwh
    assert list(means.values()) == pytest.approx([row.p90_mwh for row in horizons(INDEX, futures)])


def test_more_years_leave_the_earlier_draws_as_they_were():
    short, long = (draw_shocks(np.random.default_rng(1), years, 100) for years in (3, 8))
    for name, draws in vars(short).items():
        assert np.array_equal(draws, getattr(long, name)[: len(draws)])
