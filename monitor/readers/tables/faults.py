"""Takes a logger's faults out of a block's figures, turbine by turbine, and says what was taken."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray
from monitor.messages import Message, with_remedy
from monitor.months import DAY_S, HOUR_S
from monitor.readers import cleaning
from monitor.readers.farm_hints import FarmHints
from monitor.readers.tables.blocks import Block
from monitor.readers.tables.remarks import Remarks
from monitor.wording import counted

_BRIDGED_S = 4 * DAY_S  # across a longer glitch, too little is known of when the energy was made


@dataclass(frozen=True)
class Series:
    """A block's rows in time."""

    block: Block
    turbines: IntArray
    times: IntArray
    farm: FarmHints
    remarks: Remarks

    def by_turbine(self, values: FloatArray) -> Iterator[IntArray]:
        """Each turbine's rows that have a value, in time order, and each time once."""
        rows = np.flatnonzero(~np.isnan(values))
        rows = rows[np.lexsort((self.times[rows], self.turbines[rows]))]
        is_first = np.diff(self.turbines[rows], prepend=-1) != 0
        is_new = is_first | (np.diff(self.times[rows], prepend=0) != 0)
        return (each for each in np.split(rows[is_new], np.flatnonzero(is_first[is_new])) if each.size)

    def with_repeats(self, rows: BoolArray, values: FloatArray) -> BoolArray:
        """The rows, and those that repeat them."""
        if not rows.any():
            return rows
        keys = self.times * (self.turbines.max() + 1) + self.turbines
        return np.isin(keys, keys[rows]) & np.isin(values, values[rows])

    def rating_mw(self, row: int) -> float | None:
        """The most that a row's turbine or farm can make."""
        most_kw = self.farm.largest_turbine_kw if self.turbines[row] else self.farm.capacity_kw
        return most_kw / 1000 if most_kw else None

    def warn(self, rows: BoolArray, code: str, problem: str, remedy: str = "") -> None:
        """Names the first of the rows and its figure. {} in the problem stands for how many there are."""
        if rows.any():
            table, position = self.block.sheet.table, self.block.positions[rows.argmax()]
            whose = f', "{self.block.label:.60}"' if self.block.turbine else ""
            text = f"{table.place(position)}{whose}: {table.columns[self.block.column][position]} "
            text += problem.format(counted(int(rows.sum()), "value"))
            self.remarks.warn(with_remedy(f"read.{code}", text, remedy) if remedy else Message(f"read.{code}", text))


def faulty(series: Series, written: FloatArray, power_mw: FloatArray, seconds: IntArray, is_power: bool) -> BoolArray:
    """Error codes, impossible values and frozen signals. Of losses, which come and go at a stroke, only the codes."""
    codes, beyond, backlog, over, frozen, capped = np.zeros((6, len(written)), dtype=bool)
    for own in series.by_turbine(written):
        rating = series.rating_mw(own[0])
        is_over = np.abs(power_mw[own]) > cleaning.OVER_RATING * rating if rating else None
        codes[own] = cleaning.error_codes(written[own], is_over)
        rows = own[~codes[own]]
        if series.block.quantity != "mwh" or not rows.size:
            continue
        beyond[rows] = cleaning.beyond_reach(power_mw[rows], rating)
        if not is_power and beyond[rows].any():
            backlog[rows] = beyond[rows] & _could_be_backlog(
                power_mw[rows], series.times[rows], seconds[rows], beyond[rows]
            )
        rows = rows[~beyond[rows]]
        over[rows] = power_mw[rows] > cleaning.OVER_RATING * (rating or np.inf)
        flat = cleaning.unchanging(power_mw[rows], seconds[rows].astype(np.float64), rating)
        # A meter that is read every few days has its advance spread over them.
        frozen[rows] = flat.frozen & (is_power | (seconds[rows] < DAY_S - HOUR_S))
        capped[rows] = (flat.capped | flat.frozen) & ~frozen[rows]
    impossible, frozen = (series.with_repeats(each, written) for each in (codes | (beyond & ~backlog), frozen))
    series.warn(
        impossible,
        "impossible",
        "is a logger's error code, or far beyond the other figures. Left out as impossible: {}.",
    )
    series.warn(frozen, "frozen", "stays unchanged from here, as a frozen signal does. Left out as missing: {}.")
    series.warn(
        capped,
        "cap",
        "stays unchanged from here, and is counted as a cap on the power: {}.",
        "If the signal was frozen, empty those cells.",
    )
    series.warn(
        backlog,
        "backlog",
        "is far beyond the other figures, and is counted as the energy of the gap before it: {}.",
        "If it is a logger's error, empty the cell.",
    )
    series.warn(
        over,
        "over_capacity",
        "is more than the turbines can make, but is counted: {}.",
        "Check the unit and the farm's turbines.",
    )
    return impossible | frozen


def coded_months(series: Series, written: FloatArray) -> BoolArray:
    """Error codes among monthly figures. A month can be 9,999 by chance, so they must be five times any other."""
    codes = np.zeros(len(written), dtype=bool)
    known = ~np.isnan(written)
    codes[known] = cleaning.error_codes(written[known])
    codes &= np.abs(written) > 5 * (np.abs(written[known & ~codes]).max(initial=0) or np.inf)
    series.warn(codes, "impossible", "is a logger's error code. Left out as impossible: {}.")
    return codes


def _could_be_backlog(power_mw: FloatArray, times: IntArray, seconds: IntArray, is_high: BoolArray) -> BoolArray:
    """Whether each record's energy could have been made since the last that had any."""
    last = np.maximum.accumulate(np.where(power_mw > 0, times, times[0]))
    since = times - np.r_[times[0], last[:-1]]
    return np.asarray((power_mw > 0) & (power_mw * seconds <= power_mw[~is_high].max() * since))


def advances(
    series: Series, readings_mwh: FloatArray, step_hours: float | None = None
) -> tuple[IntArray, IntArray, FloatArray]:
    """Each reading's row, the next one's, and what the meter advanced between them; NaN where that is not known.

    With `step_hours`, the series' times count such steps and not seconds.
    """
    glitches, breaks = np.zeros((2, len(readings_mwh)), dtype=bool)
    parts = [(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64), np.zeros(0))]
    for own in series.by_turbine(readings_mwh):
        glitches[own] = is_glitch = cleaning.counter_glitches(readings_mwh[own])
        times, sound = series.times[own], np.flatnonzero(~is_glitch)
        after = np.minimum(np.searchsorted(sound, np.arange(len(own))), len(sound) - 1)
        is_kept = ~is_glitch | ((times[sound[after]] - times[sound[after - 1]] <= _BRIDGED_S) & (step_hours is None))
        values = np.interp(times, times[sound], readings_mwh[own][sound])[is_kept]
        rows = own[is_kept]
        hours = np.diff(times[is_kept]) * (step_hours or 1 / HOUR_S)
        breaks[rows[1:]] = cleaning.counter_breaks(values, hours, series.rating_mw(own[0]))
        parts.append((rows[:-1], rows[1:], np.where(breaks[rows[1:]], np.nan, np.diff(values))))
    series.warn(glitches, "glitch", "is a glitch: the meter drops or jumps, and comes back. Passed over: {}.")
    series.warn(
        breaks,
        "break",
        "is where the meter goes back or leaps, as after an exchange. The step to it is unknown. Left out: {}.",
    )
    this, following, advance = map(np.concatenate, zip(*parts, strict=True))
    return this, following, advance
