"""Importing and analysing turbine records, beside pyarrow's plain reading of the same file.

The large farms are La Haute Borne's records, repeated. To run OpenOA too, name its Python in OPENOA_PYTHON.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measuring import DATA, WINDMON, Figure, ProcessCost, print_figures, process_cost

_RECORDS = DATA / "la-haute-borne" / "la-haute-borne-data-2014-2015.csv.gz"
_WEATHER = DATA / "la-haute-borne" / "era5_wind_la_haute_borne.csv.gz"
_ARROW = "import sys, pyarrow.csv; pyarrow.csv.read_csv(sys.argv[1])"
_PORTFOLIO = """
[stations.era5]
height_m = 100
read = {{ timezone = "UTC" }}
[indices.wind]
stations = ["era5"]
[farms.farm]
index = "wind"
turbines = [{{ count = {count}, rated_kw = 2050, rotor_m = 82, hub_height_m = 80 }}]
"""


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        file = _written(folder / "two-years.csv", 40, "2014-01", "2016-01")
        peer = process_cost([sys.executable, "-c", _ARROW, file])
        home = _workspace(folder / "large", 40)
        taken, analysed = _cost(home, file)
        whole = taken.cpu_seconds + analysed.cpu_seconds
        month = _cost(home, _written(folder / "month.csv", 40, "2016-01", "2016-02"))
        figures = [
            Figure(
                "40 turbines by 2 years (4.2 million rows), imported and analysed",
                f"{taken.cpu_seconds:.1f} + {analysed.cpu_seconds:.1f} s of CPU, {whole / peer.cpu_seconds:.1f} × "
                f"pyarrow; {max(taken.peak_mb, analysed.peak_mb):.0f} MB",
                "at most 5 × pyarrow, under 1 GB",
                f"pyarrow.csv.read_csv: {peer.cpu_seconds:.1f} s of CPU, {peer.peak_mb:.0f} MB",
            ),
            Figure("One more month of them", f"{month[0].cpu_seconds:.1f} + {month[1].cpu_seconds:.1f} s of CPU"),
        ]
        if os.environ.get("WINDMON_BENCHMARK_LONG"):  # it writes 4 GB
            long = _cost(_workspace(folder / "long", 40), _written(file, 40, "1996-01", "2016-01"))
            measured = (
                f"{sum(each.cpu_seconds for each in long):.0f} s of CPU; {max(each.peak_mb for each in long):.0f} MB"
            )
            figures.append(Figure("40 turbines by 20 years", measured, "the same memory"))
    return [*figures, _beside_openoa()]


def _cost(home: Path, file: Path) -> tuple[ProcessCost, ProcessCost]:
    windmon = (*WINDMON, "--home", home)
    return (
        process_cost([*windmon, "import", "scada", "farm", file], 1),
        process_cost([*windmon, "show", "availability", "farm", "--format", "json"], 1),
    )


def _workspace(home: Path, count: int) -> Path:
    home.mkdir()
    (home / "portfolio.toml").write_text(_PORTFOLIO.format(count=count))
    for arguments in (("apply", home / "portfolio.toml"), ("import", "met", "era5", _WEATHER)):
        process_cost([*WINDMON, "--home", home, *arguments], 1)
    return home


def _written(path: Path, count: int, first: str, end: str) -> Path:
    """In a process of its own, whose memory must not count."""
    process_cost([sys.executable, "-m", "benchmarks.turbine_data", path, str(count), first, end], 1)
    return path


def _write(path: str, count: str, first: str, end: str) -> None:
    """The published rows, text for text, under other names and dates."""
    import gzip

    import numpy as np

    with gzip.open(_RECORDS, "rt") as published:
        header, rows = next(published), sorted((each.split(",", 2) for each in published), key=lambda each: each[1::-1])
    with Path(path).open("w") as file:
        file.write(header)
        for time_ in np.arange(np.datetime64(first, "m"), np.datetime64(end, "m"), 10):
            at = 4 * (int((time_ - np.datetime64("2014-01", "m")).astype(int)) // 10 % (len(rows) // 4))
            stamp = f"{time_ + 60}:00+01:00"
            file.writelines(f"R{80700 + each},{stamp},{rows[at + each % 4][2]}" for each in range(int(count)))


def _beside_openoa() -> Figure:
    from benchmarks._turbine_farms import haute_borne
    from monitor.workflows.scada.curves import curves

    farm = haute_borne()
    start = time.process_time()
    curves(farm.analysed())
    seconds, peer = time.process_time() - start, "set OPENOA_PYTHON to run OpenOA"
    if python := os.environ.get("OPENOA_PYTHON"):
        command = [python, "-I", str(Path(__file__).with_name("_openoa_curves.py")), str(_RECORDS)]
        theirs = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
        peer = f"OpenOA's four filters and binned curves: {theirs['cpu_seconds']:.2f} s"
    return Figure("La Haute Borne, from loaded records: states, losses and curves", f"{seconds:.2f} s of CPU", "", peer)


if __name__ == "__main__":
    if sys.argv[1:]:
        _write(*sys.argv[1:])
    else:
        print_figures(measure())
