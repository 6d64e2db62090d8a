"""Reads each part of a file as if its periods were months, and joins the parts' figures."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import numpy as np

from monitor.arrays import FloatArray, MonthArray
from monitor.errors import InputError
from monitor.messages import joined, with_remedy
from monitor.period_series import disagreements, fleet_of, with_periods
from monitor.periods import HALF_YEAR, QUARTER, YEAR, all_months, months_in, period_name, within
from monitor.portfolio.table_options import TableOptions
from monitor.readers.tables.contents import Contents
from monitor.readers.tables.headings import MW_PER_UNIT
from monitor.readers.tables.period_parts import in_periods, renamed
from monitor.readers.tables.remarks import NoFiguresError, Remarks, listed
from monitor.readers.tables.words import same_names
from monitor.series import Meter, Monthly, Production
from monitor.wording import month_spans

if TYPE_CHECKING:
    from monitor.readers.fleet import FleetReading
    from monitor.readers.production import ProductionReading
    from monitor.readers.published_index import IndexReading

R = TypeVar("R", "ProductionReading", "FleetReading", "IndexReading")
Parts: TypeAlias = list[tuple[int, R]]

_NO_MONTHS = np.array([], dtype="datetime64[M]")
_HIGHEST_MEAN = 220  # of an index over quarters or years; summed months give 300 or more
_KINDS = {QUARTER: "quarters", HALF_YEAR: "half-years", YEAR: "calendar years"}


def read_parts(
    contents: Contents, options: TableOptions, wanted: str | None, read: Callable[[Contents], R]
) -> Parts[R]:
    """Each part that may hold the wanted farm, with its length."""
    parts = [replace(contents, coarser=()), *contents.coarser]
    parts = [each for each in parts if not (wanted and each.farms()) or same_names(wanted or "", each.farms())] or [
        contents
    ]
    found: Parts[R] = []
    empty = []
    for part in parts:
        try:
            with in_periods(part.length):
                _check_energies(part, options)
                found.append((part.length, read(part)))
        except NoFiguresError as refusal:
            empty.append(refusal)
        except InputError as refusal:
            if not found or found[0][0] > 1:
                raise
            # A summary by year must not bar a file's months.
            warning = joined(f"The months are read, but not the {_KINDS[part.length]}. ", str(refusal))
            found[0] = 1, replace(found[0][1], warnings=(*found[0][1].warnings, warning))
    if not found:
        raise empty[0]
    return found


def joined_production(name: str, parts: Parts["ProductionReading"], today: date) -> "ProductionReading":
    if [length for length, _ in parts] == [1]:
        return parts[0][1]
    remarks, series = _remarks(parts), {each.meter: each for each in parts[0][1].series if parts[0][0] == 1}
    for length, reading in (part for part in parts if part[0] > 1):
        for each in reading.series:
            meter: Meter | None = next(iter(series)) if len(series) == 1 and each.meter is None else each.meter
            finer = series.get(meter) or Production(_NO_MONTHS, {}, meter)
            given = {
                period: {key: float(values[row]) for key, values in each.columns.items() if np.isfinite(values[row])}
                for row, period in _ended(name, each.months, length, today, remarks)
                if np.isfinite(each.column("mwh")[row])
            }
            have = all_months(finer.months[np.isfinite(finer.column("mwh"))], finer.periods)
            new = _new(name, given, have, length, remarks)
            wrong = [period for period, _, _ in disagreements(with_periods(finer, {**finer.periods, **given}))]
            if wrong:
                problem = f"{name}: the total of {listed(wrong, quoted=False)} is not the sum of its figures."
                remarks.warn(with_remedy("read.wrong_total", f"{problem} They are used, not the total.", "Check both."))
            series[meter] = with_periods(finer, {**finer.periods, **{period: given[period] for period in new}})
    if not any(len(each.months) for each in series.values()):
        raise _none_ended(name)
    return replace(
        parts[0][1], series=tuple(each for each in series.values() if len(each.months)), **_said(parts, remarks)
    )


def joined_index(name: str, parts: Parts["IndexReading"], today: date) -> "IndexReading":
    if [length for length, _ in parts] == [1]:
        return parts[0][1]
    remarks, periods = _remarks(parts), dict[str, float]()
    months = parts[0][1].index if parts[0][0] == 1 else Monthly(_NO_MONTHS, np.array([]))
    for length, reading in (part for part in parts if part[0] > 1):
        index = reading.index
        given = {period: float(index.values[row]) for row, period in _ended(name, index.months, length, today, remarks)}
        periods |= {
            each: given[each] for each in _new(name, given, all_months(months.months, periods), length, remarks)
        }
    if not len(months.months) and not periods:
        raise _none_ended(name)
    if periods and (mean := float(np.mean(list(periods.values())))) > _HIGHEST_MEAN:
        raise InputError(
            f"{name}: its periods average {mean:.0f}, so they look like sums of monthly values. Divide each by its "
            "number of months, so that a normal year is 100."
        )
    remarks.note("A period's index is taken as the mean of its months, so a normal year is 100.")
    return replace(parts[0][1], index=replace(months, periods=periods), **_said(parts, remarks))


def joined_fleet(name: str, parts: Parts["FleetReading"], today: date) -> "FleetReading":
    if [length for length, _ in parts] == [1]:
        return parts[0][1]
    remarks = _remarks(parts)
    units = tuple(dict.fromkeys(unit for _, reading in parts for unit in reading.production.units))
    row_of, columns = {unit: row for row, unit in enumerate(units)}, dict[str, FloatArray]()
    for length, reading in parts:
        fleet = reading.production
        mwh = np.full((len(units), len(fleet.months)), np.nan)
        mwh[[row_of[unit] for unit in fleet.units]] = fleet.mwh
        given = {period: mwh[:, column] for column, period in _ended(name, fleet.months, length, today, remarks)}
        for period, own in given.items() if length > 1 else ():  # beside a unit's finer figures it is only their total
            for finer in (each for name, each in columns.items() if period_name(months_in(name)[0], length) == period):
                own[np.isfinite(finer)] = np.nan
        given = {period: own for period, own in given.items() if np.isfinite(own).any()}
        columns |= given
        if length > 1 and given:
            remarks.note(f"Read as whole {_KINDS[length]}: {month_spans(given)}.")
    if not columns:
        raise _none_ended(name)
    return replace(parts[0][1], production=fleet_of(units, columns), **_said(parts, remarks))


def _check_energies(part: Contents, options: TableOptions) -> None:
    for block in (each for each in part.blocks if each.quantity == "mwh" and part.length > 1):
        is_readings = "cumulative" in block.heading.says if options.cumulative is None else options.cumulative
        if is_readings or (options.unit or block.unit) in MW_PER_UNIT:
            raise InputError(
                f"{block.place}: holds {'meter readings' if is_readings else 'a power'} for {_KINDS[part.length]}. "
                "Give the energy made in each, in kWh or MWh."
            )


def _ended(name: str, firsts: MonthArray, length: int, today: date, remarks: Remarks) -> list[tuple[int, str]]:
    """The place and name of each period that is over. One that still runs would pass for a poor whole one."""
    names = [period_name(month, length) for month in firsts]
    is_over = (firsts + length <= (np.datetime64(today) + 1).astype("datetime64[M]")) | (length == 1)
    if running := [period for period, over in zip(names, is_over, strict=True) if not over]:
        problem = f"{name}: {listed(running, quoted=False)} has not ended, and is left out."
        remarks.warn(with_remedy("read.running", problem, "Give its months so far, or its figure once it is whole."))
    return [(row, names[row]) for row in np.flatnonzero(is_over).tolist()]


def _new(name: str, periods: Iterable[str], have: MonthArray, length: int, remarks: Remarks) -> list[str]:
    """The periods in which the file has no finer figure. Beside some, one may be a total so far."""
    inside = {period: len(have[within(have, period)]) for period in periods}
    if new := [period for period, count in inside.items() if not count]:
        remarks.note(f"Read as whole {_KINDS[length]}, and never as single months: {month_spans(new)}.")
    if partly := [period for period, count in inside.items() if 0 < count < len(months_in(period))]:
        problem = (
            f"{name}: {listed(partly, quoted=False)} is taken as the total of the figures within it, and left out."
        )
        remarks.warn(
            with_remedy("read.part_total", problem, "If it is the whole period, import it in a file of its own.")
        )
    return new


def _none_ended(name: str) -> InputError:
    return InputError(f"{name}: holds no figure for a period that has ended. Give the months so far instead.")


def _remarks(parts: Sequence[tuple[int, Any]]) -> Remarks:
    remarks = Remarks()
    for length, reading in parts:
        remarks.add(Remarks(*([renamed(text, length) for text in each] for each in (reading.notes, reading.warnings))))
    return remarks


def _said(parts: Sequence[tuple[int, Any]], remarks: Remarks) -> dict[str, Any]:
    rows = sum(reading.rows for _, reading in parts)
    return {"rows": rows, "notes": tuple(remarks.notes), "warnings": tuple(remarks.warnings)}
