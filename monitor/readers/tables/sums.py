"""From records to a figure for each turbine and month, and from turbines to the farm."""

from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, MonthArray, known_sum, ratio
from monitor.errors import InputError
from monitor.months import month_words
from monitor.readers.dates import is_date
from monitor.readers.remedies import Given, advised
from monitor.readers.tables.blocks import Block
from monitor.readers.tables.headings import heading
from monitor.readers.tables.records import MONTHLY, Reading, Records
from monitor.readers.tables.remarks import Remarks, listed
from monitor.readers.tables.words import meanings
from monitor.wording import counted

MAX_UNIT_MONTHS = 20_000_000
MISSING_TURBINE = 0.5  # a turbine with less of a month than this is missing from it
HIDDEN_IN_MEAN = 0.95
NOT_BUILT_MONTHS = 6  # absent for this long at either end of the file, a turbine was not there


@dataclass(frozen=True)
class Sums:
    """A row per turbine, a column per month."""

    turbines: tuple[str, ...]  # ("",) for figures of the farm as a whole
    months: MonthArray
    values: FloatArray
    coverage: FloatArray  # 1 for a whole month's figure, 0 for none
    is_whole: BoolArray  # by month: no figure in it came from days, hours or a part period
    records: Records


def monthly_sums(records: Records, reading: Reading, averaged: bool = False) -> Sums:
    """Sums records by turbine and month, each period counted once. Shares are averaged over time instead."""
    if reading.doubles:
        firsts = [reading.doubles.get(name, name) for name in list(reading.turbines)]
        codes = np.array([-1 if name is None else reading.turbine_code(name) for name in firsts])[records.turbine]
        records = replace(records, turbine=codes).take(np.flatnonzero(codes >= 0)) if (codes >= 0).any() else records
    records = _each_period_once(records, reading)
    turbines, row = np.unique(records.turbine, return_inverse=True)
    months, column = np.unique(records.month, return_inverse=True)
    if len(turbines) * len(months) > MAX_UNIT_MONTHS:
        raise InputError(
            f"{reading.place(records, 0)}: has over {MAX_UNIT_MONTHS:,} turbine-months, the limit. Split the file."
        )
    cell, shape = row * len(months) + column, (len(turbines), len(months))
    is_known = ~np.isnan(records.value)
    weight = np.where(is_known, np.nan_to_num(records.share, nan=1), 0)
    coverage = np.bincount(cell, weight, shape[0] * shape[1])
    if coverage.max(initial=0) > 1.02:
        entries = np.flatnonzero((cell == coverage.argmax()) & is_known)
        other = entries[(records.block[entries] != records.block[entries[0]]).argmax() or -1]
        raise InputError(
            advised(
                f"{reading.place(records, entries[0])} and {reading.place(records, other)}: both hold figures for "
                f"{month_words(np.datetime64(int(records.month[other]), 'M'))}, which would be counted twice.",
                "Keep one. To read one sheet, {}.",
                _sheets(reading.blocks),
            )
        )
    total = np.bincount(cell, np.nan_to_num(records.value) * (weight if averaged else 1), len(coverage))
    values = np.divide(total, coverage if averaged else 1, out=np.full(len(total), np.nan), where=coverage > 0)
    is_whole = np.bincount(column, ~np.isnan(records.share), len(months)) == 0
    return Sums(
        tuple(reading.turbines[each] for each in turbines),
        months.astype("datetime64[M]"),
        values.reshape(shape),
        np.minimum(coverage.round(9), 1).reshape(shape),
        is_whole,
        records,
    )


def farm_total(sums: Sums) -> FloatArray:
    """The sum over turbines; NaN in a month for which none has a figure."""
    return known_sum(sums.values)


def farm_mean(sums: Sums) -> FloatArray:
    """The mean over turbines, weighted by the time that each covers."""
    return ratio(np.nansum(sums.values * sums.coverage, axis=0), sums.coverage.sum(axis=0))


