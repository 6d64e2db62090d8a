"""Roughness from gusts makes the indices of six KNMI stations agree better."""

from itertools import combinations

import numpy as np

from monitor.portfolio.index import Index
from monitor.portfolio.station import Station
from monitor.portfolio.weather_options import WeatherOptions
from monitor.readers.weather import read_weather
from monitor.series import Weather
from monitor.workflows.indices.wind_index import compute_wind_index
from monitor.workflows.stations.station_data import prepared

SCHIPHOL, DE_BILT = 240, 260
LATITUDES = {235: 52.93, SCHIPHOL: 52.32, DE_BILT: 52.10, 269: 52.46, 270: 53.22, 280: 53.13}


def records(data, number):
    paths = sorted((data / "knmi").glob(f"uurgeg_{number}_*.zip"))
    parts = [read_weather(path, WeatherOptions()).weather for path in paths]
    columns = {name: np.concatenate([part.column(name) for part in parts]) for name in parts[0].columns}
    return Weather(np.concatenate([part.time for part in parts]), columns)


def monthly_index(weather, latitude, terrain):
    station = prepared("s", Station(height_m=10, latitude=latitude, terrain=terrain), weather, (), ())
    index = Index(stations=("s",), reference=(2011, 2024), specific_power_w_m2=450, capacity_factor=0.26)
    series = compute_wind_index(index, lambda _: station).series
    return series.index[(series.months >= np.datetime64("2011-01")) & (series.months <= np.datetime64("2024-12"))]


def test_stations_agree_better_with_their_own_roughness(data):
    weather = {number: records(data, number) for number in LATITUDES}
    found = {}
    for label, terrain in ("without", None), ("with", {"from_gusts": True}):
        index = {number: monthly_index(weather[number], latitude, terrain) for number, latitude in LATITUDES.items()}
        spread = {(a, b): np.nanstd(index[a] - index[b], ddof=1) for a, b in combinations(LATITUDES, 2)}
        found[label] = spread[SCHIPHOL, DE_BILT], np.mean(list(spread.values()))
        print(f"\n{label} gusts: Schiphol against De Bilt {found[label][0]:.2f}, all pairs {found[label][1]:.2f}")
    assert found["with"][0] < 7 < found["without"][0]
    assert found["with"][1] < 9 < found["without"][1]
