"""Files as bytes and text: patterns, archives, encodings, and the limits on their size."""

import codecs
import copy
import glob
import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import IO, cast

from monitor.errors import InputError, unreadable

MAX_FILE_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_LINE_BYTES = 1_000_000
MAX_JSON_BYTES = 100_000_000
MAX_NESTING = 2  # a .gz in a .zip, say
MAX_MEMBERS = 2_000
MAX_WORKBOOK_CELLS = 10_000_000

GZIP = b"\x1f\x8b"
ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OLD_OFFICE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_CHUNK_BYTES = 1 << 22
_KEPT_WHILE_COUNTING = 64_000_000
DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError, ValueError, OverflowError)


@dataclass(frozen=True)
class Document:
    """One unpacked file. `name` is what messages print."""

    name: str
    data: bytes


def expand(patterns: Iterable[str]) -> list[Path]:
    """The files that paths and patterns name, sorted. A pattern may match nothing; a plain path must exist."""
    found: set[Path] = set()
    for pattern in patterns:
        path = Path(pattern).expanduser()
        if path.is_dir():
            raise InputError(f"{pattern}: is a folder. Name the files in it, such as {path / '*.csv'}.")
        if path.exists():
            found.add(path)
            continue
        # A folder that exists is taken literally, so "Farm [old]/*.csv" works.
        folder = next((parent for parent in path.parents if parent.is_dir()), Path())
        rest = str(path.relative_to(folder))
        if not any(sign in rest for sign in "*?["):
            raise InputError(f"{pattern}: there is no such file. Check the path.")
        matches = (folder / name for name in glob.glob(rest, root_dir=folder, recursive=True))  # noqa: PTH207
        found.update(match for match in matches if match.is_file() and not is_litter(match.name))
    return sorted(found)


def open_documents(path: Path) -> list[Document]:
    """The file, or the files that it holds if it is an archive."""
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise _too_large(str(path))
        with path.open("rb") as file:
            # A pipe has no size, so it is read up to the limit.
            data = file.read() if path.is_file() else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise unreadable(path, error) from None
    return unpack(str(path), data)


def unpack(name: str, data: bytes) -> list[Document]:
    """The files in gzip and zip archives, which are known by their content. Workbooks are left whole."""
    if len(data) > MAX_FILE_BYTES:
        raise _too_large(name)
    if not data:
        raise InputError(f"{name}: is empty. Save or export it again.")
    documents = _Unpacking(name).unpack(name, data, depth=0)
    if not documents:
        raise InputError(f"{name}: the archive holds no files with data. Pack it again.")
    return documents


def is_workbook(document: Document) -> bool:
    """Whether the document is an XLSX, XLSB, XLS or ODS file."""
    if document.data.startswith(_OLD_OFFICE):
        return True
    if not document.data.startswith(ZIP):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(document.data)) as archive:
            return holds_workbook(archive)
    except DAMAGE:
        return False


