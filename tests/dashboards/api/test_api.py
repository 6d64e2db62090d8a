"""The HTTP API against the command line, and its refusals."""

import io
import json

import pytest

from monitor.store import changes
from monitor.workflows.intake.defining import apply_file
from monitor.workflows.operation import accounts
from monitor.workflows.operation.run import run

SMALL = """
[stations.mast]
height_m = 10
[indices.printed]
method = "published"
[farms."../x"]
index = "printed"
turbines = [{ count = 2, rated_kw = 1000 }]
"""
PRODUCTION, FARM = "/api/v1/farms/..%2Fx/production", "/api/v1/farms/..%2Fx"
WEATHER = "/api/v1/stations/mast/weather"
MARCH = {"month": "2024-03", "mwh": 500}
NOON = {"time": "2024-03-01T12:00:00Z", "speed_ms": 5}


@pytest.fixture
def small(blank, tmp_path):
    (tmp_path / "small.toml").write_text(SMALL)
    apply_file(blank, tmp_path / "small.toml")
    return blank


def generation(workspace):
    with workspace.reading() as connection:
        return changes.history(connection)


def refusal(response, status):
    assert response.status_code == status, response.text
    assert response.json == {"error": {"status": status, "message": response.json["error"]["message"]}}
    return response.json["error"]["message"]


def test_results_equal_the_command_lines(demo, client, windmon):
    http = client(demo).http
    for path, command in {
        "portfolio": "portfolio",
        "farms/ageing?from=2024-01&to=2024-12": "farm ageing --from 2024-01 --to 2024-12",
        "indices/simulated-region": "index simulated-region",
        "farms/over-estimated/guarantee": "guarantee over-estimated",
        "farms/healthy/risk": "risk healthy",
        "portfolio/risk": "risk portfolio",
    }.items():
        printed = windmon("show", *command.split(), "--format", "json", "--home", demo.home).json
        assert http.get(f"/api/v1/{path}").json == printed, path


def test_paging_gives_each_farm_once(demo, client):
    http, address, names = client(demo).http, "/api/v1/farms?limit=3", []
    while address:
        part = http.get(address).json
        assert (part["total"], part["limit"], part["offset"]) == (7, 3, len(names))
        names += [each["name"] for each in part["items"]]
        address = part["next"]
    assert names == ["ageing", "curtailed", "extended", "healthy", "long-outage", "new", "over-estimated"]


def test_posted_months_are_stored_and_a_key_left_out_keeps_its_figure(small, client):
    http = client(small).http
    first = http.post(PRODUCTION, json={"months": [MARCH | {"availability": 0.95}, {"month": "2024-04", "mwh": 1.305}]})
    assert first.json["files"][0]["new"] == 2
    again = http.post(PRODUCTION, json={"months": [MARCH | {"mwh": 510}]}).json["files"][0]
    assert (again["revised"], again["months"][0]["before_mwh"]) == (1, 500)
    months = http.get(FARM).json["months"]
    assert [(each["mwh"], each["availability"]) for each in months] == [(510, 0.95), (1.305, None)]
    http.post(PRODUCTION, json={"months": [MARCH | {"availability": None}]})
    assert http.get(FARM).json["months"][0]["availability"] is None


def test_posted_weather_is_placed_by_its_zone(small, client):
    http = client(small).http
    records = [{"time": "2024-03-01T00:30:00+01:00", "speed_ms": 4}, {"time": "2024-02-29T22:30:00Z", "speed_ms": 4}]
    assert http.post(WEATHER, json={"records": records}).json["files"][0]["new"] == 2
    assert [each["month"] for each in http.get("/api/v1/stations/mast").json["months"]] == ["2024-02"]
    assert http.post(WEATHER, json={"records": records}).json["files"][0]["unchanged"] == 2


def test_a_file_is_read_with_options_and_named_as_sent(small, client):
    def send(text, query=""):
        return client(small).http.post(PRODUCTION + query, data={"file": (io.BytesIO(text), "../../march.csv")})

    done = send(b"month;production\n2024-03;500000,5\n", "?unit=kWh").json["files"][0]
    assert (done["file"], done["months"][0]["mwh"]) == ("march.csv", pytest.approx(500.0005))
    assert refusal(send(b"nothing of use"), 400).startswith("march.csv")
    # The remembered kWh must not apply to JSON.
    assert client(small).http.post(PRODUCTION, json={"months": [MARCH]}).json["files"][0]["months"][0]["mwh"] == 500


