"""Settlements worked by hand. The farm is expected to make 12,000 MWh, so 10,800 MWh is guaranteed."""

from dataclasses import replace

import numpy as np
import pytest

from monitor.errors import InputError
from monitor.performance.bases import Rules
from monitor.performance.compensation import Paid, Terms
from monitor.performance.guarantee import Evidence, closed_through, judge_years
from monitor.performance.guarantee_outlook import Alternative, with_outlooks, with_turns
from monitor.performance.outage_loss import outage_loss
from monitor.series import Production


def evidence(mwh, index=100.0, rules=None, **columns):
    """Four years from January 2020, of which the first months have figures."""
    months = np.datetime64("2020-01") + np.arange(48)

    def padded(values):
        return np.concatenate([np.broadcast_to(np.asarray(values, float), len(mwh)), np.full(48 - len(mwh), np.nan)])

    production = Production(months, {name: padded(values) for name, values in {"mwh": mwh, **columns}.items()})
    closed = str(months[len(mwh) - 1])
    return Evidence(production, padded(index), np.zeros(48, bool), np.full(48, 12_000.0), rules or Rules(), closed)


def years_of(*monthly_mwh):
    return evidence(np.repeat(monthly_mwh, 12))


def terms(**changes):
    return Terms(**{"start": "2020-01", "years": 3, "prices_per_mwh": (80, 80, 80), **changes})


def money(terms, evidence):
    return [year.compensation for year in judge_years(terms, evidence)]


def test_a_poor_wind_year_can_meet_the_guarantee():
    # 9,120 MWh at index 80: 1200 x 9,120 / 960 = 11,400
    year = judge_years(terms(), evidence([760] * 12, 80))[0]
    assert (year.status, year.wcp_mwh, year.shortfall_mwh, year.compensation) == ("met", 11_400, 0, 0)


def test_a_good_wind_year_can_fall_short():
    # 12,240 MWh at index 120: WCP 10,200, which is 600 short, at 80 a MWh
    year = judge_years(terms(), evidence([1020] * 12, 120))[0]
    assert (year.status, year.guaranteed_mwh, year.shortfall_mwh, year.compensation) == ("short", 10_800, 600, 48_000)


def test_exactly_the_guaranteed_energy_is_met():
    assert judge_years(terms(), evidence([900 * 0.937] * 12, 93.7))[0].status == "met"


def test_the_deductible_comes_off_each_years_shortfall():
    # 600, 120 and 1,200 short, less 200
    assert money(terms(deductible_mwh=200), years_of(850, 890, 800)) == [32_000, 0, 80_000]


def test_caps_hold_for_a_year_and_for_the_whole_term():
    # 96,000 is due each year
    assert money(terms(cap_per_year=60_000, cap_total=150_000), years_of(800, 800, 800)) == [60_000, 60_000, 30_000]


def test_each_year_has_its_own_price():
    assert money(terms(prices_per_mwh=(80, 70, 60)), years_of(850, 850, 850)) == [48_000, 42_000, 36_000]
    years = judge_years(terms(prices_per_mwh=(80, 70, 60)), years_of(850))
    assert [year.price_per_mwh for year in years] == [80, 70, 60]


def test_without_a_price_there_is_a_shortfall_and_no_sum():
    year = judge_years(terms(prices_per_mwh=None), years_of(850))[0]
    assert (year.shortfall_mwh, year.compensation) == (600, None)


def test_cumulative_settlement_deducts_what_was_compensated_and_takes_nothing_back():
    # WCP so far: 10,200, 10,800, 10,400. Lacking: 600, 0, 1,200, of which 600 was paid in the first year.
    years = judge_years(terms(cumulative=True), years_of(850, 950, 800))
    assert [year.cumulative_wcp_mwh for year in years] == pytest.approx([10_200, 10_800, 10_400])
    assert [year.compensation for year in years] == [48_000, 0, 48_000]


def test_cumulative_wcp_weighs_years_by_their_wind():
    # 1200 x (7,200 + 14,400) / (720 + 1,800) = 10,285.71; twice the difference is 1,028.57
    year = judge_years(terms(cumulative=True), evidence([600] * 12 + [1200] * 12, [60] * 12 + [150] * 12))[1]
    assert year.shortfall_mwh == pytest.approx(1028.571)


def test_pay_back_returns_no_more_than_was_paid_at_the_price_it_was_paid():
    contract = terms(cumulative=True, pay_back=True, prices_per_mwh=(80, 100, 100))
    assert money(contract, years_of(850, 925, 1100)) == [48_000, -24_000, -24_000]


def test_a_cumulative_deductible_is_borne_once_and_capped_money_stays_owed():
    assert money(terms(cumulative=True, deductible_mwh=100), years_of(850, 900, 850)) == [40_000, 0, 48_000]
    assert money(terms(cumulative=True, cap_per_year=60_000), years_of(800, 900, 900)) == [60_000, 36_000, 0]


