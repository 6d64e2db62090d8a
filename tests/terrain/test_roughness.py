import numpy as np
import pytest

from monitor.terrain.lines import RoughnessAreas, RoughnessLine
from monitor.terrain.roughness import RING_EDGES_M, RoughnessRose, layer_height, roughness_rose, roughness_speed_ratio
from tests.terrain.grids import centred_grid

AXIS = np.arange(-21_000.0, 21_001, 100)
EAST, NORTH = np.meshgrid(AXIS, AXIS)
WEST_SECTOR, EAST_SECTOR = 9, 3


def test_there_are_77_rings_ending_at_20_9_km():
    assert (len(RING_EDGES_M) - 1, RING_EDGES_M[1], round(RING_EDGES_M[-1], -2)) == (77, 25, 20_900)


def test_the_layer_is_123_m_high_a_kilometre_after_a_change():
    assert layer_height(np.array([1000.0]), np.array([0.03])) == pytest.approx(122.98, abs=0.005)


@pytest.mark.parametrize(("distance_m", "roughness_m"), [(25, 5), (25, 0.0002), (20_000, 0.0002), (20_000, 5)])
def test_the_layer_height_solves_its_equation_at_the_extremes(distance_m, roughness_m):
    ratio = layer_height(np.array([distance_m]), np.array([roughness_m])) / roughness_m
    assert ratio * (np.log(ratio) - 1) == pytest.approx(0.9 * distance_m / roughness_m)


def test_the_worked_example_of_grass_then_scrub_then_sea():
    rose = RoughnessRose(np.array([1000.0, 5000]), np.array([[0.03, 0.4, 0.0002]]), np.array([[1.0, 1, 0]]))
    assert roughness_speed_ratio(rose, 10) == pytest.approx(0.8391, abs=0.00005)
    assert rose.mesoscale_roughness_m == pytest.approx(0.00311, abs=0.000005)
    assert rose.land_fraction == pytest.approx(1 - np.exp(-0.5))


def test_the_worked_example_from_a_map():
    distance = np.hypot(EAST, NORTH)
    rose, _ = roughness_rose(centred_grid(np.select([distance < 1000, distance < 5000], [0.03, 0.4], 0.0), 100))
    assert roughness_speed_ratio(rose, 10) == pytest.approx(0.8391, abs=0.005)
    assert rose.mesoscale_roughness_m == pytest.approx(0.00311, rel=0.03)


def test_a_ray_that_leaves_the_map_keeps_its_last_value():
    near = slice(180, 241)
    rose, coverage = roughness_rose(centred_grid(np.where(EAST < -2000, 0, 0.1)[near, near], 100))
    assert rose.roughness_m[[WEST_SECTOR, EAST_SECTOR], -1] == pytest.approx([0.0002, 0.1])
    assert coverage.reach_m[WEST_SECTOR] == pytest.approx(3050, abs=50)


def test_no_data_beyond_a_river_is_not_water():
    ground = np.select([EAST < -2000, EAST < -1800], [np.nan, 0.0], 0.1)
    rose, coverage = roughness_rose(centred_grid(ground, 100))
    assert rose.roughness_m[WEST_SECTOR, -1] == pytest.approx(0.1)
    assert coverage.no_data[[WEST_SECTOR, EAST_SECTOR]] == pytest.approx([np.exp(-0.2), 0], abs=0.01)


@pytest.mark.parametrize("backwards", [False, True])
def test_a_line_has_its_two_roughnesses_on_the_left_and_right(backwards):
    lake = np.array([[1000.0, -500], [3000, 0], [1000, 500], [1000, -500]])  # anticlockwise, so inside is left
    line = RoughnessLine(lake[::-1], 0.1, 0.0) if backwards else RoughnessLine(lake, 0.0, 0.1)
    areas = RoughnessAreas([line], np.array([[-5000, -5000], [5000, 5000]]))
    east, north = np.array([[0, 990, 1010, 2990, 3010, 2500, -4000], [0, 0, 0, 0, 0, 400, 0]], float)
    assert areas.at(east, north).tolist() == [0.1, 0.1, 0, 0, 0.1, 0.1, 0.1]
