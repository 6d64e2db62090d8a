"""Measured power curves, and whether a change in one is the turbine or its anemometer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Literal, TypeAlias

import numpy as np

from monitor.arrays import BoolArray, FloatArray, MonthArray, ratio
from monitor.months import HOURS_PER_YEAR, MONTHS_PER_YEAR, calendar_month
from monitor.physics.density import STANDARD_DENSITY
from monitor.physics.power_curve import PowerCurve, power_kw
from monitor.scada.potential import BIN_SPEEDS_MS, BINS, LEVELS, bin_of, by_turbines, cell_of, others_mean
from monitor.scada.records import SECTORS, Block

Finding: TypeAlias = Literal["worse", "better", "anemometer", "same"]

FEWEST_BIN_HOURS = 0.5  # IEC 61400-12-1
FEWEST_MONTHS = 3  # that a year and its past have in common
CHANGED = 0.025  # of a turbine's energy: a smaller difference is not named
ALL_CHANGED = 0.03  # turbulence and shear move all of a farm's curves by up to this from year to year
ANEMOMETER_CHANGED = 0.02  # of its wind against the others'

_FEWEST_HOURS, _FEWEST_MONTH_HOURS = 500, 100
_FEWEST_CELL_KWH = 200
_WINDY_MS = 4.0
_WIND_COVERAGE = 0.9


@dataclass(frozen=True)
class Running:
    """Sums over sound intervals. Arrays have a row for each turbine."""

    whole: FloatArray  # hours and kWh, with or without a wind
    hours: FloatArray  # by bin of its own wind, at standard density
    speed: FloatArray  # m/s times hours
    kwh: FloatArray
    wind_hours: FloatArray  # by bin, whatever the turbine did
    own_kwh: FloatArray  # by cell, as in a Survey
    others_kwh: FloatArray
    own_wind: FloatArray  # by sector
    others_wind: FloatArray


def running(block: Block, sound: BoolArray) -> Running:
    count = len(block.turbines)
    hours, speed, kwh, wind_hours = np.zeros((4, count, BINS))
    own_kwh, others_kwh = np.zeros((2, count, SECTORS * LEVELS))
    own_wind, others_wind = np.zeros((2, count, SECTORS))
    has_wind = ~np.isnan(block.speed_ms)
    others, winds = others_mean(block.power_kw, sound), others_mean(block.speed_ms, sound & has_wind)
    # With many of the others out, their mean is that of other turbines than usual.
    is_full = sound.sum(axis=0) > 0.8 * sound.any(axis=1).sum()
    for row, (power, wind) in enumerate(zip(block.power_kw, block.speed_ms, strict=True)):
        bins, at = bin_of(np.fmax(wind, 0)), sound[row] & has_wind[row]
        wind_hours[row], hours[row] = np.bincount(bins, has_wind[row], BINS), np.bincount(bins, at, BINS)
        speed[row], kwh[row] = (np.bincount(bins[at], each[at], BINS) for each in (wind, power))
        at &= is_full & (winds[row] > _WINDY_MS)
        own_wind[row], others_wind[row] = (
            np.bincount(block.sector[at], each[at], SECTORS) for each in (wind, winds[row])
        )
        at = sound[row] & is_full & (others[row] > 0)
        cells = cell_of(block.sector[at], others[row][at])
        own_kwh[row], others_kwh[row] = (
            np.bincount(cells, each[at], SECTORS * LEVELS) for each in (power, others[row])
        )
    whole = np.column_stack([sound.sum(axis=1), np.where(sound, block.power_kw, 0).sum(axis=1)])
    sums = whole, hours, speed, kwh, wind_hours, own_kwh, others_kwh, own_wind, others_wind
    return Running(*((each * block.hours).round(3) for each in sums))


def aligned(month: Running, names: tuple[str, ...], turbines: tuple[str, ...]) -> Running:
    return Running(*(by_turbines(getattr(month, each.name), names, turbines) for each in fields(Running)))


def summed(months: Sequence[Running]) -> Running:
    return Running(*(sum(getattr(month, each.name) for month in months) for each in fields(Running)))  # type: ignore[arg-type]


@dataclass(frozen=True)
class Comparisons:
    """The last twelve months of each turbine. Differences are shares of its energy, and NaN where not known."""

    recent: Running
    past: Running | None  # the same calendar months of the years before
    yearly_mwh: FloatArray  # of sound running, in the recent wind
    against_past: FloatArray  # by its own anemometer
    against_siblings: FloatArray  # likewise
    against_maker: FloatArray
    by_neighbours: FloatArray  # the change in its power against the others'
    anemometer: FloatArray  # the change in its wind against the others'
    difference: FloatArray  # the change in the turbine itself
    findings: tuple[Finding | None, ...]
    is_misread: BoolArray  # its anemometer has changed


def compare(months: MonthArray, sums: Sequence[Running], maker: PowerCurve | None = None) -> Comparisons:
    """The curve swings with the season, so a year is held against like months only."""
    has_run = np.array([each.whole[:, 0].sum() > _FEWEST_MONTH_HOURS for each in sums])
    is_recent, season = months > months[-1] - MONTHS_PER_YEAR, calendar_month(months)
    shared = np.intersect1d(season[is_recent & has_run], season[~is_recent & has_run])
    recent = summed([sums[at] for at in np.flatnonzero(is_recent).tolist()])
    count = len(recent.hours)
    own = _curve(recent)
    past = None
    against_past, by_power, anemometer, against_maker = np.full((4, count), np.nan)
    if len(shared) >= FEWEST_MONTHS:
        like = np.isin(season, shared)
        now, past = (
            summed([sums[at] for at in np.flatnonzero(like & which).tolist()]) for which in (is_recent, ~is_recent)
        )
        against_past = _against(now, _curve(past))
        by_power = _among(now.own_kwh, now.others_kwh, past.own_kwh, past.others_kwh, _FEWEST_CELL_KWH)
        anemometer = _among(now.own_wind, now.others_wind, past.own_wind, past.others_wind, 10)
        anemometer *= 2 if count == 2 else 1  # each against the other, not against the mean of both
    tops = np.nan_to_num(np.fmax.reduce(own, axis=1))
    siblings = np.full(own.shape, np.nan)
    for row in range(count):
        alike = (np.abs(tops - tops[row]) < 0.12 * tops[row]) & (np.arange(count) != row)
        if alike.any():
            has_any = ~np.isnan(own[alike]).all(axis=0)
            siblings[row, has_any] = np.nanmedian(own[alike][:, has_any], axis=0)
    against_siblings = _against(recent, siblings)
    if maker:
        against_maker = _against(recent, np.tile(power_kw(maker, BIN_SPEEDS_MS, STANDARD_DENSITY), (count, 1)))
    yearly = ratio(recent.whole[:, 1], recent.whole[:, 0])
    difference, findings, is_misread = _judged(against_past, by_power, anemometer)
    return Comparisons(
        recent, past, yearly * HOURS_PER_YEAR / 1000, against_past, against_siblings, against_maker, by_power,
        anemometer, difference, findings, is_misread,
    )  # fmt: skip


def _judged(
    curve: FloatArray, by_power: FloatArray, anemometer: FloatArray
) -> tuple[FloatArray, tuple[Finding | None, ...], BoolArray]:
    """The neighbours' power says how a turbine moved among them, and the sound anemometers how all moved together."""
    # Its curve moved one way and its wind the other, and its power did not follow the curve.
    is_anemometer = (np.abs(anemometer) > ANEMOMETER_CHANGED) & ((curve - by_power) * anemometer < 0)
    is_anemometer &= np.abs(curve - by_power) > ANEMOMETER_CHANGED
    if len(curve) == 2 and is_anemometer.all():  # of two, it is the one whose curve moved
        is_anemometer[np.abs(curve).argmin()] = False
    together = ((1 + curve) / (1 + by_power) - 1)[~is_anemometer]
    together = together[~np.isnan(together)]
    common = float(np.median(together)) if together.size else 0.0
    if abs(common) <= ALL_CHANGED and len(curve) > 2:
        common = 0.0
    difference = np.where(np.isnan(by_power), curve, (1 + by_power) * (1 + common) - 1)
    findings: list[Finding | None] = []
    for change, is_off in zip(difference.tolist(), is_anemometer.tolist(), strict=True):
        other: Finding = "anemometer" if is_off else "better" if change > CHANGED else "same"
        findings.append(None if change != change else "worse" if change < -CHANGED else other)
    return difference, tuple(findings), is_anemometer


