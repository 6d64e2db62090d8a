"""windmon template, windmon import-farms and windmon definitions: many farms at once."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from jobs.cli import read_options as read
from jobs.cli.change_output import DryRunOption, say_outcome
from jobs.cli.options import HomeOption
from jobs.cli.output import Format, FormatOption, emit, number, say, table


def register(app: typer.Typer, _show: typer.Typer) -> None:
    app.command()(template)
    app.command()(import_farms)
    app.command()(definitions)


def template(file: Annotated[Path, typer.Argument(metavar="FILE", help="A new .xlsx file.")]) -> None:
    """Write a workbook to fill in with your farms, for apply."""
    from monitor.workflows.intake.template import write_template

    write_template(file)
    say(f"Wrote {file}. Fill in a row for each farm, then run: windmon apply {file}")


def import_farms(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Production with a row, column or sheet per farm.")],
    unit: read.UnitOption = None,
    meter: read.MeterOption = None,
    decimal: read.DecimalOption = None,
    date_order: read.DateOrderOption = None,
    sheet: read.SheetOption = None,
    column: read.ColumnOption = None,
    turbine_column: read.TurbineColumnOption = None,
    time_column: read.TimeColumnOption = None,
    year: read.YearOption = None,
    timezone: read.TimezoneOption = None,
    stamps: read.StampsOption = None,
    cumulative: read.CumulativeOption = None,
    again: read.AgainOption = False,
    dry_run: DryRunOption = False,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Add one file's production to every farm that it names."""
    from monitor.plain import to_document
    from monitor.workflows.intake.many_farms import import_many_farms
    from monitor.workflows.workspace.workspace import open_workspace

    options = read.table_options(
        unit=unit, meter=meter, decimal=decimal, date_order=date_order, sheet=sheet, column=column,
        turbine_column=turbine_column, year=year, timezone=timezone, stamps=stamps, cumulative=cumulative,
        time_column=time_column,
    )  # fmt: skip
    with open_workspace(home) as workspace:
        result = import_many_farms(workspace, file, options, again, dry_run)

    def show() -> None:
        new, revised = sum(each.new for each in result.farms), sum(each.revised for each in result.farms)
        say(
            f"Farms in the file: {len(result.farms)}. Months: {new:,} new, {revised:,} revised.",
            style="bold",
        )
        if dry_run:
            say("Nothing was stored.")
        rows = [
            (each.name, *map(number, (None,) * 3 if each.skipped else (each.new, each.unchanged, each.revised)))
            for each in result.farms
        ]
        table(("Farm", "New", "Unchanged", "Revised"), rows)
        if any(each.skipped for each in result.farms):
            say("A dash: this file is in already. To read it over later changes, pass --again.")
        if result.absent:
            say(f"Not in the file: {', '.join(result.absent)}.")
        say_outcome(result.change, result.effects)

    document = to_document(result)
    keys = "name", "new", "unchanged", "revised", "skipped"
    emit(form, document, [{key: each[key] for key in keys} for each in document["farms"]], show)


def definitions(
    out: Annotated[Path | None, typer.Option("--out", metavar="FILE", help="A new file. Default: print.")] = None,
    home: HomeOption = None,
) -> None:
    """Export the workspace's definitions as a portfolio file."""
    from monitor.workflows.intake.template import definitions_toml
    from monitor.workflows.workspace.files import write_output
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        text = definitions_toml(workspace)
    if out is None:
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode())  # TOML is UTF-8, whatever the terminal is
    else:
        write_output(out, text.encode(), new=True)
        say(f"Wrote {out}.")
