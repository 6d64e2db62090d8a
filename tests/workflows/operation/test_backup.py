import csv
import json
import sqlite3
import tomllib
from contextlib import closing

import pytest

from monitor.workflows.operation.backup import backup, restore
from tests.made_up import simulated_weather, write_weather
from tests.workflows.site import INDEX, OWNER, Site


@pytest.fixture
def busy_site(site, tmp_path):
    path = write_weather(tmp_path / "mast.csv", simulated_weather(2012, 10).iloc[::6])
    site.portfolio["stations"] = {"mast": {"height_m": 10, "files": [str(path)]}}
    site.portfolio["indices"]["wind"] = {"stations": ["mast"]}
    site.portfolio["farms"]["polder"] |= {"index": "wind", "notes": {"2021-03": "=1+1"}}
    site.apply()
    site.run()
    site.drop_production("2021-12", share=1.1)
    site.run()
    return site


def test_a_restored_workspace_is_the_same_and_carries_on(busy_site, tmp_path, mail_server, new_url):
    """From SQLite to either database, and from there back to SQLite."""
    source, expected = busy_site, busy_site.outcome() | {"inbox": []}
    for name, url in (("second", new_url()), ("third", None)):
        target = Site(tmp_path / name, 0, url)
        with source.open() as old, target.open() as new:
            with old.writing():  # the service is in the middle of something
                backup(old, tmp_path / "backup.zip")
            assert restore(new, tmp_path / "backup.zip").warnings == ()
        assert target.outcome() == expected
        assert target.run().issued == ()
        source = target
    second = Site(tmp_path / "second", 0, new_url())
    with second.open() as workspace:
        restore(workspace, tmp_path / "backup.zip")
    second.drop_production("2021-12", share=1.2)
    assert [(each.month, each.issue) for each in second.run().issued] == [("2021-12", 3)]
    assert len(mail_server.subjects(OWNER)) == 3


def test_restore_and_backup_destroy_nothing_unasked(site, tmp_path, windmon):
    site.run()
    expected, file = site.outcome(), tmp_path / "backup.zip"
    assert "1 farm and 1 farm report" in windmon("backup", file).out
    data = file.read_bytes()
    (tmp_path / "short.zip").write_bytes(data[: len(data) // 2])
    # One flipped byte can unpack to the very same content, within a run of zeros.
    (tmp_path / "flipped.zip").write_bytes(data[:2000] + bytes(each ^ 255 for each in data[2000:2016]) + data[2016:])
    refused = {
        "is not a backup, so it is left alone": windmon("backup", site.home / "windmon.sqlite"),
        "pass --overwrite": windmon("restore", file),
        "cut short": windmon("restore", tmp_path / "short.zip", "--overwrite"),
        "is damaged": windmon("restore", tmp_path / "flipped.zip", "--overwrite"),
        "no such file": windmon("restore", tmp_path / "absent.zip"),
    }
    for words, outcome in refused.items():
        assert (outcome.status, words in outcome.err) == (2, True), outcome.err
    assert site.outcome() == expected

    (site.home / "windmon.sqlite").write_bytes(b"damaged" * 1000)
    assert "is damaged" in windmon("restore", file).err
    assert windmon("restore", file, "--overwrite").status == 0
    assert site.outcome() == expected
    assert (site.home / "damaged.sqlite").read_bytes()[:7] == b"damaged"


def test_an_export_is_plain_and_can_be_read_back(busy_site, tmp_path, windmon):
    out = tmp_path / "out"
    assert windmon("export", out).status == 0
    assert windmon("export", out).status == 2
    assert tomllib.loads((out / "portfolio.toml").read_text())["farms"]["polder"]["expected"] == {"mwh": 12_000}
    revisions = list(csv.DictReader((out / "history/production/polder.csv").read_text().splitlines()))
    assert [float(row["mwh"]) / INDEX["2021-12"] for row in revisions[-2:]] == pytest.approx([10, 11])
    assert "'=1+1" in (out / "results/farms/polder.csv").read_text()
    assert {path.name: path.read_bytes() for path in out.glob("reports/*/*/*")} == busy_site.outcome()["reports"]

    (tmp_path / "mast.csv").write_bytes((out / "weather/mast.csv").read_bytes())
    fresh = ("--home", tmp_path / "fresh")
    assert windmon("apply", out / "portfolio.toml", *fresh).status == 0
    assert windmon("import", "met", "mast", tmp_path / "mast.csv", *fresh).status == 0
    assert windmon("import", "production", "polder", out / "production/polder.grid.csv", *fresh).status == 0
    wcp = json.loads((out / "results/farms/polder.json").read_text())["wcp_mwh"]
    assert windmon("show", "farm", "polder", "--format", "json", *fresh).json["wcp_mwh"] == pytest.approx(wcp, rel=1e-9)


def test_a_mistyped_or_empty_workspace_neither_replaces_a_backup_nor_comes_into_being(site, tmp_path, windmon):
    file, typo = tmp_path / "backup.zip", tmp_path / "hoem"
    assert windmon("backup", file).status == 0
    good = file.read_bytes()
    for command in (("backup", file), ("export", tmp_path / "out"), ("restore", tmp_path / "absent.zip")):
        assert windmon(*command, "--home", typo).status == 2
    assert not typo.exists()
    assert not (tmp_path / "out").exists()

    windmon("status", "--home", typo)
    assert "is empty" in windmon("backup", file, "--home", typo).err
    (typo / "windmon.sqlite").write_bytes(b"")
    assert "missing or empty" in windmon("backup", file, "--home", typo).err
    assert (typo / "windmon.sqlite").read_bytes() == b""
    assert file.read_bytes() == good


def wipe_a_page(file):
    with closing(sqlite3.connect(file)) as connection:
        (page,) = connection.execute("SELECT rootpage FROM sqlite_master WHERE name = 'production'").fetchone()
    with file.open("rb+") as stream:
        stream.seek(4096 * (page - 1))
        stream.write(bytes(4096))


def spoil(table):
    def cut_short(file):
        with closing(sqlite3.connect(file)) as connection, connection:
            connection.execute(f"UPDATE {table} SET data = substr(data, 1, 100)")

    return cut_short


@pytest.mark.parametrize("harm", [wipe_a_page, spoil("blobs"), spoil("issued")])
def test_a_damaged_workspace_leaves_the_good_backup_which_mends_it(site, tmp_path, windmon, harm):
    site.run()
    file, expected = tmp_path / "backup.zip", site.outcome()
    windmon("backup", file)
    good = file.read_bytes()
    harm(site.home / "windmon.sqlite")
    refused = windmon("backup", file)
    assert (refused.status, "is damaged" in refused.err, file.read_bytes() == good) == (2, True, True), refused.err
    assert windmon("restore", file, "--overwrite").status == 0
    assert site.outcome() == expected


def test_a_backup_that_does_not_read_back_replaces_nothing(site, tmp_path, windmon, monkeypatch):
    file = tmp_path / "backup.zip"
    windmon("backup", file)
    good = file.read_bytes()
    monkeypatch.setattr("monitor.workflows.operation.backup.copy_tables", lambda source, target: None)
    failed = windmon("backup", file)
    assert (failed.status, "did not read back" in failed.err, file.read_bytes() == good) == (1, True, True)
