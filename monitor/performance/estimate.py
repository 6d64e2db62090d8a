"""The long-term estimate: metered production in a normal year, with ordinary downtime and no major outage."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from monitor.arrays import BoolArray, FloatArray, ratio
from monitor.index.normals import calendar_means
from monitor.index.robust import median
from monitor.months import MONTHS_PER_YEAR
from monitor.performance.record import FarmRecord
from monitor.performance.response import GENERIC, Prior, Response, fit_response
from monitor.performance.uncertainty import Uncertainty, climate_doubt, uncertainty
from monitor.periods import is_period, opens, period_name, summed, whole_only
from monitor.series import Monthly
from monitor.wording import counted

NAMED_INDEX = "the farm's index"
LEAST_SENSITIVITY = 0.5  # a lower one tells of a poor index, not of a farm that the wind hardly moves
MAJOR_DOWNTIME = 0.1  # of a month's energy
MAJOR_LOSS = 0.5  # with curtailment
# A yearly figure hides its stops. Doubted as if so many months were outages, its interval holds as often as theirs
# on the Danish turbines south of 56.2° N.
HIDDEN_OUTAGE_SHARE = 0.1
BEYOND_USUAL_LOSS = 0.05  # a loss that comes every month is part of the normal year, however large


@dataclass(frozen=True)
class OddMonth:
    """A month that the estimate leaves out."""

    month: str  # or a whole period, such as 2019 or 2019-Q1
    mwh: float
    predicted_mwh: float
    # reported: the farm's own losses say so. detected: far under the index. excess: implausibly far over it.
    kind: Literal["reported", "detected", "excess"]


@dataclass(frozen=True)
class Source:
    """A station or a neighbouring turbine in the index that an estimate rests on."""

    name: str
    weight: float


@dataclass(frozen=True)
class Estimate:
    """Metered production in a normal year of the reference period, with its 90 % intervals."""

    mwh: float | None = None
    low_mwh: float | None = None
    high_mwh: float | None = None
    climate_low_mwh: float | None = None
    climate_high_mwh: float | None = None
    months_used: int = 0
    method: str | None = None  # the index that it rests on, in words
    sensitivity: float | None = None  # percent of output per percent of that index
    uncertainty: Uncertainty | None = None
    outages: tuple[OddMonth, ...] = ()
    reason: str | None = None  # why there is none
    period: tuple[str, str] | None = None  # the months that it rests on, where a reader chose only some
    warnings: tuple[str, ...] = ()


def long_term_estimate(
    record: FarmRecord,
    index: Monthly,
    reference: tuple[int, int] | None,
    prior: Prior = GENERIC,
    climate: float | None = None,
) -> Estimate | None:
    """The estimate from the months that have output and an index, or None if there are none.

    `climate` stands in for this index's `climate_doubt`: a suited index takes that of the named one.
    """
    known = np.isfinite(record.mwh) & (index.at(record.months) > 0)
    record = record.only(whole_only(known, record.months, record.lengths))
    values = index.at(record.months)
    reported = reported_outages(record)
    response = fit_response(record.months, record.potential_mwh, values, ~reported, prior, record.lengths)
    if response is None:
        return None
    used = response.ordinary
    delivered = float(record.mwh[used].sum() / record.potential_mwh[used].sum())
    mwh = MONTHS_PER_YEAR * delivered * normal_month_mwh(response, index, reference)
    predicted = delivered * response.mwh(record.months, values)
    outages = _odd_months(record, predicted, ~used, reported)
    unexplained = float((~used & ~reported).mean())
    if record.lengths is not None:
        unexplained += HIDDEN_OUTAGE_SHARE * float(np.mean(record.lengths - 1)) / (MONTHS_PER_YEAR - 1)
    climate = max(response.sensitivity, LEAST_SENSITIVITY) * (
        climate_doubt(index, reference) if climate is None else climate
    )
    doubt = uncertainty(record.months[used], values[used], response.scatter, unexplained, climate)
    return Estimate(
        mwh=mwh,
        low_mwh=mwh * math.exp(-doubt.margin),
        high_mwh=mwh * math.exp(doubt.margin),
        climate_low_mwh=mwh * math.exp(-doubt.climate_margin),
        climate_high_mwh=mwh * math.exp(doubt.climate_margin),
        uncertainty=doubt,
        months_used=int(used.sum()),
        method=NAMED_INDEX,
        sensitivity=response.sensitivity,
        outages=outages,
        warnings=_warnings(int(used.sum()), len(values), outages),
    )


def reported_outages(record: FarmRecord) -> BoolArray:
    """The months in which the farm's own figures show a major loss, beyond what it usually has.

    Curtailment comes back year after year, so it is an outage only when it takes much of a month.
    """
    if not (record.mwh > 0).any():
        return np.zeros(len(record.months), dtype=np.bool_)
    down = np.fmax(ratio(np.nan_to_num(record.downtime_mwh), record.potential_mwh), 1 - record.availability)
    lost = ratio(record.unplanned_mwh, record.potential_mwh)

    def major(share: FloatArray, limit: float) -> BoolArray:
        return share > max(limit, float(median(share[record.mwh > 0])) + BEYOND_USUAL_LOSS) + 1e-9

    return ~whole_only(~(major(down, MAJOR_DOWNTIME) | major(lost, MAJOR_LOSS)), record.months, record.lengths)


def normal_month_mwh(response: Response, index: Monthly, reference: tuple[int, int] | None) -> float:
    """The mean month at index 100. It is not the level, as the response is curved."""
    for years in (reference, None):
        mean = calendar_means(index, years).mean()
        if mean > 0:
            output = Monthly(index.months, response.mwh(index.months, np.maximum(index.values, 1e-6) * 100 / mean))
            return float(calendar_means(output, years).mean())
    return response.level_mwh


def _odd_months(record: FarmRecord, predicted: FloatArray, odd: BoolArray, reported: BoolArray) -> tuple[OddMonth, ...]:
    months, lengths = record.months, record.lengths
    mwh, predicted = summed(record.mwh, months, lengths), summed(predicted, months, lengths)
    return tuple(
        OddMonth(
            period_name(months[at], 1 if lengths is None else int(lengths[at])),
            float(mwh[at]),
            float(predicted[at]),
            "reported" if reported[at] else "detected" if mwh[at] < predicted[at] else "excess",
        )
        for at in np.flatnonzero(odd & opens(months, lengths))
    )


def _warnings(used: int, given: int, outages: tuple[OddMonth, ...]) -> tuple[str, ...]:
    warnings = []
    if given < MONTHS_PER_YEAR:
        warnings.append(
            f"The long-term estimate rests on {counted(used, 'month')}. "
            "Under 12 months the season can bias it: go by its interval."
        )
    elif used < 0.75 * given:
        warnings.append(
            f"The long-term estimate rests on only {used} of {given} months. "
            "It says what the farm makes when it runs well, which it often has not."
        )
    if detected := [month.month for month in outages if month.kind == "detected"]:
        warnings.append(
            f"Output was far below what the wind explains in {_listed(detected)}. "
            "The long-term estimate leaves that out as a likely outage."
        )
    if excess := [month.month for month in outages if month.kind == "excess"]:
        warnings.append(
            f"Output was far above what the wind explains in {_listed(excess)}. "
            "The long-term estimate leaves that out: check the meter reading."
        )
    return tuple(warnings)


def _listed(months: list[str], most: int = 8) -> str:
    what = "periods" if any(map(is_period, months)) else "months"
    return ", ".join(months) if len(months) <= most else f"{len(months)} {what}, lately {', '.join(months[-most:])}"
