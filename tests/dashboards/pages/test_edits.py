"""An edit on a page does what it appears to do."""

import re
import tomllib

import pytest

from monitor.workflows.guarantees.guarantees import guarantee_result
from monitor.workflows.intake.month_edits import month_entry
from monitor.workflows.intake.page_edits import add_farm, edit, stored
from monitor.workflows.intake.template import definitions_toml
from tests.dashboards.pages.test_data_pages import TURBINES, csv_file, previewed, workbook


def test_a_mistyped_pinned_expectation_is_mended_on_the_page(demo, client):
    local, terms = client(demo), {"guarantee.start": "2024-02", "guarantee.years": "3", "guarantee.basis": "metered"}
    terms |= {"expected.mwh": "300000", "guarantee.level": "90"}
    assert local.act("edit-farm", farm="healthy", **terms)["ask"]
    local.act("edit-farm", farm="healthy", sure="yes", **terms)
    local.act("edit-farm", farm="healthy", **{"expected.mwh": "30000"})
    assert round(guarantee_result(demo, "healthy").years[0].guaranteed_mwh) == 270_000
    page = local.page("/farm/guarantee?farm=healthy")
    assert "Agreed expectation" in page
    assert "expected_mwh" not in page
    local.act("edit-farm", farm="healthy", **{"guarantee.expected_mwh": "30000"})
    assert round(guarantee_result(demo, "healthy").years[0].guaranteed_mwh) == 27_000


def body(workspace, kind, name):
    return stored(workspace, kind, name).body


def by_workbook(client, *rows):
    href, ticket = previewed(client, kind="workbook", files=workbook(client, rows))
    assert "done" in client.act("confirm-upload", upload=ticket), client.page(href)


@pytest.fixture
def ridge(blank, client):
    local = client(blank)
    local.act("add-farm", title="High Ridge", wind="files", latitude="48.4", longitude="5.6", **TURBINES)
    return local


def test_a_month_that_a_colleague_changed_is_not_saved_from_an_older_form(ridge, blank):
    shown = re.search(r'"shown": "(\w+)"', ridge.page("/farm/data?farm=high-ridge&month=2024-01"))[1]
    month = {"farm": "high-ridge", "month": "2024-01", "shown": shown}
    assert "done" in ridge.act("save-month", **month, mwh="900", excluded="meter swap")
    assert "changed while the form was open" in ridge.act("save-month", **month, mwh="905")["refused"]
    entry, _ = month_entry(blank, "high-ridge", "2024-01")
    assert (entry.figures["mwh"], entry.excluded) == (900, "meter swap")


def test_a_row_under_the_shown_name_changes_its_cells_and_nothing_else(ridge, blank, tmp_path, windmon):
    before, row = body(blank, "farm", "high-ridge"), {"Name": "High Ridge", "Latitude": 48.4, "Longitude": 5.6}
    by_workbook(ridge, row | {"Turbines": 3})
    turbines = [{"count": 3, "rated_kw": 2000, "rotor_m": 80}]
    assert body(blank, "farm", "high-ridge") == before | {"turbines": turbines}

    (tmp_path / "one.xlsx").write_bytes(workbook(ridge, [row | {"Expected MWh": 15_000}])[0].getvalue())
    for _ in range(2):
        assert windmon("apply", tmp_path / "one.xlsx", "--home", blank.home).status == 0
    exported = tomllib.loads(definitions_toml(blank))
    assert exported["farms"] == {"high-ridge": before | {"turbines": turbines, "expected": {"mwh": 15_000}}}
    assert exported["stations"] == {"high-ridge": {"latitude": 48.4, "longitude": 5.6}}


def test_the_workbook_that_defined_a_farm_clears_a_key_by_an_empty_cell(ridge, blank, tmp_path, windmon):
    row = {"Name": "dune", "Latitude": 52, "Longitude": 4}
    for more in ({"Fund": "A"}, {"Latitude": 53}):
        (tmp_path / "farms.xlsx").write_bytes(workbook(ridge, [row | more])[0].getvalue())
        assert windmon("apply", tmp_path / "farms.xlsx", "--home", blank.home).status == 0
    assert body(blank, "farm", "dune") == {"latitude": 53, "longitude": 4, "index": "dune"}
    assert body(blank, "station", "dune") == {"latitude": 53, "longitude": 4, "source": "nasa-power"}


