"""A table of turbine records as batches of stamps, turbines and numbers. The shared detection finds its shape."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from monitor.arrays import BoolArray, FloatArray, IntArray
from monitor.errors import InputError
from monitor.messages import code_of, with_remedy
from monitor.portfolio.table_options import TableOptions
from monitor.readers.cells import Cells, Grid, as_numpy, trimmed
from monitor.readers.dates import Stamps
from monitor.readers.documents import Document, decoded
from monitor.readers.farm_hints import FarmHints
from monitor.readers.numbers import Mark, parse_numbers
from monitor.readers.remedies import advised
from monitor.readers.scada.signals import ENERGY, Column, find_columns, names_a_turbine, turbine_in, without_dates
from monitor.readers.scada.streams import Source
from monitor.readers.separated_text import text_grid
from monitor.readers.status_log import status_log
from monitor.readers.tables.blocks import Sheet, read_sheet
from monitor.readers.tables.columns import find_blocks
from monitor.readers.tables.headings import turbine_in_titles
from monitor.readers.tables.layout import find_tables
from monitor.readers.tables.monthly_stamps import is_monthly
from monitor.readers.tables.remarks import NoFiguresError, Remarks, listed
from monitor.readers.tables.table import Table, filled_down
from monitor.readers.tables.timeline import Timeline, read_timeline
from monitor.readers.tables.words import meanings, name_key, same_names

_TURBINE_HEADING = re.compile(r"(wind)?(turb|wtg|wt|wea|wec|unit|asset|device|station|anlage|machine)\w{0,8}")
_FILE_WORDS = re.compile(r"(?i)scada|data|daten|export|records?|status|events?|alarms?|logs?|10min|copy|final")
_MISSING = ["", "NaN", "nan", "NAN", "NA", "N/A", "n/a", "null", "NULL", "None", "-", "#N/A"]


@dataclass(frozen=True)
class Layout:
    """A table, as its first rows show it."""

    sheet: Sheet
    columns: tuple[Column, ...]
    turbine_column: int | None
    turbine: str  # where neither a column nor the headings name any
    mark: Mark | None

    @property
    def name(self) -> str:
        return self.sheet.table.grid.name


@dataclass(frozen=True)
class Batch:
    """Dated rows. `values` has an array for each of the layout's columns."""

    rows: IntArray
    wall: IntArray  # seconds since 1970 on the writer's clock
    offset_s: FloatArray
    into_day_s: FloatArray | None
    turbines: list[str]
    turbine: IntArray
    values: list[FloatArray]


def tables_of(
    source: Source, options: TableOptions, hints: FarmHints, remarks: Remarks
) -> Iterator[tuple[Layout, Iterator[Batch]]]:
    """The source's tables of records, each with its batches."""
    grid, farm = source.grid, hints.name
    if status_log(grid):
        problem = f"{grid.name}: is a status log, with no records of power."
        raise NoFiguresError(with_remedy("read.kind", problem, "Use windmon import events.", "Upload it as one."))
    tables = find_tables(grid, options, remarks)
    if not tables:
        raise NoFiguresError(
            f'{grid.name}: holds no table of dated records. It needs a header such as "time,turbine,power_kw".'
        )
    if source.document and (tables[-1].is_turned or _layout(tables[-1], options, farm, Remarks()).sheet.timeline.count):
        # Rows that are numbered through the day, or that run across, are understood only as a whole.
        text = decoded(Document(grid.name, b"".join([source.document.data, *source.rest])))
        source = Source(text_grid(grid.name, text), iter(()))
        tables = find_tables(source.grid, options, remarks)
    for table in tables:
        is_cut = table is tables[-1] and source.document is not None
        layout = _layout(table, options, farm, Remarks() if is_cut else remarks, is_cut)
        if not layout.turbine and (hints.turbines or 0) > 1:
            layout = replace(layout, turbine=name_of_file(grid))
        yield layout, _batches(layout, source if is_cut else None, options, farm, remarks)


