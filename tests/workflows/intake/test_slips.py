"""The check of sense behind the command and the inbox."""

import pytest
import tomli_w

from monitor.workflows.farms.farms import farm_result
from tests.made_up import simulated_weather, write_weather
from tests.workflows.site import INDEX, OPERATOR, months


def figures(path, first, last=None, factor=1.0, heading="production_mwh"):
    rows = "".join(f"{month},{10 * factor * INDEX[month]:.4f}\n" for month in months(first, last))
    path.write_text(f"month,{heading}\n{rows}")
    return path


@pytest.mark.parametrize(("factor", "cause"), [(2.1, "probably another farm's"), (1000, "probably in kWh")])
def test_a_command_goes_on_and_names_the_undo(site, tmp_path, windmon, factor, cause):
    site.run()
    file = figures(tmp_path / "slip.csv", "2021-01", "2022-03", factor)
    done = windmon("import", "production", "polder", file, "--format", "json").json
    assert cause in done["warnings"][0]
    assert done["warnings"][0].endswith(f"windmon undo {done['change']}")
    assert (done["files"][0]["new"], done["files"][0]["revised"]) == (3, 12)


@pytest.mark.parametrize(("kind", "name", "heading"), [("production", "polder", "MWh"), ("index", "region", "index")])
def test_a_month_in_the_future_is_refused_with_its_whole_file(site, tmp_path, windmon, kind, name, heading):
    site.run()
    before, file = site.outcome(), tmp_path / "typo.csv"
    file.write_text(f"month,{heading}\n2022-01,120\n2162-02,110\n")
    refused = windmon("import", kind, name, file)
    assert (refused.status, "2162" in refused.err, "future" in refused.err) == (2, True, True), refused.err
    assert site.outcome() == before


def test_another_farms_figures_are_named(site, tmp_path, windmon):
    site.portfolio["farms"]["dune"] = {"index": "region"}
    site.apply()
    site.run()
    done = windmon(
        "import", "production", "dune", figures(tmp_path / "a.csv", "2021-01", "2021-12"), "--format", "json"
    )
    assert "the very figures that polder has" in done.json["warnings"][0]


def test_weather_at_odds_with_the_stored_hours_is_held(site, tmp_path):
    own = simulated_weather(2020, 1)
    site.portfolio["stations"] = {"mast": {"height_m": 10, "files": [str(write_weather(tmp_path / "own.csv", own))]}}
    site.apply()
    site.run()
    other = own.assign(speed_ms=own["speed_ms"].to_numpy()[::-1])
    site.drop("mast.csv", write_weather(tmp_path / "other.csv", other).read_text())
    assert not site.run().imported
    assert "probably of another place" in (site.home / "inbox/held/mast.csv.reason.txt").read_text()


def test_the_inbox_holds_a_slip_until_somebody_takes_it_in(site, mail_server, windmon):
    site.run()
    site.drop_index("2022-01")
    site.drop_production("2022-01", share=1000)
    site.run("2022-02-03")
    site.run()
    held = site.home / "inbox/held/polder/2022-01.csv"
    assert "probably in kWh" in held.with_name("2022-01.csv.reason.txt").read_text()
    assert site.issued() == [("2021-12", 1)]
    assert mail_server.subjects(OPERATOR) == ["Alert: file held, polder/2022-01.csv"]

    assert windmon("import", "production", "polder", held, "--unit", "kWh").status == 0
    site.run()
    assert site.issued() == [("2021-12", 1), ("2022-01", 1)]
    assert mail_server.subjects(OPERATOR)[1:] == ["Cleared: file held, polder/2022-01.csv"]
    assert (held.exists(), (site.home / "inbox/done/polder/2022-01.csv").exists()) == (False, True)


