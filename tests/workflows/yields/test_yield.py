"""`windmon yield`, `windmon turbines` and modelled expectations, on simulated wind."""

import math

import numpy as np
import pytest
import tomli_w

from monitor.workflows.farms.yield_review import own_model
from monitor.workflows.workspace.workspace import open_workspace
from monitor.workflows.yields.farm_yield import farm_yield

# 100 kW for each m/s, so that a year's energy is 876 MWh for each m/s of mean speed.
GAUGE = {"power_curve": "gauge.csv", "hub_height_m": 80}
V90 = {"type": "V90/2000", "hub_height_m": 80}
WIND = {"mean_ms": 6, "height_m": 80}
SEA_LEVEL = {"pressure_kpa": 101.325, "temperature_c": 15}


@pytest.fixture
def run(tmp_path, windmon):
    (tmp_path / "gauge.csv").write_text("speed_ms,power_kw\n0,0\n20,2000\n25,2500\n")

    def run(*options, **keys):
        case = {"model": "sam-weibull", "wind": WIND, "turbines": [GAUGE]} | keys
        (tmp_path / "case.toml").write_text(
            tomli_w.dumps({key: each for key, each in case.items() if each is not None})
        )
        return windmon("yield", tmp_path / "case.toml", "--format", "json", *options)

    return run


def write_weather(path, first, end, speed_of):
    """Three-hourly records. The speeds swing about what the function gives for each stamp."""
    time = np.arange(np.datetime64(first, "h"), np.datetime64(end, "h"), 3)
    speed = speed_of(time) + np.resize([-2, 2, -1, 1], len(time))
    rows = (
        f"{stamp}:00Z,{'' if np.isnan(each) else each},{number * 7 % 360}\n"
        for number, (stamp, each) in enumerate(zip(time, speed, strict=True))
    )
    path.write_text("time,speed_ms,direction_deg\n" + "".join(rows))


def hourly(run, *options, **keys):
    return run(
        *options,
        **{"model": "sam-hourly", "wind": None, "weather": "mast.csv", "mast": {"height_m": 80}} | SEA_LEVEL | keys,
    )


def test_steps_lead_from_gross_to_net(run):
    losses = {"availability": 0.03, "electrical": 0.02}
    result = run(turbines=[GAUGE | {"count": 2}], wake={"model": "constant", "loss": 0.1}, losses=losses).json
    gross = 2 * 876 * 6
    assert [step["mwh"] for step in result["steps"]] == pytest.approx(np.cumprod([gross, 0.9, 0.97, 0.98]), rel=1e-4)
    assert sum(result["monthly_mwh"]) == pytest.approx(result["net_mwh"])
    assert result["capacity_factor"] == pytest.approx(result["net_mwh"] / (5 * 8760))
    assert (result["wake_loss"], result["warnings"]) == (pytest.approx(0.1), [])


def test_the_range_follows_the_winds_source_unless_its_doubt_is_stated(run, tmp_path):
    write_weather(tmp_path / "mast.csv", "2020", "2021", lambda time: np.full(len(time), 6.0))
    low = {"mast": {"height_m": 10}, "max_extrapolation_m": 70}
    results = [each.json for each in (run(wind_uncertainty=0.02), run(), hourly(run), hourly(run, **low))]
    assert [each["wind_uncertainty"] for each in results] == [0.02, 0.06, 0.12, 0.17]
    assert np.all(np.diff([each["low_mwh"] / each["net_mwh"] for each in results]) < 0)
    assert [any("shelter" in text for text in each["warnings"]) for each in results] == [False, False, False, True]
    assert "For 5 % write 0.05" in run(wind_uncertainty=5).err


def test_what_is_assumed_is_said(run):
    result = run(turbines=[{"rated_kw": 2000, "rotor_m": 90, "hub_height_m": 100, "count": 3}], elevation_m=1500).json
    for words in (
        "is not net",
        "Wakes are not counted",
        "generic power curve",
        "No shear",
        "not correct for air density",
    ):
        assert any(words in warning for warning in result["warnings"]), words
    assert result["groups"][0]["generic_curve"]


