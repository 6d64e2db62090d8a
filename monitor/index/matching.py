"""A wind index matched to one farm: its own turbines, in a wind scaled to give its own capacity factor.

How strongly an index swings depends on how often its turbine runs at rated power. Matching needs no regression.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray, MonthArray, ratio
from monitor.index.station import HubWind
from monitor.physics.density import STANDARD_DENSITY
from monitor.physics.power_curve import PowerCurve, power_kw
from monitor.series import Monthly

BIN_MS = 0.25
SPEEDS_MS = np.arange(141) * BIN_MS
NET_OF_LOSSES = 0.88  # metered over gross energy: wakes, ordinary downtime and cables
SCALES = np.geomspace(0.4, 2.5, 93)


@dataclass(frozen=True)
class WindHours:
    """A station's hub-height wind, reduced to what any power curve needs."""

    months: MonthArray
    hours: FloatArray  # a row per month, a column for each of SPEEDS_MS; NaN in a month that is covered too little

    def full_load_hours(self, curve: PowerCurve, scale: float = 1.0) -> Monthly:
        """A turbine's monthly energy over its rated power, with every speed times the scale."""
        return Monthly(self.months, self.hours @ power_kw(curve, SPEEDS_MS * scale) / curve.rated_kw)


@dataclass(frozen=True)
class IndexWinds:
    """The winds behind a wind index, and its generic turbine."""

    stations: dict[str, WindHours]
    curve: PowerCurve


def wind_hours(wind: HubWind, min_coverage: float) -> WindHours:
    """Each month's hours by speed at standard density. A record is shared between the two nearest speeds."""
    line = wind.records.timeline
    position = np.clip(wind.speed_ms * np.cbrt(wind.density / STANDARD_DENSITY) / BIN_MS, 0, len(SPEEDS_MS) - 1.001)
    lower = position.astype(np.int64)
    cell, size = line.month * len(SPEEDS_MS) + lower, len(line.months) * len(SPEEDS_MS)
    upper_s = (position - lower) * line.seconds
    seconds = np.bincount(cell, line.seconds - upper_s, size) + np.bincount(cell + 1, upper_s, size)
    whole = np.where(wind.records.covered_months(min_coverage), ratio(line.hours, line.covered_s), np.nan)
    return WindHours(line.months, seconds.reshape(len(line.months), -1) * whole[:, None])


def matched_energy(wind: WindHours, curve: PowerCurve, metered_full_load_hours: Monthly) -> Monthly | None:
    """The turbine's full-load hours in the wind that gives the metered ones, or None if no plausible wind does."""
    metered = metered_full_load_hours.at(wind.months)
    shared = np.isfinite(metered) & np.isfinite(wind.hours[:, 0])
    if not shared.any():
        return None
    gross = power_kw(curve, np.outer(SCALES, SPEEDS_MS)) @ wind.hours[shared].sum(axis=0) / curve.rated_kw
    rising = slice(int(np.argmax(gross)) + 1)  # beyond it, storms stop the turbine
    wanted = metered[shared].sum() / NET_OF_LOSSES
    if not gross[0] <= wanted <= gross.max():
        return None
    return wind.full_load_hours(curve, float(np.interp(wanted, gross[rising], SCALES[rising])))
