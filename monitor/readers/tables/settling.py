"""Settles the decimal mark, the unit, and whether figures are meter readings: only where one reading makes sense."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from monitor.arrays import FloatArray, ratio
from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.months import month_hours, month_words
from monitor.portfolio.base import Remembered
from monitor.portfolio.table_options import TableOptions
from monitor.readers.farm_hints import TURBINE_KW, FarmHints
from monitor.readers.numbers import Mark, mark_word
from monitor.readers.remedies import advised
from monitor.readers.tables.blocks import Block
from monitor.readers.tables.day_parts import period_length_s
from monitor.readers.tables.doubles import counted_once, in_real_months, is_lone_december, largest_place
from monitor.readers.tables.headings import MW_PER_UNIT, MWH_PER_UNIT, is_turbine_name
from monitor.readers.tables.monthly_stamps import is_monthly
from monitor.readers.tables.records import Reading, Records, block_records, block_values, cell_units, turbine_codes
from monitor.readers.tables.remarks import Remarks, listed
from monitor.readers.tables.sums import Sums, farm_total

HIGHEST_LOAD = 1.02  # of capacity, in a month
LOWEST_MEAN_LOAD = 0.02  # for a reading to be chosen; units are 1,000 apart, so at most one fits
_RISING_RUN = 8


@dataclass(frozen=True)
class Settled:
    """Energy by turbine and month, and how it was read."""

    sums: Sums
    mark: Mark | None
    unit: str
    reading: Reading


def stated_mark(block: Block, options: TableOptions) -> Mark | None:
    """The decimal mark by the option, else by the block's own column, else by its table."""
    if options.decimal:
        return "." if options.decimal == "point" else ","
    numbers = block.sheet.numbers(block.column)
    own = numbers.take(block.positions if not block.sheet.labels.is_total.any() else np.arange(len(numbers.cells)))
    if not numbers.ambiguous()[block.positions].any():
        return own.mark() or "."
    rows = np.flatnonzero(block.sheet.timeline.is_dated | block.sheet.timeline.is_total)
    shown = numbers.take(rows)
    return own.mark() or (shown.mark() if (shown.only(".") | shown.only(",")).any() else None) or block.sheet.mark


def settle_energy(blocks: list[Block], options: TableOptions, farm: FarmHints, is_fleet: bool = False) -> Settled:
    """Reads the blocks of one metering point. What the file leaves open is tried against the farm's capacity."""
    capacity_kw = farm.capacity_kw
    if isinstance(options.unit, Remembered):
        unaided = options.model_copy(update={"unit": None})
        options = unaided if all(_stated_unit(block, unaided) for block in blocks) else options
    marks = [stated_mark(block, options) for block in blocks]
    units = [_stated_unit(block, options) for block in blocks]
    open_marks: list[Mark | None] = [None]
    if None in marks and capacity_kw:
        open_marks = [".", ","]
    open_units: list[str | None] = [None]
    if None in units:
        open_units = list(_possible_units(blocks[units.index(None)], marks[units.index(None)], capacity_kw))
    is_cumulative = [
        farm.period_months == 1 and _is_cumulative(block, mark, options)
        for block, mark in zip(blocks, marks, strict=True)
    ]
    outcomes = []
    for mark in open_marks:
        for unit in open_units:
            for guess in (False, True) if None in is_cumulative else (False,):
                reading = Reading(options, farm)
                parts = [
                    block_records(
                        block,
                        block_values(block, own_mark or mark, reading.remarks),
                        own_unit or unit,
                        guess if own_guess is None else own_guess,
                        reading,
                    )
                    for block, own_mark, own_unit, own_guess in zip(blocks, marks, units, is_cumulative, strict=True)
                ]
                sums = in_real_months(counted_once(Records.joined(parts), reading, is_fleet), reading, is_fleet)
                outcomes.append((Settled(sums, marks[0] or mark, str(units[0] or unit), reading), guess))
    settled, guess = outcomes[0] if len(outcomes) == 1 else _only_sensible(outcomes, blocks, options, capacity_kw)
    remarks = settled.reading.remarks
    because = (
        f": only that fits the farm's {capacity_kw / 1000:g} MW." if capacity_kw else ": only that fits a turbine."
    )
    if len(open_marks) > 1 and settled.mark:
        remarks.note(f"The decimal mark is taken as a {mark_word(settled.mark)}{because}")
    if None in units:
        remarks.note(f"The file gives no unit. It is taken as {settled.unit}{because}")
    if guess or True in is_cumulative:
        remarks.note(f"The figures are meter readings, and production is their advance{because if guess else '.'}")
    for block in blocks:
        if options.unit and block.unit not in (None, options.unit) and (block.heading.unit or is_monthly(block.sheet)):
            remarks.warn(f"{block.place}: says {block.unit}, but is read as {options.unit}, as the unit option says.")
    _check_size(settled, capacity_kw, remarks)
    _check_not_hours(settled)
    return settled


