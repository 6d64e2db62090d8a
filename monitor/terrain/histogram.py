"""A wind climate as frequencies by speed and direction, as in WAsP's .tab files."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray
from monitor.terrain.sectors import SECTORS, sector_of

_SPEEDS_PER_BIN = 10
_DIRECTIONS_PER_SECTOR = 10


@dataclass(frozen=True)
class WindHistogram:
    """The first bin starts at 0 m/s; the first sector is centred on `offset_deg`."""

    upper_ms: FloatArray  # each bin's upper edge
    share: FloatArray  # bins by sectors; all of it sums to 1
    height_m: float
    latitude: float | None = None
    longitude: float | None = None
    offset_deg: float = 0.0

    @property
    def mean_ms(self) -> float:
        return float(self.share.sum(axis=1) @ (self.upper_ms - np.diff(self.upper_ms, prepend=0) / 2))

    def records(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Speeds, directions and weights (which sum to 1), spread evenly within each bin and sector."""
        row, sector = (each[:, None, None] for each in np.nonzero(self.share))
        down = (np.arange(_SPEEDS_PER_BIN)[:, None] + 0.5) / _SPEEDS_PER_BIN
        around = (np.arange(_DIRECTIONS_PER_SECTOR) + 0.5) / _DIRECTIONS_PER_SECTOR - 0.5
        speed, direction, weight = np.broadcast_arrays(
            self.upper_ms[row] - down * np.diff(self.upper_ms, prepend=0)[row],
            (self.offset_deg + (sector + around) * 360 / self.share.shape[1]) % 360,
            self.share[row, sector] / (_SPEEDS_PER_BIN * _DIRECTIONS_PER_SECTOR),
        )
        return speed.ravel(), direction.ravel(), weight.ravel()


def binned(
    speed_ms: FloatArray, direction_deg: FloatArray, weight: FloatArray, height_m: float, bin_ms: float = 1.0
) -> WindHistogram:
    """Records, whose speeds hold no NaN, in twelve sectors.

    A speed on the edge of two bins counts half in each: many stations report whole m/s, and would otherwise gain
    or lose half a bin. Records without a direction are shared out as the others of their speed are.
    """
    position = speed_ms / bin_ms
    rows = np.concatenate([np.floor(position + 1e-6), np.maximum(np.floor(position - 1e-6), 0)]).astype(int)
    sector = np.tile(sector_of(direction_deg), 2)
    table = np.zeros((rows.max() + 1, SECTORS + 1))
    np.add.at(table, (rows, sector), np.tile(weight, 2))
    directed, undirected = table[:, :SECTORS], table[:, SECTORS:]
    overall = directed.sum(axis=0) if directed.any() else np.ones(SECTORS)
    pattern = np.where(directed.any(axis=1, keepdims=True), directed, overall)
    share = directed + undirected * pattern / pattern.sum(axis=1, keepdims=True)
    return WindHistogram(bin_ms * np.arange(1.0, len(share) + 1), share / share.sum(), height_m)
