"""From a table to records: the step that all formats in rows and columns share."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, TimeArray
from monitor.errors import InputError
from monitor.readers.cells import ArrowColumn, distinct
from monitor.readers.remedies import advised
from monitor.readers.units import known_unit
from monitor.readers.weather.choice import choose, listed_labels, position_of
from monitor.readers.weather.clocks import stated_clock
from monitor.readers.weather.columns import DIRECTION_WORDS, SPEED_WORDS, to_numbers
from monitor.readers.weather.headings import time_columns
from monitor.readers.weather.records import Channel, Clock, Records, Request
from monitor.readers.weather.stamps import Stamped, read_stamps
from monitor.readers.weather.table import Table
from monitor.readers.zones import zone_in

MAX_UNREADABLE_SHARE = 0.01
STARTS_WITH_A_DATE = re.compile(r"[0-9]{1,4}([-./])\w{1,3}\1[0-9]{2,4}")
_STATION_HEADINGS = (
    "stn", "station", "stations_id", "station_id", "stationid", "location_id", "wind_turbine_name", "turbine",
)  # fmt: skip
_WORDS = {"speed": SPEED_WORDS, "gust": SPEED_WORDS, "direction": DIRECTION_WORDS}


@dataclass(frozen=True)
class Rows:
    """The rows of a table that have a stamp and belong to one station."""

    table: Table
    request: Request
    cells: Mapping[int, ArrowColumn]
    kept: IntArray  # among the rows loaded
    time: TimeArray
    clock: Clock | None
    marks_end: bool  # by a heading, or as the hours run from 1 to 24

    def records(self, name: str, channels: Sequence[Channel]) -> Records:
        """The channels' numbers, as a format's records."""
        mark = self.table.decimal_mark([channel.position for channel in channels])
        values = dict(self._numbers(channel, mark) for channel in channels)
        return Records(name, self.time, values, self.clock, "end" if self.marks_end else "start")

    def texts(self, position: int) -> tuple[list[str], IntArray]:
        """A column's different texts, and each row's place among them."""
        texts, codes = distinct(self.cells[position])
        return texts, codes[self.kept]

    def matching(self, position: int, pattern: str) -> BoolArray:
        """The rows whose cell in a column matches a pattern."""
        texts, codes = self.texts(position)
        return np.array([bool(re.fullmatch(pattern, text)) for text in texts], dtype=bool)[codes]

    def without_flagged(self, records: Records, flags: Mapping[Channel, BoolArray]) -> Records:
        """The records without the values that their source marks as bad."""
        values = dict(records.values)
        for flagged, bad in flags.items():
            channel = next(each for each in values if each.quantity == flagged.quantity)
            if count := np.count_nonzero(bad & ~np.isnan(values[channel])):
                self.request.notes.append(f'Values of "{channel.label}" that the file marks as bad: {count:,}.')
                values[channel] = np.where(bad, np.nan, values[channel])
        return replace(records, values=values)

    def _numbers(self, channel: Channel, decimal_mark: str | None) -> tuple[Channel, FloatArray]:
        cells = self.cells[channel.position]
        numbers = to_numbers(cells, decimal_mark, _WORDS.get(channel.quantity))
        if numbers.unreadable.any() and len(bad := self.kept[numbers.unreadable[self.kept]]):
            first = int(bad[0])
            text = cells[first].as_py().strip()
            problem = f'{self.table.place(first)}, column "{channel.label}": "{text:.40}" is not a number.'
            if len(bad) > max(1, MAX_UNREADABLE_SHARE * len(self.kept)):
                raise InputError(
                    advised(
                        f"{problem} {len(bad):,} cells are like it.",
                        "Mend or empty them. To leave the column out, {}.",
                        (f"columns.{channel.quantity}", "none"),
                    )
                )
            self.request.warnings.append(f"{problem} Such cells count as missing: {len(bad):,} in all.")
        if numbers.units:
            units = numbers.units | ({known_unit(channel.unit) or channel.unit} if channel.unit else set())
            if len(units) > 1:
                raise InputError(
                    f'{self.request.name}, column "{channel.label}": has both {" and ".join(sorted(units))}. Use one.'
                )
            channel = replace(channel, unit=min(units))
        return channel, numbers.values if len(self.kept) == len(cells) else numbers.values[self.kept]


def read_table(name: str, table: Table, channels: Sequence[Channel], request: Request) -> Records:
    """The records of a table that needs nothing special."""
    chosen = choose(channels, table.labels, request)
    return load_rows(table, [channel.position for channel in chosen], request).records(name, chosen)


def named_channels(table: Table, known: Sequence[Channel]) -> list[Channel]:
    """Those of a format's channels that the table has, each with its position."""
    return [
        replace(each, label=table.labels[position], position=position)
        for each in known
        if (position := table.position(each.label.lower())) is not None
    ]


