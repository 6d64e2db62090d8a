"""A farm's monthly production, from a table in any common layout."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from monitor.errors import InputError
from monitor.messages import about, joined, with_remedy
from monitor.months import HOUR_S, month_hours, month_starts
from monitor.periods import check_spacing
from monitor.portfolio.table_options import TableOptions
from monitor.readers.farm_hints import FarmHints
from monitor.readers.grid import read_grids
from monitor.readers.period_readings import joined_production, read_parts
from monitor.readers.remedies import advised, tried
from monitor.readers.tables.blocks import Block
from monitor.readers.tables.contents import (
    Contents,
    contents_of,
    count_rows,
    farm_blocks,
    turbine_blocks,
)
from monitor.readers.tables.doubles import USUAL_LOSS
from monitor.readers.tables.extras import read_extras
from monitor.readers.tables.records import MONTHLY, Records
from monitor.readers.tables.remarks import NoFiguresError, Remarks, listed, total_words
from monitor.readers.tables.settling import Settled, settle_energy, stated_mark
from monitor.readers.tables.sums import farm_coverage, farm_total
from monitor.readers.tables.totals import check_other_rows
from monitor.readers.zones import utc_offsets
from monitor.series import Meter, Monthly, Production, Timed
from monitor.wording import counted


@dataclass(frozen=True)
class ProductionReading:
    """A farm's figures, and how the file was understood."""

    series: tuple[Production, ...]  # one for each metering point, the grid's first
    format: str
    rows: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    records: Records | None = field(default=None, compare=False, repr=False)  # behind the first series

    def output_mw(self, timezone: str) -> Timed | None:
        """The farm's power, if the file has it by the hour or finer. `timezone` is the one that it was read with."""
        if self.records is None or np.isnan(self.records.share).all():
            return None
        own = self.records.take(np.flatnonzero((self.records.key != MONTHLY) & np.isfinite(self.records.value)))
        distinct, which = np.unique(own.month.astype("datetime64[M]"), return_inverse=True)
        seconds = np.maximum(np.round(own.share * month_hours(distinct, timezone)[which] * 60), 1).astype(np.int64) * 60
        start, middle = own.key // 2, own.key // 2 + seconds // 2
        edges = (month_starts(each, timezone).astype(np.int64)[which] for each in (distinct, distinct + 1))
        if ((middle < next(edges)) | (middle >= next(edges))).any():  # the stamps were left on the farm's own clock
            start = start - utc_offsets(start, timezone)[0]
        if not (fine := seconds <= HOUR_S).any():
            return None
        starts, first, slot = np.unique(start[fine], return_index=True, return_inverse=True)
        lengths = np.minimum(seconds[fine][first], np.diff(starts, append=starts[-1] + HOUR_S))
        return Timed(starts, lengths, (np.bincount(slot, own.value[fine]) * HOUR_S / lengths).round(9))


def read_production(path: Path, options: TableOptions, farm: FarmHints) -> ProductionReading:
    """The farm's months. In a file of several farms, `options.farm` or else `farm.name` picks its figures."""
    return production_in(contents_of(str(path), read_grids(path), "mwh", farm.name), options, farm)


def production_in(
    contents: Callable[[TableOptions], Contents], options: TableOptions, farm: FarmHints
) -> ProductionReading:
    """The same, given the file's contents under any options."""
    return tried(
        lambda own: farm_reading(contents(own), own.farm or farm.name, own, farm),
        options,
        lambda reading: total_words(reading.series[0].column("mwh")),
    )


def farm_reading(contents: Contents, wanted: str | None, options: TableOptions, farm: FarmHints) -> ProductionReading:
    """One farm's months from a file's contents, and its quarters and years."""

    def read(part: Contents) -> ProductionReading:
        return _months(part, wanted, options, replace(farm, period_months=part.length))

    return joined_production(contents.name, read_parts(contents, options, wanted, read), farm.today)


