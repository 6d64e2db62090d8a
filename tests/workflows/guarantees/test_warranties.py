"""A warranty from the command line: shown, pinned, settled, verified and watched."""

import json
from pathlib import Path

import pytest

from monitor.workflows.attention.farm_checks import check_farm
from monitor.workflows.attention.standings import standings
from monitor.workflows.workspace.workspace import open_workspace
from tests.made_up import write_months

WARRANTY = 'warranty = { start = "2020-01", years = 3, kind = "energy", level = 0.97, price_per_mwh = 80 }\n'
GUARANTEE = (
    'guarantee = { start = "2020-01", years = 3, basis = "metered", price_per_mwh = 80, expected_mwh = 14000 }\n'
)
OWED = (0.97 * 12_600 - 12_000) * 80


@pytest.fixture
def farm(tmp_path, windmon):
    def define(tables=WARRANTY):
        text = f'[indices.region]\nmethod = "published"\n[farms.polder]\nindex = "region"\n{tables}'
        (tmp_path / "farms.toml").write_text(text)
        return windmon("apply", tmp_path / "farms.toml")

    define()
    write_months(tmp_path / "farm.csv", production_mwh=[1000] * 18, downtime_mwh=[50] * 18)
    windmon("import", "production", "polder", tmp_path / "farm.csv", "--meter", "grid")
    return define


def shown(windmon):
    return windmon("show", "warranty", "polder", "--format", "json").json


def settled(windmon, *more):
    return windmon("settle", "polder", "--year", 1, *more, "--format", "json").json


def test_it_needs_no_index_and_is_watched_until_it_is_settled(farm, windmon):
    first, second, third = shown(windmon)["years"]
    assert (first["start"], first["end"], first["compensation"]) == ("2020-01", "2020-12", OWED)
    assert first["availability"] == pytest.approx(1000 / 1050)
    assert [(each["status"], each["compensation"]) for each in (second, third)] == [
        ("running", None),
        ("upcoming", None),
    ]
    assert "17,760.00" in windmon("show", "warranty", "polder", "--months").out
    assert "cannot be settled" in windmon("settle", "polder", "--year", 2).err

    def alert():
        with open_workspace() as workspace:
            concerns = [(each.urgent, each.text) for each in standings(workspace, ["polder"]).farms[0].concerns]
            assert (True, "Warranty missed by 222 MWh in the year to December 2020") in concerns
            assert (False, "Warranty at risk in the year to December 2021") in concerns
            return next(each for each in check_farm(workspace, "polder") if each.kind == "warranty at risk")

    assert "not settled" in alert().message
    settled(windmon)
    assert (alert().starts, "not settled" in alert().message) == (True, False)


def test_a_guarantee_and_a_warranty_are_settled_apart_and_survive_a_rename(farm, windmon, tmp_path):
    farm(WARRANTY + GUARANTEE)
    windmon("import", "index", "region", write_months(tmp_path / "index.csv", index=[100] * 18))
    both = settled(windmon), settled(windmon, "--warranty")
    assert [(each["kind"], each["issue"], each["result"]["compensation"]) for each in both] == [
        ("guarantee", 1, 600 * 80),
        ("warranty", 1, OWED),
    ]
    assert [json.loads(Path(each["file"]).read_text())["format"][-1] for each in both] == ["1", "2"]
    windmon("rename", "farm", "polder", "dune")
    for each in both:
        (issue,) = windmon("show", each["kind"], "dune", "--format", "json").json["settlements"]
        assert (issue["digest"], issue["outdated"]) == (each["digest"], False)


def test_a_revision_or_named_parties_need_a_correction_and_no_month_is_settled_twice(farm, windmon, tmp_path):
    first = settled(windmon)
    assert "settlement.parties" in first["warning_codes"]
    farm(WARRANTY.replace(" }", ', owner = "Polder BV", contractor = "Gear" }'))
    write_months(tmp_path / "again.csv", production_mwh=[1000], downtime_mwh=[150])
    windmon("import", "production", "polder", tmp_path / "again.csv")
    (issue,) = shown(windmon)["settlements"]
    assert (issue["compensation"], issue["compensation_today"]) == (OWED, OWED + 97 * 80)
    assert issue["changed_terms"] == ["owner", "contractor"]
    assert settled(windmon)["digest"] == first["digest"]
    file = json.loads(Path(settled(windmon, "--correct")["file"]).read_text())
    assert (file["issue"], file["corrects"], file["issued_by"]) == (2, first["digest"], "Polder BV")
    farm(WARRANTY.replace("2020-01", "2020-03"))
    assert "settled while the warranty started in 2020-01" in windmon("settle", "polder", "--year", 1).err


def test_it_stays_on_the_meter_with_which_it_was_entered(farm, windmon, tmp_path):
    write_months(tmp_path / "turbines.csv", production_mwh=[1020] * 12)
    windmon("import", "production", "polder", tmp_path / "turbines.csv", "--meter", "turbines")
    farm(f'meter = "turbines"\n{WARRANTY}')
    assert (shown(windmon)["years"][0]["compensation"], shown(windmon)["warning_codes"][0]) == (OWED, "limit.meter")
    farm(WARRANTY.replace(" }", ', meter = "turbines" }'))
    assert shown(windmon)["years"][0]["compensation"] == pytest.approx((0.97 * 12_840 - 12_240) * 80)


def test_verify_catches_a_changed_file_and_compares_the_other_partys_figures(farm, windmon, tmp_path):
    done = settled(windmon)
    assert (
        windmon("verify", done["file"], "--digest", done["digest"], "--production", tmp_path / "farm.csv").status == 0
    )
    theirs = write_months(tmp_path / "theirs.csv", production_mwh=[1000] * 12, downtime_mwh=[40] * 12)
    outcome = windmon("verify", done["file"], "--production", theirs, "--format", "json")
    other = json.loads(outcome.out)["other_result"]
    assert (outcome.status, other["compensation"]) == (1, pytest.approx((0.97 * 12_480 - 12_000) * 80))
    for old, new, status in (
        ('"downtime_mwh": 50.0', '"downtime_mwh": 51.0', 1),
        ('"compensation": 17760.0', '"compensation": 17760.01', 1),
        ('"hours": 744.0', '"hours": 0', 2),
        ('"turbine_count": 1', '"turbine_count": 1, "more": 1', 2),
        ('"month": "2020-02"', '"month": "2020-01"', 2),
        ('"kind": "energy",', "", 2),
    ):
        text = Path(done["file"]).read_text()
        assert old in text
        (tmp_path / "changed.json").write_text(text.replace(old, new, 1))
        assert windmon("verify", tmp_path / "changed.json").status == status, new


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("0.97", "97", "For 97 % write 0.97"),
        ("0.97", "[0.95, 0.97]", "2 levels for 3 years"),
        ("0.97", "[0.95, 97, 0.97]", "For 97 % write 0.97"),
        ("0.97", '0.97, excused = ["storm"]', "'weather'"),
        ("0.97", '0.97, per = "turbine", source = "stated"', "stated figures are the whole farm's"),
    ],
)
def test_slips_in_the_terms_are_refused(farm, old, new, said):
    outcome = farm(WARRANTY.replace(old, new))
    assert (outcome.status, "warranty" in outcome.err, said in outcome.err) == (2, True, True), outcome.err
