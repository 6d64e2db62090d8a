"""A simulated country: 1,000 farms on 200 stations with 30 hourly years, and a tenth of each to show how time grows.

It needs about 1 GB of disk and ten minutes.
"""

import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.measuring import WINDMON, Figure, ProcessCost, print_figures, process_cost

LAST_MONTH = "2025-01"  # the new month


@dataclass(frozen=True)
class Size:
    farms: int
    stations: int
    years: int


def fill(home: Path, size: Size, new_month: bool) -> None:
    """Stores the history, or the month after it, as an import would."""
    from monitor.months import month_range
    from monitor.portfolio.portfolio import Portfolio
    from monitor.series import Production, Weather
    from monitor.store import production, weather
    from monitor.workflows.apply import apply_portfolio
    from monitor.workflows.demo.climate import regional_weather
    from monitor.workflows.saving import lazy_change
    from monitor.workflows.workspace import open_workspace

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
        apply_portfolio(workspace, Portfolio.model_validate(tables), "benchmark", "file")
        for name in tables["stations"]:
            columns = {
                "speed_ms": (region.speed_ms[hours] * random.uniform(0.85, 1.1, hours.sum())).round(1),
                "direction_deg": region.direction_deg[hours].round(),
                "temperature_c": region.temperature_c[hours].round(1),
                "sea_pressure_pa": 100 * region.pressure_hpa[hours].round(1),
            }
            with workspace.writing() as connection:
                change = lazy_change(connection, workspace.author(), "station", name, "simulated")
                weather.save(connection, name, Weather(region.time[hours], columns), change)
        with workspace.writing() as connection:
            for name in tables["farms"]:
                mwh = (1000 * output / output.mean() * random.normal(1, 0.04, len(output)))[rows]
                change = lazy_change(connection, workspace.author(), "farm", name, "simulated")
                production.save(connection, name, "grid", Production(months[rows], {"mwh": mwh}), change)


def step(what: str, home: str, size: Size) -> ProcessCost:
    """Each step is a process of its own, so that its peak memory is its own."""
    return process_cost([sys.executable, "-m", "benchmarks.national", what, home, *map(str, vars(size).values())], 1)


def first_run(size: Size) -> ProcessCost:
    with tempfile.TemporaryDirectory() as home:
        step("history", home, size)
        return step("compute", home, size)


def measure() -> list[Figure]:
    def words(cost: ProcessCost) -> str:
        return f"{cost.seconds:.1f} s, {cost.peak_mb:.0f} MB"

    size = Size(1000, 200, 30)
    with tempfile.TemporaryDirectory() as home:
        step("history", home, size)
        everything, nothing = step("compute", home, size), step("compute", home, size)
        shown = process_cost([*WINDMON, "--home", home, "show", "portfolio"])
        step("month", home, size)
        month = step("compute", home, size)
    return [
        Figure("1,000 farms, 200 stations, 30 hourly years: compute all", words(everything), "about 60 s, under 2 GB"),
        Figure("The same, one new month, before reports", words(month), "about 10 s"),
        Figure("The same, nothing new", words(nothing), "about 1 s"),
        Figure("The same, `show portfolio`", words(shown), "about 1 s"),
        Figure("A tenth of the farms and stations", words(first_run(Size(100, 20, 30))), "a tenth of the time"),
        Figure("A tenth of the years", words(first_run(Size(1000, 200, 3))), "a tenth of the stations' time"),
    ]


if __name__ == "__main__":
    if len(sys.argv) == 1:
        print_figures(measure())
    elif sys.argv[1] == "compute":
        from monitor.workflows.run import run
        from monitor.workflows.workspace import open_workspace

        with open_workspace(Path(sys.argv[2])) as opened:
            assert not run(opened).refused
    else:
        fill(Path(sys.argv[2]), Size(*map(int, sys.argv[3:])), new_month=sys.argv[1] == "month")
