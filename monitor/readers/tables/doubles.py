"""Energy that a table holds twice, or in the wrong month: twins, a sum among its parts, a year booked to December."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from monitor.arrays import BoolArray, FloatArray, MonthArray
from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.months import calendar_month, month_words
from monitor.readers.tables.headings import is_turbine_name
from monitor.readers.tables.records import Reading, Records
from monitor.readers.tables.remarks import Remarks, listed
from monitor.readers.tables.sums import Sums, farm_total, monthly_sums
from monitor.readers.tables.words import spelling_key

USUAL_LOSS = (-0.005, 0.05)  # between the turbines and the grid meter
_EARLIEST = np.datetime64("1971-01")  # empty dates come out as 1900 or 1970


def counted_once(records: Records, reading: Reading, is_fleet: bool) -> Sums:
    """The sums without second names and the farm's own row. A fleet has many units that share a meter's figure."""
    sums, name = monthly_sums(records, reading), reading.blocks[0].sheet.table.grid.name
    if not is_fleet and len(sums.turbines) < 500:
        reading.doubles |= _twins(sums.turbines, sums.values, name, reading.remarks)
    rows = [row for row, each in enumerate(sums.turbines) if each not in reading.doubles]
    if whole := _sum_among([sums.turbines[row] for row in rows], sums.values[rows], name, reading.remarks):
        reading.doubles[whole] = None
    return monthly_sums(records, reading) if reading.doubles else sums


def in_real_months(sums: Sums, reading: Reading, is_fleet: bool) -> Sums:
    """The sums without months that have not begun, and without figures that hold several months."""
    # It may be tomorrow already where the farm is.
    is_ahead = sums.months > (np.datetime64(reading.farm.today) + 1).astype("datetime64[M]")
    if (is_claimed := (is_ahead | (sums.months < _EARLIEST)) & (np.abs(sums.values) > 0).any(axis=0)).any():
        column = int(is_claimed.argmax())
        when = "in the future" if is_ahead[column] else "before any wind farm's records"
        problem = f"{largest_place(sums, reading, column)}: {month_words(sums.months[column])} is {when}."
        raise InputError(with_remedy("read.impossible_month", problem, "Correct the date, or delete the row."))
    if (sums.values[:, is_ahead] == 0).any():
        reading.remarks.note("Zeros for months that have not begun are left out.")
    is_lump, is_held = _lumped_months(sums.months, np.where(sums.is_whole.all(), sums.values, np.nan))
    if is_lump.any():
        row, column = np.argwhere(is_lump)[0]
        problem = (
            f"{largest_place(sums, reading, column, row)}: {sums.values[row, column]:,.0f} MWh in "
            f"{month_words(sums.months[column])} looks like a yearly total, or that of several months"
            + (f", as do {is_lump.sum() - 1:,} more figures." if is_lump.sum() > 1 else ".")
        )
        if is_fleet:  # whose index judges each unit's months against the other units'
            reading.remarks.note(problem)
            is_held[:] = False
        else:
            reading.remarks.warn(
                with_remedy(
                    "read.lumped",
                    f"{problem} Such a figure is left out.",
                    "Give one for each month, or write the whole year as 2019.",
                )
            )
    elif is_lone_december(sums):
        problem = (
            f"{largest_place(sums, reading, int(np.nanargmax(farm_total(sums))))}: follows eleven empty months, so it "
        )
        problem += "may be a yearly total. It is counted as December's."
        reading.remarks.warn(
            with_remedy("read.lumped", problem, "If it is the year's, write that as 2019, without its months.")
        )
    is_out = is_held | is_ahead
    return replace(sums, values=np.where(is_out, np.nan, sums.values), coverage=np.where(is_out, 0, sums.coverage))


def is_lone_december(sums: Sums) -> bool:
    """Whether only Decembers have figures, so that there is no ordinary month to hold them against."""
    made = sums.months[farm_total(sums) > 0]
    return bool(
        made.size and (calendar_month(made) == 11).all() and sums.is_whole.all() and made[-1] - 11 >= sums.months[0]
    )


def largest_place(sums: Sums, reading: Reading, column: int, row: int | None = None) -> str:
    """Where a month's largest figure stands."""
    is_own = sums.records.month == sums.months[column].astype(np.int64)
    if row is not None:
        is_own &= sums.records.turbine == reading.turbine_code(sums.turbines[row])
    own = np.flatnonzero(is_own)
    return reading.place(sums.records, own[np.nan_to_num(np.abs(sums.records.value[own])).argmax()])


