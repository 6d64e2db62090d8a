"""windmon show guarantee, show warranty, settle, verify and outage."""

from pathlib import Path
from typing import Annotated

import typer

from jobs.cli import guarantee_tables
from jobs.cli.options import FarmArgument, FromOption, HomeOption, ToOption, month_limits
from jobs.cli.output import Format, FormatOption, emit


def register(app: typer.Typer, show: typer.Typer) -> None:
    show.command()(guarantee)
    show.command()(warranty)
    app.command()(settle)
    app.command()(verify)
    app.command()(outage)


def guarantee(
    name: FarmArgument,
    first: FromOption = None,
    last: ToOption = None,
    months: Annotated[bool, typer.Option("--months", help="List every month, in the table or as the CSV.")] = False,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """A farm's production guarantee, year by year."""
    from monitor.plain import to_document
    from monitor.workflows.guarantees.guarantees import guarantee_result
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        result = guarantee_result(workspace, name, *month_limits(first, last))
    document = to_document(result)
    rows = document["months"] if months else [guarantee_tables.flat_year(year) for year in document["years"]]
    emit(form, document, rows, lambda: guarantee_tables.guarantee_table(result, months))


def warranty(
    name: FarmArgument,
    first: FromOption = None,
    last: ToOption = None,
    months: Annotated[bool, typer.Option("--months", help="List every month, in the table or as the CSV.")] = False,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """A farm's availability warranty, year by year, beside the contractor's figure."""
    from jobs.cli.warranty_tables import warranty_table
    from monitor.plain import to_document
    from monitor.workflows.guarantees.warranties import warranty_result
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        result = warranty_result(workspace, name, *month_limits(first, last))
    document = to_document(result)
    years = [
        {key: each[key] for key in each if key not in ("turbines", "causes", "outlook")} for each in document["years"]
    ]
    emit(form, document, document["months"] if months else years, lambda: warranty_table(result, months))


def settle(
    name: FarmArgument,
    year: Annotated[
        int, typer.Option(metavar="N", help="The contract year, counted from 1; or 2024, if it is that year.")
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where to write it. Default: the workspace's reports.")
    ] = None,
    correct: Annotated[bool, typer.Option("--correct", help="Issue a settled year anew, on today's figures.")] = False,
    warranty: Annotated[bool, typer.Option("--warranty", help="Of the warranty, not the guarantee.")] = False,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Freeze a guarantee's or a warranty's year as a file that the other party can verify."""
    from monitor.plain import to_document
    from monitor.workflows.guarantees import settle as workflow
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        result = workflow.settle(workspace, name, year, out, correct, warranty)
    document = to_document(result)
    row = {key: document[key] for key in ("name", "issue", "file", "digest", "currency")} | document["result"]
    emit(form, document, [row], lambda: guarantee_tables.settlement_lines(result))


def verify(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file that windmon settle wrote.")],
    digest: Annotated[str | None, typer.Option(metavar="SHA256", help="The digest that the parties noted.")] = None,
    production: Annotated[Path | None, typer.Option(metavar="FILE", help="Your own production, to compare.")] = None,
    index: Annotated[Path | None, typer.Option(metavar="FILE", help="Your own monthly index, to compare.")] = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Redo a frozen settlement, with no workspace. The exit status is 1 if anything differs."""
    from monitor.plain import to_document
    from monitor.workflows.guarantees import verify as workflow

    result = workflow.verify(file, digest, production, index)
    document = to_document(result)
    row = {key: document[key] for key in ("ok", "farm", "issue", "digest", "digest_matches")} | document["result"]
    rows = [*document["mismatches"], *document["differences"]] or [row]
    emit(form, document, rows, lambda: guarantee_tables.verification_table(result))
    if not result.ok:
        raise typer.Exit(1)


def outage(
    name: FarmArgument,
    first: Annotated[str, typer.Option("--from", metavar="YYYY-MM", help="The outage's first month.")],
    last: Annotated[str | None, typer.Option("--to", metavar="YYYY-MM", help="Its last. Default: the first.")] = None,
    price_per_mwh: Annotated[float | None, typer.Option(metavar="N", help="Default: from the finance table.")] = None,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """The energy and revenue that a farm lost in an outage."""
    from monitor.plain import to_document
    from monitor.workflows.risks.outage_loss import outage_result
    from monitor.workflows.workspace.workspace import open_workspace

    start, end = month_limits(first, last or first)
    with open_workspace(home) as workspace:
        result = outage_result(workspace, name, start or first, end, price_per_mwh)
    document = to_document(result)
    emit(form, document, document["months"], lambda: guarantee_tables.outage_table(result))
