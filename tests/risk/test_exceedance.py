import numpy as np
import pytest
from scipy.stats import norm

from benchmarks.risk import CLIMATES, simulated_coverage
from monitor.months import month_range
from monitor.performance.climate import fit_climate, index_trend, reference_doubt, yearly_wind
from monitor.risk.fan import year_fan
from monitor.risk.futures import draw_shocks, simulate
from monitor.risk.horizons import horizons, p90_case, scenario_energy
from monitor.risk.level import Level, blended_level
from monitor.risk.pooling import Pool, correlation_matrix, pooled_index, shared_shocks
from monitor.risk.scenarios import STRESS
from monitor.risk.spells import extreme_spells, monthly_spread
from monitor.series import Monthly


def monthly(values, first="2000-01"):
    return Monthly(np.datetime64(first) + np.arange(len(values)), np.asarray(values, float))


def noisy(seed, years=30):
    return monthly(100 + 25 * np.random.default_rng(seed).standard_normal(12 * years))


def futures_of(level, climate):
    return simulate(level, climate, draw_shocks(np.random.default_rng(1), 20))


def test_the_worst_spell_may_start_in_any_month_and_never_spans_a_gap():
    values = np.full(60, 100.0)
    values[5:17] = 80
    values[40:46] = 10
    values[39] = values[46] = np.nan
    worst, best = extreme_spells(monthly(values), 1)
    assert (worst.index, worst.start, worst.end) == (80, "2000-06", "2001-05")
    assert best.index == 100
    assert extreme_spells(monthly(values), 5) == (None, None)


def test_the_spread_of_months_skips_missing_ones():
    spread = monthly_spread(monthly([40, 100, 100, 160, np.nan]))
    assert (spread.months, spread.share_under_50, spread.share_over_150, spread.median) == (4, 0.25, 0.25, 100)


def test_a_year_that_lacks_its_windy_months_is_not_a_calm_year():
    values = np.tile([200.0, 200] + [80] * 10, 5)
    values[12:14] = np.nan
    assert yearly_wind(monthly(values))[1] == pytest.approx(1)


def test_the_stress_case_gives_the_papers_means_over_each_span():
    energy = scenario_energy(STRESS, np.full(20, 1000))
    assert [energy.mean_mwh[years] for years in (1, 2, 10, 20)] == pytest.approx([750, 850, 900, 950])
    assert energy.yearly_mwh[:3] == pytest.approx([750, 950, 912.5])


def test_a_known_climate_gives_the_textbook_levels():
    index = noisy(0)
    futures = futures_of(Level(1000, 0.04, 0.03, "operation", 1), fit_climate(index, 0.08, 0.5))
    one, two, *_, twenty = horizons(index, futures)
    assert one.p50_mwh == pytest.approx(1000)
    assert one.p90_mwh == pytest.approx(1000 * (1 + norm.ppf(0.1) * np.hypot(0.08, 0.05)), rel=0.005)
    assert one.p99_mwh == pytest.approx(1000 * (1 + norm.ppf(0.01) * np.hypot(0.08, 0.05)), rel=0.012)
    assert two.wind_uncertainty == pytest.approx(0.08 * np.sqrt(1.5 / 2), rel=0.02)
    assert one.mean_uncertainty == twenty.mean_uncertainty == pytest.approx(0.05, rel=0.02)
    assert scenario_energy(p90_case(futures), futures.path_mwh).mean_mwh[20] == pytest.approx(twenty.p90_mwh)


@pytest.mark.parametrize("values", [[], [90.0] * 5, [100.0] * 24])
def test_a_record_too_short_to_measure_takes_the_typical_variability(values):
    assert np.median(fit_climate(monthly(values)).variabilities) == pytest.approx(0.07, abs=0.005)


def test_the_reference_years_of_a_long_independent_record_are_doubted_by_the_standard_error():
    doubts = [reference_doubt(noisy(seed, 150), 20) for seed in range(8)]
    assert np.mean(doubts) == pytest.approx(0.25 / np.sqrt(240), rel=0.1)


def test_a_sloping_index_leaves_more_doubt_about_its_trend_than_a_level_one():
    level, years = noisy(4), np.arange(360) / 12 - 15
    sloping = index_trend(monthly(level.values - years))
    assert sloping.clear_slope == pytest.approx(-0.01, abs=0.003)
    weight = 0.0025**2 / (0.0025**2 + 0.25**2 / 30**3)
    assert sloping.doubt == pytest.approx(-weight * sloping.clear_slope, rel=0.1)
    assert index_trend(level).clear_slope is None
    assert index_trend(level).doubt == pytest.approx(0.25 / np.sqrt(30**3), abs=0.001)  # a slope's standard error


def test_operating_months_take_over_from_the_expectation():
    planned = Level(1000, 0.10, 0.02, "expectation", 0)
    weights = [
        blended_level(planned, Level(950, doubt, 0.02, "operation", 1), months).operating_weight
        for months, doubt in [(1, 0.2), (6, 0.06), (12, 0.03), (24, 0.02)]
    ]
    assert weights == pytest.approx([25 / (25 + 100 * 23 / 24), 1 / 1.27, 1 / 1.045, 1])


