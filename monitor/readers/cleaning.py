"""A logger's faults in one turbine's or meter's series.

Each function takes values in time order, none of them NaN. Powers and ratings are in MW, and readings in MWh.
"""

import re
from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, FloatArray
from monitor.months import HOUR_S

OVER_RATING = 1.2  # no turbine's mean power is this far over its rating
FROZEN_S, FROZEN_RECORDS = 12 * HOUR_S, 5

# The ends of 16, 24 and 32-bit registers, and loggers' marks, wherever the decimal point is put.
_REGISTER_ENDS = {str(2**bits - less) for bits in (15, 16, 23, 24, 31, 32) for less in (0, 1)}
_MARKS = re.compile(r"9{3,}|8{4,}")
_IDLE_MW = 0.002  # a standstill's noise, which says nothing of what a turbine can reach
_FEWEST_TO_JUDGE = 20
_LONGEST_GLITCH = 5000  # readings


def error_codes(written: FloatArray, is_over_rating: BoolArray | None = None) -> BoolArray:
    """Marks such as 32767, 9999 and 214748364.7, in the file's own unit.

    Such a number can be true, and a connection is often capped at 999 or 9,999 kW. So it is a code only where it is
    over the rating, stands clear of all other values, or comes far more often than its neighbours among them.
    """
    sizes, which, counts = np.unique(np.abs(written), return_inverse=True, return_counts=True)
    suspects = np.flatnonzero((counts > 2) | (np.arange(len(sizes)) >= len(sizes) - 10))
    suspects = suspects[sizes[suspects] > 90]
    lead = sizes[suspects] / 10 ** np.floor(np.log10(sizes[suspects]))
    leads = [int(digits) / 10 ** (len(digits) - 1) for digits in (*_REGISTER_ENDS, "8888")]
    suspects = suspects[(lead > 9.98) | np.isin(lead.round(2), np.round(leads, 2))]
    digits = {each: f"{sizes[each]:.12g}".replace(".", "") for each in suspects.tolist()}
    digits = {each: text for each, text in digits.items() if text in _REGISTER_ENDS or _MARKS.fullmatch(text)}
    top = np.delete(sizes, list(digits)).max(initial=0)
    is_code = np.zeros(len(sizes), dtype=bool)
    for each, text in digits.items():
        is_end = text in _REGISTER_ENDS
        if sizes[each] <= top:
            is_frequent = counts[each] > max(2, 5 * np.median(counts[max(each - 10, 0) : each + 11]))
            is_code[each] = is_frequent and len(text) > 3 and (is_end or sizes[each] < 0.9 * top)
        elif is_end:
            is_code[each] = sizes[each] > 1.1 * top or counts[each] > 2
        elif is_over_rating is not None:
            is_code[each] = top > 0 and sizes[each] > 1.1 * top and is_over_rating[which == each].all()
        else:
            is_code[each] = sizes[each] > 1.5 * top > 0
    return np.asarray(is_code[which])


def beyond_reach(power: FloatArray, rating: float | None = None, fewest: int = _FEWEST_TO_JUDGE) -> BoolArray:
    """Values far above all the others, with nothing in between. The wind passes through every power on its way.

    A few values must be 20 times the rest, and one that keeps coming back 3 times; over a rating, 1.25 times.
    """
    sizes = np.sort(np.abs(power[power != 0]))
    ratios = sizes[1:] / sizes[:-1]
    running = np.sort(power[power > 0])
    for gap in np.flatnonzero((ratios > 1.25) & (sizes[:-1] > _IDLE_MW)):
        below, above = running[: np.searchsorted(running, sizes[gap], "right")], sizes[gap + 1 :]
        is_over = rating is not None and 0.02 * rating < sizes[gap] <= OVER_RATING * rating < above[0]
        if len(below) < (3 if is_over else fewest) or len(below) < len(above) / 2 or not (is_over or ratios[gap] > 3):
            continue
        if rating is not None and above[0] <= OVER_RATING * rating:
            continue
        is_close = ratios[gap + 1 :] <= 1.01
        comes_back = 1 + np.sum(~is_close) <= min(3, len(above) / 3) and ratios[gap + 1 :][is_close].prod() < 1.05
        is_few = len(above) <= max(1, (0.05 if is_over else 0.01) * len(below))
        is_lively = is_over or len(np.unique(below)) >= 5
        if ratios[gap] > 1e5 or (is_lively and (comes_back or (is_few and (is_over or ratios[gap] > 20)))):
            return np.asarray(np.abs(power) >= above[0])
    return np.zeros(len(power), dtype=bool)


@dataclass(frozen=True)
class Unchanging:
    """Long runs of one power."""

    frozen: BoolArray
    capped: BoolArray  # at a figure that could be a setting, but is not shown to be the plant's highest


