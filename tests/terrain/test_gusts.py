"""Simulated records, whose gust factors follow from a planted roughness."""

import re

import numpy as np
import pytest

from monitor.errors import InputError
from monitor.series import Weather
from monitor.terrain.exposure import drift_warnings, gust_years
from monitor.terrain.gusts import gust_hours, measured_roughness, with_gaps_filled

PLANTED = np.geomspace(0.002, 0.8, 12)


def gusty(hours, roughness_m=PLANTED, growth=1.0):
    generator = np.random.default_rng(1)
    sector, speed = generator.integers(12, size=hours), 7 * generator.weibull(2, hours)
    factor = 1 + 2.7 / np.log(10 / (roughness_m[sector] * growth)) * generator.lognormal(0, 0.1, hours)
    factor = np.where(speed > 5, factor, 3)  # light winds are gusty for other reasons
    time = np.datetime64("2010-01-01", "s") + 3600 * np.arange(hours)
    return Weather(time, {"speed_ms": speed, "gust_ms": speed * factor, "direction_deg": 30.0 * sector})


def test_the_planted_roughness_comes_back():
    assert measured_roughness(gust_hours(gusty(30_000)), 10) == pytest.approx(PLANTED, rel=0.08)


def test_ten_minute_records_give_the_roughness_of_their_hours():
    hourly = gusty(3000)
    columns = {name: np.repeat(values, 6) for name, values in hourly.columns.items()}
    columns["gust_ms"] = np.where(np.arange(18_000) % 6, 1.1 * columns["speed_ms"], columns["gust_ms"])
    short = Weather(hourly.time[0] + 600 * np.arange(18_000), columns)
    assert measured_roughness(gust_hours(short), 10) == pytest.approx(measured_roughness(gust_hours(hourly), 10))


def test_a_sector_with_few_hours_lies_between_its_neighbours():
    roughness = np.full(12, 0.05)
    roughness[[11, 0, 1]] = 0.01, np.nan, 1.0
    assert with_gaps_filled(roughness)[0] == pytest.approx(0.1)


def test_gusts_that_are_reported_only_when_strong_are_refused():
    weather = gusty(5000)
    gust = weather.columns["gust_ms"]
    gust[gust < weather.columns["speed_ms"] + 5] = np.nan
    with pytest.raises(InputError, match="reports the gust of every record"):
        with_gaps_filled(measured_roughness(gust_hours(weather), 10))


def test_a_change_of_exposure_is_dated_and_a_steady_station_is_left_alone():
    hours, grass = 6 * 8766, np.full(12, 0.03)
    steady = gust_years(gust_hours(gusty(hours, grass)), 10)
    assert [each.open_land_ratio for each in steady[:6]] == pytest.approx([1] * 6, abs=0.005)
    assert drift_warnings(steady) == []

    built_up = gusty(hours, grass, growth=np.where(np.arange(hours) < 4 * 8766, 1, 0.4 / 0.03))
    [warning] = drift_warnings(gust_years(gust_hours(built_up), 10))
    # The drag law's example loses 31.4 % at 5 m/s; a typical wind is stronger and loses a little more.
    assert re.search("from 2014 on it reads 3[12] % less", warning)
