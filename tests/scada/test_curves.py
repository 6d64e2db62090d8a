import numpy as np
import pytest

from monitor.physics.power_curve import PowerCurve
from monitor.scada.curves import compare
from tests.turbine_farm import curve_kw, in_memory, simulated

YEAR = "2021-01", "2022-01"


def compared(farm, maker=None, records=None):
    months = dict(in_memory(records or farm.records()).months())
    return compare(np.array(list(months), "datetime64[M]"), [each.running for each in months.values()], maker)


def two_years(turbines=4):
    return simulated("2020-01", "2022-01", 3600, turbines)


@pytest.mark.parametrize("turbines", [1, 2, 4])
def test_a_turbine_that_makes_less_is_named_with_its_cost(turbines):
    farm = two_years(turbines)
    cost = farm.change([0], *YEAR, lambda kw: 0.95 * kw)
    found = compared(farm)
    assert found.findings == ("worse", "same", "same", "same")[:turbines]
    assert found.yearly_mwh[0] * found.difference[0] / (1 + found.difference[0]) == pytest.approx(-cost, rel=0.1)


@pytest.mark.parametrize("turbines", [2, 4])
def test_an_anemometer_that_reads_high_is_not_blamed_on_the_turbine(turbines):
    farm = two_years(turbines)
    farm.speed[1, farm.during(*YEAR)] *= 1.04
    found = compared(farm)
    assert found.findings == ("same", "anemometer", "same", "same")[:turbines]
    assert found.against_past[1] < -0.05
    assert abs(found.difference[1]) < 0.005


def test_a_loss_that_all_turbines_share_shows_against_their_wind():
    farm = two_years()
    farm.change([0, 1, 2, 3], *YEAR, lambda kw: 0.93 * kw)
    assert compared(farm).difference == pytest.approx(-0.07, abs=0.005)


def test_stops_are_not_part_of_the_curve():
    farm = two_years()
    farm.change([0], "2021-03", "2021-05", 0)
    assert compared(farm).findings == ("same",) * 4


def test_curves_are_at_standard_density_and_held_against_the_makers():
    farm = simulated(step_s=3600)
    farm.speed /= np.cbrt(288.15 / 263.15)  # at -10 °C, less wind gives the same power
    records = farm.records()
    for each in records.values():
        each.columns["temperature_c"] = np.full(len(farm.time), -10.0)
    speeds = np.arange(0, 25.1, 0.25)
    found = compared(farm, PowerCurve(speeds, curve_kw(speeds) / 0.9), records)
    assert found.against_maker == pytest.approx(-0.1, abs=0.005)
