"""Workspaces of every format open whole. All their data are simulated.

Before a release that adds a migration, store one of the new format with:
python -m tests.promises.test_stored_workspaces
"""

import gzip
import sqlite3
import tempfile
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import pytest

from monitor.store import production
from monitor.store.database import known_revisions
from monitor.workflows.guarantees.settle import settle
from monitor.workflows.intake.defining import apply_file
from monitor.workflows.intake.importing import import_files
from monitor.workflows.operation.run import run
from monitor.workflows.workspace.workspace import DATABASE_FILE, open_workspace
from tests.made_up import simulated_weather, write_months, write_weather

STORED = Path(__file__).with_name("workspaces")
PORTFOLIO = """
[stations.mast]
latitude = 55
elevation_m = 10
height_m = 10
terrain = { roughness_m = 0.1 }
[indices.wind]
stations = ["mast"]
capacity_factor = 0.3
[indices.printed]
method = "published"
reference = [2000, 2019]
[farms.polder]
index = "printed"
expected = { mwh = 12000 }
guarantee = { start = "2020-01", years = 2, basis = "metered", price_per_mwh = 100 }
"""


@pytest.mark.parametrize("stored", sorted(STORED.glob("*.gz")), ids=lambda file: file.name)
def test_a_stored_workspace_opens_whole(windmon, tmp_path, stored):
    (tmp_path / "home").mkdir()
    (tmp_path / "home" / DATABASE_FILE).write_bytes(gzip.decompress(stored.read_bytes()))

    index = windmon("show", "index", "wind", "--format", "json").json
    assert (index["version"], index["reference"], len(index["months"])) == (1, [2001, 2010], 120)
    assert sum(month["index"] for month in index["months"]) / 120 == pytest.approx(100)
    assert not any("rebase" in warning for warning in index["warnings"])

    # It was settled at 12 x 850 MWh, which is 600 short. January was then revised to 970.
    assert windmon("show", "farm", "polder", "--format", "json").json["wcp_mwh"] == pytest.approx(10_320)
    (settled,) = windmon("show", "guarantee", "polder", "--format", "json").json["settlements"]
    assert (settled["compensation"], settled["compensation_today"]) == (60_000, 48_000)
    assert windmon("settle", "polder", "--year", 1, "--out", tmp_path / "year-1.json").status == 0
    assert windmon("verify", tmp_path / "year-1.json", "--digest", settled["digest"]).status == 0
    with open_workspace() as workspace, workspace.reading() as connection:
        january = [each for each in production.revisions(connection, "polder") if each.month == "2020-01"]
    assert [(each.figures["mwh"], each.who) for each in january] == [(850, "test"), (970, "test")]


def test_the_current_format_is_stored():
    assert (STORED / f"{known_revisions()[-1]}.sqlite.gz").exists()


def store_current_format(folder):
    (folder / "portfolio.toml").write_text(PORTFOLIO)
    with open_workspace(folder / "home", clock=lambda: datetime(2021, 2, 1, tzinfo=UTC)) as opened:
        workspace = replace(opened, who="test")

        def take(kind, name, file):
            import_files(workspace, kind, name, [file], places=[file.name])

        apply_file(workspace, folder / "portfolio.toml")
        take("met", "mast", write_weather(folder / "mast.csv", simulated_weather()[::6].round(1)))
        take("index", "printed", write_months(folder / "index.csv", index=[100] * 12))
        take("production", "polder", write_months(folder / "2020.csv", production_mwh=[850] * 12))
        run(workspace)
        settle(workspace, "polder", 1)
        take("production", "polder", write_months(folder / "january.csv", production_mwh=[970]))
    with closing(sqlite3.connect(folder / "home" / DATABASE_FILE)) as database:
        database.execute("VACUUM INTO ?", [str(folder / "copy")])
    STORED.mkdir(exist_ok=True)
    with (STORED / f"{known_revisions()[-1]}.sqlite.gz").open("xb") as file:
        file.write(gzip.compress((folder / "copy").read_bytes(), mtime=0))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        store_current_format(Path(scratch))
