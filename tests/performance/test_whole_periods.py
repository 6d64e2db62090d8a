"""Quarters and years in the calculations. All data are simulated or worked by hand."""

import numpy as np
import pytest

from monitor.index.tie import fit_tie
from monitor.months import as_months, month_range
from monitor.performance.bases import Rules, on_months, select_months
from monitor.performance.change import performance_change
from monitor.performance.estimate import long_term_estimate
from monitor.performance.record import FarmRecord
from monitor.period_series import with_periods
from monitor.periods import evened, shared_as
from monitor.series import Monthly, Production

SEASONS = np.array([150, 130, 120, 90, 80, 60, 60, 70, 90, 100, 120, 130.0])
TWO_YEARS = month_range("2019-01", "2020-12")
INDEX = np.r_[0.9 * SEASONS, 1.1 * SEASONS]


def yearly(**periods):
    given = {
        name[1:].replace("_", "-"): each if isinstance(each, dict) else {"mwh": each} for name, each in periods.items()
    }
    return with_periods(Production(as_months([]), {}), given)


def test_wcp_is_over_whole_years():
    selection = select_months(yearly(_2019=900, _2020=1210), INDEX, Rules())
    assert selection.wcp_mwh == pytest.approx(1200 * 2110 / 2400)
    assert selection.fit(np.ones(24)).r2 is None  # two years are two points


@pytest.mark.parametrize(
    ("rules", "index", "months"),
    [
        (Rules(commissioned="2019-02"), INDEX, TWO_YEARS),
        (Rules(excluded={"2019-06": "fire"}), INDEX, TWO_YEARS),
        (Rules(), np.where(np.arange(24) == 4, np.nan, INDEX), TWO_YEARS),
        (Rules(), INDEX[1:], TWO_YEARS[1:]),
    ],
)
def test_a_year_that_lacks_one_month_does_not_count(rules, index, months):
    selection = select_months(on_months(yearly(_2019=900, _2020=1210), months), index, rules)
    assert selection.used.sum() == selection.eligible.sum() == 12
    assert selection.wcp_mwh == pytest.approx(1100)


def test_only_quarters_fit_a_contract_year_from_april():
    production = yearly(_2019=900, _2020_Q1=440, _2020_Q2=253)
    selection = select_months(production, INDEX[:18], Rules(year_starts="2019-04"))
    assert selection.used.tolist() == [False] * 12 + [True] * 6


def test_a_period_is_screened_and_corrected_on_its_own_availability():
    production = yearly(_2019={"mwh": 720, "availability": 0.8}, _2020={"mwh": 1100, "availability": 1})
    assert select_months(production, INDEX, Rules()).wcp_mwh == pytest.approx(1000)
    assert select_months(production, INDEX, Rules("corrected")).wcp_mwh == pytest.approx(970)


def test_months_count_against_a_yearly_index_only_in_whole_years():
    mwh = np.where(np.arange(24) == 20, np.nan, INDEX)
    selection = select_months(Production(TWO_YEARS, {"mwh": mwh}), np.repeat([90.0, 110], 12), Rules(), np.full(24, 12))
    assert selection.used.sum() == 12
    assert selection.wcp_mwh == pytest.approx(1200)


def farm(seed, years, length, level=lambda year: 1.0):
    """It makes 12,000 MWh in a normal year. Its months scatter by 9 %, and its years by 2 % more."""
    random, months = np.random.default_rng(seed), month_range("2001-01", "2020-12")
    wind = np.tile(SEASONS, 20) * np.exp(random.normal(0, 0.2, 240))
    wind *= 100 / wind.mean()
    error = random.normal(0, 0.09, 240) + np.repeat(random.normal(0, 0.02, 20), 12)
    mwh = (10 * wind * (1 + error) * level(np.arange(240) // 12))[: 12 * years]
    lengths, unknown = np.full(12 * years, length), np.full(12 * years, np.nan)
    shares = shared_as(wind[: 12 * years], mwh, months[: 12 * years], lengths)
    return FarmRecord(months[: 12 * years], shares, unknown, unknown, unknown, None, lengths), Monthly(months, wind)


@pytest.mark.parametrize(("years", "length"), [(1, 12), (5, 12), (2, 3)])
def test_the_interval_of_an_estimate_from_periods_holds_the_truth(years, length):
    estimates = [long_term_estimate(*farm(seed, years, length), (2001, 2020)) for seed in range(60)]
    assert np.mean([each.low_mwh < 12_000 < each.high_mwh for each in estimates]) >= 0.85
    assert np.mean([each.mwh for each in estimates]) == pytest.approx(12_000, rel=0.012)


def test_a_lost_year_is_named_as_a_year():
    estimate = long_term_estimate(*farm(0, 6, 12, lambda year: np.where(year == 2, 0.4, 1)), (2001, 2020))
    assert [each.month for each in estimate.outages] == ["2003"]


def test_years_show_a_step_and_ageing_and_seldom_invent_one():
    steady = [performance_change(*farm(seed, 12, 12)) for seed in range(60)]
    assert np.mean([bool(each.steps or each.ageing.clear) for each in steady]) <= 0.07
    (step,) = performance_change(*farm(0, 12, 12, lambda year: np.where(year < 7, 1, 0.75))).steps
    assert (step.month, step.size) == ("2008-01", pytest.approx(-0.25, abs=0.06))
    ageing = performance_change(*farm(0, 20, 12, lambda year: 0.99**year)).ageing
    assert ageing.clear
    assert ageing.per_year == pytest.approx(-0.01, abs=0.003)


def test_a_yearly_fleet_is_tied_year_by_year():
    _, wind = farm(0, 1, 12)
    fleet = evened(wind.values * 0.99 ** (np.arange(240) // 12), wind.months, np.full(240, 12))
    tie = fit_tie(Monthly(wind.months, fleet), wind, (2001, 2020), 12)
    assert tie.ageing.per_year == pytest.approx(-0.01, abs=0.0005)
    assert tie.coefficients[1:] == pytest.approx((1, 0, 0), abs=0.01)
