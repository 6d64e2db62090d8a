"""windmon doctor: whether the workspace is whole, and the weather services answer from here."""

from typing import Annotated

import typer

from jobs.cli.options import HomeOption
from jobs.cli.output import ABSENT, Format, FormatOption, emit, number, progress_bar, say, table


def register(app: typer.Typer, _show: typer.Typer) -> None:
    app.command()(doctor)


def doctor(
    source: Annotated[
        list[str] | None,
        typer.Option("--source", metavar="NAME", help="Try this one: nasa-power, open-meteo, dwd or ghcnh."),
    ] = None,
    offline: Annotated[bool, typer.Option("--offline", help="Check only the workspace.")] = False,
    show_secrets: Annotated[
        bool, typer.Option("--show-secrets", help="Print webhooks' secrets in the form that receivers need.")
    ] = False,
    form: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Check the workspace, and try each configured weather service. The exit status is 1 if either fails."""
    from jobs.delivery.webhook import secret_advice
    from monitor.plain import to_plain
    from monitor.store.checksums import damaged
    from monitor.workflows.stations.services import try_services
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace, progress_bar() as progress:
        progress("Checking the workspace", 0, 1)
        fault = workspace.damage()
        trials = [] if offline or fault else try_services(workspace, source or (), progress)
        warnings = secret_advice(workspace.settings, show_secrets)
    failed = [trial for trial in trials if not trial.works]

    def show() -> None:
        say(str(damaged(fault)) if fault else "The workspace is whole.", style="bold red" if fault else "bold")
        if not trials:
            return
        names = ", ".join(trial.source for trial in failed)
        say(f"No recent weather came from {names}." if failed else "Every service tried works.", style="bold")
        rows = [
            (each.source, "works" if each.works else "fails", each.newest or ABSENT, number(each.seconds, 1))
            for each in trials
        ]
        table(("Service", "Result", "Newest wind", "Seconds"), rows, left=(0, 1))
        for trial in trials:
            say(f"{trial.source}: {trial.problem or trial.terms}", style="red" if trial.problem else None)

    services = to_plain(trials)
    emit(form, {"damage": fault, "services": services, "warnings": warnings}, services, show)
    if failed or fault:
        raise typer.Exit(1)
