"""The estimate and the verdict from real turbines' months, and from the same months summed to quarters and years."""

from pathlib import Path

import numpy as np

from benchmarks.estimate import SOUTH_OF, YEARS, danish_panel
from benchmarks.measuring import DATA, Figure, print_figures
from monitor.index.production import fleet_basis, production_index, some_units
from monitor.months import as_months
from monitor.period_series import with_periods
from monitor.periods import QUARTER, YEAR, period_name
from monitor.portfolio.farm import Farm
from monitor.portfolio.index import Index
from monitor.series import Monthly, Production
from monitor.workflows.check import LooseIndex, LooseProduction, index_as_printed, loose_farm
from monitor.workflows.farms.assess import assess
from monitor.workflows.farms.farm_result import FarmResult

LENGTHS = {"months": 1, "quarters": QUARTER, "years": YEAR}
PLANTED_LOSS = 0.1


def scores(data: Path, turbines: int) -> dict[str, dict[str, float]]:
    """Northern turbines, steady or not, in 2015 to 2019, on the index of all the others. 2020 was curtailed.

    The estimate is from two years, and its truth is the WCP of the other three. The verdict is on 2019.
    """
    panel = danish_panel(data)
    north = panel.rows[panel.units.latitude[panel.rows] >= SOUTH_OF]
    rows = np.random.default_rng(0).choice(north, turbines, replace=False)
    others = some_units(panel.fleet, np.setdiff1d(np.flatnonzero(panel.units.latitude >= SOUTH_OF), rows))
    wind = production_index(others, fleet_basis(others, YEARS)).index
    index = index_as_printed("fleet", wind, Index(method="published", reference=YEARS))
    months = np.datetime64(f"{YEARS[0]}-01") + np.arange(60)
    found = {}
    for name, length in LENGTHS.items():
        cases = []
        for number, row in enumerate(rows):
            mwh = Monthly(panel.fleet.months, panel.fleet.mwh[row]).at(months)
            seen = np.arange(60) // YEAR - number % 4
            seen = (seen >= 0) & (seen < 2)
            truth = 1200 * mwh[~seen].sum() / wind.at(months)[~seen].sum()
            estimate = _result(Monthly(months[seen], mwh[seen]), length, index).estimate
            lower = mwh * np.where(np.arange(60) < 48, 1, 1 - PLANTED_LOSS)
            same, worse = (_result(Monthly(months, each), length, index).last_year for each in (mwh, lower))
            held = estimate.low_mwh < truth < estimate.high_mwh
            cases.append(
                (abs(estimate.mwh / truth - 1), same.margin, held, same.verdict != "same", worse.verdict == "worse")
            )
        table = np.array(cases, dtype=float)
        figures = *np.median(table[:, :2], axis=0), *table[:, 2:].mean(axis=0)
        found[name] = dict(zip(("error", "margin", "held", "changed", "found"), figures, strict=True))
    return found


def _result(output: Monthly, length: int, index: LooseIndex) -> FarmResult:
    production = Production(output.months, {"mwh": output.values})
    if length > 1:
        sums = zip(output.months[::length], output.values.reshape(-1, length).sum(axis=1), strict=True)
        periods = {period_name(first, length): {"mwh": mwh} for first, mwh in sums}
        production = with_periods(Production(as_months([]), {}), periods)
    return assess(loose_farm("turbine", Farm(index=""), LooseProduction((production,)), index))


def measure() -> list[Figure]:
    return [
        Figure(f"Danish turbines by {name}", ", ".join(f"{key} {100 * value:.1f} %" for key, value in each.items()))
        for name, each in scores(DATA, 300).items()
    ]


if __name__ == "__main__":
    print_figures(measure())
