"""The production index: the wind as a fleet's turbines met it (Albinus 2001, section 4, method a).

The log of a turbine's output is its own level plus the month's effect. Both are found by robust averages, so
turbines may enter, leave or stop without moving the index.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray
from monitor.errors import InputError
from monitor.index.normals import calendar_means, in_years
from monitor.index.robust import BIWEIGHT_SIGMAS, biweight, logarithm, median, spread, weighted_mean
from monitor.months import MONTH_NAMES, MONTHS_PER_YEAR
from monitor.series import FleetProduction, Monthly

MIN_UNITS = 3  # the fewest among which one stopped turbine can be told from a calm month
MIN_LEVEL_MONTHS = 6
SAME_METER_MONTHS = 3
LEAST_LIMIT = 0.05  # of a log residual that still counts
ROUNDS = 6


@dataclass(frozen=True)
class FleetBasis:
    """What the reference years fix. With it, a new month cannot move an old one."""

    reference: tuple[int, int]
    normal_mwh: Mapping[str, float]  # each unit's output in a month at index 100, when it runs well


@dataclass(frozen=True)
class FleetIndex:
    """A production index, and how many distinct meters stand behind each month."""

    index: Monthly
    meters: IntArray


def fleet_basis(fleet: FleetProduction, reference: tuple[int, int]) -> FleetBasis:
    """Each unit's normal month over the reference years."""
    inside = in_years(fleet.months, reference)
    logs = logarithm(fleet.mwh[:, inside])
    counted = np.where(repeats_a_meter(fleet.mwh)[:, inside], np.nan, logs)
    effects = chained_effects(counted, MIN_UNITS)
    for _ in range(ROUNDS):
        levels = _levels(logs - effects, MIN_LEVEL_MONTHS)
        effects = _effects(counted - levels[:, None])
    seasons = calendar_means(Monthly(fleet.months[inside], np.exp(effects)))
    if np.isnan(seasons).any():
        raise InputError(
            f"no {MONTH_NAMES[int(np.argmax(np.isnan(seasons)))]} of {reference[0]} to {reference[1]} has output from "
            f"{MIN_UNITS} turbines on separate meters, so there is no normal year. "
            "Import more of the fleet, widen the region or choose other reference years."
        )
    normals = np.exp(levels) * seasons.mean()
    return FleetBasis(reference, {u: float(n) for u, n in zip(fleet.units, normals, strict=True) if np.isfinite(n)})


def production_index(fleet: FleetProduction, basis: FleetBasis) -> FleetIndex:
    """The index in every month of the fleet's record.

    A unit that the basis lacks gets its level from its twelve months nearest the reference years, and counts
    only beyond them.
    """
    logs = logarithm(fleet.mwh)
    counted = np.where(repeats_a_meter(fleet.mwh), np.nan, logs)
    known = np.log([basis.normal_mwh.get(unit, np.nan) for unit in fleet.units])
    relative = counted - known[:, None]
    effects = _effects(relative)
    positions = np.arange(len(fleet.months))
    early = fleet.months < np.datetime64(f"{basis.reference[0]}-01")
    late = fleet.months > np.datetime64(f"{basis.reference[1]}-12")
    for outward in (positions[late], positions[early][::-1]):
        levels = known.copy()
        seen = ~(early | late)
        for month in outward if np.isnan(known).any() else ():
            relative[:, month] = counted[:, month] - levels
            effects[month] = _effects(relative[:, [month]])[0]
            seen[month] = True
            new = np.isnan(levels) & np.isfinite(logs[:, month])
            levels[new] = _levels((logs[new] - effects)[:, seen], MONTHS_PER_YEAR)
    return FleetIndex(Monthly(fleet.months, 100 * np.exp(effects)), np.isfinite(relative).sum(axis=0))


def repeats_a_meter(mwh: FloatArray) -> BoolArray:
    """Where a unit's figure, and those of the two months before, are the same as an earlier unit's."""
    repeats = np.zeros(mwh.shape, dtype=np.bool_)
    padded = np.pad(np.nan_to_num(mwh), ((0, 0), (SAME_METER_MONTHS - 1, 0)))
    for month in range(mwh.shape[1]):
        window = padded[:, month : month + SAME_METER_MONTHS]
        order = np.lexsort(window.T)
        repeats[order[1:], month] = (window[order[1:]] == window[order[:-1]]).all(axis=1)
    return repeats


def chained_effects(logs: FloatArray, min_rows: int = 1) -> FloatArray:
    """What the rows have in common in each column, by their median change from their last twelve columns.

    The chain starts at the fullest column. A column that no row links to it is NaN.
    """
    effects = np.full(logs.shape[1], np.nan)
    if not logs.size:
        return effects
    start = int(np.argmax(np.isfinite(logs).sum(axis=0)))
    for columns in (range(start, logs.shape[1]), range(start, -1, -1)):
        levels = logs[:, start]
        linked: list[int] = []
        for column in columns:
            change = logs[:, column] - levels
            if np.isfinite(change).sum() >= min_rows:
                effects[column] = median(change)
                linked = [*linked[1 - MONTHS_PER_YEAR :], column]
                lately = median(logs[:, linked] - effects[linked])
                levels = np.where(np.isfinite(lately), lately, levels)
    return effects


def _levels(residuals: FloatArray, min_months: int) -> FloatArray:
    return np.where(np.isfinite(residuals).sum(axis=1) >= min_months, _centre(residuals), np.nan)


def _effects(residuals: FloatArray) -> FloatArray:
    return np.where(np.isfinite(residuals).sum(axis=0) >= MIN_UNITS, _centre(residuals.T), np.nan)


def _centre(rows: FloatArray) -> FloatArray:
    """Each row's biweight mean, one step from its median."""
    away = rows - median(rows)[:, None]
    limit = np.fmax(BIWEIGHT_SIGMAS * spread(away), LEAST_LIMIT)
    return weighted_mean(rows, biweight(away, limit[:, None]))


def some_units(fleet: FleetProduction, chosen: BoolArray | IntArray) -> FleetProduction:
    """The fleet's chosen rows."""
    rows = np.arange(len(fleet.units))[chosen]
    return FleetProduction(
        tuple(fleet.units[row] for row in rows),
        fleet.months,
        fleet.mwh[rows],
        {name: mwh[rows] for name, mwh in fleet.periods.items()},
    )
