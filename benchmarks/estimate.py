"""The long-term estimate and the production index: accuracy on real turbines, planted faults, and speed.

OpenOA needs an older pandas, so it runs in an environment of its own: name that Python in OPENOA_PYTHON.
"""

import json
import os
import subprocess
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks._planted_faults import planted_rates
from benchmarks.measuring import DATA, Figure, best_seconds, print_figures
from monitor.index.neighbours import units_of
from monitor.index.production import fleet_basis, production_index
from monitor.performance.backtest import LENGTHS, Panel, Score, fleet_scores, fleet_trials, panel
from monitor.performance.estimate import Estimate
from monitor.portfolio.farm import Farm
from monitor.portfolio.index import Index
from monitor.portfolio.station import Station
from monitor.portfolio.table_options import TableOptions
from monitor.portfolio.turbines import TurbineGroup
from monitor.readers.fleet import read_fleet
from monitor.readers.fleet_units import read_units
from monitor.workflows.check import check, index_from_weather_files, loose_farm, production_from_file
from monitor.workflows.farms.farm_inputs import FarmInputs

YEARS = (2015, 2020)
SOUTH_OF = 56.2  # methods were chosen south of this latitude
REANALYSES = {"MERRA-2": "merra2_la_haute_borne.csv.gz", "ERA5": "era5_wind_la_haute_borne.csv.gz"}
MM82 = TurbineGroup(count=4, rated_kw=2050, rotor_m=82, hub_height_m=80)


def danish_panel(data: Path) -> Panel:
    """The distinct onshore turbines of 500 kW or more that produced in all 72 months."""
    folder = data / "denmark-west"
    fleet = read_fleet(folder / "monthly.csv.gz", TableOptions()).production
    units = units_of(fleet, read_units(folder / "units.csv"))
    offshore = pd.read_csv(folder / "units.csv", dtype={"unit": str}).set_index("unit")["offshore"]
    return panel(fleet, units, YEARS, (offshore[list(fleet.units)].to_numpy() == 0) & (units.rated_kw >= 500))


def la_haute_borne(data: Path, reanalysis: str) -> tuple[FarmInputs, FarmInputs]:
    """The farm as `windmon check` loads it, with its turbines stated and without."""
    folder = data / "la-haute-borne"
    index = index_from_weather_files([folder / REANALYSES[reanalysis]], Station(), Index(stations=("site",)))
    stated, unstated = (
        loose_farm("La Haute Borne", farm, production_from_file(folder / "monthly-production.csv", farm), index)
        for farm in (Farm(index="site", turbines=(MM82,)), Farm(index="site"))
    )
    return stated, unstated


def yearly_estimates(farm: FarmInputs) -> list[Estimate]:
    """From 2014, from 2015, and from both."""
    return [check(farm, *period).estimate for period in ((None, "2014-12"), ("2015-01", None), (None, None))]


def measure() -> list[Figure]:
    return [*_denmark(), *_la_haute_borne(), *_planted()]


def _denmark() -> list[Figure]:
    tested = danish_panel(DATA)
    fleet = tested.fleet
    seconds = best_seconds(lambda: production_index(fleet, fleet_basis(fleet, YEARS)), 3)
    years = production_index(fleet, fleet_basis(fleet, YEARS)).index.values.reshape(-1, 12).mean(axis=1)
    figures = [
        Figure(f"Production index of {len(fleet.units):,} turbines", f"{seconds:.2f} s", "about 1 s"),
        Figure("Danish index, 2015 over 2016", f"{years[0] / years[1]:.3f}", "1.27 ± 0.04"),
    ]
    north = tested.units.latitude[tested.rows] >= SOUTH_OF
    yearly = list(fleet_trials(tested, np.arange(len(north)), [12]))
    for part, chosen in (("north (held out)", north), ("south", ~north), ("whole map", north | ~north)):
        scores = fleet_scores([yearly[at] for at in np.flatnonzero(chosen)], tested.steady[chosen])
        figures += _accuracy(part, scores)
    chosen = np.flatnonzero(north)[::4]  # shorter records give many more windows each
    others = list(fleet_trials(tested, chosen, [length for length in LENGTHS if length != 12]))
    return figures + _accuracy("north, every fourth", fleet_scores(others, tested.steady[chosen]))


