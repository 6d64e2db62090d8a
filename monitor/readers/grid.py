"""A text table or a workbook sheet as a grid of cells, whatever its separator or file type."""

import csv
import io
import itertools
import json
import re
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, SupportsInt

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from monitor.arrays import BoolArray, FloatArray, IntArray
from monitor.errors import InputError
from monitor.readers.documents import Document, decoded, is_workbook, open_documents

MAX_ROWS = 10_000_000
MAX_COLUMNS = 10_000
MAX_TEXT_CELLS = 100_000_000
MAX_WORKBOOK_CELLS = 10_000_000
MAX_WORKBOOK_SECONDS = 120

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}  # a tie goes to the first
_HEAD_ROWS = 200
_BATCH_CELLS = 200_000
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
        return Cells(_trimmed(pa.array(texts, pa.string())), None if np.isnan(stored).all() else stored)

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

    def rows(self, start: int = 0, stop: int | None = None) -> list[list[str]]:
        """Rows as text, all of one width."""
        return [list(row) for row in zip(*(each.part(start, stop).texts() for each in self.columns), strict=True)]


def read_grids(path: Path) -> list[Grid]:
    """Every table in a file: one for text, one for each sheet or archive member."""
    return [grid for document in open_documents(path) for grid in grids(document)]


def grids(document: Document) -> list[Grid]:
    """A workbook's sheets, or the one table of a text file."""
    if is_workbook(document):
        return _sheets(document)
    data = document.data
    if max(data.count(b"\n"), data.count(b"\r")) > MAX_ROWS:
        raise _over(document.name, MAX_ROWS, "rows")
    start = data[:4_000_000]
    if any(line.count(mark.encode()) > 2 * MAX_COLUMNS for line in start.splitlines()[:50] for mark in _SEPARATORS):
        raise _over(document.name, MAX_COLUMNS, "columns")
    if max(data.count(mark.encode()) for mark in _SEPARATORS) > MAX_TEXT_CELLS:
        raise _over(document.name, MAX_TEXT_CELLS, "cells")
    return [text_grid(document.name, decoded(document))]


def text_grid(name: str, text: str, separator: str | None = None) -> Grid:
    """Separated text as a grid. The separator is detected unless given; " " stands for runs of spaces."""
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    try:
        separator = separator or _separator(text)
        columns, widths = _quick_columns(name, text, separator) or _columns(name, _split(text, separator))
    except (csv.Error, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"{name}: is not a table: a quotation mark is never closed, or a cell is far too long. "
            "Save it again as CSV or XLSX."
        ) from None
    return Grid(name, tuple(columns), "csv", separator, widths=widths)


def separator_words(separator: str) -> str:
    """A separator's name, in the plural."""
    return _SEPARATORS.get(separator, "spaces" if separator == " " else f'"{separator}"')


def _split(text: str, separator: str) -> Iterator[list[str]]:
    lines: Iterator[str] = (line[0] for line in re.finditer(r"[^\n]*\n|[^\n]+", text))
    if separator == " ":
        lines = (line.strip() for line in lines)
    # A last line of our own shows whether a stray quotation mark swallowed the end of the file.
    rows = csv.reader(itertools.chain(lines, ["\x00"]), delimiter=separator, skipinitialspace=True)
    for row in rows:
        if row and row[-1].endswith("\x00"):
            if row != ["\x00"]:
                raise csv.Error
            return
        yield row


def _separator(text: str) -> str:
    """The separator that splits most lines into one number of cells, a line of names among them."""
    lines = [line for line in text[:1_000_000].split("\n", _HEAD_ROWS)[:_HEAD_ROWS] if line.strip()]
    scores = {}
    for mark in _SEPARATORS:
        widths = [len(row) for row in csv.reader(lines, delimiter=mark, skipinitialspace=True)]
        split = [width for width in widths if width > 1]
        # Commas also stand in numbers and prose, so they must do clearly better than the others.
        steady = max(Counter(split).values(), default=0)
        scores[mark] = (steady + len(split)) * (0.7 if mark == "," else 1)
    best = max(scores, key=lambda mark: scores[mark])
    if scores[best] < 0.3 * len(lines) and sum(" " in line.strip() for line in lines) > 0.8 * len(lines):
        digits = sum(bool(re.search(r"\d +[-\d]", line)) for line in lines)
        if digits > len(lines) / 2:
            return " "
    return best if scores[best] else ","