def unchanging(power: FloatArray, seconds: FloatArray, rating: float | None = None) -> Unchanging:
    """Tells a frozen signal from a plant that holds its power. `seconds` is each record's length.

    A plant holds its rating, a round figure, or a level that it returns to. A signal freezes anywhere, once. A series
    that hardly ever moves was made from daily or monthly figures, and a standstill is no fault.
    """
    starts = np.flatnonzero(np.r_[True, np.diff(power) != 0])
    lengths, levels = np.diff(np.r_[starts, len(power)]), power[starts]
    frozen, capped = np.zeros((2, len(starts)), dtype=bool)
    top = levels.max()
    if np.count_nonzero((lengths <= 2) & (levels > 0)) >= 10:
        is_fine = np.mean(_is_round(levels[levels > 0][:200], 1)) < 0.5
        is_long = (lengths >= FROZEN_RECORDS) & (np.add.reduceat(seconds, starts) >= FROZEN_S)
        for run in np.flatnonzero(is_long & (levels > 0.01 * top)):
            level = levels[run]
            is_top = level > 0.98 * top
            if (rating and abs(level / rating - 1) < 0.03) or (is_top and np.sum(levels > 0.98 * level) > 3):
                continue
            is_setting = (
                _is_round(level, 5) or _is_round(level, 100, less=1) or (is_top and is_fine and _is_round(level, 1))
            )
            is_share = rating and abs(level / rating * 20 - round(level / rating * 20)) < 1e-3
            capped[run] = is_setting or is_share or np.sum((levels == level) & (lengths >= 3)) > 2
            frozen[run] = not capped[run]
    return Unchanging(np.repeat(frozen, lengths), np.repeat(capped, lengths))


def _is_round(power: FloatArray, step: int, less: int = 0) -> BoolArray:
    """Whether a figure has three digits that are a multiple of the step, or just less: 2,050; 49.9 and 9,999."""
    lead = power / 10 ** (np.floor(np.log10(power)) - 2)
    short = -lead % step
    return np.asarray((np.minimum(short, step - short) < 0.045) | (short < less * 1.01))


def counter_glitches(readings: FloatArray) -> BoolArray:
    """Readings that drop or jump and then come back at a stroke. A counter that was reset climbs back slowly."""
    steps = np.diff(readings)
    is_glitch = np.zeros(len(readings), dtype=bool)
    slack = 0.05 * np.median(steps[steps > 0]) if (steps > 0).any() else np.inf
    for fall in (np.flatnonzero(steps < -slack) + 1).tolist():
        first = max(fall - _LONGEST_GLITCH, 0)
        sound = first + np.flatnonzero(~is_glitch[first:fall])
        if is_glitch[fall] or not sound.size or (depth := readings[sound[-1]] - readings[fall]) <= slack:
            continue
        stretches: list[range] = []
        back = fall + np.flatnonzero(readings[fall : fall + _LONGEST_GLITCH] >= readings[sound[-1]] - slack)
        if back.size and readings[back[0] - 1] - readings[fall] < depth / 4:
            stretches.append(range(fall, back[0]))
        left = np.flatnonzero(readings[sound] <= readings[fall] + slack)
        if left.size and readings[sound[left[-1] + 1]] - readings[sound[left[-1]]] > depth / 2:
            stretches.append(range(sound[left[-1]] + 1, fall))
        if stretches:
            is_glitch[stretches[0] if readings[fall] == 0 else min(stretches, key=len)] = True
    return is_glitch


def counter_breaks(readings: FloatArray, hours: FloatArray, rating: float | None = None) -> BoolArray:
    """Which steps are no production: the counter went back, or leapt, and stayed there. `hours` is each step's length.

    A counter that stood still may catch up.
    """
    steps = np.diff(readings)
    moving = np.flatnonzero(steps > 0)
    if not moving.size:
        return np.asarray(steps < 0)
    rates = steps[moving] / np.diff(np.r_[0, np.cumsum(hours)[moving]])
    is_leap = beyond_reach(rates, rating, fewest=5)
    if len(rates) > 5 and readings[moving[0]] == 0:  # a dropout with no reading before it
        is_leap[0] |= rates[0] > 3 * rates[1:][~is_leap[1:]].max(initial=0)
    if len(rates) > _FEWEST_TO_JUDGE:  # a jump with no reading after it
        is_leap[-1] |= rates[-1] > 4 * rates[:-1][~is_leap[:-1]].max(initial=0)
    is_break = steps < -0.05 * np.quantile(steps[moving][~is_leap], 0.9)  # idle turbines draw less
    is_break[moving[is_leap]] = True
    return np.asarray(is_break)