@pytest.mark.parametrize("share", [0.2, 0])
def test_a_month_that_is_merely_bad_goes_in_and_its_report_goes_out(site, share):
    site.run()
    site.drop_index("2022-01")
    site.drop_production("2022-01", share=share)
    assert "Probably a stop" in " ".join(site.run("2022-02-03").warnings)
    assert site.issued()[-1] == ("2022-01", 1)


def test_a_remembered_unit_is_shown_yields_to_a_stated_one_and_can_be_cleared(site, tmp_path, windmon):
    def imported(month, factor, heading, *more):
        file = figures(tmp_path / f"{month}.csv", month, None, factor, heading)
        (done,) = windmon("import", "production", "polder", file, *more, "--format", "json").json["files"]
        assert done["months"][0]["mwh"] == pytest.approx(10 * INDEX[month])
        return " ".join(done["notes"])

    assert "Remembered" not in imported("2022-01", 1000, "production", "--unit", "kWh")
    assert "Remembered from an earlier file: unit = kWh" in imported("2022-02", 1000, "production")
    imported("2022-03", 1, "production_mwh")
    assert "Remembered" not in imported("2022-04", 1, "production_mwh", "--forget")
    assert "Remembered" not in imported("2022-05", 1, "production_mwh")


def test_a_remembered_unit_of_speed_yields_too(site, tmp_path, windmon):
    site.portfolio["stations"] = {"mast": {"height_m": 10}}
    site.apply()
    for day, (heading, more, read_as) in enumerate(
        [("speed", ("--met-unit", "speed=knots"), "in kn"), ("speed", (), "in kn"), ("speed_ms", (), "in m/s")], 1
    ):
        file = tmp_path / f"{day}.csv"
        file.write_text(f"time,{heading}\n" + "".join(f"2021-01-0{day}T{h:02}:00Z,{5 + h % 7}\n" for h in range(24)))
        (done,) = windmon("import", "met", "mast", file, *more, "--format", "json").json["files"]
        assert f'"{heading}", {read_as}' in " ".join(done["notes"])


def test_one_month_of_the_grid_meter_does_not_hide_two_years_of_the_turbines(site, tmp_path, windmon):
    site.portfolio["farms"]["dune"] = {"index": "region"}
    site.apply()
    site.run()

    def judged(first, factor, meter):
        file = figures(tmp_path / f"{meter}-{first}.csv", first, "2021-12", factor)
        assert windmon("import", "production", "dune", file, "--meter", meter).status == 0
        with site.open() as workspace:
            result = farm_result(workspace, "dune")
        return result.months_used, round(result.wcp_mwh)

    assert judged("2020-01", 2, "turbines") == (24, 24_000)
    assert judged("2021-12", 1.96, "grid") == (24, 24_000)
    assert judged("2020-03", 1.96, "grid") == (22, 23_520)
    assert windmon("undo", windmon("history", "--format", "json").json["entries"][0]["id"]).status == 0
    with site.open() as workspace:
        assert farm_result(workspace, "dune").months_used == 24


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"expected": {"mwh": 120_000}}, "the farm has made about"),
        ({"expected": {"mwh": 15_000}}, None),
        ({"guarantee": {"start": "2021-01", "years": 2, "basis": "metered", "expected_mwh": 1200}}, "has made about"),
        ({"changes": [{"start": "2022-06", "expected": {"mwh": 50_000}}]}, None),
        ({"turbines": [{"count": 2, "rated_kw": 2000}], "expected": {"mwh": 12_000_000}}, "its turbines"),
    ],
)
def test_an_expectation_far_from_the_farm_is_flagged_when_it_is_entered(site, windmon, keys, says):
    site.run()
    site.portfolio["farms"]["polder"] |= keys
    (file := site.home / "edited.toml").write_text(tomli_w.dumps(site.portfolio))
    warnings = windmon("apply", file, "--format", "json").json["warnings"]
    assert [says in each for each in warnings] == ([True] if says else [])
    assert windmon("apply", file, "--format", "json").json["warnings"] == []
