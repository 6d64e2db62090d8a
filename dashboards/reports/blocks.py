"""The pieces that a PDF, an HTML file and a workbook are all made of. All their text is plain, never markup."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from monitor.wording import number, percent


@dataclass(frozen=True)
class Figure:
    """A number in a table or a tile: printed as its format says, and in a workbook a number or a live formula.

    A formula is a spreadsheet's, without the "=", and names other cells in three ways:
    `[Budget]` is this row's cell under that header, and `[above]` all the cells above in this column.
    `{price}` is the figure of that name anywhere in the document. Several may share a name, for `SUM({euros})`.
    A missing value is an empty cell, which arithmetic takes for zero: give no formula to a figure that depends on one.
    """

    value: float | None
    decimals: int = 0
    formula: str | None = None
    name: str | None = None
    percent: bool = False  # the value is a fraction
    signed: bool = False
    unit: str = ""
    typed: bool = False  # coloured in a workbook, as one to type over
    printed: float | None = None  # in the value's place on paper, where it was rounded to add up with others

    def __str__(self) -> str:
        value = self.value if self.printed is None else self.printed
        if self.percent:
            return percent(value, self.decimals, self.signed)
        return number(value, self.decimals, self.unit, self.signed)


Cell: TypeAlias = str | Figure
Tile: TypeAlias = tuple[str, Cell, str]  # label, value, remark


@dataclass(frozen=True)
class Words:
    text: str
    kind: str = "paragraph"  # or heading, lead, notice, small, terms


@dataclass(frozen=True)
class Items:
    items: tuple[str, ...]
    kind: str = "items"


@dataclass(frozen=True)
class Tiles:
    tiles: tuple[Tile, ...]
    kind: str = "tiles"


@dataclass(frozen=True)
class Table:
    headers: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    left: tuple[int, ...]  # the columns that hold words
    wide: int  # the column that takes the spare width
    bold: tuple[int, ...] = ()  # rows, such as totals
    kind: str = "table"


@dataclass(frozen=True)
class Drawing:
    """A chart that can be drawn at any height, in points, so that page one can give it the room that is left."""

    at_height: Callable[[float], str]
    height: float = 170

    def __str__(self) -> str:
        return self.at_height(self.height)


@dataclass(frozen=True)
class Chart:
    svg: Drawing
    text: str  # says what it shows, as its caption
    kind: str = "chart"


@dataclass(frozen=True)
class OnePage:
    """Blocks that get a page to themselves, and are set smaller if they would not fit it."""

    blocks: tuple["Block", ...]
    kind: str = "one-page"


@dataclass(frozen=True)
class Workings:
    """Blocks that only a workbook has, such as a row for each farm and month under the printed sums."""

    blocks: tuple["Block", ...]
    kind: str = "workings"


Block: TypeAlias = Words | Items | Tiles | Table | Chart | OnePage | Workings


def heading(text: str) -> Words:
    return Words(text, "heading")


def small(text: str) -> Words:
    return Words(text, "small")


def table(
    headers: Sequence[str], rows: Iterable[Sequence[Cell]], left: Sequence[int] = (0,), bold: Sequence[int] = ()
) -> Table:
    """`bold` counts rows as a list does, so -1 is the last."""
    cells = tuple(tuple(row) for row in rows)
    return Table(tuple(headers), cells, tuple(left), max(left), tuple(at % len(cells) for at in bold if cells))


def flattened(blocks: Iterable[Block], workings: bool = False) -> list[Block]:
    """The blocks with those inside them in their place."""
    flat: list[Block] = []
    for block in blocks:
        if not isinstance(block, OnePage | Workings):
            flat.append(block)
        elif workings or isinstance(block, OnePage):
            flat += flattened(block.blocks, workings)
    return flat