def load_rows(table: Table, positions: Sequence[int], request: Request, numeric: bool = True) -> Rows:
    """The stamps and some other columns. Notes, totals and repeated headers are passed over."""
    parts = _stamp_columns(table, request)
    station = table.position(*_STATION_HEADINGS)
    others = [*parts.values(), *([] if station is None else [station])]
    cells = table.load([*positions, *others], request, [at for at in positions if numeric and at not in others])
    stamped = read_stamps({part: cells[position] for part, position in parts.items()}, request, table.place)
    keep = ~np.isnat(stamped.time)
    if not keep.all():
        _check_unstamped(table, cells, list(parts.values()), positions, keep, request)
    if station is not None:
        keep &= _one_station(cells[station], keep, table.labels[station], request)
    kept = np.flatnonzero(keep)
    heading = " ".join(table.labels[position] for position in parts.values())
    ending = stamped.hours_1_to_24 or bool(re.search(r"(?i)(?<![a-z])end(ing)?(?![a-z])", heading))
    return Rows(table, request, cells, kept, stamped.time[kept], _clock(stamped, kept, heading, table, request), ending)


def _stamp_columns(table: Table, request: Request) -> dict[str, int]:
    if "time" in request.options.columns:
        return {"stamp": position_of(request.options.columns["time"], table.labels, request)}
    parts = time_columns(table.labels)
    first = table.sample[0] if table.sample else []
    looks_stamped = [at for at, cell in enumerate(first) if STARTS_WITH_A_DATE.match(cell)]
    if not parts and looks_stamped and looks_stamped[0] < len(table.labels):
        parts = {"stamp": looks_stamped[0]}
    if not parts:
        raise InputError(
            advised(
                f"{request.name}: has no time column. Its columns are {listed_labels(table.labels)}.",
                "To name the one with the date and time, {}.",
                ("columns.time", None),
            )
        )
    return parts


def _check_unstamped(
    table: Table,
    cells: Mapping[int, ArrowColumn],
    stamps: Sequence[int],
    values: Sequence[int],
    stamped: BoolArray,
    request: Request,
) -> None:
    """Refuses a row that has values but no readable stamp, unless it is plainly a note or a total."""

    def rows_with(pattern: str, positions: Sequence[int]) -> BoolArray:
        found = np.zeros(len(stamped), bool)
        for position in positions:
            texts, codes = distinct(cells[position])
            found |= np.array([bool(re.match(pattern, text)) for text in texts], dtype=bool)[codes]
        return found

    doubtful = ~stamped & rows_with(r"[-+−]?[0-9]", values)
    remark = rows_with(r"(?i)#|(sub|grand )?total|sum|mean|av(era)?g|mittel|gesamt|min|max", stamps)
    if stamped.any():
        after_the_data = np.arange(len(stamped)) > np.flatnonzero(stamped)[-1]
        remark |= after_the_data & ~rows_with(r".*[0-9]", stamps)
    if (doubtful & ~remark).any() or not stamped.any():
        row = int(np.argmax(doubtful & ~remark))
        text = " ".join(cells[position][row].as_py() or "" for position in stamps).strip()
        raise InputError(
            advised(
                f'{table.place(row)}: "{text:.40}" is not a date and time.',
                "Write it like 2024-03-31 14:00. If day and month are mistaken, {}.",
                ("date_order", ("dmy", "mdy")),
            )
        )
    if doubtful.any():
        request.notes.append(f"Totals and notes are passed over: {np.count_nonzero(doubtful):,} rows.")


def _one_station(cells: ArrowColumn, stamped: BoolArray, label: str, request: Request) -> BoolArray:
    texts, codes = distinct(cells)
    present = list(dict.fromkeys(texts[code] for code in np.unique(codes[stamped]) if texts[code]))
    wanted = request.options.station
    if wanted is None and len(present) <= 1:
        return stamped
    matches = [code for code, text in enumerate(texts) if wanted and text in present and _same(text, wanted)]
    if not matches:
        raise InputError(
            advised(
                f'{request.name}: column "{label}" names {listed_labels(present)}. One series is read at a time.',
                "To pick one, {}.",
                ("station", tuple(present)),
            )
        )
    return np.isin(codes, matches)


def _same(name: str, other: str) -> bool:
    return name.lstrip("0").casefold() == other.lstrip("0").casefold()


def _clock(stamped: Stamped, kept: IntArray, heading: str, table: Table, request: Request) -> Clock | None:
    if stamped.offset_s is not None and not np.isnan(offsets := stamped.offset_s[kept]).all():
        if np.isnan(offsets).any():
            row = int(kept[np.argmax(np.isnan(offsets))])
            raise InputError(f"{table.place(row)}: the stamp has no zone, but others have. Write them all alike.")
        return Clock(offsets.astype(np.int64), "as the stamps say", from_label=True)
    return stated_clock(zone_in(heading), stamped.time[kept], request, "as the heading says")
