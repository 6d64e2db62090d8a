"""A mast's surroundings."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from monitor.portfolio.base import Definition, Fraction
from monitor.terrain.sectors import SECTORS


def _twelve(value: object) -> object:
    if not isinstance(value, list | tuple):
        return (value,) * SECTORS
    if len(value) != SECTORS:
        raise ValueError(f"has {len(value)} values. Give one, or twelve from north clockwise")
    return value


_BY_SECTOR = BeforeValidator(_twelve)
Roughnesses = Annotated[tuple[Annotated[float, Field(ge=0, le=5)], ...], _BY_SECTOR]
SpeedRatios = Annotated[tuple[Annotated[float, Field(ge=0.2, le=3)], ...], _BY_SECTOR]


class Factors(Definition):
    """Per-sector corrections from elsewhere, under the names that `windmon terrain` prints."""

    obstacles: SpeedRatios | None = None
    orography: SpeedRatios | None = None
    roughness: SpeedRatios | None = None
    turning_deg: Annotated[tuple[Annotated[float, Field(ge=-90, le=90)], ...], _BY_SECTOR] | None = None
    mesoscale_roughness_m: Roughnesses | None = None
    land_fraction: Annotated[tuple[Fraction, ...], _BY_SECTOR] | None = None


class Terrain(Definition):
    """The `terrain` table of a station."""

    roughness_m: Roughnesses | None = None
    factors: Factors | None = None
    displacement_m: Annotated[float, Field(ge=0)] = 0.0
