"""The simulated futures' spread by its sources, and how other reference years would move their centre."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from monitor.index.normals import NORMAL_INDEX, calendar_means
from monitor.months import MONTHS_PER_YEAR
from monitor.performance.climate import ENOUGH_YEARS, Climate, year_table, yearly_wind
from monitor.risk.futures import Shocks, simulate
from monitor.risk.horizons import Horizon
from monitor.risk.level import Level
from monitor.series import Monthly

SPANS = (1, 10, 20)

_SOURCES = {
    "wind": "The wind of the years to come",
    "scatter": "The farm's years about its index",
    "outage": "Major outages",
    "farm": "Today's level, from a limited record",
    "climate": "Whether the reference years are typical",
    "trend": "A trend in the wind or in its index",
    "ageing": "The rate of ageing",
    "wander": "Lasting changes in performance",
}


@dataclass(frozen=True)
class Doubt:
    """A standard deviation of a year's mean energy, as a share of P50, over each of SPANS."""

    source: str
    label: str
    one_year: float | None
    ten_years: float | None
    twenty_years: float | None


@dataclass(frozen=True)
class OtherYears:
    reference: tuple[int, int]
    wind: float  # their mean index, with 100 for the reference years in use
    change: float
    p50_mwh: float


def doubts(level: Level, climate: Climate, shocks: Shocks, horizons: Sequence[Horizon]) -> tuple[Doubt, ...]:
    """The same futures with one kind of draw at a time; then their total, from the `horizons` that they gave."""
    calm, rows = Shocks(**{key: np.zeros_like(draws) for key, draws in vars(shocks).items()}), []
    for source, label in _SOURCES.items():
        futures = simulate(level, climate, replace(calm, **{source: getattr(shocks, source)}))
        departures = futures.departures()
        rows.append(Doubt(source, label, *(float(futures.over(years, departures).std()) for years in SPANS)))
    return (*rows, Doubt("total", "All together", *(each.total_uncertainty for each in horizons)))


def in_past_winds(wind: Monthly, sensitivity: float, p50_mwh: float) -> dict[int, float]:
    """P50 in the wind of each year that the index has whole."""
    years, table = year_table(wind)
    shares = table.mean(axis=1) / NORMAL_INDEX
    return {
        year: p50_mwh * share**sensitivity
        for year, share in zip(years.tolist(), shares.tolist(), strict=True)
        if share > 0
    }


def other_years(
    wind: Monthly, reference: tuple[int, int] | None, sensitivity: float, p50_mwh: float
) -> Iterator[OtherYears]:
    """The index's first ten years, its last ten and twenty, and all of them, where it has every one."""
    years = yearly_wind(wind)[0].tolist()
    if len(years) < ENOUGH_YEARS:
        return
    normal = float(calendar_means(wind, reference).mean()) if reference else NORMAL_INDEX
    normal = normal if normal > 0 else NORMAL_INDEX  # a published index need not hold its base years
    first, last = years[0], years[-1]
    spans = (first, first + ENOUGH_YEARS - 1), (last - ENOUGH_YEARS + 1, last), (last - 19, last), (first, last)
    for start, end in dict.fromkeys(spans):
        if (start, end) != reference and set(range(start, end + 1)) <= set(years):
            share = float(calendar_means(wind, (start, end)).sum()) / MONTHS_PER_YEAR / normal
            if np.isfinite(share):
                yield OtherYears((start, end), 100 * share, share**sensitivity - 1, p50_mwh * share**sensitivity)
