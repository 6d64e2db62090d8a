import numpy as np
import pytest

from monitor.errors import InputError
from monitor.index.homogeneity import homogeneity
from monitor.months import month_range
from monitor.series import Monthly

MONTHS = month_range("2005-01", "2020-12")


def stations(count, seed=0):
    rng = np.random.default_rng(seed)
    wind = rng.lognormal(1.6, 0.15, len(MONTHS))
    return [Monthly(MONTHS, rng.uniform(0.7, 1.3) * wind * rng.lognormal(0, 0.02, len(MONTHS))) for _ in range(count)]


def stepped(station, month, factor):
    return Monthly(MONTHS, station.values * np.where(np.datetime64(month) <= MONTHS, factor, 1))


def test_two_steps_are_dated_and_sized():
    own, reanalysis = stations(2)
    found = homogeneity(stepped(stepped(own, "2009-04", 0.95), "2016-10", 1.08), {"reanalysis": reanalysis})
    dates = np.array([step.month for step in found.steps], dtype="datetime64[M]")
    assert np.abs(dates - np.array(["2009-04", "2016-10"], dtype="datetime64[M]")).astype(int).max() <= 3
    assert [step.size for step in found.steps] == pytest.approx([-0.05, 0.08], abs=0.012)
    assert not found.drift.clear


def test_growing_trees_are_drift_and_not_a_step():
    own, other = stations(2)
    found = homogeneity(Monthly(MONTHS, own.values * 0.994 ** (np.arange(192) / 12)), {"other": other})
    assert found.steps == ()
    assert found.drift.clear
    assert found.drift.per_year == pytest.approx(-0.006, abs=0.001)


def test_a_neighbour_that_starts_late_or_follows_another_wind_raises_no_alarm():
    own, first, late = stations(3)
    late.values[:100] = np.nan
    found = homogeneity(own, {"first": first, "late": late, "abroad": stations(1, seed=9)[0]})
    assert found.steps == ()
    assert {each.name for each in found.references if each.used} == {"first", "late"}


def test_a_step_in_one_neighbour_is_not_laid_on_the_station():
    own, moved, *others = stations(6)
    found = homogeneity(own, {"moved": stepped(moved, "2012-01", 1.15)} | dict(zip("abcd", others, strict=True)))
    assert found.steps == ()


def test_nothing_to_hold_it_against_is_refused():
    with pytest.raises(InputError, match="no other station"):
        homogeneity(stations(1)[0], {})