def _sum_among(names: Sequence[str], mwh: FloatArray, where: str, remarks: Remarks) -> str | None:
    """The name whose figures are the sum of the others', or that less the cables' loss: the farm's own row."""
    if len(names) < 2:
        return None
    # One turbine is as large as its farm.
    row = int(is_turbine_name(names[0]) if len(names) == 2 else np.nansum(mwh, axis=1).argmax())
    others, rest = [*names[:row], *names[row + 1 :]], np.nansum(np.delete(mwh, row, axis=0), axis=0)
    both = (mwh[row] > 0) & (rest > 0)
    loss = 1 - mwh[row][both] / rest[both]
    if not loss.size or np.mean((loss >= USUAL_LOSS[0]) & (loss <= USUAL_LOSS[1])) < 0.6:
        return None
    is_exact = np.median(np.abs(loss)) < 0.002
    stems = {_stem(each) for each in others}
    are_turbines = all(map(is_turbine_name, others)) or (len(stems) == 1 and len(others) > 1)
    stands_out = _stem(names[row]) not in stems and not is_turbine_name(names[row])
    text = f'{where}: "{names[row]:.60}" is {"" if is_exact else "about "}the sum of {listed(others, most=4)}'
    if stands_out and (are_turbines or (len(others) > 1 and is_exact and loss.size > 1)):
        remarks.warn(f"{text}. It is taken as their total, and is not counted again.")
        return names[row]
    if len(others) > 1 and (stands_out or (is_exact and loss.size > 2)):
        remarks.warn(
            with_remedy("read.sum", f"{text}, but is counted beside them.", 'If it is their sum, name it "Total".')
        )
    return None


def _twins(names: Sequence[str], mwh: FloatArray, where: str, remarks: Remarks) -> dict[str, str]:
    """Second names of one turbine, each with its first: T1 beside WTG01, with the same figures.

    The figures alone do not show it, as turbines behind one meter get equal shares.
    """
    ordered = np.sort(mwh, axis=0)
    if not np.isclose(ordered[1:], ordered[:-1], rtol=1e-6, atol=0).any():
        return {}
    alike: defaultdict[int, list[int]] = defaultdict(list)
    for row in range(len(names)):
        is_same = np.isclose(mwh[:row], mwh[row], rtol=1e-6, atol=0)
        is_alike = (is_same | np.isnan(mwh[:row] + mwh[row])).all(axis=1) & (is_same & (mwh[row] > 0)).any(axis=1)
        alike[int(is_alike.argmax()) if is_alike.any() else row].append(row)
    found: dict[str, str] = {}
    for first, *rest in alike.values():
        numbers = {tuple(map(int, re.findall("[0-9]+", names[each])))[-1:] for each in (first, *rest)}
        own = [names[each] for each in (first, *rest)]
        text = f"{where}: {listed(own)} have the same figures"
        are_plain = all(is_turbine_name(each) and not each[-1].isalpha() for each in own)
        if rest and len(numbers) == 1 and numbers != {()} and (len(alike) > 1 or are_plain):
            remarks.warn(f"{text}. They are taken as one turbine, and counted once.")
            found |= dict.fromkeys(own[1:], own[0])
        elif rest and len({_stem(each) for each in own}) > 1:
            remarks.warn(
                with_remedy("read.twins", f"{text}, and each is counted.", "If they are one turbine, keep one.")
            )
    return found


def _lumped_months(months: MonthArray, mwh: FloatArray) -> tuple[BoolArray, BoolArray]:
    """Figures that hold the empty months before them too, and those months. `mwh` has a row for each turbine.

    Such a figure is over twice any ordinary month's, and at least 40 % of what all those months would usually give.
    """
    number = months.astype(np.int64)
    runs = mwh > 0
    # Before the first figure, only a December can stand for its year.
    latest = np.maximum.accumulate(np.where(runs, number, -(10**6)), axis=1)
    span = number - np.c_[np.full(len(mwh), -(10**6)), latest[:, :-1]]
    is_december = calendar_month(months) == 11
    span = np.where(span > 10**5, np.where(is_december, 12, 1), np.minimum(span, 12))
    # A December that is more than the eleven months before it is their total, though they are filled in.
    made = np.c_[np.zeros(len(mwh)), np.nancumsum(mwh, axis=1)]
    before = made[:, :-1] - made[:, np.searchsorted(number, number - 11)]
    is_total = is_december & (span == 1) & (mwh > before) & (number - number[0] >= 11)
    is_ordinary = runs & (span < 3) & ~is_total
    count = is_ordinary.sum(axis=1, keepdims=True)
    ordinary = np.where(is_ordinary, mwh, 0)
    usual = ordinary.sum(axis=1, keepdims=True) / np.maximum(count, 1)
    span_held = np.where(is_total, 12, span)
    is_lump = ~is_ordinary & (count >= np.where(span_held == 12, 2, 6))
    is_lump &= (mwh > 2 * ordinary.max(axis=1, keepdims=True)) & (mwh > 0.4 * span_held * usual)
    is_held = np.zeros(mwh.shape, dtype=bool)
    for row, column in np.argwhere(is_lump):
        is_held[row] |= (number > number[column] - span[row, column]) & (number <= number[column])
    return is_lump, is_held


def _stem(name: str) -> str:
    return re.sub(r"[0-9][0-9 ]*[a-z]?", "#", spelling_key(name))
