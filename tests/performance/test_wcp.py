import numpy as np
import pytest

from monitor.months import month_range
from monitor.performance.bases import Rules, on_months, select_months
from monitor.performance.wcp import expected_over, fit, wind_corrected_production
from monitor.series import Production

NAN = np.nan


def select(rules, index=None, **columns):
    count = len(columns["mwh"])
    production = Production(
        month_range("2020-01", "2020-12")[:count], {name: np.array(each, float) for name, each in columns.items()}
    )
    return select_months(production, np.array(index or [100] * count, float), rules)


def test_a_period_at_index_94_is_corrected_up_by_six_percent():
    # Albinus, Creating a Wind Energy Index, section 6
    wcp = wind_corrected_production(np.full(12, 1000.0), np.full(12, 94.0))
    assert wcp / 12_000 == pytest.approx(1.06, abs=0.005)


def test_wcp_is_a_ratio_of_sums_not_a_mean_of_ratios():
    assert wind_corrected_production(np.array([100.0, 900]), np.array([50.0, 150])) == 6000


def test_a_changed_expectation_is_weighted_by_the_wind():
    assert expected_over(np.array([1000.0, 2000]), np.array([50.0, 150])) == 1750


def test_production_that_swings_twice_as_much_has_slope_two():
    result = fit(np.array([80.0, 100, 120]), np.array([90.0, 100, 110]))
    assert (result.r2, result.slope) == pytest.approx((1, 2))


def test_two_months_give_no_fit():
    assert fit(np.array([1.0, 2]), np.array([1.0, 2])).r2 is None


@pytest.mark.parametrize(("basis", "wcp"), [("screened", 11_400), ("metered", 9600), ("corrected", 11_640)])
def test_the_three_bases_by_hand(basis, wcp):
    selection = select(Rules(basis), mwh=[1000, 900, 500], availability=[1, 0.9, 0.5])
    assert selection.wcp_mwh == pytest.approx(wcp)


def test_stated_downtime_wins_over_availability():
    selection = select(Rules("corrected"), mwh=[950, 950], availability=[0.5, 0.95], downtime_mwh=[50, NAN])
    assert selection.downtime_mwh == pytest.approx([50, 50])
    assert selection.downtime_estimated.tolist() == [False, True]


def test_downtime_and_curtailment_are_screened_together():
    selection = select(Rules(), mwh=[880, 940], downtime_mwh=[60, 60], curtailed_market_mwh=[60, NAN])
    assert selection.reasons == ("downtime and curtailment left 88.0 %, under 90 %", None)


def test_permit_stops_are_neither_screened_nor_added_back_unless_asked():
    columns = {"mwh": [700], "availability": [1], "curtailed_permit_mwh": [300]}
    assert select(Rules(), **columns).used.all()
    assert select(Rules("corrected"), **columns).counted_mwh == pytest.approx([679])
    assert select(Rules("corrected", add_back=("permit",)), **columns).counted_mwh == pytest.approx([970])
    assert select(Rules("corrected", add_back=()), **columns).counted_mwh == pytest.approx([679])


def test_a_month_at_zero_availability_is_corrected_only_with_its_downtime():
    columns = {"mwh": [0, 0], "availability": [0, 0], "downtime_mwh": [NAN, 1000]}
    assert select(Rules("corrected"), **columns).used.tolist() == [False, True]
    assert not select(Rules("screened"), **columns).used.any()
    assert select(Rules("metered"), **columns).wcp_mwh == 0


def test_unknown_downtime_is_not_corrected_as_none():
    assert select(Rules("corrected"), mwh=[1000]).wcp_mwh is None


def test_each_month_left_out_has_its_reason():
    selection = select(
        Rules(commissioned="2020-02", excluded={"2020-03": "meter fault"}),
        index=[100, 100, 100, NAN, 100, 100],
        mwh=[1, NAN, 1, 1, 1, 1],
        coverage=[NAN, NAN, NAN, NAN, 0.5, 0.99],
    )
    assert selection.reasons == (
        "before commissioning",
        "no production figure",
        "excluded: meter fault",
        "no index",
        "part month: the records cover 50.0 %",
        None,
    )


def test_a_month_without_a_figure_is_missing_not_zero():
    production = Production(month_range("2020-02", "2020-02"), {"mwh": np.array([5.0])})
    np.testing.assert_equal(on_months(production, month_range("2020-01", "2020-03")).column("mwh"), [NAN, 5, NAN])
