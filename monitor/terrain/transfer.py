"""From a mast to the neutral wind and back down to another site: the Wind Atlas method, record by record."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from monitor.arrays import FloatArray, IntArray
from monitor.terrain.drag_law import change_roughness
from monitor.terrain.neutralise import Mast, with_mean
from monitor.terrain.sectors import SECTORS, STANDARD_ROUGHNESS_M, frequencies, sector_of
from monitor.terrain.stability import Stability, add_stability, remove_stability

NEUTRAL_HEIGHT_M = 10.0
TYPICAL_WIND_MS = 7.0
TYPICAL_LATITUDE_DEG = 50.0


@dataclass(frozen=True)
class NeutralWind:
    """The wind at 10 m over flat land of the standard roughness. The speeds hold no NaN."""

    speed_ms: FloatArray
    direction_deg: FloatArray
    sector: IntArray  # in which the mast saw each record
    weight: FloatArray  # each record's duration or frequency


def to_neutral(
    speed_ms: FloatArray, direction_deg: FloatArray, weight: FloatArray, mast: Mast, stability: Stability
) -> NeutralWind:
    """Takes a mast's surroundings out of its records. A calm stays a calm, and a missing direction missing."""
    sector = sector_of(direction_deg)
    site = _RecordFactors.of(mast, sector, weight, stability)
    flat = speed_ms / site.speed_ratio
    log_law = remove_stability(flat, _sector_means(flat, sector, weight), site.mean, site.spread)
    speed, veer = change_roughness(
        np.where(speed_ms > 0, log_law, 0),
        mast.effective_height_m,
        site.roughness_m,
        NEUTRAL_HEIGHT_M,
        STANDARD_ROUGHNESS_M,
        _latitude(mast),
    )
    return NeutralWind(speed, (direction_deg - site.turning_deg + veer) % 360, sector, weight)


def joined(parts: Sequence[NeutralWind]) -> NeutralWind:
    """One period of a mast's history after another."""
    return NeutralWind(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(NeutralWind)))


def to_site(wind: NeutralWind, hub: Mast, stability: Stability) -> tuple[FloatArray, FloatArray]:
    """The speed and direction at a site and height.

    A site's factors go by the direction seen there, which depends on them in turn. The search starts from the
    mast's sector, so that the way back to the mast itself returns its own wind.
    """
    _, direction = _at_site(wind, wind.sector, hub, stability)
    return _at_site(wind, sector_of(direction.round(6)), hub, stability)


def open_land_ratio(mast: Mast) -> FloatArray:
    """By sector, a typical neutral wind at the mast over that of open, flat land at the same height."""
    wind, factors = np.full(SECTORS, TYPICAL_WIND_MS), mast.factors
    opened, _ = change_roughness(
        wind,
        mast.effective_height_m,
        factors.mesoscale_roughness_m,
        mast.height_m,
        STANDARD_ROUGHNESS_M,
        _latitude(mast),
    )
    return np.asarray(factors.speed_ratio * wind / opened)


def _at_site(wind: NeutralWind, sector: IntArray, hub: Mast, stability: Stability) -> tuple[FloatArray, FloatArray]:
    site = _RecordFactors.of(hub, sector, wind.weight, stability)
    log_law, veer = change_roughness(
        wind.speed_ms, NEUTRAL_HEIGHT_M, STANDARD_ROUGHNESS_M, hub.effective_height_m, site.roughness_m, _latitude(hub)
    )
    flat = add_stability(log_law, _sector_means(log_law, sector, wind.weight), site.mean, site.spread)
    direction = (wind.direction_deg + veer + site.turning_deg) % 360
    return np.where(wind.speed_ms > 0, flat * site.speed_ratio, 0), direction


@dataclass(frozen=True)
class _RecordFactors:
    """A mast's factors for each record."""

    speed_ratio: FloatArray
    turning_deg: FloatArray
    roughness_m: FloatArray
    mean: FloatArray
    spread: FloatArray

    @classmethod
    def of(cls, mast: Mast, sector: IntArray, weight: FloatArray, stability: Stability) -> "_RecordFactors":
        frequency = frequencies(np.bincount(sector, weight, SECTORS))

        def each(by_sector: FloatArray) -> FloatArray:
            return with_mean(by_sector, frequency)[sector]

        factors = mast.factors
        mean, spread = stability.factors(mast.effective_height_m, each(factors.land_fraction))
        roughness = np.exp(each(np.log(factors.mesoscale_roughness_m)))
        return cls(each(factors.speed_ratio), each(factors.turning_deg), roughness, mean, spread)


def _sector_means(speed_ms: FloatArray, sector: IntArray, weight: FloatArray) -> FloatArray:
    time = np.bincount(sector, weight)
    return np.asarray((np.bincount(sector, speed_ms * weight) / np.where(time > 0, time, 1))[sector])


def _latitude(mast: Mast) -> float:
    """Only a mast on the standard roughness may lack a latitude, and there any gives the same wind."""
    return TYPICAL_LATITUDE_DEG if mast.latitude_deg is None else mast.latitude_deg
