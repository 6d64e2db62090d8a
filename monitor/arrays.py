"""Array types. NaN marks a missing number everywhere."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.float64]
IntArray: TypeAlias = NDArray[np.int64]
BoolArray: TypeAlias = NDArray[np.bool_]
TimeArray: TypeAlias = NDArray[np.datetime64]  # datetime64[s] in UTC
MonthArray: TypeAlias = NDArray[np.datetime64]  # datetime64[M]; str() of an element is "YYYY-MM"


def ratio(above: FloatArray | IntArray, below: FloatArray | IntArray, otherwise: float = np.nan) -> FloatArray:
    """above / below where `below` is positive, and `otherwise` elsewhere."""
    result = np.full(np.broadcast_shapes(above.shape, below.shape), otherwise)
    np.divide(above, below, out=result, where=below > 0)
    return result