def decoded(document: Document) -> str:
    """The document's text, with "\\n" ending each line, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    require_lines(document)
    encoding = wide_encoding(document.data)
    try:
        text = document.data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{document.name}: its text is cut off or damaged. Save or export it again.") from None
        text = _narrow_text(document.data.removeprefix(codecs.BOM_UTF8))
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"{document.name}: is not a text file or a workbook. Save it as plain text, CSV or XLSX.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def require_lines(document: Document) -> None:
    """Refuses text with an endless line, which would be copied and split many times over. JSON may be one line."""
    data = document.data
    if len(data) <= MAX_JSON_BYTES and data[:1000].removeprefix(codecs.BOM_UTF8).lstrip()[:1] in (b"{", b"["):
        return
    for start in range(0, len(data) - MAX_LINE_BYTES, MAX_LINE_BYTES):
        if all(data.find(end, start, start + MAX_LINE_BYTES) < 0 for end in b"\n\r"):
            raise InputError(
                f"{document.name}: has a line of over {MAX_LINE_BYTES // 10**6} MB, so it is no table. Export it "
                "again, as CSV with one record to a line."
            )


def wide_encoding(data: bytes) -> str | None:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = data[:400:2], data[1:400:2]
    if 0 not in even and odd.count(0) > len(odd) / 2:
        return "utf-16-le"
    if 0 not in odd and even.count(0) > len(even) / 2:
        return "utf-16-be"
    return None


def _narrow_text(data: bytes) -> str:
    """Windows-1252, unless the accents lie where only an old Macintosh has letters (ä, å, é, û, ü, ø)."""
    accents = set(data[:1_000_000]) - set(range(128))
    if accents & {0x8A, 0x8C, 0x8E, 0x9E, 0x9F, 0x9A, 0x8D, 0x8F} and not any(each >= 0xE0 for each in accents):
        return data.decode("mac-roman")
    return data.decode("cp1252", errors="replace")


class _Unpacking:
    """Unpacks one file, with one allowance of bytes and members for everything inside it."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._bytes_left = MAX_UNPACKED_BYTES
        self._members_left = MAX_MEMBERS

    def unpack(self, name: str, data: bytes, depth: int) -> list[Document]:
        try:
            if data.startswith(GZIP):
                self._check_depth(depth)
                content = self._read(lambda: cast(IO[bytes], gzip.GzipFile(fileobj=io.BytesIO(data))))
                return self.unpack(name, content, depth + 1)
            if data.startswith(ZIP):
                with zipfile.ZipFile(io.BytesIO(data)) as archive:
                    return self._unzip(Document(name, data), archive, depth)
        except InputError:
            raise
        except DAMAGE:
            raise damaged(name) from None
        return [Document(name, data)] if data else []

    def _unzip(self, document: Document, archive: zipfile.ZipFile, depth: int) -> list[Document]:
        if not all(archive.namelist()):
            raise zipfile.BadZipFile
        members = sorted((each for each in archive.infolist() if not each.is_dir()), key=lambda each: each.filename)
        self._check_members(document.name, members)
        if holds_workbook(archive):
            for member in members:
                # The workbook library ignores the declared size, so the real one is counted.
                unbounded = copy.copy(member)
                unbounded.file_size = MAX_UNPACKED_BYTES + _CHUNK_BYTES
                self._count(archive.open(unbounded))
            return [document]
        self._check_depth(depth)
        documents = []
        for member in members:
            if not any(map(is_litter, member.filename.split("/"))):
                self._spend(member.file_size)
                with archive.open(member) as stream:
                    content = stream.read(member.file_size)
                documents += self.unpack(f"{document.name}/{member.filename}", content, depth + 1)
        return documents

    def _check_members(self, name: str, members: list[zipfile.ZipInfo]) -> None:
        check_members(name, members, self._members_left)
        self._members_left -= len(members)
        if sum(member.file_size for member in members) > self._bytes_left:
            self._spend(MAX_UNPACKED_BYTES + 1)

    def _check_depth(self, depth: int) -> None:
        if depth >= MAX_NESTING:
            raise InputError(f"{self._name}: has archives over {MAX_NESTING} deep, the limit. Unpack it first.")

    def _read(self, opened: Callable[[], IO[bytes]]) -> bytes:
        """A stream of unknown length. A long one is measured before it is held in memory."""
        stream = opened()
        start = stream.read(_KEPT_WHILE_COUNTING)
        self._spend(len(start))
        rest = self._count(stream)
        return opened().read(len(start) + rest) if rest else start

    def _count(self, stream: IO[bytes]) -> int:
        size = 0
        with stream:
            while chunk := stream.read(_CHUNK_BYTES):
                size += len(chunk)
                self._spend(len(chunk))
        return size

    def _spend(self, size: int) -> None:
        self._bytes_left -= size
        if self._bytes_left < 0:
            raise InputError(
                f"{self._name}: unpacks to over {MAX_UNPACKED_BYTES // 10**6} MB, the limit. Split it, by year say."
            )


def check_members(name: str, members: list[zipfile.ZipInfo], most: int) -> None:
    if len(members) > most:
        raise InputError(f"{name}: holds over {MAX_MEMBERS:,} files, the limit. Split the archive.")
    if any(member.flag_bits & 1 for member in members):
        raise InputError(f"{name}: is protected by a password. Save a copy without one.")
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise InputError(f"{name}: is packed by an unusual method. Unpack it, or pack it as an ordinary zip.")


def holds_workbook(archive: zipfile.ZipFile) -> bool:
    names = set(archive.namelist())
    return bool(names & {"xl/workbook.xml", "xl/workbook.bin"}) or {"mimetype", "content.xml"} <= names


def is_litter(name: str) -> bool:
    """What file managers and open spreadsheets leave beside real files."""
    return name.startswith(("._", "~$", ".~lock")) or name in ("__MACOSX", ".DS_Store", "Thumbs.db", "desktop.ini")


def damaged(name: str) -> InputError:
    return InputError(f"{name}: is cut off or damaged. Download, save or pack it again.")


def _too_large(name: str) -> InputError:
    return InputError(f"{name}: is over {MAX_FILE_BYTES // 10**6} MB, the limit. Split it, by year say.")
