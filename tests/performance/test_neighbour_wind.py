import numpy as np
import pytest

from monitor.months import month_range
from monitor.performance.neighbour_wind import Nearby, neighbour_wind
from monitor.series import Monthly

MONTHS = month_range("2018-01", "2020-12")
WIND = np.random.default_rng(0).lognormal(0, 0.3, 36)
LAST_YEAR = np.arange(36) >= 24


def producers(count, mwh=1000, seed=1):
    return mwh * WIND * np.random.default_rng(seed).lognormal(0, 0.015, (count, 36))


FARM = producers(1, seed=2)[0]


def felt(rows, farm=FARM, km=5.0, is_turbine=False):
    """The neighbours' last year over their earlier ones, for the true wind. None if they are no witness."""
    nearby = Nearby(MONTHS, np.array(rows), km * np.ones(len(rows)), np.full(len(rows), is_turbine))
    found = neighbour_wind(Monthly(MONTHS, farm), nearby)
    return found and np.nanmean((found.values / WIND)[LAST_YEAR]) / np.nanmean((found.values / WIND)[~LAST_YEAR])


def test_three_neighbours_are_a_witness_and_two_are_not():
    assert felt(producers(3)) == pytest.approx(1, abs=0.01)
    assert felt(producers(2)) is None


@pytest.mark.parametrize("count", [3, 10])
@pytest.mark.parametrize(("months", "left"), [(slice(27, 30), 0), (slice(27, 33), 0.6), (slice(24, 36), 0), (5, 0.3)])
def test_one_neighbours_outage_does_not_move_it(count, months, left):
    rows = producers(count)
    sound = felt(rows)
    rows[0, months] *= left
    assert felt(rows) == pytest.approx(sound, abs=0.005)


@pytest.mark.parametrize("left", [0.94, 0.8])
def test_a_loss_in_a_fifth_of_them_does_not_move_it(left):
    rows = producers(10)
    sound = felt(rows)
    rows[:2, LAST_YEAR] *= left
    assert felt(rows) == pytest.approx(sound, abs=0.003)


def test_a_loss_in_all_of_them_does():
    assert felt(producers(5) * np.where(LAST_YEAR, 0.9, 1)) == pytest.approx(0.9, abs=0.01)


def test_a_copy_of_the_farm_is_no_neighbour_at_any_scale_nor_once_they_part():
    for copy in (FARM, np.round(0.35 * FARM), FARM * np.where(LAST_YEAR, producers(1)[0] / WIND / 900, 1)):
        assert felt([*producers(2), copy]) is None


def test_copies_of_one_neighbour_count_once():
    one, other = producers(2)
    assert felt([one, one, 2 * one, other]) is None


def test_the_farms_own_turbines_in_a_fleet_are_no_neighbours_though_others_further_off_are():
    turbines = producers(16)
    farm = turbines.sum(axis=0)
    assert felt(turbines[:8], farm, km=3, is_turbine=True) is None
    assert felt(producers(3, seed=5), farm, km=6, is_turbine=True) is not None


def test_the_farms_that_add_up_to_it_are_no_neighbours():
    phases = producers(3)
    assert felt([*phases, *producers(2, seed=5)], 0.98 * phases.sum(axis=0)) is None


def test_adjoining_turbines_witness_a_single_turbine():
    assert felt(producers(3), km=0.3, is_turbine=True) is not None


def test_a_neighbour_that_starts_later_leaves_no_step():
    rows = producers(4) * np.array([[1], [1], [1], [8]])
    rows[3, :15] = np.nan
    assert felt(rows) == pytest.approx(1, abs=0.01)
