"""The check of sense on real farms, imported month by month: how often it cries wolf, and which slips it notices."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import DATA, Figure
from monitor.arrays import FloatArray
from monitor.months import as_months
from monitor.performance.sense import Known, production_doubts
from monitor.series import Monthly, Production

STOP = 0.05  # of the farm's median month
SLIPS = {"1,000 times too much": 1000, "1,000 times too little": 0.001, "10 times": 10, "2.1 times": 2.1}
_NOW = "2030-01"


@dataclass(frozen=True)
class RealFarm:
    mwh: Monthly
    known: Known  # with every month stored


def real_farms(data: Path, name: str, with_index: bool, every: int = 1) -> Iterator[RealFarm]:
    """The index is the median capacity factor of the other half of the units. Capacity is that of the register."""
    table = pd.read_csv(data / name / "monthly.csv.gz", dtype={"unit": str})
    units = pd.read_csv(data / name / "units.csv", dtype={"unit": str}).set_index("unit")
    table["mwh"] = table["production_mwh"] if "production_mwh" in table else table["production_kwh"] / 1000
    wide = table.pivot_table(index="unit", columns="month", values="mwh")
    months, values, units = as_months(wide.columns), wide.to_numpy(), units.loc[wide.index]
    loads = values / units["rated_kw"].to_numpy()[:, None]
    for row in range(0, len(values), every):
        unit, has = units.iloc[row], ~np.isnan(values[row])
        others = np.arange(len(values)) % 2 != row % 2
        if "cluster" in units and (near := others & (units["cluster"] == unit["cluster"]).to_numpy()).any():
            others = near
        load = pd.DataFrame(loads[others]).median().to_numpy()
        twins = np.flatnonzero(((values[:row] == values[row]) & (values[row] > 0)).any(axis=1))
        known = Known(
            Production(months[has], {"mwh": values[row, has]}),
            {"": unit.get("expected_mwh", np.nan)},
            {"": unit["rated_kw"]},
            Monthly(months, 100 * load / np.nanmean(load)) if with_index else None,
            {wide.index[each]: Monthly(months, values[each]) for each in twins},
            len(values),
        )
        yield RealFarm(Monthly(months[has], values[row, has]), known)


def month_by_month(farms: Iterator[RealFarm]) -> Counter[str]:
    """Counts of months that are no stops, of those that are flagged, and of those that the inbox would hold."""
    counts = Counter[str]()
    for farm in farms:
        mwh = farm.mwh.values
        for row in np.flatnonzero(mwh > STOP * np.median(mwh)):
            doubts = production_doubts(_part(farm, row, row + 1), replace(farm.known, stored=_part(farm, 0, row)), _NOW)
            counts.update(months=1, flagged=bool(doubts), held=any(each.slip for each in doubts))
            counts.update(getattr(each.text, "code", "") for each in doubts)
    return counts


def noticed(farms: list[RealFarm], factor: float, months: int) -> float:
    """The share of files with a planted slip that are held. Each follows at least two years that are right."""
    held = []
    for number, farm in enumerate(farms):
        if (spare := len(farm.mwh.months) - 24 - months) > 0:
            first = 24 + number % spare
            offered = _part(farm, first, first + months, factor)
            if offered.column("mwh").min() > factor * STOP * np.median(farm.mwh.values):
                doubts = production_doubts(offered, replace(farm.known, stored=_part(farm, 0, first)), _NOW)
                held.append(any(each.slip for each in doubts))
    return float(np.mean(held))


def measure() -> list[Figure]:
    figures = []
    for name in ("denmark-west", "brazil"):
        for with_index in (True, False):
            farms, label = list(real_farms(DATA, name, with_index)), f"{name}, {'with' if with_index else 'no'} index"
            counts = month_by_month(iter(farms))
            flagged, held = (f"{100 * counts[key] / counts['months']:.2f} %" for key in ("flagged", "held"))
            figures.append(Figure(f"{label}: {counts['months']:,} months", f"{flagged} flagged, {held} held", "2 %"))
            for slip, factor in SLIPS.items():
                one, twelve = (f"{100 * noticed(farms, factor, months):.0f} %" for months in (1, 12))
                figures.append(Figure(f"{label}: {slip}", f"held: {one} of single months, {twelve} of years"))
    return figures


def _part(farm: RealFarm, first: int, end: int, factor: float = 1) -> Production:
    mwh: FloatArray = farm.mwh.values[first:end] * factor
    return Production(farm.mwh.months[first:end], {"mwh": mwh})
