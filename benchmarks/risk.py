"""How fast futures are simulated, and how often their P90 holds."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measuring import DATA, Figure, best_seconds, print_figures
from monitor.arrays import FloatArray
from monitor.performance.climate import ENOUGH_YEARS, fit_climate, yearly_wind
from monitor.risk.futures import FUTURES, SEED, draw_shocks, simulate
from monitor.risk.horizons import horizons
from monitor.risk.level import Level
from monitor.series import Monthly
from monitor.workflows.indices.indices import index_result
from monitor.workflows.intake.defining import apply_file
from monitor.workflows.operation.run import run
from monitor.workflows.risks.risk import assess_risk, risk_inputs
from monitor.workflows.workspace.workspace import Workspace, open_workspace

CLIMATES = ((0.05, 0.0), (0.08, 0.3), (0.10, 0.6))  # spread and persistence
KNMI = ["235", "240", "260", "269", "270", "280"]
FARM = """
[indices.windex]
method = "published"
files = ['{data}/windex/windex.csv']
[farms.haute-borne]
index = "merra2"
files = ['{data}/la-haute-borne/monthly-production.csv']
# The data have no expectation, contract or accounts. These are made up, to be timed.
expected = {{ mwh = 14000 }}
guarantee = {{ start = "2014-01", years = 5, basis = "metered", price_per_mwh = 80 }}
finance = {{ price_per_mwh = 80, investment = 8e6, debt = {{ amount = 7e6, rate = 0.04, years = 15 }} }}
"""


def simulated_years(generator: np.random.Generator, spread: float, persistence: float, years: int) -> FloatArray:
    """Yearly wind, as a share of the true normal."""
    wind = generator.standard_normal(years)
    for year in range(1, years):
        wind[year] = persistence * wind[year - 1] + np.sqrt(1 - persistence**2) * wind[year]
    return 1 + spread * wind


def as_index(yearly: FloatArray) -> Monthly:
    """A monthly index whose reference is all of these years."""
    return Monthly(np.datetime64("1990-01") + np.arange(12 * len(yearly)), np.repeat(100 * yearly / yearly.mean(), 12))


def p90_from(history: FloatArray, futures: int = 2000) -> tuple[float, float]:
    """The one-year and ten-year P90 that a user with this history would be given."""
    climate = fit_climate(as_index(history))
    level = Level(float(history.mean()), 0, climate.spread_of_mean(len(history)), "operation", 1)
    mwh = simulate(level, climate, draw_shocks(np.random.default_rng(SEED), 10, futures)).yearly_mwh()
    return float(np.percentile(mwh[0], 10)), float(np.percentile(mwh.mean(axis=0), 10))


def simulated_coverage(spread: float, persistence: float, histories: int) -> FloatArray:
    """How often the P90s from twenty years of history are exceeded by the years that follow them."""
    generator, held = np.random.default_rng(7), []
    lead = persistence ** np.arange(1, 11)
    fresh = np.array([simulated_years(generator, spread, persistence, 11) - 1 for _ in range(1000)])
    fresh = fresh[:, 1:] - fresh[:, :1] * lead  # what is new in ten years, whatever the year before them
    for _ in range(histories):
        history = simulated_years(generator, spread, persistence, 20)
        after = 1 + (history[-1] - 1) * lead + fresh
        one, ten = p90_from(history)
        held.append([np.mean(after[:, 0] > one), np.mean(after.mean(axis=1) > ten)])
    return np.mean(held, axis=0)


def _speed() -> Iterator[Figure]:
    index = as_index(simulated_years(np.random.default_rng(1), 0.08, 0.3, 20))
    level = Level(12_000, 0.03, 0.02, "operation", 1)

    def work() -> object:
        return horizons(index, simulate(level, fit_climate(index), draw_shocks(np.random.default_rng(SEED), 20)))

    yield Figure("10,000 futures of 20 years, to P50 ... P99", f"{1000 * best_seconds(work, 20):.0f} ms", "50 ms")


def real_coverage(index: Monthly) -> FloatArray:
    """Each P90 is made from the years before it, ten or more. A row per horizon: times exceeded, and trials."""
    wind, counts = yearly_wind(index)[1], np.zeros((2, 2))
    for known in range(ENOUGH_YEARS, len(wind)):
        for row, (years, p90) in enumerate(zip((1, 10), p90_from(wind[:known], FUTURES), strict=True)):
            if known + years <= len(wind):
                counts[row] += wind[known : known + years].mean() > p90, 1
    return counts


def _real(workspace: Workspace) -> Iterator[Figure]:
    inputs = risk_inputs(workspace, "haute-borne")
    seconds = best_seconds(lambda: assess_risk(inputs), 10)
    yield Figure("All of a farm's risk, with 16 cash flows and their odds", f"{1000 * seconds:.0f} ms")
    one, two = assess_risk(inputs).horizons[:2]
    worst = f"{one.worst_index:.1f} and {two.worst_index:.1f}"
    yield Figure("La Haute Borne, MERRA-2: worst 12 and 24 months", worst, "74 to 78 and 88 to 89")
    groups = {"MERRA-2": ["merra2"], "ERA5": ["era5"], "six KNMI stations": KNMI, "Windex": ["windex"]}
    for label, names in groups.items():
        counts = sum(real_coverage(index_result(workspace, name).monthly) for name in names)
        held = " and ".join(f"{exceeded:.0f} of {trials:.0f}" for exceeded, trials in counts if trials)
        yield Figure(f"P90 exceeded over 1 (and 10) years; {label}", held)


def _portfolio() -> str:
    stations = {
        "merra2": (50, "la-haute-borne/merra2*", "[1999, 2018]"),
        "era5": (100, "la-haute-borne/era5*", "[1999, 2018]"),
        **{name: (10, f"knmi/uurgeg_{name}_*.zip", "[2011, 2024]") for name in KNMI},
    }
    text = FARM.format(data=DATA)
    for name, (height_m, files, reference) in stations.items():
        elevation_m = 0 if name in KNMI else 411
        text += f"[stations.{name}]\nheight_m = {height_m}\nelevation_m = {elevation_m}\nfiles = ['{DATA}/{files}']\n"
        text += f"[indices.{name}]\nstations = ['{name}']\nreference = {reference}\n"
    return text


def measure() -> list[Figure]:
    figures = list(_speed())
    for spread, persistence in CLIMATES:
        one, ten = 100 * simulated_coverage(spread, persistence, 1000)
        work = f"P90 exceeded over 1 and 10 years; simulated spread {spread:.0%}, persistence {persistence}"
        figures.append(Figure(work, f"{one:.1f} % and {ten:.1f} %", "87 to 93 %"))
    with tempfile.TemporaryDirectory() as folder, open_workspace(Path(folder)) as workspace:
        (Path(folder) / "portfolio.toml").write_text(_portfolio())
        apply_file(workspace, Path(folder) / "portfolio.toml")
        run(workspace)
        return [*figures, *_real(workspace)]


if __name__ == "__main__":
    print_figures(measure())
