"""Days, hours and minutes: when each record starts, how long it lasts, and the month that it counts in."""

import re
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from monitor.arrays import BoolArray, IntArray, MonthArray
from monitor.errors import InputError
from monitor.months import month_starts
from monitor.portfolio.table_options import TableOptions
from monitor.readers.calendar_words import DAY_S, HOUR_S
from monitor.readers.remedies import advised
from monitor.readers.tables.blocks import Sheet
from monitor.readers.tables.remarks import Remarks
from monitor.readers.tables.words import meanings

_STEADY_RUN = 12  # this many equal steps in a row are the logger's interval, and not gaps
_ZONE = r"[A-Z][a-z]+/[A-Z][A-Za-z_]+|(?i:utc|gmt)(?: ?[-+][0-9]{1,2}(?::?[0-9]{2})?)?|\bCES?T\b|\bMES?Z\b"


@dataclass(frozen=True)
class Intervals:
    """Records in time. Seconds count from 1970 on the clock of `zone`'s month edges."""

    start: IntArray
    seconds: IntArray
    is_repeat: BoolArray  # the second pass of the hour that a clock change doubles
    zone: str
    marks_end: bool = False

    def months(self, instants: IntArray) -> MonthArray:
        """The month of each instant."""
        first, last = (
            np.datetime64(int(each), "s").astype("datetime64[M]") for each in (instants.min(), instants.max())
        )
        months = np.arange(first - 1, last + 2)
        return np.asarray(
            months[np.searchsorted(month_starts(months, self.zone).astype(np.int64), instants, "right") - 1]
        )


def read_intervals(
    sheet: Sheet, positions: IntArray, turbines: IntArray, options: TableOptions, zone: str, remarks: Remarks
) -> Intervals:
    """Places a block's rows in time. `zone` is the one in which the farm's months are cut."""
    name, stamps = sheet.table.grid.name, sheet.timeline.stamps
    wall = (stamps.time[positions].astype(np.int64) + 30) // 60 * 60
    offsets = stamps.offset_s[positions]
    is_repeat = np.zeros(len(wall), dtype=bool)
    has_offsets = bool(np.isfinite(offsets).any())
    if has_offsets and np.isnan(offsets).any():
        odd = positions[np.isnan(offsets).argmax()]
        raise InputError(f"{sheet.table.place(odd)}: has no UTC offset, as other stamps have. Write them in one way.")
    wall = _on_24_hours(wall, turbines, name, remarks)
    usual = _usual_step(wall, turbines)
    if usual > DAY_S + HOUR_S:
        raise InputError(
            f"{name}: its dates are mostly {usual / DAY_S:.0f} days apart, which does not add up to calendar months. "
            "Give a figure for each month, or for each day."
        )
    if not has_offsets and usual >= DAY_S - HOUR_S:
        days = stamps.time[positions].astype(np.int64) // DAY_S * DAY_S
        remarks.note("Daily figures are summed to months.")
        return Intervals(days - DAY_S * (options.stamps == "end"), np.full(len(days), DAY_S), is_repeat, "UTC")
    if has_offsets:
        start = wall - offsets.astype(np.int64)
    else:
        start, is_repeat, zone = _from_wall_clock(sheet, wall, turbines, options, zone, remarks)
    seconds = _durations(start, turbines, usual)
    marks = options.stamps or ("end" if "end" in meanings(sheet.timeline.heading) else None)
    if marks is None and _is_month_start(wall.min() - usual) and _is_month_start(wall.max()):
        marks = "end"
    every = f"{usual // HOUR_S} h" if usual % HOUR_S == 0 else f"{usual // 60} min"
    remarks.note(f"Records every {every}, stamped at their {marks or 'start'}, are summed to months in {zone}.")
    return Intervals(start - seconds * (marks == "end"), seconds, is_repeat, zone, marks == "end")


def _from_wall_clock(
    sheet: Sheet, wall: IntArray, turbines: IntArray, options: TableOptions, zone: str, remarks: Remarks
) -> tuple[IntArray, BoolArray, str]:
    name = sheet.table.grid.name
    stated = options.timezone or sheet.table.month_zone or _stated_zone(sheet)
    if sheet.table.month_zone and zone == "UTC":
        zone = sheet.table.month_zone
    is_repeat = _doubled_hour(wall, turbines)
    if is_repeat.any() and not _changes_clock(stated or "UTC", wall[is_repeat]):
        first = np.datetime64(int(wall[is_repeat].min()), "s").astype("datetime64[D]")
        is_known = _changes_clock(zone, wall[is_repeat])
        remarks.warn(
            advised(
                f"{name}: the stamps look like local time{f', not {stated}' if stated else ''}: an hour comes twice "
                f"on {first}. Both are counted, and the stamps are taken as "
                f"{zone if is_known else 'the clock of the farm'}.",
                "To name their zone, {}.",
                ("timezone", "Europe/Paris"),
            )
        )
        if not is_known:
            return wall, is_repeat, "UTC"
        stated = zone
    elif stated is None:
        remarks.warn(
            advised(
                f"{name}: its stamps have no time zone and are taken as UTC.",
                "If they are local time, {}.",
                ("timezone", "Europe/Paris" if zone == "UTC" else zone),
            )
        )
    clock = _clock(stated or "UTC")
    if isinstance(clock, timezone):
        return wall - int(clock.utcoffset(None).total_seconds()), np.zeros(len(wall), dtype=bool), zone
    import pandas as pd

    local = pd.DatetimeIndex(wall.astype("datetime64[s]"))
    aware = local.tz_localize(clock, ambiguous=~is_repeat, nonexistent=pd.Timedelta(hours=1))
    return (
        np.asarray(aware.tz_convert(None), dtype="datetime64[s]").astype(np.int64),
        np.zeros(len(wall), dtype=bool),
        zone,
    )


