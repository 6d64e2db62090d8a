import numpy as np
import pytest

from monitor.months import month_range
from monitor.performance.change import performance_change, rolling_goodness
from monitor.performance.record import FarmRecord, metered_record
from monitor.performance.siblings import compare_siblings, lagging
from monitor.series import Monthly

MONTHS = month_range("2011-01", "2020-12")
RNG = np.random.default_rng(0)
INDEX = Monthly(MONTHS, 100 * RNG.lognormal(0, 0.3, 120))
CLEAN = 10 * INDEX.values * RNG.lognormal(0, 0.025, 120)
YEARS = np.arange(120) / 12
UNKNOWN = np.full(120, np.nan)


def change(mwh):
    return performance_change(metered_record(MONTHS[: len(mwh)], mwh), INDEX)


def test_ageing_is_found_through_outages():
    mwh = CLEAN * 0.99**YEARS
    mwh[[5, 6, 7, 50, 118]] *= [0.5, 0, 0.4, 0.7, 0.2]
    found = change(mwh)
    assert found.steps == ()
    assert found.ageing.clear
    assert found.ageing.per_year == pytest.approx(-0.01, abs=0.002)
    assert "It is ageing" in found.summary


@pytest.mark.parametrize("factor", [0.94, 0.6, 1.08])
def test_a_step_is_dated_and_is_not_ageing(factor):
    found = change(CLEAN * np.where(YEARS >= 7, factor, 1))
    (step,) = found.steps
    assert abs((np.datetime64(step.month) - np.datetime64("2018-01")).astype(int)) <= 2
    assert step.size == pytest.approx(factor - 1, abs=0.012)
    assert not found.ageing.clear


def test_growing_curtailment_is_not_ageing():
    curtailed = CLEAN * 0.02 * YEARS
    found = performance_change(FarmRecord(MONTHS, CLEAN - curtailed, UNKNOWN, curtailed, UNKNOWN), INDEX)
    assert (found.steps, found.ageing.clear) == ((), False)


def test_a_farm_that_is_its_index_has_no_change():
    found = change(10 * INDEX.values)
    assert (found.steps, found.ageing.clear) == ((), False)


def test_a_short_record_says_that_it_is_too_early():
    assert "Too early" in change(CLEAN[:20]).summary
    assert change(CLEAN[:30]).ageing is None


def test_rolling_goodness_by_hand():
    mwh = np.repeat([1000.0, 900.0], 12)
    rolling = rolling_goodness(MONTHS[:24], mwh, mwh, np.full(24, 100.0), np.full(24, 12_000.0))
    assert [rolling[at].goodness_12 for at in (10, 11, 17, 23)] == pytest.approx([None, 1, 0.95, 0.9])
    assert [rolling[at].goodness_24 for at in (22, 23)] == pytest.approx([None, 0.95])


def test_an_extension_that_meets_its_expectation_leaves_rolling_goodness_alone():
    size = np.repeat([1.0, 2.0], 12)
    mwh = 9 * size * INDEX.values[:24]
    rolling = rolling_goodness(MONTHS[:24], mwh, mwh, INDEX.values[:24], 12_000 * size)
    assert [each.goodness_12 for each in rolling[11:]] == pytest.approx([0.9] * 13)


def test_a_window_with_under_nine_months_has_no_goodness():
    mwh = np.array([1000.0] * 9 + [np.nan] * 4)
    rolling = rolling_goodness(MONTHS[:13], mwh, mwh, np.full(13, 100.0), np.full(13, 12_000.0))
    assert [each.goodness_12 for each in rolling[11:]] == [1, None]


def test_the_sibling_that_fell_behind_is_named():
    rng = np.random.default_rng(1)
    turbines = {name: CLEAN * rng.lognormal(0, 0.005, 120) for name in "ABCDE"}
    turbines["B"] *= 0.9
    turbines["C"][108:] *= 0.94
    lost = turbines["D"][30]
    turbines["D"][30] = 0
    a, b, c, d, _ = compare_siblings(MONTHS, turbines)
    assert (a.steps, a.poor_months, b.steps) == ((), (), ())
    assert b.relative == pytest.approx(0.9, abs=0.003)
    assert c.last_12 == pytest.approx(0.94, abs=0.006)
    assert [step.month for step in c.steps] == ["2020-01"]
    assert d.poor_months == ("2013-07",)
    assert d.lost_mwh == pytest.approx(lost, rel=0.02)


def test_a_recovery_too_short_for_a_step_is_told_but_one_good_month_is_not():
    fallen = np.where(YEARS >= 8, 0.9, 1)
    assert change(CLEAN * np.where(np.arange(120) >= 119, 1, fallen)).back_since is None
    found = change(CLEAN * np.where(np.arange(120) >= 116, 1, fallen))
    assert (found.steps[-1].size < 0, found.back_since) == (True, "2020-09")
    assert "back up since September 2020" in found.summary


def test_the_turbine_that_stood_still_is_named():
    turbines = {"T1": CLEAN, "T2": CLEAN * 1.1, "T3": CLEAN * (YEARS < 9)}
    assert lagging(compare_siblings(MONTHS, turbines)) == [
        "Turbine T3 made 0 % of its usual share in the last 12 months"
    ]


def test_a_step_that_the_neighbours_share_is_found_against_the_wider_index():
    held_back = np.where(YEARS >= 8, 0.75, 1)
    found = performance_change(
        metered_record(MONTHS, CLEAN * held_back), Monthly(MONTHS, INDEX.values * held_back), weather=INDEX
    )
    assert [(step.month, step.size) for step in found.steps] == [("2019-01", pytest.approx(-0.25, abs=0.015))]
    assert found.shared


def test_a_fall_too_short_for_a_step_is_still_told():
    found = change(CLEAN * np.where(np.arange(120) >= 117, 0.3, 1))
    assert found.steps == ()
    assert found.summary.startswith("As metered, the 12 months to December 2020 gave ")
    assert change(CLEAN).summary.startswith("No step in performance.")