@pytest.mark.parametrize(
    ("keys", "hub_ms"),
    [
        ({"wind": {"mean_ms": 3, "height_m": 5}, "shear": 0.25}, 6),
        ({"wind": {"mean_ms": 3, "height_m": 5, "second_height_m": 20, "second_mean_ms": 4}}, 16 / 3),
        ({"wind": {"mean_ms": 4, "height_m": 10}, "roughness_class": 2}, 4 * math.log(800) / math.log(100)),
        ({"wind": {"weibull_c_ms": 6, "height_m": 80}}, 3 * math.sqrt(math.pi)),
        ({"wind": {"monthly_ms": [4] * 6 + [8] * 6, "height_m": 80}}, 6),
    ],
)
def test_each_way_to_state_the_wind_reaches_the_hub(run, keys, hub_ms):
    assert run(**keys).json["gross_mwh"] == pytest.approx(876 * hub_ms, rel=1e-4)


def test_retscreen_by_hand_with_a_user_defined_curve_on_an_isolated_grid(run):
    turbine = {
        "energy_curve_mwh": list(range(30, 160, 10)),
        "rated_kw": 50,
        "rotor_m": 15,
        "hub_height_m": 24,
        "count": 2,
    }
    keys = {"pressure_kpa": 91.17, "temperature_c": 14.95, "losses": {"array": 0.5}, "grid": {"peak_load_kw": 500}}
    result = run(model="retscreen", wind={"mean_ms": 6.3, "height_m": 24}, turbines=[turbine], **keys).json
    assert (result["unadjusted_mwh"], result["gross_mwh"], result["wake_loss"]) == pytest.approx((126, 113.4, 0.5))
    assert (result["net_mwh"], result["grid"]["excess_mwh"]) == pytest.approx((56.7 * 0.93, 56.7 * 0.07))
    assert result["specific_yield_kwh_m2"] == pytest.approx(56_700 / (2 * 176.715), rel=1e-5)
    assert result["capacity_factor"] == pytest.approx(56.7 / 876)


def test_weather_points_are_weighted_by_inverse_distance(run):
    points = [{"wind": WIND | {"mean_ms": 4}, "distance_km": 1}, {"wind": WIND, "distance_km": 3}]
    assert run(wind=None, points=points).json["net_mwh"] == pytest.approx(876 * (0.9 * 4 + 0.1 * 6), rel=1e-4)


def test_gaps_and_a_part_year_do_not_tilt_the_normal_year(run, tmp_path):
    def windy_januaries(time):
        speed = np.where(time.astype("datetime64[M]").astype(int) % 12 == 0, 12.0, 6.0)
        return np.where((time >= np.datetime64("2021-06-10")) & (time < np.datetime64("2021-06-13")), np.nan, speed)

    write_weather(tmp_path / "mast.csv", "2021-01-01", "2022-02-10", windy_januaries)
    result = hourly(run).json
    assert result["net_mwh"] == pytest.approx(876 * 6 + 74.4 * 6, rel=1e-4)
    assert result["monthly_mwh"][:2] == pytest.approx([74.4 * 12, 67.2 * 6])
    assert hourly(run, model="bins").json["net_mwh"] == pytest.approx(result["net_mwh"])
    assert "has no March, April" in hourly(run, reference=[2022, 2022]).err.replace("February, ", "")


def test_a_mast_far_below_the_hub_needs_consent_or_a_site(run, tmp_path):
    write_weather(tmp_path / "mast.csv", "2021-01-01", "2022-01-01", lambda time: 5.0)
    low = {"mast": {"height_m": 10}}
    assert "max_extrapolation_m = 70" in hourly(run, **low).err
    assert hourly(run, **low, max_extrapolation_m=70, shear=1 / 3).json["net_mwh"] == pytest.approx(8760)
    log_law = 876 * 5 * math.log(80 / 0.03) / math.log(10 / 0.03)
    stability = 1.07 + 0.6 * (1.14 - 1.07)  # the terrain model's factors at 50 and 100 m
    assert hourly(run, **low, site={}).json["net_mwh"] == pytest.approx(log_law * stability, rel=1e-4)


