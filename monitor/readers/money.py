"""A farm's prices, revenue and costs by month, or a market's prices by the hour or finer."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow.compute as pc

from monitor.arrays import FloatArray, IntArray
from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.months import HOUR_S
from monitor.periods import check_spacing
from monitor.portfolio.base import Remembered
from monitor.portfolio.table_options import TableOptions
from monitor.readers.cells import Cells, Grid
from monitor.readers.grid import read_grids
from monitor.readers.money_headings import CODES, SIGNS, currency_in, money_heading
from monitor.readers.remedies import advised, for_imports_only, tried
from monitor.readers.tables.blocks import Block, Sheet, read_sheet
from monitor.readers.tables.contents import Contents, farm_blocks, wanted_grids
from monitor.readers.tables.headings import heading
from monitor.readers.tables.intervals import read_intervals, stated_zone
from monitor.readers.tables.layout import find_tables
from monitor.readers.tables.monthly_stamps import is_monthly, months_of
from monitor.readers.tables.period_parts import in_periods, with_period_parts
from monitor.readers.tables.records import block_values
from monitor.readers.tables.remarks import NoFiguresError, Remarks, listed
from monitor.readers.tables.settling import stated_mark
from monitor.readers.tables.words import meanings, name_key, split_words
from monitor.series import MONEY_COLUMNS, Monthly, Timed
from monitor.wording import counted

_CLEARLY_PER_MWH = 20  # under this, a price without a unit may be in cents per kWh
_ZONES = {
    "[a-z]UTC$": "UTC",
    "(?i)ces?t ?/ ?ces?t": "Europe/Berlin",
    "(?i)ees?t ?/ ?ees?t": "Europe/Helsinki",
    "(?i)wes?t ?/ ?wes?t|gmt ?/ ?bst": "Europe/Lisbon",
}
_STAMP = r"[0-9./-]{8,10}[ T][0-9:]{4,8}"
_TIDYING = (
    (rf"^({_STAMP})(?: ?\([A-Z/]+\))? [-–] {_STAMP}.*$", r"\1"),  # ENTSO-E's interval; the order tells summer time
    (r"^n/e$", ""),
    (rf"^([-−(]?) ?(?:{SIGNS}|{CODES}) ?([-−]?[0-9][0-9., ']*\)?)$", r"\1\2"),
    (rf"^([-−(]?[0-9][0-9., ']*?\)?) ?(?:{SIGNS}|{CODES})$", r"\1"),
)


@dataclass(frozen=True)
class MoneyReading:
    monthly: Mapping[str, Monthly]  # by the names in MONEY_COLUMNS
    prices: Timed
    currency: str | None  # where the file names it
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_money(path: Path, options: TableOptions, farm: str, timezone: str, currency: str | None) -> MoneyReading:
    """Of columns in several currencies, the one in the farm's `currency` is read."""
    written = read_grids(path)
    grids = [replace(grid, columns=tuple(map(_tidied, grid.columns))) for grid in written]

    def read(own: TableOptions) -> MoneyReading:
        contents = with_period_parts(lambda some, its: _contents(str(path), some, its, farm, currency), grids, own)
        reading = _reading(contents, own, farm, timezone)
        return replace(reading, currency=reading.currency or _currency_in_cells(written))

    try:
        found = tried(read, options, _in_brief)
    except InputError as refusal:
        raise InputError(for_imports_only(str(refusal))) from None
    return replace(found, warnings=tuple(map(for_imports_only, found.warnings)))


def _in_brief(reading: MoneyReading) -> str:
    values = np.concatenate([reading.prices.values, *(each.values for each in list(reading.monthly.values())[:1])])
    return f"a mean of {np.nanmean(values):,.2f}"


def _tidied(cells: Cells) -> Cells:
    text = cells.text
    for pattern, replacement in _TIDYING:
        text = pc.replace_substring_regex(text, pattern, replacement)
    return replace(cells, text=text)


