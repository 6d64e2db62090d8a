import numpy as np
import pytest

from monitor.months import month_range
from monitor.performance.bases import Rules, select_months
from monitor.performance.years import calendar_years, last_year
from monitor.series import Production
from monitor.workflows.farms.year_verdict import year_answer

SEASONS = np.array([140, 130, 110, 90, 80, 70, 70, 70, 90, 100, 120, 130.0])


def record(wind, farm):
    """Years from 2020 of a farm that makes 1,200 MWh in a normal year, with these factors on its wind and on itself."""
    index = np.outer(wind, SEASONS).ravel()
    return index * np.repeat(farm, 12), index


def selected(mwh, index, **columns):
    months = month_range("2020-01", np.datetime64("2020-01") + len(mwh) - 1)
    return select_months(Production(months, {"mwh": mwh, **columns}, "grid"), index, Rules())


def judged(mwh, index, expected=np.nan, **columns):
    selection = selected(mwh, index, **columns)
    return last_year(selection, selection.eligible, SEASONS, np.full(len(mwh), expected))


def test_a_calm_year_is_blamed_on_the_wind():
    assert year_answer(judged(*record([1, 1, 0.85], [1, 1, 1]))).startswith(
        "The wind was poor; for that wind, the farm did about as before. 2022 gave 1,020 MWh from 85 % of the normal "
        "wind energy. In a normal wind year that is 1,200 MWh"
    )


def test_a_good_wind_does_not_hide_a_poor_farm():
    year = judged(*record([1, 1, 1.15], [1, 1, 0.88]))
    assert (year.verdict, year.difference) == ("worse", pytest.approx(-0.12))
    assert "12.0 % under the 1,200 MWh of the 24 months before and beyond" in year_answer(year)


@pytest.mark.parametrize("years", [1, 3])
def test_an_outage_is_neither_screened_away_nor_lost_in_its_own_scatter(years):
    mwh, index = record([1] * years, [1] * years)
    mwh[-2:] = 0
    year = judged(mwh, index, 1200, availability=(mwh > 0).astype(float))
    assert (year.verdict, year.difference) == ("worse", pytest.approx(-250 / 1200))


def test_one_year_and_no_expectation_gives_no_verdict():
    year = judged(*record([0.9], [0.7]))
    assert year.verdict is None
    assert "give the expected production or a year of earlier months" in year_answer(year)


def test_under_nine_months_are_not_a_year():
    assert judged(SEASONS[:8], SEASONS[:8], 1200) is None


def test_a_missing_winter_month_is_not_read_as_poor_wind():
    mwh, index = record([1, 1], [1, 1])
    mwh[12] = np.nan
    years = calendar_years(selected(mwh, index), SEASONS, np.full(24, 1500.0))
    assert [(each.months_used, each.metered_mwh) for each in years] == [(12, 1200), (11, 1060)]
    assert (years[1].windiness, years[1].metered_goodness) == pytest.approx((1, 0.8))


def test_a_sound_farm_is_called_changed_about_one_time_in_ten():
    random, (mwh, index) = np.random.default_rng(1), record([1] * 4, [1] * 4)
    noise = 1 + random.normal(0, 0.08, (400, 48)) + np.repeat(random.normal(0, 0.02, (400, 4)), 12, axis=1)
    assert 0.05 < np.mean([judged(mwh * each, index).verdict != "same" for each in noise]) < 0.15


def test_a_verdict_without_some_months_says_that_a_standstill_must_be_entered_as_zero():
    mwh, index = record([1, 1, 1], [1, 1, 1])
    mwh[[3, 25, 26]] = np.nan
    assert "without 2022-02 to 2022-03, for want of a figure. If the farm stood still" in year_answer(
        judged(mwh, index)
    )
