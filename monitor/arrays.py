"""Array types. NaN marks a missing number everywhere."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.int64]
BoolArray: TypeAlias = NDArray[np.bool_]
TimeArray: TypeAlias = NDArray[np.datetime64]  # datetime64[s] in UTC
MonthArray: TypeAlias = NDArray[np.datetime64]  # datetime64[M]; str() of an element is "YYYY-MM"


def zeroed(values: FloatArray) -> FloatArray:
    """With 0 for NaN. On short arrays `np.nan_to_num` takes six times as long."""
    return np.where(np.isnan(values), 0.0, values)


def known_sum(rows: FloatArray) -> FloatArray:
    """The sum of the rows' known values; NaN in a column that has none."""
    return np.where(np.isnan(rows).all(axis=0), np.nan, np.nansum(rows, axis=0))


def windows(values: FloatArray, length: int) -> FloatArray:
    """A row for every run of so many values: `sliding_window_view` without the time that its checks take."""
    values = np.ascontiguousarray(values)
    return np.ndarray((len(values) - length + 1, length), values.dtype, values.data, strides=(values.itemsize,) * 2)


def ratio(above: FloatArray | IntArray, below: FloatArray | IntArray, otherwise: float = np.nan) -> FloatArray:
    """above / below where `below` is positive, and `otherwise` elsewhere."""
    result = np.full(np.broadcast(above, below).shape, otherwise)
    np.divide(above, below, out=result, where=below > 0)
    return result
