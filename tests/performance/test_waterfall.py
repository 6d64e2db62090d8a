import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.months import month_range
from monitor.performance.record import FarmRecord
from monitor.performance.waterfall import monthly_waterfalls, period_waterfall

NAN = np.nan


def waterfalls(*rows):
    """Each row: metered, downtime, curtailed, availability, budget, windiness."""
    *columns, budget, windiness = np.array(rows, dtype=float).T
    return monthly_waterfalls(FarmRecord(month_range("2024-01", "2024-12")[: len(rows)], *columns), budget, windiness)


def test_a_month_by_hand():
    (month,) = waterfalls((880, 20, 5, NAN, 1000, 0.91))
    parts = month.wind_mwh, month.downtime_mwh, month.curtailment_mwh, month.unexplained_mwh
    assert parts == pytest.approx((-90, -20, -5, -5))


def test_a_loss_that_was_not_reported_is_absent_and_lies_in_the_rest():
    (month,) = waterfalls((700, NAN, NAN, NAN, 1000, 1))
    assert (month.downtime_mwh, month.curtailment_mwh, month.unexplained_mwh) == (None, None, -300)


def test_a_month_of_standstill_loses_what_the_wind_would_have_given():
    (month,) = waterfalls((0, NAN, NAN, 0, 1000, 1.2))
    assert (month.downtime_mwh, month.unexplained_mwh) == pytest.approx((-1200, 0))


def test_a_period_leaves_out_months_that_lack_a_figure():
    months = waterfalls(*[(mwh, 10, NAN, NAN, 1000, wind) for mwh, wind in ((900, 1), (NAN, 1), (800, NAN), (700, 1))])
    whole = period_waterfall(months)
    assert (whole.months_used, whole.budget_mwh, whole.metered_mwh, whole.downtime_mwh) == (2, 2000, 1600, -20)
    assert period_waterfall(months, first="2024-02").metered_mwh == 700
    assert period_waterfall(months, "2024-02", "2024-03") is None


energy = st.floats(0, 1e5)
loss = energy | st.just(NAN)


@given(st.lists(st.tuples(energy, loss, loss, st.just(NAN), energy, st.floats(0.2, 3)), min_size=1, max_size=12))
def test_it_sums_to_the_meter(rows):
    months = waterfalls(*rows)
    for each in (*months, period_waterfall(months)):
        parts = each.budget_mwh, each.wind_mwh, each.downtime_mwh, each.curtailment_mwh, each.unexplained_mwh
        assert sum(part or 0 for part in parts) == pytest.approx(each.metered_mwh, abs=1e-8)
