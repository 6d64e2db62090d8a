"""Speed-up and turning over hills: a linear spectral model in the manner of Jackson and Hunt (1975).

Each Fourier component of the ground drives a potential flow that fades with height. Near the ground the same
pressure acts on slower air, and so changes it more, until friction sets a limit in a thin inner layer.
"""

from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import FloatArray
from monitor.terrain.ground import Grid

OROGRAPHY_RADIUS_M = 10_000.0
FINEST_CELL_M = 20.0
_PAD_M = 5000.0
# These two are calibrated, against WAsP at Canela and the Askervein measurements.
_OUTER_SCALE = 2.0  # times 1/K
_LONGEST_WAVE_M = 5000.0


@dataclass(frozen=True)
class HillFlow:
    """The flow's disturbance at one height, as a tensor that serves every wind direction."""

    east_east: Grid
    east_north: Grid
    north_north: Grid

    def at(self, east_m: FloatArray, north_m: FloatArray, direction_deg: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The speed ratio, and the clockwise turning in degrees. The arguments broadcast."""
        xx, xy, yy = (part.between(east_m, north_m) for part in (self.east_east, self.east_north, self.north_north))
        x, y = -np.sin(np.radians(direction_deg)), -np.cos(np.radians(direction_deg))
        along = 1 + xx * x**2 + 2 * xy * x * y + yy * y**2
        across = (xx - yy) * x * y + xy * (y**2 - x**2)
        return np.hypot(along, across), np.degrees(np.arctan2(across, along))


def hill_flow(elevation: Grid, height_m: float, roughness_m: float) -> HillFlow:
    """The flow at a height above the ground. Cells without a height take that of the nearest cell with one."""
    heights = _filled(elevation.values).astype(np.float64)
    rows, columns = heights.shape
    pad_columns, pad_rows = np.ceil(_PAD_M / elevation.cell_m).astype(int)
    heights -= np.concatenate([heights[0], heights[-1], heights[1:-1, 0], heights[1:-1, -1]]).mean()
    padded = np.pad(heights, ((pad_rows, pad_rows), (pad_columns, pad_columns)), mode="edge")
    padded *= np.outer(_taper(rows, pad_rows), _taper(columns, pad_columns))
    shape = _fast_length(padded.shape[0]), _fast_length(padded.shape[1])

    per_column, per_row = 2 * np.pi * np.fft.rfftfreq(shape[1]), 2 * np.pi * np.fft.fftfreq(shape[0])[:, None]
    (a, b), (c, d) = elevation.cells_per_m
    k_east, k_north = a * per_column + c * per_row, b * per_column + d * per_row
    wavenumber = np.hypot(k_east, k_north)
    wavenumber[0, 0] = 1  # the mean height moves no air: both components are zero there
    spectrum = np.fft.rfft2(padded, shape, axes=(0, 1)) * (response(wavenumber, height_m, roughness_m) / wavenumber)

    def part(product: FloatArray) -> Grid:
        field = np.fft.irfft2(spectrum * product, shape, axes=(0, 1))
        return replace(elevation, values=field[pad_rows : pad_rows + rows, pad_columns : pad_columns + columns].copy())

    return HillFlow(part(k_east**2), part(k_east * k_north), part(k_north**2))


def response(wavenumber: FloatArray, height_m: float, roughness_m: float) -> FloatArray:
    """A component's fractional speed-up, per unit of its slope. Wavenumbers are in rad/m."""
    outer = _OUTER_SCALE / wavenumber
    lifted = height_m + 0.3 * roughness_m * (outer / roughness_m) ** 0.67
    shear = np.log(np.maximum(outer, lifted) / roughness_m) / np.log(lifted / roughness_m)
    return np.asarray(shear**2 * np.exp(-wavenumber * height_m) / (1 + (wavenumber * _LONGEST_WAVE_M) ** -2))


def _filled(heights: FloatArray) -> FloatArray:
    missing = np.isnan(heights)
    if not missing.any():
        return heights
    from scipy.ndimage import distance_transform_edt

    rows, columns = np.asarray(distance_transform_edt(missing, return_distances=False, return_indices=True))
    return np.asarray(heights[rows, columns])


def _taper(cells: int, pad: int) -> FloatArray:
    ramp = np.sin(np.pi / 2 * np.arange(pad) / pad) ** 2
    return np.concatenate([ramp, np.ones(cells), ramp[::-1]])


def _fast_length(at_least: int) -> int:
    """The next odd length with only small prime factors. An odd one treats all directions alike."""
    length = at_least | 1
    while 1155**8 % length:  # 3 x 5 x 7 x 11
        length += 2
    return length
