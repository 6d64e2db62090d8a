"""Risk must not promise the mean of the record to a farm that now makes far less."""

from types import SimpleNamespace

import numpy as np
import pytest

from monitor.workflows.farms.operating_estimate import _recent_shortfall

NO_STEP = SimpleNamespace(steps=(), ageing=None)
WORSE = SimpleNamespace(before=True, verdict="worse", margin=0.08)


def shortfall(recent):
    made = np.repeat([100.0, 100, 100, recent], 12)
    return _recent_shortfall(SimpleNamespace(change=NO_STEP, last_year=WORSE), made, np.full(48, 100.0))


def test_a_fall_that_the_neighbours_share_lowers_the_level():
    assert shortfall(76) == pytest.approx(1 - 76 / 94)


def test_a_year_that_was_poor_only_by_an_outage_does_not():
    assert shortfall(98) is None  # its sound months
