import numpy as np
import pytest

from benchmarks._trust_verdict import brazilian_plants, judged, steady_plants
from benchmarks.estimate import REANALYSES, la_haute_borne
from monitor.months import as_months
from monitor.performance.index_error import NEIGHBOURS, Figures, compare
from monitor.performance.neighbour_wind import NEAR_KM, Nearby, neighbour_wind
from monitor.physics.globe import great_circle_km
from monitor.series import Monthly


@pytest.mark.parametrize("reanalysis", REANALYSES)
def test_la_haute_borne_did_no_better_in_2015(data, reanalysis):
    # Its own anemometers put 2015 only 1.6 % over 2014.
    assert [judged(farm, "2014-01", "2015-12").verdict for farm in la_haute_borne(data, reanalysis)] == ["same"] * 2


def test_neighbours_alone_show_a_planted_loss_in_steady_brazilian_plants(data):
    units, mwh, whole = brazilian_plants(data)
    months, rows = as_months(mwh.columns), []
    for name in steady_plants(whole, 2020):
        others = units.drop(name)
        km = great_circle_km(
            *units.loc[name, ["latitude", "longitude"]], *others[["latitude", "longitude"]].to_numpy().T
        )
        near = np.argsort(km)[: (km <= NEAR_KM).sum()]
        nearby = Nearby(months, mwh.drop(name).to_numpy()[near], km[near], np.zeros(len(near), dtype=bool))
        row = []
        for left in (1, 0.94):
            made = mwh.loc[name].to_numpy() * np.repeat([1, 1, 1, left], 12)
            wind = neighbour_wind(Monthly(months, made), nearby).values
            told = np.isfinite(wind)
            figures = Figures(months[told], np.ones(told.sum(), dtype=int), made[told], wind[told])
            found = compare(figures, (np.arange(48) >= 36)[told], NEIGHBOURS)
            row += [found.difference, 1.645 * found.error]
        rows.append(row)
    difference, margin, with_loss, its_margin = np.array(rows).T
    assert len(rows) > 50
    assert np.median(margin) <= 0.04
    assert np.mean(np.abs(difference) > margin) <= 0.12
    assert np.mean(with_loss < -its_margin) >= 0.8