def _currency_in_cells(grids: list[Grid]) -> str | None:
    """That of a column of currencies, or of the signs typed beside the figures."""
    money = rf"[-−(0-9., ']*(?:{SIGNS}|{CODES})[-−)0-9., ']*"
    columns = (column.part(0, 2000) for grid in grids if not grid.hidden for column in grid.columns)
    texts = {text for each in columns for text in each.take(np.flatnonzero(each.matches(money))).distinct()[0]}
    found = sorted({code for text in texts if (code := currency_in(text))})
    if len(found) > 1:
        raise InputError(f"{grids[0].name}: has figures in {listed(found, quoted=False)}. Keep one currency.")
    return next(iter(found), None)


def _contents(name: str, grids: list[Grid], options: TableOptions, farm: str, currency: str | None) -> Contents:
    remarks, blocks, others = Remarks(), list[Block](), list[str]()
    for grid in wanted_grids(name, grids, options, [farm], remarks):
        for table in find_tables(grid, options, remarks):
            try:
                found = _blocks(read_sheet(table, options, [options.farm or farm], remarks))
            except NoFiguresError:
                remarks.warn(f"{table.place(0)}: the table that starts here is passed over.")
                continue
            chosen = _chosen(found, options, currency)
            others += [each.label for each in found if each not in chosen and each.label]
            blocks += chosen
    if not blocks:
        has = f" It has {listed(dict.fromkeys(others))}." if others else ""
        problem = (
            f'{name}: has no column "{options.column[0]:.60}".{has}'
            if options.column
            else f'{name}: holds no prices, revenue or costs by month or hour.{has} It needs a header such as "month,'
            'price_per_mwh,revenue,operating_cost" with figures under it.'
        )
        raise NoFiguresError(advised(problem, "To name a column of prices, {}.", ("column", tuple(others))))
    if others:
        remarks.note(f"Not used: {listed(dict.fromkeys(others), most=8)}.")
    return Contents(name, grids[0].format, blocks, remarks)


def _blocks(sheet: Sheet) -> list[Block]:
    """Each column of figures; where rows are of several areas or kinds, each one's part of it."""
    table, groups = sheet.table, {"": np.flatnonzero(sheet.is_data)}
    if (labels := sheet.labels.qualifier or sheet.labels.turbine) is not None:
        texts, codes = labels.distinct()
        keys = np.array(list(map(name_key, texts)))
        spelt = dict(zip(keys[::-1], texts[::-1], strict=True))
        groups = {spelt[key]: np.flatnonzero((keys == key)[codes] & sheet.is_data) for key in dict.fromkeys(keys)}
    found = []
    for column in sheet.figure_columns:
        for group, rows in groups.items():
            label = " ".join(f"{table.headers[column]} {group * (group not in table.headers[column])}".split())
            if sheet.numbers(column).present()[rows].any():
                found.append(Block(sheet, column, rows, heading(label), label, money_heading(label).quantity))
    if not any(each.quantity for each in found):
        # A title may say what the figures are.
        titled = (money_heading(title).quantity for title in (*table.titles[:3], table.grid.title))
        quantity = next(filter(None, titled), None)
        found = [each if each.heading.quantity else replace(each, quantity=quantity) for each in found]
    return found


def _chosen(blocks: list[Block], options: TableOptions, currency: str | None) -> list[Block]:
    """One block for each kind of figure."""

    def is_named(block: Block, wanted: str) -> bool:
        return set(map(name_key, split_words(wanted))) <= set(map(name_key, split_words(block.label)))

    named = [each for each in blocks if any(is_named(each, wanted) for wanted in options.column or ())]
    named = [each for each in named if name_key(each.label) in map(name_key, options.column or ())] or named
    if options.column and not named and blocks and not is_monthly(blocks[0].sheet):
        return []  # it is of another area. A table of months is read all the same, as the option may be remembered.
    blocks = [replace(each, quantity=each.quantity or "price_per_mwh") if each in named else each for each in blocks]
    chosen = []
    for quantity in MONEY_COLUMNS:
        own = [each for each in blocks if each.quantity == quantity]
        own = [each for each in own if each.label in (one.label for one in named)] or own
        own = [each for each in own if currency and currency_in(each.label) == currency] or own
        # ENTSO-E lists a second, smaller auction and the intraday market beside the day-ahead price.
        own = [each for each in own if not re.search("(?i)sequence 2|intraday", each.label)] or own
        own = [each for each in own if "total" in meanings(each.label) and "price" not in quantity] or own
        if len(own) > 1:
            problem = f"{own[0].sheet.table.grid.name}: {listed(each.label for each in own)} may each be the "
            labels = tuple(each.label for each in own)
            raise InputError(advised(f"{problem}{MONEY_COLUMNS[quantity]}.", "To name one, {}.", ("column", labels)))
        chosen += own
    return chosen


