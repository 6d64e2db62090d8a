"""The worked example: a thin, solid wall 10 m high and 30 m wide, 200 m north of a 10 m mast."""

from dataclasses import replace

import numpy as np
import pytest

from monitor.terrain.obstacles import Obstacle, deficit, fence_deficit, rectangle, shelter

WALL = Obstacle("wall", np.array([[-15.0, 200], [15, 200]]), 10, 0)
NORTH = np.zeros(1)


@pytest.mark.parametrize("outline", [WALL.outline_m, rectangle((0, 200), 30, 0, 0)])
def test_the_worked_example_as_a_line_and_as_a_block(outline):
    wall = replace(WALL, outline_m=outline)
    assert fence_deficit(np.array([200.0]), 10, 10, 0, 0.03) == pytest.approx(0.2491, abs=0.00005)
    assert deficit(wall, NORTH, 10, 0.03) == pytest.approx(0.1466, abs=0.00005)
    sectors = shelter((wall,), 10, 0.03)
    assert sectors[0] == pytest.approx(0.9305, abs=0.0002)
    assert sectors[3:10] == pytest.approx(1)


def test_a_long_hedge_is_an_endless_fence_less_its_porosity():
    hedge = Obstacle("hedge", np.array([[-900.0, 200], [900, 200]]), 10, 0.4)
    assert deficit(hedge, NORTH, 10, 0.03) == pytest.approx(0.6 * 0.2491, abs=0.0001)


def test_separate_obstacles_multiply():
    wide = Obstacle("ring", 200 * np.array([[np.sin(a), np.cos(a)] for a in np.linspace(-1.5, 1.5, 99)]), 10, 0)
    one = shelter((wide,), 10, 0.03)[0]
    assert one == pytest.approx(1 - 0.2491, abs=0.002)
    assert shelter((wide, wide), 10, 0.03)[0] == pytest.approx(one**2)


def test_the_near_wake_is_held_at_five_heights():
    assert len(set(fence_deficit(np.array([1.0, 20, 50]), 10, 10, 0, 0.03))) == 1


def test_an_obstacle_beyond_a_kilometre_does_not_count():
    assert shelter((replace(WALL, outline_m=WALL.outline_m * 6),), 10, 0.03).tolist() == [1] * 12


def test_an_obstacle_lower_than_the_roughness_gives_next_to_no_shelter():
    assert shelter((replace(WALL, height_m=0.5),), 10, 1.0) == pytest.approx(1, abs=0.001)
