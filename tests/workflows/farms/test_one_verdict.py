"""Simulated farms side by side, each making 10 MWh per point of its index with a little noise of its own."""

import json

import numpy as np
import pytest

from monitor.plain import to_plain
from monitor.workflows.attention.farm_digest import farm_digest
from monitor.workflows.farms.farms import farm_result, whole_result
from monitor.workflows.reports.approval import approve
from monitor.workflows.workspace.reader import reader
from tests.workflows.site import INDEX, Site, months

MONTHS = months("2019-01", "2021-12")
NEIGHBOURS = ("secret-a", "secret-b", "secret-c")


def produce(site, farm, seed, last_year=1.0, size=1.0):
    noise = np.random.default_rng(seed).normal(size, 0.015 * size, 36) * np.repeat([1, 1, last_year], 12)
    rows = "".join(f"{month},{10 * INDEX[month] * each:.3f}\n" for month, each in zip(MONTHS, noise, strict=True))
    site.drop(f"{farm}/all-{last_year}-{size}.csv", f"month,production_mwh\n{rows}")


@pytest.fixture
def cluster(tmp_path, mail_server):
    site = Site(tmp_path / "home", mail_server.port)
    for seed, name in enumerate(("polder", *NEIGHBOURS, "far")):
        place = {"latitude": 40 if name == "far" else 52 + seed / 50, "longitude": 5}
        site.portfolio["farms"][name] = {"index": "region", "expected": {"mwh": 12_000}, **place}
        produce(site, name, seed)
    site.apply()
    site.drop_index("2005-01", "2021-12")
    return site


def result(site, name="polder"):
    with site.open() as workspace:
        return farm_result(workspace, name)


def concerns(site):
    with site.open() as workspace:
        return [each.text for each in farm_digest(workspace, "polder").concerns]


def witnesses(site, name="polder"):
    return [each.name for each in result(site, name).last_year.witnesses]


def test_a_calm_year_is_blamed_on_the_wind(windmon, tmp_path):
    rows = [
        (month, 100 * (0.85 if month >= "2021" else 1) + 20 * np.cos(at * np.pi / 6)) for at, month in enumerate(MONTHS)
    ]
    for name, heading in (("index", "index"), ("mill", "production_mwh")):
        (tmp_path / f"{name}.csv").write_text(f"month,{heading}\n" + "".join(f"{a},{b:.3f}\n" for a, b in rows))
    said = windmon(
        "check", "--production", tmp_path / "mill.csv", "--index", tmp_path / "index.csv", "--format", "json"
    )
    answer = said.json["year_answer"]
    assert answer.startswith("The wind was poor; for that wind, the farm did about as before: no change of more than")
    assert "15.0 % under the rate of the 24 months before: the wind took 15.0 points and the farm or" in answer
    assert "would narrow with the production of three or more other farms" in answer


def test_command_report_attention_and_alert_tell_the_same_loss(cluster, windmon):
    produce(cluster, "polder", 0, last_year=0.93)
    (alert,) = cluster.run().alerts
    shown = windmon("show", "farm", "polder", "--format", "json").json
    year = shown["last_year"]
    assert (year["verdict"], year["difference"]) == ("worse", pytest.approx(-0.07, abs=0.015))
    assert [each["name"] for each in year["witnesses"]] == ["index", "neighbours"]
    windmon("report", "polder", "--month", "2021-12", "--out", report := cluster.home / "polder.html")
    for text in (shown["year_answer"], alert.message, " ".join(concerns(cluster)), report.read_text()):
        assert f"{-100 * year['difference']:.1f} %" in text.replace("\xa0", " ")
    assert "secret" not in json.dumps(shown) + report.read_text()


def test_farms_held_back_together_are_told_so(cluster):
    for seed, name in enumerate(("polder", *NEIGHBOURS)):
        produce(cluster, name, seed, last_year=0.91)
    assert {each.name for each in cluster.run().alerts} == {"polder", *NEIGHBOURS}
    assert "It is in line with its neighbours, but all are 9 % under the weather" in result(cluster).year_answer
    assert "It and its neighbours are 9 % under the weather" in concerns(cluster)


def test_nothing_in_a_result_depends_on_how_much_a_neighbour_makes(cluster):
    cluster.run()
    before = result(cluster)
    produce(cluster, "secret-a", 1, size=7)
    cluster.run()
    after = result(cluster)
    assert after.last_year.difference == pytest.approx(before.last_year.difference, abs=1e-6)
    assert to_plain(after) | {"last_year": None} == to_plain(before) | {"last_year": None}


