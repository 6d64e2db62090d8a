"""A building, hedge or row of trees near a mast."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from monitor.portfolio.base import Definition, Fraction, Latitude, Longitude, Text, refused

Bearing = Annotated[float, Field(ge=0, le=360)]
Length = Annotated[float, Field(gt=0, le=20_000)]
ObstacleHeight = Annotated[float, Field(gt=0, le=300)]

_PLACES = (("direction_deg", "distance_m"), ("east_m", "north_m"), ("x_m", "y_m"), ("latitude", "longitude"))


class ObstacleEntry(Definition):
    """A block, placed by its centre in one of four ways. It faces the mast unless `facing_deg` is given."""

    name: Text | None = None
    height_m: ObstacleHeight
    porosity: Fraction = 0.0
    width_m: Length
    depth_m: Annotated[float, Field(ge=0, le=20_000)] = 0.0
    facing_deg: Bearing | None = None
    direction_deg: Bearing | None = None
    distance_m: Length | None = None
    east_m: float | None = None
    north_m: float | None = None
    x_m: float | None = None
    y_m: float | None = None
    latitude: Latitude | None = None
    longitude: Longitude | None = None

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        given = tuple(key for pair in _PLACES for key in pair if getattr(self, key) is not None)
        if given not in _PLACES:
            raise refused(
                f"needs one place. Give {', or '.join(' and '.join(pair) for pair in _PLACES)}",
                "needs one place. Give direction and distance, or one pair of coordinates",
            )
        return self


class ObstacleList(Definition):
    """A TOML file of `[[obstacles]]`."""

    obstacles: tuple[ObstacleEntry, ...]


class Outlined(Definition):
    """The properties of an obstacle whose shape is drawn in a GeoJSON file."""

    name: Text | None = None
    height_m: ObstacleHeight
    porosity: Fraction = 0.0