def test_dry_runs_and_refusals_store_nothing(small, client):
    http, before = client(small).http, generation(small)
    assert http.post(f"{PRODUCTION}?dry_run=true", json={"months": [MARCH]}).json["files"][0]["new"] == 1
    assert http.post(f"{WEATHER}?dry_run=true", json={"records": [NOON]}).json["files"][0]["new"] == 1
    for address, body, words in [
        (f"{PRODUCTION}?dryrun=true", {"months": [MARCH]}, 'Did you mean "dry_run"?'),
        (f"{PRODUCTION}?unit=kWh", {"months": [MARCH]}, "unit is for files"),
        (PRODUCTION, {"months": [MARCH, {"month": "2024-04", "mwh": 500_000}]}, "(1,440 MWh)"),  # 2 MW x 720 h
        (PRODUCTION, {"months": [MARCH, MARCH]}, "given twice"),
        (PRODUCTION, {"months": [MARCH | {"month": "2199-01"}]}, "is not over"),
        (PRODUCTION, {"months": [MARCH | {"availability": 97}]}, "write 0.97"),
        (PRODUCTION, {"months": [MARCH | {"mwh": True}]}, "mwh"),
        (PRODUCTION, {"months": [MARCH | {"mwh": float("nan")}]}, "mwh"),
        (PRODUCTION, {"months": [MARCH], "files": ["a.csv"]}, "unknown key"),
        (PRODUCTION, [MARCH], 'the key "months"'),
        (WEATHER, {"records": [NOON | {"time": "2024-03-01T12:00:00"}]}, "timezone"),
        (WEATHER, {"records": [NOON, NOON | {"time": "2024-03-01T13:00:00+01:00"}]}, "given twice"),
        (WEATHER, {"records": [NOON | {"time": "0001-01-01T00:00:00+05:00"}]}, "before 1900"),
        (WEATHER, {"records": [NOON | {"pressure_pa": 1013}]}, "pressure_pa"),
    ]:
        assert words in refusal(http.post(address, data=json.dumps(body), content_type="application/json"), 400)
    assert generation(small) == before


def test_every_failure_has_one_form(small, client):
    http = client(small).http
    refusal(http.get("/api/v1/nothing", headers={"Accept": "text/html"}), 404)
    refusal(http.get("/api/v1/farms/unknown"), 404)
    refusal(http.get(f"{FARM}/guarantee"), 404)
    refusal(http.get("/api/v1/runs/99999999999999999999"), 404)
    refusal(http.delete("/api/v1/runs"), 405)
    refusal(http.get("/api/v1/farms?limit=0"), 400)
    refusal(http.post(PRODUCTION, data="{", content_type="application/json"), 400)
    refusal(http.post(PRODUCTION, data="month,mwh", content_type="text/csv"), 415)


def test_a_run_is_asked_for_and_followed(small, client):
    http = client(small).http
    asked = http.post("/api/v1/runs")
    assert (asked.status_code, asked.json["state"]) == (202, "requested")
    run(small)
    address = f"/api/v1/runs/{asked.json['id']}"
    assert http.get(address).json["ended_at"]
    assert "Assessed ../x." in [line["message"] for line in http.get(f"{address}/log").json["items"]]


def test_a_viewer_gets_their_farm_alone_and_changes_nothing(demo, client):
    client(demo).act("settle", farm="over-estimated", year="1")
    (theirs,) = client(demo).http.get("/api/v1/farms/over-estimated/guarantee").json["settlements"]
    accounts.add_user(demo, "boss", "admin", "a long password")
    accounts.add_user(demo, "investor", "viewer", "a long password", ["healthy"])
    http, before = client(demo, accounts.issue_token(demo, "investor")).http, generation(demo)
    for path in ("portfolio", "portfolio/risk", "farms"):
        found = http.get(f"/api/v1/{path}")
        assert [each["name"] for each in found.json.get("farms") or found.json["items"]] == ["healthy"]
        assert "estimated" not in found.text.replace("downtime_estimated", "")
    for ending in ("", "/guarantee", "/risk", "/yield", f"/settlements/{theirs['id']}"):
        refusal(http.get(f"/api/v1/farms/over-estimated{ending}"), 404)
    refusal(http.get(f"/api/v1/farms/healthy/settlements/{theirs['id']}"), 404)
    refusal(http.get(f"/settlement?farm=healthy&id={theirs['id']}"), 404)
    refusal(http.get("/api/v1/runs/1/log"), 403)
    for path in ("runs", "farms/healthy/production", "stations/harbour/weather"):
        refusal(http.post(f"/api/v1/{path}", json={"months": [MARCH]}), 403)
    refusal(http.post("/actions/settle", data={"farm": "healthy", "year": "1"}), 403)
    refusal(client(demo).http.get("/api/v1/portfolio"), 401)
    assert generation(demo) == before


def test_a_json_body_over_the_limit_is_too_large(small, client):
    body = b'{"months": [' + b" " * 33 * 2**20 + b"]}"
    assert "over 32 MiB" in refusal(
        client(small).http.post(PRODUCTION, data=body, content_type="application/json"), 413
    )
