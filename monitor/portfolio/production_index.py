"""The keys of an index with method = "production"."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from monitor.portfolio.base import Definition, Latitude, Longitude, Positive, refused


class Region(Definition):
    """The turbines within a circle."""

    latitude: Latitude
    longitude: Longitude
    radius_km: Positive


class Neighbours(Definition):
    """The turbines nearest to one farm and most like its own."""

    latitude: Latitude
    longitude: Longitude
    rated_kw: Positive | None = None  # of one of the farm's turbines
    rotor_m: Positive | None = None
    count: Annotated[int, Field(ge=3, le=1000)] = 25
    beyond_km: Positive = 1.5  # nearer turbines are taken to be the farm's own


class ProductionIndexKeys(Definition):
    """Part of an `[indices.NAME]` table."""

    fleet: str | None = None
    region: Region | None = None
    neighbours: Neighbours | None = None
    min_rated_kw: Positive | None = None
    exclude_units: tuple[str, ...] = ()
    tie_to: str | None = None  # a longer index

    @model_validator(mode="after")
    def _one_choice(self) -> Self:
        if self.region and self.neighbours:
            raise refused("`region` and `neighbours` both choose the turbines. Keep one")
        return self

    @property
    def other_indices(self) -> tuple[str, ...]:
        """The indices that this one is built on."""
        return (self.tie_to,) if self.tie_to else ()