def _reading(contents: Contents, options: TableOptions, farm: str, timezone: str) -> MoneyReading:
    remarks, timed, currencies = Remarks(), list[Timed](), set[str]()
    monthly: dict[str, dict[int, float]] = {}
    for part in (contents, *contents.coarser):
        remarks.add(part.remarks)
        finer = {name: set(figures) for name, figures in monthly.items()}
        with in_periods(part.length):
            for block in farm_blocks(part, options.farm or (farm if len(part.farms()) > 1 else None), "", remarks):
                titles = (block.label, *block.sheet.table.titles[:3])
                currencies |= set(list(filter(None, map(currency_in, titles)))[:1])
                values, quantity = _values(block, options, remarks), str(block.quantity)
                if not is_monthly(block.sheet):
                    timed += [_timed(block, values, options, remarks)] if quantity == "price_per_mwh" else []
                    continue
                months = months_of(block.sheet, block.positions, options, timezone, False, remarks).months
                if part.length == 1:
                    check_spacing(contents.name, np.unique(months[np.isfinite(values)]))
                figures = monthly.setdefault(quantity, {})
                _add(figures, block, months.astype(np.int64), values, part.length, finer.get(quantity, set()), remarks)
    if len(currencies) > 1:
        raise InputError(f"{contents.name}: has figures in {listed(sorted(currencies), False)}. Keep one currency.")
    prices = _once(Timed.joined(timed), contents.name)
    series = {
        name: Monthly(np.array(sorted(own), "datetime64[M]"), np.array([own[month] for month in sorted(own)]))
        for name, own in monthly.items()
        if own
    }
    if not series and not len(prices.start):
        raise NoFiguresError(f"{contents.name}: revenue and costs are read by month only. Sum them to months.")
    return MoneyReading(series, prices, next(iter(currencies), None), tuple(remarks.notes), tuple(remarks.warnings))


def _values(block: Block, options: TableOptions, remarks: Remarks) -> FloatArray:
    """In whole units of the currency; prices per MWh."""
    table, is_price = block.sheet.table, "price" in str(block.quantity)
    numbers = block.sheet.numbers(block.column).take(block.positions)
    numbers.require_unit((), lambda entry: table.place(block.positions[entry]))
    factors = [money_heading(f"{'price' * is_price} {text}").factor for text in (block.label, *table.titles[:3])]
    factor = next((each for each in factors if each is not None and (is_price or each > 1)), None if is_price else 1)
    # Prices in cents have three decimals, and are never in the thousands.
    small = numbers.smaller_mark() if is_price and (factor or 1) > 1 else None
    values = block_values(block, stated_mark(block, options) or small, remarks)
    what = f'{MONEY_COLUMNS[str(block.quantity)].capitalize()}: read from "{block.label or table.grid.title:.80}"'
    if is_price and factor is None:
        is_low = np.nanmedian(np.abs(values)) < _CLEARLY_PER_MWH
        if is_low or not isinstance(options.unit, Remembered):
            factor = {"MWh": 1, "kWh": 1000}.get(options.unit or "")
        if factor is None and is_low:
            problem = f"{block.place}: names no unit, and its prices are low for a MWh."
            remedy = 'Add the unit to its heading, as in "Price ct/kWh". If they are whole units of money, {}.'
            raise InputError(advised(problem, remedy, ("unit", ("kWh", "MWh"))))
        what += "" if factor else ", which names no unit, as per MWh"
    if block.quantity == "operating_cost" and np.nanmax(values) <= 0 > np.nanmin(values):
        values, what = -values, f"{what}, without the minus signs"
    remarks.note(what + (f", and multiplied by {factor:,.0f}." if factor not in (None, 1) else "."))
    return np.asarray((values * (factor or 1)).round(9) + 0.0)


