"""windmon serve."""

from typing import Annotated

import typer

from jobs.cli.options import HomeOption


def register(app: typer.Typer, _show: typer.Typer) -> None:
    app.command()(serve)


def serve(
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="Any but loopback needs a user.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 takes any that is free.")] = 8050,
    home: HomeOption = None,
) -> None:
    """Serve the dashboard and the API, and run the schedule."""
    from jobs import service
    from jobs.logs import start_logging
    from monitor.workflows.workspace.workspace import open_workspace

    start_logging()
    with open_workspace(home) as workspace:
        service.serve(workspace, host, port)
