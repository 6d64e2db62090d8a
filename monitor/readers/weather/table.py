"""Delimited text: finding the header, and loading the few columns that are needed."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import pyarrow as pa
import pyarrow.csv

from monitor.errors import InputError
from monitor.readers.cells import ArrowColumn
from monitor.readers.documents import MAX_LINE_BYTES
from monitor.readers.numbers import tidied_number
from monitor.readers.weather.columns import decimal_mark_of, is_no_value
from monitor.readers.weather.records import Request
from monitor.readers.weather.source import MAX_COLUMNS, Source

_DELIMITERS = ("\t", ";", "|", ",", " ")
_SAMPLE_ROWS = 100
_PLAIN_NUMBER = re.compile(r"-?[0-9]*\.?[0-9]*")


@dataclass(frozen=True)
class Table:
    source: Source
    labels: Sequence[str]
    delimiter: str  # a space stands for any run of blanks
    start: int  # the number of lines before the data
    end: int | None = None  # the byte at which the data stop, if something else follows them
    counts: str = "line"  # what a message calls a row

    @cached_property
    def sample(self) -> list[list[str]]:
        """The first rows."""
        lines = (line for line in self.source.head[self.start :] if line.strip())
        return [split(line, self.delimiter) for line in islice(lines, _SAMPLE_ROWS)]

    @cached_property
    def names(self) -> list[str]:
        """The headings in lower case."""
        return [label.lower() for label in self.labels]

    def decimal_mark(self, positions: Sequence[int]) -> str | None:
        """The decimal mark that the first rows show in some columns."""
        return decimal_mark_of([row[at] for row in self.sample for at in positions if at < len(row)])

    def position(self, *names: str) -> int | None:
        """Where the first of some headings is, given in lower case."""
        return next((self.names.index(name) for name in names if name in self.names), None)

    def first_number(self, name: str, row: int = 0) -> float | None:
        """A number from one of the first rows, such as the station's latitude."""
        position = self.position(name)
        try:
            return None if position is None else float(tidied_number(self.sample[row][position])[0].replace(",", "."))
        except (IndexError, ValueError):
            return None

    def load(self, positions: Sequence[int], request: Request, numeric: Sequence[int] = ()) -> dict[int, ArrowColumn]:
        """The cells of some columns, for every row that is not blank. `numeric` ones may come as numbers already."""
        positions = sorted(set(positions))
        if self.delimiter != " " and {len(row) for row in self.sample} == {len(self.labels)}:
            plain = [at for at in numeric if all(_PLAIN_NUMBER.fullmatch(row[at]) for row in self.sample)]
            plain = plain if self.decimal_mark(numeric) != "," else []
            for numbers in [plain, []] if plain else [[]]:
                with suppress(pa.ArrowInvalid):
                    quoted = b'"' in self.source.data
                    return _columns(self._body, self.delimiter, len(self.labels), positions, numbers, quoted)
        regular = self._evened(positions, request)
        if not regular:
            raise InputError(f"{self.source.name}: has headings but no rows. Export it again, with data.")
        return dict(zip(positions, _columns(regular, ",", len(positions), range(len(positions))).values(), strict=True))

    def place(self, row: int) -> str:
        """The file and line of a loaded row, for a message."""
        line = next((line for line, _ in islice(self._rows(), row, None)), self.start + row + 1)
        return f"{self.source.name}, {self.counts} {line}"

    @property
    def _body(self) -> memoryview:
        return memoryview(self.source.data)[sum(map(len, self.source.raw_head[: self.start])) : self.end]

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        lines = io.TextIOWrapper(io.BytesIO(self._body), encoding="utf-8", errors="replace")
        for number, line in enumerate(lines, self.start + 1):
            if len(line) > MAX_LINE_BYTES:
                raise InputError(f"{self.source.name}, line {number}: is over 1 MB long, the limit. Mend the line.")
            if line != "\n":
                yield number, split(line.rstrip("\n"), self.delimiter, trim=False)

    def _evened(self, positions: Sequence[int], request: Request) -> bytes:
        """The wanted columns of a file whose rows differ in length. No value may land in a neighbour's column."""
        width = len(self.labels)
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
        short: list[int] = []
        data = self.source.data
        last = None if data.endswith((b"\n", b"\r")) else (data.count(b"\n") or data.count(b"\r")) + 1
        for line, row in self._rows():
            if self.delimiter == " " and len(row) == width + 1 and re.fullmatch(r"[0-9]{1,2}:[0-9].*", row[1]):
                row[:2] = [" ".join(row[:2])]
            if len(row) != width and row and row[0].lstrip().startswith("#"):
                row = []
            if len(row) > width and not all(map(is_no_value, row[width:])) and re.search("[0-9]", "".join(row[:2])):
                raise InputError(
                    f"{self.source.name}, line {line}: has {len(row)} values under {width} headings. Mend the line; "
                    "if the numbers have decimal commas, separate the columns with semicolons."
                )
            if line == last and 0 < len(row) < width and re.match(r"\s*[0-9]", row[0]) and not short:
                request.warn(f"line {line} is cut off, and is left out.")
                row = []
            if 1 < len(row) < width and re.match(r"\s*[0-9]", row[0]):
                short.append(line)
                if self.delimiter == " ":  # there is no telling which value is the absent one
                    row = []
            writer.writerow([row[position] if position < len(row) else "" for position in positions])
        if short:
            treated = "are left out" if self.delimiter == " " else "are taken to lack their last values"
            request.warn(f"rows shorter than the header {treated}: {len(short):,}, the first in line {short[0]}.")
        return text.getvalue().encode()