def test_the_workbook_and_the_form_build_the_same_index(ridge, blank):
    by_workbook(ridge, {"Name": "dune", "Latitude": 52, "Longitude": 4, "Turbines": 2, "Rated kW": 2000, "Rotor m": 80})
    for name in ("dune", "high-ridge"):  # 2,000,000 W over 5,027 m²
        assert body(blank, "index", name)["specific_power_w_m2"] == pytest.approx(397.9, abs=0.05)


def test_a_type_from_the_library_sizes_a_new_index_and_moves_no_stored_one(blank):
    add_farm(blank, {"title": "Dune", "turbines": [{"type": "V90/2000"}]}, "files")
    assert body(blank, "index", "dune")["specific_power_w_m2"] == pytest.approx(314.4, abs=0.05)  # over 6,362 m²

    edit(blank, "index", "dune", lambda _: {"stations": ["dune"]})  # as earlier releases made it
    edit(blank, "farm", "dune", lambda farm: farm | {"turbines": [{"type": "V90/2000", "count": 3}]})
    assert body(blank, "index", "dune") == {"stations": ["dune"]}
    edit(blank, "farm", "dune", lambda farm: farm | {"turbines": [{"rated_kw": 2000, "rotor_m": 100}]})
    assert body(blank, "index", "dune")["specific_power_w_m2"] == pytest.approx(254.6, abs=0.05)  # over 7,854 m²


def test_a_farms_own_station_moves_with_it_unless_another_farm_uses_it(ridge, blank):
    ridge.act("edit-farm", farm="high-ridge", latitude="49.4", timezone="Europe/Paris")
    assert body(blank, "station", "high-ridge") == {"latitude": 49.4, "longitude": 5.6}
    assert body(blank, "index", "high-ridge")["timezone"] == "Europe/Paris"
    ridge.act("add-farm", title="Dune", wind="existing", index="high-ridge")
    ridge.act("edit-farm", farm="high-ridge", latitude="50")
    assert body(blank, "station", "high-ridge")["latitude"] == 49.4


def test_another_source_of_wind_is_never_mixed_with_stored_weather(ridge, blank):
    ridge.act("change-wind", farm="high-ridge", wind="open-meteo")
    assert body(blank, "station", "high-ridge")["source"] == "open-meteo"
    record = {"time": "2024-01-01T00:00:00Z", "speed_ms": 7.0}
    assert ridge.http.post("/api/v1/stations/high-ridge/weather", json={"records": [record]}).status_code == 200
    ridge.act("change-wind", farm="high-ridge", wind="nasa-power")
    (station,) = body(blank, "index", body(blank, "farm", "high-ridge")["index"])["stations"]
    assert body(blank, "station", station) == {"latitude": 48.4, "longitude": 5.6, "source": "nasa-power"}
    assert body(blank, "station", "high-ridge")["source"] == "open-meteo"


def test_exported_definitions_are_taken_back_edited_unless_a_page_has_changed_since(ridge, blank, tmp_path, windmon):
    def apply(text):
        (tmp_path / "out.toml").write_text(text)
        return windmon("apply", tmp_path / "out.toml", "--home", blank.home)

    ridge.act("edit-farm", farm="high-ridge", ownership="50")
    assert apply(definitions_toml(blank).replace("ownership = 0.5", "ownership = 0.4")).status == 0
    older = definitions_toml(blank)
    ridge.act("edit-farm", farm="high-ridge", ownership="30")
    assert "differs in ownership" in " ".join(apply(older.replace("count = 2", "count = 5")).err.split())
    assert apply(older.replace("count = 2", "count = 5").replace("ownership = 0.4", "ownership = 0.3")).status == 0
    farm = body(blank, "farm", "high-ridge")
    assert (farm["ownership"], farm["turbines"][0]["count"]) == (0.3, 5)


def test_remembered_options_are_shown_and_cleared_on_the_page(ridge):
    sent = {"file": csv_file("production", [900_000])}
    assert ridge.http.post("/api/v1/farms/high-ridge/production?unit=kWh", data=sent).status_code == 200
    assert "Unit: kWh" in ridge.page("/farm/data?farm=high-ridge")
    ridge.act("forget-options", farm="high-ridge")
    assert "Remembered reading options" not in ridge.page("/farm/data?farm=high-ridge")


def test_the_api_stores_an_unlikely_month_and_names_the_undo(ridge):
    done = ridge.http.post("/api/v1/farms/high-ridge/production", json={"months": [{"month": "2024-01", "mwh": 0.9}]})
    assert done.json["files"][0]["new"] == 1
    assert done.json["warnings"][0].endswith(f"windmon undo {done.json['change']}")
