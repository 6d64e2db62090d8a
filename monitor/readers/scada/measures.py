"""One turbine's columns in the product's units, without what a logger adds: error codes and frozen signals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.arrays import BoolArray, FloatArray, IntArray
from monitor.errors import InputError
from monitor.messages import Message, code_of
from monitor.months import HOUR_S
from monitor.physics.density import ZERO_CELSIUS_K
from monitor.portfolio.base import Remembered
from monitor.portfolio.table_options import TableOptions
from monitor.portfolio.turbines import MAX_RATED_KW
from monitor.readers import cleaning
from monitor.readers.farm_hints import TURBINE_KW, FarmHints
from monitor.readers.remedies import advised
from monitor.readers.scada.signals import ENERGY, Column, is_fahrenheit, speed_factor
from monitor.readers.tables.headings import MW_PER_UNIT, MWH_PER_UNIT, has_odd_scale
from monitor.readers.tables.records import SENTINELS
from monitor.readers.tables.remarks import Remarks
from monitor.scada.records import Records, runs
from monitor.wording import counted

_POSSIBLE = {"speed_ms": (0, 70), "direction_deg": (-180, 360), "temperature_c": (-60, 60), "pitch_deg": (-30, 130)}
_STUCK_S, _STUCK_RECORDS = 3 * HOUR_S, 4  # no wind that turns a rotor holds one figure for so long
_MOST_WARNINGS = 3  # of one kind


@dataclass(frozen=True)
class Written:
    """Where and when one turbine's rows are, in time order."""

    file: str
    turbine: str
    rows: IntArray
    start: IntArray
    seconds: IntArray
    marks_end: bool

    def warn(self, remarks: Remarks, which: BoolArray, code: str, problem: str) -> None:
        """Names the first of the rows. {} in the problem stands for how many there are."""
        if which.any() and sum(code_of(each) == code for each in remarks.warnings) < _MOST_WARNINGS:
            whose = f", {self.turbine}" if self.turbine else ""
            text = problem.format(counted(int(which.sum()), "record"))
            remarks.warn(Message(code, f"{self.file}, row {self.rows[which.argmax()]}{whose}: {text}"))


def measured(
    written: Written,
    columns: Sequence[Column],
    values: Mapping[str, NDArray[Any]],
    options: TableOptions,
    farm: FarmHints,
    remarks: Remarks,
) -> Records:
    headings = {each.signal: each for each in columns}
    maker = headings.get("power_kw") or headings[ENERGY]
    power = _power_kw(written, maker, values[maker.signal], options, farm, remarks)
    result = {"power_kw": power}
    for signal, (low, high) in _POSSIBLE.items():
        if signal in values:
            own = _in_units(signal, headings[signal].heading, values[signal])
            result[signal] = np.where((own >= low) & (own <= high), own, np.nan)
    if "set_point_kw" in values:
        column, limit = headings["set_point_kw"], values["set_point_kw"]
        top = np.fmax.reduce(power)
        kw = top / 100 if "%" in column.heading else 1000 * MW_PER_UNIT.get(column.unit or maker.unit or "kW", 1e-3)
        result["set_point_kw"] = np.where((limit >= 0) & (limit * kw <= 2 * MAX_RATED_KW), limit * kw, np.nan).astype(
            np.float32
        )
    if "speed_ms" in result:
        _without_stuck(written, result, remarks)
    kept = {name: each for name, each in result.items() if name == "power_kw" or not np.isnan(each).all()}
    return Records(written.start, written.seconds, kept)


def _in_units(signal: str, heading: str, values: NDArray[Any]) -> NDArray[Any]:
    if signal == "speed_ms":
        return np.asarray(values * speed_factor(heading))
    if signal == "temperature_c" and is_fahrenheit(heading):
        return np.asarray((values - 32) / 1.8)
    is_kelvin = signal == "temperature_c" and np.count_nonzero((values > 200) & (values < 340)) > np.count_nonzero(
        values < 100
    )
    return values - ZERO_CELSIUS_K if is_kelvin else values


