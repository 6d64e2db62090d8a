"""The check of sense on a farm that makes 10 MWh for each point of its index."""

import numpy as np
import pytest

from monitor.errors import InputError
from monitor.months import month_range
from monitor.performance.sense import Known, production_doubts, refuse_impossible
from monitor.series import Monthly, Production

MONTHS = month_range("2020-01", "2023-12")
INDEX = (100 + 35 * np.cos(np.arange(48) * np.pi / 6) + np.random.default_rng(1).normal(0, 12, 48)).round(4)
NOTHING = Production(MONTHS[:0], {})


def made(rows, factor=1.0, **more):
    columns = {key: np.full(len(MONTHS[rows]), value) for key, value in more.items()}
    return Production(MONTHS[rows], {"mwh": 10 * INDEX[rows] * factor, **columns})


def found(offered, stored=None, **known):
    known = Known(stored or made(slice(36)), **{"index": Monthly(MONTHS, INDEX), **known})
    return [(each.text.code, each.slip) for each in production_doubts(offered, known, "2024-06")]


@pytest.mark.parametrize(
    ("offered", "doubts"),
    [
        (made([36]), []),
        (made([36], 0.7), []),
        (made([35], 1.2), []),
        (made(slice(48)), []),
        (made([36], 1000), [("sense.thousand", True)]),
        (made([36], 0.001), [("sense.thousand", True)]),
        (made([36], 2.1), [("sense.high", True)]),
        (made(slice(24, 48), 2.1), [("sense.rewritten", True)]),
        (made(slice(36, 48), 0.5), [("sense.low-throughout", True)]),
        (made([36], 0.2), [("sense.low", False)]),
        (made([36], 0), [("sense.low", False)]),
        (made([36], 0.001, availability=0.01), []),
        (made([36], 0.2, curtailed_grid_mwh=900), []),
        (made([36], 0.2, coverage=0.2), []),
    ],
)
def test_a_slip_is_told_from_a_month_that_is_merely_bad(offered, doubts):
    assert found(offered) == doubts


def test_a_first_file_is_held_against_the_expectation_or_the_turbines():
    for known in ({"expected_mwh": {"": 12_000}}, {"capacity_kw": {"": 4000}}):
        assert found(made(slice(12)), NOTHING, index=None, **known) == []
        assert found(made(slice(12), 0.001), NOTHING, index=None, **known) == [("sense.thousand", True)]
    assert found(made(slice(12), 2.1), NOTHING, index=None, expected_mwh={"": 12_000}) == [("sense.high", True)]
    assert found(made(slice(12), 1000), NOTHING) == []


@pytest.mark.parametrize("slip", [1000, 2.1, 0.001])
def test_the_file_that_mends_a_slip_is_not_taken_for_one(slip):
    assert found(made(slice(24)), made(slice(24), slip), expected_mwh={"": 12_000}) == []
    assert found(made([23]), made(slice(24), slip), expected_mwh={"": 12_000}) == []


def test_an_extension_that_is_entered_is_no_slip():
    assert found(made([36], 3), capacity_kw={"": 4000, "2023-01": 12_000}) == []


def test_a_sister_farms_figure_is_known_by_its_digits_unless_they_share_a_meter():
    sister = Monthly(MONTHS, 10 * INDEX * 1.037)
    assert found(made([36], 1.037), others={"dune": sister}, farms=2) == [("sense.other-farm", True)]
    assert found(made([36]), others={"dune": Monthly(MONTHS, 10 * INDEX)}, farms=2) == []
    round_figure = Production(MONTHS[[36]], {"mwh": np.array([1300.0])})
    assert found(round_figure, others={"dune": Monthly(MONTHS, np.full(48, 1300.0))}, farms=2) == []


def test_a_month_years_before_the_rest_has_a_mistyped_year():
    assert found(Production(month_range("2002-10", "2002-10"), {"mwh": np.array([1000.0])})) == [("sense.stray", True)]


def test_the_impossible_is_refused():
    with pytest.raises(InputError, match="2023-11 to 2023-12 are in the future"):
        refuse_impossible(made(slice(48)), None, "2023-10")
    january = Production(MONTHS[:1], {"mwh": np.array([1700.0])})
    with pytest.raises(InputError, match=r"more than 2 MW can make in January 2020 \(1,488 MWh\)"):
        refuse_impossible(january, 2000, "2024-06")
