import numpy as np
import pytest

from monitor.errors import InputError
from monitor.months import month_range
from monitor.series import Production
from monitor.workflows.guarantees.covered_turbines import covered_production

FARM = Production(
    month_range("2020-01", "2020-02"),
    {"mwh": np.array([600.0, 400]), "downtime_mwh": np.array([30.0, 0]), "availability": np.array([0.95, 1])},
    "turbines",
    {"A": np.array([100.0, np.nan]), "B": np.array([200.0, 100]), "C": np.array([300.0, 300])},
)


def test_covered_turbines_count_only_in_months_that_all_of_them_have():
    covered = covered_production(FARM, ["A", "B"])
    assert covered.column("mwh") == pytest.approx([300, np.nan], nan_ok=True)
    assert (covered.column("downtime_mwh")[0], covered.column("availability")[0]) == (20, 0.95)


def test_an_unknown_turbine_is_refused_with_the_names_that_exist():
    with pytest.raises(InputError, match=r'"D".*A, B, C'):
        covered_production(FARM, ["D"])
