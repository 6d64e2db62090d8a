"""A station's sums, kept year by year, are to the last bit those of its whole record."""

from dataclasses import replace

import numpy as np
import pytest

from monitor.index.station import IndexSettings, MastPeriod, Site, hub_wind, station_basis, wind_records
from monitor.index.wind import station_months
from monitor.physics.power_curve import generic_curve
from monitor.plain import to_plain
from monitor.portfolio.station import Station
from monitor.series import MONTHLY_SPEED, Weather
from monitor.store import weather
from monitor.terrain.neutralise import Mast
from monitor.terrain.sectors import flat_ground
from monitor.workflows.changes.change_set import Writing
from monitor.workflows.indices.station_years import summed_station
from monitor.workflows.stations.stations import station_data
from monitor.workflows.workspace.reader import reader
from monitor.workflows.workspace.workspace import open_workspace

STATION = Station(height_m=10)


def hours(first, end):
    return np.arange(first, end, 3, dtype="datetime64[h]").astype("datetime64[s]")


def simulated(time, random):
    columns = {
        "speed_ms": 6 * random.weibull(2, len(time)),
        "direction_deg": random.uniform(0, 360, len(time)),
        "temperature_c": random.normal(0, 3, len(time)),
    }
    return Weather(time, columns)


def trouble(year, random):
    """Records that end or begin at New Year, or cross it, with one kind of fault."""
    start = np.datetime64(f"{year}-01-01T00", "h") - 3 * random.choice([0, 5, 9, 40])
    spell = simulated(hours(start, start + 3 * random.choice([5, 9, 30, 400])), random)
    faults = [("speed_ms", 0.2), ("speed_ms", 7.77), ("speed_ms", 99), ("temperature_c", 99), ("pressure_pa", 99_000)]
    name, value = faults[random.integers(len(faults))]
    preliminary = np.full(len(spell.time), random.random() < 0.3)
    return Weather(spell.time, spell.columns | {name: np.full(len(spell.time), float(value))}, None, preliminary)


@pytest.fixture
def workspace(tmp_path):
    with open_workspace(tmp_path) as opened:
        yield opened


def write(workspace, action, *what):
    with workspace.writing() as connection:
        action(connection, "mast", *what, Writing(workspace, connection, "Test").change("station", "mast", "test"))


def started(workspace, random, timezone="UTC"):
    """Gives a function that holds the kept sums against those of the whole record."""
    write(workspace, weather.save, first := simulated(hours("2010-01-01", "2017-01-01"), random))
    settings = IndexSettings(generic_curve(350), timezone=timezone)
    site = Site((MastPeriod(None, Mast(10, 55, flat_ground(0.1))), MastPeriod("2013-05-01", Mast(12))))
    basis = station_basis(wind_records(first, timezone), site, (2010, 2016), settings)[0]

    def check():
        with reader(workspace) as read:
            data, summed = summed_station(read, "mast", STATION, basis, settings)
            whole = station_data(read, "mast", STATION)
        months = station_months(hub_wind(wind_records(whole.weather, timezone), basis, settings), settings)
        assert (data.warnings, to_plain(summed)) == (whole.warnings, to_plain(months))

    check()
    return check


@pytest.mark.parametrize(("seed", "timezone"), [(0, "UTC"), (1, "Australia/Sydney"), (2, "America/Denver")])
def test_faults_and_gaps_at_new_year_change_nothing(workspace, seed, timezone):
    check = started(workspace, random := np.random.default_rng(seed), timezone)
    for step in range(12):
        year = int(random.integers(2010, 2019))
        if step % 6 == 5:
            write(workspace, weather.remove, f"{year}-{random.choice(['01', '12'])}", f"{year}-12")
        else:
            write(workspace, weather.save, trouble(year, random))
        check()


def test_what_rests_on_the_whole_record_is_judged_on_it(workspace):
    check = started(workspace, random := np.random.default_rng(0))
    calm = simulated(hours("2010-06-01", "2015-03-01"), random)
    frost = np.where(calm.time < np.datetime64("2013-06-01"), -9, 9)  # iced on the whole, but not in its last years
    columns = {"speed_ms": np.zeros(len(frost)), "temperature_c": calm.columns["temperature_c"] + frost}
    means = Weather(hours("2018-01-01", "2018-01-01T01"), {MONTHLY_SPEED: np.array([6.0])})
    for records in (replace(calm, columns=columns), simulated(hours("2015-06-01", "2015-07-01"), random), calm, means):
        write(workspace, weather.save, records)
        check()


def test_a_new_month_loads_only_the_last_years(workspace, monkeypatch):
    check, load, loaded = started(workspace, random := np.random.default_rng(0)), weather.load, []
    write(workspace, weather.save, simulated(hours("2017-01-01", "2017-02-01"), random))
    monkeypatch.setattr(weather, "load", lambda *given: loaded.append(given[2]) or load(*given))
    check()
    check()
    assert loaded == [(2015, 2019), None, None]  # each check loads all, to compare
