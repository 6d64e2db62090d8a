"""A modelled yield's range, on real wind."""

import pytest

from monitor.messages import about
from monitor.portfolio.base import validated
from monitor.portfolio.yield_case import YieldCase
from monitor.workflows.yields.energy_yield import compute_yield
from monitor.workflows.yields.yield_study import prepare_study

MM82 = {"count": 4, "rated_kw": 2050, "rotor_m": 82, "hub_height_m": 80}


def modelled(weather, **keys):
    case = {"model": "sam-hourly", "losses": "typical", "turbines": [MM82], "weather": str(weather)} | keys
    return compute_yield(prepare_study(validated(YieldCase, case, "case"), "case"))


@pytest.mark.parametrize("reanalysis", ["era5_wind", "merra2"])
def test_either_reanalysis_has_la_haute_bornes_production_in_its_range(data, reanalysis):
    result = modelled(data / "la-haute-borne" / f"{reanalysis}_la_haute_borne.csv.gz")
    assert result.low_mwh < 12_850 < result.high_mwh  # its wind-corrected production


@pytest.mark.parametrize(("station", "sheltered"), [(260, True), (240, False)], ids=["De Bilt", "Schiphol"])
def test_gusts_tell_a_sheltered_mast_from_an_open_one(data, station, sheltered):
    weather = data / "knmi" / f"uurgeg_{station}_2011-2020.zip"
    result = modelled(weather, mast={"height_m": 10}, max_extrapolation_m=70, reference=[2015, 2015])
    assert bool(about(result.warnings, "yield.sheltered")) == sheltered
