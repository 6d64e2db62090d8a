"""10,800 MWh is guaranteed at 80 a MWh. The index has no error but one of 2 % that lasts the year."""

import math

import pytest

from monitor.performance.guarantee import judge_years
from monitor.performance.guarantee_range import with_ranges
from monitor.performance.index_error import ErrorPrior
from tests.performance.test_guarantee import terms, years_of

PRIOR = ErrorPrior(scatter=0.001, lasting=0.02, drift=1e-6)


def ranged(terms, evidence):
    return with_ranges(terms, evidence, judge_years(terms, evidence), PRIOR)


def test_the_range_of_compensation_is_that_of_wcp_at_the_price_and_the_sum_stays():
    year = ranged(terms(), years_of(800))[0]
    assert (year.compensation, year.fragile) == (96_000, ())
    assert math.sqrt(year.wcp_low_mwh * year.wcp_high_mwh) == pytest.approx(9600)
    assert year.compensation_low == pytest.approx(80 * (10_800 - year.wcp_high_mwh), abs=0.01)
    assert year.compensation_high == pytest.approx(80 * (10_800 - year.wcp_low_mwh), abs=0.01)
    # Months without any scatter earn the index a little credit.
    assert 0.6 * 1.645 * 0.02 < math.log(year.wcp_high_mwh / 9600) < 1.645 * 0.02


def test_a_year_that_the_index_could_turn_is_fragile_either_way():
    met, short, safe = ranged(terms(), years_of(905, 895, 1000))
    assert [(turn.status, turn.code) for turn in met.fragile + short.fragile] == [
        ("short", "index-error"),
        ("met", "index-error"),
    ]
    assert met.compensation == met.compensation_low == short.compensation_low == 0 < met.compensation_high
    assert (safe.fragile, safe.compensation_high) == ((), 0)


def test_a_cap_bounds_the_range_and_a_cumulative_year_deducts_what_was_paid():
    assert ranged(terms(cap_per_year=97_000), years_of(800))[0].compensation_high == 97_000
    second = ranged(terms(cumulative=True), years_of(800, 800))[1]
    assert second.compensation_high == pytest.approx(80 * (2 * (10_800 - second.wcp_low_mwh) - 1200), abs=0.01)


def test_a_year_of_nothing_has_no_doubt_and_one_that_is_open_no_range():
    nothing, _, upcoming = ranged(terms(), years_of(0))
    assert nothing.compensation_low == nothing.compensation_high == 864_000
    assert upcoming.wcp_low_mwh is None
