"""windmon demo."""

import shlex
from typing import Annotated

import typer

from jobs.cli.options import HomeOption
from jobs.cli.output import Format, FormatOption, emit, percent, progress_bar, say, table


def register(app: typer.Typer, _show: typer.Typer) -> None:
    app.command()(demo)


def demo(
    serve: Annotated[bool, typer.Option("--serve/--no-serve", help="Open the dashboard afterwards.")] = True,
    port: Annotated[int, typer.Option(metavar="P", min=0, max=65535, help="The dashboard's port.")] = 8050,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Build a workspace of simulated farms, run it and serve it."""
    from monitor.plain import to_document
    from monitor.workflows.demo.build import build_demo, open_demo_workspace

    with open_demo_workspace(home) as workspace:
        with progress_bar() as progress:
            result = build_demo(workspace, progress)

        def show() -> None:
            say(result.answer, style="bold")
            rows = [
                (each.name, each.story, *map(percent, (each.planted_goodness, each.goodness, each.metered_goodness)))
                for each in result.farms
            ]
            table(("Simulated farm", "Story", "Planted goodness", "Found", "As metered"), rows, left=(0, 1))
            say(f"Look closer with: windmon --home {shlex.quote(result.home)} show farm long-outage")

        document = to_document(result)
        emit(form, document, document["farms"], show)
        if serve:
            from jobs import service

            service.serve(workspace, "127.0.0.1", port)
