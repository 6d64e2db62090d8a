"""A station's wind rose and Weibull fit."""

import numpy as np
import pytest

from monitor.portfolio.station import Station
from monitor.series import Weather
from monitor.workflows.stations.station_climate import climate_of
from monitor.workflows.stations.station_data import StationData


def station(hours, **columns):
    time = np.datetime64("2021-01-01T00:00:00") + 3600 * np.asarray(hours)
    weather = Weather(time, {key: np.asarray(values, dtype=float) for key, values in columns.items()})
    return StationData("mast", Station(height_m=10), weather, {}, (), (), ())


def test_the_rose_weighs_records_by_how_long_they_hold():
    # Three hours of 2 m/s from the north, two of 10 m/s from the west, and one calm.
    climate = climate_of(station([0, 3, 4, 5], speed_ms=[2, 10, 10, 0], direction_deg=[355, 270, 280, np.nan]))
    north, west = climate.sectors[0], climate.sectors[9]
    assert (north.share, west.share, climate.undirected_share) == pytest.approx((3 / 6, 2 / 6, 1 / 6))
    assert west.class_shares == pytest.approx((0, 0, 0, 2 / 6, 0))
    assert west.energy_share == pytest.approx(2000 / 2024)
    assert climate.mean_speed_ms == pytest.approx(26 / 6)
    assert climate.sectors[3].mean_speed_ms is None
    assert climate.months[0].mean_speed_ms is None


def test_a_planted_weibull_is_found_and_a_period_is_cut_at_its_months():
    data = station(range(8760), speed_ms=8 * np.random.default_rng(0).weibull(2.2, 8760))
    climate = climate_of(data)
    assert (climate.weibull.shape, climate.weibull.scale_ms) == pytest.approx((2.2, 8), rel=0.02)
    assert climate.sectors == ()
    assert all(each.share == pytest.approx(each.fitted_share, abs=0.01) for each in climate.speeds)
    assert climate_of(data, "2021-02", "2021-02").records == 28 * 24
