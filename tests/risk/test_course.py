"""Simulated farms with a planted history."""

import numpy as np
import pytest

from monitor.index.breaks import Trend
from monitor.risk.course import Months, after_a_poor_year, course, outage_share, own_years, telling_steps
from monitor.risk.fleet_ageing import fleet_ageing
from monitor.series import Monthly


def farm(health, noise=0.0, estimated=None):
    count, generator = len(health), np.random.default_rng(3)
    index = (100 + 30 * np.cos(np.arange(count) * np.pi / 6)) * generator.lognormal(0, 0.2, count)
    mwh = 10 * index * health * generator.lognormal(0, noise, count)
    estimated = np.ones(count, bool) if estimated is None else estimated
    months = np.datetime64("2010-01") + np.arange(count)
    return Months(months, mwh, Monthly(months, index), None, np.zeros(count, bool), estimated)


def test_a_long_record_shows_its_own_ageing_and_a_short_one_takes_the_fleets():
    long, short = (course(own_years(farm(0.98 ** (np.arange(count) / 12), 0.03)), 0.008) for count in (240, 18))
    assert long.ageing == pytest.approx(0.02, abs=0.003)
    assert long.today == pytest.approx(0.98**10, abs=0.02)
    assert short.ageing == pytest.approx(0.008, abs=0.001)
    assert long.ageing_uncertainty < short.ageing_uncertainty


def test_after_a_step_the_old_level_is_gone_even_where_the_estimate_took_the_new_months_for_outages():
    health = np.repeat([1, 0.6], [48, 14])
    years = own_years(farm(health, 0.02, estimated=health == 1), ["2014-01"])
    assert (years.since, years.outage_loss, years.months_out) == ("2014-01", 0, 0)
    assert (years.latest, course(years, 0).today) == pytest.approx((0.6, 0.6), abs=0.01)
    assert years.normal_mwh == pytest.approx(12_000, rel=0.01)


def test_an_outage_lowers_not_the_level_but_raises_the_share_of_outages():
    health = np.repeat([1, 0.0, 1], [52, 3, 5])
    record = farm(health, estimated=health == 1)
    years = after_a_poor_year(record, [], "2014-01", 0.04)
    lost = record.index[52:55].sum() / record.index.sum()
    assert (years.since, course(years, 0).today) == (None, pytest.approx(1))
    assert outage_share(12_000, years) == pytest.approx((5 * lost + 15 * 0.015) / 20)


def test_a_poor_year_without_an_outage_is_a_new_level():
    years = after_a_poor_year(farm(np.repeat([1, 0.9], [48, 12]), estimated=np.arange(60) < 48), [], "2014-01", 0.04)
    assert (years.since, years.latest) == ("2014-01", pytest.approx(0.9))


def test_soon_after_a_step_poor_months_are_part_of_the_new_level_and_a_standstill_is_not():
    health = np.repeat([1, 0.7, 0.35, 0, 0.7], [48, 6, 2, 1, 3])
    record = farm(health, estimated=health == 1)
    years, counted = own_years(record, ["2014-01"]), (health > 0) & (health < 1)
    assert years.latest == pytest.approx(np.average(health[counted], weights=record.index[counted]))
    assert years.left_out == 1


def test_slow_ageing_is_not_a_new_level():
    assert after_a_poor_year(farm(0.99 ** (np.arange(180) / 12)), [], "2024-01", 0.04).since is None


def test_a_farm_that_stands_still_is_told_from_one_that_runs():
    health = np.repeat([1, 0.0], [40, 8])
    years = own_years(farm(health, estimated=health == 1), ["2013-05"])
    assert (years.since, years.months_out) == (None, 8)


def test_in_years_that_were_spread_over_their_months_only_a_step_that_stands_out_counts():
    health, steps = np.repeat([1, 1.03, 0.99, 1.01, 0.8], 12), ["2011-01", "2012-01", "2014-01"]
    assert telling_steps(farm(health), steps) == ["2014-01"]
    assert telling_steps(farm(health, 0.02), steps) == steps


def test_one_month_is_enough():
    assert course(own_years(farm(np.ones(1))), 0).today == pytest.approx(1)


MONTHS = np.datetime64("2000-01") + np.arange(240)
AGEING_FLEET = Monthly(MONTHS, 100 * np.exp(-0.008 * (np.arange(240) - 119.5) / 12))


def test_an_untied_fleets_ageing_is_put_back():
    found = fleet_ageing(AGEING_FLEET, np.ones(240, bool), (2000, 2019), None)
    assert found.wind.values == pytest.approx(100)
    assert found.overstated(MONTHS[-60:], on_neighbours=False) == pytest.approx(np.exp(0.008 * 7.5))


def test_a_tie_that_took_the_ageing_out_leaves_it_only_in_the_neighbours():
    index = Monthly(MONTHS, np.full(240, 100.0))
    found = fleet_ageing(index, np.arange(240) >= 120, (2000, 2019), Trend(-0.01, -0.012, -0.008, True))
    assert found.wind.values == pytest.approx(100)
    assert found.overstated(MONTHS[-24:], on_neighbours=False) == 1
    assert found.overstated(MONTHS[-24:], on_neighbours=True) == pytest.approx(np.exp(0.01 * 4))


def test_an_unclear_tie_counts_by_its_precision():
    tie = Trend(0.0, -0.005 * 1.645, 0.005 * 1.645, False)  # as sure as the prior
    assert fleet_ageing(AGEING_FLEET, np.ones(240, bool), (2000, 2019), tie).per_year == pytest.approx(0.004, rel=0.01)
