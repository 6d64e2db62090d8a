import csv
from datetime import UTC, datetime

import pytest

import windmon as api
from monitor.workflows.demo.build import build_demo
from monitor.workflows.workspace.workspace import open_workspace


def test_the_planted_goodness_factors_come_back(windmon, tmp_path):
    assert windmon("demo", "--no-serve").status == 0
    with (tmp_path / "home" / "simulated" / "planted.csv").open() as file:
        planted = {row["farm"]: float(row["planted_goodness"]) for row in csv.DictReader(file)}
    farms = {farm["name"]: farm for farm in windmon("show", "portfolio", "--format", "json").json["farms"]}
    assert len(planted) >= 6
    assert {name: farm["goodness"] for name, farm in farms.items()} == pytest.approx(planted, rel=0.02)
    assert all(farm["simulated"] and "simulated" in farm["answer"] for farm in farms.values())
    assert farms["long-outage"]["metered_goodness"] < 0.96 * farms["long-outage"]["goodness"]

    assert windmon("demo", "--no-serve").status == 0
    assert api.load_portfolio().loc["ageing", "goodness"] == farms["ageing"]["goodness"]
    assert api.load_farm("new").months_used == 10
    assert len(api.load_index("simulated-region").months) >= 240


def test_the_demo_holds_in_another_season(tmp_path):
    with open_workspace(tmp_path / "january", clock=lambda: datetime(2031, 1, 3, tzinfo=UTC)) as workspace:
        farms = build_demo(workspace).farms
    assert [farm.goodness for farm in farms] == pytest.approx([farm.planted_goodness for farm in farms], rel=0.02)


def test_the_demo_refuses_a_workspace_with_a_users_data(windmon, tmp_path):
    (tmp_path / "portfolio.toml").write_text("[stations.airfield]\nheight_m = 10")
    windmon("apply", tmp_path / "portfolio.toml")
    refused = windmon("demo", "--no-serve")
    assert refused.status == 2
    assert "your own data" in refused.err
    assert not (tmp_path / "home" / "simulated").exists()
