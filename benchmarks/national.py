"""A simulated country: 1,000 farms on 200 stations with 30 hourly years, and a tenth of each to show how time grows.

Then every turbine of western Denmark as a farm. It needs about 2 GB of disk. Memory is that of the largest process.
Each step is a process of its own, set up as a command is. To try it quickly, give a number to divide the sizes by.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from benchmarks.measuring import WINDMON, Figure, ProcessCost, best_seconds, print_figures, process_cost
from jobs.cli.main import tune_process

if TYPE_CHECKING:
    from monitor.workflows.runs.execution import Executor
    from monitor.workflows.workspace.workspace import Workspace

_STEP = (sys.executable, "-m", "benchmarks.national")
LAST_MONTH = "2025-01"  # the new month


def compute_on(workspace: "Workspace", executor: "Executor | None") -> None:
    """The computing part of `windmon run`."""
    from monitor.workflows.operation.computing import compute_changes
    from monitor.workflows.runs.execution import Crew
    from monitor.workflows.runs.journal import Journal
    from monitor.workflows.runs.progress import silent

    journal = Journal(workspace, silent)
    compute_changes(workspace, Crew(workspace, journal, executor))
    journal.end("done", "Computed.")
    assert not journal.problems + journal.warnings, journal.problems + journal.warnings


def portfolio_page(workspace: "Workspace") -> str:
    """Until the table is there: on a server that has just started, and from then on."""
    from benchmarks.serving import page_call
    from dashboards.app import create_app

    client = create_app(workspace).test_client()

    def ask() -> None:
        while b"Farms by need" not in (page := client.post("/_dash-update-component", json=page_call("/")).data):
            assert b"Progress" in page

    return f"{best_seconds(ask, 1):.2f} s; {best_seconds(ask, 3):.2f} s"


def on_dask(workspace: "Workspace", workers: int) -> str:
    """All indices and farms, on workers that have started but imported nothing."""
    from distributed import LocalCluster

    from jobs.executors import Cluster

    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": workspace.home, "silence_logs": 50}
    local |= {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with (
        LocalCluster(n_workers=workers, threads_per_worker=1, worker_dashboard_address="127.0.0.1:0", **local) as dask,
        closing(Cluster(dask.scheduler_address)) as cluster,
    ):
        start = time.perf_counter()
        compute_on(workspace, cluster)
        return f"{time.perf_counter() - start:.1f} s"


def perform(what: str, home: str, *texts: str) -> None:
    tune_process()
    from jobs.executors import executor_for
    from monitor.workflows.workspace.workspace import open_workspace

    numbers = list(map(int, texts))
    with open_workspace(Path(home)) as workspace:
        if what == "compute":
            with executor_for(workspace.settings.schedule) as executor:
                compute_on(workspace, executor)
        elif what in ("page", "dask"):
            print(portfolio_page(workspace) if what == "page" else on_dask(workspace, *numbers))
        else:
            from benchmarks._country import fill, fill_denmark

            if what == "denmark":
                fill_denmark(workspace)
            else:
                fill(workspace, *numbers, new_month=what == "month", surrounded=what == "surrounded")


def _step(what: str, home: Path, *numbers: int) -> str:
    command = [*_STEP, what, str(home), *map(str, numbers)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def _computed(home: Path) -> ProcessCost:
    return process_cost([*_STEP, "compute", home], 1)


def _figure(work: str, cost: ProcessCost, target: str = "") -> Figure:
    return Figure(work, f"{cost.seconds:.1f} s, {cost.cpu_seconds:.1f} s of CPU, {cost.peak_mb:.0f} MB", target)


def _named(farms: int, stations: int, years: int) -> str:
    return f"{farms:,} farms, {stations} stations, {years} hourly years"


def _country(home: Path, size: tuple[int, int, int]) -> Iterator[Figure]:
    _step("history", home, *size)
    yield _figure(f"{_named(*size)}: compute all", _computed(home), "60 s, 2 GB")
    _step("month", home, *size)
    yield _figure("One new month, before reports", _computed(home), "10 s")
    run = [*WINDMON, "--home", home, "run", "--as-of", LAST_MONTH]
    yield _figure(f"Its {size[0] + 1:,} PDFs and the alerts", process_cost(run, 1), "120 s")
    yield _figure("`windmon run` with nothing new", process_cost(run), "1 s")
    yield _figure("`windmon show portfolio`", process_cost([*WINDMON, "--home", home, "show", "portfolio"]), "1 s")
    yield Figure("The portfolio page: the first time after a start; later", _step("page", home), "1 s")


def _smaller(home: Path, farms: int, stations: int) -> Iterator[Figure]:
    for size in ((farms, stations, 3), (10 * farms, stations, 30), (farms, 10 * stations, 30), (farms, stations, 30)):
        shutil.rmtree(home, ignore_errors=True)
        _step("history", home / "filled", *size)
        yield _figure(f"{_named(*size)}: compute all", _computed(shutil.copytree(home / "filled", home / "copy")))
    times = (_step("dask", shutil.copytree(home / "filled", home / f"dask-{count}"), count) for count in (1, 2))
    yield Figure("The same on one Dask worker; on two", "; ".join(times))


def _surrounded(home: Path, farms: int, stations: int) -> Iterator[Figure]:
    """In one process, so that no worker's start is counted."""
    costs = []
    for times in (1, 10):
        _step("surrounded", own := home / str(times), times * farms, times * stations, 10)
        (own / "settings.toml").write_text("[schedule]\nprocesses = 1\n")
        costs.append((_computed(own), _computed(own)))
    for work, small, large in zip(("compute all", "find that nothing is new"), *costs, strict=True):
        yield Figure(
            f"{farms:,} and {10 * farms:,} farms with neighbours, a tenth with turbine data: {work}",
            f"{small.cpu_seconds:.1f} and {large.cpu_seconds:.1f} s of CPU, "
            f"{large.cpu_seconds / small.cpu_seconds:.1f} times as long",
            "10 times at most",
        )


def _denmark(home: Path) -> Iterator[Figure]:
    _step("denmark", home)
    yield _figure("3,950 Danish turbines, each a farm with its estimate and verdict", _computed(home), "60 s")


def measure(divisor: int = 1) -> Iterator[Figure]:
    farms, stations = max(100 // divisor, 2), max(20 // divisor, 1)  # a tenth
    parts = [
        lambda home: _country(home, (1000 // divisor, 200 // divisor, 30)),
        lambda home: _smaller(home, farms, stations),
        lambda home: _surrounded(home, farms, stations),
        *[_denmark] * (divisor == 1),
    ]
    for part in parts:
        with tempfile.TemporaryDirectory() as folder:
            yield from part(Path(folder, "home"))


if __name__ == "__main__":
    if sys.argv[2:]:
        perform(*sys.argv[1:])
    else:
        print_figures(measure(*map(int, sys.argv[1:])))
