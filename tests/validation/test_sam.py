"""`windmon yield` against results of NREL's PySAM."""

import json

import numpy as np
import pytest
import tomli_w
from scipy import integrate, stats
from scipy.special import gamma

from monitor.physics.rotor import design_curve


@pytest.fixture(scope="module")
def cases(data):
    return json.loads((data / "sam" / "cases.json").read_text())["cases"]


def of_kind(cases, count, *kinds):
    chosen = [case for case in cases if case["kind"] in kinds]
    assert len(chosen) == count
    return [(case["id"], case["inputs"], case["outputs"]) for case in chosen]


def write_table(path, **columns):
    np.savetxt(path, np.column_stack(list(columns.values())), "%.10g", ",", header=",".join(columns), comments="")
    return path.name


def write_case(folder, inputs, **keys):
    turbine = inputs["turbine"]
    thrust = {"thrust": turbine["thrust_coefficient"]} if "thrust_coefficient" in turbine else {}
    curve = write_table(folder / "curve.csv", speed_ms=turbine["wind_speed_ms"], power_kw=turbine["power_kw"], **thrust)
    group = {
        "power_curve": curve,
        "layout": write_table(folder / "layout.csv", x_m=inputs["x_m"], y_m=inputs["y_m"]),
        "rated_kw": turbine["rated_kw"],
        "rotor_m": turbine["rotor_diameter_m"],
        "hub_height_m": inputs["hub_height_m"],
    }
    case = {"model": "sam-hourly", "shear": inputs["shear_exponent"], "turbines": [group]}
    if "wake_model" in inputs:
        case["wake"] = {"model": inputs["wake_model"].replace("_", "-"), "turbulence": inputs["turbulence_intensity"]}
    if "park_decay_constant" in inputs:
        case["wake"]["decay"] = inputs["park_decay_constant"]
    if "constant_wake_loss_percent" in inputs:
        case["wake"]["loss"] = inputs["constant_wake_loss_percent"] / 100
    case["losses"] = {name: percent / 100 for name, percent in inputs.get("losses_percent", {}).items()}
    (folder / "case.toml").write_text(tomli_w.dumps(case | keys))
    return folder / "case.toml"


def exact_mwh(inputs):
    mean = (
        inputs["mean_wind_speed_ms"]
        * (inputs["hub_height_m"] / inputs["reference_height_m"]) ** inputs["shear_exponent"]
    )
    wind = stats.weibull_min(inputs["weibull_k"], scale=mean / gamma(1 + 1 / inputs["weibull_k"]))
    speeds, powers = inputs["turbine"]["wind_speed_ms"], inputs["turbine"]["power_kw"]
    speed = np.linspace(speeds[0], speeds[-1], 400_001)
    return 8.76 * integrate.trapezoid(np.interp(speed, speeds, powers) * wind.pdf(speed), speed)


def test_weibull_cases_match_sam_on_fine_curves_and_the_integral_on_all(cases, tmp_path, windmon):
    for name, inputs, outputs in of_kind(cases, 7, "weibull"):
        wind = {
            "mean_ms": inputs["mean_wind_speed_ms"],
            "height_m": inputs["reference_height_m"],
            "weibull_k": inputs["weibull_k"],
        }
        result = windmon("yield", write_case(tmp_path, inputs, model="sam-weibull", wind=wind), "--format", "json").json
        assert result["net_mwh"] == pytest.approx(exact_mwh(inputs), rel=1e-7), name
        if np.diff(inputs["turbine"]["wind_speed_ms"]).max() == 0.25:
            assert 1000 * np.array(result["monthly_mwh"]) == pytest.approx(outputs["monthly_kwh"], rel=0.012e-2), name
        else:
            assert outputs["annual_kwh"] / 1000 / result["net_mwh"] == pytest.approx(1.097, abs=0.003), name


