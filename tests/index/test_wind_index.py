"""Properties that any correct wind index has, on simulated weather."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import windmon
from tests.made_up import simulated_weather

few = settings(max_examples=4)
seeds = st.integers(0, 1000)


def index_of(weather, **keys):
    return windmon.wind_index(weather, **{"height_m": 10, "elevation_m": 0, **keys})


def capacity_factor(weather, **keys):
    return index_of(weather, **keys)._source.result.settings["stations"][0]["capacity_factor"]


@few
@given(seeds, st.sampled_from(["UTC", "Europe/Copenhagen"]), st.floats(0, 0.5))
def test_a_reference_without_gaps_has_a_mean_of_100(seed, timezone, roughness):
    index = index_of(
        simulated_weather(years=3, seed=seed), timezone=timezone, latitude=55, terrain={"roughness_m": roughness}
    )
    assert index.reference == (2001, 2003)
    assert index.months.loc["2001-01":"2003-12", "index"].mean() == pytest.approx(100)
    assert index.months.loc["2001-01":"2003-12", "seasonal"].mean() == pytest.approx(100)


@few
@given(seeds, st.booleans())
def test_a_gap_is_not_a_calm(seed, blank):
    weather = simulated_weather(years=2, seed=seed)
    day = weather.loc["2002-06-01"].to_numpy()
    weather.loc["2002-06"] = np.tile(day, (30, 1))  # every day alike, so any whole days give the month's mean
    gappy = weather.copy()
    gappy.loc["2002-06-10":"2002-06-14"] = np.nan
    whole, gap = (
        index_of(each, reference=[2001, 2001]).months for each in (weather, gappy if blank else gappy.dropna())
    )
    assert gap.loc["2002-06", "index"] == pytest.approx(whole.loc["2002-06", "index"])
    assert gap.loc["2002-06", "coverage"] == pytest.approx(25 / 30)


def test_a_thinly_covered_month_has_no_index_and_breaks_the_rolling_means():
    weather = simulated_weather(years=4)
    months = index_of(weather.drop(weather.loc["2003-06-01":"2003-06-07"].index)).months
    assert np.isnan(months.loc["2003-06", "index"])
    assert "76.7 %" in months.loc["2003-06", "reason"]
    assert months.loc["2003-06":"2004-05", "rolling_12"].isna().all()
    assert months.loc["2004-06", "rolling_12"] == pytest.approx(months.loc["2003-07":"2004-06", "index"].mean())
    assert months.loc["2002-12", "rolling_24"] == pytest.approx(months.loc[:"2002-12", "index"].mean())


def test_missing_winters_do_not_tilt_the_normal_month():
    year = simulated_weather(years=1)
    weather = pd.concat([year.set_axis(year.index + pd.DateOffset(years=shift)) for shift in range(3)])
    summers = weather[(weather.index.year == 2001) | weather.index.month.isin(range(4, 10))]
    index = index_of(summers, reference=[2001, 2003], hub_height_m=10)
    assert index.months.loc["2001", "index"].mean() == pytest.approx(100)


@few
@given(seeds)
def test_three_hourly_and_hourly_records_agree_within_one_percent_over_five_years(seed):
    hourly = simulated_weather(years=5, seed=seed)
    assert capacity_factor(hourly[::3]) == pytest.approx(capacity_factor(hourly), rel=0.01)
    by_year = [index_of(each).months["index"].to_numpy().reshape(5, 12).mean(axis=1) for each in (hourly, hourly[::3])]
    assert by_year[1] == pytest.approx(by_year[0], rel=0.01)


def test_mixed_steps_are_weighted_by_time_not_by_count():
    hourly = simulated_weather(years=2)
    fine = hourly.loc["2002-03-01":"2002-03-11 00:00"].resample("10min").ffill()
    mixed = pd.concat([hourly.loc[:"2002-02"], fine.iloc[:-1], hourly.loc["2002-03-11":]])
    plain, both = (index_of(each, reference=[2001, 2001]).months["index"] for each in (hourly, mixed))
    assert both["2002-03"] == pytest.approx(plain["2002-03"], rel=0.002)


def test_four_records_a_day_cover_the_month():
    assert (index_of(simulated_weather(years=1)[::6]).months["coverage"] == 1).all()


def test_records_over_six_hours_apart_are_refused():
    with pytest.raises(windmon.InputError, match="at most 6 hours apart"):
        index_of(simulated_weather(years=2)[::8])


@few
@given(seeds, st.floats(200, 3000))
def test_thinner_air_gives_less_energy(seed, elevation):
    weather = simulated_weather(years=1, seed=seed)
    at_sea = capacity_factor(weather)
    assert capacity_factor(weather, elevation_m=elevation) < at_sea
    assert capacity_factor(weather.assign(temperature_c=weather.temperature_c + 10)) < at_sea
    pressure = 90_000 + np.random.default_rng(seed).normal(0, 50, len(weather))
    assert capacity_factor(weather.assign(pressure_pa=pressure)) < at_sea


def test_density_comes_from_the_best_source_at_hand():
    weather = simulated_weather(years=2)
    wind = weather.drop(columns="temperature_c")
    normals = weather.temperature_c.groupby(weather.index.month).mean().tolist()
    measured, by_month, bare = index_of(weather), index_of(wind, monthly_temperatures_c=normals), index_of(wind)
    assert by_month.months["index"].to_numpy() == pytest.approx(measured.months["index"].to_numpy(), rel=0.004)
    assert bare.months.loc["2001-07", "index"] > 1.01 * measured.months.loc["2001-07", "index"]
    assert [any("elevation alone" in each for each in one.warnings) for one in (measured, by_month, bare)] == [
        False,
        False,
        True,
    ]


def test_the_capacity_factor_is_met_and_a_lower_one_swings_more():
    weather = simulated_weather(years=2)
    assert capacity_factor(weather, capacity_factor=0.2) == pytest.approx(0.2, abs=1e-4)
    low, high = (index_of(weather, capacity_factor=each).months["index"].std() for each in (0.2, 0.45))
    assert low > 1.2 * high


def test_wind_that_is_never_above_cut_in_is_refused():
    weather = simulated_weather(years=1)
    with pytest.raises(windmon.InputError, match="never above the cut-in"):
        index_of(weather.assign(speed_ms=weather.speed_ms / 20))


@pytest.mark.parametrize(
    ("first", "last", "reference", "provisional"),
    [("2001-01", "2023-06", (2003, 2022), False), ("2001-03", "2011-12", (2002, 2011), False),
     ("2001-01", "2009-12", (2001, 2009), True), ("2001-07", "2002-06", (2001, 2002), True)],
)  # fmt: skip
def test_the_default_reference_is_the_last_twenty_whole_years(first, last, reference, provisional):
    index = index_of(simulated_weather(years=23)[::6].loc[first:last])
    assert (index.reference, index.provisional) == (reference, provisional)


def test_a_reference_outside_the_data_is_refused():
    with pytest.raises(windmon.InputError, match="1990-1999 hold no month"):
        index_of(simulated_weather(years=2), reference=[1990, 1999])


def test_in_the_same_wind_a_short_month_has_less_energy():
    weather = simulated_weather(years=1).drop(columns="temperature_c")
    weather[:] = np.tile(weather.loc["2001-01-01"].to_numpy() + 2, (365, 1))
    index = index_of(weather).months["index"]
    assert index["2001-02"] == pytest.approx(1200 * 28 / 365)
    assert index["2001-03"] == pytest.approx(1200 * 31 / 365)