def candidate_tables(source: Source, lines: int = 100) -> Iterator[Table]:
    """Each of the first lines as a header, with each delimiter that it holds."""
    for number, line in enumerate(source.head[:lines]):
        line = re.sub(r'^("?)\s*#\s*(?=\w)', r"\1", line)
        if line.lstrip().startswith(("{", "[{")):
            return
        for delimiter in _DELIMITERS:
            if delimiter not in line or (delimiter == " " and re.search("[,;|]", line)):
                continue
            labels = split(line, delimiter)
            if len(labels) > MAX_COLUMNS:
                raise InputError(f"{source.name}: has over {MAX_COLUMNS:,} columns, the limit. Export fewer.")
            if len(labels) > 1:
                yield Table(source, labels, delimiter, number + 1)


def table_with(source: Source, *names: str, lines: int = 100) -> Table | None:
    """The first table that has all of some headings, given in lower case."""
    if not any(names[0] in line.lower() for line in source.head[:lines]):
        return None
    return next((table for table in candidate_tables(source, lines) if set(names) <= set(table.names)), None)


def table_of(name: str, labels: Sequence[str], columns: Sequence[Iterable[object]]) -> Table:
    """Columns from a file that is not delimited text, so that they are checked and read like any others."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(zip(*columns, strict=True))
    return Table(Source(name, text.getvalue().encode(errors="replace")), labels, ",", 0, counts="record")


def split(line: str, delimiter: str, trim: bool = True) -> list[str]:
    """A line's cells."""
    if '"' not in line:
        cells = line.split(None if delimiter == " " else delimiter)
    else:
        try:
            text = line.strip() if delimiter == " " else line
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    return [" ".join(cell.split()) for cell in cells] if trim else cells


def _columns(
    body: bytes | memoryview,
    delimiter: str,
    width: int,
    positions: Sequence[int],
    numbers: Sequence[int] = (),
    quoted: bool = False,
) -> dict[int, ArrowColumn]:
    wanted = [str(position) for position in positions]
    loaded = pyarrow.csv.read_csv(
        pa.BufferReader(pa.py_buffer(body)),
        pyarrow.csv.ReadOptions(column_names=[str(position) for position in range(width)], use_threads=False),
        pyarrow.csv.ParseOptions(delimiter=delimiter),
        pyarrow.csv.ConvertOptions(
            include_columns=wanted,
            column_types={name: pa.float64() if int(name) in numbers else pa.string() for name in wanted},
            strings_can_be_null=True,
            null_values=[""],
            check_utf8=False,  # a source is UTF-8 already
        ),
    )
    # A stray quotation mark joins lines into one cell, and so loses rows without an error.
    if quoted and loaded.num_rows < sum(1 for _ in re.finditer(rb"[^\r\n]+", body)):
        raise pa.ArrowInvalid
    return {int(name): pa.concat_arrays(loaded[name].chunks) for name in wanted}
