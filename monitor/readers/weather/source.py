"""A file as the formats see it: UTF-8 text, whether it was saved as text or as a workbook's sheet."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from monitor.errors import InputError
from monitor.readers.documents import Document, decoded, is_workbook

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

    @cached_property
    def raw_head(self) -> list[bytes]:
        """The first lines, with their line ends."""
        return [] if self.is_netcdf else self.data[:_HEAD_BYTES].splitlines(keepends=True)[:HEAD_LINES]

    @cached_property
    def head(self) -> list[str]:
        """The first lines."""
        return [line.decode(errors="replace").rstrip("\r\n") for line in self.raw_head]

    @property
    def is_netcdf(self) -> bool:
        return self.data.startswith(_NETCDF)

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
        data = document.data
        if max(data.count(b"\n"), data.count(b"\r") // 2 if b"\n" in data else data.count(b"\r")) > MAX_ROWS:
            raise InputError(f"{document.name}: has over {MAX_ROWS:,} rows, the limit. Split it, by year say.")
        if not data.isascii() or b"\0" in data or data.endswith(b"\x1a"):
            data = decoded(document).encode(errors="replace")
        yield Source(document.name, data, siblings)


def _sheets(document: Document, wanted: str | None) -> Iterator[Source]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(document.data))
    for name in book.sheet_names:
        if wanted is None or name == wanted:
            text = io.StringIO()
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            csv.writer(text, lineterminator="\n").writerows(map(_cell_text, row) for row in rows)
            yield Source(f'{document.name}, sheet "{name}"', text.getvalue().encode(errors="replace"))


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(value)
    if isinstance(value, datetime):  # a spreadsheet's 02:00 may be a hair before it
        return (value + timedelta(milliseconds=500)).replace(microsecond=0).isoformat()
    if isinstance(value, timedelta):
        minutes = round(value.total_seconds() / 60)
        return f"{minutes // 60}:{minutes % 60:02}"
    return " ".join(str(value).split())
