"""Exceedance levels and historical extremes over each horizon."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray
from monitor.risk.futures import Futures
from monitor.risk.scenarios import STRESS, Case
from monitor.risk.spells import extreme_spells
from monitor.series import Monthly

HORIZONS = (1, 2, 3, 5, 10, 20)
CHANCES = (10, 25, 50, 75, 90, 95, 99)


@dataclass(frozen=True)
class Horizon:
    """The next so many years. Energies are a year's mean; P90 is exceeded in nine futures of ten."""

    years: int
    worst_index: float | None
    worst_start: str | None
    worst_end: str | None
    best_index: float | None
    best_start: str | None
    best_end: str | None
    p50_mwh: float | None
    p75_mwh: float | None
    p90_mwh: float | None
    p95_mwh: float | None
    p99_mwh: float | None
    wind_uncertainty: float  # standard deviations, as shares of P50
    mean_uncertainty: float | None  # all but the wind's
    total_uncertainty: float | None
    stress_mwh: float | None
    reason: str | None  # why a figure is absent
    p25_mwh: float | None = None
    p10_mwh: float | None = None


@dataclass(frozen=True)
class ScenarioEnergy:
    """A scenario's production."""

    name: str
    yearly_mwh: tuple[float, ...]
    mean_mwh: dict[int, float]  # over each horizon


def horizons(index: Monthly, futures: Futures, level_known: bool = True) -> tuple[Horizon, ...]:
    """History and futures side by side. Where the farm's level is not known, only the wind's part is given."""
    departures, rows = futures.departures(), []
    for years in HORIZONS:
        path, wind, total = futures.path_mwh[:years], futures.over(years, futures.wind), futures.over(years, departures)
        levels: Sequence[float | None] = [None] * len(CHANCES)
        if level_known:
            levels = exceedance_mwh(float(path.mean()), total, CHANCES)
        p10, p25, p50, p75, p90, p95, p99 = levels
        worst, best = extreme_spells(index, years)
        reasons = [] if worst else [f"the index has no unbroken run of {12 * years} months"]
        if not level_known:
            reasons.append("there is neither an expectation nor an operating estimate")
        rows.append(
            Horizon(
                years=years,
                worst_index=worst.index if worst else None,
                worst_start=worst.start if worst else None,
                worst_end=worst.end if worst else None,
                best_index=best.index if best else None,
                best_start=best.start if best else None,
                best_end=best.end if best else None,
                p50_mwh=p50,
                p75_mwh=p75,
                p90_mwh=p90,
                p95_mwh=p95,
                p99_mwh=p99,
                wind_uncertainty=float(wind.std()),
                mean_uncertainty=float((total - wind).std()) if level_known else None,
                total_uncertainty=float(total.std()) if level_known else None,
                stress_mwh=float(np.mean(path * STRESS.wind(years))) if level_known else None,
                reason="; ".join(reasons) or None,
                p25_mwh=p25,
                p10_mwh=p10,
            )
        )
    return tuple(rows)


def exceedance_mwh(mean_mwh: float, departures: FloatArray, chances: Sequence[int]) -> list[float]:
    """The energies that are exceeded with these chances, in percent.

    They are measured from the futures' median, so that P50 is the central path on which the cash flow is worked.
    """
    middle, *levels = np.percentile(departures, [50, *(100 - chance for chance in chances)]).tolist()
    return [max(mean_mwh * (1 + level - middle), 0.0) for level in levels]


def p90_case(futures: Futures) -> Case:
    """The path whose mean from the first year on is at P90 over every span.

    The farm's own error takes its share of the ten-year loss, as a guarantee would answer to that part.
    """
    path, spans = np.maximum(futures.path_mwh, 1e-9), np.arange(1, len(futures.wind) + 1)
    means = (path[:, None] * futures.departures()).cumsum(axis=0) / path.cumsum()[:, None]
    middle, low = np.percentile(means, [50, 10], axis=1)
    losses = np.minimum(middle - low, 1)
    own = float(min(losses[9], 0.99) * futures.farm_error.var() / max(means[9].var(), 1e-12))
    kept = np.diff((1 - losses) * path.cumsum(), prepend=0) / path
    wind_losses = 1 - kept.cumsum() / spans / (1 - own)
    return Case("P90", dict(zip(spans.tolist(), wind_losses.tolist(), strict=True)), own)


def worst_on_record(rows: Sequence[Horizon], sensitivity: float = 1) -> Case | None:
    """The stress case, with this index's own worst 1, 2 and 10 years in place of the Danish figures."""
    spells = {row.years: row.worst_index for row in rows if row.years in STRESS.wind_loss}
    losses = {years: 1 - (worst / 100) ** sensitivity for years, worst in spells.items() if worst is not None}
    return Case("Worst on record", losses) if losses else None


def scenario_energy(case: Case, path_mwh: FloatArray) -> ScenarioEnergy:
    """Production in each of the next twenty years, and its mean over each horizon, from each year's P50."""
    yearly = path_mwh[: max(HORIZONS)] * (1 - case.performance_loss) * case.wind(max(HORIZONS))
    means = {years: float(yearly[:years].mean()) for years in HORIZONS}
    return ScenarioEnergy(case.name, tuple(yearly.tolist()), means)
