"""Writes the simulated files, and takes them in as a user's would be."""

import csv
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import tomli_w
from platformdirs import user_data_path

from monitor.errors import InputError
from monitor.index.normals import DEFAULT_REFERENCE_YEARS
from monitor.months import month_range
from monitor.portfolio.portfolio import MODELS
from monitor.store import definitions
from monitor.wording import SIMULATED
from monitor.workflows.demo.climate import regional_weather
from monitor.workflows.demo.farms import FARMS, write_farm
from monitor.workflows.demo.stations import STATIONS, write_station
from monitor.workflows.demo.turbines import write_turbine_data
from monitor.workflows.farms.farms import portfolio_result
from monitor.workflows.intake.defining import apply_file
from monitor.workflows.operation.run import run
from monitor.workflows.runs.progress import Progress, silent
from monitor.workflows.workspace.workspace import DATABASE_FILE, Workspace, named_home, open_workspace

_SEED = 2001
_INDEX = "simulated-region"
_HEADING = "# Simulated by windmon demo. No station, farm or figure here is real.\n\n"


@dataclass(frozen=True)
class DemoLine:
    name: str
    story: str
    planted_goodness: float
    goodness: float | None
    metered_goodness: float | None


@dataclass(frozen=True)
class DemoResult:
    answer: str
    home: str
    farms: tuple[DemoLine, ...]
    warnings: tuple[str, ...]


def open_demo_workspace(home: Path | None) -> Workspace:
    """The workspace that the user named; else a folder and a database of the demo's own."""
    if named_home(home):
        return open_workspace(home)
    folder = user_data_path("windmon-demo")
    return open_workspace(folder, f"sqlite:///{folder / DATABASE_FILE}")


def build_demo(workspace: Workspace, progress: Progress = silent) -> DemoResult:
    """Fills an empty workspace and runs it. One that holds the demo is only run; any other is refused."""
    folder = workspace.home / "simulated"
    portfolio, planted = folder / "portfolio.toml", folder / "planted.csv"
    with workspace.reading() as connection:
        names = {name for kind in MODELS for name in definitions.names(connection, kind)}
    own = {_INDEX, *(each.name for each in STATIONS), *(each.name for each in FARMS)}
    built = bool(names) and planted.exists()
    if names - own or (not built and (names or any(each.is_file() for each in workspace.inbox.rglob("*")))):
        raise InputError(
            f"{workspace.home}: this workspace holds your own data, and the demo would mix simulated figures in. "
            "Name an empty folder with --home."
        )
    demo = replace(workspace, who="demo")
    if not built:
        _simulate(folder, np.datetime64(f"{workspace.clock():%Y-%m}") - 1, progress)
        apply_file(demo, portfolio)
    outcome = run(demo, progress)

    result = portfolio_result(workspace)
    found = {farm.name: farm for farm in result.farms}
    with planted.open(newline="") as file:
        lines = tuple(
            DemoLine(name, story, float(goodness), found[name].goodness, found[name].metered_goodness)
            for name, story, goodness in list(csv.reader(file))[1:]
        )
    return DemoResult(result.answer, str(workspace.home), lines, (SIMULATED, *outcome.refused))


def _simulate(folder: Path, last_month: np.datetime64, progress: Progress) -> None:
    last_year = int(str(last_month + 1)[:4]) - 1
    reference = (last_year - DEFAULT_REFERENCE_YEARS + 1, last_year)
    random = np.random.default_rng(_SEED)
    folder.mkdir(exist_ok=True)
    region = regional_weather(month_range(f"{reference[0]}-01", last_month), random)
    steps = len(STATIONS) + len(FARMS)
    stations, farms, planted = {}, {}, [("farm", "story", "planted_goodness")]
    for done, station in enumerate(STATIONS):
        progress("Simulating weather", done, steps)
        stations[station.name] = write_station(station, region, folder, random)
    for done, farm in enumerate(FARMS, len(STATIONS)):
        progress("Simulating farms", done, steps)
        farms[farm.name], goodness = write_farm(farm, region, reference, folder, random)
        if farm.ageing:
            farms[farm.name]["scada"] = write_turbine_data(farm, region, folder, np.random.default_rng(_SEED))
        planted.append((farm.name, farm.story, f"{goodness:.4f}"))
    index = {
        "title": "Simulated region",
        "simulated": True,
        "method": "wind",
        "stations": list(stations),
        "capacity_factor": 0.35,
    }
    tables = {"stations": stations, "indices": {_INDEX: index}, "farms": farms}
    (folder / "portfolio.toml").write_text(_HEADING + tomli_w.dumps(tables))
    with (folder / "planted.csv").open("w", newline="") as file:
        csv.writer(file).writerows(planted)
