from dataclasses import replace

import numpy as np
import numpy_financial as npf
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from monitor.performance.climate import Climate
from monitor.performance.compensation import Terms
from monitor.risk.cash_flow import Books, Supply, cash_flows
from monitor.risk.cover import Cover, CoveredYear
from monitor.risk.futures import draw_shocks, simulate
from monitor.risk.level import Level
from monitor.risk.money import annuity_payment, internal_rate_of_return, net_present_value, reserve_needed
from monitor.risk.scenarios import STRESS, Case

# 10,000 MWh at 80 less 200,000 of costs leaves 600,000 a year, for 500,000 of debt service.
BOOKS = Books(
    spans=tuple((f"{year}-01", f"{year}-12") for year in range(2020, 2030)),
    price_per_mwh=np.full(10, 80.0),
    fixed_cost=np.full(10, 200_000.0),
    cost_per_mwh=np.zeros(10),
    debt_service=np.where(np.arange(10) < 5, 500_000.0, 0),
    discount_rate=0.06,
    investment=4e6,
    debt=2e6,
    covenant=1.1,
)
SUPPLY = Supply(np.zeros(10), np.ones(10), np.full(10, 10_000.0))
COVER = Cover(Terms("2020-01", 3, prices_per_mwh=(80,) * 3), tuple(CoveredYear(y, 9000, 0, 10_000) for y in range(3)))


def futures(variability, farm_uncertainty):
    climate = Climate(np.array([variability]), np.zeros(1), 20)
    return simulate(
        Level(10_000, farm_uncertainty, 0, "operation", 1), climate, draw_shocks(np.random.default_rng(1), 20)
    )


@given(st.floats(-0.05, 0.3), st.lists(st.floats(1e4, 1e6), min_size=1, max_size=30), st.floats(1e5, 1e7))
def test_npv_irr_and_payments_agree_with_numpy_financial(rate, income, investment):
    flows, rate = np.array([-investment, *income]), round(rate, 4)
    assert net_present_value(rate, flows) == pytest.approx(npf.npv(rate, flows), rel=1e-9, abs=1e-6)
    assert internal_rate_of_return(flows) == pytest.approx(npf.irr(flows), abs=1e-9)
    assert annuity_payment(investment, rate, len(income)) == pytest.approx(-npf.pmt(rate, len(income), investment))


def test_a_project_that_never_earns_has_no_rate_of_return():
    assert internal_rate_of_return(np.array([-5.0, -1, -1])) is None


def test_the_reserve_covers_the_deepest_run_and_earlier_profit_is_gone():
    assert reserve_needed(np.array([[900.0], [-100], [30], [-50], [500], [-110]])) == [120]


def test_a_steady_farms_value_is_that_of_an_annuity():
    (flow,) = cash_flows(BOOKS, SUPPLY, Case("P50"), "expectation", None, None)
    assert flow.npv == pytest.approx(npf.npv(0.06, [-4e6] + [6e5] * 10))
    assert flow.irr == pytest.approx(npf.irr([-4e6] + [6e5] * 10))
    assert flow.equity_irr == pytest.approx(npf.irr([-2e6] + [1e5] * 5 + [6e5] * 5))
    assert flow.cost_per_mwh == pytest.approx((-npf.pmt(0.06, 10, 4e6) + 2e5) / 10_000)
    assert (flow.lowest_cover, flow.years[5].debt_cover) == (1.2, None)


def test_the_stress_case_breaks_the_covenant_and_the_guarantee_does_not_help():
    bare, insured = cash_flows(BOOKS, SUPPLY, STRESS, "expectation", None, COVER)
    assert [year.debt_cover for year in bare.years[:3]] == pytest.approx([0.8, 1.12, 1.06])
    assert (bare.breach_years, bare.reserve) == (4, 100_000)
    assert insured.npv == bare.npv


def test_the_guarantee_answers_to_the_farms_own_shortfall():
    _, insured = cash_flows(BOOKS, SUPPLY, Case("Weak", performance_loss=0.15), "expectation", None, COVER)
    assert [year.compensation for year in insured.years[:4]] == pytest.approx([40_000] * 3 + [0])


def test_the_chance_of_a_breach_is_that_of_five_independent_years():
    # Cover falls under 1.1 when production is 6.25 % down.
    (flow,) = cash_flows(BOOKS, SUPPLY, Case("P50"), "expectation", futures(0.05, 0), None)
    assert flow.years[0].breach_chance == pytest.approx(norm.cdf(-1.25), abs=0.01)
    assert flow.odds.breach_chance == pytest.approx(1 - norm.cdf(1.25) ** 5, abs=0.015)


def test_an_error_of_the_mean_is_one_risk_for_all_years_and_the_guarantee_lowers_the_reserve():
    bare, insured = cash_flows(BOOKS, SUPPLY, Case("P50"), "expectation", futures(0, 0.1), COVER)
    assert bare.odds.breach_chance == pytest.approx(norm.cdf(-0.625), abs=0.01)
    assert insured.odds.reserve_p99 == pytest.approx(bare.odds.reserve_p99 * 2 / 5)


def test_a_scenario_starts_with_the_first_year_that_has_not_begun():
    supply = replace(SUPPLY, past_mwh=np.array([6000.0, 5500] + [0] * 8), open_share=np.array([0, 0.5] + [1] * 8))
    (flow,) = cash_flows(BOOKS, supply, STRESS, "operation", None, None)
    assert [year.mwh for year in flow.years[:3]] == [6000, 10_500, 7500]
    assert flow.lowest_cover == pytest.approx(0.8)  # the first year's 0.56 is history
