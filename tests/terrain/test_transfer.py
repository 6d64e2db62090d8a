from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.terrain.histogram import binned
from monitor.terrain.neutralise import Mast, neutral_speed, sector_climate
from monitor.terrain.sectors import SectorFactors, flat_ground, sector_of
from monitor.terrain.stability import Stability
from monitor.terrain.transfer import to_neutral, to_site

TABLE = Stability()


def random_case(seed, height_m, latitude):
    generator = np.random.default_rng(seed)
    ranges = (0.7, 1), (0.8, 1.6), (0.8, 1.2), (-15, 15), (0.0002, 0.8), (0, 1)
    mast = Mast(height_m, latitude, SectorFactors(*(generator.uniform(*each, 12) for each in ranges)))
    # Far below the mean, the stability factors end at a calm, from which there is no way back.
    speed, direction = generator.uniform(3, 16, 400), 5.0 * generator.integers(72, size=400)
    direction[:20] = np.nan
    return mast, speed, direction


@given(st.integers(0, 10**6), st.floats(10, 120), st.floats(-70, 70))
def test_there_and_back_returns_the_wind(seed, height_m, latitude):
    mast, speed, direction = random_case(seed, height_m, latitude)
    back, turned = to_site(to_neutral(speed, direction, np.ones(400), mast, TABLE), mast, TABLE)
    assert back == pytest.approx(speed, rel=1e-6)
    assert np.isnan(turned[:20]).all()
    assert (turned - direction + 180)[20:] % 360 == pytest.approx(180, abs=1e-6)


def test_the_drag_law_example_backwards():
    neutral = to_neutral(np.array([7.289, 0]), np.array([100.0, np.nan]), np.ones(2), Mast(10), TABLE)
    speed, direction = to_site(neutral, Mast(10, 55, flat_ground(0.4)), TABLE)
    assert speed == pytest.approx([5, 0], abs=0.001)
    assert direction[0] == pytest.approx(100 - 6.27, abs=0.01)


def test_a_sites_factors_go_by_the_direction_seen_there():
    site = replace(flat_ground(), orography=np.where(np.arange(12) == 1, 1.5, 1), turning_deg=np.full(12, 10.0))
    neutral = to_neutral(np.full(2, 8.0), np.array([0.0, 10]), np.ones(2), Mast(10), TABLE)
    assert to_site(neutral, Mast(10, None, site), TABLE)[0] == pytest.approx([8, 12])


def test_the_way_to_open_land_is_that_of_the_index():
    mast, speed, direction = random_case(3, 40, 52)
    sector, weight = sector_of(direction), np.ones(400)
    of_index = neutral_speed(speed, sector, mast, 80, sector_climate(speed, sector, weight, mast, 80, TABLE), TABLE)
    moved, _ = to_site(to_neutral(speed, direction, weight, mast, TABLE), Mast(80), TABLE)
    assert moved.mean() == pytest.approx(of_index.mean(), rel=0.001)


def test_a_histogram_of_whole_speeds_keeps_their_mean_and_shares_out_missing_directions():
    histogram = binned(np.array([4.0, 4, 4, 8]), np.array([0, 90, np.nan, 350]), np.ones(4), 10)
    assert histogram.mean_ms == pytest.approx(5)
    assert histogram.share.sum(axis=0)[[0, 3]] == pytest.approx([2.5 / 4, 1.5 / 4])
    speed, _, weight = histogram.records()
    assert speed @ weight == pytest.approx(5)
