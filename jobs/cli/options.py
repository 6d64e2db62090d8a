"""Options that several commands share."""

import re
from pathlib import Path
from typing import Annotated

import typer

from monitor.errors import InputError

HomeOption = Annotated[
    Path | None,
    typer.Option(
        "--home",
        metavar="DIR",
        help="The workspace. Default: WINDMON_HOME, else windmon in your data folder.",
    ),
]
FromOption = Annotated[str | None, typer.Option("--from", metavar="YYYY-MM", help="The first month, or a year.")]
ToOption = Annotated[str | None, typer.Option("--to", metavar="YYYY-MM", help="The last month, or a year.")]
PeriodOption = Annotated[
    str | None, typer.Option("--period", metavar="PERIOD", help="2024-03, 2024-Q1, 2024-H1, 2024 or FY2024.")
]
GroupOption = Annotated[
    str | None, typer.Option("--group", metavar="KEY=VALUE", help='The farms of a group, such as "fund=Coast fund".')
]
FarmArgument = Annotated[str, typer.Argument(metavar="FARM", help="The farm's name in the portfolio file.")]


def month_limits(first: str | None, last: str | None) -> tuple[str | None, str | None]:
    """--from and --to, checked. A year stands for all its months."""
    first, last = (
        f"{text}-{month}" if text and re.fullmatch("[12][0-9]{3}", text) else text
        for text, month in ((first, "01"), (last, "12"))
    )
    first, last = checked_month("--from", first), checked_month("--to", last)
    if first and last and last < first:
        raise InputError(f"--to {last} is before --from {first}. Swap them.")
    return first, last


def checked_month(flag: str, text: str | None) -> str | None:
    """The value of an option that takes a month."""
    if text is not None and not re.fullmatch(r"[12][0-9]{3}-(0[1-9]|1[0-2])", text):
        raise InputError(f"{flag}: {text} is not a month. Write it as 2024-03.")
    return text