def test_hourly_cases_match_sam(cases, data, tmp_path, windmon):
    for name, inputs, outputs in of_kind(cases, 31, "single_turbine", "farm"):
        case = write_case(tmp_path, inputs, weather=str(data / "sam" / inputs["weather_file"]))
        outcome = windmon("yield", case, "--format", "json", "--hourly", tmp_path / "hours.csv")
        if outputs.get("refused"):
            assert outcome.status == 2
            assert "40 m from the nearest height" in outcome.err
            continue
        result, eddy = outcome.json, "eddy" in name
        assert 1000 * result["gross_mwh"] == pytest.approx(outputs["gross_annual_kwh"], rel=0.003e-2), name
        assert 1000 * result["net_mwh"] == pytest.approx(outputs["annual_kwh"], rel=0.13e-2 if eddy else 0.005e-2), name
        assert 1000 * np.array(result["monthly_mwh"]) == pytest.approx(
            outputs["monthly_kwh"], rel=0.25e-2 if eddy else 0.05e-2
        ), name
        assert 100 * result["wake_loss"] == pytest.approx(outputs["wake_loss_percent"], abs=0.12 if eddy else 0.005), (
            name
        )
        assert 100 * result["capacity_factor"] == pytest.approx(outputs["capacity_factor_percent"], rel=0.13e-2), name
        if hours := outputs.get("first_48_hours"):
            _, _, speed, direction, power = np.loadtxt(tmp_path / "hours.csv", delimiter=",", skiprows=1, max_rows=48).T
            assert speed == pytest.approx(hours["hub_wind_speed_ms"], abs=0.002), name
            assert direction % 360 == pytest.approx(np.mod(hours["hub_direction_deg"], 360), abs=0.002), name
            assert power == pytest.approx(hours["farm_power_kw"], abs=0.008 * result["capacity_kw"]), name


def test_steady_states_match_sam_to_a_thousandth_of_a_percent(cases, tmp_path, windmon):
    for name, inputs, outputs in of_kind(cases, 6, "steady_states"):
        states = np.resize(np.column_stack([inputs["wind_speed_ms"], inputs["direction_deg"]]), (8760, 2))
        rows = "".join(f"{speed},{direction},15,1\n" for speed, direction in states)
        (tmp_path / "states.srw").write_text(
            f"site\nstates\nSpeed,Direction,Temperature,Pressure\nm/s,deg,C,atm\n80,80,80,80\n{rows}"
        )
        assert (
            windmon(
                "yield", write_case(tmp_path, inputs, weather="states.srw"), "--hourly", tmp_path / "hours.csv"
            ).status
            == 0
        )
        power = np.loadtxt(tmp_path / "hours.csv", delimiter=",", skiprows=1, max_rows=len(outputs["farm_power_kw"]))[
            :, -1
        ]
        assert power == pytest.approx(outputs["farm_power_kw"], rel=0.001e-2), name


def test_curves_from_characteristics_match_sam(cases):
    for name, inputs, outputs in of_kind(cases, 8, "power_curve"):
        curve = design_curve(
            inputs["rated_kw"],
            inputs["rotor_diameter_m"],
            tip_speed_ratio=inputs["max_tip_speed_ratio"],
            drivetrain=inputs["drivetrain"].replace("_", "-"),
            **{key: inputs[key] for key in ("max_cp", "max_tip_speed_ms", "cut_in_ms", "cut_out_ms", "elevation_m")},
        )
        assert curve.speed_ms.tolist() == outputs["wind_speed_ms"]
        assert curve.power_kw == pytest.approx(outputs["power_kw"], abs=0.001), name


def test_jensen_is_the_default_and_loses_what_pywake_does_on_the_grid_of_100(cases, data, tmp_path, windmon):
    inputs = next(case["inputs"] for case in cases if case["id"] == "farm-100grid-simple")
    inputs = {key: value for key, value in inputs.items() if key != "wake_model"}
    case = write_case(tmp_path, inputs, weather=str(data / "sam" / inputs["weather_file"]))
    result = windmon("yield", case, "--format", "json").json
    assert result["wake_model"] == "jensen"
    assert result["wake_loss"] == pytest.approx(0.0331, abs=0.0015)  # PyWake 2.6.20, NOJ, k = 0.07