def _layout(table: Table, options: TableOptions, farm: str | None, remarks: Remarks, is_cut: bool = True) -> Layout:
    try:
        sheet = read_sheet(table, options, [], remarks)
    except InputError as refusal:
        if not is_cut or code_of(str(refusal)) != "read.date_order":
            raise
        sheet = read_sheet(table, options.model_copy(update={"date_order": "dmy"}), [], remarks)  # later rows settle it
    name = table.grid.name
    if not sheet.is_data.any():
        raise NoFiguresError(f'{table.place(0)}: "{sheet.timeline.text[0]:.40}" is not a date and a time. Mend it.')
    if is_monthly(sheet) and not sheet.timeline.text.matches(".*:.*").any():
        raise not_records(name, "a month")
    turbine_column = _turbine_column(sheet, options)
    free = [at for at in range(len(table.headers)) if at not in sheet.timeline.columns and at != turbine_column]
    columns = [] if table.is_turned else find_columns(table.headers, free, by_heading=turbine_column is None)
    makers = [each for each in columns if each.signal in ("power_kw", ENERGY)]
    if options.column or not makers:
        makers = _by_detection(sheet, options, farm, turbine_column)
        taken = {each.number for each in makers}
        columns = [*makers, *(c for c in columns if c.signal not in ("power_kw", ENERGY) and c.number not in taken)]
    stated: dict[str | None, Mark] = {"point": ".", "comma": ","}
    mark = stated.get(options.decimal) or sheet.mark or sheet.numbers(makers[0].number).mark()
    return Layout(sheet, tuple(columns), turbine_column, titled_turbine(table.grid, table.titles), mark)


def not_records(name: str, length: str) -> InputError:
    problem = f"{name}: has a figure for {length}, but turbine records are 1 to 60 minutes long."
    return InputError(with_remedy("read.kind", problem, "Use windmon import production.", "Upload it as production."))


def titled_turbine(grid: Grid, titles: tuple[str, ...]) -> str:
    """The turbine that a title names, or the sheet, or the file. Empty if none does."""
    return turbine_in_titles(titles) or turbine_in(grid.sheet or "") or turbine_in(_stem(grid)) or ""


def name_of_file(grid: Grid) -> str:
    """The name of the sheet or the file, without dates and words such as "export"."""
    is_named = grid.sheet and not re.fullmatch(r"(?i)(sheet|tabelle|feuil|hoja|ark|blad) ?[0-9]*|data", grid.sheet)
    words = re.split(r"[\W_]+", without_dates(grid.sheet or "" if is_named else _stem(grid)))
    return " ".join(word for word in words if word and not _FILE_WORDS.fullmatch(word))


def _stem(grid: Grid) -> str:
    return PurePath(grid.name.replace("\\", "/").partition(', sheet "')[0]).name.split(".")[0]


def _turbine_column(sheet: Sheet, options: TableOptions) -> int | None:
    table, labels = sheet.table, sheet.labels
    free = [at for at in range(len(table.headers) - table.is_turned) if at not in sheet.timeline.columns]
    if labels.turbine is not None:
        return next(at for at in free if table.headers[at] == labels.turbine_heading)
    for at in free:
        says, cells = meanings(table.headers[at]), table.columns[at].part(0, 500)
        is_named = "name" in says and says <= {"name", "turbine", "filler", None}
        if (is_named or _TURBINE_HEADING.fullmatch(name_key(table.headers[at]))) and len(table.headers[at]) < 30:
            is_whole = not cells.matches("-?[0-9]*[.,][0-9]+").any() and len(cells.distinct()[0]) <= max(
                len(cells) / 2, 1
            )
            if is_whole and cells.filled().any() and not find_columns(table.headers, [at], by_heading=True):
                return at
    worded = [at for at in sorted(labels.columns) if "farm" not in meanings(table.headers[at])]
    return worded[0] if worded and not options.column else None


def _by_detection(sheet: Sheet, options: TableOptions, farm: str | None, turbine_column: int | None) -> list[Column]:
    """The columns that `import production` would read."""
    blocks = [each for each in find_blocks(sheet, "mwh", options, [], Remarks()) if each.quantity == "mwh"]
    blocks = list(
        {each.column: each for each in blocks if not each.is_check and each.column != turbine_column}.values()
    )
    headers = sheet.table.headers
    owners = [(each.turbine or each.farm or "") if len(blocks) > 1 else "" for each in blocks]
    if not blocks or len(set(owners)) < len(blocks) or (len(blocks) > 1 and turbine_column is not None):
        problem = f"{sheet.table.grid.name}: " + (
            f"{listed(headers[each.column] for each in blocks)} may each be the power."
            if blocks
            else f"has no column of power. It has {listed(filter(None, headers), most=12)}."
        )
        raise NoFiguresError(advised(problem, "To name it, {}.", ("column", None)))
    return [
        Column(
            each.column, headers[each.column], ENERGY if "h" in (each.unit or "") else "power_kw", owner, each.unit
        )
        for each, owner in zip(blocks, owners, strict=True)
        if owner != farm
    ]  # fmt: skip


