"""Damage, wrong clocks, full and read-only disks: each gets one message, and loses nothing."""

import gzip
import json
import multiprocessing
import os
import random
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import text

from monitor.errors import InputError
from monitor.workflows.farms.farms import farm_result
from monitor.workflows.workspace.scratch import scratch, sweep
from monitor.workflows.workspace.workspace import DATABASE_FILE
from tests.promises.test_stored_workspaces import STORED
from tests.workflows.site import Site

COMMAND = [sys.executable, "-m", "jobs.cli"]


@pytest.fixture
def released(tmp_path):
    """The database of the first release's small workspace, so its checksums come from the migration."""
    (tmp_path / "home").mkdir()
    file = tmp_path / "home" / DATABASE_FILE
    file.write_bytes(gzip.decompress(next(STORED.glob("*0003*.gz")).read_bytes()))
    return file


def flip(file, table, column, where):
    with closing(sqlite3.connect(file)) as connection, connection:
        number, value = connection.execute(f"SELECT max(rowid), {column} FROM {table} WHERE {where}").fetchone()
        if isinstance(value, bytes):
            value = value[: len(value) // 2] + bytes([value[len(value) // 2] ^ 1]) + value[len(value) // 2 + 1 :]
        else:
            value = value.replace("1", "3") if isinstance(value, str) else value + 128
        connection.execute(f"UPDATE {table} SET {column} = ? WHERE rowid = ?", (value, number))


@pytest.mark.parametrize(
    ("table", "column", "where", "view"),
    [
        ("blobs", "data", "name = 'mast'", ("index", "wind")),
        ("index_versions", "basis", "name = 'wind'", ("index", "wind")),
        ("production", "mwh", "farm = 'polder'", ("farm", "polder")),
        ("definitions", "body", "name = 'polder'", ("farm", "polder")),
    ],
)
def test_a_flipped_bit_is_refused_and_reaches_no_backup(released, windmon, tmp_path, table, column, where, view):
    assert windmon("doctor", "--offline").out == "The workspace is whole.\n"
    assert windmon("backup", tmp_path / "good.zip").status == 0
    flip(released, table, column, where)
    assert "The database is damaged" in windmon("show", *view).err
    doctor = windmon("doctor")
    assert (doctor.status, table in doctor.out) == (1, True)
    assert "is damaged" in windmon("backup", tmp_path / "good.zip").err
    assert windmon("restore", tmp_path / "good.zip", "--overwrite").status == 0
    assert windmon("show", *view).status == 0


def test_a_flipped_bit_in_an_issued_reports_file_is_found(tmp_path, mail_server, windmon):
    Site(tmp_path / "home", mail_server.port).set_up().run()
    flip(tmp_path / "home" / DATABASE_FILE, "report_files", "data", "true")
    assert "for 2021-12 is not as it was issued" in windmon("doctor", "--offline").out


def test_checksums_hold_and_tell_on_both_databases(tmp_path, mail_server, new_url):
    site = Site(tmp_path / "home", mail_server.port, new_url()).set_up()
    site.run()
    with site.open() as workspace:
        assert workspace.damage() is None
        with workspace.writing() as connection:
            connection.execute(text("UPDATE derived SET body = replace(body, '12000', '12800')"))
        assert farm_result(workspace, "polder").goodness == pytest.approx(1, abs=0.02)
        assert farm_result(workspace, "polder").expectations[0].mwh == 12_000
        with workspace.writing() as connection:
            connection.execute(text("UPDATE production SET mwh = mwh * 2 WHERE month = '2021-03'"))
            connection.execute(text("DELETE FROM derived"))
    with site.open() as workspace, pytest.raises(InputError, match="a figure of farm polder is not as it was stored"):
        farm_result(workspace, "polder")


def test_damaged_pages_never_give_a_traceback(released, windmon):
    windmon("run")
    whole, chance, told = released.read_bytes(), random.Random(1), 0
    for trial in range(16):
        at, size = chance.randrange(len(whole) // 4096) * 4096, 4096 if trial % 2 else 40_960
        released.write_bytes(
            (whole[:at] + chance.randbytes(size) + whole[at + size :])[: len(whole) - 9000 * (not trial)]
        )
        for command in (("show", "farm", "polder"), ("history",), ("doctor", "--offline")):
            outcome = windmon(*command)
        told += "restore" in outcome.out + outcome.err
    assert told >= 12  # a page that is not in use is no loss


def test_a_clock_a_year_ahead_issues_no_report_for_that_year(tmp_path, mail_server):
    site = Site(tmp_path / "home", mail_server.port).set_up()
    site.run()
    for day in ("2023-01-20", "2023-01-21"):
        assert "The clock says 2023-01" in site.run(day).warnings[0]
    assert site.issued() == [("2021-12", 1)]
    site.drop_month("2022-01")
    assert site.run("2022-02-03").warnings == ()
    assert site.issued() == [("2021-12", 1), ("2022-01", 1)]
    site.run("2022-07-20")
    site.run(as_of="2022-06")  # the clock was right
    site.run()
    assert site.issued()[-1] == ("2022-06", 1)


def test_a_first_run_by_a_wrong_clock_skips_no_later_report(tmp_path, mail_server):
    site = Site(tmp_path / "home", mail_server.port).set_up()
    site.run("2023-01-20")
    site.run("2022-01-04")
    site.drop_month("2022-01", "2022-02")
    site.run("2022-03-04")
    assert site.issued() == [("2021-12", 1), ("2022-01", 1), ("2022-02", 1)]


@pytest.mark.parametrize("is_old", [True, False], ids=["old format", "today's format"])
def test_a_read_only_workspace_shows_results(released, windmon, is_old):
    if not is_old:
        windmon("status")
    if os.geteuid() == 0 and not shutil.which("setpriv"):
        pytest.skip("root may write anything, and setpriv is not there to take that away")
    powerless = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    before = released.read_bytes()
    released.chmod(0o444)
    released.parent.chmod(0o555)
    try:
        shown, run = (
            subprocess.run([*powerless, *COMMAND, *each], capture_output=True, text=True, check=False)
            for each in (("show", "guarantee", "polder", "--format", "json"), ("run",))
        )
    finally:
        released.parent.chmod(0o755)
    assert json.loads(shown.stdout)["settlements"][0]["compensation"] == 60_000
    assert (run.returncode, run.stderr.startswith("This workspace is read-only")) == (1, True)
    assert released.read_bytes() == before


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="no device here plays a full disk")
def test_output_that_finds_no_room_is_one_message(released):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [*COMMAND, "status", "--format", "json"], stdout=full, stderr=subprocess.PIPE, check=False
        )
    assert (done.returncode, done.stderr.count(b"\n"), done.stderr[:14]) == (1, 1, b"A disk is full")


