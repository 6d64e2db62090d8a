"""From values at several heights to the value at a hub, as SAM does it."""

from collections.abc import Mapping

from monitor.arrays import FloatArray

Levels = Mapping[float, FloatArray]  # by height in metres


def neighbours(levels: Levels, hub_height_m: float) -> tuple[float, float]:
    """The heights just below and above the hub. Outside all heights, or at one, both are the nearest."""
    below = max((height for height in levels if height <= hub_height_m), default=min(levels))
    above = min((height for height in levels if height >= hub_height_m), default=max(levels))
    return below, above


def at_height(levels: Levels, hub_height_m: float) -> FloatArray:
    """Linear between two heights, and the nearest height's value outside them."""
    below, above = neighbours(levels, hub_height_m)
    if below == above:
        return levels[below]
    return levels[below] + (hub_height_m - below) / (above - below) * (levels[above] - levels[below])


def direction_at_height(levels: Levels, hub_height_m: float) -> FloatArray:
    """The same for directions, along the shorter arc."""
    below, above = neighbours(levels, hub_height_m)
    if below == above:
        return levels[below]
    turn = (levels[above] - levels[below] + 180) % 360 - 180
    return (levels[below] + (hub_height_m - below) / (above - below) * turn) % 360
