"""The windmon command: its table of subcommands and its exit status."""

import atexit
import gc
import os
import pkgutil
import sys
from contextlib import suppress
from importlib import import_module
from typing import Annotated

import typer

import jobs.cli.commands
from jobs.cli.help_sections import SectionedGroup
from jobs.cli.options import HomeOption
from jobs.cli.output import say
from monitor.errors import InputError
from monitor.store.errors import StoreError, no_room_named

FAILED, REFUSED = 1, 2


def build_app() -> typer.Typer:
    """The command line. Each module in jobs/cli/commands adds its own through register(app, show)."""
    app = typer.Typer(
        cls=SectionedGroup,
        help="Was a poor month the wind or the farm?",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    show = typer.Typer(help="Print results: portfolio, farm, index, guarantee, risk and more.", no_args_is_help=True)
    app.callback()(_shared_options)
    app.add_typer(show, name="show")
    for module in pkgutil.iter_modules(jobs.cli.commands.__path__):
        import_module(f"jobs.cli.commands.{module.name}").register(app, show)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Runs a command. Refused input gives one message and exit status 2."""
    if arguments is None:
        tune_process()
    try:
        with no_room_named():
            try:
                build_app()(arguments, prog_name="windmon")
            finally:
                with suppress(BrokenPipeError):
                    sys.stdout.flush()  # so that output which found no room is not taken for written
    except InputError as error:
        say(str(error), style="red", remark=True)
        sys.exit(REFUSED)
    except StoreError as error:
        say(str(error), style="red", remark=True)
        if arguments is None:
            sys.stdout = None  # or Python would try it again as it ends
        sys.exit(FAILED)


def tune_process() -> None:
    """Settings for a process that is the command's own. Call it before numpy is imported."""
    # Imports make objects that live to the end. Collecting among them, also at exit, is a third of a short run.
    gc.set_threshold(600_000)
    gc.callbacks.append(lambda _phase, _info: gc.set_threshold(200_000))  # a long command must not hoard garbage
    atexit.register(gc.freeze)
    # The matrices are small, and BLAS's threads would spin on the cores that other workers need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("wind-monitor"))
        raise typer.Exit


def _shared_options(
    home: HomeOption = None,
    _version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    if home is not None:
        os.environ["WINDMON_HOME"] = str(home)