def test_a_file_that_finds_no_room_is_not_left_empty(released, windmon, tmp_path, monkeypatch):
    def no_room(_descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", no_room)
    (tmp_path / "out").mkdir()
    for command in (("settle", "polder", "--year", 1, "--out"), ("report", "polder", "--out")):
        assert "No space left" in windmon(*command, tmp_path / "out" / "file.html").err
    assert list((tmp_path / "out").iterdir()) == []


def _hold(parent):
    with scratch(parent) as folder:
        (folder / "half.csv").touch()
        time.sleep(600)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_killed_export_leaves_nothing_in_the_way_of_the_next(released, windmon, tmp_path):
    (out := tmp_path / "out").mkdir()
    process = multiprocessing.get_context("fork").Process(target=_hold, args=(out,), daemon=True)
    process.start()
    while not list(out.rglob("half.csv")):
        time.sleep(0.01)
    sweep(out)
    assert list(out.rglob("half.csv"))  # its maker lives
    process.kill()
    process.join()
    assert windmon("export", out).status == 0
    assert list(out.glob(".*")) == []


def test_doctor_gives_a_plain_secret_in_the_standard_form_only_if_asked(windmon, tmp_path, monkeypatch):
    (tmp_path / "home").mkdir()
    (tmp_path / "home/settings.toml").write_text('[webhooks.erp]\nurl = "http://127.0.0.1:0"\n')
    monkeypatch.setenv("WINDMON_WEBHOOK_SECRET_ERP", "abcd")
    assert "--show-secrets" in (told := windmon("doctor", "--offline").out)
    assert "YWJjZA" not in told
    assert "whsec_YWJjZA==" in windmon("doctor", "--offline", "--show-secrets").out