def _quick_columns(name: str, text: str, separator: str) -> tuple[list[Cells], IntArray] | None:
    """A long table whose rows after the head are all of one width, split by Arrow. None for any other."""
    head = re.match(rf"(?:[^\n]*\n){{{_HEAD_ROWS}}}", text)
    if not head or separator == " " or not separator.isascii() or head[0].count('"') % 2:
        return None
    if text.count('"') % 2 or f'{separator} "' in text:
        return None
    head_rows = list(_split(head[0], separator))
    top, widths = _columns(name, iter(head_rows))
    names = [str(number) for number in range(max(map(len, head_rows[-5:])))]
    if not names or not (body := text[head.end() :].encode()):
        return None
    try:
        table = pyarrow.csv.read_csv(
            io.BytesIO(body),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 24),
            pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values=True, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    if len(top) * table.num_rows > MAX_TEXT_CELLS:
        raise _over(name, MAX_TEXT_CELLS, "cells")
    rest = [_trimmed(column).combine_chunks() for column in table.columns]
    rest += [pa.repeat("", table.num_rows)] * (len(top) - len(rest))
    columns = [Cells.joined([upper, Cells(lower)]) for upper, lower in zip(top, rest, strict=True)]
    return columns, np.concatenate([widths, np.full(table.num_rows, len(names))])


def _columns(name: str, rows: Iterator[list[str]]) -> tuple[list[Cells], IntArray]:
    """Rows of any widths as columns, a batch at a time so that few Python strings are alive."""
    chunks: list[list[Any]] = []
    widths: list[int] = []
    while batch := list(itertools.islice(rows, _BATCH_CELLS // max(len(chunks), 100))):
        height = len(widths)
        width = max(len(chunks), *map(len, batch))
        if width > MAX_COLUMNS:
            raise _over(name, MAX_COLUMNS, "columns")
        if width * (height + len(batch)) > MAX_TEXT_CELLS:
            raise _over(name, MAX_TEXT_CELLS, "cells")
        chunks += [[pa.repeat("", height)] for _ in range(width - len(chunks))]
        filled = list(itertools.zip_longest(*batch, fillvalue=""))
        for number, column in enumerate(chunks):
            column.append(pa.array(filled[number], pa.string()) if number < len(filled) else pa.repeat("", len(batch)))
        widths += map(len, batch)
    return [Cells(_trimmed(pa.concat_arrays(column))) for column in chunks], np.array(widths, dtype=np.int64)


def _sheets(document: Document) -> list[Grid]:
    program = Path(__file__).with_name("workbook_process.py")
    try:
        done = subprocess.run(
            [sys.executable, "-P", str(program), str(MAX_WORKBOOK_CELLS)],
            input=document.data,
            capture_output=True,
            timeout=MAX_WORKBOOK_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"{document.name}: takes too long to open. Save the sheet as CSV.") from None
    if b"ModuleNotFoundError" in done.stderr:
        raise RuntimeError(done.stderr.decode(errors="replace"))
    answer = json.loads(done.stdout) if done.returncode == 0 else None
    if answer == "password":
        raise InputError(f"{document.name}: is protected by a password. Save a copy without one.")
    if answer == "large" or re.search(rb"memory allocation|MemoryError|Cell limit", done.stderr):
        raise InputError(
            f"{document.name}: spans over {MAX_WORKBOOK_CELLS:,} cells, the limit for a workbook. "
            "Delete stray cells far from the table, or save the sheet as CSV."
        )
    if answer is None:
        raise InputError(f"{document.name}: is damaged, or is not a workbook. Save it again as XLSX or CSV.")
    form = "xls" if document.data[:2] != b"PK" else "ods" if b"opendocument" in document.data[:200] else "xlsx"
    found = []
    for sheet in answer:
        name = f'{document.name}, sheet "{sheet["name"]}"'
        if sheet["rows"] and len(sheet["rows"][0]) > MAX_COLUMNS:
            raise _over(name, MAX_COLUMNS, "columns")
        columns = tuple(Cells.of(column) for column in zip(*sheet["rows"], strict=True))
        found.append(Grid(name, columns, form, sheet=sheet["name"], hidden=sheet["hidden"]))
    return found


def _trimmed(text: Any) -> Any:
    return pc.utf8_trim(text, _BLANKS)


def _over(name: str, limit: int, what: str) -> InputError:
    return InputError(f"{name}: has over {limit:,} {what}, the limit. Split it, or leave out what is not needed.")
