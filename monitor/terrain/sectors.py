"""Direction sectors, and what the terrain does to the wind in each."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray, IntArray

SECTORS = 12
SECTOR_WIDTH_DEG = 360 / SECTORS
SECTOR_CENTRES_DEG: FloatArray = np.arange(SECTORS, dtype=np.float64) * SECTOR_WIDTH_DEG
NO_DIRECTION = SECTORS  # the sector number of calm, variable and missing directions
STANDARD_ROUGHNESS_M = 0.03
WATER_ROUGHNESS_M = 0.0002  # maps and users write it as 0
MAX_ROUGHNESS_M = 5.0


@dataclass(frozen=True)
class SectorFactors:
    """Twelve values each, from north clockwise. The first three are speed ratios."""

    obstacles: FloatArray
    orography: FloatArray
    roughness: FloatArray
    turning_deg: FloatArray
    mesoscale_roughness_m: FloatArray
    land_fraction: FloatArray

    @property
    def speed_ratio(self) -> FloatArray:
        """The mast's wind over that of flat ground of the mesoscale roughness."""
        return self.obstacles * self.orography * self.roughness


def flat_ground(roughness_m: FloatArray | float = STANDARD_ROUGHNESS_M) -> SectorFactors:
    """Open, flat ground of one roughness or twelve. 0 is water."""
    roughness = np.maximum(np.broadcast_to(roughness_m, SECTORS), WATER_ROUGHNESS_M).astype(np.float64)
    ones = np.ones(SECTORS)
    return SectorFactors(ones, ones, ones, np.zeros(SECTORS), roughness, 1.0 * (roughness > WATER_ROUGHNESS_M))


def sector_of(direction_deg: FloatArray) -> IntArray:
    """Sector numbers 0 to 11, centred on 0°, 30° and so on; NO_DIRECTION for NaN."""
    sector = np.floor(direction_deg / SECTOR_WIDTH_DEG + 0.5)
    sector -= SECTORS * np.floor(sector / SECTORS)
    return np.where(np.isnan(sector), NO_DIRECTION, sector).astype(np.int64)


def frequencies(time: FloatArray | IntArray) -> FloatArray:
    """Each sector's share of the time that has a direction; equal shares if none has."""
    directed = time[:SECTORS].sum()
    return time[:SECTORS] / directed if directed else np.full(SECTORS, 1 / SECTORS)
