"""Results on standard output, as a table, CSV or JSON. Progress and remarks go to standard error."""

import csv
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import StrEnum
from typing import Annotated, Any

import typer

from monitor.wording import ABSENT, number, percent

__all__ = ["ABSENT", "Format", "FormatOption", "emit", "number", "percent", "progress_bar", "say", "table"]

_MANY_ROWS = 100


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


FormatOption = Annotated[Format, typer.Option("--format", help="How to print the result.")]


def emit(
    form: Format, document: Mapping[str, Any], rows: Sequence[Mapping[str, Any]], show: Callable[[], None]
) -> None:
    """Prints a result: the plain document as JSON, its main rows as CSV, or whatever `show` prints.

    The document's warnings follow a table, and go to standard error beside CSV.
    """
    if form is Format.JSON:
        print(json.dumps(document, indent=2, allow_nan=False))
        return
    if form is Format.CSV:
        _write_csv([_flat(row) for row in rows])
    else:
        show()
    for warning in document.get("warnings", ()):
        say(f"Warning: {warning}", style="yellow", remark=form is Format.CSV)


def say(text: str = "", style: str | None = None, remark: bool = False) -> None:
    """Prints text as it is, never as markup."""
    from rich.console import Console
    from rich.text import Text

    console = Console(stderr=remark)
    console.print(Text(_printable(text), style=style or ""), soft_wrap=remark or not console.is_terminal)


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[int] = (0,)) -> None:
    """Prints a table. The columns numbered in `left` hold words; the others hold numbers."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console = Console()
    if not console.is_terminal:
        console.width = 200
    cells = [[_printable(cell) for cell in row] for row in rows]
    if len(cells) > _MANY_ROWS and (lines := _unfolded(headers, cells, left, console.width)):
        console.out("\n".join(lines), highlight=False)
        return
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for position, header in enumerate(headers):
        grid.add_column(Text(header), justify="left" if position in left else "right", overflow="fold")
    for row in cells:
        grid.add_row(*map(Text, row))
    console.print(grid)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """Gives a function of (what, done, total) that drives a bar, where standard error is a terminal."""
    if not sys.stderr.isatty():
        yield lambda _what, _done, _total: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda what, done, total: bar.update(task, description=_printable(what), completed=done, total=total)


def _unfolded(headers: Sequence[str], cells: list[list[str]], left: Sequence[int], room: int) -> list[str] | None:
    """The table's lines as Rich would draw them, in a fiftieth of its time; None if a cell has to be folded."""
    from rich.cells import cell_len

    widths = [max(map(cell_len, column)) for column in zip(headers, *cells, strict=True)]
    whole = sum(widths) + 3 * (len(widths) - 1)
    if whole + 2 > room or any("\n" in cell for row in cells for cell in row):
        return None

    def line(row: Sequence[str]) -> str:
        padded = ((cell, " " * (width - cell_len(cell))) for cell, width in zip(row, widths, strict=True))
        return " " + "   ".join(cell + gap if at in left else gap + cell for at, (cell, gap) in enumerate(padded))

    return ["", line(headers), " " + "─" * whole, *map(line, cells), ""]


def _printable(text: str) -> str:
    """Keeps users' text from sending control codes to the terminal."""
    if text.isprintable():
        return text
    return "".join(" " if (each < " " and each != "\n") or "\x7f" <= each <= "\x9f" else each for each in text)


def _flat(row: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """A row with its inner objects as columns of their own (fit.r2), and without its inner tables."""
    flat: dict[str, Any] = {}
    for key, value in row.items():
        if isinstance(value, Mapping):
            flat |= _flat(value, f"{prefix}{key}.")
        elif not (isinstance(value, list) and any(isinstance(item, Mapping) for item in value)):
            flat[prefix + key] = value
    return flat


def _write_csv(rows: Sequence[Mapping[str, Any]]) -> None:
    from monitor.plain import csv_cell

    columns = list(dict.fromkeys(key for row in rows for key in row))
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(csv_cell, columns))
    writer.writerows([csv_cell(row.get(column)) for column in columns] for row in rows)
