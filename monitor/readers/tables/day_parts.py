"""Days in numbered parts: hours, and settlement periods of 5 to 30 minutes, down a column or across the header."""

import re
import unicodedata
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import FloatArray, IntArray
from monitor.errors import InputError
from monitor.months import DAY_S, HOUR_S
from monitor.portfolio.table_options import TableOptions
from monitor.readers.cells import Cells
from monitor.readers.dates import is_clock, is_date, parse_stamps, read_clocks, written_days
from monitor.readers.numbers import is_missing, is_number
from monitor.readers.spelling import plain
from monitor.readers.tables.headings import heading, is_turbine_name, without_units
from monitor.readers.tables.remarks import Remarks
from monitor.readers.tables.table import Table, filled_down
from monitor.readers.tables.words import TIME_WORDS, meaning, meanings, name_key, split_words

_PERIOD = re.compile(
    r".*(period|interval|stunde|halfh|kwartier|kvarter).*|half|quarter|quart|cuarto|slot|block|position"
    r"|[ist]?sp|tp|ptu|mtu|pte|he|hh|qh|p|q"
)
_NUMBERED = re.compile(r"(\D*?)([0-9]{1,3})(?:[.,]0+|[abAB*]\b|h? ?[-–] ?[0-9]{1,2}\b)?(\D*)")


@dataclass(frozen=True)
class Count:
    """Rows that are numbered through the day. Where clocks change, the numbers run on."""

    into_day_s: FloatArray  # NaN where a row has no number
    length_s: int | None  # None for hours, which may be divided or passed over
    from_one: bool  # so the numbers name whole periods, and not one of their ends


def names_periods(text: str) -> bool:
    """Whether a heading speaks of hours or other parts of a day."""
    return any(meaning(word) == "hour" or _PERIOD.fullmatch(plain(word)) for word in split_words(text))


def part_numbers(cells: Cells) -> FloatArray:
    """The whole number in each cell, as in "7", "H07" and "3B"; NaN where there is none."""
    texts, codes = cells.distinct()

    def number(text: str) -> float:
        found = _NUMBERED.fullmatch(plain(text))
        if found and (not found[1] + found[3] or names_periods(found[1] + found[3])):
            return int(found[2])
        return np.nan

    return np.array([number(text) for text in texts], dtype=np.float64)[codes]


def period_length_s(count: float) -> int | None:
    """The length of a period, if a day has so many. A day with a clock change has an hour more or less."""
    return next((each for each in (3600, 1800, 900, 600, 300) if abs(count * each - DAY_S) <= HOUR_S), None)


