import numpy as np
import pytest

from benchmarks._trust_risk import thin_fleet_scores
from benchmarks.estimate import SOUTH_OF, YEARS, danish_panel, la_haute_borne, yearly_estimates
from monitor.index.homogeneity import homogeneity, monthly_speed
from monitor.index.production import fleet_basis, production_index
from monitor.performance.backtest import backtest_fleet
from monitor.portfolio.weather_options import WeatherOptions
from monitor.readers.weather import read_weather
from monitor.series import Monthly


@pytest.fixture(scope="module")
def denmark(data):
    return danish_panel(data)


def test_the_danish_index_of_2015_over_2016_is_as_published(denmark):
    index = production_index(denmark.fleet, fleet_basis(denmark.fleet, YEARS)).index.values
    assert index[:12].sum() / index[12:24].sum() == pytest.approx(114 / 90, abs=0.04)


def test_one_year_of_a_northern_turbine_gives_its_normal_year(denmark):
    assert (len(denmark.rows), denmark.steady.sum()) == (1928, 944)
    every_third = np.flatnonzero(denmark.units.latitude[denmark.rows] >= SOUTH_OF)[::3]
    scores = {(each.group, each.method): each for each in backtest_fleet(denmark, every_third, [12])}
    steady, every = scores["steady", "estimate"], scores["all", "estimate"]
    assert steady.median_error <= 0.0165
    assert steady.p90_error <= 0.045
    assert every.median_error <= 0.023
    assert every.p90_error <= 0.075
    assert 0.87 <= steady.coverage <= 0.93


def test_either_year_of_la_haute_borne_gives_the_estimate_of_both(data):
    *years, both = yearly_estimates(la_haute_borne(data, "MERRA-2")[0])
    for year in years:
        assert year.mwh == pytest.approx(both.mwh, rel=0.03)
        assert year.low_mwh < both.mwh < year.high_mwh
        assert year.outages == ()  # its SCADA shows no month with over 6 % of downtime


def test_a_step_planted_in_schiphol_is_dated_by_its_neighbours(data):
    schiphol, *others = (
        monthly_speed(read_weather(data / "knmi" / f"uurgeg_{number}_2011-2020.zip", WeatherOptions(), None).weather)
        for number in (240, 235, 260, 269)
    )
    references = dict(zip("abc", others, strict=True))
    month = np.datetime64("2016-05")
    assert homogeneity(schiphol, references).steps == ()
    planted = Monthly(schiphol.months, schiphol.values * np.where(schiphol.months >= month, 1.05, 1))
    (step,) = homogeneity(planted, references).steps
    assert abs((np.datetime64(step.month) - month).astype(int)) <= 3
    assert step.size == pytest.approx(0.05, abs=0.015)


def test_a_thin_fleet_leaves_the_estimate_well_ahead_of_plain_wcp(data):
    pooled = thin_fleet_scores(data, 2)[-1]
    assert pooled["steady", "estimate"].median_error <= 0.7 * pooled["steady", "wcp"].median_error
