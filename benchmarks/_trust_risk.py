"""Whether exceedance levels and the estimate hold on real Danish farms."""

from pathlib import Path

import numpy as np

from benchmarks._danish_forecasts import forecasts, summary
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


def _exceedance() -> list[Figure]:
    found = forecasts(DATA, range(1996, 2012), farms=45)
    groups = {
        "Danish farms, index without ageing": found[found["index"] == "published"],
        "Danish farms, untied fleet index": found[found["index"] == "fleet"],
        "Of those, farms of 500 kW or more": found[(found["index"] == "fleet") & (found.rated_kw >= 500)],
    }
    figures = []
    for label, group in groups.items():
        one, ten = summary(group).itertuples()
        held = f"{100 * one.held:.0f} % of {one.cases} and {100 * ten.held:.0f} % of {ten.cases}"
        levels = f"{100 * ten.bias:+.1f} %; {100 * ten.share:.1f} % (one year: {100 * one.share:.1f} %)"
        figures += [
            Figure(f"{label}: one- and ten-year P90 held", held, "85 to 95 %"),
            Figure(f"{label}: ten-year P50's bias; P90 over P50", levels, "within 3 %; 86 % or more"),
        ]
    return figures


def measure() -> list[Figure]:
    return [*_exceedance(), *_thin_fleet()]


if __name__ == "__main__":
    print_figures(measure())