def read_count(
    table: Table, dates: Cells, parts: dict[str, list[int]], options: TableOptions, remarks: Remarks
) -> tuple[Count, int] | None:
    """The column that numbers each day's hours or periods, if a day has several rows. `parts` are those of a stamp."""
    days, day_of = filled_down(dates).part(0, 20_000).distinct()
    is_monthly = any(day.is_month for day in written_days(days[0]))
    if (is_monthly or len(days) > len(day_of) / 2) and not table.period_s:
        return None
    named = [
        each
        for part in ("stated", "hour", "period")
        for each in parts.get(part, [])
        if each not in parts.get("date", [])
    ]
    named += [each for each in parts.get("month", []) if names_periods(table.headers[each])]
    unknown = [
        column
        for column, header in enumerate(table.headers)
        if column not in named
        and ((meanings(header) <= {None} and not heading(header).quantity) or name_key(header) in ("no", "nr"))
        and name_key(header) != name_key(options.turbine_column or "?")
    ]
    numbers = {each: part_numbers(table.columns[each].part(0, len(day_of))) for each in (*named, *unknown[:6])}
    for column, own in numbers.items():
        if not (column in named if table.period_s else _recurs_daily(own, day_of)):
            continue
        header, whole = table.headers[column], part_numbers(table.columns[column])
        lowest, most = np.nanmin(whole), np.nanmax(whole)
        is_hours = "hour" in meanings(header) and most <= 25 and not re.search("(?i)half|quart", header)
        is_halves = re.search("(?i)settlement|half", header) and most <= 50 and (most > 25 or len(days) == 1)
        length_s = table.period_s or (
            HOUR_S if is_hours else HOUR_S // 2 if is_halves else period_length_s(most + (lowest == 0))
        )
        if column in unknown:
            if not length_s or lowest > 1 or len(np.unique(own)) < 0.8 * most:
                continue
            remarks.warn(f'{table.grid.name}: "{header:.60}" is taken to number the parts of each day, not turbines.')
        if not length_s:
            raise InputError(
                f'{table.grid.name}: "{header:.60}" numbers periods of the day, but runs to {most:.0f}, which does not '
                "show how long they are. Give whole days, or each period's time."
            )
        # Hours 6 to 18 are those of the clock, and 1 to 24 are named by their end.
        from_one = bool(
            lowest > 0 and (not is_hours or most >= 24 or "end" in meanings(header) or (lowest == 1 and most == 23))
        )
        into_day_s = (whole - from_one) * length_s
        within = [each for each in named if each != column and np.nanmax(np.r_[0, numbers[each]]) in (2, 4, 6, 12)]
        if length_s == HOUR_S and "minute" in parts:
            into_day_s += part_numbers(table.columns[parts["minute"][0]]) * 60
        elif length_s == HOUR_S and within:
            into_day_s += (part_numbers(table.columns[within[0]]) - 1) * HOUR_S / np.nanmax(numbers[within[0]])
        return Count(into_day_s, table.period_s or (None if length_s == HOUR_S else length_s), from_one), column
    return None


def _recurs_daily(numbers: FloatArray, day_of: IntArray) -> bool:
    """Whether most days have most of the numbers, about equally often. Hours measured or stopped do not."""
    known = ~np.isnan(numbers)
    counts = np.unique(numbers[known], return_counts=True)[1]
    a_day = len(np.unique(day_of[known] * 1000 + numbers[known])) / (day_of.max() + 1)
    return bool(a_day >= max(2, 0.3 * len(counts)) and counts.max() <= min(3 * np.median(counts), known.sum() / 2))


