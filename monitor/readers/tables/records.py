"""A block's figures as records: a turbine, a period, and an amount in MWh or a share."""

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field, fields

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray
from monitor.errors import InputError
from monitor.months import month_hours
from monitor.portfolio.table_options import TableOptions
from monitor.readers.calendar_words import DAY_S, HOUR_S
from monitor.readers.numbers import MENDING, Mark
from monitor.readers.remedies import advised
from monitor.readers.tables.blocks import Block
from monitor.readers.tables.headings import MW_PER_UNIT, MWH_PER_UNIT, SHARES, has_odd_scale, units_in
from monitor.readers.tables.intervals import Intervals, read_intervals
from monitor.readers.tables.monthly_stamps import is_monthly, months_of
from monitor.readers.tables.remarks import Remarks
from monitor.wording import counted

SENTINELS = (-999, -9999, -99999, -999999, -999.9, -9999.9, -999.99, -99.99)
MONTHLY = np.iinfo(np.int64).min  # the key of a figure for a whole month


@dataclass(frozen=True)
class Records:
    """Parallel arrays, one entry a figure."""

    turbine: IntArray  # into Reading.turbines; 0 is the farm as a whole
    month: IntArray  # since 1970
    key: IntArray  # tells the periods of a month apart
    share: FloatArray  # of the month; NaN for a whole month's figure
    value: FloatArray
    block: IntArray  # into Reading.blocks
    position: IntArray  # in that block's table

    def take(self, which: IntArray) -> "Records":
        """Some of the records."""
        return Records(*(getattr(self, each.name)[which] for each in fields(self)))

    @staticmethod
    def joined(parts: list["Records"]) -> "Records":
        """Several sets as one."""
        return Records(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(Records)))


@dataclass
class Reading:
    """What one pass over a file shares."""

    options: TableOptions
    zone: str
    remarks: Remarks = field(default_factory=Remarks)
    turbines: list[str] = field(default_factory=lambda: [""])
    _codes: dict[str, int] = field(default_factory=lambda: {"": 0})
    blocks: list[Block] = field(default_factory=list)

    def turbine_code(self, name: str) -> int:
        """A turbine's number. Names that differ only in case, spacing or how accents are stored are one turbine's."""
        code = self._codes.setdefault("".join(unicodedata.normalize("NFKC", name).casefold().split()), len(self._codes))
        if code == len(self.turbines):
            self.turbines.append(name)
        return code

    def place(self, records: Records, entry: int) -> str:
        """Where a record stands in the file."""
        return self.blocks[int(records.block[entry])].sheet.table.place(records.position[entry])

    def written(self, records: Records, entry: int) -> str:
        """A record's figure as the file has it."""
        block = self.blocks[int(records.block[entry])]
        return block.sheet.table.columns[block.column][records.position[entry]]


def block_values(block: Block, mark: Mark | None, remarks: Remarks) -> FloatArray:
    """A block's numbers as written; NaN where missing."""
    numbers = block.sheet.numbers(block.column).take(block.positions)
    values = numbers.values(
        mark,
        lambda entry: (
            block.sheet.table.place(block.positions[entry]) + (f', "{block.label:.60}"' if block.label else "")
        ),
        advised("", "{} or {}, whichever is the decimal mark.", ("decimal", "point"), ("decimal", "comma")),
        _mending(block),
    )
    if (is_sentinel := np.isin(values, SENTINELS)).any():
        remarks.note(
            f"{values[is_sentinel][0]:g} is taken as a missing value, {counted(int(is_sentinel.sum()), 'time')}."
        )
    return np.where(is_sentinel, np.nan, values)


