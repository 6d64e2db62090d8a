"""Market prices over a month, and the price that a farm's output met in them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray, IntArray
from monitor.months import HOUR_S
from monitor.series import Timed


@dataclass(frozen=True)
class Market:
    """The time of a month that has a price."""

    hours: float
    negative_hours: float
    price_per_mwh: float  # the mean over time


@dataclass(frozen=True)
class Capture:
    """A month's recorded output."""

    mwh: float
    priced_mwh: float  # made while there was a price
    value: float
    negative_mwh: float  # made at prices below zero


def market_in(prices: Timed) -> Market:
    hours = prices.seconds / HOUR_S
    return Market(float(hours.sum()), float(hours[prices.values < 0].sum()), float(prices.values @ hours / hours.sum()))


def capture_in(prices: Timed, outputs_mw: Iterable[Timed], start: int, end: int) -> Capture:
    """Of one series or of each turbine's. Power is steady within a record, so the two may have any steps."""
    whole, mwh = 0.0, np.zeros(len(prices.start))
    for output in (each for each in outputs_mw if len(each.start)):
        whole += np.diff(_made_until(output, np.array([start, end]))).item()
        mwh += _made_until(output, prices.end) - _made_until(output, prices.start)
    return Capture(whole, float(mwh.sum()), float(mwh @ prices.values), float(mwh[prices.values < 0].sum()))


def _made_until(output_mw: Timed, times: IntArray) -> FloatArray:
    power = np.nan_to_num(output_mw.values.astype(np.float64)) / HOUR_S
    before = np.append(0, np.cumsum(power * output_mw.seconds))
    record = np.maximum(np.searchsorted(output_mw.start, times, "right") - 1, 0)
    into = np.clip(times - output_mw.start[record], 0, output_mw.seconds[record])
    return np.asarray(before[record] + power[record] * into)
