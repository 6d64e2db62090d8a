import numpy as np
import pytest

from monitor.risk.futures import Futures, draw_shocks
from monitor.risk.horizons import horizons
from monitor.series import Monthly
from monitor.workflows.risks.what_if import exceedance_curve


def test_the_exceedance_curve_is_the_normal_ones_on_both_sides():
    shocks = draw_shocks(np.random.default_rng(0), 20)
    futures = Futures(np.full(20, 1000.0), 0 * shocks.farm, 0 * shocks.wind, 0.1 * shocks.wind, 0 * shocks.wind)
    index = Monthly(np.datetime64("2020-01") + np.arange(12), np.full(12, 100.0))
    curve = dict(exceedance_curve(horizons(index, futures)[0]))
    assert [curve[chance] for chance in (90, 50, 25, 10)] == pytest.approx([872, 1000, 1067, 1128], abs=8)
