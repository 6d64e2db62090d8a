"""Wind Monitor's Python API. The names in __all__ are the only ones that later releases keep."""

import windmon.own_monitor  # noqa: F401  (first: it decides what the others get as `monitor`)
from windmon.assessment import Assessment, WindIndex, check, read_production, read_weather, wind_index
from windmon.frames import InputError
from windmon.risk import (
    as_frame,
    farm_risk,
    guarantee,
    outage_loss,
    portfolio_risk,
    settle_year,
    verify_settlement,
    warranty,
)
from windmon.stored import load_farm, load_index, load_portfolio

__all__ = [
    "Assessment",
    "InputError",
    "WindIndex",
    "as_frame",
    "check",
    "farm_risk",
    "guarantee",
    "load_farm",
    "load_index",
    "load_portfolio",
    "outage_loss",
    "portfolio_risk",
    "read_production",
    "read_weather",
    "settle_year",
    "verify_settlement",
    "warranty",
    "wind_index",
]