def _curve(sums: Running) -> FloatArray:
    """The power at BIN_SPEEDS_MS, between the first and the last bin that is full enough."""
    curves = np.full(sums.hours.shape, np.nan)
    for row, hours in enumerate(sums.hours):
        if (full := hours >= FEWEST_BIN_HOURS).sum() > 1:
            speeds, powers = sums.speed[row][full] / hours[full], sums.kwh[row][full] / hours[full]
            inside = slice(full.argmax(), BINS - full[::-1].argmax())
            curves[row, inside] = np.interp(BIN_SPEEDS_MS[inside], speeds, powers)
    return curves


def _against(sums: Running, other: FloatArray) -> FloatArray:
    """The energy by each turbine's curve over that by another, in the turbine's own wind, less 1."""
    own = _curve(sums)
    hours = np.where(np.isnan(own + other), 0, sums.hours)
    shares = ratio(np.nansum(own * hours, axis=1), np.nansum(other * hours, axis=1))
    return np.where(hours.sum(axis=1) >= _FEWEST_HOURS, shares - 1, np.nan)


def _among(own: FloatArray, others: FloatArray, was: FloatArray, others_were: FloatArray, least: float) -> FloatArray:
    """How each turbine's ratio to the others changed, cell by cell, with the middle one of them taken as unchanged."""
    is_known = (others_were >= least) & (others > 0)
    due = np.where(is_known, others * ratio(was, others_were, 0.0), 0).sum(axis=1)
    change = ratio(np.where(is_known, own, 0).sum(axis=1), np.where(due > 100 * least, due, 0))
    count = int(np.count_nonzero(change > 0))
    if count < 2:
        return np.full(len(own), np.nan)
    # One turbine's loss lowers the others' yardstick. As a share of the sum of all, each stands by itself.
    share = change / (count - 1 + change)
    if count == 2:
        return np.asarray(share / np.nanmean(share) - 1)
    return np.array([own / np.nanmedian(np.delete(share, row)) - 1 for row, own in enumerate(share)])


