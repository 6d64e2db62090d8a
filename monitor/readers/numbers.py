"""Numbers as people write them: either decimal mark, thousands marks, a unit beside them, words for "missing"."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from monitor.arrays import BoolArray, FloatArray, IntArray
from monitor.errors import InputError
from monitor.readers.cells import Cells

Mark: TypeAlias = Literal[".", ","]

_EXPONENT = r"(?:[eE][-+]?[0-9]{1,3})?"
MENDING = "Correct it, or leave the cell empty."
_PATTERNS: dict[Mark, str] = {
    ".": rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:,[0-9]{{3}})+)(?:\.[0-9]*)?|\.[0-9]+){_EXPONENT}",
    ",": rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:\.[0-9]{{3}})+)(?:,[0-9]*)?|,[0-9]+){_EXPONENT}",
}
_MISSING = re.compile(
    r"|[-–—.?*_/]+|nan|n/?a|n\.? ?[avdbc]\.?|k\.? ?a\.?|i/t|n/[dc]|s/d|null|none|nil|missing|no data|tb[acd]|pending"
    r"|#(?:n/a|nv|i/t|n/[bd]|[a-z/0¡¿æé]+[!?])",
    re.IGNORECASE,
)
_WITH_UNIT = re.compile(r"(.*[0-9.,]) ?(%|[a-zA-Z°][a-zA-Z/°]{0,5})")
_SPACED = re.compile(r"[-+]?[0-9]{1,3}(?:[ '’][0-9]{3})+(?:[.,][0-9]*)?")


@dataclass(frozen=True)
class Numbers:
    """A run of cells read with each decimal mark. A reading is NaN where it is not possible."""

    cells: Cells
    with_point: FloatArray
    with_comma: FloatArray
    unreadable: BoolArray  # neither a number nor a word for "missing"
    units: Cells | None  # what stands after each number, such as "kWh" or "%"

    def read(self, mark: Mark) -> FloatArray:
        """The values with one decimal mark."""
        return self.with_point if mark == "." else self.with_comma

    def take(self, positions: IntArray) -> "Numbers":
        """The numbers at the given positions."""
        units = None if self.units is None else self.units.take(positions)
        point, comma = self.with_point[positions], self.with_comma[positions]
        return Numbers(self.cells.take(positions), point, comma, self.unreadable[positions], units)

    def present(self) -> BoolArray:
        """Which cells hold a number."""
        return np.asarray(~(np.isnan(self.with_point) & np.isnan(self.with_comma)))

    def ambiguous(self) -> BoolArray:
        """Which cells, such as 1.305, have two readings."""
        return np.asarray(np.abs(self.with_point - self.with_comma) > 0)

    def only(self, mark: Mark) -> BoolArray:
        """Which cells can be read with this decimal mark alone."""
        return np.asarray(~np.isnan(self.read(mark)) & np.isnan(self.read("," if mark == "." else ".")))

    def mark(self) -> Mark | None:
        """The decimal mark that these cells show, if they show one."""
        points, commas = int(self.only(".").sum()), int(self.only(",").sum())
        if points or commas:
            return "." if points >= commas else ","
        # 985 beside 1.305: only one reading is of the same size as the plain numbers.
        ambiguous = self.ambiguous()
        plain = np.abs(self.with_point[~ambiguous & (np.abs(self.with_point) > 0)])
        if ambiguous.any() and plain.size and np.median(plain) >= 100:
            for mark in _PATTERNS:
                if 0.2 < np.median(np.abs(self.read(mark)[ambiguous])) / np.median(plain) < 5:
                    return mark
        return None

    def smaller_mark(self) -> Mark:
        """The decimal mark of figures that are never in the thousands, such as degrees and percentages."""
        return "," if (np.abs(self.with_comma) < np.abs(self.with_point)).any() else "."

    def require_unit(self, allowed: Collection[str], place: Callable[[int], str]) -> None:
        """Refuses a number typed with any other unit, such as "2 MW" among kW or "9.2 W" among degrees east."""
        for position, unit in enumerate(self.units.texts() if self.units else ()):
            if unit and unit.lower() not in map(str.lower, allowed):
                raise InputError(
                    f'{place(position)}: "{self.cells[position]:.40}" is not in the column\'s unit. Type the number '
                    "alone, in that unit."
                )

    def values(
        self,
        mark: Mark | None,
        place: Callable[[int], str],
        remedy: Callable[[str], str] | None = None,
        mending: str = MENDING,
    ) -> FloatArray:
        """The values, or a refusal. `remedy` adds how to state the decimal mark, `mending` what to do with a word."""
        if self.unreadable.any():
            first = int(self.unreadable.argmax())
            raise InputError(f'{place(first)}: "{self.cells[first]:.40}" is not a number. {mending}')
        mark = mark or self.mark()
        if mark is None and self.ambiguous().any():
            first = int(self.ambiguous().argmax())
            low, high = sorted((self.with_point[first], self.with_comma[first]), key=abs)
            problem = f'{place(first)}: "{self.cells[first]}" may be {low:g} or {high:.0f}.'
            ungroup = "Write the numbers without thousands marks, and one with fewer or more than 3 decimals."
            raise InputError(remedy(problem) if remedy else f"{problem} {ungroup}")
        values = self.read(mark or ".")
        if (odd := self.present() & np.isnan(values)).any():
            first = int(odd.argmax())
            raise InputError(
                f'{place(first)}: "{self.cells[first]}" does not fit the decimal {mark_word(mark or ".")} '
                "that the column is read with. Write all its numbers in one way."
            )
        return values


def parse_numbers(cells: Cells) -> Numbers:
    """Reads cells with both decimal marks. Nothing is refused yet."""
    text, units = cells.text, None
    point, comma = _readings(text)
    unreadable = np.zeros(len(cells), dtype=bool)
    odd = np.flatnonzero(np.isnan(point) & np.isnan(comma) & cells.filled())
    if odd.size:
        texts, codes = cells.take(odd).distinct()
        tidied, suffixes = zip(*map(tidied_number, texts), strict=True)
        tidy_point, tidy_comma = _readings(pa.array(tidied, pa.string()))
        point[odd], comma[odd] = tidy_point[codes], tidy_comma[codes]
        is_number = ~(np.isnan(tidy_point) & np.isnan(tidy_comma))
        unreadable[odd] = (~is_number & ~np.array([is_missing(each) for each in texts]))[codes]
        names = [suffix if number else "" for suffix, number in zip(suffixes, is_number, strict=True)]
        if any(names):
            which = np.full(len(cells), len(names))
            which[odd] = codes
            units = Cells.of([*names, ""]).take(which)
    if cells.stored is not None:
        stored = np.abs(cells.stored) < 1e100
        point[stored] = comma[stored] = cells.stored[stored]
    return Numbers(cells, point, comma, unreadable, units)


def shared_mark(columns: Iterable[Numbers], separator: str | None = None) -> Mark | None:
    """The decimal mark of a table: the one that its columns agree on, else the point of a comma-separated file."""
    columns = list(columns)
    marks = {mark for column in columns for mark in _PATTERNS if column.only(mark).any()}
    if len(marks) == 1:
        return marks.pop()
    if not marks and separator == ",":
        has_commas = any((column.with_point > column.with_comma).any() for column in columns)
        return None if has_commas else "."
    return None


@lru_cache(maxsize=20_000)
def is_number(text: str) -> bool:
    """Whether one cell holds a number, in any dialect."""
    tidy = tidied_number(text)[0]
    return any(re.fullmatch(pattern, tidy) for pattern in _PATTERNS.values())


def is_missing(text: str) -> bool:
    """Whether one cell is empty, or says that there is no value."""
    return _MISSING.fullmatch(text) is not None


def mark_word(mark: Mark) -> str:
    """The mark as a message names it."""
    return "point" if mark == "." else "comma"


def _readings(text: Any) -> tuple[FloatArray, FloatArray]:
    readings = []
    for mark, pattern in _PATTERNS.items():
        fits = pc.match_substring_regex(text, f"^{pattern}$")
        plain = pc.replace_substring(text.filter(fits), "," if mark == "." else ".", "")
        values = np.full(len(text), np.nan)
        values[np.asarray(fits, dtype=bool)] = pc.cast(pc.replace_substring(plain, ",", "."), pa.float64())
        values[np.abs(values) >= 1e100] = np.nan
        readings.append(values)
    return readings[0], readings[1]


def tidied_number(text: str) -> tuple[str, str]:
    """A number in plain characters, without spaces between its thousands; and the unit after it."""
    if len(text) > 60 or re.search("[²³¹⁰-⁹]", text):  # a footnote mark must not become a digit
        return "", ""
    text, unit = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").lstrip("'"), ""
    if formula := re.fullmatch(r'="(.*)"', text):
        text = formula[1]
    if with_unit := _WITH_UNIT.fullmatch(text):
        text, unit = with_unit[1], with_unit[2]
    if negative := re.fullmatch(r"\(([0-9., ]+)\)|([0-9., ]*[0-9])-", text):
        text = f"-{negative[1] or negative[2]}"
    if _SPACED.fullmatch(text):
        text = re.sub("[ '’]", "", text)
    return text, unit
