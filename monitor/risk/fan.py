"""The rest of the calendar year: the year's running total, with its range."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

import numpy as np

from monitor.arrays import FloatArray
from monitor.months import MONTHS_PER_YEAR, month_range
from monitor.performance.climate import TYPICAL_VARIABILITY, typical_weight, year_table
from monitor.performance.guarantee_outlook import TYPICAL_SCATTER
from monitor.risk.level import Level
from monitor.series import Monthly

Source = Literal["metered", "index", "forecast", "not operating"]
_Z = [NormalDist().inv_cdf(share) for share in (0.1, 0.25, 0.5, 0.75, 0.9)]


@dataclass(frozen=True)
class FanMonth:
    """Production from January to the end of a month."""

    month: str
    source: Source  # of this month's part: "index" stands in where the wind is known and the meter is not
    p90_mwh: float
    p75_mwh: float
    p50_mwh: float
    p25_mwh: float
    p10_mwh: float


@dataclass(frozen=True)
class Fan:
    """A calendar year."""

    year: int
    metered_mwh: float | None
    months: tuple[FanMonth, ...]


def year_fan(
    year: int,
    metered: Monthly,
    index: Monthly,
    seasons: FloatArray,
    level: Level,
    size: FloatArray,
    sensitivity: float = 1,
) -> Fan:
    """Open months vary as the same calendar months did together in past years, which keeps season and persistence.

    `size` is the farm in each month, as a share of the farm that the level describes: 0 before commissioning.
    """
    months = month_range(f"{year}-01", f"{year}-12")
    mwh, wind = metered.at(months), index.at(months)
    known = np.isfinite(mwh)
    idle = ~known & (size == 0)
    from_index = ~known & ~idle & np.isfinite(wind)
    open_months = ~(known | idle | from_index)
    response = size * 100 / np.mean(seasons**sensitivity)  # index points of production, 1200 in a normal year
    points = response * np.select([from_index, open_months], [wind, seasons], 0.0) ** sensitivity
    history = response * year_table(index)[1] ** sensitivity
    rows = []
    for count, month in enumerate(months, 1):
        so_far = np.arange(MONTHS_PER_YEAR) < count
        total = float(points[so_far].sum())
        variance = _wind_variance(history[:, open_months & so_far]) + (total * level.uncertainty) ** 2
        variance += ((100 * TYPICAL_SCATTER * size[so_far & (from_index | open_months)]) ** 2).sum()
        running = np.nansum(mwh[so_far]) + level.mwh / 1200 * _lognormal_levels(total, variance)
        source: Source = "forecast"
        if not open_months[count - 1]:
            source = "metered" if known[count - 1] else "index" if from_index[count - 1] else "not operating"
        rows.append(FanMonth(str(month), source, *running.tolist()))
    return Fan(year, float(mwh[known].sum()) if known.any() else None, tuple(rows))


def _wind_variance(history: FloatArray) -> float:
    """Of the sum of some calendar months' index in a new year, from a row for each past year."""
    typical = history.shape[1] * MONTHS_PER_YEAR * (100 * TYPICAL_VARIABILITY) ** 2
    sums = history.sum(axis=1)
    sums = sums[np.isfinite(sums)]
    if len(sums) < 2:
        return float(typical)
    weight = typical_weight(len(sums))
    return float((sums.var() * len(sums) + weight * typical) / (len(sums) - 1 + weight))


def _lognormal_levels(mean: float, variance: float) -> FloatArray:
    """A month can be far above normal but never below nothing, so the range leans upwards."""
    if mean <= 0:
        return np.zeros(len(_Z))
    spread = math.sqrt(math.log1p(variance / mean**2))
    return np.asarray(mean * np.exp(spread * np.array(_Z) - spread**2 / 2))