def _accuracy(part: str, scores: Sequence[Score]) -> list[Figure]:
    def errors(score: Score) -> str:
        return f"{100 * score.median_error:.2f} / {100 * score.p90_error:.2f} %"

    targets = {("steady", 12): "1.65 / 4.5 %; held 87 to 93 %", ("all", 12): "2.3 / 7.5 %"}
    plain = {(score.group, score.months): score for score in scores if score.method == "wcp"}
    return [
        Figure(
            f"Denmark, {part}, {score.group} turbines, {score.months} months: median / 90th percentile error",
            f"{errors(score)}; interval ±{100 * score.half_width:.1f} % held {100 * score.coverage:.1f} %",
            targets.get((score.group, score.months), ""),
            f"plain WCP {errors(plain[score.group, score.months])}",
        )
        for score in scores
        if score.coverage is not None and score.half_width is not None
    ]


def _la_haute_borne() -> list[Figure]:
    figures = []
    farms = {reanalysis: la_haute_borne(DATA, reanalysis) for reanalysis in REANALYSES}
    for reanalysis, pair in farms.items():
        for farm, turbines in zip(pair, ("stated", "not stated"), strict=True):
            *years, both = yearly_estimates(farm)
            apart = ", ".join(f"{100 * (year.mwh / both.mwh - 1):+.1f} %" for year in years)
            held = sum(year.low_mwh <= both.mwh <= year.high_mwh for year in years)
            work = f"La Haute Borne, {reanalysis}, turbines {turbines}: 2014 and 2015 against both"
            figures.append(Figure(work, f"{apart} of {both.mwh:,.0f} MWh; {held} of 2 intervals hold it", "within 3 %"))

    farm = farms["MERRA-2"][0]
    seconds, ours = best_seconds(lambda: check(farm)), check(farm).estimate
    measured = f"{1000 * seconds:.0f} ms; {ours.mwh:,.0f} MWh ({ours.low_mwh:,.0f} to {ours.high_mwh:,.0f})"
    peer = "set OPENOA_PYTHON to run OpenOA"
    if python := os.environ.get("OPENOA_PYTHON"):
        command = [python, "-I", str(Path(__file__).with_name("_openoa.py"))]
        theirs = json.loads(subprocess.run(command, capture_output=True, check=True).stdout.splitlines()[-1])
        peer = (
            f"OpenOA {theirs['cpu_seconds']:.0f} s, {theirs['cpu_seconds'] / seconds:,.0f} times as long; "
            f"{theirs['mwh']:,.0f} MWh ({theirs['low_mwh']:,.0f} to {theirs['high_mwh']:,.0f})"
        )
    return [*figures, Figure("La Haute Borne: the estimate, from loaded weather", measured, "100 times as fast", peer)]


def _planted() -> list[Figure]:
    figures = []
    for farm, station in ((0.03, 0.015), (0.05, 0.025)):
        rates = planted_rates(400, farm, station, seed=7)
        stations = f"dated {rates.station_step_dated:.1%}; false alarms {rates.station_false_alarms:.1%}"
        farms = (
            f"ageing found {rates.ageing_found:.1%}; drop found {rates.drop_found:.1%}, dated {rates.drop_dated:.1%}; "
            f"false alarms {rates.farm_false_alarms:.1%}"
        )
        figures += [
            Figure(f"Simulated stations, scatter {station:.1%}: a 5 % step", stations, "false alarms at most 5 %"),
            Figure(f"Simulated farms, scatter {farm:.0%}: 1 % a year, a 6 % drop", farms, "false alarms at most 5 %"),
        ]
    return figures


if __name__ == "__main__":
    print_figures(measure())
