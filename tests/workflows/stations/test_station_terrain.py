"""Terrain in a workspace and on the way to a site, on simulated records."""

import re

import numpy as np
import pandas as pd
import pytest

from monitor.portfolio.station import Station
from monitor.portfolio.terrain import Site
from monitor.readers.wasp_tab import read_tab
from monitor.series import Weather
from monitor.workflows.stations.site_wind import histogram_at_site, weather_at_site
from monitor.workflows.stations.station_checks import station_terrain
from monitor.workflows.workspace.workspace import open_workspace

TIME = pd.date_range("2020-01-01", "2022-01-01", freq="h", inclusive="left")
SECOND_YEAR = TIME.year == 2021
MAP = "ncols 2\nnrows 2\nxllcorner -2000\nyllcorner -2000\ncellsize 2000\n0 {0}\n0 {0}\n"


def write_records(path, roughness_m=0.03, scale=1.0):
    generator = np.random.default_rng(4)
    speed = 7 * generator.weibull(2, len(TIME)) * scale
    gust = speed * (1 + 2.7 / np.log(10 / roughness_m))
    columns = {"speed_ms": speed, "gust_ms": gust, "direction_deg": generator.uniform(0, 360, len(TIME))}
    pd.DataFrame(columns, index=TIME.tz_localize("UTC").rename("time")).round(4).to_csv(path)
    return speed


def build(windmon, tmp_path, keys):
    (tmp_path / "portfolio.toml").write_text(
        f"[stations.mast]\nlatitude = 55\nheight_m = 10\nfiles = ['mast.csv']\n{keys}\n"
        "[indices.region]\nmethod = 'wind'\nstations = ['mast']\n"
    )
    for command in ("apply", tmp_path / "portfolio.toml"), ("run",):
        outcome = windmon(*command)
        assert outcome.status == 0, outcome.err
    return windmon("show", "index", "region", "--format", "json").json


def values(index):
    return [month["index"] for month in index["months"]]


def test_the_monthly_job_needs_no_map_and_keeps_its_warnings(windmon, tmp_path):
    write_records(tmp_path / "mast.csv")
    (tmp_path / "z0.asc").write_text(MAP.format(0.1))
    keys = "terrain = { x_m = 500, y_m = 0, roughness = 'z0.asc' }"
    before = build(windmon, tmp_path, keys)

    (tmp_path / "z0.asc").unlink()
    with (tmp_path / "mast.csv").open("a") as file:
        file.write("2022-01-01 00:00:00+00:00,5,7,90\n")
    after = build(windmon, tmp_path, keys + "\nelevation_m = 0")
    assert values(after)[:24] == pytest.approx(values(before)[:24])
    assert any("roughness map ends too soon" in each for each in after["warnings"])


def test_a_changed_map_is_read_again(windmon, tmp_path):
    write_records(tmp_path / "mast.csv")
    (tmp_path / "z0.asc").write_text(MAP.format(0.1))
    build(windmon, tmp_path, "terrain = { x_m = 500, y_m = 0, roughness = 'z0.asc' }")
    (tmp_path / "z0.asc").write_text(MAP.format(0.25))
    with open_workspace() as workspace:
        assert station_terrain(workspace, "mast").sectors[3].mesoscale_roughness_m == pytest.approx(0.25)


def test_a_raised_mast_puts_no_step_into_the_index(windmon, tmp_path):
    write_records(tmp_path / "mast.csv", scale=np.where(SECOND_YEAR, np.log(20 / 0.03) / np.log(10 / 0.03) * 1.02, 1))
    untold = values(build(windmon, tmp_path, ""))
    told = values(build(windmon, tmp_path, "changes = [{ start = 2021-01-01, height_m = 20 }]"))
    assert np.mean(untold[12:]) - np.mean(untold[:12]) > 10
    assert np.mean(told[12:]) == pytest.approx(np.mean(told[:12]), abs=2)


