"""Which columns of a table tell the time, and which part of it each tells."""

import re
from itertools import product, starmap

import numpy as np

from monitor.errors import InputError
from monitor.months import DAY_S
from monitor.portfolio.table_options import TableOptions
from monitor.readers.cells import Cells
from monitor.readers.dates import Day, date_readings, is_clock, is_date, written_days
from monitor.readers.numbers import is_number
from monitor.readers.remedies import advised
from monitor.readers.tables.day_parts import names_periods, part_numbers
from monitor.readers.tables.headings import heading
from monitor.readers.tables.remarks import NoFiguresError, listed
from monitor.readers.tables.table import Table
from monitor.readers.tables.words import meanings, name_key
from monitor.readers.tables.years import YEAR, bare_month
from monitor.readers.zones import ZONE_HOURS

_PER_SHARE = re.compile(r"(kwh |mwh )?(per|pr\.?|pro|je|par|por) (share|andel|anteil|aandeel|part|acci[oó]n)\b", re.I)
MIDNIGHT = r"[ T](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? AM)"
_BARE_CLOCK = re.compile(r"(?:[0-2]?[0-9])??[0-5]?[05]|0[.,][0-9]+")  # 1230, or a spreadsheet's part of a day
_QUARTER = re.compile(
    rf"(?i)({YEAR}\W?)?([qkth][1-4]|[1-4]\.? ?(q|quar\w+|kvartal|kwartaal|trim\w*))(\W{{0,2}}(20)?\d\d)?"
)


def time_parts(table: Table, options: TableOptions) -> dict[str, list[int]]:
    """The columns that hold each part of a stamp, and under "stated" the one that the user named."""
    parts: dict[str, list[int]] = {}
    for column, header in enumerate(table.headers[: -2 if table.is_turned else None]):
        texts = [text for text in table.columns[column].part(0, 60).texts() if text]
        if texts and (part := _part(header, texts)) and (part in ("clock", "hour", "period") or not table.is_turned):
            parts.setdefault(part, []).append(column)
    if table.is_turned:
        parts["date"] = [len(table.columns) - 2]
    if options.time_column:
        named = [at for at, header in enumerate(table.headers) if name_key(header) == name_key(options.time_column)]
        if not named:
            problem = f'{table.grid.name}: has no column "{options.time_column}". '
            problem += f"It has {listed(filter(None, table.headers))}."
            known = tuple(table.headers[each] for each in parts.get("date", []))
            raise NoFiguresError(advised(problem, "To name the one with the time, {}.", ("time_column", known)))
        parts["stated"] = named[:1]
        is_dated = any(map(written_days, table.columns[named[0]].part(0, 60).texts()))
        if is_dated and named[0] not in parts.get("date", []):
            parts.setdefault("date", []).append(named[0])
    return parts


def _part(header: str, texts: list[str]) -> str | None:
    def mostly(count: int) -> bool:
        return count > 0 and count >= len([text for text in texts if not undated_kind(text)[0]]) / 2

    about = heading(header)
    if about.quantity in (None, "other") or not any(map(is_number, texts)):
        if mostly(sum(map(is_date, texts))) and (
            "time" in about.says or about.quantity is None or not is_number(texts[0])
        ):
            return "date"
        if mostly(sum(bool(bare_month(text)) for text in texts)):
            return "month"
        if mostly(sum(map(is_clock, texts))) and about.quantity is None and "downtime" not in about.says:
            return "end_clock" if "end" in about.says else "clock"
        if re.search("(?i)zon[ae]|tz|fus", header) and all(
            text.lower() in ZONE_HOURS or text in ("UTC", "GMT") for text in texts
        ):
            return "zone"
    says = about.says - {"filler", "name"}
    if about.quantity is not None:
        return None
    if says & {"time", "month", "day", "end"} and mostly(sum(bool(date_readings(text)) for text in texts)):
        return "date"
    are_bare_clocks = len(set(texts)) > 2 and all(map(_BARE_CLOCK.fullmatch, texts)) and max(map(len, texts)) > 2
    if are_bare_clocks and says and says <= {"time", "hour"}:
        return "clock"
    whole = [int(text) for text in texts if re.fullmatch("[0-9]{1,4}", text)]
    if says <= {"year"} and whole and all(re.fullmatch(YEAR, str(each)) for each in whole) and "name" not in about.says:
        return "year"
    highest = {"month": 12, "day": 31, "hour": 24, "minute": 59}
    if len(says) == 1 and (part := str(*says)) in highest and whole and max(whole) <= highest[part]:
        return part if mostly(len(whole)) else None
    if says == {"time"} and whole and set(whole) <= set(range(1, 13)):
        return "month"
    return "period" if names_periods(header) and mostly(int((part_numbers(Cells.of(texts)) <= 300).sum())) else None


