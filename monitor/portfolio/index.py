"""An index: from the wind, from a fleet's production, or as published."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from monitor.portfolio.base import Definition, FilePath, Fraction, Positive, Text, Timezone, Years, refused
from monitor.portfolio.production_index import ProductionIndexKeys
from monitor.portfolio.stored_form import given_keys
from monitor.portfolio.table_options import TableOptions

# Of an index or a station, these say where data come from or what it is called, so changing them makes no new version.
NOT_METHOD = frozenset({"title", "simulated", "files", "read", "source", "source_id", "exclude", "edition"})
_WIND_KEYS = {
    "stations", "hub_height_m", "specific_power_w_m2", "power_curve", "capacity_factor", "min_coverage", "stability",
}  # fmt: skip
KEYS_BY_METHOD = {
    "wind": _WIND_KEYS,
    "production": set(ProductionIndexKeys.model_fields),
    "published": {"files", "read", "edition"},
}


class StabilityTable(Definition):
    """Factors on the mean and the spread of a log-law wind, by height. All ones switches stability off."""

    height_m: Annotated[tuple[Positive, ...], Field(min_length=1)]
    mean: tuple[Annotated[float, Field(ge=0.5, le=2)], ...]
    spread: tuple[Annotated[float, Field(ge=0.5, le=2)], ...]

    @model_validator(mode="after")
    def _aligned(self) -> Self:
        if not len(self.height_m) == len(self.mean) == len(self.spread):
            raise refused("height_m, `mean` and `spread` differ in length. Give both factors at each height")
        if list(self.height_m) != sorted(set(self.height_m)):
            raise ValueError("height_m must rise. Sort the three lists")
        return self


class Index(ProductionIndexKeys):
    """An `[indices.NAME]` table."""

    method: Literal["wind", "production", "published"] = "wind"
    title: Text | None = None
    simulated: bool = False
    reference: Years | None = None  # for a published index, its base years
    timezone: Timezone = "UTC"

    stations: tuple[str, ...] = ()
    hub_height_m: Annotated[float, Field(ge=10, le=300)] = 80.0
    specific_power_w_m2: Annotated[float, Field(ge=100, le=1000)] = 400.0
    power_curve: FilePath | None = None
    capacity_factor: Annotated[Fraction, Field(ge=0.05, le=0.7)] | None = None
    min_coverage: Fraction = 0.8
    stability: StabilityTable | None = None

    files: tuple[FilePath, ...] = ()
    read: TableOptions = Field(default_factory=TableOptions)
    edition: Text | None = None

    @model_validator(mode="after")
    def _keys_suit_the_method(self) -> Self:
        given = given_keys(self)
        for method, keys in KEYS_BY_METHOD.items():
            if foreign := given & keys - KEYS_BY_METHOD[self.method]:
                raise refused(f'`{min(foreign)}` belongs to method = "{method}". Remove it, or change method')
        if self.method == "wind" and not self.stations:
            raise refused(
                'a wind index needs a station. Add stations = ["NAME"]', "a wind index needs `stations`. Choose one"
            )
        if self.method == "production" and not self.fleet:
            raise refused(
                'a production index needs a fleet. Add fleet = "NAME"', "a production index needs a `fleet`. Choose one"
            )
        if len(set(self.stations)) < len(self.stations):
            raise refused("`stations` names one station twice. List each once")
        if {"power_curve", "specific_power_w_m2"} <= given:
            raise ValueError("power_curve and specific_power_w_m2 both describe the turbine. Keep one")
        return self
