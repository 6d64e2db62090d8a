"""A simulated country: 1,000 farms on 200 stations with 30 hourly years, and a tenth of each to show how time grows.

Then every turbine of western Denmark as a farm. It needs about 1 GB of disk and a quarter of an hour.
Memory is that of the largest process.
"""

import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from benchmarks.measuring import DATA, WINDMON, Figure, ProcessCost, best_seconds, print_figures, process_cost
from jobs.cli.main import tune_process

if TYPE_CHECKING:
    from monitor.workflows.runs.execution import Executor
    from monitor.workflows.workspace.workspace import Workspace

LAST_MONTH = "2025-01"  # the new month


@dataclass(frozen=True)
class Size:
    farms: int
    stations: int
    years: int


def fill(home: Path, size: Size, new_month: bool) -> None:
    """Stores the history, or the month after it, as an import would."""
    import numpy as np

    from monitor.months import month_range
    from monitor.portfolio.portfolio import Portfolio
    from monitor.series import Production, Weather
    from monitor.store import production, weather
    from monitor.workflows.changes.change_set import Writing
    from monitor.workflows.demo.climate import regional_weather
    from monitor.workflows.intake.defining import define
    from monitor.workflows.workspace.workspace import open_workspace

    random = np.random.default_rng(0)
    months = month_range(f"{int(LAST_MONTH[:4]) - size.years}-01", LAST_MONTH)
    region = regional_weather(months, random)
    month = (region.time.astype("datetime64[M]") - months[0]).astype(int)
    output = np.bincount(month, np.clip(region.speed_ms * 1.4, 3, 12) ** 3)
    hours = (month == month[-1]) == new_month
    rows = slice(-1, None) if new_month else slice(-121, -1)  # ten years of production
    station = {"latitude": 55, "elevation_m": 20, "height_m": 10, "terrain": {"roughness_m": 0.1}}
    farm = {"expected": {"mwh": 12_000}, "turbines": [{"count": 2, "rated_kw": 2300, "rotor_m": 90}]}
    tables = {
        "stations": {f"s{n}": station for n in range(size.stations)},
        "indices": {f"i{n}": {"stations": [f"s{n}"], "capacity_factor": 0.3} for n in range(size.stations)},
        "farms": {f"f{n}": {"index": f"i{n % size.stations}", **farm} for n in range(size.farms)},
    }
    with open_workspace(home) as workspace:
        define(workspace, Portfolio.model_validate(tables), "benchmark", "file")
        for name in tables["stations"]:
            columns = {
                "speed_ms": (region.speed_ms[hours] * random.uniform(0.85, 1.1, hours.sum())).round(1),
                "direction_deg": region.direction_deg[hours].round(),
                "temperature_c": region.temperature_c[hours].round(1),
                "sea_pressure_pa": 100 * region.pressure_hpa[hours].round(1),
            }
            with workspace.writing() as connection:
                change = Writing(workspace, connection, "Benchmark").change("station", name, "simulated")
                weather.save(connection, name, Weather(region.time[hours], columns), change)
        with workspace.writing() as connection:
            for name in tables["farms"]:
                mwh = (1000 * output / output.mean() * random.normal(1, 0.04, len(output)))[rows]
                change = Writing(workspace, connection, "Benchmark").change("farm", name, "simulated")
                production.save(connection, name, "grid", Production(months[rows], {"mwh": mwh}), change)


def fill_denmark(home: Path) -> None:
    """Every turbine as a farm of its own, on the fleet's production index."""
    import numpy as np

    from monitor.portfolio.portfolio import Portfolio
    from monitor.series import Production
    from monitor.store import monthly, production
    from monitor.workflows.changes.change_set import Writing
    from monitor.workflows.intake.defining import define
    from monitor.workflows.intake.importing import import_files
    from monitor.workflows.workspace.workspace import open_workspace

    shared = {"fleets": {"west": {}}, "indices": {"west": {"method": "production", "fleet": "west"}}}
    with open_workspace(home) as workspace:
        define(workspace, Portfolio.model_validate(shared), "benchmark", "file")
        for kind, file in (("units", "units.csv"), ("fleet", "monthly.csv.gz")):
            import_files(workspace, kind, "west", [DATA / "denmark-west" / file])
        with workspace.writing() as connection:
            fleet, units = monthly.load_fleet(connection, "west"), monthly.load_units(connection, "west")
            for name, mwh in zip(fleet.units, fleet.mwh, strict=True):
                change = Writing(workspace, connection, "Benchmark").change("farm", name, "benchmark")
                production.save(connection, name, "grid", Production(fleet.months, {"mwh": mwh}), change)

        def known(row: int, *keys: str) -> dict[str, float]:
            return {key: value for key in keys if (value := float(getattr(units, key)[row])) > 0}

        def turbine(row: int) -> dict[str, float]:
            """Without its rotor where the register's is impossible."""
            plausible = 0.1 < units.rated_kw[row] / (0.785 * units.rotor_m[row] ** 2 or np.inf) < 1
            return known(row, "rated_kw", "rotor_m") if plausible else known(row, "rated_kw")

        farms = {
            name: {
                "index": "west",
                "turbines": [turbine(row)],
                **known(row, "latitude", "longitude"),
            }
            for row, name in enumerate(units.units)
        }
        define(workspace, Portfolio.model_validate({"farms": farms}), "benchmark", "file")


