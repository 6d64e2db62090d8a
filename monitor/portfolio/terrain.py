"""A mast's surroundings."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from monitor.portfolio.base import Definition, FilePath, Fraction, Latitude, Longitude, Text, refused
from monitor.portfolio.obstacle import ObstacleEntry
from monitor.terrain.land_cover import Legend
from monitor.terrain.sectors import MAX_ROUGHNESS_M, SECTORS


def _twelve(value: object) -> object:
    if not isinstance(value, list | tuple):
        return (value,) * SECTORS
    if len(value) != SECTORS:
        raise ValueError(f"has {len(value)} values. Give one, or twelve from north clockwise")
    return value


def _files(value: object) -> object:
    if isinstance(value, int | float):
        raise ValueError("names a map file. For a number, use roughness_m, or the station's elevation_m")
    return (value,) if isinstance(value, str) else value


def _epsg(value: object) -> object:
    return f"EPSG:{value}" if str(value).isdigit() else value


BY_SECTOR = BeforeValidator(_twelve)
_FILE_OR_INLINE = Discriminator(lambda value: "<file>" if isinstance(value, str) else "<inline>")
_File = Annotated[FilePath, Tag("<file>")]
Tiles = Annotated[tuple[FilePath, ...], BeforeValidator(_files)]
Roughness = Annotated[float, Field(ge=0, le=MAX_ROUGHNESS_M)]
Roughnesses = Annotated[tuple[Roughness, ...], BY_SECTOR]
SpeedRatios = Annotated[tuple[Annotated[float, Field(ge=0.2, le=3)], ...], BY_SECTOR]


class Factors(Definition):
    """Per-sector corrections from elsewhere, under the names that `windmon terrain` prints."""

    obstacles: SpeedRatios | None = None
    orography: SpeedRatios | None = None
    roughness: SpeedRatios | None = None
    turning_deg: Annotated[tuple[Annotated[float, Field(ge=-90, le=90)], ...], BY_SECTOR] | None = None
    mesoscale_roughness_m: Roughnesses | None = None
    land_fraction: Annotated[tuple[Fraction, ...], BY_SECTOR] | None = None


class Terrain(Definition):
    """The `terrain` table of a station."""

    roughness_m: Roughnesses | None = None
    from_gusts: bool = False
    factors: Factors | None = None
    displacement_m: Annotated[float, Field(ge=0)] = 0.0
    x_m: float | None = None
    y_m: float | None = None
    crs: Annotated[Text, BeforeValidator(_epsg)] | None = None
    elevation: Tiles = ()
    roughness: Tiles = ()
    land_cover: Tiles = ()
    land_cover_legend: Legend | None = None
    land_cover_table: Annotated[_File | Annotated[dict[int, Roughness], Tag("<inline>")], _FILE_OR_INLINE] | None = None
    no_data_roughness_m: Roughness | None = None
    obstacles: Annotated[_File | Annotated[tuple[ObstacleEntry, ...], Tag("<inline>")], _FILE_OR_INLINE] = ()

    @property
    def files(self) -> tuple[str, ...]:
        """Every path and pattern that the table names."""
        lists = (each for each in (self.land_cover_table, self.obstacles) if isinstance(each, str))
        return (*self.elevation, *self.roughness, *self.land_cover, *lists)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = {key for key, value in self if value not in (None, ()) and (key != "from_gusts" or value)}
        given |= {f"factors.{key}" for key, value in self.factors or () if value is not None}
        for keys, what in _ALTERNATIVES:
            if len(both := [key for key in keys if key in given]) > 1:
                raise refused(f"`{both[0]}` and `{both[1]}` both give {what}. Keep one")
        if ("x_m" in given) != ("y_m" in given):
            raise ValueError("x_m and y_m go together. Give both")
        for key, needs in _NEEDS.items():
            if key in given and not given.intersection(needs):
                raise refused(
                    f"{key} has no map to work on. Add {' or '.join(needs)}, or remove it",
                    f"`{key}` has no map to work on. Upload one, or leave it empty",
                )
        return self


class Site(Definition):
    """A farm's own place, to which a mast's wind is taken. With no keys it is open, flat land."""

    latitude: Latitude | None = None
    longitude: Longitude | None = None
    terrain: Terrain | None = None

    @model_validator(mode="after")
    def _has_no_record(self) -> Self:
        if self.terrain and self.terrain.from_gusts:
            raise refused("a site has no gusts of its own. Give `terrain` a roughness_m or a map instead")
        return self


_ALTERNATIVES = (
    (("roughness_m", "from_gusts", "roughness", "land_cover", "factors.mesoscale_roughness_m"), "the roughness"),
    (("from_gusts", "roughness", "land_cover", "factors.roughness"), "the effect of roughness"),
    (("roughness", "land_cover", "factors.land_fraction"), "the land fraction"),
    (("from_gusts", "obstacles", "factors.obstacles"), "the shelter of obstacles"),
    (("elevation", "factors.orography"), "the speed-up by hills"),
    (("elevation", "factors.turning_deg"), "the turning"),
)
_NEEDS = {
    "land_cover_legend": ("land_cover",),
    "land_cover_table": ("land_cover",),
    "no_data_roughness_m": ("land_cover", "roughness"),
}