def _stated_unit(block: Block, options: TableOptions) -> str | None:
    typed = [unit for unit in cell_units(block)[0] if unit]
    from_title = (
        block.unit if not block.heading.is_power or block.unit in MW_PER_UNIT or is_monthly(block.sheet) else None
    )
    return options.unit or block.heading.unit or (typed[0] if len(set(typed)) == 1 else from_title or _all_typed(block))


def _all_typed(block: Block) -> str | None:
    """Any unit, if every number has its own."""
    units, codes = cell_units(block)
    is_bare = np.array([not unit for unit in units])[codes]
    return None if (is_bare & block.sheet.numbers(block.column).present()[block.positions]).any() else "MWh"


def _possible_units(block: Block, mark: Mark | None, capacity_kw: float | None) -> list[str]:
    is_short = not is_monthly(block.sheet)
    is_power = is_short and block.heading.is_power
    if is_power and (block.turbine or block.sheet.labels.turbine is not None):
        values = block_values(block, mark, Remarks())
        if (values > 0).any() and TURBINE_KW[0] < np.quantile(values[values > 0], 0.99) < TURBINE_KW[1]:
            return ["kW"]
    has_times = is_short and (block.sheet.timeline.stamps.time[block.positions].astype(np.int64) % 3600).any()
    # Every few minutes, "output" may be a power or an energy, and both would fit the capacity.
    if capacity_kw and (is_power or not has_times or "cumulative" in block.heading.says):
        return ["W", "kW", "MW"] if is_power else ["Wh", "kWh", "MWh", "GWh"]
    raise _no_unit(
        block, is_power, "" if capacity_kw or has_times else " The farm's turbines, if given, would settle it too."
    )


def _no_unit(block: Block, is_power: bool, more: str) -> InputError:
    sizes = np.abs(block.sheet.numbers(block.column).read(".")[block.positions])
    largest = np.nanmax(np.r_[0, sizes])
    units = (
        []
        if is_power
        else ["kWh", "MWh", *["Wh"] * int(largest > 1e7), *["GWh"] * int(largest < 100 and is_monthly(block.sheet))]
    )
    units += [] if is_monthly(block.sheet) and not is_power else ["kW", "MW", *["W"] * int(largest > 1e5)]
    return InputError(
        advised(f"{block.place}: has no unit.", "Write it in the heading. Or {}." + more, ("unit", tuple(units)))
    )


