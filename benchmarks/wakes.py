"""The wake models beside PySAM: 100 turbines and one hourly year, then more hours and more turbines."""

import json
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measuring import DATA, WINDMON, Figure, print_figures, process_cost
from monitor.energy.wakes.farm import Wake
from monitor.workflows.yields.energy_yield import compute_yield
from monitor.workflows.yields.yield_study import Study, read_study

# Each model's number in SAM, and how many times as fast we mean to be.
SAM_MODELS = {"simple": (0, 10), "park": (1, 10), "eddy-viscosity": (2, 50)}


def measure() -> list[Figure]:
    """Both engines start from weather in memory, and give the farm's power in every hour."""
    cases = json.loads((DATA / "sam" / "cases.json").read_text())["cases"]
    inputs = next(case["inputs"] for case in cases if case["id"] == "farm-100grid-eddy_viscosity")
    with tempfile.TemporaryDirectory() as folder:
        path = _write_case(Path(folder), inputs)
        study = read_study(path)
        compute_yield(study)  # compiles the model, if this is its first use
        process = process_cost([*WINDMON, "yield", path, "--format", "json"])

    figures, sam_seconds = [], {}
    for model, (number, target) in SAM_MODELS.items():
        ours = replace(study, wake=Wake(model))
        seconds, mwh = _seconds(ours), compute_yield(ours).net_mwh
        measured, peer = f"{seconds:.3f} s", "PySAM is not installed"
        if find_spec("PySAM"):
            run = _pysam(inputs, number)
            sam_mwh: list[float] = []
            sam_seconds[model] = _cpu_seconds(lambda: sam_mwh.append(run()), 1 if number == 2 else 5)  # noqa: B023
            measured += f", {sam_seconds[model] / seconds:.0f} times as fast, energy {mwh / sam_mwh[0] - 1:+.4%}"
            peer = f"PySAM {sam_seconds[model]:.2f} s"
        figures.append(Figure(f"Wakes, {model}, 100 turbines, one year", measured, f"{target} times", peer))

    measured = f"{process.seconds:.2f} s ({process.cpu_seconds:.2f} s of CPU), {process.peak_mb:.0f} MB"
    if sam_seconds:
        by_clock, by_cpu = (sam_seconds["eddy-viscosity"] / each for each in (process.seconds, process.cpu_seconds))
        measured += f", {by_clock:.1f} times as fast as PySAM's engine ({by_cpu:.1f} by CPU)"
    figures.append(Figure("`windmon yield`, eddy viscosity, whole process", measured, "8 times, 500 MB"))
    return figures + _growth(study)


def _growth(study: Study) -> list[Figure]:
    figures = []
    for model in ("jensen", *SAM_MODELS):
        base = replace(study, wake=Wake(model))
        one, years, turbines = _seconds(base), _seconds(_twenty_years(base), 1), _seconds(_thousand_turbines(base), 1)
        measured = (
            f"{one:.3f} s; 20 years {years:.2f} s ({years / one:.0f} times); "
            f"1,000 turbines {turbines:.2f} s ({turbines / one:.0f} times)"
        )
        figures.append(Figure(f"Wakes, {model}, growth", measured, "20 and 101 times"))
    return figures


def _seconds(study: Study, repeats: int = 7) -> float:
    return _cpu_seconds(lambda: compute_yield(study), repeats)


def _cpu_seconds(work: Callable[[], object], repeats: int) -> float:
    """The least processor time of several calls. Both engines use one core, and other work disturbs this less."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def _twenty_years(study: Study) -> Study:
    """The year twenty times over, with simulated scatter so that no two hours are alike."""
    point, generator = study.points[0], np.random.default_rng(1)
    wind = point.hubs[0]
    records, count = wind.records, 20 * len(wind.records.hours)
    longer = replace(
        records,
        speed_ms=np.tile(records.speed_ms, 20) * generator.uniform(0.9, 1.1, count),
        direction_deg=np.tile(records.direction_deg, 20) + generator.uniform(-5, 5, count),
        hours=np.tile(records.hours, 20) / 20,
        month=np.tile(records.month, 20),
    )
    air = type(wind.air)(np.tile(wind.air.pressure_pa, 20), np.tile(wind.air.temperature_c, 20))
    return replace(study, points=(replace(point, hubs=(replace(wind, records=longer, air=air),)),))


def _thousand_turbines(study: Study) -> Study:
    group = study.groups[0]
    grid = 7 * group.rotor_m * np.array([(column, row) for row in range(25) for column in range(40)], dtype=float)
    return replace(study, groups=(replace(group, count=len(grid), positions_m=grid, names=("",) * len(grid)),))


def _write_case(folder: Path, inputs: dict[str, Any]) -> Path:
    turbine = inputs["turbine"]
    for name, header, columns in (
        ("curve.csv", "speed_ms,power_kw", (turbine["wind_speed_ms"], turbine["power_kw"])),
        ("layout.csv", "x_m,y_m", (inputs["x_m"], inputs["y_m"])),
    ):
        np.savetxt(folder / name, np.column_stack(columns), "%.10g", ",", header=header, comments="")
    path = folder / "case.toml"
    path.write_text(
        f'model = "sam-hourly"\nweather = "{(DATA / "sam" / inputs["weather_file"]).as_posix()}"\n'
        'wake = { model = "eddy-viscosity" }\n[[turbines]]\npower_curve = "curve.csv"\nlayout = "layout.csv"\n'
        f"rotor_m = {turbine['rotor_diameter_m']}\nhub_height_m = {inputs['hub_height_m']}\n"
    )
    return path


def _pysam(inputs: dict[str, Any], wake_model: int) -> Callable[[], float]:
    """A function that runs SAM's engine and gives MWh."""
    from PySAM import ResourceTools, Windpower

    turbine, sam = inputs["turbine"], Windpower.default("WindPowerNone")
    sam.Losses.assign({name: 0 for name in sam.Losses.export() if name.endswith("_loss")})
    sam.Resource.wind_resource_model_choice = 0
    sam.Resource.wind_resource_data = ResourceTools.SRW_to_wind_data(str(DATA / "sam" / inputs["weather_file"]))
    sam.Turbine.wind_turbine_powercurve_windspeeds = turbine["wind_speed_ms"]
    sam.Turbine.wind_turbine_powercurve_powerout = turbine["power_kw"]
    sam.Turbine.wind_turbine_rotor_diameter = turbine["rotor_diameter_m"]
    sam.Turbine.wind_turbine_hub_ht = inputs["hub_height_m"]
    sam.Farm.wind_farm_xCoordinates, sam.Farm.wind_farm_yCoordinates = inputs["x_m"], inputs["y_m"]
    sam.Farm.system_capacity = len(inputs["x_m"]) * turbine["rated_kw"]
    sam.Farm.wind_resource_turbulence_coeff = inputs["turbulence_intensity"]
    sam.Farm.wind_farm_wake_model = wake_model

    def run() -> float:
        sam.execute(0)
        return float(sam.Outputs.annual_energy / 1000)

    return run


if __name__ == "__main__":
    print_figures(measure())