def test_of_two_levels_the_upper_is_taken_to_the_hub_unless_the_mast_names_the_other(run, tmp_path):
    time = np.arange(np.datetime64("2021-01-01T00"), np.datetime64("2022-01-01T00"), 3)
    rows = (f"{stamp}:00Z,{3 + number % 2},{6 + 2 * (number % 2)}\n" for number, stamp in enumerate(time))
    (tmp_path / "mast.csv").write_text("time,ws_10m,ws_50m\n" + "".join(rows))
    assert hourly(run, mast=None, shear=0.2).json["net_mwh"] == pytest.approx(876 * 7 * 1.6**0.2)
    lower = hourly(run, mast={"height_m": 10}, shear=0.2, max_extrapolation_m=70)
    assert lower.json["net_mwh"] == pytest.approx(876 * 3.5 * 8**0.2)


def test_a_tab_file_feeds_a_model(run, tmp_path):
    (tmp_path / "mast.tab").write_text("mast\n52 5 80\n4 1 0\n25 25 25 25\n5 0 0 0 0\n6 1000 1000 1000 1000\n")
    assert run(model="sam-hourly", wind=None, weather="mast.tab").json["net_mwh"] == pytest.approx(876 * 5.5)


def test_compare_sets_models_against_the_metered_year_and_says_why_one_is_left_out(run, tmp_path):
    months = np.arange(np.datetime64("2021-01"), np.datetime64("2022-02"))
    rows = "".join(f"{month},{600 if str(month).endswith('01') else 400}\n" for month in months)
    (tmp_path / "metered.csv").write_text(f"month,production_mwh\n{rows}")
    result = run("--compare", "--production", tmp_path / "metered.csv").json
    models = {row["model"]: row for row in result["models"]}
    assert result["metered_mwh"] == 5000
    assert models["sam-weibull"]["against_metered"] == pytest.approx(876 * 6 / 5000 - 1, abs=1e-4)
    assert (models["quick"]["net_mwh"], "rotor_m" in models["quick"]["reason"]) == (None, True)


def test_each_row_of_the_sensitivity_table_is_the_case_with_those_settings(run):
    wind = {"mean_ms": 5, "height_m": 10}
    rows = run("--sensitivity", wind=wind, shear=0.2, turbines=[V90]).json["sensitivity"]
    direct = run(wind=wind | {"weibull_k": 1.6}, shear=0.15, turbines=[V90], losses="typical").json
    assert (len(rows), rows[0]["weibull_k"], rows[0]["shear"]) == pytest.approx((15, 1.6, 0.15))
    assert rows[0]["typical_losses_mwh"] == pytest.approx(direct["net_mwh"])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"losses": {"availability": 3}}, "losses.availability: 3 is not a fraction. For 3 % write 0.03"),
        ({"losses": {"electrical": 1}}, "For 1 % write 0.01"),
        ({"losses": {"availability": 0.97}}, "write 0.03"),
        ({"losses": "usual"}, '"typical"'),
        ({"wake": {"model": "simple", "turbulence": 10}}, "wake.turbulence: 10 is not a fraction"),
        ({"wake": {"model": "constant", "loss": 0.1}, "losses": {"array": 0.1}}, "twice"),
        ({"wake": "park", "turbines": [V90 | {"count": 2}]}, "needs a layout"),
        ({"turbines": [GAUGE | {"rotor_m": 20}]}, "above the Betz limit"),
        ({"turbines": [GAUGE | {"rated_kw": 2.5}]}, "peaks at 2,500 kW"),
        ({"turbines": [{"rated_kw": 2000, "rotor_m": 90, "design": {"max_cp": 0.6}}]}, "Betz"),
        ({"turbines": [V90 | {"layout": "twice.csv"}]}, "row 4: this turbine stands on the same spot"),
        ({"turbines": [V90 | {"layout": "twice.csv", "count": 5}]}, "count is 5"),
        ({"turbines": [{"type": "V90/2000"}]}, "hub_height_m is missing"),
        ({"model": "retscreen", "wind": WIND | {"mean_ms": 2}}, "covers 3 to 15 m/s"),
        ({"model": "retscreen", "grid": {"peak_load_kw": 3000}}, "suggests no absorption rate"),
        ({"model": "sam-hourly"}, "needs records"),
        ({"shear": 14}, "shear: an exponent of 14"),
        ({"shear": 0, "roughness_m": 0.1}, "cannot both hold"),
        ({"pressure_kpa": 1013}, "pressure_kpa"),
        ({"wind": None, "station": "mast"}, "workspace"),
    ],
)
def test_impossible_input_is_refused_by_name(run, tmp_path, keys, words):
    (tmp_path / "twice.csv").write_text("x_m,y_m\n0,0\n500,0\n0,0\n")
    outcome = run(**keys)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err
    assert "case.toml" in outcome.err


