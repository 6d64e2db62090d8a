"""Turbines' records from files of any size. Rows wait on disk by turbine, so one turbine is in memory at a time."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from monitor.arrays import FloatArray, IntArray
from monitor.errors import InputError
from monitor.messages import Message, code_of
from monitor.months import DAY_S, HOUR_S
from monitor.portfolio.table_options import TableOptions
from monitor.readers.cells import over_limit
from monitor.readers.dates import unset_clock
from monitor.readers.farm_hints import FarmHints
from monitor.readers.remedies import advised
from monitor.readers.scada.measures import Written, measured
from monitor.readers.scada.rows import Batch, Layout, not_records, tables_of
from monitor.readers.scada.signals import ENERGY, Column
from monitor.readers.scada.streams import sources
from monitor.readers.separated_text import MAX_ROWS
from monitor.readers.tables.intervals import Intervals, read_intervals
from monitor.readers.tables.remarks import NoFiguresError, Remarks, listed
from monitor.readers.tables.words import name_key, spelling_key
from monitor.scada.records import Records, overlay

MAX_TURBINES = 500
MAX_YEARS = 50
UNNAMED = ""

_WORDS = {
    "power_kw": "power", ENERGY: "energy", "speed_ms": "wind", "direction_deg": "direction",
    "temperature_c": "temperature", "pitch_deg": "pitch", "set_point_kw": "set point",
}  # fmt: skip
_MOST_CLASHES = 0.05


@dataclass
class _Part:
    """One turbine's rows of one table: where each batch of each array lies in the file on disk."""

    layout: Layout
    columns: list[Column]
    rows: int = 0
    places: dict[str, list[tuple[int, int]]] = field(default_factory=dict)
    types: dict[str, Any] = field(default_factory=dict)


