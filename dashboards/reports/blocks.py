"""The pieces that a PDF and an HTML report are both made of. All their text is plain, never markup."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Words:
    text: str
    kind: str = "paragraph"  # or heading, lead, notice, small


@dataclass(frozen=True)
class Items:
    items: tuple[str, ...]
    kind: str = "items"


@dataclass(frozen=True)
class Tiles:
    tiles: tuple[tuple[str, str, str], ...]  # label, value, remark
    kind: str = "tiles"


@dataclass(frozen=True)
class Table:
    headers: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    left: tuple[int, ...]  # the columns that hold words
    wide: int  # the column that takes the spare width
    kind: str = "table"


@dataclass(frozen=True)
class Chart:
    svg: str
    text: str  # says what it shows, as its caption
    kind: str = "chart"


@dataclass(frozen=True)
class NewPage:
    kind: str = "page"


Block: TypeAlias = Words | Items | Tiles | Table | Chart | NewPage


def heading(text: str) -> Words:
    return Words(text, "heading")


def small(text: str) -> Words:
    return Words(text, "small")


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[int] = (0,)) -> Table:
    return Table(tuple(headers), tuple(tuple(row) for row in rows), tuple(left), max(left))
