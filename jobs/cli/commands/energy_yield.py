"""windmon yield: expected production from an energy model."""

from pathlib import Path
from typing import Annotated

import typer

from jobs.cli.output import Format, FormatOption, emit


def register(app: typer.Typer, _show: typer.Typer) -> None:
    app.command("yield")(energy_yield)


def energy_yield(
    case: Annotated[Path, typer.Argument(metavar="CASE.toml", help="The model, wind, turbines and losses.")],
    compare: Annotated[bool, typer.Option("--compare", help="Put every model side by side.")] = False,
    metered_mwh: Annotated[
        float | None, typer.Option("--metered-mwh", metavar="N", help="Compare with this production a year.")
    ] = None,
    production: Annotated[
        Path | None, typer.Option("--production", metavar="FILE", help="Compare with the mean year of this file.")
    ] = None,
    vary: Annotated[bool, typer.Option("--sensitivity", help="Vary the shape factor, shear and losses.")] = False,
    hourly: Annotated[
        Path | None, typer.Option("--hourly", metavar="FILE", help="Write sam-hourly's power in every record as CSV.")
    ] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Expected production from an energy model."""
    from jobs.cli import yield_output
    from monitor.errors import InputError
    from monitor.plain import to_document, to_plain
    from monitor.workflows.yields.energy_yield import compute_hourly, compute_yield
    from monitor.workflows.yields.yield_comparison import compare_models, metered_year, sensitivity
    from monitor.workflows.yields.yield_study import read_study

    if production and metered_mwh is not None:
        raise InputError("--production and --metered-mwh each give the metered year. Pass one.")
    metered_mwh, caveats = metered_year(production) if production else (metered_mwh, ())
    study = read_study(case)
    result, records = compute_hourly(study) if hourly else (compute_yield(study), None)
    models = compare_models(study, metered_mwh) if compare or metered_mwh is not None else ()
    variants = sensitivity(study, result) if vary else ()
    if hourly and records:
        yield_output.write_hourly(hourly, records)

    document = to_document(result)
    document["warnings"] += caveats
    rows = [{"month": number, "net_mwh": mwh} for number, mwh in enumerate(result.monthly_mwh, 1)]
    if variants:
        rows = document["sensitivity"] = to_plain(variants)
    if models:
        document["metered_mwh"] = metered_mwh
        rows = document["models"] = to_plain(models)
    emit(form, document, rows, lambda: yield_output.show(result, models, metered_mwh, variants))