def test_each_period_has_the_roughness_of_its_own_gusts(windmon, tmp_path):
    write_records(tmp_path / "mast.csv", roughness_m=np.where(SECOND_YEAR, 0.2, 0.02))
    changes = "changes = [{ start = 2021-01-01 }, { start = 2021-12-31 }]"
    index = build(windmon, tmp_path, f"terrain = {{ from_gusts = true }}\n{changes}")
    assert any("From 2021-12-31: There are too few windy hours" in each for each in index["warnings"])
    with open_workspace() as workspace:
        result = station_terrain(workspace, "mast")
    found = [period.sectors[0].mesoscale_roughness_m for period in (*result.earlier, result)]
    assert found == pytest.approx([0.02, 0.2, 0.2], rel=0.001)
    assert {each.year: round(each.roughness_m, 3) for each in result.gust_years} == {2020: 0.02, 2021: 0.2}


def test_a_mast_with_no_terrain_is_said_to_be_taken_as_open_and_its_gusts_have_their_say(windmon, tmp_path):
    write_records(tmp_path / "mast.csv", roughness_m=np.where(SECOND_YEAR, 0.4, 0.03))
    build(windmon, tmp_path, "")
    with open_workspace() as workspace:
        headline = station_terrain(workspace, "mast").headline
    # In the drag law's example below, 5 m/s over 0.4 m is 7.289 m/s over open land. It hardly depends on the speed.
    assert "is taken to stand on open, flat land" in headline
    assert int(re.search(r"sees (\d+) to 100 %", headline)[1]) == pytest.approx(100 * 5 / 7.289, abs=1)


def test_a_move_must_give_its_new_place_on_the_map(windmon, tmp_path):
    (tmp_path / "site.toml").write_text(
        "height_m = 10\nterrain = { x_m = 0, y_m = 0 }\nchanges = [{ start = 2021-01-01, latitude = 55.1 }]"
    )
    assert "Give that change a terrain of its own" in windmon("terrain", tmp_path / "site.toml").err


def test_the_wind_at_a_site_follows_the_drag_law_example_and_keeps_its_gaps():
    speed, direction = np.array([5, np.nan, 0, 5, 5]), np.array([90, 90, np.nan, np.nan, 90])
    time = np.datetime64("2021-01-01T20", "s") + 3600 * np.arange(5)
    weather = Weather(time, {"speed_ms": speed, "direction_deg": direction, "gust_ms": 2 * speed}, 10)
    left_out = {"start": "2021-01-02", "end": "2021-01-02", "reason": "iced"}
    mast = Station(latitude=55, longitude=8, terrain={"roughness_m": 0.4}, exclude=[left_out])
    found = weather_at_site(weather, mast, Site(latitude=55, longitude=12), 10, "case.toml")
    assert found.weather.column("speed_ms") == pytest.approx([7.289, np.nan, 0, 7.289, np.nan], abs=0.001, nan_ok=True)
    assert "gust_ms" not in found.weather.columns
    assert "255 km from the mast" in found.warnings[0]


def test_a_written_tab_file_gives_the_same_wind_at_a_site_as_its_records(windmon, tmp_path):
    speed = write_records(tmp_path / "mast.csv")
    (tmp_path / "site.toml").write_text("height_m = 10\nlatitude = 55\nlongitude = 8\nfiles = ['mast.csv']")
    assert windmon("terrain", tmp_path / "site.toml", "--tab", tmp_path / "mast.tab").status == 0
    histogram = read_tab(tmp_path / "mast.tab")
    assert histogram.mean_ms == pytest.approx(speed.mean(), rel=0.002)

    moved = histogram_at_site(histogram, Station(), Site(), 100, "case.toml").histogram
    assert moved.mean_ms == pytest.approx(speed.mean() * np.log(100 / 0.03) / np.log(10 / 0.03) * 1.14, rel=0.003)