def _power_kw(
    written: Written, column: Column, values: FloatArray, options: TableOptions, farm: FarmHints, remarks: Remarks
) -> FloatArray:
    place = f'{written.file}, "{column.heading:.60}"'
    if has_odd_scale(column.heading):
        raise InputError(f"{place}: counts in a multiple of its unit. Convert the figures to kW.")
    values = np.where(np.isin(values, SENTINELS), np.nan, values)
    rating = farm.largest_turbine_kw
    unit = (column.unit if isinstance(options.unit, Remembered) else None) or options.unit or column.unit
    is_counter = options.cumulative or (options.cumulative is None and column.signal == ENERGY and _only_rises(values))
    if is_counter:
        values = _advances(written, values, MWH_PER_UNIT.get(unit or "", 1))
        remarks.note(f'"{column.heading:.60}" is a counter, and the power is its advance.')
    at = np.flatnonzero(~np.isnan(values))
    if not at.size:
        return values
    high = float(np.quantile(values[at][:: len(at) // 5000 + 1], 0.9))
    if unit is None:
        unit = _unit(place, column, high, rating, is_counter)
        remarks.note(f"The power has no unit. It is taken as {unit}: only that fits a turbine.")
    factor = 1000 * (MW_PER_UNIT[unit] if unit in MW_PER_UNIT else MWH_PER_UNIT[unit] * HOUR_S / written.seconds)
    power = values * factor

    is_wrong, is_frozen = np.zeros((2, len(power)), dtype=bool)
    is_wrong[at] = cleaning.error_codes(
        values[at], np.abs(power[at]) > cleaning.OVER_RATING * rating if rating else None
    )
    if (at := at[~is_wrong[at]]).size:
        is_wrong[at] = cleaning.beyond_reach(power[at] / 1000, rating and rating / 1000)
        at = at[~is_wrong[at]]
    most = cleaning.OVER_RATING * (rating or MAX_RATED_KW)
    if (is_over := np.abs(power[at]) > most).sum() > 0.02 * len(at):
        problem = f"{place}: reaches {power[at].max():,.0f} kW, which is more than one of the farm's turbines makes."
        remedy = "If the unit is another, {}. If it is the whole farm's power, it is production, not turbine data."
        raise InputError(advised(problem, remedy, ("unit", None)))
    is_wrong[at[is_over]] = True
    if (at := at[~is_over]).size:
        is_frozen[at] = cleaning.unchanging(power[at], written.seconds[at].astype(np.float64), rating).frozen
        if rating and 0 < power[at].max() < 0.003 * rating and high > 0 and not options.unit:
            problem = f"{place}: never exceeds {power[at].max():.3g} kW, which is too little for the farm's turbines."
            raise InputError(advised(problem, "To name its unit, {}.", ("unit", None)))
    written.warn(
        remarks, is_wrong, "read.impossible", "the power is a logger's error code, or impossible. Left out: {}."
    )
    written.warn(remarks, is_frozen, "read.frozen", "the power stays unchanged, as a frozen signal does. Left out: {}.")
    return np.where(is_wrong | is_frozen, np.nan, power)


def _unit(place: str, column: Column, high: float, rating: float | None, is_counter: bool) -> str:
    """The one unit in which the power fits a turbine. In a calm or a standstill, it is the usual one."""
    if column.signal != ENERGY and not is_counter:
        low, most = (0.01 * rating, cleaning.OVER_RATING * rating) if rating else TURBINE_KW
        fitting = [unit for unit in ("kW", "MW", "W") if low <= high * 1000 * MW_PER_UNIT[unit] <= most]
        if high <= 0 or fitting[:1] == ["kW"] or (fitting and rating):
            return fitting[0] if fitting else "kW"
    raise InputError(advised(f"{place}: has no unit.", "Write it in the heading, or {}.", ("unit", None)))


def _only_rises(values: FloatArray) -> bool:
    steps = np.diff(values[values > 0])
    rises = steps[steps > 0]
    return rises.size >= 10 and int(np.count_nonzero(steps < -0.05 * np.median(rises))) <= 0.02 * steps.size


def _advances(written: Written, readings: FloatArray, mwh_per_unit: float) -> FloatArray:
    """What a counter rose in each record. Across a gap it is not known when."""
    readings, at = readings.copy(), np.flatnonzero(~np.isnan(readings))
    readings[at[cleaning.counter_glitches(readings[at])]] = np.nan
    at = np.flatnonzero(~np.isnan(readings))
    steps = np.diff(readings[at])
    steps[cleaning.counter_breaks(readings[at] * mwh_per_unit, np.diff(written.start[at]) / HOUR_S)] = np.nan
    steps[np.diff(written.start[at]) != written.seconds[at[:-1]]] = np.nan
    result = np.full(len(readings), np.nan)
    result[at[1:] if written.marks_end else at[:-1]] = steps
    return result


def _without_stuck(written: Written, columns: dict[str, NDArray[Any]], remarks: Remarks) -> None:
    """A stuck wind is no wind. If all else stands still with it, the logger repeats a record or fills in zeros."""
    speed, power = columns["speed_ms"], columns["power_kw"]
    starts, ends = runs(speed[1:] == speed[:-1])
    is_long = (ends - starts + 1 >= _STUCK_RECORDS) & (written.start[ends] - written.start[starts] >= HOUR_S)
    stuck, repeated = np.zeros((2, len(speed)), dtype=bool)
    for start, end in zip(starts[is_long].tolist(), (ends[is_long] + 1).tolist(), strict=True):
        others = [
            each[start:end] for name, each in columns.items() if name != "speed_ms" and each[start] == each[start]
        ]
        # In a true calm, wind and power may both read 0 for hours.
        is_telling = speed[start] > 0 or ("temperature_c" in columns and columns["temperature_c"][start] == 0)
        is_still = all((each == each[0]).all() for each in others) and not np.isnan(power[start])
        is_lasting = written.start[end - 1] - written.start[start] >= _STUCK_S
        is_fine = speed[start] != round(speed[start])
        repeated[start:end] = is_still and is_telling and (is_lasting or (is_fine and power[start] > 0))
        stuck[start:end] = is_lasting and (speed[start] > 1 or (power[start:end] > 0).mean() > 0.5)
    written.warn(
        remarks, repeated, "read.frozen", "every signal stays unchanged, so nothing was measured. Left out: {}."
    )
    written.warn(remarks, stuck & ~repeated, "read.stuck", "the wind stays unchanged, and is left out of {}.")
    speed[stuck] = np.nan
    for each in columns.values():
        each[repeated] = np.nan