def test_an_expectation_that_operation_refutes_hardly_counts():
    level = blended_level(Level(2000, 0.1, 0, "expectation", 0), Level(1000, 0.04, 0, "operation", 1), 12)
    assert level.mwh == pytest.approx(1000 * np.exp(np.hypot(0.1, 0.04) * 0.08 / 1.08))  # as one deviation away


@pytest.mark.parametrize("months", [1, 6, 12, 20])
def test_a_lower_expectation_never_gives_a_higher_level(months):
    operating = Level(1000, 0.06, 0, "operation", 1)
    levels = [blended_level(Level(mwh, 0.1, 0, "expectation", 0), operating, months) for mwh in range(300, 3000, 20)]
    assert (np.diff([level.mwh for level in levels]) >= 0).all()
    assert len({level.farm_uncertainty for level in levels}) == 1


def test_the_fan_is_exact_over_metered_months_and_takes_the_index_for_a_missing_one():
    index = monthly([*noisy(3, 20).values, 100, 100, 50])
    fan = year_fan(
        2020, monthly([110, 120], "2020-01"), index, np.full(12, 100.0), Level(1200, 0, 0, "operation", 1), np.ones(12)
    )
    assert [month.source for month in fan.months[:4]] == ["metered", "metered", "index", "forecast"]
    assert fan.months[1].p90_mwh == fan.months[1].p10_mwh == 230
    assert fan.months[2].p50_mwh == pytest.approx(280, abs=1)
    december = fan.months[-1]
    assert december.p50_mwh == pytest.approx(280 + 900, rel=0.005)
    past = index.values[:240].reshape(20, 12)[:, 3:].sum(axis=1).std(ddof=1)
    assert december.p10_mwh - december.p90_mwh == pytest.approx(2 * 1.2816 * np.hypot(past, 8 * np.sqrt(10)), rel=0.01)


def pooled(indices, index_of_farm):
    pool = Pool()
    shocks = shared_shocks(np.random.default_rng(1), correlation_matrix(indices), index_of_farm, 20)
    for index, each in zip(index_of_farm, shocks, strict=True):
        pool.add(simulate(Level(1000, 0.03, 0.02, "operation", 1), fit_climate(indices[index], 0.08, 0), each), 0.5)
    return pool


def test_pooling_farms_on_one_index_leaves_the_winds_part_as_it_was():
    pool = pooled([noisy(1)], [0, 0])
    assert pool.path_mwh == pytest.approx(1000)
    for gain in pool.gains():
        assert gain.pooled_wind_uncertainty == pytest.approx(gain.separate_wind_uncertainty)


def test_each_farm_in_a_pool_has_outages_and_scatter_of_its_own():
    first, second = shared_shocks(np.random.default_rng(1), np.eye(1), [0, 0], 20)
    for name in ("outage", "scatter", "wander"):
        draws = [getattr(each, name).ravel() for each in (first, second)]
        assert np.corrcoef(draws)[0, 1] == pytest.approx(0, abs=0.02)
    assert np.corrcoef(first.farm, second.farm)[0, 1] == pytest.approx(0.5, abs=0.03)


def test_two_names_for_the_same_weather_gain_nothing_either():
    gain = pooled([noisy(1), noisy(1)], [0, 1]).gains()[0]
    assert gain.pooled_wind_uncertainty == pytest.approx(gain.separate_wind_uncertainty)


def test_pooling_independent_farms_lowers_the_winds_part_by_root_two():
    gain = pooled([noisy(1, 150), noisy(2, 150)], [0, 1]).gains()[0]
    assert gain.pooled_wind_uncertainty == pytest.approx(0.08 / np.sqrt(2), rel=0.06)
    assert gain.gain_mwh > 25


def test_indices_that_share_no_years_are_taken_to_move_as_one():
    indices = [noisy(1, 10), monthly(noisy(2, 10).values, "2015-01")]
    gain = pooled(indices, [0, 1]).gains()[0]
    assert gain.pooled_wind_uncertainty == pytest.approx(gain.separate_wind_uncertainty)
    assert extreme_spells(pooled_index(indices, [1, 1]), 1) == (None, None)


def test_the_pools_history_holds_only_months_that_all_indices_have():
    index = pooled_index([monthly([80] * 4), monthly([120] * 4, "2000-03")], [3, 1])
    assert list(index.months) == list(month_range("2000-03", "2000-04"))
    assert list(index.values) == [90, 90]


@pytest.mark.parametrize(("spread", "persistence"), CLIMATES)
def test_p90_from_twenty_years_is_exceeded_nine_times_in_ten(spread, persistence):
    one_year, ten_years = simulated_coverage(spread, persistence, histories=400)
    assert 0.87 <= one_year <= 0.93
    assert 0.87 <= ten_years <= 0.93
