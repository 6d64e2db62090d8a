"""A block's figures as records: a turbine, a period, and an amount in MWh or a share."""

from dataclasses import dataclass, field, fields, replace

import numpy as np

from monitor.arrays import FloatArray, IntArray
from monitor.errors import InputError
from monitor.months import DAY_S, HOUR_S, HOURS_PER_YEAR, month_hours
from monitor.portfolio.table_options import TableOptions
from monitor.readers.dates import unset_clock
from monitor.readers.farm_hints import FarmHints
from monitor.readers.numbers import MENDING, Mark
from monitor.readers.remedies import advised
from monitor.readers.tables.blocks import Block
from monitor.readers.tables.faults import Series, advances, coded_months, faulty
from monitor.readers.tables.headings import MW_PER_UNIT, MWH_PER_UNIT, SHARES, has_odd_scale, units_in
from monitor.readers.tables.intervals import Intervals, read_intervals
from monitor.readers.tables.monthly_stamps import is_monthly, months_of
from monitor.readers.tables.remarks import Remarks
from monitor.readers.tables.words import spelling_key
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
    farm: FarmHints
    remarks: Remarks = field(default_factory=Remarks)
    turbines: list[str] = field(default_factory=lambda: [""])
    _codes: dict[str, int] = field(default_factory=lambda: {"": 0})
    blocks: list[Block] = field(default_factory=list)
    doubles: dict[str, str | None] = field(default_factory=dict)  # a turbine's other name; None for the farm's own

    def turbine_code(self, name: str) -> int:
        """A turbine's number. WTG01 and wtg-1 are one turbine."""
        code = self._codes.setdefault(spelling_key(name), len(self._codes))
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
        lambda problem: advised(problem, "To name the decimal mark, {}.", ("decimal", ("point", "comma"))),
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
    written, is_power = values, np.zeros(len(values), dtype=bool)
    if unit is not None:
        if has_odd_scale(block.heading.text):
            raise InputError(f"{block.place}: counts in a multiple of its unit. Convert the figures to kWh or MWh.")
        units, codes = cell_units(block)
        is_power = np.array([(each or unit) in MW_PER_UNIT for each in units])[codes]
        values = values * np.array([(MWH_PER_UNIT | MW_PER_UNIT)[each or unit] for each in units])[codes]
    if is_reading and is_power.any():
        raise InputError(advised(f"{block.place}: meter readings cannot be a power.", "{}.", ("unit", ("kWh", "MWh"))))
    if is_monthly(sheet):
        found = months_of(sheet, positions, options, reading.farm.timezone, is_reading, reading.remarks)
        if is_power.any():
            if options.unit not in MW_PER_UNIT:
                raise InputError(
                    advised(
                        f"{block.place}: is a power, but there is one figure a month.",
                        "If it is energy, {}. If it is the mean power, {}.",
                        ("unit", f"{unit}h"),
                        ("unit", unit),
                    )
                )
            values = values * month_hours(found.months, reading.farm.timezone) * np.nan_to_num(found.share, nan=1)
        series = Series(block, turbines, found.months.astype(np.int64), reading.farm, reading.remarks)
        if unit is not None and not is_reading:
            values = np.where(coded_months(series, written), np.nan, values)
        records = Records(
            turbines,
            found.months.astype(np.int64),
            np.full(len(values), MONTHLY),
            found.share,
            values,
            source,
            positions,
        )
        return _monthly_advances(series, records, reading) if is_reading else records
    spans = read_intervals(sheet, positions, turbines, options, reading.farm.timezone, reading.remarks)
    series = Series(block, turbines, spans.start + spans.is_repeat, reading.farm, reading.remarks)
    is_undated = unset_clock(spans.start.astype("datetime64[s]"))
    series.warn(is_undated, "unset_clock", "is dated long before the rest, by a clock that was not set. Left out: {}.")
    values = np.where(is_undated, np.nan, values)
    if is_reading:
        spans, values = _advances(series, spans, values, reading)
    elif unit is not None:
        hours = spans.seconds / HOUR_S
        is_faulty = faulty(
            series, written, np.where(is_power, values, values / hours), spans.seconds, bool(is_power.any())
        )
        values = np.where(is_faulty, np.nan, np.where(is_power, values * hours, values))
    months = spans.months(spans.start + spans.seconds // 2)
    distinct, which = np.unique(months, return_inverse=True)
    share = spans.seconds / HOUR_S / month_hours(distinct, spans.zone)[which]
    keys = 2 * spans.start + spans.is_repeat
    records = Records(turbines, months.astype(np.int64), keys, share, values, source, positions)
    return records.take(np.flatnonzero(~is_undated)) if is_undated.any() else records


def _monthly_advances(series: Series, records: Records, reading: Reading) -> Records:
    """Each month's reading less that of the month before."""
    order = np.lexsort((records.month, records.turbine))
    ordered = records.take(order)
    same = np.r_[False, np.diff(ordered.turbine) == 0]
    step, rise = np.r_[0, np.diff(ordered.month)], np.r_[np.nan, np.diff(ordered.value)]
    is_twice = same & (step == 0)
    if (clash := is_twice & (np.abs(rise) > 0)).any():
        raise InputError(f"{reading.place(ordered, int(clash.argmax()))}: a second reading for one month. Keep one.")
    is_january, follows = ordered.month % 12 == 0, same & (step == 1) & ~np.isnan(rise)
    falls = follows & (rise < -0.05 * np.nanmax(np.r_[0, rise[follows]]))
    if "ytd" in series.block.label.lower() or (falls.any() and (falls == (is_january & follows)).all()):
        reading.remarks.note("The figures are totals for the year so far: January's is its own production.")
        advance = np.where(is_january, ordered.value, np.where(follows & ~falls, rise, np.nan))
    else:
        this, following, rises = advances(series, records.value, HOURS_PER_YEAR / 12)
        advance = np.full(len(order), np.nan)
        advance[following] = np.where(records.month[following] - records.month[this] == 1, rises, np.nan)
        advance = advance[order]
    return replace(ordered, value=advance).take(np.flatnonzero((same | ~np.isnan(advance)) & ~is_twice))


def _advances(series: Series, spans: Intervals, values: FloatArray, reading: Reading) -> tuple[Intervals, FloatArray]:
    """What the meter advanced from each reading to the next. A gap within a month loses nothing."""
    ends_day = reading.options.stamps == "end" and (spans.seconds == DAY_S).all()
    # A reading is of an instant, whichever end of an interval its stamp is said to mark.
    instants = spans.start + (2 * DAY_S if ends_day else spans.seconds * spans.marks_end)
    this, following, rises = advances(replace(series, times=instants), values)
    seconds, advance = spans.seconds.copy(), np.full(len(values), np.nan)
    seconds[this], advance[this] = instants[following] - instants[this], rises
    in_two_months = (spans.months(instants) != spans.months(instants + seconds - 1)) & (seconds > DAY_S + HOUR_S)
    return Intervals(instants, seconds, spans.is_repeat, spans.zone), np.where(in_two_months, np.nan, advance)