def _months(contents: Contents, wanted: str | None, options: TableOptions, farm: FarmHints) -> ProductionReading:
    remarks = Remarks()
    remarks.add(contents.remarks)
    blocks = farm_blocks(contents, wanted, "mwh", remarks)
    named = None if contents.farms() else options.farm
    if named and (own := turbine_blocks(blocks, named, contents.name, remarks)):
        blocks, farm = own, replace(farm, turbines=1)
    points = _by_meter([block for block in blocks if block.quantity == "mwh" and not block.is_check], options)
    settled = {meter: settle_energy(own, options, farm) for meter, own in points.items()}
    causes = [text for each in settled.values() for text in about(each.reading.remarks.warnings, "read.impossible")]
    settled = {meter: each for meter, each in settled.items() if not np.isnan(each.sums.values).all()}
    if not settled:
        problem = f"{contents.name}: holds no production figure for a month. Fill them in, or export it again. "
        raise NoFiguresError(joined(problem, causes[0]) if causes else problem.strip())
    for meter, each in settled.items():
        _describe(meter, points[meter], each, remarks)
        for block in points[meter]:
            check_other_rows(block, stated_mark(block, options) or each.mark or ".", remarks)
    extras = read_extras(blocks, next(iter(settled.values())), remarks)
    series = tuple(_production(meter, each, extras, farm, contents.name, remarks) for meter, each in settled.items())
    if checks := [block for block in blocks if block.is_check]:
        _check_total(checks, series[-1], settled[series[-1].meter], remarks)
    if len(series) > 1:
        _reconcile(series[0], series[-1], contents.name, remarks)
    if contents.length == 1 and np.isnan(series[0].column("coverage")).all():
        check_spacing(contents.name, series[0].months[~np.isnan(series[0].column("mwh"))])
    said, records = (tuple(remarks.notes), tuple(remarks.warnings)), next(iter(settled.values())).sums.records
    return ProductionReading(series, contents.format, count_rows(blocks), *said, records)


def _by_meter(blocks: list[Block], options: TableOptions) -> dict[Meter | None, list[Block]]:
    groups: dict[tuple[Meter | None, bool], list[Block]] = {}
    for block in blocks:
        labels = block.sheet.labels.turbine
        by_turbine = bool(block.turbine) or (labels is not None and bool(labels.take(block.positions).filled().any()))
        groups.setdefault((block.heading.meter or block.sheet.table.meter, by_turbine), []).append(block)
    points: dict[Meter | None, list[Block]] = {}
    for (meter, by_turbine), own in groups.items():
        stated = options.meter if len(groups) == 1 or not by_turbine else None
        meter = meter or stated or ("turbines" if by_turbine else None)
        if meter in points:
            raise InputError(
                advised(
                    f"{own[0].place} and {points[meter][0].place}: are both production at the {meter}.",
                    "To name the one to read, {}.",
                    ("column", tuple(filter(None, (points[meter][0].label, own[0].label)))),
                )
            )
        points[meter] = own
    return {meter: points[meter] for meter in ("grid", None, "turbines") if meter in points}


def _describe(meter: Meter | None, blocks: list[Block], settled: Settled, remarks: Remarks) -> None:
    where = {"grid": " at the grid meter", "turbines": " at the turbines", None: ""}[meter]
    labels = dict.fromkeys(block.label for block in blocks if block.label)
    source = f" from {listed(labels, most=4)}" if labels else ""
    turbines = settled.sums.turbines
    summed = f", summed over {counted(len(turbines), 'turbine')}" if turbines != ("",) else ""
    remarks.note(f"Production{where} is read{source} in {settled.unit}{summed}.")
    if turbines != ("",) and np.median(settled.sums.records.share) <= 1 / (28 * 24):
        text = "These are turbines' records, of which only the sums are taken."
        remedy = "For lost energy by turbine and cause, use windmon import scada, or check --scada."
        remarks.note(
            with_remedy("read.scada", text, remedy, "For lost energy by cause, upload them as turbine records.")
        )
    if settled.mark == ",":
        remarks.note("Numbers have a decimal comma.")
    remarks.add(settled.reading.remarks)


