"""Figures for a whole quarter, half-year or year.

These follow the calendar, so a month and a length name the period: `lengths` holds, for each month, the number of
months that its figure stands for. None means that every month has its own.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, MonthArray, ratio
from monitor.errors import InputError
from monitor.months import MONTHS_PER_YEAR

QUARTER, HALF_YEAR, YEAR = 3, 6, MONTHS_PER_YEAR
LENGTHS = (QUARTER, HALF_YEAR, YEAR)

_NAME = re.compile(r"[0-9]{4}(-Q[1-4]|-H[12])?")
_LETTERS = {QUARTER: "Q", HALF_YEAR: "H"}


def is_period(name: str) -> bool:
    """Whether a name is 2019, 2019-H1 or 2019-Q1, and not a month's."""
    return _NAME.fullmatch(name) is not None


def period_name(month: np.datetime64 | str, length: int) -> str:
    """The name of the period of this length that holds the month."""
    text = str(month)
    if length in (1, YEAR):
        return text if length == 1 else text[:4]
    return f"{text[:4]}-{_LETTERS[length]}{(int(text[5:7]) - 1) // length + 1}"


def length_of(name: str) -> int:
    """The months in a period; 1 for a month."""
    return YEAR if len(name) == 4 else {"Q": QUARTER, "H": HALF_YEAR}.get(name[5], 1)


def months_in(name: str) -> MonthArray:
    """The months of a period, or the month itself."""
    length = length_of(name)
    before = 0 if length == YEAR else length * (int(name[5:].lstrip("QH")) - 1)
    return np.asarray(np.datetime64(f"{name[:4]}-01") + before + np.arange(length))


def all_months(months: MonthArray, names: Iterable[str]) -> MonthArray:
    """The months, and those of the periods, in order."""
    return np.unique(np.concatenate([months, *map(months_in, names)]))


def standing(names: Iterable[str], own: MonthArray) -> list[str]:
    """The periods that count, in order, given the months that have a figure of their `own`.

    Finer figures replace a period once they fill it. Until then it replaces them, so nothing counts twice.
    """
    counts_in = dict.fromkeys(own.astype(str).tolist(), "")
    for name in sorted(names, key=length_of):
        inside = months_in(name).astype(str).tolist()
        if not all(month in counts_in for month in inside):
            counts_in |= dict.fromkeys(inside, name)
    return sorted(set(counts_in.values()) - {""}, key=lambda name: months_in(name)[0])


def periods_among(months: Iterable[str]) -> list[str]:
    """Every period that lies wholly among the months."""
    counts = Counter(period_name(month, length) for month in months for length in LENGTHS)
    return [name for name, count in counts.items() if count == length_of(name)]


def lengths_in(months: MonthArray, names: Collection[str]) -> IntArray:
    """For each of some sorted months, the length of the period that holds it, or 1."""
    lengths = np.ones(len(months), dtype=np.int64)
    for name in names:
        lengths[within(months, name)] = length_of(name)
    return lengths


def within(months: MonthArray, name: str) -> slice:
    """Where a period lies among sorted months."""
    first, last = months_in(name)[[0, -1]]
    return slice(int(np.searchsorted(months, first)), int(np.searchsorted(months, last, side="right")))


def names_in(months: MonthArray, lengths: IntArray | None) -> list[str]:
    """The periods that the months lie in, in order."""
    if lengths is None:
        return []
    rows = np.flatnonzero(opens(months, lengths) & (lengths > 1))
    return [period_name(months[row], int(lengths[row])) for row in rows]


def are_coarse(lengths: IntArray | None) -> bool:
    """Whether any month lacks a figure of its own."""
    return lengths is not None and bool((lengths > 1).any())


def figure_count(chosen: BoolArray, lengths: IntArray | None) -> int:
    """How many separate figures stand behind the chosen months."""
    return int(chosen.sum()) if lengths is None else round(float((1 / lengths[chosen]).sum()))


def opens(months: MonthArray, lengths: IntArray | None) -> BoolArray:
    """Of sorted months, the first of each period and those that stand alone."""
    number = months.astype(np.int64)
    return np.asarray(np.diff(number if lengths is None else number - number % lengths, prepend=-(10**6)) != 0)


def closes(months: MonthArray, lengths: IntArray) -> BoolArray:
    """Which months end their period, or stand alone."""
    return np.asarray((months.astype(np.int64) + 1) % lengths == 0)


def summed(values: FloatArray, months: MonthArray, lengths: IntArray | None) -> FloatArray:
    """In each month its period's sum, along the last axis. NaN for a period that lacks a month or a value."""
    if lengths is None or not are_coarse(lengths):
        return values
    first = opens(months, lengths)
    period = np.cumsum(first) - 1
    totals = np.add.reduceat(values, np.flatnonzero(first), axis=-1)[..., period]
    return np.where(np.bincount(period)[period] == lengths, totals, np.nan)


def evened(
    values: FloatArray, months: MonthArray, lengths: IntArray | None, weights: FloatArray | None = None
) -> FloatArray:
    """In each month its period's mean. Statistics take that, as nothing is known of the shape within."""
    if lengths is None or not are_coarse(lengths):
        return values
    weights = np.ones(len(months)) if weights is None else weights
    means = ratio(summed(values * weights, months, lengths), summed(weights, months, lengths))
    return np.where(lengths > 1, means, values)


def shared_as(index: FloatArray, mwh: FloatArray, months: MonthArray, lengths: IntArray | None) -> FloatArray:
    """Each whole period's energy, shared among its months as their index is, or else equally."""
    if lengths is None:
        return mwh
    total, share = summed(mwh, months, lengths), ratio(index, summed(index, months, lengths))
    return np.where((lengths > 1) & np.isfinite(total), total * np.where(np.isnan(share), 1 / lengths, share), mwh)


def whole_only(chosen: BoolArray, months: MonthArray, lengths: IntArray | None) -> BoolArray:
    """The chosen months, less those of periods that are chosen only in part."""
    return np.asarray(evened(chosen.astype(np.float64), months, lengths) == 1)


def whole_windows(months: MonthArray, lengths: IntArray, window: int) -> BoolArray:
    """Of consecutive months, those at which a window of so many ends without cutting a period."""
    before = np.concatenate([np.ones(window, dtype=np.bool_), closes(months, lengths)])[: len(months)]
    return np.asarray(closes(months, lengths) & before)


def check_spacing(name: str, months: MonthArray) -> None:
    """Refuses quarters and years that are dated like months."""
    steps = np.diff(months).astype(np.int64)
    if steps.size >= 2 and not (steps % QUARTER).any() and (steps == steps[0]).all():
        raise InputError(
            f"{name}: has a figure only every {steps[0]} months, so they look like sums of several. Write whole years "
            "as 2019 and quarters as 2019-Q1; if they are single months, put each in a file of its own."
        )