class ScadaReading:
    """Made by `read_scada`. Its remarks are whole once `turbines` has run to its end."""

    def __init__(self, disk: IO[bytes], options: TableOptions, farm: FarmHints) -> None:
        self._disk, self._options, self._farm = disk, options, farm
        self._parts: dict[str, list[_Part]] = {}
        self._last: tuple[Layout, IntArray, FloatArray, Intervals] | None = None
        self.names: dict[str, str] = {}  # by spelling_key
        self.remarks = Remarks()

    def turbines(self) -> Iterator[tuple[str, Records]]:
        """Each turbine's records, cleaned, in kW and UTC. One that the files do not name is UNNAMED."""
        for key in sorted(self._parts, key=lambda each: self.names[each]):
            name, whole = self.names[key], None
            for part in self._parts[key]:
                records = self._records(name, part)
                if whole is None or records.start[0] >= whole.start[-1] + whole.seconds[-1]:
                    whole = Records.joined([whole, records]) if whole else records
                    continue
                whole, counts = overlay(whole, records)
                if name == UNNAMED and counts.revised > _MOST_CLASHES * len(records.start):
                    raise InputError(
                        f"{part.layout.name}: has other figures at the times of {self._parts[key][0].layout.name}, "
                        "and names no turbine. Put each turbine's name in its file's name, as in WTG01.csv."
                    )
            assert whole is not None
            yield name, whole

    def add(self, path: Path) -> None:
        failures, found = [], False
        wanted = self._options.sheet
        for source in sources(path):
            if source.grid.hidden or (wanted and source.grid.sheet and name_key(wanted) != name_key(source.grid.sheet)):
                continue
            try:
                for layout, batches in tables_of(source, self._options, self._farm, self.remarks):
                    parts: dict[str, _Part] = {}
                    for batch in batches:
                        self._spill(layout, batch, parts)
                    found |= bool(parts)
                    self._describe(layout)
            except NoFiguresError as failure:
                failures.append(failure)
                self.remarks.note(f"Passed over, with no records to read: {source.grid.name}.")
        if not found:
            asked = f' in a sheet "{wanted}"' if wanted else f' of "{self._options.farm}"' if self._options.farm else ""
            raise failures[0] if failures else InputError(f"{path}: holds no records{asked}. Check the file.")

    def _describe(self, layout: Layout) -> None:
        by_signal: dict[str, list[str]] = {}
        for column in layout.columns:
            by_signal.setdefault(_WORDS[column.signal], []).append(column.heading)
        told = (f"{signal} from {listed(headings, most=2)}" for signal, headings in by_signal.items())
        self.remarks.note(f"Read: {'; '.join(told)}.")

    def _spill(self, layout: Layout, batch: Batch, parts: dict[str, _Part]) -> None:
        owners = list(dict.fromkeys(each.turbine for each in layout.columns if each.signal in ("power_kw", ENERGY)))
        groups: list[tuple[str, Any]] = [(name, slice(None)) for name in owners]
        if owners == [UNNAMED]:
            if len(batch.turbines) > MAX_TURBINES:
                raise over_limit(layout.name, MAX_TURBINES, "turbines")
            order = np.argsort(batch.turbine.astype(np.int16), kind="stable")
            ends = np.cumsum(np.bincount(batch.turbine, minlength=len(batch.turbines)))
            groups = list(zip(batch.turbines, np.split(order, ends[:-1]), strict=True))
        for name, at in groups:
            if not batch.rows[at].size:
                continue
            key = spelling_key(name)
            own = [n for n, each in enumerate(layout.columns) if spelling_key(each.turbine) in (key, UNNAMED)]
            own = list(
                {
                    layout.columns[n].signal: n for n in sorted(own, key=lambda n: bool(layout.columns[n].turbine))
                }.values()
            )
            if key not in parts:
                parts[key] = _Part(layout, [layout.columns[n] for n in own])
                self._parts.setdefault(key, []).append(parts[key])
                self.names.setdefault(key, name[:60])
            arrays = {"row": batch.rows[at].astype(np.int32), "wall": batch.wall[at]}
            arrays["offset_s"] = batch.offset_s[at].astype(np.float32)
            if batch.into_day_s is not None:
                arrays["into_day_s"] = batch.into_day_s[at]
            for n in own:
                signal, values = layout.columns[n].signal, batch.values[n][at]
                # Error codes in the power are known by their every digit.
                arrays[signal] = (
                    values if signal in ("power_kw", ENERGY) else values.clip(-1e30, 1e30).astype(np.float32)
                )
            self._write(parts[key], arrays)
        if len(self.names) > MAX_TURBINES:
            raise over_limit(layout.name, MAX_TURBINES, "turbines")

    def _write(self, part: _Part, arrays: dict[str, NDArray[Any]]) -> None:
        part.rows += len(arrays["row"])
        if part.rows > MAX_ROWS:
            raise over_limit(part.layout.name, MAX_ROWS, "rows for one turbine")
        for name, values in arrays.items():
            part.types[name] = values.dtype
            part.places.setdefault(name, []).append((self._disk.tell(), len(values)))
            self._disk.write(np.ascontiguousarray(values).data)

    def _read(self, part: _Part, name: str) -> NDArray[Any]:
        values, at = np.empty(part.rows, part.types[name]), 0
        for place, count in part.places[name]:
            self._disk.seek(place)
            self._disk.readinto(values[at : at + count].data)  # type: ignore[attr-defined]
            at += count
        return values

    def _records(self, name: str, part: _Part) -> Records:
        rows = self._read(part, "row")
        spans = self._intervals(part, rows)
        at = np.argsort(spans.start, kind="stable")
        if (is_undated := unset_clock(spans.start[at].astype("datetime64[s]"))).any():
            place = f"{part.layout.name}, row {rows[at[0]]}"
            self.remarks.warn(f"{place}: is dated long before the rest, by a clock that was not set. It is left out.")
            at = at[~is_undated]
        values = {column.signal: self._read(part, column.signal) for column in part.columns}
        power = values["power_kw" if "power_kw" in values else ENERGY]
        tomorrow = (np.datetime64(self._farm.today) + 1).astype("datetime64[s]").astype(np.int64)
        if (
            spans.start[at[0]] < tomorrow < spans.start[at[-1]]
        ):  # an export may have empty rows for the rest of the month
            at = at[(spans.start[at] < tomorrow) | ~np.isnan(power[at])]
        self._check_times(part, spans, rows, at)
        at = self._once(name, part, spans.start, power, rows, at)
        if len(at) < part.rows or (at[1:] < at[:-1]).any():
            values = {signal: each[at] for signal, each in values.items()}
        written = Written(part.layout.name, name, rows[at], spans.start[at], spans.seconds[at], spans.marks_end)
        return measured(written, part.columns, values, self._options, self._farm, self.remarks)

    def _intervals(self, part: _Part, rows: IntArray) -> Intervals:
        wall, offsets = self._read(part, "wall"), self._read(part, "offset_s")
        last = self._last if self._last and self._last[0] is part.layout else None
        if last and np.array_equal(last[1], wall) and np.array_equal(last[2], offsets, equal_nan=True):
            return last[3]  # turbines mostly share their stamps
        sheet = part.layout.sheet
        stamps = replace(sheet.timeline.stamps, time=wall.view("datetime64[s]"), offset_s=offsets)
        count = sheet.timeline.count and replace(sheet.timeline.count, into_day_s=self._read(part, "into_day_s"))
        timeline = replace(sheet.timeline, stamps=stamps, count=count)
        sheet = replace(sheet, table=replace(sheet.table, rows=rows, is_turned=False), timeline=timeline)
        own = Remarks()
        every, same = np.arange(len(wall)), np.zeros(len(wall), dtype=np.int64)
        spans = read_intervals(sheet, every, same, self._options, self._farm.timezone, own)
        usual = int(np.median(spans.seconds))
        if usual > HOUR_S:
            raise not_records(
                part.layout.name, "a day" if usual >= DAY_S - HOUR_S else f"every {usual / HOUR_S:g} hours"
            )
        is_unknown = spans.zone == self._farm.timezone == "UTC" and not self._options.timezone
        if spans.is_repeat.any() and is_unknown and "read.timezone" in map(code_of, own.warnings):
            problem = f"{part.layout.name}: the stamps look like local time, as an hour comes twice in autumn."
            raise InputError(advised(problem, "To name their zone, {}, such as Europe/Paris.", ("timezone", None)))
        self.remarks.note(
            f"Records are {usual // 60} min long, and stamped at their {'end' if spans.marks_end else 'start'}."
        )
        for warning in own.warnings:
            if code_of(warning) is None or code_of(warning) not in map(code_of, self.remarks.warnings):
                self.remarks.warn(warning)
        self._last = part.layout, wall, offsets, spans
        return spans

    def _check_times(self, part: _Part, spans: Intervals, rows: IntArray, at: IntArray) -> None:
        first, last = spans.start[at[0]], spans.start[at[-1]]
        place = f"{part.layout.name}, row {rows[at[-1]]}"
        if (day := np.datetime64(int(last), "s").astype("datetime64[D]")) > np.datetime64(self._farm.today) + 2:
            raise InputError(f"{place}: {day} is in the future. Correct the date, or delete the row.")
        if last - first > MAX_YEARS * 366 * DAY_S:
            raise InputError(f"{place}: lies over {MAX_YEARS} years after row {rows[at[0]]}, the limit. Check both.")

    def _once(
        self, name: str, part: _Part, start: IntArray, power: FloatArray, rows: IntArray, at: IntArray
    ) -> IntArray:
        """Of the rows with one time, the first that has a power."""
        if (np.diff(start[at]) > 0).all():
            return at
        at = at[np.lexsort((np.isnan(power[at]), start[at]))]
        is_new = np.r_[True, np.diff(start[at]) > 0]
        first = at[np.maximum.accumulate(np.where(is_new, np.arange(len(at)), 0))]
        clashes = at[np.abs(power[at] - power[first]) > 1e-9]
        if clashes.size:
            whose = f" of {name}" if name else ""
            problem = f"{part.layout.name}, row {rows[clashes[0]]}: repeats a time{whose} with another figure"
            if clashes.size > _MOST_CLASHES * len(at):
                remedy = "If a column tells the turbines apart, {}. Each signal needs a column of its own."
                raise InputError(advised(f"{problem}, as {clashes.size:,} rows do.", remedy, ("turbine_column", None)))
            if "read.repeats" not in map(code_of, self.remarks.warnings):
                left_out = f"Of such rows the first is kept, for each turbine. Left out here: {clashes.size:,}."
                self.remarks.warn(Message("read.repeats", f"{problem}. {left_out}"))
        return at[is_new]


@contextmanager
def read_scada(paths: Sequence[Path], options: TableOptions, farm: FarmHints) -> Iterator[ScadaReading]:
    """Reads the files through. A turbine's rows may lie in any of them."""
    with tempfile.TemporaryFile() as disk:
        reading = ScadaReading(disk, options, farm)
        for path in paths:
            reading.add(path)
        yield reading