def _production(
    meter: Meter | None, settled: Settled, extras: dict[str, Monthly], farm: FarmHints, name: str, remarks: Remarks
) -> Production:
    sums = settled.sums
    coverage = farm_coverage(sums, farm.turbines if meter == "turbines" else None, name, remarks)
    if len(sums.turbines) == 1 and sums.turbines[0] and farm.turbines is None:
        remarks.warn(
            with_remedy(
                "read.one_turbine",
                f'{name}: holds one turbine, "{sums.turbines[0]:.60}", which is taken as the whole farm.',
                "If each turbine has its own file, pack them all in one zip: imported one by one, each would replace "
                "the last.",
            )
        )
    months = np.unique(np.concatenate([sums.months, *(extra.months for extra in extras.values())]))
    columns = {"mwh": Monthly(sums.months, farm_total(sums)).at(months)}
    columns |= {quantity: extra.at(months) for quantity, extra in extras.items()}
    if not np.isnan(coverage).all():
        columns["coverage"] = np.fmin(Monthly(sums.months, coverage).at(months), columns.get("coverage", np.nan))
    # Rows for months that are still to come hold nothing.
    filled = np.flatnonzero(~np.isnan(list(columns.values())).all(axis=0))
    kept = slice(filled[0], filled[-1] + 1)
    by_turbine = {
        turbine: Monthly(sums.months, values).at(months)[kept]
        for turbine, values in zip(sums.turbines, sums.values, strict=True)
        if turbine
    }
    columns = {quantity: values[kept].round(9) for quantity, values in columns.items()}
    if (blank := np.isnan(columns["mwh"])).any():
        remarks.warn(f"{name}: has no production figure for {listed(months[kept][blank], quoted=False)}.")
    return Production(months[kept], columns, meter, by_turbine)


def _check_total(checks: list[Block], turbines: Production, settled: Settled, remarks: Remarks) -> None:
    options = settled.reading.options
    for block in checks:
        own = options.model_copy(update={"unit": options.unit or block.unit or settled.unit})
        try:
            sums = settle_energy([block], own, replace(settled.reading.farm, capacity_kw=None)).sums
        except InputError:
            remarks.note(f'"{block.label:.60}" could not be read, so the turbines are not checked against it.')
            continue
        stated = Monthly(sums.months, farm_total(sums)).at(turbines.months)
        if (odd := np.abs(stated - turbines.column("mwh")) > 0.005 * np.abs(stated) + 0.01).any():
            remarks.warn(
                advised(
                    f"{block.place}: is not the sum of the turbines in {listed(turbines.months[odd], quoted=False)}. "
                    "The turbines' figures are used.",
                    "To use this one, {}.",
                    ("column", block.label),
                )
            )
        else:
            remarks.note(f'"{block.label:.60}" agrees with the sum of the turbines.')


def _reconcile(grid: Production, turbines: Production, name: str, remarks: Remarks) -> None:
    """Holds the meter against the turbines, month by month."""
    made = Monthly(turbines.months, np.where(turbines.column("coverage") < 0.99, np.nan, turbines.column("mwh"))).at(
        grid.months
    )
    metered = np.where(grid.column("coverage") < 0.99, np.nan, grid.column("mwh"))
    both = (made > 0) & ~np.isnan(metered)
    if not both.any():
        return
    loss = 1 - metered[both] / made[both]
    overall = 1 - metered[both].sum() / made[both].sum()
    remarks.note(
        f"The meter reads {100 * abs(overall):.1f} % {'under' if overall >= 0 else 'over'} the turbines, over "
        f"{counted(int(both.sum()), 'month')}."
    )
    if (odd := (loss < USUAL_LOSS[0]) | (loss > USUAL_LOSS[1])).any():
        months = [
            f"{month} ({-100 * each:+.1f} %)" for month, each in zip(grid.months[both][odd], loss[odd], strict=True)
        ]
        remarks.warn(
            with_remedy(
                "read.meters_disagree",
                f"{name}: the meter and the turbines disagree in {listed(months, quoted=False)}. A meter usually reads "
                "1 to 3 % under the turbines.",
                "Check both figures.",
            )
        )
