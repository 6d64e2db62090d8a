"""The check of sense on real farms and stations. benchmarks/sense.py takes every farm; this takes a sample."""

import numpy as np
import pytest

from benchmarks.sense import month_by_month, real_farms
from monitor.index.sense import weather_doubts
from monitor.portfolio.weather_options import WeatherOptions
from monitor.readers.weather import read_weather
from monitor.series import Weather


@pytest.mark.parametrize("with_index", [True, False])
@pytest.mark.parametrize(("name", "every"), [("denmark-west", 83), ("brazil", 11)])
def test_under_two_percent_of_real_months_are_flagged(data, name, every, with_index):
    counts = month_by_month(real_farms(data, name, with_index, every))
    assert counts["months"] > 1000
    assert counts["flagged"] < 0.02 * counts["months"]


def test_a_stations_own_months_pass_and_its_neighbours_or_another_unit_do_not(data):
    schiphol, lelystad = (
        read_weather(data / f"knmi/uurgeg_{number}_2021-2030.zip", WeatherOptions(), 10).weather
        for number in (240, 269)
    )

    def part(weather, first, end, factor=1.0):
        rows = (weather.time >= first) & (weather.time < end)
        return Weather(weather.time[rows], {"speed_ms": factor * weather.column("speed_ms")[rows]})

    for month in np.arange("2022-02", "2025-05", dtype="datetime64[M]"):
        stored = part(schiphol, np.datetime64("2021-01"), month)
        assert weather_doubts(part(schiphol, month - 1, month + 1), stored) == []
        (doubt,) = weather_doubts(part(lelystad, month - 1, month + 1), stored)
        assert "another place" in doubt.text
        assert "in knots" in weather_doubts(part(schiphol, month - 1, month, 3600 / 1852), stored)[0].text
        assert weather_doubts(part(schiphol, month, month + 1, 3.6), stored)
