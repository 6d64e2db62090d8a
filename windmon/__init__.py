"""Wind Monitor's Python API. The names in __all__ are the only ones that later releases keep."""

from monitor.errors import InputError
from windmon.assessment import Assessment, WindIndex, check, read_production, read_weather, wind_index
from windmon.stored import load_farm, load_index, load_portfolio

__all__ = [
    "Assessment",
    "InputError",
    "WindIndex",
    "check",
    "load_farm",
    "load_index",
    "load_portfolio",
    "read_production",
    "read_weather",
    "wind_index",
]
