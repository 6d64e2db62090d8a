"""A map as the models see it: values at metres east and north of the mast, by true north."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from monitor.arrays import BoolArray, FloatArray

AT_MAST = np.zeros(1), np.zeros(1)


class Ground(Protocol):
    """A map that can be asked for its value at any point."""

    def at(self, east_m: FloatArray, north_m: FloatArray) -> FloatArray:
        """The values; NaN where there is none."""

    def covers(self, east_m: FloatArray, north_m: FloatArray) -> BoolArray:
        """Which points lie within the map's edges."""


@dataclass(frozen=True)
class Grid:
    """A raster in its own cells, which may be turned, stretched or flipped against the compass.

    Over some tens of kilometres every projection is all but linear, so no map needs resampling.
    """

    values: FloatArray  # rows by columns
    mast_cell: tuple[float, float]  # column and row; whole numbers are the centres of cells
    cells_per_m: FloatArray  # the 2 x 2 matrix from (east, north) to (column, row)

    @property
    def cell_m(self) -> FloatArray:
        """The distance between columns and between rows."""
        return np.asarray(np.linalg.norm(np.linalg.inv(self.cells_per_m), axis=0))

    def cells(self, east_m: FloatArray, north_m: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The fractional column and row of each point."""
        (a, b), (c, d) = self.cells_per_m
        return self.mast_cell[0] + a * east_m + b * north_m, self.mast_cell[1] + c * east_m + d * north_m

    def covers(self, east_m: FloatArray, north_m: FloatArray) -> BoolArray:
        column, row = self.cells(east_m, north_m)
        rows, columns = self.values.shape
        return np.asarray((column >= -0.5) & (column <= columns - 0.5) & (row >= -0.5) & (row <= rows - 0.5))

    def at(self, east_m: FloatArray, north_m: FloatArray) -> FloatArray:
        """The nearest cell's value, as classes must never be interpolated."""
        column, row = self.cells(east_m, north_m)
        rows, columns = self.values.shape
        nearest = np.clip(np.rint(row), 0, rows - 1).astype(int), np.clip(np.rint(column), 0, columns - 1).astype(int)
        return np.where(self.covers(east_m, north_m), self.values[nearest], np.nan).astype(np.float64)

    def between(self, east_m: FloatArray, north_m: FloatArray) -> FloatArray:
        """Values interpolated bilinearly."""
        column, row = self.cells(east_m, north_m)
        rows, columns = self.values.shape
        column, row = np.clip(column, 0, columns - 1), np.clip(row, 0, rows - 1)
        left, low = column.astype(int), row.astype(int)
        right, high = np.minimum(left + 1, columns - 1), np.minimum(low + 1, rows - 1)
        across, up = column - left, row - low
        first = self.values[low, left] * (1 - across) + self.values[low, right] * across
        second = self.values[high, left] * (1 - across) + self.values[high, right] * across
        return np.where(self.covers(east_m, north_m), first * (1 - up) + second * up, np.nan)


def along_rays(direction_deg: FloatArray, distance_m: FloatArray) -> tuple[FloatArray, FloatArray]:
    """East and north of points on rays from the mast. The distances make a new last axis."""
    angle = np.radians(direction_deg)[..., None]
    return np.sin(angle) * distance_m, np.cos(angle) * distance_m
