"""Availability, downtime and curtailment beside the production."""

import re

import numpy as np

from monitor.arrays import FloatArray, known_sum
from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.portfolio.table_options import TableOptions
from monitor.readers.numbers import Mark
from monitor.readers.tables.blocks import Block
from monitor.readers.tables.headings import LOSSES, MW_PER_UNIT, MWH_PER_UNIT, SHARES
from monitor.readers.tables.monthly_stamps import is_monthly
from monitor.readers.tables.records import Reading, Records, block_records, block_values, cell_units
from monitor.readers.tables.remarks import Remarks, listed
from monitor.readers.tables.settling import Settled, stated_mark
from monitor.readers.tables.sums import farm_mean, farm_total, monthly_sums
from monitor.series import Monthly

_UNCAUSED = "curtailed_grid_mwh"
_NAMES = {
    "availability": "Availability",
    "coverage": "Coverage",
    "downtime_mwh": "Energy lost to downtime",
    "curtailed_grid_mwh": "Curtailment (grid, or no cause given)",
    "curtailed_market_mwh": "Curtailment (market)",
    "curtailed_permit_mwh": "Curtailment (permit)",
}


def read_extras(blocks: list[Block], energy: Settled, remarks: Remarks) -> dict[str, Monthly]:
    """The farm's monthly availability, coverage and losses, by their column name."""
    found = {}
    blocks = [block for block in blocks if block.quantity not in LOSSES or _is_a_loss(block, energy, remarks)]
    for quantity in (*SHARES, *LOSSES):
        own = [block for block in blocks if block.quantity == quantity]
        if not own:
            continue
        reading = Reading(energy.reading.options, energy.reading.farm, doubles=energy.reading.doubles)
        groups = _by_kind(own)
        if quantity in SHARES:
            kinds = [min(groups, key=_availability_rank)]
            sums = monthly_sums(
                Records.joined([_shares(block, energy, reading) for block in groups[kinds[0]]]), reading, True
            )
            found[quantity] = Monthly(sums.months, farm_mean(sums))
        else:
            kinds = _loss_kinds(groups, blocks)
            parts = [
                monthly_sums(Records.joined([_losses(each, energy, reading) for each in groups[kind]]), reading)
                for kind in kinds
            ]
            if not parts:
                continue
            months = np.unique(np.concatenate([part.months for part in parts]))
            values = np.array([Monthly(part.months, farm_total(part)).at(months) for part in parts])
            found[quantity] = Monthly(months, known_sum(values))
        remarks.add(reading.remarks)
        labels = dict.fromkeys(block.label for kind in kinds for block in groups[kind] if block.label)
        remarks.note(f"{_NAMES[quantity]} is read{f' from {listed(labels, most=4)}' if labels else ''}.")
        if quantity == "availability" and len(groups) > 1:
            remarks.warn(
                with_remedy(
                    "read.availabilities",
                    f"{own[0].sheet.table.grid.name}: has more than one availability. "
                    f"{listed(labels, most=2)} is used.",
                    "To use another, delete or rename the others.",
                )
            )
    _add_uncaused(found, blocks, energy, remarks)
    return found


def _is_a_loss(block: Block, energy: Settled, remarks: Remarks) -> bool:
    """Not a month's megawatts, and not an "availability" that is the energy which could have been made."""
    if block.heading.unit in MW_PER_UNIT and is_monthly(block.sheet):
        remarks.warn(f"{block.place}: is a power, which does not give a month's lost energy. It is not used.")
        return False
    if "availability" in block.heading.says and not block.heading.says & {"loss", "downtime"}:
        records = _losses(block, energy, Reading(energy.reading.options, energy.reading.farm))
        made = np.nansum(energy.sums.values) / (len(energy.sums.turbines) if block.turbine else 1)
        if np.nansum(records.value) > 0.8 * made > 0:
            remarks.warn(f"{block.place}: is about as large as the production, so it is no loss. It is not used.")
            return False
    return True


def _add_uncaused(found: dict[str, Monthly], blocks: list[Block], energy: Settled, remarks: Remarks) -> None:
    """What a total of curtailment holds beyond its named parts is curtailment without a cause."""
    curtailed = [block for block in blocks if str(block.quantity).startswith("curtailed")]
    totals = [block for block in curtailed if "total" in block.heading.says and block.quantity == _UNCAUSED]
    if not totals or all("total" in block.heading.says for block in curtailed):
        return
    reading = Reading(energy.reading.options, energy.reading.farm, doubles=energy.reading.doubles)
    sums = monthly_sums(Records.joined([_losses(block, energy, reading) for block in totals]), reading)
    parts = np.nansum([part.at(sums.months) for key, part in found.items() if key.startswith("curtailed")], axis=0)
    rest = Monthly(sums.months, farm_total(sums) - parts)
    if not (rest.values > 0.01 * np.abs(parts) + 1e-6).any():
        return
    known = found.get(_UNCAUSED, Monthly(sums.months[:0], rest.values[:0]))
    months = np.union1d(known.months, rest.months)
    found[_UNCAUSED] = Monthly(
        months, np.fmax(known.at(months), np.nan_to_num(known.at(months)) + np.maximum(rest.at(months), 0))
    )
    remarks.note(f'What "{totals[0].label:.60}" holds beyond its parts is curtailment without a cause.')


