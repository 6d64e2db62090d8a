"""Properties of the whole survey, and its warnings."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor.errors import InputError
from monitor.terrain.obstacles import Obstacle, rectangle
from monitor.terrain.sectors import flat_ground
from monitor.terrain.survey import Surroundings, factor_warnings, survey
from tests.terrain.grids import centred_grid

EAST, NORTH = np.meshgrid(*[np.arange(-5000.0, 5001, 100)] * 2)


def surveyed(heights=None, roughness=None, obstacles=(), height_m=10, displacement_m=0, cell_m=100):
    around = Surroundings(
        None if heights is None else centred_grid(heights, cell_m),
        None if roughness is None else centred_grid(roughness, 421),
        obstacles,
    )
    return survey(around, height_m, displacement_m, flat_ground())


@given(st.floats(-20, 3000), st.floats(0.001, 0.5), st.floats(5, 200))
def test_flat_uniform_ground_changes_nothing(ground_m, roughness_m, height_m):
    found = surveyed(np.full(EAST.shape, ground_m), np.full(EAST.shape, roughness_m), height_m=height_m)
    assert found.factors.speed_ratio == pytest.approx(1, abs=1e-9)
    assert found.factors.turning_deg == pytest.approx(0, abs=1e-9)
    assert found.factors.mesoscale_roughness_m == pytest.approx(roughness_m)
    assert found.factors.land_fraction == pytest.approx(1)
    assert (found.rix, found.warnings) == (0, ())


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_turning_the_map_by_90_degrees_turns_the_factors(seed):
    generator = np.random.default_rng(seed)
    hills = generator.uniform(-1500, 1500, (5, 2))
    heights = sum(200 * np.exp(-((EAST - east) ** 2 + (NORTH - north) ** 2) / 400**2) for east, north in hills)
    roughness = generator.choice([0, 0.03, 0.4], EAST.shape)
    barn = rectangle(generator.uniform(60, 200, 2), 40, 15, generator.uniform(0, 180))

    before = surveyed(heights, roughness, (Obstacle("barn", barn, 8, 0),))
    # Rows run from south to north, so numpy's turn is clockwise on the map.
    after = surveyed(np.rot90(heights), np.rot90(roughness), (Obstacle("barn", barn @ [[0, -1], [1, 0]], 8, 0),))
    for name, values in vars(before.factors).items():
        assert np.ptp(values) > 0
        assert getattr(after.factors, name) == pytest.approx(np.roll(values, 3), abs=1e-9), name
    assert after.sector_rix == pytest.approx(np.roll(before.sector_rix, 3))


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ({"heights": 150 * np.cos(EAST / 300)}, "unfit for a regional index"),
        ({"heights": np.clip(-100 - EAST, 0, 200) / 2}, "lee of a slope steeper than 0.3 for wind from 240°, 270°"),
        ({"heights": 0 * EAST, "cell_m": 40}, "elevation map ends too soon for wind from all directions"),
        ({"heights": 0 * EAST, "cell_m": 250}, "cells of 250 m"),
        ({"heights": np.where(EAST > 3000, np.nan, 5)}, "no data towards 30°, 60°, 90°, 120° and 150°"),
        ({"heights": np.minimum(EAST / 50, 0)}, "sea bed"),
        ({"roughness": np.full((21, 21), 0.03)}, "roughness map ends too soon"),
        ({"roughness": np.where(NORTH > 1000, np.nan, 0.03)}, "never as water"),
        ({"roughness": np.where(np.hypot(EAST, NORTH) < 200, 1.2, 0.03)}, "does not clear the trees"),
        ({"roughness": np.where(EAST > 0, 0.03, 0)}, "water where the mast stands"),
        ({"roughness": 0 * EAST + 1.2, "height_m": 40}, "Set displacement_m"),
        ({"roughness": 0 * EAST + 1.2, "height_m": 40, "displacement_m": 12}, "as the trees grow"),
        ({"roughness": np.where(EAST < 0, 1.2, 0.03)}, "lee of forest or town within 300 m"),
        ({"obstacles": (Obstacle("silo", rectangle((0, 40), 10, 10, 0), 12, 0),)}, "does not hold: silo"),
        ({"obstacles": (Obstacle("silo", rectangle((0, 9000), 10, 10, 0), 12, 0),)}, "Check their coordinates"),
    ],
)
def test_the_method_says_when_it_is_out_of_its_depth(case, words):
    assert words in " ".join(surveyed(**case).warnings)


def test_strong_shelter_warns():
    found = surveyed(obstacles=(Obstacle("hall", rectangle((0, 80), 200, 10, 0), 15, 0),))
    assert "Obstacles take over 30 % of the wind from 0°" in factor_warnings(found.factors, 52)[0]


def test_a_mast_inside_a_building_is_refused():
    with pytest.raises(InputError, match="inside the obstacle hall"):
        surveyed(obstacles=(Obstacle("hall", rectangle((5, 5), 40, 40, 0), 8, 0),))
