from datetime import UTC, datetime

import pytest

CLOSED_PORT = "http://127.0.0.1:0"


def test_stations_are_listed_by_distance(world, windmon):
    found = windmon("stations", "--near", 52, 10, "--format", "json").json["stations"]
    assert [each["name"] for each in found] == [
        "Geschlossen", "CLOSED", "Neu", "Groß Lüder (Flugplatz)", "AIRPORT", "FAR AIRPORT",
    ]  # fmt: skip
    assert found[-1]["distance_km"] == pytest.approx(111.2)  # a degree of latitude
    assert (found[0]["last"], found[1]["elevation_m"]) == ("2011-03-31", None)


def test_stations_west_of_greenwich_need_no_german_list(world, windmon):
    outcome = windmon("stations", "--near", 53, -8.5, "--count", 1)
    assert "The nearest station is FAR AIRPORT" in outcome.out
    assert len(world.asked) == 1


def test_one_list_that_cannot_be_had_is_a_warning_and_both_a_refusal(world, windmon, monkeypatch):
    monkeypatch.setenv("WINDMON_DWD_URL", CLOSED_PORT)
    assert "DWD cannot be reached" in windmon("stations", "--near", 52, 10, "--format", "json").json["warnings"][0]
    monkeypatch.setenv("WINDMON_GHCNH_URL", CLOSED_PORT)
    outcome = windmon("stations", "--near", 52, 10)
    assert outcome.status == 2
    assert "--list FILE" in outcome.err


def test_doctor_tries_each_configured_service_and_says_which_fails(world, windmon, monkeypatch, tmp_path):
    world.now = datetime.now(UTC)
    (tmp_path / "p.toml").write_text(
        '[stations.a]\nsource = "dwd"\nsource_id = "3"\n[stations.b]\nsource = "ghcnh"\nsource_id = "GMI0000EDVE"'
    )
    windmon("apply", tmp_path / "p.toml")
    trials = windmon("doctor", "--format", "json").json["services"]
    assert [(each["source"], each["works"]) for each in trials] == [
        ("nasa-power", True), ("open-meteo", True), ("dwd", True), ("ghcnh", True),
    ]  # fmt: skip
    assert "non-commercial" in trials[1]["terms"]
    monkeypatch.setenv("WINDMON_DWD_URL", CLOSED_PORT)
    outcome = windmon("doctor", "--source", "dwd")
    assert outcome.status == 1
    assert "DWD cannot be reached" in outcome.out


def test_check_needs_only_production_and_a_place(world, windmon, tmp_path, monkeypatch):
    world.now = datetime.now(UTC)
    months = "".join(f"{world.now.year - 2}-{month:02},1000\n" for month in range(1, 13))
    (tmp_path / "farm.csv").write_text("month,production_mwh\n" + months)
    command = ("check", "--production", tmp_path / "farm.csv", "--latitude", 52, "--longitude", 10)
    result = windmon(*command, "--format", "json").json
    assert result["months_used"] == 12
    assert result["wcp_mwh"] == pytest.approx(12_000, rel=0.1)  # the planted years are alike
    assert "NASA Langley" in windmon(*command).out
    monkeypatch.setenv("WINDMON_NASA_POWER_URL", CLOSED_PORT)
    outcome = windmon(*command)
    assert outcome.status == 2
    assert "--met" in outcome.err