def smaller_mark(block: Block, options: TableOptions) -> Mark:
    """The decimal mark of figures that are never in the thousands, such as percentages."""
    numbers = block.sheet.numbers(block.column).take(block.positions)
    if options.decimal is None and numbers.ambiguous().any() and not (numbers.only(".") | numbers.only(",")).any():
        return numbers.smaller_mark()
    return stated_mark(block, options) or "."


def _by_kind(blocks: list[Block]) -> dict[str, list[Block]]:
    """Groups the blocks that are one series: the same heading for each turbine, or on each sheet."""
    groups: dict[str, list[Block]] = {}
    alone = len({(id(each.sheet), each.turbine) for each in blocks}) == len(blocks)
    by_turbine = {each.turbine is not None or each.sheet.labels.turbine is not None for each in blocks}
    for block in blocks:
        words = block.heading.text.lower().replace("_", " ")
        if block.turbine:
            words = f"(turbine) {words.replace(block.turbine.lower(), '')}"
        groups.setdefault("" if alone and len(by_turbine) == 1 else words, []).append(block)
    return groups


def _availability_rank(kind: str) -> int:
    """Energy-based availability says best what was lost; a grid's or a contract's says least."""
    if re.search("energ|produ|yield|pba|eba", kind):
        return 0
    return 3 if re.search("grid|netz|contract|vertrag", kind) else 2 if kind.startswith("(turbine)") else 1


def _loss_kinds(groups: dict[str, list[Block]], blocks: list[Block]) -> list[str]:
    """The columns to add up: all but a total beside its parts."""
    family = str(next(iter(groups.values()))[0].quantity).split("_")[0]
    relatives = [each for each in blocks if str(each.quantity).startswith(family)]
    has_parts = any("total" not in each.heading.says for each in relatives)
    kinds = [kind for kind, own in groups.items() if not (has_parts and "total" in own[0].heading.says)]
    if any(groups[kind][0].turbine for kind in kinds):
        kinds = [kind for kind in kinds if groups[kind][0].turbine]
    return kinds


def _shares(block: Block, energy: Settled, reading: Reading) -> Records:
    values = block_values(block, smaller_mark(block, reading.options), reading.remarks)
    units, codes = cell_units(block)
    has_sign = np.array([unit == "%" for unit in units])[codes]
    bare = np.where(has_sign, np.nan, values)
    in_percent = bool((bare > 1.5).any())
    shares: FloatArray = np.where(has_sign | in_percent, values / 100, values)
    if (odd := (shares < 0) | (shares > 1.005)).any():
        raise _refusal(block, int(odd.argmax()), "is not between 0 and 100 %. Correct it, or leave the cell empty")
    records = block_records(block, np.minimum(shares, 1), None, False, reading)
    if in_percent and np.isnan(records.share).all():
        mwh = Monthly(energy.sums.months, farm_total(energy.sums))
        ran = mwh.at(records.month.astype("datetime64[M]")) > 0.1 * np.nanmax(np.r_[mwh.values, 0])
        if (odd := (bare > 0.3) & (bare <= 1) & ran & ((records.turbine == 0) | (bare > 0.8))).any():
            raise _refusal(block, int(odd.argmax()), "looks like a fraction among percentages. Write them in one way")
    reading.remarks.note(
        f"{_NAMES[str(block.quantity)]} is {'in percent' if in_percent or has_sign.any() else 'a fraction'}."
    )
    return records


def _losses(block: Block, energy: Settled, reading: Reading) -> Records:
    unit = block.heading.unit or next(filter(None, cell_units(block)[0]), None)
    stated = energy.reading.blocks[0].unit
    if unit is None or unit == stated:  # a unit option that overrides the production's heading overrides this one too
        if unit is None and block.unit is None:
            if energy.unit not in MWH_PER_UNIT and not block.heading.is_power:
                raise InputError(f"{block.place}: has no unit. Write it in the heading, such as (kWh).")
            reading.remarks.warn(f"{block.place}: has no unit, and is taken as {energy.unit}, like the production.")
        unit = energy.unit
    values = block_values(block, stated_mark(block, reading.options) or energy.mark, reading.remarks)
    if (values < 0).any() and not (values > 0).any():
        reading.remarks.note(f'"{block.label:.60}" is written with minus signs, and is read as a loss.')
        values = np.abs(values)
    records = block_records(block, values, unit, False, reading)
    if (odd := (values < 0) & np.isnan(records.share)).any():
        raise _refusal(block, int(odd.argmax()), "is a negative loss. Correct it in the month that it belongs to")
    return records


def _refusal(block: Block, entry: int, problem: str) -> InputError:
    table, position = block.sheet.table, block.positions[entry]
    return InputError(
        f'{table.place(position)}, "{block.label:.60}": {table.columns[block.column][position]} {problem}.'
    )
