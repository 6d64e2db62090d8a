"""A file as the formats see it: UTF-8 text, whether it was saved as text or as a workbook's sheet."""

import csv
import io
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from monitor.errors import InputError
from monitor.readers.documents import MAX_JSON_BYTES, Document, decoded, is_workbook, require_lines
from monitor.readers.grid import grids

MAX_ROWS = 5_000_000  # 30 years of 10-minute records are 1.6 million
MAX_COLUMNS = 2_000
HEAD_LINES = 3_000  # a logger lists every sensor that it ever had before its data
_HEAD_BYTES = 1 << 20
_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes
    siblings: Sequence[Document] = ()  # the other files of its archive
    is_sheet: bool = False

    @cached_property
    def raw_head(self) -> list[bytes]:
        """The first lines, with their line ends."""
        return [] if self.is_netcdf else self.data[:_HEAD_BYTES].splitlines(keepends=True)[:HEAD_LINES]

    @cached_property
    def head(self) -> list[str]:
        """The first lines."""
        text = b"".join(self.raw_head).decode(errors="replace").replace("\r\n", "\n").replace("\r", "\n")
        return text.split("\n")[: len(self.raw_head)]

    @property
    def is_netcdf(self) -> bool:
        return self.data.startswith(_NETCDF)

    @cached_property
    def json(self) -> Any:
        """The file's JSON value; None if it is no JSON."""
        if not re.match(rb'\s*(\[\s*)?\{\s*"', self.data[:1000]):
            return None
        if len(self.data) > MAX_JSON_BYTES:
            raise InputError(f"{self.name}: is over {MAX_JSON_BYTES // 10**6} MB, the limit for JSON. Use CSV instead.")
        try:
            return json.loads(self.data)
        except (ValueError, RecursionError):
            raise InputError(f"{self.name}: is cut off or damaged JSON. Download it again.") from None

    def search(self, pattern: str, lines: int = 60) -> re.Match[str] | None:
        """The first match of a pattern in the first lines, in any letter case."""
        text = "\n".join(line[:2000] for line in self.head[:lines])
        return re.search(pattern, text, re.IGNORECASE | re.MULTILINE)

    def number_after(self, pattern: str, lines: int = 60) -> float | None:
        """The number that follows a label in the first lines."""
        match = self.search(pattern + r"[ \t,;:=\"]*([-+]?[0-9]{1,6}(?:\.[0-9]+|,[0-9]+(?![,.0-9]))?)", lines)
        return float(match[match.lastindex or 0].replace(",", ".")) if match else None


def sources_in(document: Document, siblings: Sequence[Document], sheet: str | None) -> Iterator[Source]:
    """The document, or each of its sheets."""
    if document.data.startswith(_NETCDF):
        yield Source(document.name, document.data)
    elif is_workbook(document):
        yield from _sheets(document, sheet)
    else:
        require_lines(document)
        data = document.data
        if len(data) > MAX_ROWS and _line_count(data) > MAX_ROWS:
            raise InputError(f"{document.name}: has over {MAX_ROWS:,} rows, the limit. Split it, by year say.")
        if not data.isascii() or b"\0" in data or data.endswith(b"\x1a"):
            data = decoded(document).encode(errors="replace")
        yield Source(document.name, data, siblings)


def _line_count(data: bytes) -> int:
    end = ord("\n" if b"\n" in data[:_HEAD_BYTES] else "\r")
    codes = np.frombuffer(data, np.uint8)
    return sum(int(np.count_nonzero(codes[at : at + _HEAD_BYTES] == end)) for at in range(0, len(data), _HEAD_BYTES))


def _sheets(document: Document, wanted: str | None) -> Iterator[Source]:
    sheets = grids(document)
    chosen = [sheet for sheet in sheets if (sheet.sheet == wanted if wanted else not sheet.hidden)]
    if wanted and not chosen:
        names = ", ".join(f'"{sheet.sheet}"' for sheet in sheets)
        raise InputError(f'{document.name}: has no sheet "{wanted}". Name one of {names}.')
    for sheet in chosen:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            [" ".join(cell.split()) for cell in row] for row in sheet.rows()
        )
        yield Source(sheet.name, text.getvalue().encode(errors="replace"), is_sheet=True)
