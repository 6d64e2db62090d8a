"""windmon check."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from jobs.cli import read_options as tables
from jobs.cli import weather_options as met_files
from jobs.cli.farm_table import print_farm
from jobs.cli.options import FromOption, ToOption, month_limits
from jobs.cli.output import Format, FormatOption, progress_bar
from jobs.cli.overwriting import refuse_to_overwrite
from jobs.cli.report_file import report_ending, write_report
from monitor.errors import InputError, KeyRefusedError

_FLAGS = {
    "expected.mwh": "--expected-mwh",
    "height_m": "--met-height-m",
    "terrain.roughness_m": "--roughness-m",
    "specific_power_w_m2": "--rated-kw over the area of --rotor-m, in W/m²",
    "turbines (entry 1).count": "--turbines",
}


def register(app: typer.Typer, _show: typer.Typer) -> None:
    app.command()(check)


def _number(text: str) -> Any:
    return typer.Option(metavar="N", help=text)


def check(
    production: Annotated[Path | None, typer.Option(metavar="FILE", help="The farm's production.")] = None,
    scada: Annotated[list[Path] | None, typer.Option(metavar="FILE", help="Turbine records. May be repeated.")] = None,
    events: Annotated[list[Path] | None, typer.Option(metavar="FILE", help="A status log. May be repeated.")] = None,
    met: Annotated[list[Path] | None, typer.Option(metavar="FILE", help="Weather records. May be repeated.")] = None,
    index: Annotated[Path | None, typer.Option(metavar="FILE", help="A published index, by month.")] = None,
    latitude: met_files.LatitudeOption = None,
    longitude: met_files.LongitudeOption = None,
    expected_mwh: Annotated[float | None, _number("Net production in a normal year.")] = None,
    basis: Annotated[str, typer.Option(metavar="NAME", help="screened, metered or corrected.")] = "screened",
    met_height_m: Annotated[float | None, _number("The height of the wind measurement.")] = None,
    elevation_m: Annotated[float | None, _number("The station's height above sea level.")] = None,
    roughness_m: Annotated[float | None, _number("The roughness around the mast. Needs --latitude.")] = None,
    hub_height_m: Annotated[float | None, _number("Of the turbines and the index. Default: 80.")] = None,
    rated_kw: Annotated[float | None, _number("Of one turbine.")] = None,
    rotor_m: Annotated[float | None, _number("With --rated-kw, sets the index's specific power.")] = None,
    turbines: Annotated[int | None, _number("How many.")] = None,
    capacity_factor: Annotated[float | None, _number("Scales the wind to this gross capacity factor.")] = None,
    reference: Annotated[str | None, typer.Option(metavar="YYYY-YYYY", help="The years that are normal.")] = None,
    report: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write a .pdf, .html or .xlsx.")] = None,
    first: FromOption = None,
    last: ToOption = None,
    form: FormatOption = Format.TABLE,
    unit: tables.UnitOption = None,
    meter: tables.MeterOption = None,
    decimal: tables.DecimalOption = None,
    date_order: tables.DateOrderOption = None,
    sheet: tables.SheetOption = None,
    column: tables.ColumnOption = None,
    turbine_column: tables.TurbineColumnOption = None,
    time_column: tables.TimeColumnOption = None,
    farm: tables.FarmOption = None,
    year: tables.YearOption = None,
    timezone: tables.TimezoneOption = None,
    stamps: tables.StampsOption = None,
    cumulative: tables.CumulativeOption = None,
    met_timezone: Annotated[str | None, typer.Option(metavar="ZONE", help="The weather's, if not --timezone.")] = None,
    met_stamps: met_files.StampsOption = None,
    met_column: met_files.MetColumnOption = None,
    met_unit: met_files.MetUnitOption = None,
    met_missing: met_files.MetMissingOption = None,
    met_station: met_files.MetStationOption = None,
) -> None:
    """Was it the wind or the farm? One farm from its files, with no workspace.

    Give its production or its turbines' records, and weather files, a published index, or only its place.
    """
    from zoneinfo import available_timezones

    from monitor.physics.power_curve import specific_power_w_m2
    from monitor.portfolio.farm import Farm
    from monitor.portfolio.index import Index
    from monitor.portfolio.station import Station
    from monitor.workflows import check as workflow

    if (met and index) or not (met or index or (latitude is not None and longitude is not None)):
        raise InputError("Give one source of wind: --met FILE, --index FILE, or --latitude and --longitude.")
    if (main := production or next(iter(scada or ()), None)) is None or (events and not scada):
        raise InputError(
            "--events needs --scada FILE." if main else "Give the farm's --production FILE, or --scada FILE."
        )
    first, last = month_limits(first, last)
    if report:
        report_ending(report)
        refuse_to_overwrite(report, filter(None, (production, index, *(met or ()), *(scada or ()), *(events or ()))))
    # A fixed offset such as UTC+1 is a logger's clock, not a place whose months could be cut by it.
    zone = timezone if timezone and timezone in available_timezones() else None
    read = tables.table_options(
        unit=unit, meter=meter, decimal=decimal, date_order=date_order, sheet=sheet, column=column,
        turbine_column=turbine_column, farm=farm, year=year, timezone=zone, stamps=stamps, cumulative=cumulative,
        time_column=time_column,
    )  # fmt: skip
    # Without a count, the farm's capacity is not known, and one turbine's must not be taken for it.
    group = _given(count=turbines, rated_kw=rated_kw, rotor_m=rotor_m, hub_height_m=hub_height_m)
    expected = None if expected_mwh is None else {"mwh": expected_mwh}
    place = {"latitude": latitude, "longitude": longitude}
    definition = _defined(
        Farm, index="", read=read, basis=basis, meter=meter, expected=expected, timezone=zone,
        turbines=None if turbines is None else [group], **place,
    )  # fmt: skip
    shared = {"reference": _years(reference), "timezone": zone}

    with progress_bar() as progress:
        progress("Reading production", 0, 2)
        figures = workflow.production_from_file(production, definition) if production else workflow.LooseProduction(())
        progress("Computing the index", 1, 2)
        if index:
            options = tables.table_options(decimal=decimal, date_order=date_order)
            wind = workflow.index_from_file(index, _defined(Index, method="published", read=options, **shared))
        else:
            clock = met_files.weather_options(
                timezone=met_timezone or timezone, date_order=date_order, stamps=met_stamps, columns=met_column,
                units=met_unit, missing=met_missing, station=met_station,
            )  # fmt: skip
            terrain = None if roughness_m is None else {"roughness_m": roughness_m}
            station = _defined(
                Station, height_m=met_height_m, elevation_m=elevation_m, terrain=terrain, read=clock, **place
            )
            power = specific_power_w_m2(rated_kw, rotor_m) if rated_kw and rotor_m else None
            method = _defined(
                Index, stations=["the weather file" if met else "the weather service"], hub_height_m=hub_height_m,
                specific_power_w_m2=power, capacity_factor=capacity_factor, **shared,
            )  # fmt: skip
            if met:
                wind = workflow.index_from_weather_files(met, station, method)
            else:
                wind = workflow.index_from_place(station, method, progress)
    idle = _given(
        met_height_m=met_height_m, elevation_m=elevation_m, roughness_m=roughness_m, capacity_factor=capacity_factor
    )
    figures = replace(figures, warnings=(*figures.warnings, *_flag_warnings(idle if index else {}, rated_kw, turbines)))
    name, losses = farm or main.name.split(".")[0] or main.name, None
    if scada:
        # Beside a production file, the options on columns and units are that file's.
        own = tables.table_options(timezone=timezone, date_order=date_order) if production else read
        definition = definition.model_copy(update={"scada": definition.scada.model_copy(update={"read": own})})
        figures, losses = workflow.with_turbine_data(name, definition, figures, wind, scada, events or (), first, last)
    inputs = workflow.loose_farm(name, definition, figures, wind)
    result = workflow.check(inputs, first, last)
    if report:
        from monitor.workflows.reports.report_content import Letterhead, TurbineReport, report_of

        content = report_of(inputs, result, Letterhead(datetime.now(UTC).date()), last)
        write_report(
            replace(content, turbines=TurbineReport(losses[0], None, losses[1])) if losses else content, report
        )
    print_farm(form, result, figures.notes + wind.notes, losses)


def _flag_warnings(idle: dict[str, Any], rated_kw: float | None, turbines: int | None) -> Iterator[str]:
    if idle:
        flags = ", ".join(f"--{key.replace('_', '-')}" for key in idle)
        yield f"A published index is used as printed, so this has no effect: {flags}."
    if rated_kw and turbines is None:
        yield "The production is not held against the capacity, so a wrong unit would pass. Add --turbines."


def _given(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _defined(model: Any, **values: Any) -> Any:
    """A definition from flags. A refusal names the flag, not the key."""
    from monitor.portfolio.base import validated

    try:
        return validated(model, _given(**values), "")
    except KeyRefusedError as refusal:
        key, problem = refusal.key, refusal.problem
        flag = _FLAGS.get(key) or "--" + key.split(".")[-1].split(" ")[0].replace("_", "-")
        raise InputError(f"{flag}: {problem}" if key else problem) from None


def _years(text: str | None) -> list[str] | None:
    if text is not None and not (len(text) == len("2005-2024") and text.replace("-", "", 1).isdecimal()):
        raise InputError(f"--reference: {text} is not a span of years. Write it as 2005-2024.")
    return None if text is None else text.split("-")
