"""A station's exposure year by year, in which growing trees and moved masts show."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from monitor.messages import with_remedy
from monitor.plain import present
from monitor.terrain.gusts import GustHours, measured_roughness, with_gaps_filled
from monitor.terrain.neutralise import Mast
from monitor.terrain.sectors import flat_ground
from monitor.terrain.transfer import TYPICAL_LATITUDE_DEG, open_land_ratio

# Between years, a station that has not changed scatters by about 1 %.
DRIFT_LIMIT = 0.03
_MIN_YEARS_EACH_SIDE = 2
_MIN_MONTHS = 9  # leaves make summer rougher than winter, so part years are not compared


@dataclass(frozen=True)
class GustYear:
    """`open_land_ratio` is the mast's wind over that of open land at its height: it falls as shelter grows."""

    year: int
    height_m: float
    months: int
    hours: int
    roughness_m: float
    open_land_ratio: float
    sector_roughness_m: tuple[float | None, ...]  # None where the year has too few windy hours


def gust_years(hours: GustHours, height_m: float) -> list[GustYear]:
    """The years that show any sector's roughness. All weigh the sectors alike, so the winds of a year do not show."""
    usual = measured_roughness(hours, height_m)
    if np.isnan(usual).all():
        return []
    usual, weight = with_gaps_filled(usual), hours.counts / hours.counts.sum()
    year_of = hours.time.astype("datetime64[Y]").astype(np.int64) + 1970
    years = []
    for year in np.unique(year_of):
        own = hours.where(year_of == year)
        measured = measured_roughness(own, height_m)
        if np.isfinite(measured).any():
            roughness = np.where(np.isnan(measured), usual, measured)
            mast = Mast(height_m, TYPICAL_LATITUDE_DEG, flat_ground(roughness))
            years.append(
                GustYear(
                    year=int(year),
                    height_m=height_m,
                    months=len(np.unique(own.time.astype("datetime64[M]"))),
                    hours=len(own.time),
                    roughness_m=float(np.exp(np.log(roughness) @ weight)),
                    open_land_ratio=float(open_land_ratio(mast) @ weight),
                    sector_roughness_m=tuple(map(present, measured)),
                )
            )
    return years


def drift_warnings(years: Sequence[GustYear]) -> list[str]:
    """Says where the years divide most clearly into a before and an after, if the two differ enough to matter."""
    whole = [each for each in years if each.months >= _MIN_MONTHS]
    values = np.array([each.open_land_ratio for each in whole])
    splits = range(_MIN_YEARS_EACH_SIDE, len(whole) - _MIN_YEARS_EACH_SIDE + 1)
    if not splits:
        return []
    split = min(splits, key=lambda at: values[:at].var() * at + values[at:].var() * (len(values) - at))
    change = values[split:].mean() / values[:split].mean() - 1
    if abs(change) < DRIFT_LIMIT:
        return []
    year = whole[split].year
    return [
        with_remedy(
            "terrain.changed",
            f"The gusts show that the mast's exposure has changed: from {year} on it reads {100 * abs(change):.0f} % "
            f"{'more' if change > 0 else 'less'} of the same wind than before. Trees, buildings or a move can do this.",
            f"Add changes = [{{ start = {year}-01-01 }}], or the true day, and each period gets its own roughness.",
            "Give the station that day under “Changes at a date”, and each period gets its own roughness.",
        )
    ]
