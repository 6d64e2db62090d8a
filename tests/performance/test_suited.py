import numpy as np
import pytest

from monitor.index.matching import wind_hours
from monitor.index.neighbours import Site
from monitor.index.station import HubWind, wind_records
from monitor.months import month_range
from monitor.performance.backtest import backtest_farm
from monitor.performance.record import metered_record
from monitor.performance.suited import Surroundings, estimate_on, suited_index
from monitor.physics.power_curve import generic_curve, power_kw
from monitor.series import Monthly, Weather

YEARS = (2015, 2020)
MONTHS = month_range("2015-01", "2020-12")
TIME = np.arange("2015-01-01", "2021-01-01", 3 * 3600, dtype="datetime64[s]")
MONTH = (TIME.astype("datetime64[M]") - MONTHS[0]).astype(int)
RNG = np.random.default_rng(0)
SPEED = 6 * RNG.weibull(2, len(TIME)) * (RNG.lognormal(0, 0.15, 72) * np.repeat([0.88, 1], [12, 60]))[MONTH]
SITE = Site(50, 5, rated_kw=3000, rotor_m=120, turbines=2)  # 265 W/m²


def hours_of(speed):
    records = wind_records(Weather(TIME, {"speed_ms": speed}), "UTC")
    return wind_hours(HubWind(records, speed, np.full(len(speed), 1.225)), 0.8)


def monthly_mwh(specific_power, speed):
    return 3 * np.bincount(MONTH, power_kw(generic_curve(specific_power), speed)) / 1000


GENERIC = monthly_mwh(400, SPEED)
INDEX = Monthly(MONTHS, 100 * GENERIC / GENERIC.mean())
FARM_MWH = 0.88 * 6 * monthly_mwh(265, 1.4 * SPEED)  # a windier site than the station's


def test_binned_wind_gives_the_energy_of_the_records():
    assert hours_of(SPEED).full_load_hours(generic_curve(400)).values == pytest.approx(GENERIC, rel=0.01)


def test_matching_recovers_a_farm_that_plain_correction_gets_wrong():
    record = metered_record(MONTHS[:12], FARM_MWH[:12])
    around = Surroundings(INDEX, YEARS, SITE, winds={"mast": hours_of(SPEED)})
    suited = suited_index(record, around)
    truth = 12 * FARM_MWH.mean()
    assert 1200 * FARM_MWH[:12].sum() / INDEX.values[:12].sum() > 1.05 * truth
    assert estimate_on(record, suited, around).mwh == pytest.approx(truth, rel=0.005)
    assert suited.index.values.mean() == pytest.approx(100)


def test_the_better_source_gets_the_weight():
    winds = {"good": hours_of(SPEED), "poor": hours_of(SPEED * np.random.default_rng(1).lognormal(0, 0.08, 72)[MONTH])}
    suited = suited_index(metered_record(MONTHS[:24], FARM_MWH[:24]), Surroundings(INDEX, YEARS, SITE, winds=winds))
    assert {each.name: round(each.weight, 1) for each in suited.sources} == {"good": 1, "poor": 0}


def test_a_single_season_is_not_matched():
    around = Surroundings(INDEX, YEARS, SITE, winds={"mast": hours_of(SPEED)})
    assert suited_index(metered_record(MONTHS[:3], FARM_MWH[:3]), around).index is INDEX


def test_a_back_test_by_hand():
    # Two years at index 100; the second made 10 % more. A window of 24 months leaves none for the truth.
    months, mwh = MONTHS[:24], np.repeat([1000.0, 1100.0], 12)
    around = Surroundings(Monthly(months, np.full(24, 100.0)), (2015, 2016))
    scores = backtest_farm(metered_record(months, mwh), mwh, around, [12, 24])
    wcp = next(score for score in scores if score.method == "wcp")
    errors = [abs((12_000 + 100 * late) / (13_200 - 100 * late) - 1) for late in range(13)]
    assert {score.months for score in scores} == {12}
    assert (wcp.cases, wcp.median_error) == (13, pytest.approx(np.median(errors)))