def _stated_zone(sheet: Sheet) -> str | None:
    lines = [title for title in sheet.table.titles if re.search(r"(?i)zone|zona|fuseau|times? (are|in)", title)]
    for line in (sheet.timeline.heading.replace("_utc", " utc"), *lines):
        for found in re.findall(_ZONE, line):
            try:
                _clock(found)
            except (KeyError, ValueError, OSError):
                continue
            return str(found).upper() if "/" not in found else str(found)
    return None


def _clock(name: str) -> tzinfo:
    if fixed := re.fullmatch(r"(?i)(?:utc|gmt)(?: ?([-+])([0-9]{1,2})(?::?([0-9]{2}))?)?", name):
        sign = -1 if fixed[1] == "-" else 1
        return timezone(sign * timedelta(hours=int(fixed[2] or 0), minutes=int(fixed[3] or 0)))
    return ZoneInfo("Europe/Berlin" if name in ("CET", "CEST", "MEZ", "MESZ") else name)


def _changes_clock(name: str, wall: IntArray) -> bool:
    """Whether a zone passes twice through the first of these times."""
    moment = np.datetime64(int(wall.min()), "s").item().replace(tzinfo=_clock(name))
    return bool(moment.utcoffset() != moment.replace(fold=1).utcoffset())


def _occurrence(times: IntArray, turbines: IntArray) -> IntArray:
    """0 where a turbine has a stamp for the first time, 1 for the second, and so on."""
    order = np.lexsort((times, turbines))
    is_new = np.r_[True, (np.diff(times[order]) != 0) | (np.diff(turbines[order]) != 0)]
    counts = np.empty(len(times), dtype=np.int64)
    counts[order] = np.arange(len(times)) - np.maximum.accumulate(np.where(is_new, np.arange(len(times)), 0))
    return counts


def _doubled_hour(wall: IntArray, turbines: IntArray) -> BoolArray:
    """The second pass of a small hour of a Sunday in a month when clocks go back, if only that hour is doubled."""
    is_second = _occurrence(wall, turbines) == 1
    if not is_second.any():
        return np.asarray(is_second)
    days = wall // DAY_S
    month = wall.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64) % 12 + 1
    in_window = (days % 7 == 3) & (wall % DAY_S <= 4 * HOUR_S) & np.isin(month, (3, 4, 9, 10, 11))
    return np.asarray(is_second & in_window & ~np.isin(days, days[is_second & ~in_window]))


def _on_24_hours(wall: IntArray, turbines: IntArray, name: str, remarks: Remarks) -> IntArray:
    """Mends a 12-hour clock without AM and PM, on which each time of a day comes twice."""
    hours = wall % DAY_S // HOUR_S
    if hours.min() != 1 or hours.max() != 12:
        return wall
    occurrence = _occurrence(wall, turbines)
    if occurrence.max() != 1 or occurrence.mean() < 0.3:
        return wall
    remarks.warn(
        f"{name}: its times are on a 12-hour clock without AM and PM. Of two rows with one time, the first is taken "
        "as the morning's; both are counted."
    )
    return np.asarray(wall + 12 * HOUR_S * (occurrence - (hours == 12)))


def _usual_step(times: IntArray, turbines: IntArray) -> int:
    order = np.lexsort((times, turbines))
    steps = np.diff(times[order])[np.diff(turbines[order]) == 0]
    values, counts = np.unique(steps[steps > 0], return_counts=True)
    return int(values[counts.argmax()]) if values.size else DAY_S


def _durations(times: IntArray, turbines: IntArray, usual: int) -> IntArray:
    """How long each record lasts: to the next one, but never longer than the logger's interval at that time."""
    order = np.lexsort((times, turbines))
    is_new = np.r_[True, (np.diff(times[order]) != 0) | (np.diff(turbines[order]) != 0)]
    distinct, owners = times[order][is_new], turbines[order][is_new]
    steps = np.r_[np.where(np.diff(owners) == 0, np.diff(distinct), 2 * DAY_S), 2 * DAY_S]
    run = np.cumsum(np.r_[True, np.diff(steps) != 0]) - 1
    is_steady = (np.bincount(run)[run] >= _STEADY_RUN) & (steps <= max(usual, HOUR_S))
    latest = np.maximum.accumulate(np.where(is_steady, np.arange(len(steps)), -1))
    interval = np.where((latest >= 0) & (owners[latest] == owners), steps[latest], usual)
    if usual >= DAY_S - HOUR_S:
        interval = np.where(steps <= DAY_S + HOUR_S, steps, interval)  # a day with a clock change
    seconds = np.empty(len(times), dtype=np.int64)
    seconds[order] = np.minimum(steps, interval)[np.cumsum(is_new) - 1]
    return seconds


def _is_month_start(seconds: int) -> bool:
    moment = np.datetime64(int(seconds), "s")
    return bool(moment == moment.astype("datetime64[M]"))