def turn_periods(table: Table, options: TableOptions, remarks: Remarks) -> Table:
    """A table with a row for each day and a column for each part of it. Any other is returned as it is."""
    groups = numbered_columns(table.headers)
    if not groups:
        return table
    stem, (numbers, length_s) = next(iter(groups.items()))
    if not names_hours(stem, groups[stem]):
        if options.column or is_turbine_name(f"{stem} 1".strip()) or not _is_daily(table, numbers):
            return table
        if not any(map(names_periods, table.titles[:1])):
            first, last = (table.headers[each(numbers)] for each in (min, max))
            remarks.warn(
                f'{table.grid.name}: "{first:.60}" to "{last:.60}" are taken as parts of the day, not turbines.'
            )
    parts = {column: (kind, number) for kind, (own, _) in groups.items() for column, number in own.items()}
    labels = [each for each in range(len(table.columns)) if each not in parts and _tells_whose_or_when(table, each)]
    if not labels:
        return table
    texts, codes = table.columns[labels[0]].distinct()
    is_sum = np.array(
        [not is_date(text) and meanings(text) <= {"total", "average", "filler"} and bool(text) for text in texts]
    )
    rows = np.flatnonzero(~is_sum[codes])
    row, part = np.repeat(rows, len(parts)), np.tile(np.arange(len(parts)), len(rows))
    values = Cells.joined([table.columns[column] for column in parts]).take(part * len(table.rows) + row)
    # The columns for the day on which clocks go back are empty or zero on all others.
    is_spare = np.array([number - min(numbers.values()) >= DAY_S // length_s for _, number in parts.values()])[part]
    kept = np.flatnonzero(values.filled() & ~(is_spare & values.matches(r"[-0.,]*|[^0-9]*")))
    if not kept.size:
        return table
    row, part = row[kept], part[kept]
    kinds = [" ".join(word for word in kind.split() if not names_periods(word)) for kind, _ in parts.values()]
    columns = [(table.headers[each], table.columns[each].take(row)) for each in labels]
    columns.append(("Period", Cells.of([str(number) for _, number in parts.values()]).take(part)))
    if len(groups) > 1:
        columns.append(("", Cells.of(kinds).take(part)))
    says = heading(kinds[0])
    columns.append((kinds[0] if len(groups) == 1 and (says.quantity or says.unit) else "Value", values.take(kept)))
    remarks.note("The parts of each day run across.")
    headers, cells = zip(*columns, strict=True)
    return replace(table, headers=headers, columns=cells, rows=table.rows[row], period_s=length_s)


def names_hours(stem: str, group: tuple[dict[int, int], int]) -> bool:
    """Whether numbered columns can only be parts of a day. Nobody counts turbines from 0."""
    return names_periods(stem) or 0 in group[0].values()


def numbered_columns(headers: tuple[str, ...]) -> dict[str, tuple[dict[int, int], int]]:
    """For each run of headings that differ only in a time or a number: each column's number, and their length."""
    times: defaultdict[str, dict[int, str]] = defaultdict(dict)
    counts: defaultdict[str, dict[int, int]] = defaultdict(dict)
    are_packed = {"1100", "1200", "1300"} <= set(headers)  # 1230 for 12:30
    for column, header in enumerate(headers):
        text, unit = unicodedata.normalize("NFKC", without_units(header)).strip(" ()[]_"), heading(header).unit or ""
        text = f"{text[:-2] or 0}:{text[-2:]:0>2}" if are_packed and text.isdecimal() else text
        clock = re.fullmatch(r"(\D*?)(?:(?:18|19)\S{8}[ T])?([0-9]{1,2}(?:[:h][0-9]{2}.*| ?[AaPp][Mm]))", text)
        if clock and is_clock(start := re.split(" ?[-–] ?", clock[2])[0]):
            times[f"{clock[1]} hour {unit}".strip()][column] = start
        elif found := _NUMBERED.fullmatch(text):
            counts[" ".join([*split_words(f"{found[1]} {found[3]}"), unit]).strip()][column] = int(found[2])
    groups = {}
    for stem, own in times.items():
        seconds = read_clocks(list(own.values()))[0].astype(np.int64)
        if seconds[-1] == 0 and seconds[:-1].all() and np.all(np.diff(seconds[:-1]) >= 0):
            seconds[-1] = DAY_S
        steps = np.diff(np.unique(seconds)).astype(np.int64)
        length_s = int(np.median(steps)) if len(steps) > 1 else 0
        if length_s > 0 and not (seconds % length_s).any():
            groups[stem] = dict(zip(own, (seconds // length_s).tolist(), strict=True)), length_s
    for stem, numbers in counts.items():
        distinct = set(numbers.values())
        count = max(distinct) + (0 in distinct)
        is_hourly = ("hour" in meanings(stem) or 0 in distinct) and not re.search("(?i)half|hh", stem) and count <= 25
        length_s = HOUR_S if is_hourly else period_length_s(count) or 0
        if length_s and len(distinct) > max(3, 0.8 * count):
            groups[stem] = numbers, length_s
    return groups


def _is_daily(table: Table, parts: dict[int, int]) -> bool:
    for cells in (each for column, each in enumerate(table.columns) if column not in parts):
        with suppress(InputError):
            time = parse_stamps(cells.part(0, 2000).text, None, str).time
            days = np.unique(time[~np.isnat(time)])
            steps = np.diff(days).astype(np.int64)
            if np.median(steps) == DAY_S if steps.size else (days != days.astype("datetime64[M]")).any():
                return True
    return False


def _tells_whose_or_when(table: Table, column: int) -> bool:
    """Any other figure, such as a day's total, would be repeated for each part of the day."""
    about = heading(table.headers[column])
    texts = [text for text in table.columns[column].part(0, 200).texts() if not is_missing(text)]
    is_named = (
        about.says & {*TIME_WORDS, "farm", "turbine", "name"} and not about.quantity and "total" not in about.says
    )
    return bool(texts) and bool(is_named or is_date(texts[0]) or not any(map(is_number, texts)))
