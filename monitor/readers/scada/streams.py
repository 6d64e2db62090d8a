"""Files too large to hold: each table's first rows, and then the rest a piece at a time."""

import codecs
import gzip
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import IO, cast

from monitor.errors import InputError, unreadable
from monitor.readers import documents
from monitor.readers.cells import Grid
from monitor.readers.documents import MAX_LINE_BYTES, Document
from monitor.readers.grid import grids

MAX_BYTES = 10_000_000_000  # unpacked
MAX_PACKING = 100  # times; real records shrink about tenfold
HEAD_BYTES, PIECE_BYTES = 200_000, 12_000_000


@dataclass(frozen=True)
class Source:
    """A sheet, or the head of a text file. The rest is whole lines in UTF-8, and can be read once."""

    grid: Grid
    rest: Iterator[bytes]
    document: Document | None = None  # the head as written, if there is a rest


def sources(path: Path) -> Iterator[Source]:
    """Every table in the file. Each must be read to its end before the next is asked for."""
    name = str(path)
    try:
        size = path.stat().st_size
        allowance = _Allowance(name, size)
        allowance.check(size)
        with path.open("rb") as file:
            yield from _sources(name, file, allowance, 0)
    except InputError:
        raise
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise unreadable(path, error) from None
    except documents.DAMAGE:
        raise documents.damaged(name) from None


class _Allowance:
    """The bytes that one file may unpack to."""

    def __init__(self, name: str, packed: int) -> None:
        self._name, self._spent = name, 0
        self._most = min(MAX_BYTES, max(documents.MAX_UNPACKED_BYTES, MAX_PACKING * packed))

    def check(self, size: int) -> None:
        if size > self._most:
            why = "the limit" if self._most == MAX_BYTES else "the limit for an archive of its size"
            raise InputError(f"{self._name}: holds over {self._most // 10**6:,} MB, {why}. Split it, by year say.")

    def read(self, stream: IO[bytes], size: int) -> bytes:
        try:
            data = stream.read(size)
        except documents.DAMAGE:
            raise documents.damaged(self._name) from None
        self._spent += len(data)
        self.check(self._spent)
        return data


def _sources(name: str, stream: IO[bytes], allowance: _Allowance, depth: int) -> Iterator[Source]:
    start = allowance.read(stream, HEAD_BYTES)
    is_gzip, is_zip = start.startswith(documents.GZIP), start.startswith(documents.ZIP)
    with ExitStack() as stack:
        if is_gzip and depth < documents.MAX_NESTING and stream.seekable():
            if depth == 0:  # the last bytes give the unpacked size, less any multiple of 4 GB
                stream.seek(-4, 2)
                allowance.check(int.from_bytes(stream.read(4), "little"))
            stream.seek(0)
            unpacked = stack.enter_context(gzip.GzipFile(fileobj=stream))
            yield from _sources(name, cast(IO[bytes], unpacked), allowance, depth + 1)
        elif is_zip and depth == 0 and not documents.holds_workbook(archive := zipfile.ZipFile(stream)):
            members = [each for each in archive.infolist() if not each.is_dir() and each.file_size]
            documents.check_members(name, members, documents.MAX_MEMBERS)
            allowance.check(sum(each.file_size for each in members))
            for member in sorted(members, key=lambda each: each.filename):
                if not any(map(documents.is_litter, member.filename.split("/"))):
                    with archive.open(member) as inner:
                        yield from _sources(f"{name}/{member.filename}", inner, allowance, depth + 1)
        elif is_gzip or is_zip or len(start) < HEAD_BYTES or documents.is_workbook(Document(name, start)):
            if is_zip and depth == 0:
                stream.seek(len(start))
            data = start + allowance.read(stream, documents.MAX_FILE_BYTES)
            for document in documents.unpack(name, data):
                yield from (Source(grid, iter(())) for grid in grids(document))
        else:
            rest = _lines(name, start, stream, allowance)
            head = Document(name, next(rest))
            yield Source(grids(head)[0], rest, head)


def _lines(name: str, start: bytes, stream: IO[bytes], allowance: _Allowance) -> Iterator[bytes]:
    """Runs of whole lines, of which the first is short."""
    encoding = documents.wide_encoding(start)
    decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
    data, left = start, b""
    while data:
        try:
            data = left + (decoder.decode(data).encode() if decoder else data)
        except UnicodeDecodeError:
            raise InputError(f"{name}: its text is cut off or damaged. Save or export it again.") from None
        cut = data.rfind(b"\n") + 1 or data.rfind(b"\r", 0, -1) + 1
        if len(data) - cut > MAX_LINE_BYTES:
            raise InputError(f"{name}: has a line of over {MAX_LINE_BYTES // 10**6} MB, the limit. Save it as CSV.")
        if cut:
            yield data[:cut]
        data, left = allowance.read(stream, PIECE_BYTES), data[cut:]
    if left.strip():
        yield left
