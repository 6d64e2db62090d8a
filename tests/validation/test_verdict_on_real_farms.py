import pytest

from benchmarks._trust_verdict import brazil, judged, rates, steady_plants
from benchmarks.estimate import REANALYSES, la_haute_borne


@pytest.mark.parametrize("reanalysis", REANALYSES)
def test_la_haute_borne_did_no_better_in_2015(data, reanalysis):
    # Its own anemometers put 2015 only 1.6 % over 2014.
    assert [judged(farm, "2014-01", "2015-12").verdict for farm in la_haute_borne(data, reanalysis)] == ["same"] * 2


def test_neighbours_show_a_planted_loss_in_brazilian_plants(data):
    farms, whole = brazil(data, ["C07", "C23"])
    cases = [(farms[name], "2017-01", "2020-12") for name in steady_plants(whole, 2020)]
    margin, changed, found = rates(cases, 0.06)
    assert len(cases) > 5
    assert margin <= 0.04
    assert changed <= 0.12
    assert found >= 0.8