def _is_cumulative(block: Block, mark: Mark | None, options: TableOptions) -> bool | None:
    """None where the heading does not say so, but the figures never fall."""
    if options.cumulative is not None:
        return options.cumulative
    if block.heading.is_power or (options.unit in MW_PER_UNIT and "cumulative" not in block.heading.says):
        return False
    values = block.sheet.numbers(block.column).read(mark or ".")[block.positions]
    turbines = turbine_codes(block, Reading(options, FarmHints()))
    times = block.sheet.timeline.stamps.time[block.positions]
    order = np.lexsort((times, turbines))
    order = order[values[order] > 0]
    is_next = (np.diff(turbines[order]) == 0) & (np.diff(times[order]).astype(np.int64) != 0)
    steps = np.diff(values[order])
    is_new_year = np.diff(times[order].astype("datetime64[Y]")).astype(np.int64) > 0
    steps = steps[is_next & ~(is_new_year & (steps < 0))]
    # A glitch is a leap each way, which says nothing of the other figures.
    leaps = (
        np.sign(steps) * (np.abs(steps) > 10 * np.median(steps)) if steps.size and np.median(steps) > 0 else steps * 0
    )
    if leaps.sum() == 0 and np.abs(leaps).sum() <= 2 + steps.size / 10:
        steps = steps[leaps == 0]
    # Error codes would make every true fall look small beside the mean step.
    usual = min(np.abs(steps).mean(), 10 * np.quantile(np.abs(steps), 0.75) or np.inf) if steps.size else 0
    falls = int((steps < -0.05 * usual).sum())
    if "cumulative" in block.heading.says:
        if falls > 1 and falls > 0.2 * steps.size:
            raise InputError(
                advised(
                    f"{block.place}: is headed as meter readings, but often falls.",
                    "If each figure is one period's production, {}.",
                    ("cumulative", False),
                )
            )
        return True
    # Steps that are all alike are not the wind's.
    rises = steps[steps > 0]
    is_rising = rises.size >= _RISING_RUN - 1 and falls <= steps.size // 20 and rises.size > 0.5 * steps.size
    return None if is_rising and rises.std() > 0.1 * rises.mean() else False


def _check_not_hours(settled: Settled) -> None:
    """Hours under headings that were not understood would each count as a whole day's power."""
    sums, block = settled.sums, settled.reading.blocks[0]
    if (
        settled.unit in MW_PER_UNIT
        and period_length_s(len(sums.turbines))
        and not any(map(is_turbine_name, sums.turbines))
    ):
        is_daily = np.nanmax(np.nan_to_num(sums.records.share, nan=1)) > 1 / 32
        if is_daily:
            problem = (
                f"{block.sheet.table.grid.name}: {listed(sums.turbines, most=3)} are taken as {len(sums.turbines)} "
                "plants with a power for each whole day. If they are parts of the day, the total is "
                "that many times too large."
            )
            settled.reading.remarks.warn(with_remedy("read.hours", problem, "Head them with their times, as 00:30."))


def _loads(settled: Settled, capacity_kw: float) -> FloatArray:
    """Each month's production as a share of what the capacity could make in the time covered."""
    sums = settled.sums
    covered = sums.coverage.max(axis=0, initial=0)
    hours = sum(month_hours(sums.months + step) for step in range(settled.reading.farm.period_months))
    return ratio(farm_total(sums), capacity_kw / 1000 * hours * covered)


def _only_sensible(
    outcomes: list[tuple[Settled, bool]], blocks: list[Block], options: TableOptions, capacity_kw: float | None
) -> tuple[Settled, bool]:
    sensible = []
    for settled, guess in outcomes:
        loads = _loads(settled, capacity_kw) if capacity_kw else np.array([])
        loads = loads[~np.isnan(loads)]
        if loads.size and loads.max() <= HIGHEST_LOAD and loads.mean() >= LOWEST_MEAN_LOAD:
            sensible.append((settled, guess))
    totals = [np.nansum(settled.sums.values) for settled, _ in sensible]
    if sensible and np.allclose(totals, totals[0]):
        return min(sensible, key=lambda each: each[0].unit not in ("kWh", "MWh"))
    if any(guess for _, guess in outcomes):
        raise InputError(
            advised(
                f"{blocks[0].place}: the figures only rise, as a meter's readings do.",
                "If they are readings, {}. If each is one period's production, {}.",
                ("cumulative", True),
                ("cumulative", False),
            )
        )
    for block in blocks:
        block_values(block, stated_mark(block, options), Remarks())
    fits = f" No unit makes them fit the farm's {(capacity_kw or 0) / 1000:g} MW: check that too."
    raise _no_unit(blocks[0], outcomes[0][0].unit in MW_PER_UNIT, fits)