@pytest.mark.parametrize("change", [{"simulated": True}, {"latitude": 53}, {"latitude": None, "longitude": None}])
def test_a_farm_that_is_simulated_far_off_or_nowhere_is_no_neighbour(cluster, change):
    cluster.run()
    assert (witnesses(cluster), witnesses(cluster, "far")) == (["index", "neighbours"], ["index"])
    keys = cluster.portfolio["farms"]["secret-a"] | change
    cluster.portfolio["farms"]["secret-a"] = {key: value for key, value in keys.items() if value is not None}
    cluster.apply()
    assert witnesses(cluster) == witnesses(cluster, "secret-a") == ["index"]


def test_a_fleet_witnesses_only_the_farms_near_it(cluster, tmp_path):
    cluster.run()
    (tmp_path / "units.csv").write_text("unit,latitude,longitude\n" + "".join(f"t{n},40.1,5.{n}\n" for n in range(3)))
    noise = np.random.default_rng(9)
    rows = "".join(f"t{n},{month},{INDEX[month] * noise.normal(5, 0.1):.2f}\n" for n in range(3) for month in MONTHS)
    (tmp_path / "fleet.csv").write_text(f"unit,month,production_mwh\n{rows}")
    cluster.portfolio["fleets"] = {
        "south": {"units": str(tmp_path / "units.csv"), "files": [str(tmp_path / "fleet.csv")]}
    }
    cluster.apply()
    assert cluster.run().farms == ("far",)
    assert witnesses(cluster, "far") == ["index", "neighbours"]


def test_a_change_far_away_leaves_a_result_true_and_one_nearby_does_not(cluster):
    def stale():
        with cluster.open() as workspace, reader(workspace) as read:
            return set(whole_result.stale(read, read.names("farm")))

    cluster.run()
    cluster.portfolio["farms"]["far"]["latitude"] = 41
    cluster.portfolio["farms"]["new"] = {"index": "region", "latitude": -30, "longitude": 5}
    cluster.apply()
    assert stale() == {"far", "new"}
    cluster.portfolio["farms"]["new"]["latitude"] = 52
    cluster.apply()
    assert stale() == {"far", "new", "polder", *NEIGHBOURS}


def test_a_neighbours_figures_neither_void_an_approval_nor_send_a_correction(cluster):
    cluster.portfolio["farms"]["polder"]["reports"] = {"approval": True}
    cluster.apply()
    (waiting,) = cluster.run().waiting
    with cluster.open() as workspace:
        approve(workspace, "polder", "2021-12", mark=waiting.mark)
    for share in (0.9, 1.1):
        for seed, name in enumerate(NEIGHBOURS, 1):
            produce(cluster, name, seed, last_year=share)
        assert not cluster.run().waiting
        assert cluster.issued() == [("2021-12", 1)]


def test_a_month_of_nothing_raises_attention_before_its_index_is_in(cluster):
    cluster.drop_production("2022-01", share=0)
    (alert,) = cluster.run("2022-02-03").alerts
    assert alert.message == "polder: January 2022 made 0 MWh."
    assert concerns(cluster) == ["January 2022 made 0 MWh"]


def test_a_budget_in_twelfths_does_not_blame_the_farm_for_the_season(site):
    site.portfolio["farms"]["polder"]["budget_mwh"] = [1000] * 12
    site.apply()
    site.run()
    assert [each.unexplained_mwh for each in result(site).waterfall_months] == pytest.approx([0] * 24, abs=1e-6)


def test_a_station_of_monthly_means_gives_a_marked_index_and_a_verdict(windmon, tmp_path):
    speeds = {month: 7 * (index / 100) ** 0.5 for month, index in INDEX.items() if month < "2022"}
    (tmp_path / "wind.csv").write_text("month,wind_speed_ms\n" + "".join(f"{a},{b:.3f}\n" for a, b in speeds.items()))
    (tmp_path / "mill.csv").write_text("month,production_mwh\n" + "".join(f"{m},{INDEX[m]}\n" for m in MONTHS))
    (tmp_path / "all.toml").write_text(
        '[stations.s]\nheight_m = 80\n[indices.i]\nstations = ["s"]\n[farms.mill]\nindex = "i"\nfiles = ["mill.csv"]'
    )
    seen = windmon("inspect", tmp_path / "wind.csv", "--format", "json").json
    assert (seen["kind"], seen["rows"]) == ("met", len(speeds))
    assert seen["mean_speed_ms"] == pytest.approx(np.mean(list(speeds.values())), abs=1e-3)
    windmon("apply", tmp_path / "all.toml")
    assert windmon("import", "met", "s", tmp_path / "wind.csv").status == 0
    windmon("import", "production", "mill", tmp_path / "mill.csv")
    farm = windmon("show", "farm", "mill", "--format", "json").json
    assert farm["fit"]["r2"] > 0.95
    assert farm["last_year"]["verdict"] == "same"
    assert any("Weibull distribution with k = 2" in each for each in farm["warnings"])