def _batches(
    layout: Layout, source: Source | None, options: TableOptions, farm: str | None, remarks: Remarks
) -> Iterator[Batch]:
    table = layout.sheet.table
    if source is None:
        yield _batch(layout, table, layout.sheet.timeline, {}, options, farm, remarks)
        return
    # The head is read again with the first piece, which has enough dates to show their order.
    row, head = int(table.rows[0]), decoded(source.document or Document("", b""))
    before = head.split("\n", row - 1)[-1].encode()
    for piece in _at_least_one(source.rest):
        if not piece.isascii() or (b"\r" in piece[:10_000] and b"\n" not in piece[:10_000]):
            piece = decoded(Document(layout.name, piece)).encode()
        part, numbers = _split(layout, before + piece if before else piece, row)
        before, row = b"", row + len(part.rows)
        timeline = _timeline(layout, part, options, remarks)
        options = options.model_copy(update={"date_order": timeline.stamps.order or options.date_order})
        yield _batch(layout, part, timeline, numbers, options, farm, remarks)


def _at_least_one(pieces: Iterator[bytes]) -> Iterator[bytes]:
    yield next(pieces, b"")
    yield from pieces


def _split(layout: Layout, piece: bytes, row: int) -> tuple[Table, dict[int, FloatArray]]:
    """Lines as a table. Arrow reads the numbers if all are plain; else they are left as text, like the head's."""
    table = layout.sheet.table
    separator, width = table.grid.separator or ",", len(table.headers)
    texts = {*layout.sheet.timeline.columns, *layout.sheet.labels.columns, *{layout.turbine_column} - {None}}
    types = {str(at): pa.string() for at in texts} | {str(each.number): pa.float64() for each in layout.columns}
    try:
        if layout.mark is None or separator == " ":
            raise pa.ArrowInvalid
        read = pyarrow.csv.read_csv(
            pa.BufferReader(piece),
            pyarrow.csv.ReadOptions(column_names=list(map(str, range(width))), use_threads=False, block_size=1 << 25),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                column_types=types, include_columns=list(types), null_values=_MISSING, decimal_point=layout.mark,
                check_utf8=False,
            ),
        )  # fmt: skip
    except pa.ArrowInvalid:
        grid = text_grid(layout.name, decoded(Document(layout.name, piece)), separator)
        empty = Cells(pa.repeat("", grid.height))
        columns = (*grid.columns, *[empty] * width)[:width]
        return replace(table, columns=columns, rows=row + np.arange(grid.height)), {}
    empty = Cells(pa.repeat("", read.num_rows))
    columns = tuple(Cells(read[str(at)].combine_chunks()) if at in texts else empty for at in range(width))
    numbers = {each.number: _floats(read[str(each.number)].combine_chunks()) for each in layout.columns}
    return replace(table, columns=columns, rows=row + np.arange(read.num_rows)), numbers


def _floats(array: Any) -> FloatArray:
    values = as_numpy(array, np.float64, np.nan)
    values[np.isinf(values)] = np.nan
    return values


def _timeline(layout: Layout, table: Table, options: TableOptions, remarks: Remarks) -> Timeline:
    """Turbines share their stamps, so each is read once."""
    head = layout.sheet.timeline
    used = sorted(head.columns)
    keys = table.columns[used[0]]
    for column in used[1:]:
        keys = keys.beside(table.columns[column])
    if (stamps := _iso_stamps(keys) if len(used) == 1 else None) is not None:
        return replace(head, text=keys, stamps=stamps, is_total=np.zeros(len(keys), dtype=bool))
    codes = as_numpy(keys.text.dictionary_encode().indices, np.int32).astype(np.int64)
    first = np.empty(codes.max(initial=-1) + 1, dtype=np.int64)
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    empty = Cells(pa.repeat("", len(first)))
    # The head's first rows go in front, so that the same columns are found to tell the time.
    lead = np.flatnonzero(head.is_dated)[:60]
    columns = tuple(
        Cells.joined([whole.take(lead), Cells(trimmed(own.take(first).text)) if at in used else empty])
        for at, (whole, own) in enumerate(zip(layout.sheet.table.columns, table.columns, strict=True))
    )
    rows = np.concatenate([layout.sheet.table.rows[lead], table.rows[first]])
    found, at = read_timeline(replace(table, columns=columns, rows=rows), options, remarks), codes + len(lead)
    stamps = replace(found.stamps, time=found.stamps.time[at], offset_s=found.stamps.offset_s[at])
    return replace(head, text=keys, stamps=stamps, is_total=(found.is_total | found.is_aside)[at])


