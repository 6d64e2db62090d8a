import numpy as np
import pytest

from monitor.months import month_range
from monitor.performance.bases import Rules, select_months
from monitor.performance.years import calendar_years
from monitor.series import Production

SEASONS = np.array([140, 130, 110, 90, 80, 70, 70, 70, 90, 100, 120, 130.0])


def record(wind, farm):
    """Years from 2020 of a farm that makes 1,200 MWh in a normal year, with these factors on its wind and on itself."""
    index = np.outer(wind, SEASONS).ravel()
    return index * np.repeat(farm, 12), index


def selected(mwh, index, **columns):
    months = month_range("2020-01", np.datetime64("2020-01") + len(mwh) - 1)
    return select_months(Production(months, {"mwh": mwh, **columns}, "grid"), index, Rules())


def test_a_missing_winter_month_is_not_read_as_poor_wind():
    mwh, index = record([1, 1], [1, 1])
    mwh[12] = np.nan
    years = calendar_years(selected(mwh, index), SEASONS, np.full(24, 1500.0))
    assert [(each.months_used, each.metered_mwh) for each in years] == [(12, 1200), (11, 1060)]
    assert (years[1].windiness, years[1].metered_goodness) == pytest.approx((1, 0.8))
