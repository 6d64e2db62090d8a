"""Each release's office opens whole, and answers as that release did. `office.py` says how to store another."""

import json
import shlex
import tarfile
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import pandas as pd
import pytest
from alembic import command
from alembic.config import Config
from sqlalchemy import MetaData, create_engine, func, insert, select

import migrations
from dashboards.app import create_app
from dashboards.reports import render
from monitor.workflows.operation import accounts
from monitor.workflows.operation.run import Outlets, run
from monitor.workflows.reports.archive import issued_reports, report_files
from monitor.workflows.workspace.workspace import DATABASE_FILE, open_workspace
from tests.promises.office import PASSWORD, STORED, route

# Contracts are written on these. Other figures keep their keys, and may be corrected.
FIGURES = {
    "index", "seasonal", "reference", "version", "index_version", "wcp_mwh", "goodness", "metered_goodness",
    "months_used", "used", "expected_mwh", "net_mwh", "guaranteed_mwh", "shortfall_mwh", "compensation", "digest",
    "availability", "revenue", "budget_mwh", "metered_mwh",
}  # fmt: skip
ESTIMATES = {"estimate", "change", "last_year", "outlook", "fragile", "fan"}


@dataclass
class Office:
    folder: Path
    known: dict

    def open(self):
        return open_workspace(clock=lambda: datetime.fromisoformat(self.known["at"]))


def unpacked(archive, folder, monkeypatch):
    with tarfile.open(archive) as packed:
        packed.extractall(folder, filter="data")
    monkeypatch.setenv("HOME", str(folder))
    monkeypatch.setenv("WINDMON_HOME", str(folder / "home"))
    return Office(folder, json.loads((folder / "answers.json").read_text()))


@pytest.fixture(params=sorted(STORED.glob("*-office.tar.xz")), ids=lambda file: file.name[:4])
def office(request, tmp_path, monkeypatch, new_url):
    """In a database of each kind, still in the format of its release."""
    found, url = unpacked(request.param, tmp_path, monkeypatch), new_url()
    source = create_engine(f"sqlite:///{tmp_path / 'home' / DATABASE_FILE}")
    target, tables = create_engine(url.replace("postgresql:", "postgresql+psycopg:")), MetaData()
    with source.connect() as old, target.begin() as new:
        config = Config(attributes={"connection": new})
        config.set_main_option("script_location", migrations.__path__[0])
        command.upgrade(config, request.param.name[:4])
        tables.reflect(old, only=lambda name, _: name != "alembic_version")
        for table in tables.sorted_tables:
            if rows := [dict(row) for row in old.execute(select(table)).mappings()]:
                new.execute(insert(table), rows)
                if new.dialect.name == "postgresql" and "id" in table.c:
                    last = func.max(table.c.id)
                    new.execute(select(func.setval(func.pg_get_serial_sequence(table.name, "id"), last)))
    source.dispose()
    target.dispose()
    monkeypatch.setenv("WINDMON_DATABASE_URL", url)
    return found


def broken_promises(then, now, path="", figures=True):
    """Keys that are gone, and figures that have moved."""
    if isinstance(then, dict) and isinstance(now, dict):
        figures = figures and then.get("past") is not False  # a cash flow's coming years are forecasts
        for key, value in then.items():
            if key not in now:
                yield f"{path}.{key} is gone"
            elif key == "budget_mwh" and value is None:
                continue  # normal output stands in for a budget that is not given
            elif figures and key in FIGURES and not isinstance(value, dict):
                if now[key] != (pytest.approx(value, rel=1e-9) if isinstance(value, float) else value):
                    yield f"{path}.{key} was {value} and is {now[key]}"
            else:
                yield from broken_promises(value, now[key], f"{path}.{key}", figures and key not in ESTIMATES)
    elif isinstance(then, list) and isinstance(now, list):
        if figures and len(now) < len(then) and any(isinstance(each, dict) and FIGURES & each.keys() for each in then):
            yield f"{path} has lost entries"
        for number, pair in enumerate(zip(then, now, strict=False)):
            yield from broken_promises(*pair, f"{path}[{number}]", figures)
    elif figures and isinstance(then, dict | list) and then:
        yield f"{path} is {now}"


