from dataclasses import replace

import numpy as np
import pytest

from monitor.errors import InputError
from monitor.index.neighbours import Site, distance_km, neighbour_index, neighbourhood
from monitor.index.production import fleet_basis, production_index, repeats_a_meter
from monitor.index.tie import fit_tie, tied_index
from monitor.months import month_range
from monitor.series import FleetProduction, FleetUnits, Monthly

MONTHS = month_range("2011-01", "2020-12")
YEARS = (2011, 2020)
WIND = np.random.default_rng(0).lognormal(0, 0.3, 120)
TRUE = 100 * WIND / WIND.mean()


def fleet(count=30, noise=0.01):
    rng = np.random.default_rng(1)
    mwh = rng.uniform(0.5, 8, (count, 1)) * TRUE * rng.lognormal(0, noise, (count, 120))
    return FleetProduction(tuple(f"T{number}" for number in range(count)), MONTHS, mwh)


def index_of(given, years=YEARS):
    return production_index(given, fleet_basis(given, years))


def test_turbines_that_enter_leave_and_stop_do_not_move_the_index():
    given, rng = fleet(), np.random.default_rng(2)
    given.mwh[:10, 70:] = np.nan
    given.mwh[10:20, :50] = np.nan
    given.mwh[10:20] *= 5  # the newcomers are far larger
    stopped = rng.random(given.mwh.shape) < 0.1
    given.mwh[stopped] *= rng.choice([0, 0.3, 0.8], stopped.sum())
    assert index_of(given).index.values == pytest.approx(TRUE, rel=0.015)


def test_a_fleet_that_is_wholly_replaced_keeps_its_level():
    given = fleet(36)
    for row in range(36):
        start = row // 4 * 12
        given.mwh[row, :start] = given.mwh[row, start + 24 :] = np.nan
    assert index_of(given).index.values == pytest.approx(TRUE, rel=0.025)


def test_turbines_behind_one_meter_count_once():
    given = fleet(20)
    given.mwh[:, 30] *= np.repeat([0.5, 1], [12, 8])
    given.mwh[:12] = given.mwh[0]
    found = index_of(given)
    assert found.meters[30] == 9
    assert found.index.values[30] == pytest.approx(TRUE[30], rel=0.01)


def test_one_equal_figure_is_not_a_shared_meter():
    assert not repeats_a_meter(np.array([[1.0, 5, 7], [2.0, 5, 8]])).any()


def test_a_new_month_never_moves_an_old_one_and_newcomers_join_after_a_year():
    given = fleet()
    given.mwh[:15, :66] = given.mwh[15:, 100:] = np.nan
    basis = fleet_basis(given, (2011, 2015))
    whole = production_index(given, basis)
    earlier = production_index(replace(given, months=MONTHS[:90], mwh=given.mwh[:, :90]), basis)
    assert np.array_equal(earlier.index.values, whole.index.values[:90])
    assert whole.meters[[77, 78, 100]].tolist() == [15, 30, 15]
    assert whole.index.values == pytest.approx(100 * WIND / WIND[:60].mean(), rel=0.015)


def test_a_month_with_too_few_turbines_has_no_index():
    given = fleet(5)
    given.mwh[2:, 40] = np.nan
    assert np.flatnonzero(np.isnan(index_of(given).index.values)).tolist() == [40]


@pytest.mark.parametrize(("count", "years"), [(2, YEARS), (9, (1990, 1999))])
def test_a_fleet_without_a_normal_year_is_refused(count, years):
    with pytest.raises(InputError, match="no January of"):
        index_of(fleet(count), years)


def register(given, latitude):
    ones = np.ones(len(latitude))
    return FleetUnits(given.units, np.asarray(latitude), 9 * ones, 2000 * ones, 80 * ones, 80 * ones)


def test_a_degree_of_latitude_is_111_km():
    assert distance_km(55, 9, register(fleet(1), [56.0])) == pytest.approx(111.2, abs=0.1)


def test_neighbours_bring_the_local_wind_and_never_the_farm_itself():
    given = fleet(40)
    local = np.repeat(np.random.default_rng(3).lognormal(0, 0.06, 20), 6)
    given.mwh[:10] *= local
    units = register(given, [56, 56.005, *np.linspace(56.03, 56.1, 8), *np.linspace(56.6, 57, 30)])
    around = neighbourhood(given, units, index_of(given).index, YEARS)
    index, neighbours = neighbour_index(around, Site(56, 9, 2000, 80), Monthly(MONTHS[:12], given.mwh[0, :12]))
    assert not {"T0", "T1"} & {each.unit for each in neighbours}
    assert index.values == pytest.approx(100 * TRUE * local / (TRUE * local).mean(), rel=0.025)

    # The farm's position is mistyped, so only the figures give its own meter away.
    _, neighbours = neighbour_index(around, Site(56.2, 9), Monthly(MONTHS[:12], given.mwh[0, :12]))
    assert "T0" not in {each.unit for each in neighbours}


@pytest.mark.parametrize("site", [Site(40, 9), Site(np.nan, np.nan)])
def test_a_farm_far_from_the_fleet_has_no_neighbours(site):
    given = fleet(9)
    around = neighbourhood(given, register(given, np.linspace(56, 57, 9)), index_of(given).index, YEARS)
    assert neighbour_index(around, site, Monthly(MONTHS, TRUE)) is None


def test_a_tie_lengthens_the_index_and_tells_ageing_from_wind():
    ageing = 0.99 ** (np.arange(72) / 12) * np.random.default_rng(4).lognormal(0, 0.01, 72)
    short, wind = Monthly(MONTHS[48:], 1.3 * TRUE[48:] * ageing), Monthly(MONTHS, TRUE)
    tie = fit_tie(short, wind, YEARS)
    assert tie.ageing.clear
    assert tie.ageing.per_year == pytest.approx(-0.01, abs=0.002)
    tied = tied_index(short, wind, tie).values
    assert tied.mean() == pytest.approx(100)
    assert tied == pytest.approx(TRUE, rel=0.035)


def test_a_tie_needs_two_years_in_common():
    with pytest.raises(InputError, match="share 20 months"):
        fit_tie(Monthly(MONTHS[:20], TRUE[:20]), Monthly(MONTHS, TRUE), YEARS)
