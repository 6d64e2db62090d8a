"""A status log: a row for each event with its end, or a row for each change of state."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray
from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.portfolio.table_options import TableOptions
from monitor.readers.cells import Cells, Grid, over_limit
from monitor.readers.dates import is_clock, is_date, parse_stamps
from monitor.readers.grid import read_grids
from monitor.readers.numbers import is_missing
from monitor.readers.remedies import advised
from monitor.readers.scada.proposals import is_iec_category, is_kind_of_event, propose
from monitor.readers.scada.records import MAX_TURBINES
from monitor.readers.scada.rows import name_of_file, titled_turbine
from monitor.readers.tables.remarks import NoFiguresError, Remarks, listed
from monitor.readers.tables.table import repeated
from monitor.readers.tables.words import meanings, name_key, spelling_key
from monitor.readers.zones import utc_offsets, zone_of_table
from monitor.scada.log import Log
from monitor.wording import counted

_HEADINGS = {
    "turbine": r"(wind)?(turbine|turb|wtg|wt|wea|wec|unit|asset|device|station|anlage|eolienne|machine|aerogenerador"
    r"|molle)(name|id|no|nr|num|number|nummer)?|name|title",
    "end": r".*(end|ende|off|reset|until|bis|fin|slut|einde?|cleared|resolved|gehen|stop)"
    r"(time|date|datetime|utc|local)*|to|end.*",
    "duration": r"(duration|dauer|duree|duracion|duracao|varighed|duur).*",
    "code": r"fullstatus|.*(code|kode|codigo)|(status|event|alarm|error|fault|fehler)(no|nr|number|nummer|id)",
    "main": r"(main|haupt)status",
    "sub": r"(sub|neben|zusatz)status",
    "message": r".*(message|text|tekst|description|descripcion|descricao|meldung|melding|beschreibung|beskrivelse"
    r"|omschrijving|libelle|mensaje|mensagem)|(event|alarm|status|state|fault|error)(name)?|msg|reason|etat|estado",
    "category": r".*(category|cat|kategorie|categorie|categoria)|cause|ursache",
}
_DURATION = re.compile(r"(?:([0-9]+) ?d(?:ays?)?,? ?)?([0-9]+):([0-9]{2})(?::([0-9]{2})(?:[.,][0-9]*)?)?")
_UNIT_S = {r"h|hrs?|hours?|std|stunden": 3600, r"min|minutes?|minuten": 60, r"s|secs?|seconds?|sekunden": 1}
_HEAD_ROWS = 60


@dataclass(frozen=True)
class EventsReading:
    logs: dict[str, Log]  # by turbine; "" where the file names none
    rows: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_events(paths: Sequence[Path], options: TableOptions) -> EventsReading:
    """The events that may stop or limit a turbine. Those that the log calls mere information are left out."""
    remarks, rows = Remarks(), 0
    parts: dict[str, list[Log]] = {}
    names: dict[str, str] = {}
    for path in paths:
        failures, grids = [], read_grids(path)
        grids = [
            each
            for each in grids
            if not (options.sheet and each.sheet) or name_key(each.sheet) == name_key(options.sheet)
        ]
        for grid in grids:
            try:
                logs, count = _Table(grid, options, remarks).logs()
            except NoFiguresError as failure:
                failures.append(failure)
                remarks.note(f"Passed over, with no events to read: {grid.name}.")
                continue
            rows += count
            for name, log in logs.items():
                parts.setdefault(names.setdefault(spelling_key(name), name), []).append(log)
        if len(failures) == len(grids):
            raise failures[0] if failures else InputError(f'{path}: has no sheet "{options.sheet}". Check the name.')
    logs = {name: Log.joined(own) for name, own in sorted(parts.items())}
    return EventsReading(logs, rows, tuple(remarks.notes), tuple(remarks.warnings))


class _Table:
    def __init__(self, grid: Grid, options: TableOptions, remarks: Remarks) -> None:
        self._grid, self._options, self._remarks = grid, options, remarks
        head = grid.rows(0, _HEAD_ROWS) if len(grid.columns) < 200 else []
        tops = (
            at for at, row in enumerate(head) if _is_header(row) and any(any(map(is_date, r)) for r in head[at + 1 :])
        )
        if (top := next(tops, None)) is None:
            problem = f'{grid.name}: is not a status log. That needs a header such as "turbine,start,end,code,message".'
            raise NoFiguresError(
                with_remedy("read.kind", problem, "For records of power, use windmon import scada.", "")
            )
        self._top, self._headers = top, [each.lstrip("# ") for each in head[top]]
        self._titles = tuple(" ".join(filter(None, row)).lstrip("# ") for row in head[:top])
        self._cells = [column.part(top + 1) for column in grid.columns]
        self._samples = [
            [
                text
                for text in each.take(np.flatnonzero(each.filled())[:2000]).distinct()[0][:60]
                if not is_missing(text)
            ]
            for each in self._cells
        ]

    def logs(self) -> tuple[dict[str, Log], int]:
        start, end, has_ends = self._times()
        is_row = ~np.isnan(start)
        if (backwards := end < start - 3600).any():
            raise InputError(
                f"{self._place(int(backwards.argmax()))}: the event ends before it starts. Mend its times."
            )
        kind, category, code, message = self._words()
        combinations, which = kind.beside(category, "\x1f").beside(message, "\x1f").distinct()
        proposals = [propose(*each.split("\x1f", 2)) for each in combinations]
        counts = np.array([each is not None for each in proposals])[which] & is_row
        if not has_ends and not counts.all():
            counts = is_row  # each state ends the one before
        self._remarks.note(
            f"{self._grid.name}: {counted(int(is_row.sum()), 'row')}, each "
            + ("an event with an end." if has_ends else "a state that holds until the next.")
            + (f" {int(counts.sum()):,} of them may stop or limit a turbine." if counts.sum() < is_row.sum() else "")
        )
        facts = [each or ("none", True, False, False) for each in proposals]
        cause, is_stated, is_sure, is_limit = (np.array(each)[which] for each in zip(*facts, strict=True))
        names, turbine = self._turbines()
        last = np.nanmax(np.fmax(start, end))
        logs = {}
        for number, name in enumerate(names):
            if (at := np.flatnonzero(counts & (turbine == number))).size:
                is_open = np.isnan(end[at])
                ends = np.where(is_open, last, np.fmax(end[at], start[at])).astype(np.int64)
                codes, messages = (
                    np.array([text[:200] for text in each.take(at).texts()], dtype=str) for each in (code, message)
                )
                log = Log(
                    start[at].astype(np.int64),
                    ends,
                    is_open,
                    codes,
                    messages,
                    cause[at],
                    is_stated[at],
                    is_sure[at],
                    is_limit[at],
                )
                logs[name[:60]] = Log.joined([log])
        return logs, int(is_row.sum())

    def _place(self, position: int) -> str:
        return f"{self._grid.name}, row {self._top + 2 + position}"

    def _headed(self, role: str) -> list[int]:
        keys = (name_key(re.sub(r"\(.*\)|\[.*\]", "", each)) for each in self._headers)
        return [at for at, key in enumerate(keys) if re.fullmatch(_HEADINGS[role], key)]

    def _stated(self, option: str) -> list[int]:
        if (wanted := getattr(self._options, option)) is None:
            return []
        if found := [at for at, each in enumerate(self._headers) if name_key(each) == name_key(wanted)]:
            return found
        problem = f'{self._grid.name}: has no column "{wanted}". It has {listed(filter(None, self._headers), most=12)}.'
        raise InputError(advised(problem, "To name one of them, {}.", (option, None)))

    def _times(self) -> tuple[FloatArray, FloatArray, bool]:
        """Seconds in UTC, NaN where there is none; and whether events have ends."""
        dates = [at for at, own in enumerate(self._samples) if own and np.mean([is_date(each) for each in own]) > 0.5]
        ends = [at for at in self._headed("end") if at in dates or not self._samples[at]]
        starts = self._stated("time_column") or [at for at in dates if at not in ends] or dates
        if not starts:
            raise NoFiguresError(
                f"{self._grid.name}: has no column of dates. Add each event's start, as 2024-03-01 14:05."
            )
        ends = [at for at in ends if at != starts[0]]
        texts = [self._stamps(at) for at in (starts[0], *ends[:1])]
        count = len(texts[0])
        stamps = parse_stamps(
            Cells.joined(texts).text, self._options.date_order, lambda at: self._place(at % count), False
        )
        if stamps.note:
            self._remarks.note(stamps.note)
        self._check_dates(Cells.joined(texts), np.isnat(stamps.time), count)
        seconds = self._in_utc(stamps.time.astype(np.int64), stamps.offset_s, ~np.isnat(stamps.time), starts[0], count)
        start, end = seconds[:count], seconds[count:] if ends else np.full(count, np.nan)
        if not ends and (durations := self._headed("duration")):
            return start, start + self._durations(durations[0]), True
        return start, end, bool(ends)

    def _stamps(self, column: int) -> Cells:
        """With the time of day, where that stands in the next column."""
        cells, following = self._cells[column], self._samples[column + 1 : column + 2]
        if cells.matches(r".*[1-9][0-9]*:.*|.*:[0-9:]*[1-9].*").any() or not following or not following[0]:
            return cells
        if not all(map(is_clock, following[0])) or column + 1 in self._headed("duration"):
            return cells
        texts, codes = cells.distinct()
        return (
            Cells.of([re.sub("[ T]00:00(:00)?$", "", each) for each in texts])
            .take(codes)
            .beside(self._cells[column + 1])
        )

    def _check_dates(self, texts: Cells, is_undated: BoolArray, count: int) -> None:
        filled = sum(each.filled().astype(np.int64) for each in self._cells)
        for at in np.flatnonzero(is_undated & texts.filled() & np.tile(filled > 2, len(texts) // count)):
            text = texts[at].strip()
            if not is_missing(text) and any(map(str.isdigit, text)) and not text.startswith(("0000", "0001", "9999")):
                raise InputError(
                    f'{self._place(int(at) % count)}: "{text:.40}" is not a date. Write it as the others are.'
                )

    def _in_utc(self, wall: IntArray, offsets: FloatArray, is_dated: BoolArray, column: int, count: int) -> FloatArray:
        zone = self._options.timezone or zone_of_table(self._headers[column], self._titles)
        if (bare := is_dated & np.isnan(offsets)).any():
            if zone is None:
                problem = f"{self._grid.name}: its stamps have no time zone and are taken as UTC."
                remedy = "If they are local time, {} with its zone, written like Europe/Paris."
                self._remarks.warn(advised(problem, remedy, ("timezone", None)))
            offsets, after = offsets.copy(), offsets.copy()
            offsets[bare], after[bare] = utc_offsets(wall[bare], zone or "UTC")
            if len(wall) > count:  # an event that ends in the second pass of a doubled hour
                is_early = (wall - offsets)[count:] < (wall - offsets)[:count]
                offsets[count:][is_early] = after[count:][is_early]
        return np.where(is_dated, wall - offsets, np.nan)

    def _durations(self, column: int) -> FloatArray:
        header = self._headers[column]
        unit = next(
            (s for words, s in _UNIT_S.items() if re.search(rf"(?i)(?<![a-z])({words})(?![a-z])", header)), None
        )
        texts, codes = self._cells[column].distinct()
        seconds = np.full(len(texts), np.nan)
        for number, text in enumerate(texts):
            if clock := _DURATION.fullmatch(text):
                seconds[number] = np.dot([int(each or 0) for each in clock.groups()], [86_400, 3600, 60, 1])
            elif unit and re.fullmatch("[0-9]{1,9}([.,][0-9]+)?", text):
                seconds[number] = unit * float(text.replace(",", "."))
            elif not is_missing(text):
                raise InputError(
                    f'{self._place(int((codes == number).argmax()))}: "{text:.40}" is not a duration with a unit. '
                    'Write it as 01:30:00, or head the column "Duration (min)".'
                )
        return seconds[codes]

    def _words(self) -> tuple[Cells, Cells, Cells, Cells]:
        """Each row's kind, category, code and message."""
        blank = repeated("", len(self._cells[0]))
        worded = [at for at, own in enumerate(self._samples) if any(re.search(r"[^\W\d]{2}", each) for each in own)]
        flags = [at for at in worded if {each.lower() for each in self._samples[at]} <= {"true", "false", "yes", "no"}]
        kinds = [
            at
            for at in worded
            if all(map(is_kind_of_event, self._samples[at]))
            and (at not in flags or re.fullmatch("(is)?stop.*", name_key(self._headers[at])))
            and at not in self._headed("category")
        ]
        worded = [at for at in worded if at not in kinds + flags]
        iec = [at for at in worded if np.mean([is_iec_category(each) for each in self._samples[at]]) > 0.6]
        iec = [at for at in iec if at in self._headed("category")] or iec
        categories = iec or [at for at in self._headed("category") if at in worded]
        messages = [at for at in self._headed("message") if at in worded and at not in categories[:1]]
        messages.sort(key=lambda at: -len(self._samples[at]))
        kind, category, message = (self._cells[own[0]] if own else blank for own in (kinds, categories, messages))
        codes = (
            self._headed("code")
            or self._headed("main")
            or [at for at in self._headed("message") if at not in worded + kinds + flags and self._samples[at]]
        )
        code = self._cells[codes[0]] if codes else message if messages else category if categories else kind
        if not self._headed("code") and self._headed("main") and self._headed("sub"):
            code = code.beside(self._cells[self._headed("sub")[0]], " : ")
        if not code.filled().all():
            texts = [own or other or "no code" for own, other in zip(code.texts(), message.texts(), strict=True)]
            code = Cells.of(texts)
        return kind, category, code, message

    def _turbines(self) -> tuple[list[str], IntArray]:
        columns = self._stated("turbine_column") or self._headed("turbine")
        columns = columns or [
            at for at, each in enumerate(self._headers) if "turbine" in meanings(each) <= {"turbine", "name", "filler"}
        ]
        if not columns:
            return [titled_turbine(self._grid, self._titles) or name_of_file(self._grid)], np.zeros(
                len(self._cells[0]), dtype=np.int64
            )
        names, codes = self._cells[columns[0]].distinct()
        if len(names) > MAX_TURBINES:
            raise over_limit(self._grid.name, MAX_TURBINES, "turbines")
        return names, codes


def _is_header(row: list[str]) -> bool:
    """It names what an event is, and no power."""
    keys = [name_key(re.sub(r"\(.*\)|\[.*\]", "", each)) for each in row if each and len(each) < 60]
    roles = {role for role, pattern in _HEADINGS.items() for key in keys if re.fullmatch(pattern, key)}
    is_measured = any(
        meanings(each) & {"power", "energy"} and not meanings(each) & {"loss"} for each in row if len(each) < 60
    )
    has_events = bool(roles & {"code", "main", "message", "category"}) and (
        not is_measured or len(roles - {"turbine"}) > 1
    )
    return len(keys) > 1 and has_events and not any(map(is_date, row))
