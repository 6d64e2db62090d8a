"""Files that come with a definition's form stay with the workspace, wherever it goes."""

import io
import shutil

import pytest

from jobs.outlets import outlets_for
from monitor.store.errors import StoreError
from monitor.workflows.changes.history import history
from monitor.workflows.farms.farms import farm_result
from monitor.workflows.indices.indices import index_result
from monitor.workflows.intake.attachments import attached
from monitor.workflows.intake.defining import apply_file, submit_file
from monitor.workflows.intake.inbox import discard_held
from monitor.workflows.intake.page_edits import stored
from monitor.workflows.intake.uploads import stage
from monitor.workflows.operation.backup import backup, restore
from monitor.workflows.operation.export import export
from monitor.workflows.operation.run import run
from monitor.workflows.runs.progress import silent
from monitor.workflows.scada.stored import has_turbine_data
from monitor.workflows.workspace.workspace import open_workspace
from monitor.workflows.yields.farm_yield import farm_yield
from tests.dashboards.pages.test_data_pages import csv_file, uploaded
from tests.made_up import simulated_weather, write_weather

CURVE = b"speed_ms,power_kw\n0,0\n3,0\n4,80\n6,350\n8,850\n10,1500\n12,1950\n14,2000\n25,2000\n"
MODEL = {"expected.model": "bins", "expected.wind.mean_ms": "7", "expected.wind.height_m": "80"}
TURBINE = {"turbines.0.rotor_m": "80", "turbines.0.hub_height_m": "80"}


def add(operator, curve=CURVE, **more):
    file = {"turbines.0.power_curve": (io.BytesIO(curve), "../My curve.csv")}
    return operator.act("add-farm", title="Polder", wind="published", **MODEL, **TURBINE, **file, **more)


def test_an_uploaded_curve_survives_backup_and_export_and_its_workspace(blank, client, tmp_path):
    operator = client(blank)
    assert "done" in add(operator)
    uploaded(operator, kind="index", index="polder", files=csv_file("index", [100] * 12))
    body, before = stored(blank, "farm", "polder").body, farm_result(blank, "polder").expected_mwh
    page = operator.page("/farm/edit?farm=polder")
    assert "My_curve.csv" in page
    assert "attachments" not in page
    assert not backup(blank, tmp_path / "saved.zip").warnings
    export(blank, tmp_path / "out")
    shutil.rmtree(blank.home / "attachments")
    with open_workspace(tmp_path / "restored") as restored, open_workspace(tmp_path / "applied") as applied:
        assert not restore(restored, tmp_path / "saved.zip").warnings
        (effect,) = submit_file(applied, tmp_path / "out" / "portfolio.toml", False, preview=True).effects.farms
        assert (effect.name, list(applied.home.glob("attachments/*"))) == ("polder", [])
        apply_file(applied, tmp_path / "out" / "portfolio.toml")
        shutil.rmtree(tmp_path / "out")
        for other in (restored, applied):
            assert stored(other, "farm", "polder").body == body
            client(other).act("edit-farm", farm="polder", **{"turbines.0.count": "2"})
            assert farm_yield(other, "polder").net_mwh == pytest.approx(2 * before)


def test_a_workspace_that_moves_keeps_its_index_version_and_takes_no_file_in_again(blank, client, tmp_path):
    def ran(workspace):
        with outlets_for(workspace.settings) as outlets:
            run(workspace, silent, outlets)
        return index_result(workspace, "coast"), history(workspace).total

    operator, weather = client(blank), write_weather(tmp_path / "mast.csv", simulated_weather(2001, 10).iloc[::6])
    files = {"files": (io.BytesIO(weather.read_bytes()), "mast.csv"), "height_m": "80"}
    operator.act("add-wind", kind="station", title="Mast", **files)
    curve = {"power_curve": (io.BytesIO(CURVE), "curve.csv"), "stations.0": "mast"}
    operator.act("add-wind", kind="index", title="Coast", **curve)
    log = b"turbine,start,end,code,message\nT02,2021-01-03T10:00Z,2021-01-03T12:00Z,9,Pitch fault\n"
    assert "done" in add(operator, **{"scada.logs": (io.BytesIO(log), "log.csv")})
    before, changes = ran(blank)
    assert has_turbine_data(blank, "polder")
    backup(blank, tmp_path / "saved.zip")
    shutil.rmtree(blank.home / "attachments")
    with open_workspace(tmp_path / "moved") as moved:
        restore(moved, tmp_path / "saved.zip")
        after, changes_after = ran(moved)
        assert (before.version, after.version, changes_after) == (1, 1, changes)
        assert index_result(moved, "coast", 1).months == before.months


def test_a_new_farms_model_takes_the_wind_of_its_own_station(blank, client):
    client(blank).act("add-farm", title="Polder", wind="files", **{"expected.model": "quick"}, **TURBINE)
    assert stored(blank, "farm", "polder").body["expected"] == {"station": "polder", "model": "quick"}


@pytest.mark.parametrize(
    ("more", "field"), [({"curve": b"a,b\n1,x\n"}, "turbines.0.power_curve"), ({"timezone": "Mars"}, "timezone")]
)
def test_a_refused_form_leaves_no_file_and_names_no_path(blank, client, more, field):
    reply = add(client(blank), **more)
    assert reply["field"] == field
    assert "windmon-" not in reply["refused"]
    assert not list(blank.home.glob("attachments/*"))


def test_a_read_only_workspace_is_given_no_file(blank, tmp_path):
    (curve := tmp_path / "curve.csv").write_bytes(CURVE)
    before, blank.database.read_only = set(blank.home.rglob("*")), True
    with pytest.raises(StoreError, match="read-only"), attached(blank, "power_curve", [curve]):
        pass
    with pytest.raises(StoreError, match="read-only"):
        stage(blank, "workbook", "", [("curve.csv", curve)])
    with pytest.raises(StoreError, match="read-only"):
        discard_held(blank, "curve.csv")
    assert set(blank.home.rglob("*")) == before