def cell_units(block: Block) -> tuple[list[str], IntArray]:
    """The units typed beside a block's numbers ("" for none), and each row's. Other words there are refused."""
    cells = block.sheet.numbers(block.column).units
    if cells is None:
        return [""], np.zeros(len(block.positions), dtype=np.int64)
    texts, codes = cells.take(block.positions).distinct()
    takes_percent = block.quantity in (*SHARES, "index")
    for code, text in enumerate(texts):
        if text and (text != "%" if takes_percent else not units_in(text)):
            position = block.positions[(codes == code).argmax()]
            raise InputError(
                f'{block.sheet.table.place(position)}: "{block.sheet.table.columns[block.column][position]}" is not '
                f"in a unit of {'share' if takes_percent else 'energy'}. {_mending(block)}"
            )
    return [text if takes_percent or not text else units_in(text)[0] for text in texts], codes


def _mending(block: Block) -> str:
    """An empty month is left out, which would hide a standstill."""
    if block.quantity == "mwh":
        return "Write the figure, 0 if nothing was produced, or leave the cell empty if it is not known."
    return MENDING


def turbine_codes(block: Block, reading: Reading) -> IntArray:
    """Each row's turbine."""
    labels = block.sheet.labels.turbine
    names, codes = [""], np.zeros(len(block.positions), dtype=np.int64)
    if labels is not None:
        names, codes = labels.take(block.positions).distinct()
    whole = (" ".join(filter(None, (name, block.turbine))) for name in names)
    return np.array([reading.turbine_code(name) for name in whole], dtype=np.int64)[codes]


