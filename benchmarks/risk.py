"""How fast futures are simulated, and how often their P90 holds."""

from collections.abc import Iterator

import numpy as np

from benchmarks.measuring import Figure, best_seconds, print_figures
from monitor.arrays import FloatArray
from monitor.performance.climate import fit_climate
from monitor.risk.futures import SEED, draw_shocks, simulate
from monitor.risk.horizons import horizons
from monitor.risk.level import Level
from monitor.series import Monthly

CLIMATES = ((0.04, 0.0), (0.08, 0.0), (0.08, 0.3), (0.12, 0.3), (0.08, 0.6))  # spread and persistence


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


def measure() -> list[Figure]:
    figures = list(_speed())
    for spread, persistence in CLIMATES:
        one, ten = 100 * simulated_coverage(spread, persistence, 1000)
        work = f"P90 exceeded over 1 and 10 years; simulated spread {spread:.0%}, persistence {persistence}"
        figures.append(Figure(work, f"{one:.1f} % and {ten:.1f} %", "87 to 93 %"))
    return figures


if __name__ == "__main__":
    print_figures(measure())
