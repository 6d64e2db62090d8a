"""Tables with one figure a month: which month each date means."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray, IntArray, MonthArray, TimeArray
from monitor.errors import InputError
from monitor.months import DAY_S, month_starts
from monitor.portfolio.table_options import TableOptions
from monitor.readers.remedies import advised
from monitor.readers.tables.blocks import Sheet
from monitor.readers.tables.remarks import Remarks
from monitor.readers.tables.words import meanings


@dataclass(frozen=True)
class Months:
    """The month of each row."""

    months: MonthArray
    share: FloatArray  # of the month that a row covers; NaN for a whole month


def is_monthly(sheet: Sheet) -> bool:
    """Whether the table has one date for each month, and not days or shorter intervals."""
    stamps, says = sheet.timeline.stamps, meanings(sheet.timeline.heading)
    if stamps.is_month[sheet.is_data].any():
        return True
    if sheet.timeline.count or _starts_within_days(stamps.time[sheet.is_data][:5000]):
        return False
    times = np.unique(stamps.time[sheet.is_data])
    steps = np.diff(times).astype(np.int64)
    if len(times) == 1:
        return "day" not in says and (times[0].astype(np.int64) % DAY_S == 0 or "month" in says)
    # Farms may differ in whether they write the first or the last day.
    days = times.astype("datetime64[D]")
    on_edges = (days == times.astype("datetime64[M]")) | (days + 1 == times.astype("datetime64[M]") + 1)
    if on_edges.all() and len(np.unique(days)) == len(times) and steps.max() > DAY_S:
        return True
    return bool(np.median(steps) >= 25 * DAY_S or (len(times) <= 3 and steps.min() > 7 * DAY_S))


def _starts_within_days(times: TimeArray) -> bool:
    """Spares sorting a long series."""
    steps = np.diff(np.unique(times)).astype(np.int64)
    return bool(steps.size > 100 and np.median(steps) <= DAY_S)


def months_of(
    sheet: Sheet, positions: IntArray, options: TableOptions, zone: str, is_reading: bool, remarks: Remarks
) -> Months:
    """The month that each row's figure is for; for a meter reading, the month at whose end it was read."""
    timeline, table = sheet.timeline, sheet.table
    times, is_month = timeline.stamps.time[positions], timeline.stamps.is_month[positions]
    months = times.astype("datetime64[M]")
    whole = np.full(len(times), np.nan)
    if is_month.all():
        if is_reading and options.stamps is None:
            remarks.warn(
                advised(
                    f"{table.grid.name}: each meter reading is taken as read at the end of its month.",
                    "If at the start, {}.",
                    ("stamps", "start"),
                )
            )
        return Months(months - int(is_reading and options.stamps == "start"), whole)
    if timeline.ends is not None and not is_reading and not np.isnat(timeline.ends.time[positions]).any():
        return _periods(sheet, positions, times, timeline.ends.time[positions])
    offsets = np.nan_to_num(timeline.stamps.offset_s[positions]).astype("timedelta64[s]")
    if zone != "UTC" and (times - offsets == month_starts(months + 1, zone)).any():
        times = np.where(times - offsets == month_starts(months + 1, zone), (months + 1).astype("datetime64[s]"), times)
        months = times.astype("datetime64[M]")
    days = times.astype("datetime64[D]")
    day = (days - months).astype(np.int64) + 1
    seconds = (times - days).astype(np.int64)
    # 23:00 on the last day may be the next month's midnight, written in UTC.
    is_last = (days + 1 == months + 1) & ~((seconds >= 13 * 3600) & (seconds % 1800 == 0))
    is_first = day == 1
    marks = options.stamps or ("end" if "end" in meanings(timeline.heading) else None)
    if is_reading and (is_first | is_last | (options.stamps is not None)).all():
        return Months(np.where((day <= 15) & ~is_month, months - 1, months), whole)
    if marks == "end":
        remarks.note("Each date ends its period: a date early in a month stands for the month before.")
        return Months(np.where((day <= 15) & ~is_month, months - 1, months), whole)
    if marks == "start" and not is_reading and options.stamps:
        return Months(np.where((days + 1 == months + 1) & ~is_last, months + 1, months), whole)
    length = ((months + 1).astype("datetime64[D]") - months).astype(np.int64)
    if not is_reading:
        if (is_first | is_last).all() or ((day >= 14) & (day <= 16)).all():
            return Months(months, whole)
        if (is_first | (times == times.min())).all() and is_first.any():
            return Months(months, np.where(is_first, np.nan, (length - day + 1) / length))
        if (is_last | (times == times.max())).all() and is_last.any():
            return Months(months, np.where(is_last, np.nan, day / length))
    odd = positions[(~is_first & ~is_last).argmax()]
    raise InputError(
        advised(
            f'{table.place(odd)}: "{timeline.text[odd]:.40}" is neither the start nor the end of a month, so its '
            "month is not clear.",
            "Write the month as 2024-03. If the date lies in the figure's month, {}. If it closes that month, {}.",
            ("stamps", "start"),
            ("stamps", "end"),
        )
    )


def _periods(sheet: Sheet, positions: IntArray, starts: TimeArray, ends: TimeArray) -> Months:
    """Rows with a first and a last day."""
    months = (starts + np.timedelta64(DAY_S // 2, "s")).astype("datetime64[M]")
    length = ((months + 1).astype("datetime64[s]") - months).astype(np.float64)
    is_inclusive = (ends.astype(np.int64) % DAY_S == 0) & (ends != (months + 1).astype("datetime64[s]"))
    stops = ends + np.where(is_inclusive, DAY_S, 0).astype("timedelta64[s]")
    over = (stops - (months + 1)).astype(np.int64) > DAY_S // 2
    if (odd := over | (stops <= starts)).any():
        raise InputError(
            f"{sheet.table.place(positions[odd.argmax()])}: its period is not within one calendar month. "
            "Give a figure for each month, or name a whole quarter or year in one column: 2024-Q1, 2024."
        )
    share = (stops - starts).astype(np.float64) / length
    return Months(months, np.where(share > 0.98, np.nan, share))
