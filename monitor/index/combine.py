"""Several stations in one index, such that one that starts, ends or has a gap leaves no step.

A station's energy is taken as its own level, times its own seasonal shape, times the region's energy.
Levels and shapes come from the months that stations share, so a station that saw only windy years is
not mistaken for a windy place.
"""

import numpy as np

from monitor.arrays import FloatArray, IntArray, ratio
from monitor.months import MONTHS_PER_YEAR

MIN_YEARS_FOR_SHAPE = 3
_ROUNDS = 500


def tie_stations(energy: FloatArray, calendar: IntArray) -> tuple[FloatArray, FloatArray]:
    """Levels (one per station) and shapes (twelve per station) from energies with a row per station."""
    there = ~np.isnan(energy)
    values = np.nan_to_num(energy)
    by_calendar = np.eye(MONTHS_PER_YEAR)[calendar]
    counts = there @ by_calendar
    shaped = counts.min(axis=1) >= MIN_YEARS_FOR_SHAPE
    level = np.nanmean(ratio(values @ by_calendar, counts), axis=1)
    shape = np.ones((len(energy), MONTHS_PER_YEAR))
    for _ in range(_ROUNDS):
        region = there * np.nan_to_num(regional_energy(energy, calendar, level, shape))
        relative = ratio((values / level[:, None]) @ by_calendar, region @ by_calendar, 1.0)
        weight = region.sum(axis=0) @ by_calendar
        change = np.where(
            shaped, relative @ weight / weight.sum(), values.sum(axis=1) / level / region.sum(axis=1).clip(1e-12)
        )
        before, level = shape, level * change
        shape = np.where(shaped[:, None], relative / change[:, None], 1.0).clip(1e-6)
        shape /= shape.mean(axis=0)
        if max(np.abs(change - 1).max(), np.abs(shape - before).max()) < 1e-9:
            break
    return level, shape


def regional_energy(energy: FloatArray, calendar: IntArray, level: FloatArray, shape: FloatArray) -> FloatArray:
    """Each month's mean over the stations that have it, as if all were there; NaN where none is."""
    usual = (~np.isnan(energy) * shape[:, calendar]).sum(axis=0)
    return ratio(np.nansum(energy / level[:, None], axis=0), usual)


def untied(energy: FloatArray, min_months: int) -> list[int]:
    """The stations that no chain of overlaps of `min_months` joins to the longest one."""
    there = 1.0 * ~np.isnan(energy)
    overlaps = there @ there.T >= min_months
    joined = np.arange(len(energy)) == there.sum(axis=1).argmax()
    for _ in range(len(energy)):
        joined = joined | overlaps[joined].any(axis=0)
    return [int(station) for station in np.flatnonzero(~joined)]
