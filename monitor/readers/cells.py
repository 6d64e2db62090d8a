"""Columns of cells, and the grid that they make: what text tables and workbook sheets are read into."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, SupportsInt, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from monitor.arrays import BoolArray, FloatArray, IntArray
from monitor.errors import InputError

MAX_COLUMNS = 10_000

ArrowColumn: TypeAlias = Any  # a pyarrow array of text or plain numbers, null where the cell is empty

_BLANKS = " \t\n\r\x00\u00a0\u202f\u200b\ufeff"


@dataclass(frozen=True)
class Cells:
    """A run of cells, usually a column."""

    text: Any  # an Arrow array of trimmed text, "" where empty; workbook dates are in ISO form
    stored: FloatArray | None = None  # what a workbook holds as a number, NaN elsewhere

    def __len__(self) -> int:
        return len(self.text)

    def __getitem__(self, position: SupportsInt) -> str:
        return str(self.text[int(position)].as_py())

    def texts(self) -> list[str]:
        """The cells as Python text."""
        return list(self.text.to_pylist())

    def take(self, positions: IntArray) -> "Cells":
        """The cells at the given positions."""
        return Cells(self.text.take(positions), None if self.stored is None else self.stored[positions])

    def part(self, start: int, stop: int | None = None) -> "Cells":
        """The cells from `start` up to `stop`."""
        return Cells(self.text[start:stop], None if self.stored is None else self.stored[start:stop])

    def beside(self, other: "Cells", between: str = " ") -> "Cells":
        """Each cell's text, followed by the other's."""
        return Cells(pc.binary_join_element_wise(self.text, other.text, between))

    def filled(self) -> BoolArray:
        """Which cells are not empty."""
        return np.asarray(pc.binary_length(self.text)) > 0

    def matches(self, pattern: str) -> BoolArray:
        """Which cells a regular expression matches in full."""
        return np.asarray(pc.match_substring_regex(self.text, f"^(?:{pattern})$"), dtype=bool)

    def distinct(self) -> tuple[list[str], IntArray]:
        """The different texts in order of appearance, and for each cell which of them it holds."""
        encoded = self.text.dictionary_encode()
        return encoded.dictionary.to_pylist(), np.asarray(encoded.indices, dtype=np.int64)

    @staticmethod
    def of(values: Sequence[str | float]) -> "Cells":
        """Cells from text and stored numbers."""
        texts = [each if isinstance(each, str) else repr(each).removesuffix(".0") for each in values]
        stored = np.array([np.nan if isinstance(each, str) else each for each in values], dtype=np.float64)
        return Cells(trimmed(pa.array(texts, pa.string())), None if np.isnan(stored).all() else stored)

    @staticmethod
    def joined(parts: Sequence["Cells"]) -> "Cells":
        """One run after another."""
        text = pa.concat_arrays([part.text for part in parts])
        if all(part.stored is None for part in parts):
            return Cells(text)
        stored = [np.full(len(part), np.nan) if part.stored is None else part.stored for part in parts]
        return Cells(text, np.concatenate(stored))


@dataclass(frozen=True)
class Grid:
    """Every row of a table, titles and blank rows included: position 0 is row 1 of the file."""

    name: str  # what messages print: the file, and the sheet if there is one
    columns: tuple[Cells, ...]
    format: str  # "csv", "xlsx", "xls" or "ods"
    separator: str | None = None
    sheet: str | None = None
    hidden: bool = False
    widths: IntArray | None = None  # how many cells each row of a text file has

    @property
    def height(self) -> int:
        """The number of rows."""
        return len(self.columns[0]) if self.columns else 0

    @property
    def title(self) -> str:
        """A sheet's name; for a text file, its own without the folder and the ending."""
        return self.sheet or self.name.replace("\\", "/").rsplit("/", 1)[-1].split(".")[0]

    def rows(self, start: int = 0, stop: int | None = None) -> list[list[str]]:
        """Rows as text, all of one width."""
        return [list(row) for row in zip(*(each.part(start, stop).texts() for each in self.columns), strict=True)]


def trimmed(text: ArrowColumn, also: str = "") -> ArrowColumn:
    return pc.utf8_trim(text, _BLANKS + also)


def cast_all(cells: ArrowColumn, kind: Any) -> Any:
    """The cells as a pyarrow type; None unless every one is in that type's plain form."""
    try:
        pc.cast(cells[:100], kind)  # a cast that fails is slow, so a few are tried first
        return pc.cast(cells, kind)
    except pa.ArrowInvalid:
        return None


def distinct(cells: ArrowColumn) -> tuple[list[str], IntArray]:
    """The different texts, and each cell's place among them. A long column has few to parse."""
    encoded = pc.dictionary_encode(cells, null_encoding="encode")
    texts = [text or "" for text in trimmed(encoded.dictionary.cast(pa.string()), '"').to_pylist()]
    return texts, as_numpy(encoded.indices, np.int32).astype(np.int64)


def as_numpy(array: Any, dtype: type[np.generic], absent: float = 0) -> NDArray[Any]:
    """A pyarrow array's values. Its own to_numpy imports pandas, which takes longer than reading most files."""
    if not len(array):
        return np.empty(0, dtype)
    validity, data = array.buffers()
    span = slice(array.offset, array.offset + len(array))
    values = np.frombuffer(data, dtype, span.stop)[span].copy()
    if array.null_count:
        values[np.unpackbits(np.frombuffer(validity, np.uint8), bitorder="little")[span] == 0] = absent
    return values


def over_limit(name: str, limit: int, what: str) -> InputError:
    return InputError(f"{name}: has over {limit:,} {what}, the limit. Split it, or leave out what is not needed.")
