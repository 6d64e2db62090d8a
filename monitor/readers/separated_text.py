"""CSV and its kin as a grid, whatever the separator."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from monitor.arrays import IntArray
from monitor.errors import InputError
from monitor.readers.cells import MAX_COLUMNS, Cells, Grid, over_limit, trimmed
from monitor.readers.documents import Document

MAX_ROWS = 10_000_000
MAX_TEXT_CELLS = 100_000_000

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}  # a tie goes to the first
_AREA = re.compile(r"\b(?:BZN|CTA|CTY|MBA)\|")  # ENTSO-E's names, such as BZN|FR, hold a bar that separates nothing
_HEAD_ROWS = 200
_BATCH_CELLS = 200_000


def check_size(document: Document) -> None:
    """Refuses a file that is over a limit, before it is decoded."""
    data = document.data
    if max(data.count(b"\n"), data.count(b"\r")) > MAX_ROWS:
        raise over_limit(document.name, MAX_ROWS, "rows")
    start = data[:4_000_000]
    if any(line.count(mark.encode()) > 2 * MAX_COLUMNS for line in start.splitlines()[:50] for mark in _SEPARATORS):
        raise over_limit(document.name, MAX_COLUMNS, "columns")
    if max(data.count(mark.encode()) for mark in _SEPARATORS) > MAX_TEXT_CELLS:
        raise over_limit(document.name, MAX_TEXT_CELLS, "cells")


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
    lines = [_AREA.sub("", line) for line in lines]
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
        raise over_limit(name, MAX_TEXT_CELLS, "cells")
    rest = [trimmed(column).combine_chunks() for column in table.columns]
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
            raise over_limit(name, MAX_COLUMNS, "columns")
        if width * (height + len(batch)) > MAX_TEXT_CELLS:
            raise over_limit(name, MAX_TEXT_CELLS, "cells")
        chunks += [[pa.repeat("", height)] for _ in range(width - len(chunks))]
        filled = list(itertools.zip_longest(*batch, fillvalue=""))
        for number, column in enumerate(chunks):
            column.append(pa.array(filled[number], pa.string()) if number < len(filled) else pa.repeat("", len(batch)))
        widths += map(len, batch)
    return [Cells(trimmed(pa.concat_arrays(column))) for column in chunks], np.array(widths, dtype=np.int64)
