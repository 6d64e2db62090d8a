import numpy as np
import pytest

# OpenOA 3.2 on La Haute Borne, from: python benchmarks/_openoa.py steps
OPENOA = {"as shipped": 12_333, "MERRA-2 alone": 12_354, "1999-2018": 12_721}
ITS_METER_MWH, THE_TURBINES_MWH = 24_133.4, 11_229.9 + 13_394.8


def test_la_haute_borne_differs_from_openoa_by_the_steps_in_the_docs(data, windmon, tmp_path):
    (tmp_path / "farm.toml").write_text(
        f"[stations.merra]\nheight_m = 50\nelevation_m = 411\nfiles = ['{data}/la-haute-borne/merra2*']\n"
        "[indices.merra]\nstations = ['merra']\nreference = [1999, 2018]\n"
        f"[farms.farm]\nindex = 'merra'\nfiles = ['{data}/la-haute-borne/monthly-production.csv']\n"
        "turbines = [{ count = 4, rated_kw = 2050, rotor_m = 82, hub_height_m = 80 }]\n"
    )
    assert windmon("apply", tmp_path / "farm.toml").status == windmon("run").status == 0
    made, risk, index = (
        windmon("show", *what, "--format", "json").json
        for what in (("assessment", "farm"), ("risk", "farm"), ("index", "merra"))
    )
    steps = {each["step"]: each["mwh"] for each in made["steps"]}
    assert steps["metered"] == pytest.approx(THE_TURBINES_MWH / 2, abs=0.1)

    at_its_meter = steps["estimate"] * ITS_METER_MWH / THE_TURBINES_MWH
    assert at_its_meter == pytest.approx(OPENOA["1999-2018"], rel=0.01)

    # OpenOA draws 10 to 20 years that end with its wind, in April 2019.
    wind = np.array([each["index"] for each in index["months"]])
    moved = np.median([(wind[-12 * years :].mean() / 100) ** risk["wind"]["sensitivity"] for years in range(10, 21)])
    assert moved == pytest.approx(OPENOA["MERRA-2 alone"] / OPENOA["1999-2018"], abs=0.01)
    assert at_its_meter * moved == pytest.approx(OPENOA["as shipped"], rel=0.015)
    assert 0.96 < made["p50_mwh"] / steps["estimate"] < 0.985  # ageing and major outages, which OpenOA has not
