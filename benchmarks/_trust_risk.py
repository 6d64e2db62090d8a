"""Whether exceedance levels and the estimate hold on real Danish farms."""

from pathlib import Path

import numpy as np

from benchmarks.estimate import SOUTH_OF, danish_panel
from benchmarks.measuring import DATA, Figure, print_figures
from monitor.index.neighbours import OWN_KM, distance_km
from monitor.index.production import some_units
from monitor.performance.backtest import Score, fleet_scores, fleet_trials

THIN_FLEET, TESTED_PER_FLEET = 450, 60


def thin_fleet_scores(data: Path, fleets: int) -> list[dict[tuple[str, str], Score]]:
    """Northern turbines, each group against a random fleet with no turbine near any of them. The last pools all."""
    tested = danish_panel(data)
    units, north = tested.units, np.flatnonzero(tested.units.latitude[tested.rows] >= SOUTH_OF)
    groups = []
    for seed in range(fleets):
        generator = np.random.default_rng(seed)
        chosen = generator.choice(north, TESTED_PER_FLEET, replace=False)
        apart = [distance_km(units.latitude[row], units.longitude[row], units) > OWN_KM for row in tested.rows[chosen]]
        allowed = np.flatnonzero(np.all(apart, axis=0) & np.isfinite(tested.fleet.mwh).any(axis=1))
        known = some_units(tested.fleet, np.sort(generator.choice(allowed, THIN_FLEET, replace=False)))
        groups.append((list(fleet_trials(tested, chosen, [12], known)), tested.steady[chosen]))
    groups.append(([each for trials, _ in groups for each in trials], np.concatenate([steady for _, steady in groups])))
    return [{(score.group, score.method): score for score in fleet_scores(*group)} for group in groups]


def _thin_fleet() -> list[Figure]:
    *fleets, pooled = thin_fleet_scores(DATA, 10)
    figures = []
    for group, target in (("steady", "1.6 % or less"), ("all", "")):
        errors, score = [100 * each[group, "estimate"].median_error for each in fleets], pooled[group, "estimate"]
        work = f"The estimate from one year on ten thin fleets, {group} turbines: median error"
        measured = f"{100 * score.median_error:.2f} % ({min(errors):.2f} to {max(errors):.2f} by fleet)"
        figures.append(Figure(work, measured, target, f"plain WCP {100 * pooled[group, 'wcp'].median_error:.2f} %"))
    return figures


def measure() -> list[Figure]:
    return _thin_fleet()


if __name__ == "__main__":
    print_figures(measure())
