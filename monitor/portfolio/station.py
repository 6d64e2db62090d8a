"""A weather station, mast or reanalysis point."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from monitor.portfolio.base import Definition, FilePath, Latitude, Longitude, Text, refused
from monitor.portfolio.terrain import Terrain
from monitor.portfolio.weather_options import WeatherOptions

Height = Annotated[float, Field(ge=1, le=400)]
Elevation = Annotated[float, Field(ge=-450, le=6000)]
Temperature = Annotated[float, Field(ge=-60, le=50)]


class StationChange(Definition):
    """What differs from a day on. Keys that are left out stay as they were."""

    start: date
    height_m: Height | None = None
    latitude: Latitude | None = None
    longitude: Longitude | None = None
    terrain: Terrain | None = None


class ExcludedPeriod(Definition):
    """Days whose records are left out, both ends included."""

    start: date
    end: date
    reason: Text

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end < self.start:
            raise refused("`end` is before `start`. Swap them")
        return self


class SpeedCorrection(Definition):
    """A factor on every speed from a day on, to undo a step in the record."""

    start: date
    factor: Annotated[float, Field(ge=0.5, le=2)]
    reason: Text


class Station(Definition):
    """A `[stations.NAME]` table."""

    latitude: Latitude | None = None
    longitude: Longitude | None = None
    elevation_m: Elevation | None = None
    height_m: Height | None = None  # of the wind measurement; else what the files say
    files: tuple[FilePath, ...] = ()
    source: Literal["nasa-power", "open-meteo", "dwd", "ghcnh"] | None = None
    source_id: Text | None = None  # the service's own station number; else the nearest
    read: WeatherOptions = Field(default_factory=WeatherOptions)
    terrain: Terrain | None = None
    monthly_temperatures_c: Annotated[tuple[Temperature, ...], Field(min_length=12, max_length=12)] | None = None
    weibull_k: Annotated[float, Field(ge=1, le=8)] | None = None  # of the speeds about a monthly mean
    changes: tuple[StationChange, ...] = ()
    exclude: tuple[ExcludedPeriod, ...] = ()
    corrections: tuple[SpeedCorrection, ...] = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.source and not self.source_id and (self.latitude is None or self.longitude is None):
            raise refused(
                "a station with a source needs its place. Add latitude and longitude",
                "a weather service needs the place. Fill in `latitude` and `longitude`",
            )
        starts = [change.start for change in self.changes]
        if starts != sorted(set(starts)):
            raise refused(
                "changes must be in order of start, one per day. Sort or merge them",
                "the `changes` must be in order, one for a day. Sort or merge them",
            )
        terrain = self.terrain
        for change in self.changes:
            moved = change.latitude is not None or change.longitude is not None
            if moved and change.terrain is None and terrain and terrain.x_m is not None:
                raise ValueError(
                    f"the mast moves on {change.start}, but x_m and y_m still hold its old place on the map. "
                    "Give that change a terrain of its own"
                )
            terrain = change.terrain or terrain
        return self

    @property
    def has_stand_in(self) -> bool:
        """Whether its preliminary months may come from another model than the rest: GEOS, in NASA POWER."""
        return self.source == "nasa-power"
