"""Settings that override what is detected in a production, fleet or index table."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from monitor.portfolio.base import Definition, Text, Timezone
from monitor.series import Meter

_UNITS = {unit.lower(): unit for unit in ("Wh", "kWh", "MWh", "GWh", "W", "kW", "MW")}
_MARKS = {".": "point", ",": "comma"}

Unit = Annotated[
    Literal["Wh", "kWh", "MWh", "GWh", "W", "kW", "MW"],
    BeforeValidator(lambda unit: _UNITS.get(str(unit).lower(), unit)),
]
Decimal = Annotated[Literal["point", "comma"], BeforeValidator(lambda mark: _MARKS.get(str(mark), mark))]
Clock = Timezone | Annotated[str, Field(pattern=r"^(UTC|GMT) ?[-+](0?[0-9]|1[0-4])(:?[0-5][0-9])?$")]
Names = Annotated[tuple[Text, ...], BeforeValidator(lambda names: (names,) if isinstance(names, str) else names)]


class TableOptions(Definition):
    """The `read` table of a farm, a fleet or a published index."""

    unit: Unit | None = None
    meter: Meter | None = None  # where figures were measured, if the file does not say
    decimal: Decimal | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    sheet: Text | None = None
    column: Names | None = None  # several are summed, as turbines
    turbine_column: Text | None = None
    time_column: Text | None = None
    farm: Text | None = None  # the farm's name in the file
    year: Annotated[int, Field(ge=1900, le=2199)] | None = None
    timezone: Clock | None = None  # of stamps that carry no zone
    stamps: Literal["start", "end"] | None = None
    cumulative: bool | None = None
