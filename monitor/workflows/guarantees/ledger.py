"""Arithmetic as it is printed. Each figure is worked out from the printed ones before it, and from nothing else.

A formula is a spreadsheet's, with `{name}` for an earlier figure, or for a cell in the same row of a table.
"""

import ast
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Literal, TypeAlias

from monitor.wording import ABSENT

# An amount and a share are rounded as finely as the ledger needs. A term is printed as it was agreed.
Style: TypeAlias = Literal["amount", "share", "money", "term", "level", "price"]

_SHARE_DECIMALS = 5  # more than an amount has, as a share is multiplied by a year's energy
_ANY_SIZE = Context(prec=400)
_SIGNS: dict[type, tuple[str, int, Callable[[Decimal, Decimal], Decimal]]] = {
    ast.Add: ("+", 1, operator.add),
    ast.Sub: ("−", 1, operator.sub),
    ast.Mult: ("×", 2, operator.mul),
    ast.Div: ("/", 2, operator.truediv),
}


@dataclass(frozen=True)
class Entry:
    """A printed figure."""

    name: str
    value: Decimal
    decimals: int  # as printed
    percent: bool = False
    formula: str | None = None  # with its rounding

    def __str__(self) -> str:
        return f"{100 * self.value:z,.{self.decimals}f} %" if self.percent else f"{self.value:z,.{self.decimals}f}"


@dataclass(frozen=True)
class Line:
    label: str
    working: str  # in the printed figures, or where a given one comes from
    entry: Entry
    is_worked: bool = False


@dataclass(frozen=True)
class Column:
    name: str
    header: str
    style: Style = "amount"
    formula: str | None = None


@dataclass(frozen=True)
class Worked:
    """In a row, in place of its column's formula."""

    formula: str


@dataclass(frozen=True)
class Grid:
    title: str
    note: str
    columns: tuple[Column, ...]
    rows: tuple[tuple[Entry | str, ...], ...]


Row: TypeAlias = Mapping[str, float | str | Worked | None]


@dataclass
class Ledger:
    decimals: int  # of an amount
    lines: list[Line] = field(default_factory=list)
    grids: list[Grid] = field(default_factory=list)
    unrounded: dict[str, Decimal] = field(default_factory=dict)
    _columns: dict[str, tuple[str, list[Entry]]] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Entry:
        return next(each.entry for each in self.lines if each.entry.name == name)

    def given(self, name: str, label: str, value: float, style: Style = "term", origin: str = "as agreed") -> None:
        self.lines.append(Line(label, origin, self._entries(name, [Decimal(repr(value))], style)[0]))

    def step(self, name: str, label: str, formula: str, style: Style = "amount") -> None:
        self.unrounded[name], working, _ = self._worked(_parsed(formula), {})
        self.lines.append(Line(label, working, self._entries(name, [self.unrounded[name]], style, [formula])[0], True))

    def total(self, name: str, label: str, column: str) -> None:
        header, entries = self._columns[column]
        added = sum((each.value for each in entries), Decimal())
        entry = self._entries(name, [added], "amount", [f"SUM({{{column}}})"])[0]
        self.lines.append(Line(label, f"sum of the column “{header}”", entry))

    def table(self, title: str, note: str, columns: Sequence[Column], rows: Sequence[Row]) -> None:
        """A cell that its row lacks follows the column's formula. Text stays text, and None is a missing figure."""
        known: list[dict[str, Entry]] = [{} for _ in rows]
        for column in columns:
            cells = [row.get(column.name, column.formula and Worked(column.formula)) for row in rows]
            places = [at for at, cell in enumerate(cells) if not isinstance(cell, str | None)]
            formulas = [cell.formula if isinstance(cell := cells[at], Worked) else None for at in places]
            values = [
                self._worked(_parsed(formula), known[at])[0] if formula else Decimal(repr(cells[at]))
                for at, formula in zip(places, formulas, strict=True)
            ]
            entries = self._entries(column.name, values, column.style, formulas)
            self._columns[column.name] = column.header, entries
            for at, entry in zip(places, entries, strict=True):
                known[at][column.name] = entry
        cells_of = (
            tuple(own.get(each.name) or _text(row.get(each.name)) for each in columns)
            for row, own in zip(rows, known, strict=True)
        )
        self.grids.append(Grid(title, note, tuple(columns), tuple(cells_of)))

    def _entries(
        self, name: str, values: Sequence[Decimal], style: Style, formulas: Sequence[str | None] = (None,)
    ) -> list[Entry]:
        """Rounded, and printed alike with no more decimals than they need."""
        places = {"amount": self.decimals, "share": self.decimals + _SHARE_DECIMALS, "money": 2}.get(style, 10)
        values = [each.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP, _ANY_SIZE) for each in values]
        percent, least = style in ("share", "level"), {"amount": 1, "share": 2, "money": 2, "price": 2}.get(style, 0)
        decimals = max([least, *(-int(each.normalize().as_tuple().exponent) - 2 * percent for each in values)])
        return [
            Entry(name, value, decimals, percent, formula and f"ROUND({formula}, {places})")
            for value, formula in zip(values, formulas, strict=True)
        ]

    def _worked(self, node: ast.expr, row: Mapping[str, Entry]) -> tuple[Decimal, str, int]:
        """The value, the working, and how tightly that binds."""
        if isinstance(node, ast.Name):
            if node.id in self._columns and node.id not in row:  # a figure that was not reported adds nothing
                return Decimal(), "0", 3
            entry = row.get(node.id) or self[node.id]
            return entry.value, f"({entry})" if entry.value < 0 else str(entry), 3
        if isinstance(node, ast.BinOp):
            sign, rank, apply = _SIGNS[type(node.op)]
            (one, left, left_rank), (other, right, right_rank) = (self._worked(n, row) for n in (node.left, node.right))
            left, right = f"({left})" if left_rank < rank else left, f"({right})" if right_rank <= rank else right
            return apply(one, other), f"{left} {sign} {right}", rank
        if isinstance(node, ast.Call):
            first, second = (self._worked(each, row) for each in node.args)
            is_most = ast.unparse(node.func) == "MAX"
            if is_most and second[1] == "0" and first[0] >= 0:
                return first
            texts = (f"({text})" if rank < 3 else text for _, text, rank in (first, second))
            words = f"the {'greater' if is_most else 'lesser'} of {' and '.join(texts)}"
            return (max if is_most else min)(first[0], second[0]), words, 0
        return Decimal(ast.unparse(node)), ast.unparse(node), 3


def _parsed(formula: str) -> ast.expr:
    return ast.parse(re.sub("[{}]", "", formula), mode="eval").body


def _text(cell: object) -> str:
    return cell if isinstance(cell, str) else ABSENT
