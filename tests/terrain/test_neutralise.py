"""Expected values are hand calculations from the log law, the stability table and the drag-law example."""

from dataclasses import replace
from math import log

import numpy as np
import pytest

from monitor.errors import InputError
from monitor.terrain.drag_law import change_roughness
from monitor.terrain.neutralise import Mast, neutral_speed, sector_climate
from monitor.terrain.sectors import NO_DIRECTION, flat_ground, sector_of
from monitor.terrain.stability import Stability

NEUTRAL = Stability((10,), (1,), (1,))
TABLE = Stability()
TO_100_M = log(100 / 0.03) / log(10 / 0.03)


def neutralised(speeds, directions, mast, hub_height_m, stability=TABLE, seconds=None):
    speed, sector = np.array(speeds, float), sector_of(np.array(directions, float))
    seconds = np.full(len(speed), 3600.0) if seconds is None else np.array(seconds, float)
    climate = sector_climate(speed, sector, seconds, mast, hub_height_m, stability)
    return neutral_speed(speed, sector, mast, hub_height_m, climate, stability)


def test_sectors_are_centred_on_north_and_wrap():
    directions = np.array([0, 14.9, 15, 344.9, 345, 360, -20, np.nan])
    assert sector_of(directions).tolist() == [0, 0, 1, 11, 0, 0, 11, NO_DIRECTION]


def test_the_standard_mast_at_its_own_height_is_unchanged():
    assert neutralised([3, 8], [0, 200], Mast(10), 10) == pytest.approx([3, 8])


def test_the_drag_law_example_through_the_whole_chain():
    assert neutralised([5], [90], Mast(10, 55, flat_ground(0.4)), 100, NEUTRAL) == pytest.approx(10.179, abs=0.001)


def test_the_lookup_table_follows_the_drag_law_between_its_steps():
    speeds = np.linspace(1.01, 40, 97)
    exact, _ = change_roughness(speeds, 10, 0.4, 80, 0.03, 55)
    found = neutralised(speeds, np.zeros(97), Mast(10, 55, flat_ground(0.4)), 80, NEUTRAL)
    assert found == pytest.approx(exact, abs=0.001)


@pytest.mark.parametrize("mast", [Mast(10), Mast(60, 55, flat_ground(0.4))])
def test_a_calm_stays_a_calm_although_stability_lifts_light_winds(mast):
    hub = neutralised([0, 0, 0.5, 9], [np.nan, 90, 90, 90], mast, 100)
    assert hub[:2].tolist() == [0, 0]
    assert hub[2] > 0.5


def test_stability_raises_the_mean_and_narrows_the_spread():
    hub = neutralised([4, 8], [270, 270], Mast(10), 100)
    assert hub.mean() == pytest.approx(6 * TO_100_M * 1.14)
    assert hub.std() == pytest.approx(2 * TO_100_M * 0.93)


def test_a_tall_mast_has_its_own_stability_removed():
    assert neutralised([6, 10], [0, 0], Mast(100), 100) == pytest.approx([6, 10])
    assert neutralised([6, 10], [0, 0], Mast(100), 10).mean() == pytest.approx(8 / 1.14 / TO_100_M)


def test_no_stability_is_removed_over_water():
    at_sea = Mast(100, 55, flat_ground(0.0))
    assert neutralised([6, 10], [0, 0], at_sea, 10) == pytest.approx(neutralised([6, 10], [0, 0], at_sea, 10, NEUTRAL))


def test_a_users_factors_are_divided_out_in_their_own_sector():
    east = np.arange(12) == 3
    factors = replace(
        flat_ground(),
        obstacles=np.where(east, 0.8, 1),
        orography=np.where(east, 1.5, 1),
        roughness=np.where(east, 0.9, 1),
    )
    assert neutralised([5.4, 5.4], [90, 270], Mast(10, None, factors), 10) == pytest.approx([5, 5.4])


def test_a_missing_direction_takes_the_time_weighted_mean_factor():
    factors = replace(flat_ground(), orography=np.where(np.arange(12) == 0, 2.0, 1))
    hub = neutralised([5, 5, 7], [0, 180, np.nan], Mast(10, None, factors), 10, seconds=[1800, 600, 600])
    assert hub[2] == pytest.approx(7 / (0.75 * 2 + 0.25))


def test_a_record_without_any_direction_weighs_the_sectors_equally():
    factors = replace(flat_ground(), orography=np.where(np.arange(12) < 6, 1.5, 1))
    assert neutralised([5], [np.nan], Mast(10, None, factors), 10) == pytest.approx(4)


def test_displacement_lowers_the_mast():
    among_trees = Mast(22, 55, flat_ground(0.4), displacement_m=12)
    assert neutralised([5], [0], among_trees, 10) == pytest.approx(7.289, abs=0.001)


def test_a_mast_among_the_roughness_elements_is_refused():
    with pytest.raises(InputError, match="at least 10 m"):
        Mast(20, 55, flat_ground(1.0), displacement_m=12)


def test_roughness_without_a_latitude_is_refused():
    with pytest.raises(InputError, match="Add latitude"):
        Mast(10, None, flat_ground(0.1))
