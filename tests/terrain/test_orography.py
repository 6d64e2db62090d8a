"""The worked examples were calculated apart from this code, for a roughness of 0.03 m."""

import numpy as np
import pytest

from monitor.terrain.lines import Contour, grid_from_contours
from monitor.terrain.orography import hill_flow, response
from monitor.terrain.ruggedness import in_lee, ruggedness
from tests.terrain.grids import centred_grid

AXIS = np.arange(-5000.0, 5001, 25)
EAST, NORTH = np.meshgrid(AXIS, AXIS)
HILL = centred_grid(50 * np.exp(-(EAST**2 + NORTH**2) / (2 * 400**2)), 25)


def flow_at(grid, height_m, east_m, north_m, direction_deg):
    return hill_flow(grid, height_m, 0.03).at(np.array([east_m]), np.array([north_m]), np.array(direction_deg))


def test_the_crest_of_a_sine_ridge():
    assert response(np.array([2 * np.pi / 2000]), 10, 0.03) == pytest.approx(2.378, abs=0.0005)
    speed_up, _ = flow_at(centred_grid(20 * np.cos(2 * np.pi * EAST / 2000), 25), 10, 0, 0, [270])
    assert speed_up == pytest.approx(1.149, abs=0.003)


@pytest.mark.parametrize(("height_m", "expected"), [(10, 1.181), (100, 1.078)])
def test_the_summit_of_a_round_hill(height_m, expected):
    assert flow_at(HILL, height_m, 0, 0, [0, 45, 270])[0] == pytest.approx(expected, abs=0.0006)


def test_the_wind_parts_around_a_hill_alike_from_opposite_sides():
    speed_up, turning = flow_at(HILL, 10, -400, 400, [270, 90])
    assert speed_up == pytest.approx(1.034, abs=0.0006)
    assert turning == pytest.approx(-3.27, abs=0.006)


def test_contours_give_back_their_hill():
    angle = np.linspace(0, 2 * np.pi, 90)
    circle = np.column_stack([np.sin(angle), np.cos(angle)])
    rings = [Contour(400 * np.sqrt(2 * np.log(50 / height)) * circle, height) for height in np.arange(0.5, 50, 1)]
    grid = grid_from_contours([*rings, Contour(3000 * circle, 0)], 5000)
    assert flow_at(grid, 100, 0, 0, [270])[0] == pytest.approx(1.078, abs=0.003)


def test_ruggedness_is_the_share_of_steep_ground():
    cone = centred_grid(-0.4 * np.minimum(np.hypot(EAST, NORTH), 700), 25)
    assert ruggedness(cone) == pytest.approx(700 / 3500, abs=0.008)
    assert not ruggedness(HILL).any()


def test_a_mast_below_a_cliff_is_in_its_lee_and_one_on_top_is_not():
    below, on_top = (centred_grid(np.clip(edge - EAST, 0, 120) / 2, 25) for edge in (-100, 200))
    assert np.flatnonzero(in_lee(below, 10)).tolist() == [8, 9, 10]
    assert not in_lee(on_top, 10).any()
    assert not in_lee(below, 150).any()
