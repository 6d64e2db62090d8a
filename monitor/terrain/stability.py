"""The mean effect of atmospheric stability on the wind profile over land."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray


@dataclass(frozen=True)
class Stability:
    """Factors on the mean and the standard deviation of a log-law wind, by height.

    The defaults are for middle latitudes, rounded from WAsP's Waspdale climate.
    """

    height_m: tuple[float, ...] = (10, 25, 50, 100, 200)
    mean: tuple[float, ...] = (1, 1.03, 1.07, 1.14, 1.28)
    spread: tuple[float, ...] = (1, 0.97, 0.93, 0.93, 1.08)

    def factors(self, height_m: float, land_fraction: FloatArray | float = 1.0) -> tuple[FloatArray, FloatArray]:
        """The two factors at a height. Over water both are 1."""
        mean = np.interp(height_m, self.height_m, self.mean)
        spread = np.interp(height_m, self.height_m, self.spread)
        return np.asarray(1 + land_fraction * (mean - 1)), np.asarray(1 + land_fraction * (spread - 1))


def add_stability(speed_ms: FloatArray, mean_ms: FloatArray, mean: FloatArray, spread: FloatArray) -> FloatArray:
    """From a log-law wind, whose long-term mean is mean_ms, to the wind with stability."""
    return np.maximum(mean * mean_ms + spread * (speed_ms - mean_ms), 0)


def remove_stability(speed_ms: FloatArray, mean_ms: FloatArray, mean: FloatArray, spread: FloatArray) -> FloatArray:
    """From a measured wind, whose long-term mean is mean_ms, to the log-law wind."""
    return np.maximum(mean_ms / mean + (speed_ms - mean_ms) / spread, 0)
