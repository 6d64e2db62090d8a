"""The options that settle how a production, fleet or index table is read. Each is also a key of `read`."""

from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from monitor.portfolio.table_options import TableOptions

UnitOption = Annotated[
    str | None, typer.Option("--unit", metavar="UNIT", help="Of the production: Wh, kWh, MWh, GWh; W, kW, MW.")
]
MeterOption = Annotated[
    str | None, typer.Option("--meter", metavar="grid|turbines", help="Where the production was measured.")
]
DecimalOption = Annotated[str | None, typer.Option("--decimal", metavar="point|comma", help="The decimal mark.")]
DateOrderOption = Annotated[
    str | None, typer.Option("--date-order", metavar="dmy|mdy|ymd", help="The order of day, month and year.")
]
SheetOption = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="Read only this sheet.")]
ColumnOption = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="NAME", help="The column to read. Repeat it, or use *, to sum turbines."),
]
TurbineColumnOption = Annotated[
    str | None, typer.Option("--turbine-column", metavar="NAME", help="The column that names each row's turbine.")
]
TimeColumnOption = Annotated[
    str | None, typer.Option("--time-column", metavar="NAME", help="The column that tells each row's time.")
]
FarmOption = Annotated[str | None, typer.Option("--farm", metavar="NAME", help="The farm's name in the file.")]
YearOption = Annotated[int | None, typer.Option("--year", metavar="YYYY", help="The year of months that have none.")]
TimezoneOption = Annotated[
    str | None, typer.Option("--timezone", metavar="ZONE", help="The zone of stamps that carry none: Europe/Paris.")
]
StampsOption = Annotated[
    str | None, typer.Option("--stamps", metavar="start|end", help="Which end of its interval a stamp marks.")
]
CumulativeOption = Annotated[
    bool | None,
    typer.Option("--cumulative/--no-cumulative", help="Whether the figures are meter readings.", show_default=False),
]
AgainOption = Annotated[bool, typer.Option("--again", help="Read a file even if it is in already.")]


def table_options(**given: object) -> "TableOptions":
    """The options that were given, validated. The keywords are the fields of TableOptions."""
    from monitor.portfolio.base import validated
    from monitor.portfolio.table_options import TableOptions

    stated = {key: value for key, value in given.items() if value is not None and value != []}
    return validated(TableOptions, stated, "The reading options")
