import numpy as np
import pytest

from monitor.months import as_months, month_range
from monitor.period_series import disagreements, fleet_of, shared_fleet, shared_index, with_periods
from monitor.periods import months_in, period_name, standing
from monitor.series import Monthly, Production
from monitor.wording import month_spans


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [("2019", "2019-01", "2019-12"), ("2019-H2", "2019-07", "2019-12"), ("2019-Q2", "2019-04", "2019-06")],
)
def test_a_period_and_its_months_name_each_other(name, first, last):
    months = months_in(name)
    assert months.tolist() == month_range(first, last).tolist()
    assert {period_name(month, len(months)) for month in months} == {name}


def test_finer_figures_replace_a_period_only_once_they_fill_it():
    quarters = ["2019-Q1", "2019-Q2", "2019-Q3"]
    assert standing(["2019", *quarters], month_range("2019-10", "2019-11")) == ["2019"]
    assert standing(["2019", *quarters], month_range("2019-10", "2019-12")) == quarters
    assert standing(["2019", *quarters], month_range("2019-01", "2019-12")) == []


def test_a_year_that_its_months_contradict_is_found():
    months = Production(months_in("2019"), {"mwh": np.full(12, 100.0)})
    assert list(disagreements(with_periods(months, {"2019": {"mwh": 1300}}))) == [("2019", 1300, 1200)]
    assert not list(disagreements(with_periods(months, {"2019": {"mwh": 1201}})))


def test_a_yearly_index_of_94_sums_to_1128():
    index, lengths = shared_index(Monthly(as_months(["2020-01"]), np.array([130.0]), {"2019": 94}))
    assert index.values[:12].sum() == 1128
    assert lengths.tolist() == [12] * 12 + [1]


def test_a_fleet_takes_a_year_at_the_length_that_most_units_have():
    def lengths(monthly_units):
        by_month = np.where(np.arange(5) < monthly_units, 10.0, np.nan)
        columns = dict.fromkeys(months_in("2019").astype(str), by_month) | {"2019": np.full(5, 240.0)}
        fleet, found = shared_fleet(fleet_of(tuple("abcde"), columns))
        return set(found), np.nansum(fleet.mwh)

    assert lengths(2) == ({12}, 2 * 120 + 3 * 240)
    assert lengths(3) == ({1}, 3 * 120)


def test_runs_of_periods_are_joined():
    assert month_spans(["2016", "2017", "2019-Q4", "2020-Q1", "2020-04"]) == "2016 to 2017, 2019-Q4 to 2020-Q1, 2020-04"
