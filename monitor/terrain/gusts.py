"""A station's roughness from its own gustiness, after Wieringa (1976) and Beljaars (1987)."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, TimeArray
from monitor.errors import InputError
from monitor.months import HOUR_S
from monitor.series import Weather
from monitor.terrain.neutralise import MIN_HEIGHT_IN_ROUGHNESS_LENGTHS
from monitor.terrain.sectors import SECTOR_CENTRES_DEG, SECTORS, WATER_ROUGHNESS_M, sector_of

GUST_CONSTANT = 2.7  # for the highest 3-second gust of an hour
MIN_SPEED_MS = 5.0  # below it, convection makes the gusts
MIN_HOURS = 30  # in a sector
ROUGHEST_M = 1.0
_MIN_HOUR_COVERED = 0.8
# A station that reports a gust only when it is remarkable looks far rougher than it is.
_MIN_REPORTED = 0.8


@dataclass(frozen=True)
class GustHours:
    """The hours that are windy enough to show the roughness."""

    time: TimeArray
    sector: IntArray
    factor: FloatArray  # the highest gust over the mean speed
    record_s: float  # the usual time between the records that they came from

    def where(self, keep: BoolArray) -> "GustHours":
        return GustHours(self.time[keep], self.sector[keep], self.factor[keep], self.record_s)

    @property
    def counts(self) -> IntArray:
        return np.bincount(self.sector, minlength=SECTORS)


def gust_hours(weather: Weather) -> GustHours:
    """Gust factors by the hour. Shorter records are joined, as the factor grows with the period."""
    speed, gust, direction = (weather.column(name) for name in ("speed_ms", "gust_ms", "direction_deg"))
    seconds = weather.time.astype("datetime64[s]").astype(np.int64)
    gaps = np.diff(seconds)
    if not len(gaps):
        return GustHours(weather.time[:0], np.zeros(0, np.int64), np.zeros(0), HOUR_S)
    lasts = np.minimum(np.minimum(np.append(gaps, gaps[-1]), np.append(gaps[0], gaps)), HOUR_S)
    usable = np.isfinite(speed + direction) & (gust >= speed) & _reports_every_gust(weather)
    speed, gust, angle, lasts = speed[usable], gust[usable], np.radians(direction[usable]), lasts[usable]
    hours, hour = np.unique(seconds[usable] // HOUR_S, return_inverse=True)

    covered = np.bincount(hour, lasts)
    mean = np.bincount(hour, speed * lasts) / covered
    highest = np.zeros(len(hours))
    np.maximum.at(highest, hour, gust)
    bearing = np.arctan2(np.bincount(hour, speed * np.sin(angle)), np.bincount(hour, speed * np.cos(angle)))
    keep = (mean > MIN_SPEED_MS) & (covered >= _MIN_HOUR_COVERED * HOUR_S)
    sector = sector_of(np.degrees(bearing[keep]).round(6))
    time = (hours[keep] * HOUR_S).astype("datetime64[s]")
    return GustHours(time, sector, highest[keep] / mean[keep], float(np.median(gaps)))


def measured_roughness(hours: GustHours, height_m: float) -> FloatArray:
    """z0 = z exp(−2.7 / (G − 1)), G being each sector's median gust factor. NaN in sectors with few hours."""
    factor = np.full(SECTORS, np.nan)
    for sector in np.flatnonzero(hours.counts >= MIN_HOURS):
        factor[sector] = np.median(hours.factor[hours.sector == sector])
    roughness = height_m * np.exp(-GUST_CONSTANT / np.maximum(factor - 1, 1e-6))
    roughest_m = min(ROUGHEST_M, height_m / MIN_HEIGHT_IN_ROUGHNESS_LENGTHS * (1 - 1e-12))
    return np.asarray(np.clip(roughness, WATER_ROUGHNESS_M, roughest_m))


def with_gaps_filled(roughness_m: FloatArray) -> FloatArray:
    """Sectors without a value get one between their nearest neighbours' on either side, in ln z0."""
    known = np.isfinite(roughness_m)
    if not known.any():
        raise InputError(
            f"from_gusts needs a sector with {MIN_HOURS} hours above {MIN_SPEED_MS:g} m/s that have a direction and "
            "a gust, from a station that reports the gust of every record. Add such data, or give roughness_m or a "
            "map instead."
        )
    between = np.interp(SECTOR_CENTRES_DEG, SECTOR_CENTRES_DEG[known], np.log(roughness_m[known]), period=360)
    return np.where(known, roughness_m, np.minimum(np.exp(between), roughness_m[known].max()))


def _reports_every_gust(weather: Weather) -> BoolArray:
    """The records of those months in which nearly every windy record has its gust."""
    _, month = np.unique(weather.time.astype("datetime64[M]"), return_inverse=True)
    windy = weather.column("speed_ms") > MIN_SPEED_MS
    reported = np.bincount(month, windy & (weather.column("gust_ms") > 0))
    return np.asarray((reported >= _MIN_REPORTED * np.bincount(month, windy))[month])
