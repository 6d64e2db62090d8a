"""The wind as other farms and turbines nearby felt it, month by month."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, MonthArray, ratio
from monitor.index.robust import biweight, logarithm, median, spread, weighted_mean
from monitor.months import MONTHS_PER_YEAR
from monitor.series import Monthly

MIN_NEIGHBOURS = 3
MOST_NEIGHBOURS = 20
NEAR_KM = 60.0
MIN_SHARED_MONTHS = 6  # in the last year, and before it
# A copy, at any scale, moves with its original to within this from month to month, in the log. Two turbines side by
# side differ by several times as much.
COPY_MISMATCH = 0.003
OTHER_METER_MISMATCH = 0.006  # between a farm's meter and the sum of its parts
# A fleet's turbine may be the farm's own if it makes under this share of the farm's output. A farm of n such turbines
# is taken to reach the root of n kilometres from its position, within these limits.
OWN_SHARE = 0.7
OWN_KM = (1.5, 12.0)
# A neighbour's weight is 1 / (its mismatch with the farm + LEAST_MISMATCH)² / (distance + ADJOINING_KM).
LEAST_MISMATCH = 0.015
ADJOINING_KM = 5.0
# Its month, or its last year, counts for nothing at this distance from the others'.
OUTAGE_SIGMAS, LEAST_OUTAGE = 4.0, 0.15
CHANGE_SIGMAS, LEAST_CHANGE = 2.0, 0.05
ROUNDS = 3


@dataclass(frozen=True)
class Nearby:
    """Other producers within NEAR_KM, nearest first. They have no names, so that no result can give one away."""

    months: MonthArray
    mwh: FloatArray  # a row for each
    distance_km: FloatArray
    is_turbine: BoolArray  # a single turbine of a fleet


def neighbour_wind(output: Monthly, nearby: Nearby) -> Monthly | None:
    """What the neighbours made in the farm's months, on no particular scale. None if it has under three.

    A neighbour whose month departs from the others' is left out of that month, and one whose last year does is left
    out altogether. A month for which under three report is NaN.
    """
    if len(nearby.mwh) < MIN_NEIGHBOURS or not len(nearby.months):
        return None
    months, mwh = output.months, output.values
    recent = months > months[-1] - MONTHS_PER_YEAR
    at = np.minimum(np.searchsorted(nearby.months, months), len(nearby.months) - 1)
    theirs = np.where(nearby.months[at] == months, nearby.mwh[:, at], np.nan)
    rows = _independent(mwh, theirs, recent, nearby)
    if len(rows) < MIN_NEIGHBOURS:
        return None
    logs = logarithm(theirs[rows])
    apart = (logs - logarithm(mwh))[:, ~recent]
    levels = median(apart)[:, None]
    weights = 1 / (spread(apart - levels) + LEAST_MISMATCH) ** 2 / (nearby.distance_km[rows] + ADJOINING_KM)
    weights = np.minimum(weights, np.sort(weights)[-MIN_NEIGHBOURS])  # so that no one or two of them decide
    common = _common(logs - levels, weights, recent)
    told = (np.isfinite(theirs[rows]).sum(axis=0) >= MIN_NEIGHBOURS) & (np.isfinite(logs).sum(axis=0) > 1)
    return Monthly(months, np.where(told, np.exp(common), np.nan))


def _independent(mwh: FloatArray, theirs: FloatArray, recent: BoolArray, nearby: Nearby) -> IntArray:
    """The nearest rows that overlap the farm's record, and are no part of it nor a copy of it or of each other."""
    share = median(ratio(theirs, mwh))
    reach_km = np.clip(np.sqrt(ratio(np.ones(len(share)), share, np.inf)), *OWN_KM)
    own = nearby.is_turbine & (share < OWN_SHARE) & (nearby.distance_km <= reach_km)
    own |= _follows(theirs, mwh, recent, COPY_MISMATCH)
    parts = np.flatnonzero((share < 1) & ~nearby.is_turbine & ~own)
    if len(parts) > 1:
        sums = np.cumsum(np.nan_to_num(theirs[parts]), axis=0)
        whole = _follows(sums, mwh, recent, OTHER_METER_MISMATCH) & (np.abs(np.cumsum(share[parts]) - 1) < 0.05)
        own[parts[: np.flatnonzero(whole).max(initial=-1) + 1]] = True

    before = ((theirs > 0) & (mwh > 0))[:, ~recent].sum(axis=1)
    overlap = np.minimum(np.isfinite(theirs[:, recent]).sum(axis=1), before)
    rows = np.flatnonzero((overlap >= MIN_SHARED_MONTHS) & ~own)[: 2 * MOST_NEIGHBOURS]
    moves = np.diff(logarithm(theirs[rows, -2 * MONTHS_PER_YEAR :]))
    gaps = np.abs(moves[:, None] - moves)
    alike = 2 * (gaps < COPY_MISMATCH).sum(axis=2) > np.maximum(np.isfinite(gaps).sum(axis=2), MIN_SHARED_MONTHS)
    return np.asarray(rows[~np.tril(alike, -1).any(axis=1)][:MOST_NEIGHBOURS])


def _follows(theirs: FloatArray, mwh: FloatArray, recent: BoolArray, limit: float) -> BoolArray:
    """The rows that were proportional to the farm before its last year, or in it."""
    moves = np.abs(np.diff(logarithm(ratio(theirs, mwh))))
    return np.asarray(np.fmin(median(moves[:, ~recent[1:]]), 2 * median(moves[:, recent[1:]])) < limit)


def _common(logs: FloatArray, weights: FloatArray, recent: BoolArray) -> FloatArray:
    """What the rows share in each month: a median polish, then a weighted mean of what is not far from it."""
    common = median(logs, axis=0)
    for _ in range(2):
        logs = logs - median(logs - common)[:, None]
        common = median(logs, axis=0)
    residuals = logs - common
    # Against its own level in each period, or a loss all year would pass as outages and its best months as sound.
    away = residuals - np.where(recent, median(residuals[:, recent])[:, None], median(residuals[:, ~recent])[:, None])
    trust = biweight(away, np.fmax(OUTAGE_SIGMAS * spread(away), LEAST_OUTAGE)[:, None])
    late, early = (weighted_mean(residuals[:, part], trust[:, part]) for part in (recent, ~recent))
    changes = late - early
    centre = median(changes)
    limit = np.fmax(CHANGE_SIGMAS * spread(changes - centre), LEAST_CHANGE)
    for _ in range(ROUNDS):
        steady = biweight(changes - centre, limit)
        centre = weighted_mean(changes, steady)
    trust = trust * (weights * steady)[:, None]
    for _ in range(ROUNDS):
        logs = logs - weighted_mean(logs - common, trust)[:, None]
        common = weighted_mean(logs, trust, axis=0)
    return common