def test_turbines_searches_the_library_and_gives_one_types_cp(windmon):
    found = windmon("turbines", "enercon", "82", "--format", "json").json["turbines"]
    assert {each["rotor_m"] for each in found} == {82}
    point = next(
        each for each in windmon("turbines", "E-82/2300", "--format", "json").json["curve"] if each["speed_ms"] == 9
    )
    assert point["power_coefficient"] == pytest.approx(0.50, abs=0.005)  # Enercon's data sheet
    assert "E-82/2300" in windmon("turbines", "E82/2301").err


def test_a_modelled_expectation_stays_put_until_its_inputs_change(run, tmp_path, windmon, monkeypatch):
    def expected_after(*command, losses=0.1):
        farm = {
            "index": "local",
            "turbines": [GAUGE | {"count": 2}],
            "expected": {"model": "sam-hourly", "station": "mast", "shear": 0.14, "losses": {"all": losses}}
            | SEA_LEVEL,
        }
        portfolio = {
            "stations": {"mast": {"height_m": 80, "files": ["mast.csv"]}},
            "indices": {"local": {"method": "wind", "stations": ["mast"], "reference": [2021, 2021]}},
            "farms": {"farm": farm},
        }
        (tmp_path / "portfolio.toml").write_text(tomli_w.dumps(portfolio))
        assert windmon("apply", tmp_path / "portfolio.toml").status == windmon(*command).status == 0
        return windmon("show", "farm", "farm", "--format", "json").json

    write_weather(tmp_path / "mast.csv", "2021-01-01", "2022-01-01", lambda time: 6.0)
    first = expected_after("run")
    assert first["expected_mwh"] == pytest.approx(2 * 876 * 6 * 0.9)
    assert (first["expected_source"], first["expectations"][0]["reference"]) == ("sam-hourly", [2021, 2021])

    write_weather(tmp_path / "later.csv", "2022-01-01", "2022-03-01", lambda time: 11.0)
    with monkeypatch.context() as patch:
        patch.setattr("monitor.workflows.yields.energy_yield.compute_yield", lambda _: pytest.fail("computed again"))
        assert expected_after("import", "met", "mast", tmp_path / "later.csv")["expected_mwh"] == first["expected_mwh"]
    assert expected_after("run", losses=0.2)["expected_mwh"] == pytest.approx(2 * 876 * 6 * 0.8)
    (tmp_path / "gauge.csv").write_text("speed_ms,power_kw\n0,0\n20,1000\n25,1250\n")
    assert expected_after("run", losses=0.2)["expected_mwh"] == pytest.approx(876 * 6 * 0.8)
    with open_workspace() as workspace:
        assert own_model(workspace, "farm").models[0].net_mwh == farm_yield(workspace, "farm").net_mwh
        (tmp_path / "gauge.csv").unlink()
        kept = farm_yield(workspace, "farm")
    assert kept.net_mwh == pytest.approx(876 * 6 * 0.8)
    assert "is kept" in kept.warnings[-1]


def test_a_typical_year_is_the_wind_of_no_real_year(run, tmp_path):
    write_weather(path := tmp_path / "mast.csv", "2013", "2014", lambda time: np.full(len(time), 6.0))
    assert hourly(run).json["reference"] == [2013, 2013]
    path.write_text(path.read_text().replace("2013-03", "1997-03").replace("2013-07", "2005-07"))
    result = hourly(run).json
    assert (result["reference"], result["gross_mwh"]) == (None, pytest.approx(6 * 876, rel=0.01))
    assert not any("long-term normal" in each for each in result["warnings"])
