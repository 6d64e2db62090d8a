"""A quarter or a year counts whole or not at all."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from monitor.arrays import FloatArray, IntArray
from monitor.messages import Message, code_of
from monitor.periods import length_of, months_in, names_in, shared_as, whole_only, within

if TYPE_CHECKING:
    from monitor.performance.bases import Selection


def in_whole_periods(selection: "Selection", lengths: IntArray, year_starts: str | None) -> "Selection":
    """The selection of single months, with each period left out if any of its months is.

    A period's energies are shared among its months as their index is. That keeps every sum over whole periods.
    """
    months, reasons, eligible = selection.months, list(selection.reasons), selection.eligible.copy()
    for name in names_in(months, lengths):
        rows = within(months, name)
        if cut := _cut(name, rows.stop - rows.start, year_starts):
            reasons[rows], eligible[rows] = [cut] * (rows.stop - rows.start), False
        elif not selection.used[rows].all():
            row = rows.start + int(np.argmin((selection.used if eligible[rows].all() else eligible)[rows]))
            reason = reasons[row]
            if any(each != reason for each in reasons[rows]):
                reason = Message(code_of(reason) or "", f"{name} counts only whole, and {months[row]}: {reason}")
            reasons[rows] = [reason] * (rows.stop - rows.start)
    used = np.array([reason is None for reason in reasons], dtype=bool)

    def shared(mwh: FloatArray) -> FloatArray:
        return shared_as(selection.index, mwh, months, lengths)

    return replace(
        selection,
        metered_mwh=shared(selection.metered_mwh),
        downtime_mwh=shared(selection.downtime_mwh),
        curtailed_mwh=shared(selection.curtailed_mwh),
        counted_mwh=np.where(used, shared(selection.counted_mwh), np.nan),
        eligible=whole_only(eligible, months, lengths),
        used=used,
        reasons=tuple(reasons),
        lengths=lengths,
    )


def _cut(name: str, count: int, year_starts: str | None) -> str | None:
    if year_starts and any(str(month)[5:] == year_starts[5:] for month in months_in(name)[1:]):
        return Message("part-period", f"{name} counts only whole, and lies in two contract years")
    if count < length_of(name):
        return Message("part-period", f"{name} counts only whole, and only {count} of its months are here")
    return None