def site_wind(sums: Mapping[str, Running], hours: Mapping[str, float], is_off: BoolArray) -> dict[str, float]:
    """By month, the MWh of a mean turbine in the wind that the sound anemometers read, on one curve throughout."""
    whole = summed(list(sums.values()))
    bins = whole.hours.sum(axis=0)
    if (full := bins >= FEWEST_BIN_HOURS).sum() < 2:
        return {}
    curve = np.interp(BIN_SPEEDS_MS, BIN_SPEEDS_MS[full], np.maximum(whole.kwh.sum(axis=0)[full] / bins[full], 0))
    mean_kw = np.array([ratio(each.wind_hours @ curve, each.wind_hours.sum(axis=1)) for each in sums.values()])
    lengths = np.array([hours[month] for month in sums])
    counts = np.array([each.wind_hours.sum(axis=1) for each in sums.values()]) >= _WIND_COVERAGE * lengths[:, None]
    counts &= (mean_kw > 0) & ~is_off
    # Each anemometer has its own level, which must not show when one drops out for a month.
    own = np.where(counts, mean_kw, 0)
    plain = ratio(own.sum(axis=1), counts.sum(axis=1), 0.0)
    levels = ratio(own.sum(axis=0), plain @ counts, 0.0)
    mwh = ratio(own.sum(axis=1), counts @ levels) * lengths / 1000
    return {month: each for month, each in zip(sums, mwh.tolist(), strict=True) if each == each}
