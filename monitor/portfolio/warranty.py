"""The terms of an availability warranty."""

from typing import Annotated, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from monitor.portfolio.base import Definition, Fraction, Month, Text
from monitor.portfolio.guarantee import Amount, Currency, Party, check_lists
from monitor.scada.causes import LossCause
from monitor.series import Meter

ContractKind: TypeAlias = Literal["guarantee", "warranty"]  # each is the name of a farm's table
Level = Annotated[Fraction, Field(gt=0)]


class Warranty(Definition):
    """The `warranty` table of a farm: the turbines are promised to be available for `level` of each contract year."""

    start: Month
    years: Annotated[int, Field(ge=1, le=50)]
    kind: Literal["time", "energy"]
    level: Level | tuple[Level, ...]  # one, or one per contract year
    per: Literal["farm", "turbine"] = "farm"  # each turbine by itself: a good one makes up for no other
    source: Literal["scada", "stated"] | None = None  # default: turbine data in the months that have them
    excused: tuple[LossCause, ...] = ("grid", "market", "permit", "weather")
    service_hours: Annotated[float, Field(ge=0, le=8760)] = 0.0  # excused, for each turbine and contract year
    min_months: Annotated[int, Field(ge=1, le=12)] = 9  # of data, in a year

    price_per_mwh: Amount | tuple[Amount, ...] | None = None  # one, or one per contract year
    currency: Currency | None = None
    cap_per_year: Amount | None = None  # in money
    cap_total: Amount | None = None

    turbines: tuple[Text, ...] = ()  # as the turbine data name them; none means the whole farm
    meter: Meter | None = None  # left out, it is pinned to the farm's when the warranty was entered

    owner: Party | None = None
    contractor: Party | None = None
    contract_reference: Party | None = None

    @property
    def by_turbine_data_only(self) -> bool:
        """Stated figures are the whole farm's, and say nothing of one turbine."""
        return self.per == "turbine" or bool(self.turbines)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_lists(self.years, self.turbines, price_per_mwh=self.price_per_mwh, level=self.level)
        if self.source == "stated" and self.by_turbine_data_only:
            raise ValueError(
                "stated figures are the whole farm's, so single turbines cannot be judged on them. "
                "Take turbine data as the source, or judge the whole farm"
            )
        return self
