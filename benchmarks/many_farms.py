"""One file of simulated production for many farms, and its undo."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measuring import WINDMON, Figure, process_cost
from monitor.months import month_range

_MONTHS = month_range("2010-01", "2019-12")
_PEER = (
    "import sys, pandas, sqlite3; pandas.read_csv(sys.argv[1]).to_sql('months', sqlite3.connect(sys.argv[1] + '.db'))"
)


def measure() -> Iterator[Figure]:
    random = np.random.default_rng(0)
    for count in (100, 1000):
        with tempfile.TemporaryDirectory() as folder:
            portfolio, file, windmon = Path(folder, "all.toml"), Path(folder, "all.csv"), (*WINDMON, "--home", folder)
            names = [f"north-{number}" for number in range(count)]
            farms = "".join(f'[farms.{name}]\nindex = "printed"\nexpected.mwh = 12000\n' for name in names)
            portfolio.write_text(f'[indices.printed]\nmethod = "published"\n{farms}')
            rows = (f"{name},{month},{random.normal(1000, 100):.1f}\n" for name in names for month in _MONTHS)
            file.write_text("farm,month,production_mwh\n" + "".join(rows))
            process_cost([*windmon, "apply", portfolio], 1)
            taken, undone, peer = (
                process_cost(command, 1).cpu_seconds
                for command in (
                    [*windmon, "import-farms", file],
                    [*windmon, "undo", "2"],
                    [sys.executable, "-c", _PEER, file],
                )
            )
        yield Figure(
            f"`import-farms`, {count:,} farms by {len(_MONTHS)} months; its undo",
            f"{taken:.1f}; {undone:.1f} CPU s",
            "30 s" if count == 1000 else "",
            f"pandas, only copying it to SQLite: {peer:.1f} s",
        )
