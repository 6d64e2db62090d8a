"""A modelled yield's range, on real wind."""

import pytest

from monitor.messages import about
from monitor.portfolio.base import validated
from monitor.portfolio.yield_case import YieldCase
from monitor.workflows.attention.concerns import performance_concerns
from monitor.workflows.farms.farms import farm_result
from monitor.workflows.workspace.workspace import open_workspace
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


def test_la_haute_borne_on_merra_2_is_neither_to_act_on_nor_certain_in_its_guarantee(data, windmon, tmp_path):
    (tmp_path / "farm.toml").write_text(
        f"[stations.merra]\nheight_m = 50\nelevation_m = 411\nfiles = ['{data}/la-haute-borne/merra2*']\n"
        "[indices.merra]\nstations = ['merra']\nreference = [1999, 2018]\n"
        f"[farms.farm]\nindex = 'merra'\nfiles = ['{data}/la-haute-borne/monthly-production.csv']\n"
        "turbines = [{ count = 4, rated_kw = 2050, rotor_m = 82, hub_height_m = 80 }]\n"
        "expected = { model = 'sam-hourly', station = 'merra', losses = 'typical' }\n"
        "guarantee = { start = '2014-01', years = 1, basis = 'metered', expected_mwh = 14000, price_per_mwh = 80 }\n"
    )
    assert windmon("apply", tmp_path / "farm.toml").status == windmon("run").status == 0
    with open_workspace() as workspace:
        farm = farm_result(workspace, "farm")
    assert farm.goodness < 0.8
    assert [concern.urgent for concern in performance_concerns(farm)] == [False]
    (year,) = windmon("show", "guarantee", "farm", "--format", "json").json["years"]
    assert year["wcp_mwh"] < 0.97 * farm.wcp_mwh < farm.wcp_mwh < year["wcp_high_mwh"]
    assert year["compensation_low"] == 0 < year["compensation"] < year["compensation_high"]
    assert "index-error" in [turn["code"] for turn in year["fragile"]]