def farm_coverage(sums: Sums, fewest_turbines: int | None, name: str, remarks: Remarks) -> FloatArray:
    """The share of each month that is covered: the mean over turbines, unless that would hide a missing one."""
    has_figure = sums.coverage > 0
    is_counted = np.ones(has_figure.shape, dtype=bool)
    is_farm = sums.turbines == ("",)
    active = np.flatnonzero(has_figure.any(axis=0))
    events: dict[str, list[str]] = {}
    for row in np.flatnonzero(has_figure.any(axis=1)):
        first, last = np.flatnonzero(has_figure[row])[[0, -1]]
        ends = (active < first, "starts in", "built", first), (active > last, "ends in", "taken down", last)
        for outside, words, event, edge in ends:
            if outside.sum() >= NOT_BUILT_MONTHS:
                is_counted[row, active[outside]] = False
                turbine = f'"{sums.turbines[row]:.60}" {words} {month_words(sums.months[edge])}'
                events.setdefault(event, []).append(turbine)
    for event, turbines in events.items():
        remarks.warn(
            f"{name}: turbine {listed(turbines, quoted=False)}. {'It' if len(turbines) == 1 else 'Each'} is taken as "
            f"{event} then, not as missing."
        )
    standing = is_counted.sum(axis=0)
    expected = np.maximum(standing, 1 if is_farm else fewest_turbines or 1)
    mean = sums.coverage.sum(axis=0) / expected
    least = np.where(standing < expected, 0, np.where(is_counted, sums.coverage, 1).min(axis=0))
    coverage = np.where((least < MISSING_TURBINE) & (mean >= HIDDEN_IN_MEAN), least, mean)
    is_part = (coverage < HIDDEN_IN_MEAN) & has_figure.any(axis=0)
    if is_part.any():
        months = [
            f"{month} ({100 * share:.0f} %)"
            for month, share in zip(sums.months[is_part], coverage[is_part], strict=True)
        ]
        lagging = is_counted & (sums.coverage < MISSING_TURBINE * sums.coverage.max(axis=0)) & is_part
        missing = [turbine for turbine, lags in zip(sums.turbines, lagging.any(axis=1), strict=True) if lags]
        why = f" Figures are missing for {listed(missing)}." if missing else ""
        if (standing < expected)[is_part].any():
            why += f" The farm has {expected.max()} turbines, and the file {standing.min()}."
        remarks.warn(f"{name}: covers only part of {listed(months, quoted=False)}.{why}")
    return np.where((sums.is_whole & (coverage >= 1)) | ~has_figure.any(axis=0), np.nan, coverage)


def _each_period_once(records: Records, reading: Reading) -> Records:
    """Drops repeats. A few that disagree are a logger's; more, or a month's, are refused."""
    records = records.take(np.lexsort((np.isnan(records.value), records.key, records.month, records.turbine)))
    is_repeat = np.zeros(len(records.key), dtype=bool)
    is_repeat[1:] = (
        (records.key[1:] == records.key[:-1]) & (np.diff(records.month) == 0) & (np.diff(records.turbine) == 0)
    )
    if not is_repeat.any():
        return records
    first = np.maximum.accumulate(np.where(is_repeat, 0, np.arange(len(is_repeat))))
    is_filled = is_repeat & ~np.isnan(records.value)
    differs = is_filled & ~np.isclose(records.value, records.value[first], rtol=1e-9, atol=0)
    in_one_block = is_filled & (records.block == records.block[first])
    is_monthly = records.key == MONTHLY
    entry = int((differs if differs.any() else in_one_block).argmax())
    here, there = reading.blocks[records.block[entry]], reading.blocks[records.block[first[entry]]]
    pairs = np.flatnonzero(in_one_block & (records.block == records.block[entry]))[:5000]
    telling = _telling_columns(here, records.position[pairs], records.position[first[pairs]])
    is_systematic = telling and in_one_block.sum() >= max(0.45 * (~np.isnan(records.value)).sum(), 2)
    if (differs & is_monthly).any() or differs.sum() > 0.02 * len(differs) or is_systematic:
        remedy = "Keep one. If a column tells turbines apart, {}. If it tells the time, {}."
        options: list[Given] = [
            ("turbine_column", tuple(each for each in telling if not meanings(each) & {"time", "hour"})),
            ("time_column", telling),
        ]
        if here.sheet.table.grid is not there.sheet.table.grid:
            remedy, options = "Keep one. To read one sheet, {}.", [_sheets([there, here])]
        elif here.label != there.label:
            remedy, options = "To name the one to read, {}.", [("column", (there.label, here.label))]
        elif not telling:
            remedy = "Keep one, or add a column that names each row's turbine or time. {}. {}."
        period = month_words(np.datetime64(int(records.month[entry]), "M")) if is_monthly[entry] else "its time"
        problem = (
            f"{reading.place(records, entry)}: {reading.written(records, entry)} is a second figure for {period}, "
            f"after {reading.written(records, first[entry])} in {reading.place(records, first[entry])}."
        )
        raise InputError(advised(problem, remedy, *options))
    if is_filled.any():
        unequal = f" {int(differs.sum()):,} of them with another value;" if differs.any() else ""
        reading.remarks.warn(
            f"{reading.place(records, int(is_filled.argmax()))}: repeats an earlier period. "
            f"Repeats: {counted(int(is_filled.sum()), 'row')};{unequal} the first of each is used."
        )
    return records.take(np.flatnonzero(~is_repeat))


def _telling_columns(block: Block, repeats: IntArray, firsts: IntArray) -> tuple[str, ...]:
    """The headings of columns that may name or date rows, and in which the repeats differ from their first rows."""
    table, found = block.sheet.table, []
    for column, header in enumerate(table.headers):
        texts, codes = table.columns[column].take(np.r_[repeats, firsts]).distinct()
        if header and repeats.size and column != block.column and not heading(header).quantity:
            differs = codes[: len(repeats)] != codes[len(repeats) :]
            is_row_number = codes.max() + 1 == len(codes) > 4
            is_export_date = 0 < len(texts) <= 5 < len(repeats) and all(map(is_date, texts))
            if (
                differs.mean() > 0.9
                and not (is_row_number or is_export_date)
                and column not in block.sheet.labels.columns
            ):
                found.append(header)
    return tuple(found)


def _sheets(blocks: list[Block]) -> Given:
    return "sheet", tuple(dict.fromkeys(block.sheet.table.grid.title for block in blocks))