def test_later_years_deduct_what_was_issued_not_what_revised_figures_would_have_paid():
    contract = terms(cumulative=True, issued={1: Paid(400, 32_000)})
    assert money(contract, years_of(850, 900))[1] == 16_000


def test_a_contract_year_may_start_in_july():
    # July to June holds six months of 1,000 and six of 700: 10,200
    first, second, third = judge_years(terms(start="2020-07"), years_of(1000, 700))
    assert (first.start, first.end, first.wcp_mwh, first.compensation) == ("2020-07", "2021-06", 10_200, 48_000)
    assert (second.status, second.wcp_so_far_mwh, second.compensation) == ("running", 8_400, None)
    assert third.status == "upcoming"


def test_an_excluded_month_leaves_both_sums():
    # 1200 x 9,680 / 1,100 = 10,560
    figures = evidence([100] + [880] * 11, [150] + [100] * 11, Rules(excluded={"2020-01": "cable cut"}))
    year = judge_years(terms(), figures)[0]
    assert (year.months_used, year.wcp_mwh, year.compensation) == (11, 10_560, 19_200)


@pytest.mark.parametrize(("down", "status"), [(3, "short"), (4, "undecidable")])
def test_a_year_needs_nine_usable_months(down, status):
    year = judge_years(terms(), evidence([850] * 12, availability=[0.5] * down + [1] * (12 - down)))[0]
    assert year.status == status
    assert (year.compensation is None) == (status == "undecidable")


def test_preliminary_weather_leaves_a_year_undecided():
    year = judge_years(terms(), replace(years_of(850), preliminary=np.arange(48) == 11))[0]
    assert (year.status, year.reason) == ("undecidable", "the weather of 2020-12 is still preliminary")


def test_an_extension_raises_the_guarantee_from_its_month():
    figures = replace(evidence([950] * 6 + [1900] * 6), expected_mwh=np.where(np.arange(48) < 6, 12_000.0, 24_000))
    year = judge_years(terms(), figures)[0]
    assert (year.guaranteed_mwh, year.wcp_mwh) == (16_200, 17_100)


def test_late_figures_are_awaited_for_half_a_year():
    october = np.datetime64("2020-10")
    assert closed_through(october, october + 7) == "2020-11"
    assert closed_through(october + 3, october) == "2020-10"
    assert closed_through(None, None) is None


def outlook(contract, figures, year=0):
    return with_outlooks(contract, figures, judge_years(contract, figures), np.full(12, 100.0))[year].outlook


def test_a_running_year_says_what_the_rest_must_deliver():
    behind = outlook(terms(), evidence([800] * 9))
    assert (behind.months_left, behind.needed_mwh, behind.needed_goodness) == pytest.approx((3, 3600, 1.2))
    assert behind.chance_short > 0.99
    assert outlook(terms(), evidence([900] * 9)).chance_short == pytest.approx(0.5)
    assert outlook(terms(), evidence([1000] * 9)).chance_short < 0.01


def test_a_running_cumulative_year_needs_nothing_for_what_was_paid():
    assert outlook(terms(cumulative=True), evidence([850] * 12 + [900] * 6), 1).needed_mwh == pytest.approx(5400)


def test_a_verdict_that_another_basis_turns_is_fragile():
    screened = evidence([100] + [950] * 11, availability=[0.1] + [1] * 11)
    others = [Alternative("basis", each, replace(screened, rules=Rules(each))) for each in ("metered", "corrected")]
    year = with_turns(terms(), judge_years(terms(), screened), others)[0]
    assert year.status == "met"
    assert [(turn.change, turn.shortfall_mwh) for turn in year.fragile] == [("metered", 250)]


def test_an_outage_costs_what_the_farms_own_goodness_would_have_made():
    # At 950 MWh per 100 points, months at 120 and 80 give 1,900; 300 was made and 100 curtailed.
    figures = evidence([950] * 12 + [0, 300], [100] * 12 + [120, 80], curtailed_grid_mwh=[0] * 13 + [100])
    loss = outage_loss(figures.selection(), np.ones(48), np.isin(np.arange(48), [12, 13]), np.full(48, 80.0))
    assert (loss.lost_mwh, loss.lost_revenue, loss.normal_year_mwh) == pytest.approx((1500, 120_000, 11_400))
    assert loss.low_mwh < 1500 < loss.high_mwh


def test_a_month_without_a_figure_is_not_taken_for_a_standstill():
    figures = evidence([950] * 12 + [np.nan])
    with pytest.raises(InputError, match="2021-01 has no production figure"):
        outage_loss(figures.selection(), np.ones(48), np.arange(48) == 12, np.ones(48))
