"""The station's climate, the exceedance curve, and results that are kept at hand."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from monitor.errors import InputError
from monitor.portfolio.station import Station
from monitor.risk.futures import Futures, draw_shocks
from monitor.risk.horizons import horizons
from monitor.series import Monthly, Weather
from monitor.workflows.memory import StillWorkingError
from monitor.workflows.station_climate import climate_of
from monitor.workflows.station_data import StationData
from monitor.workflows.what_if import exceedance_curve
from monitor.workflows.workspace import open_workspace


@pytest.fixture
def workspace(tmp_path):
    with open_workspace(tmp_path / "home") as opened:
        yield opened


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


def test_the_exceedance_curve_is_the_normal_ones_on_both_sides():
    shocks = draw_shocks(np.random.default_rng(0), 20)
    futures = Futures(1000, 0.1 * shocks.farm, 0 * shocks.climate, 0 * shocks.wind)
    index = Monthly(np.datetime64("2020-01") + np.arange(12), np.full(12, 100.0))
    curve = dict(exceedance_curve(horizons(index, futures)[0]))
    assert [curve[chance] for chance in (90, 50, 25, 10, 1)] == pytest.approx([872, 1000, 1067, 1128, 1233], abs=8)


def test_readers_share_one_computation_until_the_mark_changes(workspace):
    calls = []

    def compute():
        calls.append(None)
        return len(calls)

    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(lambda _: workspace.memory.get(("key",), "a", compute), range(8))) == {1}
    assert workspace.memory.get(("key",), "b", compute) == 2


def test_a_refusal_is_kept_and_a_fault_is_tried_again(workspace):
    def failing(error):
        def compute():
            raise error

        return compute

    with pytest.raises(OSError, match="disk"):
        workspace.memory.get(("key",), "a", failing(OSError("disk")))
    for compute in (failing(InputError("no wind")), lambda: 1):
        with pytest.raises(InputError, match="no wind"):
            workspace.memory.get(("key",), "a", compute)


def test_work_in_the_background_never_gives_the_result_of_an_older_mark(workspace):
    release = threading.Event()
    for mark in ("old", "new"):
        with pytest.raises(StillWorkingError):
            workspace.memory.in_background(("key",), mark, lambda: release.wait(30) and "old", 0)
    release.set()
    assert workspace.memory.in_background(("key",), "new", lambda: "new", 30) == "new"