def _iso_stamps(cells: Cells) -> Stamps | None:
    """The quick way, for a column that is all plain ISO 8601. With offsets, the stamps are brought to UTC."""
    for kind, offset in ((pa.timestamp("s"), np.nan), (pa.timestamp("s", "UTC"), 0.0)):
        try:
            cells.text[:20].cast(kind)
            time = as_numpy(cells.text.cast(kind), np.int64).view("datetime64[s]")
        except pa.ArrowInvalid:
            continue
        if time.size and np.datetime64("1900") < time.min() and time.max() < np.datetime64("2200"):
            return Stamps(time, np.full(len(time), offset), np.zeros(0, dtype=bool), None, None)
    return None


def _batch(
    layout: Layout,
    table: Table,
    timeline: Timeline,
    numbers: dict[int, FloatArray],
    options: TableOptions,
    farm: str | None,
    remarks: Remarks,
) -> Batch:
    values = [numbers[each.number] if numbers else _numbers(layout, table, timeline, each) for each in layout.columns]
    keep = timeline.is_dated
    if not keep.all() and (lost := ~keep & ~timeline.is_total & ~np.isnan(values).all(axis=0)).any():
        at = int(lost.argmax())
        remedy = " Write all dates in one way." if timeline.text[at].strip() else ""
        remarks.warn(f'{table.place(at)}: "{timeline.text[at]:.40}" is not a date. Such rows are left out.{remedy}')
    names, turbine = [layout.turbine], np.zeros(len(keep), dtype=np.int64)
    if layout.turbine_column is not None:
        names, turbine = filled_down(table.columns[layout.turbine_column]).distinct()
        names = [name.strip() for name in names]
        is_ours = np.array([names_a_turbine(name) and not same_names(farm or "?", [name]) for name in names])
        if not is_ours.all() and is_ours.any():
            remarks.note(f"Passed over, as not a turbine: {listed(np.array(names)[~is_ours])}.")
            keep = keep & is_ours[turbine]
    keep = keep & _of_the_farm(layout, table, options, farm)
    kept = slice(None) if keep.all() else np.flatnonzero(keep)
    stamps, into_day_s = timeline.stamps, timeline.count.into_day_s[kept] if timeline.count else None
    wall, offsets = stamps.time[kept].astype(np.int64), stamps.offset_s[kept]
    return Batch(table.rows[kept], wall, offsets, into_day_s, names, turbine[kept], [each[kept] for each in values])


def _numbers(layout: Layout, table: Table, timeline: Timeline, column: Column) -> FloatArray:
    numbers = parse_numbers(table.columns[column.number])
    # A word in another signal is a missing value. In the power it could hide a stop, so it is refused.
    is_strict = column.signal in ("power_kw", ENERGY)
    numbers = replace(numbers, unreadable=numbers.unreadable & timeline.is_dated & is_strict)
    return numbers.values(
        layout.mark or (None if is_strict else numbers.smaller_mark()),
        lambda at: f'{table.place(at)}, "{column.heading:.60}"',
        lambda problem: advised(problem, "To name the decimal mark, {}.", ("decimal", None)),
    )


def _of_the_farm(layout: Layout, table: Table, options: TableOptions, farm: str | None) -> BoolArray:
    """In a table with a column of farms, the rows of this one."""
    every = np.ones(len(table.rows), dtype=bool)
    column = next((at for at in layout.sheet.labels.columns if "farm" in meanings(table.headers[at])), None)
    if column is None or column == layout.turbine_column:
        return every
    names, codes = filled_down(table.columns[column]).distinct()
    at_first = layout.sheet.table.columns[column].distinct()[0]
    if options.farm or same_names(farm or "?", at_first):
        return np.asarray(np.isin(names, same_names(options.farm or farm or "?", names))[codes])
    if len(every_name := list(filter(None, dict.fromkeys([*at_first, *names])))) > 1:
        problem = f"{layout.name}: holds records of {listed(every_name)}."
        raise InputError(advised(problem, "To name the farm to read, {}.", ("farm", None)))
    return every