def names_time(table: Table, columns: list[int]) -> bool:
    return any(heading(table.headers[column]).says <= {"time", "filler", "month", "day"} for column in columns)


def start_and_end(table: Table, columns: list[int], stated: list[int]) -> tuple[int, int | None]:
    """Of several date columns, the one that dates the figures; and the one that ends their period."""

    def rank(column: int) -> tuple[bool, bool, bool, bool]:
        says = heading(table.headers[column]).says
        is_plain = bool(says) and says <= {"time", "month", "day", "year", "filler", "end"}
        varies = len(table.columns[column].part(0, 5000).distinct()[0]) > 1
        return not is_plain, "end" in says, "other" in says or not varies, "utc" not in table.headers[column].lower()

    start, *others = sorted(columns, key=lambda each: (each not in stated, rank(each)))
    if finer := [each for each in others if start not in stated and _refines(table, each, start)]:
        start, others = finer[0], [each for each in others if each != finer[0]]
    for other in others:
        same_name = table.headers[other] == table.headers[start]
        if same_name and start not in stated and not table.columns[other].text.equals(table.columns[start].text):
            raise InputError(f"{table.grid.name}: holds two tables side by side. Put one under the other.")
    ends = [other for other in others if "end" in heading(table.headers[other]).says and not rank(other)[0]]
    return start, ends[0] if ends else None


def _refines(table: Table, stamps: int, dates: int) -> bool:
    """Whether one column has the times, or days, within another's days or months."""
    fine, coarse = (table.columns[each].part(0, 3000) for each in (stamps, dates))
    says = heading(table.headers[stamps]).says
    if len(fine.distinct()[0]) < 2 * len(coarse.distinct()[0]) or "other" in says:
        return False
    if (coarse.matches(".*:.*").any() and not all_midnight(coarse)) or not (
        "time" in says or fine.matches(".*:.*").any()
    ):
        return False

    def is_within(stamp: Day, date: Day) -> bool:
        starts_month = np.datetime64(date.seconds, "s").item().day == 1
        return -1 <= (stamp.seconds - date.seconds) / DAY_S <= (31 if starts_month else 1)

    rows = range(0, len(fine), len(fine) // 20 + 1)
    pairs = [list(product(written_days(fine[row]), written_days(coarse[row]))) for row in rows]
    return any(pairs) and all(any(starmap(is_within, each)) for each in pairs if each)


def all_midnight(text: Cells) -> bool:
    """Spreadsheets and databases write a date with the time 00:00."""
    first = text.part(0, 3000)
    return bool(first.matches(f"[^:]*|[^:]*{MIDNIGHT}").all())


def undated_kind(text: str) -> tuple[bool, bool, int]:
    """Whether a cell without a date marks a total, or another row to pass over; and the year that it names."""
    says = meanings(text) if len(text) < 80 else set()
    is_aside = bool(says & {"average", "planned"}) or (bool(says) and says <= {"other", "filler"})
    is_aside |= bool(_PER_SHARE.match(text))
    is_total = bool(says & {"total", "cumulative", "year"} or re.fullmatch(YEAR, text) or _QUARTER.fullmatch(text))
    year = re.search(YEAR, text)
    return is_total and not is_aside, is_aside, int(year[0]) if year else 0
