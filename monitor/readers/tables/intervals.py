"""Days, hours and minutes: when each record starts, how long it lasts, and the month that it counts in."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, IntArray, MonthArray
from monitor.errors import InputError
from monitor.months import DAY_S, HOUR_S, month_starts
from monitor.portfolio.table_options import TableOptions
from monitor.readers.remedies import advised
from monitor.readers.tables.blocks import Sheet
from monitor.readers.tables.remarks import Remarks
from monitor.readers.zones import utc_offsets, zone_of_table

_STEADY_RUN = 12  # this many equal steps in a row are the logger's interval, and not gaps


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
    exact = stamps.time[positions].astype(np.int64)
    wall = (exact + 30) // 60 * 60  # loggers and spreadsheets are a moment early or late
    if (wall != exact).any() and _occurrence(wall, turbines).sum() > _occurrence(exact, turbines).sum():
        wall = exact
    offsets = stamps.offset_s[positions]
    is_repeat = np.zeros(len(wall), dtype=bool)
    has_offsets = bool(np.isfinite(offsets).any())
    if has_offsets and np.isnan(offsets).any():
        odd = positions[np.isnan(offsets).argmax()]
        raise InputError(f"{sheet.table.place(odd)}: has no UTC offset, as other stamps have. Write them in one way.")
    wall = _on_24_hours(wall, turbines, name, remarks)
    count = sheet.timeline.count
    usual = count.length_s if count and count.length_s else _usual_step(wall, turbines)
    usual = HOUR_S if count and usual >= DAY_S - HOUR_S else usual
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
        start, is_repeat, zone = _from_wall_clock(sheet, positions, wall, turbines, options, zone, remarks)
    marks = options.stamps or ("end" if sheet.timeline.marks_end else None)
    if count and count.from_one:
        marks = "start"
    if marks is None and _is_month_start(wall.min() - usual) and _is_month_start(wall.max()):
        marks = "end"
    seconds = _durations(-start if marks == "end" else start, turbines, usual)
    every = f"{usual // HOUR_S} h" if usual % HOUR_S == 0 else f"{usual // 60} min"
    remarks.note(f"Records every {every}, stamped at their {marks or 'start'}, are summed to months in {zone}.")
    return Intervals(start - seconds * (marks == "end"), seconds, is_repeat, zone, marks == "end")


def stated_zone(sheet: Sheet) -> str | None:
    """The zone of the stamps by their heading, a title or the format."""
    return zone_of_table(sheet.timeline.heading, sheet.table.titles) or sheet.table.month_zone


def _from_wall_clock(
    sheet: Sheet,
    positions: IntArray,
    wall: IntArray,
    turbines: IntArray,
    options: TableOptions,
    zone: str,
    remarks: Remarks,
) -> tuple[IntArray, BoolArray, str]:
    """The UTC instants, the rows that share one with others and still count, and the zone of the months."""
    name, count = sheet.table.grid.name, sheet.timeline.count
    stated = options.timezone or stated_zone(sheet)
    if sheet.table.month_zone and zone == "UTC":
        zone = sheet.table.month_zone
    is_repeat = _doubled_hour(wall, turbines)
    if count:
        into_day = count.into_day_s[positions].astype(np.int64)
        midnight, following = (
            each - utc_offsets(each, stated or "UTC")[0] for each in (wall - into_day, wall - into_day + DAY_S)
        )
        if stated and not is_repeat.any() and (midnight + into_day < following).all():
            return midnight + into_day, is_repeat, zone
        is_extra = into_day >= DAY_S
        if is_extra.any() or (count.length_s and not stated):
            remarks.note("The dates are taken as the farm's own days.")
            return wall - HOUR_S * is_extra, is_repeat | is_extra, "UTC"
    if is_repeat.any() and not _changes_clock(stated or "UTC", wall[is_repeat]):
        first = np.datetime64(int(wall[is_repeat].min()), "s").astype("datetime64[D]")
        is_known = _changes_clock(zone, wall[is_repeat])
        problem = (
            f"{name}: the stamps look like local time{f', not {stated}' if stated else ''}: an hour comes twice on "
            f"{first}. Both are counted, and the stamps are taken as {zone if is_known else 'the clock of the farm'}."
        )
        remarks.warn(advised(problem, "To name their zone, {}.", ("timezone", None)))
        if not is_known:
            return wall, is_repeat, "UTC"
        stated = zone
    elif stated is None:
        problem = f"{name}: its stamps have no time zone and are taken as UTC."
        remarks.warn(
            advised(problem, "If they are local time, {} with its zone, written like Europe/Paris.", ("timezone", None))
        )
    before, after = utc_offsets(wall, stated or "UTC")
    if (is_skipped := before < after).any():
        moment = np.datetime64(int(wall[is_skipped.argmax()]), "s")
        remarks.note(f"The stamp {moment} does not exist in {stated}, where clocks went forward. Its hour is counted.")
    return wall - np.where(is_repeat, after, before), is_skipped, zone


def _changes_clock(name: str, wall: IntArray) -> bool:
    """Whether a zone passes twice through the first of these times."""
    before, after = utc_offsets(wall.min(keepdims=True), name)
    return bool(before[0] > after[0])


def _occurrence(times: IntArray, turbines: IntArray) -> IntArray:
    """0 where a turbine has a stamp for the first time, 1 for the second, and so on."""
    order = np.lexsort((times, turbines))
    is_new = np.r_[True, (np.diff(times[order]) != 0) | (np.diff(turbines[order]) != 0)]
    counts = np.empty(len(times), dtype=np.int64)
    counts[order] = np.arange(len(times)) - np.maximum.accumulate(np.where(is_new, np.arange(len(times)), 0))
    return counts


def _doubled_hour(wall: IntArray, turbines: IntArray) -> BoolArray:
    """The second pass of a small hour of a Sunday in a month when clocks go back, if only that hour is doubled."""
    occurrence = _occurrence(wall, turbines)
    is_second = occurrence == 1
    if is_second.mean() > 0.45:  # every row is there twice: side by side, or the whole table again
        side_by_side = np.mean((np.diff(wall) == 0) & (np.diff(turbines) == 0)) > 0.4
        is_second = np.isin(wall, wall[occurrence == 3]) & (occurrence >= 2 if side_by_side else occurrence % 2 == 1)
    if not is_second.any():
        return np.asarray(is_second)
    days = wall // DAY_S
    in_window = _is_change_night(wall)
    return np.asarray(is_second & in_window & ~np.isin(days, days[is_second & ~in_window]))


def _is_change_night(wall: IntArray) -> BoolArray:
    month = wall.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64) % 12 + 1
    return np.asarray((wall // DAY_S % 7 == 3) & (wall % DAY_S <= 4 * HOUR_S) & np.isin(month, (3, 4, 9, 10, 11)))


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