def _check_size(settled: Settled, capacity_kw: float | None, remarks: Remarks) -> None:
    sums, reading = settled.sums, settled.reading
    mwh = farm_total(sums)
    known = mwh[~np.isnan(mwh)]
    if not known.size:
        return

    where = partial(largest_place, sums, reading)
    lowest = int(np.nanargmin(mwh))
    draw = (
        0.02 * capacity_kw / 1000 * 744 * reading.farm.period_months
        if capacity_kw
        else max(0.1 * known.max(), 50 if known.size < 3 else 0)
    )
    if mwh[lowest] < -draw:
        raise InputError(
            f"{where(lowest)}: {mwh[lowest]:,.1f} MWh in {month_words(sums.months[lowest])} is more than idle turbines "
            "draw. Write production as a positive number, and a correction in the month that it corrects."
        )
    ladder = list(MW_PER_UNIT if settled.unit in MW_PER_UNIT else MWH_PER_UNIT)
    step = ladder.index(settled.unit)
    if capacity_kw:
        loads = _loads(settled, capacity_kw)
        highest = int(np.nanargmax(loads))
        if loads[highest] > HIGHEST_LOAD + (0.1 if sums.coverage[:, highest].max() < 0.2 else 0):
            smaller = ladder[max(step - 1, 0)]
            problem = (
                f"{where(highest)}: {mwh[highest]:,.0f} MWh is more than {capacity_kw / 1000:g} MW can make in "
                f"{month_words(sums.months[highest])} ({mwh[highest] / loads[highest]:,.0f} MWh)."
            )
            if is_lone_december(sums) and loads[highest] < 12:
                raise InputError(
                    f"{problem} It looks like a yearly total. Write whole years as 2019, or give each month."
                )
            if np.nanmedian(loads) > 5:
                raise InputError(advised(problem, f"If the column is in {smaller}, {{}}.", ("unit", smaller)))
            raise InputError(with_remedy("read.over_capacity", problem, "Check the figure and the farm's turbines."))
        if 0 < loads[highest] < 0.001:
            larger = ladder[min(step + 1, len(ladder) - 2)]
            problem = (
                f"{where(highest)}: {mwh[highest]:,.3f} MWh, the most in any month, is under a thousandth of what "
                f"{capacity_kw / 1000:g} MW can make."
            )
            remedy = f"If the column is in {larger}, {{}}. If it has thousands marks, {{}}"
            other_mark = (
                ("comma" if settled.mark == "." else "point",)
                if any(block.sheet.numbers(block.column).ambiguous().any() for block in reading.blocks)
                else ()
            )
            fixes = ("unit", larger), ("decimal", other_mark)
            stated, option = reading.blocks[0].unit, reading.options.unit
            # A remembered option must not shrink a later file whose heading is right.
            if option is not None and stated not in (None, option):
                raise InputError(advised(problem, f"{remedy}.", *fixes))
            if option is None and (known > 0).sum() >= 3:
                raise InputError(advised(problem, f"{remedy}. If it is right, {{}}.", *fixes, ("unit", settled.unit)))
            remarks.warn(advised(problem, f"{remedy}.", *fixes))
    whole = np.where(sums.coverage.max(axis=0) > 0.5, mwh, np.nan)
    if (whole > 0).sum() >= 3 and len(sums.turbines) < 200:
        usual = np.median(whole[whole > 0])
        if (odd := (whole > 50 * usual) | ((whole > 0) & (whole < usual / 300))).any():
            remarks.warn(
                with_remedy(
                    "read.odd_month",
                    f"{where(int(odd.argmax()))}: production in {listed(sums.months[odd], quoted=False)} is far from "
                    f"the usual {usual:,.0f} MWh.",
                    "Check that it is in the same unit as the other months.",
                )
            )
