import numpy as np
import pytest

from monitor.months import month_range
from monitor.performance.bases import Rules, select_months
from monitor.performance.index_error import MASTS, NEIGHBOURS, REANALYSIS
from monitor.performance.verdict import Testimony as Account
from monitor.performance.verdict import judge_last_year
from monitor.series import Monthly, Production

SEASONS = np.array([140, 130, 110, 90, 80, 70, 70, 70, 90, 100, 120, 130.0])


def record(wind, farm):
    """Years from 2020 of a farm that makes 1,200 MWh in a normal year, with these factors on its wind and on itself."""
    index = np.outer(wind, SEASONS).ravel()
    return index * np.repeat(farm, 12), index


def judged(mwh, index, expected=np.nan, neighbours=None, prior=MASTS, **columns):
    months = month_range("2020-01", np.datetime64("2020-01") + len(mwh) - 1)
    selection = select_months(Production(months, {"mwh": mwh, **columns}, "grid"), index, Rules())
    others = [] if neighbours is None else [Account("neighbours", Monthly(months, neighbours), NEIGHBOURS)]
    account = Account("index", Monthly(months, index), prior)
    return judge_last_year(selection, selection.eligible, SEASONS, np.full(len(mwh), expected), account, others)


def noisy(values, scatter, seed=0):
    return values * np.random.default_rng(seed).lognormal(0, scatter, len(values))


def test_a_good_wind_does_not_hide_a_poor_farm():
    year = judged(*record([1, 1, 1.15], [1, 1, 0.88]))
    assert year.verdict == "worse"
    assert (year.difference, year.output_change, year.wind_part) == pytest.approx((-0.12, 0.012, 0.132))


@pytest.mark.parametrize("years", [1, 3])
def test_an_outage_is_neither_screened_away_nor_lost_in_its_own_scatter(years):
    mwh, index = record([1] * years, [1] * years)
    mwh[-2:] = 0
    year = judged(mwh, index, 1200, availability=(mwh > 0).astype(float))
    assert (year.verdict, year.difference) == ("worse", pytest.approx(-250 / 1200))


@pytest.mark.parametrize("years", [1, 3])
def test_a_whole_year_of_standstill_is_worse(years):
    mwh, index = record([1] * years, [1] * (years - 1) + [0])
    year = judged(mwh, index, 1200, neighbours=index)
    assert (year.verdict, year.difference) == ("worse", pytest.approx(-1))
    assert 0 < year.margin < 0.1


def test_under_nine_months_are_not_a_year():
    assert judged(SEASONS[:8], SEASONS[:8], 1200) is None


def test_a_seasonal_misfit_is_not_scatter_and_does_not_tilt_a_year_with_a_gap():
    mwh, index = record([1] * 4, [1] * 4)
    mwh = noisy(mwh, 0.02)
    misfit = mwh * (1 + 0.25 * np.cos(np.arange(48) * np.pi / 6))
    assert judged(misfit, index).margin == pytest.approx(judged(mwh, index).margin, rel=0.2)
    misfit[[36, 37, 47]] = np.nan
    assert judged(misfit, index).difference == pytest.approx(0, abs=0.02)


def test_a_farm_that_swings_less_than_its_index_is_not_blamed_for_a_windy_year():
    index = noisy(record([1, 1, 1, 1.3], [1] * 4)[1], 0.25)
    assert judged(noisy(index**0.7, 0.02, seed=1), index).difference == pytest.approx(0, abs=0.015)  # 7 % by WCP


def test_an_index_that_has_missed_this_farms_years_gets_a_wider_margin():
    steady, unsteady = (
        judged(*record([1] * 9, 1 + size * np.array([1, -1, -1, 1, 1, -1, 1, -1, 0])), prior=REANALYSIS)
        for size in (0.005, 0.05)
    )
    assert unsteady.margin > 1.4 * steady.margin


def test_a_sound_simulated_farm_is_called_changed_at_most_one_time_in_ten():
    random, (mwh, index) = np.random.default_rng(1), record([1] * 4, [1] * 4)
    noise = 1 + random.normal(0, 0.08, (400, 48)) + np.repeat(random.normal(0, 0.02, (400, 4)), 12, axis=1)
    assert 0.05 < np.mean([judged(mwh * each, index).verdict != "same" for each in noise]) < 0.15


def test_neighbours_show_a_loss_that_the_index_cannot():
    mwh, wind = record([1, 1, 1], [1, 1, 0.95])
    index = noisy(wind, 0.07, seed=4)
    assert judged(mwh, index, prior=REANALYSIS).verdict == "same"
    year = judged(mwh, index, neighbours=noisy(wind, 0.02), prior=REANALYSIS)
    assert (year.verdict, year.difference) == ("worse", pytest.approx(-0.05, abs=0.01))
    assert year.witnesses[1].weight > 0.8
    assert year.margin <= min(each.margin for each in year.witnesses)
    assert (year.shared, year.disagree) == (None, False)


def test_a_fleet_held_back_together_does_not_pass_as_low_wind():
    mwh, index = record([1, 1, 1], [1, 1, 0.8])
    year = judged(mwh, index, neighbours=3 * mwh)
    assert (year.verdict, year.disagree) == ("worse", True)
    assert [each.difference for each in year.witnesses] == pytest.approx([-0.2, 0], abs=1e-6)
    assert (year.shared, year.wind_part) == pytest.approx((-0.2, 0), abs=1e-6)


def test_an_outage_counts_in_a_month_for_which_the_neighbours_have_not_reported():
    mwh, index = record([1, 1, 1], [1, 1, 1])
    neighbours = index.copy()
    mwh[-1], neighbours[-1] = 0, np.nan
    year = judged(mwh, index, neighbours=neighbours)
    assert [each.difference for each in year.witnesses] == pytest.approx([-130 / 1200] * 2)


def test_yearly_figures_show_a_loss_but_do_not_pass_for_months_without_scatter():
    months, index = month_range("2020-01", "2022-12"), record([1, 1.1, 0.9], [1] * 3)[1]
    years = {"2020": {"mwh": 1200.0}, "2021": {"mwh": 1320.0}, "2022": {"mwh": 0.9 * 1080}}
    selection = select_months(Production(months, {}, "grid", periods=years), index, Rules())
    account = Account("index", Monthly(months, index), MASTS)
    year = judge_last_year(selection, selection.eligible, SEASONS, np.full(36, np.nan), account)
    assert (year.verdict, year.difference) == ("worse", pytest.approx(-0.1))
    assert year.margin > 1.3 * judged(index, index).margin