def _add(
    figures: dict[int, float],
    block: Block,
    months: IntArray,
    values: FloatArray,
    length: int,
    finer: set[int],
    remarks: Remarks,
) -> None:
    """A quarter's or a year's price holds in each of its months, and its costs are shared equally."""
    for position, first, value in zip(block.positions, months.tolist(), values.tolist(), strict=True):
        span, place = range(first, first + length), block.sheet.table.place(position)
        if value != value or finer.intersection(span):  # beside finer figures it is only their total
            continue
        if length > 1 and block.quantity == "revenue":
            raise InputError(f"{place}: revenue is read by month only. For a longer period, give the price instead.")
        if length > 1 and block.quantity == "operating_cost":
            value /= length
            remarks.note("The costs of a quarter or a year are shared equally among its months.")
        if any(figures.setdefault(month, value) != value for month in span):
            what = f"{MONEY_COLUMNS[str(block.quantity)]} for {np.datetime64(first, 'M')}"
            raise InputError(f"{place}: is a second {what}. Keep one row for each month.")


def _timed(block: Block, values: FloatArray, options: TableOptions, remarks: Remarks) -> Timed:
    sheet, name, own = block.sheet, block.sheet.table.grid.name, Remarks()
    times = sheet.timeline.stamps.time[block.positions]
    order = slice(None, None, -1 if times[0] > times[-1] else 1)  # the hour that comes twice is told by its order
    named = (zone for pattern, zone in _ZONES.items() if re.search(pattern, sheet.timeline.heading))
    options = options.model_copy(update={"timezone": next(named, None) or stated_zone(sheet) or options.timezone})
    spans = read_intervals(
        sheet, block.positions[order], np.zeros(len(values), dtype=np.int64), options, "Etc/UTC", own
    )
    if np.median(spans.seconds) > HOUR_S:
        raise InputError(f"{name}: has a price for each day, or for several hours. Give them by the hour or by month.")
    if spans.zone == "UTC":  # and not the zone that was asked for: the stamps are on a clock that is not known
        problem = f"{name}: its times are on a local clock, and the file does not say which."
        raise InputError(advised(problem, "To name its zone, written like Europe/Paris, {}.", ("timezone", None)))
    remarks.add(Remarks([], own.warnings))
    prices = Timed(spans.start, spans.seconds, values[order]).take(np.isfinite(values[order]))
    first, last = (
        f"{np.datetime64(int(each), 's').item():%Y-%m-%d %H:%M}" for each in (prices.start.min(), prices.end.max())
    )
    steps = listed((f"{each // 60}" for each in np.unique(prices.seconds)), quoted=False)
    remarks.note(
        f"Prices hold for {steps} minutes each, from {first} to {last} UTC. Their mean is {prices.values.mean():,.2f}."
    )
    if (missing := round((prices.end.max() - prices.start.min() - prices.seconds.sum()) / HOUR_S)) > 0:
        gaps = f"{name}: has no price for {counted(missing, 'hour')}."
        remarks.warn(with_remedy("read.price_gaps", gaps, "Check the export."))
    return prices


def _once(prices: Timed, name: str) -> Timed:
    prices = prices.take(np.argsort(prices.start, kind="stable"))
    is_repeat = np.diff(prices.start, prepend=-(2**40)) == 0
    if (clash := is_repeat & (np.diff(prices.values, prepend=0) != 0)).any():
        moment = np.datetime64(int(prices.start[clash.argmax()]), "s").item()
        problem = f"{name}: has two prices for {moment:%Y-%m-%d %H:%M} UTC."
        raise InputError(advised(problem, "Keep one. If its times are local, {}.", ("timezone", None)))
    return prices.take(~is_repeat)
