"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

HomeOption = Annotated[
    Path | None,
    typer.Option(
        "--home",
        metavar="DIR",
        help="The workspace. Default: WINDMON_HOME, else windmon in your data folder.",
    ),
]
FromOption = Annotated[str | None, typer.Option("--from", metavar="YYYY-MM", help="The first month.")]
ToOption = Annotated[str | None, typer.Option("--to", metavar="YYYY-MM", help="The last month.")]
