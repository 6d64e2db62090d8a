import sqlite3
from contextlib import closing

import pytest

GOOD = "time,speed_ms\n2024-01-01 00:00,5\n2024-01-01 01:00,6\n"


@pytest.mark.parametrize(
    "bad",
    [
        "time,speed_ms\n2024-02-01 00:00,5\n2024-02-30 01:00,6\n",
        "time,speed_ms,pressure_pa\n2024-02-01 00:00,5,1013\n",
        "time,u100,v10\n2024-02-01 00:00,5,5\n",
        "\x1f\x8b not really packed",
    ],
)
def test_a_refused_weather_file_leaves_the_store_as_it_was(windmon, tmp_path, bad):
    files = {
        "p.toml": "[stations.mast]\nheight_m = 10",
        "old.csv": GOOD,
        "new.csv": GOOD.replace(",6", ",7"),
        "z.csv": bad,
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="latin-1")
    windmon("apply", tmp_path / "p.toml")
    assert windmon("import", "met", "mast", tmp_path / "old.csv").status == 0
    before = dump(tmp_path)
    outcome = windmon("import", "met", "mast", tmp_path / "new.csv", tmp_path / "z.csv")
    assert (outcome.status, "z.csv" in outcome.err) == (2, True)
    assert dump(tmp_path) == before


def dump(folder):
    with closing(sqlite3.connect(folder / "home/windmon.sqlite")) as database:
        return list(database.iterdump())