def test_commands_and_routes_answer_as_they_did(office, windmon):
    faults = []
    for line, then in office.known["commands"].items():
        faults += broken_promises(then, windmon(*shlex.split(line), "--format", "json").json, line)
    with office.open() as workspace:
        for path, then in office.known["routes"].items():
            faults += broken_promises(then, route(workspace, path, office.known["tokens"]["anna"]), path)
    assert not faults, "\n".join(faults)


def test_settlements_verify_and_are_settled_again_byte_for_byte(office, windmon):
    for farm, line in (("polder", "show guarantee polder --months"), ("ridge", "show guarantee ridge")):
        (settled,) = office.known["commands"][line]["settlements"]
        issued = max((office.folder / "home" / "reports").glob(f"settlement-{farm}-*"), key=lambda file: len(file.name))
        again = office.folder / f"{farm}.json"
        assert not windmon("settle", farm, "--year", 1, "--correct", "--out", again, "--format", "json").json["new"]
        assert again.read_bytes() == issued.read_bytes()
        assert windmon("verify", again, "--digest", settled["digest"], "--format", "json").json["ok"]
        assert windmon("report", farm, "--settlement", 1, "--out", again.with_suffix(".html")).status == 0
        assert f"claims {settled['compensation']:,.2f}" in again.with_suffix(".html").read_text().replace("\xa0", " ")


def test_reports_users_and_reading_options_are_kept(office, windmon):
    with office.open() as workspace:
        files = {f.file_name: f.data for each in issued_reports(workspace) for f in report_files(workspace, each)}
        copies = (office.folder / "home" / "reports").rglob("*.*")
        assert files == {path.name: path.read_bytes() for path in copies if path.suffix != ".json"}
        assert accounts.password_holds(workspace, "anna", PASSWORD)
        bank = {"Authorization": f"Bearer {office.known['tokens']['bank']}"}
        client = create_app(workspace).test_client()
        assert [client.get(f"/api/v1/farms/{farm}", headers=bank).status_code for farm in ("ridge", "dune")] == [
            200,
            404,
        ]

    first = office.known["commands"]["show guarantee ridge"]["terms"]["start"]
    (office.folder / "next.csv").write_text(f"month,production\n{first},1234\n")
    assert windmon("import", "production", "ridge", office.folder / "next.csv").status == 0
    months = windmon("show", "farm", "ridge", "--from", first, "--to", first, "--format", "json").json["months"]
    assert months[0]["mwh"] == pytest.approx(1.234)  # kWh, as the office's files were


def test_the_next_run_issues_the_approved_report_and_nothing_else(office):
    sent, waiting = [], office.known["commands"]["status"]["waiting"]
    (approved,) = (each for each in waiting if each["approved_by"])
    with office.open() as workspace:
        result = run(workspace, outlets=Outlets(render, lambda message, _files: sent.append(message)))
    assert (result.refused, result.failed) == ((), ())
    assert [(each.name, each.month, each.issue) for each in result.issued] == [("polder", approved["month"], 1)]
    assert [(each.name, each.month, each.mark) for each in result.waiting] == [
        (each["name"], each["month"], each["mark"]) for each in waiting if each is not approved
    ]
    assert [(each.kind, each.name, bool(each.cleared_at)) for each in result.alerts] == [
        ("approval needed", "polder", True)
    ]
    assert [each.recipient for each in sent] == ["owner@example.org", "operator@example.org"]
    assert approved["commentary"] in sent[0].text


def test_a_guarantee_is_pinned_to_the_figure_that_it_showed_before_the_upgrade(office, windmon):
    curve = pd.read_csv(office.folder / "curve.csv")
    curve.assign(power_kw=1.1 * curve.power_kw).to_csv(office.folder / "curve.csv", index=False)
    then = office.known["commands"]
    farm, guarantee = (windmon("show", what, "polder", "--format", "json").json for what in ("farm", "guarantee"))
    assert farm["expected_mwh"] == pytest.approx(1.1 * then["show farm polder"]["expected_mwh"])
    assert guarantee["years"][0]["compensation"] == then["show guarantee polder --months"]["years"][0]["compensation"]
    assert "guarantee.expectation" in guarantee["warning_codes"]