def compute(home: Path) -> None:
    """The computing part of `windmon run`, set up as that command does it."""
    tune_process()
    from jobs.executors import executor_for
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace, executor_for(workspace.settings.schedule) as executor:
        compute_on(workspace, executor)


def compute_on(workspace: "Workspace", executor: "Executor | None") -> None:
    from monitor.workflows.operation.computing import compute_changes
    from monitor.workflows.runs.execution import Crew
    from monitor.workflows.runs.journal import Journal
    from monitor.workflows.runs.progress import silent

    journal = Journal(workspace, silent)
    compute_changes(workspace, Crew(workspace, journal, executor))
    journal.end("done", "Computed.")
    assert not journal.problems + journal.warnings, journal.problems + journal.warnings


def portfolio_page_seconds(home: Path) -> tuple[float, float]:
    """Until the table is there: on a server that has just started, and from then on."""
    from dashboards.app import create_app
    from monitor.workflows.workspace.workspace import open_workspace

    call = {
        "output": "shell.children",
        "outputs": {"id": "shell", "property": "children"},
        "inputs": [{"id": "address", "property": "shown", "value": {"href": "/"}}],
        "changedPropIds": ["address.shown"],
    }
    with open_workspace(home) as workspace:
        client = create_app(workspace).test_client()

        def ask() -> None:
            while b"f999" not in (page := client.post("/_dash-update-component", json=call).data):
                assert b"Progress" in page

        return best_seconds(ask, 1), best_seconds(ask, 3)


def dask_seconds(size: Size, workers: int) -> float:
    """All indices, then all farms, on workers that have started but imported nothing."""
    from distributed import LocalCluster

    from jobs.executors import Cluster
    from monitor.workflows.workspace.workspace import open_workspace

    with tempfile.TemporaryDirectory() as home:
        step("history", home, size)
        local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": home, "silence_logs": 50}
        local |= {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
        with (
            LocalCluster(
                n_workers=workers, threads_per_worker=1, worker_dashboard_address="127.0.0.1:0", **local
            ) as dask,
            closing(Cluster(dask.scheduler_address)) as cluster,
            open_workspace(Path(home)) as workspace,
        ):
            start = time.perf_counter()
            compute_on(workspace, cluster)
            return time.perf_counter() - start


def step(what: str, home: str, size: Size | None = None) -> ProcessCost:
    """Each step is a process of its own, so that its peak memory is its own."""
    numbers = map(str, vars(size).values()) if size else ()
    return process_cost([sys.executable, "-m", "benchmarks.national", what, home, *numbers], 1)


def first_run(filling: str, size: Size | None = None) -> ProcessCost:
    with tempfile.TemporaryDirectory() as home:
        step(filling, home, size)
        return step("compute", home)


def measure() -> Iterator[Figure]:
    def figure(work: str, cost: ProcessCost, target: str = "") -> Figure:
        return Figure(work, f"{cost.seconds:.1f} s, {cost.cpu_seconds:.1f} s of CPU, {cost.peak_mb:.0f} MB", target)

    size, tenth = Size(1000, 200, 30), Size(100, 20, 30)
    with tempfile.TemporaryDirectory() as home:
        step("history", home, size)
        whole = "1,000 farms, 200 stations, 30 hourly years: compute all"
        yield figure(whole, step("compute", home), "about 60 s, 2 GB")
        step("month", home, size)
        yield figure("The same, one new month, before reports", step("compute", home), "about 10 s")
        run = [*WINDMON, "--home", home, "run", "--as-of", LAST_MONTH]
        yield figure("The same, its 1,001 reports and the alerts", process_cost(run, 1))
        yield figure("The same, `windmon run` with nothing new", process_cost(run), "about 1 s")
        shown = process_cost([*WINDMON, "--home", home, "show", "portfolio"])
        yield figure("The same, `show portfolio`", shown, "about 1 s")
        for smaller in (tenth, Size(100, 200, 30), Size(1000, 20, 30), Size(100, 20, 3)):
            work = f"{smaller.farms:,} farms, {smaller.stations} stations, {smaller.years} years: compute all"
            yield figure(work, first_run("history", smaller))
        yield figure("3,950 Danish turbines, each a farm with its estimate", first_run("denmark"), "about 60 s")
        # These import the product into this process, whose peak memory every later child would inherit.
        first, later = portfolio_page_seconds(Path(home))
        yield Figure("The portfolio page of 1,000 farms", f"{later:.1f} s; the first time, {first:.1f} s", "about 1 s")
    times = " and ".join(f"{dask_seconds(tenth, workers):.1f} s" for workers in (1, 2))
    yield Figure("100 farms, 20 stations, 30 years, on one and on two Dask workers", times)


if __name__ == "__main__":
    match sys.argv[1:]:
        case []:
            print_figures(measure())
        case ["compute", folder]:
            compute(Path(folder))
        case ["denmark", folder]:
            fill_denmark(Path(folder))
        case [what, folder, *numbers]:
            fill(Path(folder), Size(*map(int, numbers)), new_month=what == "month")
