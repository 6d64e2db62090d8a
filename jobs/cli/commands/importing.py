"""windmon import."""

from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jobs.cli import read_options as tables
from jobs.cli import weather_options as met_files
from jobs.cli.change_output import DryRunOption, say_outcome
from jobs.cli.options import HomeOption
from jobs.cli.output import Format, FormatOption, emit, number, progress_bar, say, table
from jobs.cli.read_options import AgainOption
from monitor.errors import InputError

if TYPE_CHECKING:
    from monitor.workflows.intake.importing import Imported

_COUNTED = {"met": "records", "production": "months", "index": "figures", "fleet": "turbines", "units": "turbines"}
_COUNTED |= {"scada": "records", "events": "events", "money": "figures"}


class Kind(StrEnum):
    MET = "met"
    PRODUCTION = "production"
    FLEET = "fleet"
    INDEX = "index"
    SCADA = "scada"
    EVENTS = "events"
    MONEY = "money"


def register(app: typer.Typer, _show: typer.Typer) -> None:
    app.command("import")(import_)


def import_(
    kind: Annotated[Kind, typer.Argument(metavar="met|production|fleet|index|scada|events|money")],
    name: Annotated[str, typer.Argument(metavar="NAME", help="The station, farm, fleet or published index.")],
    files: Annotated[list[str], typer.Argument(metavar="FILE...")],
    again: AgainOption = False,
    forget: Annotated[bool, typer.Option("--forget", help="Clear the remembered reading options first.")] = False,
    dry_run: DryRunOption = False,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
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
    met_stamps: met_files.StampsOption = None,
    met_column: met_files.MetColumnOption = None,
    met_unit: met_files.MetUnitOption = None,
    met_missing: met_files.MetMissingOption = None,
    met_station: met_files.MetStationOption = None,
) -> None:
    """Add data: all of the files, or none. Reading options are remembered."""
    from monitor.plain import to_plain
    from monitor.workflows.intake.importing import plan_import
    from monitor.workflows.intake.saving import imports
    from monitor.workflows.intake.submitting import submit
    from monitor.workflows.workspace.provenance import files_matching
    from monitor.workflows.workspace.workspace import open_workspace

    for_tables = {
        "unit": unit, "meter": meter, "decimal": decimal, "column": column, "turbine_column": turbine_column,
        "time_column": time_column, "farm": farm, "year": year, "cumulative": cumulative,
    }  # fmt: skip
    for_weather = {
        "met_stamps": met_stamps, "met_column": met_column, "met_unit": met_unit, "met_missing": met_missing,
        "met_station": met_station,
    }  # fmt: skip
    for key, value in (for_tables if kind is Kind.MET else for_weather).items():
        if value not in (None, []):
            flag = "--" + key.replace("_", "-")
            raise InputError(f"{flag} does not apply to import {kind.value}. See windmon import --help.")
    if kind is Kind.MET:
        options = met_files.weather_options(
            timezone=timezone, date_order=date_order, stamps=met_stamps or stamps, columns=met_column, units=met_unit,
            missing=met_missing, station=met_station, sheet=sheet,
        ).model_dump(mode="json", exclude_unset=True)  # fmt: skip
    else:
        options = tables.table_options(
            date_order=date_order, sheet=sheet, timezone=timezone, stamps=stamps, **for_tables
        ).model_dump(mode="json", exclude_unset=True)
    paths = [path for pattern in files for path in files_matching(pattern)]
    with open_workspace(home) as workspace, progress_bar() as progress:
        planned = plan_import(
            workspace, kind.value, name, paths, options, again=again, forget=forget, progress=progress
        )
        receipt = submit(workspace, planned, preview=dry_run)
    results = imports(receipt)

    def show() -> None:
        counts = ", ".join(
            f"{sum(getattr(each, key) for each in results):,} {key}" for key in ("new", "revised", "unchanged")
        )
        if all(each.skipped for each in results):
            say("Nothing changed: these files are in already. To read one over later changes, pass --again.", "bold")
        else:
            say(f"{_counting(*results).capitalize()}: {counts}.{' Nothing was stored.' if dry_run else ''}", "bold")
            imports_table(results)
        for note in dict.fromkeys(note for each in results for note in each.notes):
            say(f"Note: {note}")
        say_outcome(receipt.number, receipt.effects)

    document = {"files": to_plain(results), "warnings": [warning for each in results for warning in each.warnings]}
    emit(form, document | {"change": receipt.number, "effects": to_plain(receipt.effects)}, document["files"], show)


def _counting(*results: "Imported") -> str:
    from monitor.periods import is_period

    has_periods = any(is_period(month.month) for each in results for month in each.months)
    return "figures" if has_periods else _COUNTED[results[0].kind]


def imports_table(results: Sequence["Imported"]) -> None:
    """Prints what each file did, and each month whose production was revised."""
    rows = [
        (each.name, Path(each.file).name, "in already" if each.skipped else _counting(each),
         number(each.new), number(each.revised), number(each.unchanged))
        for each in results
    ]  # fmt: skip
    table(("For", "File", "Counting", "New", "Revised", "Unchanged"), rows, left=(0, 1, 2))
    revised = [
        (each.name, month.month, month.meter, number(month.before_mwh, 3), number(month.mwh, 3))
        for each in results
        for month in each.months
        if month.state == "revised"
    ]
    if revised:
        table(("Revised for", "Month", "Meter", "MWh before", "MWh now"), revised, left=(0, 1, 2))