def block_records(block: Block, values: FloatArray, unit: str | None, is_reading: bool, reading: Reading) -> Records:
    """Places a block's values in time and brings them to MWh. `unit` is None for shares and indices."""
    sheet, positions, options = block.sheet, block.positions, reading.options
    turbines = turbine_codes(block, reading)
    reading.blocks.append(block)
    source = np.full(len(positions), len(reading.blocks) - 1)
    is_power = np.zeros(len(values), dtype=bool)
    if unit is not None:
        if has_odd_scale(block.heading.text):
            raise InputError(f"{block.place}: counts in a multiple of its unit. Convert the figures to kWh or MWh.")
        units, codes = cell_units(block)
        is_power = np.array([(each or unit) in MW_PER_UNIT for each in units])[codes]
        values = values * np.array([(MWH_PER_UNIT | MW_PER_UNIT)[each or unit] for each in units])[codes]
    if is_reading and is_power.any():
        raise InputError(advised(f"{block.place}: meter readings cannot be a power.", "{}.", ("unit", "kWh")))
    if is_monthly(sheet):
        found = months_of(sheet, positions, options, reading.zone, is_reading, reading.remarks)
        if is_power.any():
            if options.unit not in MW_PER_UNIT:
                raise InputError(
                    advised(
                        f"{block.place}: is a power, but there is one figure a month.",
                        "If it is energy, {}; if it is the mean power, {}.",
                        ("unit", f"{unit}h"),
                        ("unit", unit),
                    )
                )
            values = values * month_hours(found.months, reading.zone) * np.nan_to_num(found.share, nan=1)
        records = Records(
            turbines,
            found.months.astype(np.int64),
            np.full(len(values), MONTHLY),
            found.share,
            values,
            source,
            positions,
        )
        return _monthly_advances(records, reading) if is_reading else records
    spans = read_intervals(sheet, positions, turbines, options, reading.zone, reading.remarks)
    if is_reading:
        spans, values = _advances(block, spans, turbines, values, reading)
    months = spans.months(spans.start + spans.seconds // 2)
    distinct, which = np.unique(months, return_inverse=True)
    share = spans.seconds / HOUR_S / month_hours(distinct, spans.zone)[which]
    values = (
        np.where(is_power, _without_spikes(block, values, reading) * spans.seconds / HOUR_S, values)
        if is_power.any()
        else values
    )
    return Records(
        turbines, months.astype(np.int64), 2 * spans.start + spans.is_repeat, share, values, source, positions
    )


def _without_spikes(block: Block, power_mw: FloatArray, reading: Reading) -> FloatArray:
    """Leaves out a logger's error codes: powers far beyond any that the turbines reach."""
    running = power_mw[power_mw > 0]
    if running.size < 100:
        return power_mw
    is_spike = np.abs(power_mw) > 20 * np.quantile(running, 0.99)
    if is_spike.any():
        position = block.positions[is_spike.argmax()]
        reading.remarks.warn(
            f"{block.sheet.table.place(position)}: {block.sheet.table.columns[block.column][position]} is far beyond "
            f"the other powers. Left out as impossible: {counted(int(is_spike.sum()), 'value')}."
        )
    return np.where(is_spike, np.nan, power_mw)


def _monthly_advances(records: Records, reading: Reading) -> Records:
    """Each month's reading less that of the month before."""
    records = records.take(np.lexsort((records.month, records.turbine)))
    same = np.r_[False, np.diff(records.turbine) == 0]
    step = np.r_[0, np.diff(records.month)]
    advance = np.where(same & (step == 1), np.r_[np.nan, np.diff(records.value)], np.nan)
    is_twice = same & (step == 0)
    if (clash := is_twice & (np.abs(np.r_[0, np.diff(records.value)]) > 0)).any():
        raise InputError(f"{reading.place(records, int(clash.argmax()))}: a second reading for one month. Keep one.")
    is_january = records.month % 12 == 0
    falls = _falls(advance)
    is_yearly = "ytd" in reading.blocks[-1].label.lower() or (
        falls.any() and (falls == (is_january & ~np.isnan(advance))).all()
    )
    if is_yearly:
        reading.remarks.note("The figures are totals for the year so far: January's is its own production.")
        advance, falls = np.where(is_january, records.value, advance), falls & ~is_january
    _warn_of_falls(falls, lambda entry: reading.place(records, entry), reading.remarks)
    advanced = Records(**vars(records) | {"value": np.where(falls, np.nan, advance)})
    return advanced.take(np.flatnonzero((same | ~np.isnan(advance)) & ~is_twice))


def _advances(
    block: Block, spans: Intervals, turbines: IntArray, values: FloatArray, reading: Reading
) -> tuple[Intervals, FloatArray]:
    """What the meter advanced from each reading to the next. A gap within a month loses nothing."""
    ends_day = reading.options.stamps == "end" and (spans.seconds == DAY_S).all()
    # A reading is of an instant, whichever end of an interval its stamp is said to mark.
    instants = spans.start + (2 * DAY_S if ends_day else spans.seconds * spans.marks_end)
    read = np.flatnonzero(~np.isnan(values))
    read = read[np.lexsort((values[read], instants[read], turbines[read]))]
    this, following = read[:-1], read[1:]
    keep = (turbines[this] == turbines[following]) & (instants[following] > instants[this])
    this, following = this[keep], following[keep]
    seconds, advance = spans.seconds.copy(), np.full(len(values), np.nan)
    seconds[this], advance[this] = instants[following] - instants[this], values[following] - values[this]
    in_two_months = (spans.months(instants) != spans.months(instants + seconds - 1)) & (seconds > DAY_S + HOUR_S)
    falls = _falls(advance)
    _warn_of_falls(falls, lambda entry: block.sheet.table.place(block.positions[entry]), reading.remarks)
    return Intervals(instants, seconds, spans.is_repeat, spans.zone), np.where(falls | in_two_months, np.nan, advance)


def _falls(advance: FloatArray) -> BoolArray:
    """Where a meter went back by more than idling turbines draw."""
    rises = advance[advance > 0]
    return np.asarray(advance < -0.05 * (np.quantile(rises, 0.9) if rises.size else 0))


def _warn_of_falls(falls: BoolArray, place: Callable[[int], str], remarks: Remarks) -> None:
    if falls.any():
        remarks.warn(
            f"{place(int(falls.argmax()))}: the meter goes back here, as after an exchange. Production across "
            f"{counted(int(falls.sum()), 'such step')} is unknown and left out."
        )
