"""The worked examples of Castro's notes and the RETScreen textbook, recomputed; real turbine files; a real farm."""

import json

import numpy as np
import pytest
import tomli_w

from monitor.energy import textbook
from monitor.energy.retscreen import energy_curve_mwh
from monitor.energy.turbines import Turbines
from monitor.physics.power_curve import PowerCurve
from monitor.physics.profile import power_law
from monitor.physics.rotor import sigmoid_curve
from monitor.physics.weibull import Weibull
from monitor.readers.power_curve import read_turbine_file

CASTRO_METHODS = {
    "castro-method1-integral": "exact",
    "castro-method1-as-printed": "sum",
    "castro-method2": "intervals",
    "castro-method3": "trapezoid",
    "castro-method4": "sum",
}


def castro_example(name, inputs):
    curve = sigmoid_curve(inputs["rated_kw"], inputs["sigmoid_c1_ms"], inputs["sigmoid_c2_ms"], 3, 15, 25)
    turbine = Turbines("sigmoid", 1, 40, 660, 47, (curve,))
    speeds = np.linspace(inputs["from_ms"], inputs["to_ms"], round(2 / inputs.get("step_ms", 0.01)) + 1)
    return textbook.INTEGRATIONS[CASTRO_METHODS[name]](
        turbine.power_kw, Weibull.from_mean(inputs["rayleigh_mean_ms"]), speeds
    )


def retscreen_example(inputs, folder, windmon):
    rows = "".join(f"{speed},{power}\n" for speed, power in enumerate(inputs["power_kw_at_0_to_25_ms"]))
    (folder / "curve.csv").write_text(f"speed_ms,power_kw\n{rows}")
    case = {
        "model": "retscreen",
        "wind": {
            "mean_ms": inputs["mean_speed_ms"],
            "height_m": inputs["anemometer_height_m"],
            "weibull_k": inputs["weibull_k"],
        },
        "shear": inputs["shear_exponent"],
        "turbines": [{"power_curve": "curve.csv", "count": inputs["turbines"], "hub_height_m": inputs["hub_height_m"]}],
    }
    if "absorption_rate" in inputs:
        case["losses"] = {key.removesuffix("_loss"): loss for key, loss in inputs.items() if key.endswith("_loss")}
        case |= {key: inputs[key] for key in ("pressure_kpa", "temperature_c")}
        case["grid"] = {"absorption": inputs["absorption_rate"]}
    (folder / "case.toml").write_text(tomli_w.dumps(case))
    return windmon("yield", folder / "case.toml", "--format", "json").json[
        "net_mwh" if "grid" in case else "unadjusted_mwh"
    ]


def test_every_published_case_gives_its_recomputed_value(data, tmp_path, windmon):
    cases = json.loads((data / "published" / "cases.json").read_text())["cases"]
    assert len(cases) == 17
    for case in cases:
        name, inputs = case["id"], case["inputs"]
        if name in CASTRO_METHODS:
            value = castro_example(name, inputs)
        elif name == "castro-fast-estimate":
            value = textbook.fast_estimate_mwh(inputs["rotor_diameter_m"], inputs["mean_speed_ms"])
        elif "capacity-factor" in name:
            value = 100 * textbook.capacity_factor(inputs["annual_mwh"], inputs["rated_kw"])
        elif name == "castro-weibull-density":
            value = round(Weibull(inputs["k"], inputs["c_ms"]).density(np.array([inputs["speed_ms"]]))[0], 4)
        elif name.endswith("hub-speed"):
            value = inputs["mean_speed_ms"] * power_law(
                inputs["anemometer_height_m"], inputs["hub_height_m"], inputs["shear_exponent"]
            )
        else:
            value = retscreen_example(inputs, tmp_path, windmon) / (1000 if case["unit"] == "GWh" else 1)
        assert value == pytest.approx(case["recomputed"], rel=0.001e-2), name
        if curve := case.get("energy_curve_mwh_at_3_to_15_ms"):
            power = PowerCurve(np.arange(26.0), np.array(inputs["power_kw_at_0_to_25_ms"]))
            assert energy_curve_mwh(power, 2) == pytest.approx(curve, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "tables", "rated_kw", "rotor_m"),
    [("Vestas-V112-3.0MW", 14, 3075, 112), ("NEG-Micon-2750", 1, 2750, 92), ("Bonus_1_MW", 1, 1000, 54.2)],
)
def test_real_wtg_files_are_read_in_kw_with_standard_air_first(data, name, tables, rated_kw, rotor_m):
    file = read_turbine_file(data / "terrain" / "wtg" / f"{name}.wtg")
    assert (len(file.curves), file.curves[0].rated_kw, file.rotor_m) == (tables, rated_kw, rotor_m)
    assert file.curves[0].density == 1.225


def test_la_haute_borne_is_judged_against_a_model_on_era5(data, tmp_path, windmon):
    folder = data / "la-haute-borne"
    turbines = {"type": "MM82/2050", "hub_height_m": 80, "layout": str(folder / "la-haute-borne_asset_table.csv")}
    farm = {
        "index": "local",
        "files": [str(folder / "monthly-production.csv")],
        "turbines": [turbines],
        "expected": {"model": "sam-hourly", "station": "era5", "losses": "typical"},
    }
    portfolio = {
        "stations": {"era5": {"files": [str(folder / "era5_wind_la_haute_borne.csv.gz")]}},
        "indices": {"local": {"method": "wind", "stations": ["era5"], "reference": [1999, 2018]}},
        "farms": {"borne": farm},
    }
    (tmp_path / "portfolio.toml").write_text(tomli_w.dumps(portfolio))
    assert windmon("apply", tmp_path / "portfolio.toml").status == windmon("run").status == 0
    result = windmon("show", "farm", "borne", "--format", "json").json
    [expected] = result["expectations"]
    assert (expected["source"], expected["reference"]) == ("sam-hourly", [1999, 2018])
    assert [step["name"] for step in expected["steps"]][:3] == ["gross", "wakes (jensen)", "availability"]
    # The farm metered 11,230 and 13,395 MWh. A reanalysis cell is commonly a fifth off in energy.
    assert result["expected_mwh"] == pytest.approx(12_312, rel=0.2)
    assert result["goodness"] == pytest.approx(result["wcp_mwh"] / expected["steps"][-1]["mwh"])
