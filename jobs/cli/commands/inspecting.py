"""windmon inspect."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from jobs.cli import read_options as read
from jobs.cli import weather_options as met
from jobs.cli.output import ABSENT, Format, FormatOption, emit, number, percent, say, table

MOST_MONTHS = 48
MOST_UNITS = 12

_COLUMNS = {
    "period": ("Period", None),
    "month": ("Month", None),
    "time": ("Time (UTC)", None),
    "mwh": ("MWh", 3),
    "turbines_mwh": ("At the turbines", 3),
    "other_mwh": ("Other figure", 3),
    "downtime_mwh": ("Downtime", 1),
    "curtailed_grid_mwh": ("Curtailed: grid", 1),
    "curtailed_market_mwh": ("Curtailed: market", 1),
    "curtailed_permit_mwh": ("Curtailed: permit", 1),
    "units": ("Units", 0),
    "events": ("Events", 0),
    "index": ("Index", 1),
    "speed_ms": ("Wind m/s", 2),
    "monthly_speed_ms": ("Month's mean m/s", 2),
    "mean_speed_ms": ("Mean wind m/s", 2),
    "direction_deg": ("From °", 0),
    "gust_ms": ("Gust m/s", 1),
    "temperature_c": ("°C", 1),
    "mean_temperature_c": ("Mean °C", 1),
    "pressure_pa": ("Pa", 0),
    "sea_pressure_pa": ("Pa at sea level", 0),
}


class Kind(StrEnum):
    MET = "met"
    PRODUCTION = "production"
    FLEET = "fleet"
    INDEX = "index"
    EVENTS = "events"


def register(app: typer.Typer, _show: typer.Typer) -> None:
    app.command()(inspect)


def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Weather, production, a fleet, an index or a log.")],
    kind: Annotated[Kind | None, typer.Option("--kind", help="What the file is. Default: what it shows.")] = None,
    timezone: met.TimezoneOption = None,
    date_order: read.DateOrderOption = None,
    sheet: read.SheetOption = None,
    unit: read.UnitOption = None,
    meter: read.MeterOption = None,
    decimal: read.DecimalOption = None,
    column: read.ColumnOption = None,
    turbine_column: read.TurbineColumnOption = None,
    time_column: read.TimeColumnOption = None,
    farm: read.FarmOption = None,
    year: read.YearOption = None,
    stamps: read.StampsOption = None,
    cumulative: read.CumulativeOption = None,
    rated_kw: Annotated[
        float | None, typer.Option("--rated-kw", min=0.001, max=1e7, help="One turbine's power, to settle a unit.")
    ] = None,
    turbines: Annotated[int | None, typer.Option("--turbines", min=1, help="How many the farm has.")] = None,
    height_m: Annotated[float | None, typer.Option("--height-m", help="The height of the wind to read.")] = None,
    met_stamps: met.StampsOption = None,
    met_column: met.MetColumnOption = None,
    met_unit: met.MetUnitOption = None,
    met_missing: met.MetMissingOption = None,
    met_station: met.MetStationOption = None,
    latitude: met.LatitudeOption = None,
    longitude: met.LongitudeOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Show how a file would be read, before it is imported."""
    from functools import partial

    from monitor.plain import to_plain
    from monitor.readers.farm_hints import FarmHints
    from monitor.workflows.intake.inspecting import inspect_file

    met_column = [*(met_column or ()), *([f"time={time_column}"] if time_column else [])]
    tables = partial(
        read.table_options, unit=unit, meter=meter, decimal=decimal, date_order=date_order, sheet=sheet, column=column,
        turbine_column=turbine_column, farm=farm, year=year, timezone=timezone, stamps=stamps, cumulative=cumulative,
        time_column=time_column,
    )  # fmt: skip
    weather = partial(
        met.weather_options, timezone=timezone, date_order=date_order, stamps=met_stamps or stamps, columns=met_column,
        units=met_unit, missing=met_missing, station=met_station, sheet=sheet, latitude=latitude, longitude=longitude,
    )  # fmt: skip
    hints = FarmHints(None, rated_kw and rated_kw * (turbines or 1), turbines=turbines)
    document = to_plain(inspect_file(file, kind.value if kind else None, tables, weather, hints, height_m))
    periods = [
        {"month": each["period"]} | {key: each[key] for key in each if key != "period"} for each in document["periods"]
    ]
    emit(form, document, [*periods, *document["months"]], lambda: _show(document))


def _show(document: Mapping[str, Any]) -> None:
    say(document["answer"], style="bold")
    say(f"Format: {document['format']}, {document['rows']:,} rows.")
    for note in document["notes"]:
        say(f"  {note}")
    _table(document["first_rows"])
    keys = dict.fromkeys(key for each in document["periods"] for key in each)
    _table([keys | each for each in document["periods"]])
    months = document["months"]
    if len(months) > MOST_MONTHS:
        gaps = [each for each in months[12:-12] if None in each.values() or each.get("coverage", 1) < 0.95]
        _table([*months[:12], *gaps[:MOST_MONTHS], *months[-12:]])
        say("These are the first and last 12 months, and any with gaps. --format csv prints them all.")
    else:
        _table(months)
    if units := list(document["units"].items()):
        table(("Unit", "MWh"), [(name, number(mwh, 3)) for name, mwh in units[:MOST_UNITS]])
        if len(units) > MOST_UNITS:
            say(f"And {len(units) - MOST_UNITS:,} more units. --format json prints them all.")


def _table(rows: Sequence[Mapping[str, Any]]) -> None:
    if rows:
        headers = [_COLUMNS.get(key, (key.capitalize(), None))[0] for key in rows[0]]
        table(headers, [[_cell(key, value) for key, value in row.items()] for row in rows])


def _cell(key: str, value: Any) -> str:
    if key not in _COLUMNS:
        return percent(value)
    decimals = _COLUMNS[key][1]
    return number(value, decimals) if decimals is not None else (value or ABSENT).replace("T", " ").rstrip("Z")
