import numpy as np
import pytest

from monitor.risk.futures import Futures


def test_a_futures_errors_stay_with_it_in_every_year():
    futures = Futures(1000, np.array([0.1, -0.1]), np.array([0.02, 0]), np.array([[0.05, 0], [-0.05, -1]]))
    assert futures.yearly_mwh() == pytest.approx(np.array([[1170, 900], [1070, 0]]))
