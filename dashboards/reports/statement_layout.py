"""The blocks of a statement. In the workbook, every figure of the period follows from a row for each farm and month."""

import math
from collections.abc import Iterator
from dataclasses import replace

from dashboards.reports import charts
from dashboards.reports.blocks import Block, Cell, Chart, Figure, Items, Tile, Workings, heading, small, table
from dashboards.reports.sales_layout import sales_blocks
from dashboards.reports.sections import limits_section, page_one
from monitor.wording import counted, number
from monitor.workflows.reports.statements import StatementReport
from monitor.workflows.statements.accounts import CAUSES, Bridge, rounded
from monitor.workflows.statements.entries import Entry
from monitor.workflows.statements.findings import FOR_ITS_WIND, TERMS, left_out
from monitor.workflows.statements.period import period_words
from monitor.workflows.statements.statement import FarmAccount, Statement
from monitor.workflows.statements.tables import (
    LEFT_OUT,
    BridgeTable,
    Row,
    bridge_tables,
    by_attention,
    key_figures,
    level,
    share_words,
)

_MOST_LISTED = 20
_GIVEN = "Wind", "Downtime", "Curtailment"
_WHOLE = tuple(f"{part}, whole farm" for part in ("Budget", *_GIVEN, "Metered"))
_ENERGY = tuple(f"{part}, MWh" for part in ("Budget", *_GIVEN, "Unexplained", "Not compared", "Metered"))
_MONEY = tuple(f"{part}, money" for part in ("Budget", *_GIVEN, "Unexplained", "Price", "Not compared", "Revenue"))
_KEYS = "Farm no.", "Month no.", "Currency no."


def statement_layout(report: StatementReport) -> Iterator[Block]:
    made, fall = report.statement, report.statement.waterfall
    caption = "From budget to meter, at the share owned" + ", in the months that can be compared" * bool(made.missing)
    if made.not_compared_mwh:
        caption += f". The other months gave {number(rounded(made.bridge()).not_compared, unit='MWh')} more"
    chart = Chart(charts.waterfall_chart(fall), f"{caption}.") if fall else None
    nothing = "No farm fell clearly short for the wind that it had." if fall else "No farm can be judged."
    yield from page_one(report, list(_tiles(made)), chart, report.actions, [TERMS], nothing)
    if made.missing:
        yield from _left_out(made)
    tables = bridge_tables(made)
    for each in (each for each in tables if each.by != "farm"):
        yield from (heading(each.title), (_periods if each.by == "period" else _split)(made, each))
    yield from limits_section(made.warnings)
    yield from _farms(made) if len(made.farms) > 1 else ()
    for each in (each for each in tables if each.by == "farm"):
        yield from (heading(each.title), _split(made, each))
    yield from sales_blocks(made)
    yield heading("How it is worked out")
    yield Items(made.method)
    rows = [_working(made, at, farm, entry) for at, farm in enumerate(made.farms, 1) for entry in farm.months]
    headers = "Farm", "Month", "Share", *_WHOLE, *_ENERGY, "Sold, MWh", "Budget price", "Price", *_MONEY, *_KEYS
    yield Workings((heading("Each farm and month"), table(headers, rows, left=(0, 1))))


def _tiles(made: Statement) -> Iterator[Tile]:
    for at, (label, value, unit, remark, currency) in enumerate(key_figures(made)):
        own = f"{{{_unit(made, currency)} 0 total}}" if value is not None and (currency or not at) else None
        yield label, _gap(value, "{MWh 0 against}") if unit == "%" else Figure(value, 0, own, unit=unit), remark


def _gap(value: float | None, formula: str | None = None, name: str | None = None) -> Figure:
    return Figure(value, 1, None if value is None else formula, name, percent=True, signed=True)


def _unit(made: Statement, currency: str | None) -> str:
    """For the names of cells, which hold no text of the user's."""
    return f"money{list(made.money).index(currency)}" if currency else "MWh"


def _part(row: Row, part: str, formula: str | None, name: str | None = None) -> Figure:
    value, printed = getattr(row.exact, part), getattr(row.printed, part)
    formula = None if value is None else formula
    return Figure(value, 0, formula, name, signed=part in CAUSES and bool(printed), printed=printed)


def _summed(made: Statement, currency: str | None, part: str, *keys: tuple[str, int]) -> str:
    """The formula for a part's sum over the rows of the workings that have these keys."""
    keys += ((_KEYS[2], list(made.money).index(currency) + 1),) if currency else ()
    cells = f"{{{'money' if currency else 'MWh'} {part}}}"
    return f"SUMIFS({cells},{','.join(f'{{{key}}},{value}' for key, value in keys)})" if keys else f"SUM({cells})"


def _periods(made: Statement, shown: BridgeTable) -> Block:
    """The parts one under the other, and a column for each period."""
    unit = _unit(made, shown.currency)
    rows: list[list[Cell]] = [[label] for label in (*shown.parts.values(), "Against budget")]
    for at, row in enumerate(shown.rows):
        for cells, part in zip(rows, shown.parts, strict=False):
            formula = None if at else _summed(made, shown.currency, part)
            cells.append(_part(row, part, "SUM([above])" if part == "total" else formula, f"{unit} {at} {part}"))
        causes = "+".join(f"{{{unit} {at} {part}}}" for part in shown.parts if part in CAUSES)
        rows[-1].append(_gap(row.exact.against_budget, f"({causes})/{{{unit} {at} budget}}", f"{unit} {at} against"))
    heads = [row.label for row in shown.rows]
    return table((shown.unit, *heads), rows, bold=(-2,))


def _split(made: Statement, shown: BridgeTable) -> Block:
    """By farm or by month."""
    key, all_rows = (_KEYS[0], made.farms) if shown.by == "farm" else (_KEYS[1], made.months)
    numbers, rows = {id(each): at for at, each in enumerate(all_rows, 1)}, list[tuple[Cell, ...]]()
    for row in shown.rows:
        at, scaled = numbers.get(id(row.account)), f"/{shown.scale}" * (shown.scale > 1)
        formulas = {
            part: _summed(made, shown.currency, part, (key, at)) + scaled if at else "SUM([above])"
            for part in shown.parts
        }
        rows.append((row.label, *(_part(row, part, formula) for part, formula in formulas.items())))
    short = {"Curtailment": "Curtailed", "Unexplained": "Rest"} if len(shown.parts) > 6 else {}
    return table((shown.by.capitalize(), *(short.get(each, each) for each in shown.parts.values())), rows, bold=(-1,))


def _farms(made: Statement) -> Iterator[Block]:
    to_date = made.year_to_date.first != made.first
    rows: list[tuple[Cell, ...]] = [
        (
            farm.title,
            level(farm),
            share_words(farm),
            Figure(farm.for_its_wind, 1, percent=True),
            _gap(farm.against_budget),
            *[_gap(farm.year_to_date.against_budget)] * to_date,
            _gap(farm.year_before.against_budget if farm.year_before else None),
        )
        for farm in by_attention(made)
        if len(made.farms) <= _MOST_LISTED or farm.concerns or farm.shares != (1,) or farm.months[-1].last < made.last
    ]
    yield heading("The farms, by need of attention")
    others = len(made.farms) - len(rows)
    heads = (
        "Farm",
        "Mark",
        "Share",
        "For its wind",
        period_words(made.period),
        *["Year to date"] * to_date,
        "Year before",
    )
    yield replace(table(heads, rows, left=(0, 1)), wide=0)
    yield small(FOR_ITS_WIND + f" Not listed: {counted(others, 'farm')}, wholly owned and unmarked." * bool(others))


def _left_out(made: Statement) -> Iterator[Block]:
    rows = []
    for farm in made.farms:
        for reason, months, own in left_out(farm.months):
            budgets = [each.left_out_budget_mwh for each in own]
            metered = [each.metered_mwh for each in own if each.metered_mwh is not None]
            budget = None if None in budgets else sum(filter(None, budgets))
            rows.append((farm.title, months, reason, Figure(budget), Figure(sum(metered) if metered else None)))
    yield heading(LEFT_OUT)
    yield table(("Farm", "Months", "Why", "Their budget, MWh", "Metered, MWh"), rows, left=(0, 1, 2))


def _working(made: Statement, farm_number: int, farm: FarmAccount, entry: Entry) -> list[Cell]:
    """A figure that its formula would not give, such as a budget that is sold less a loss, stays a plain number."""
    currency = next(iter(entry.money), None)
    energy, money = entry.bridge(), entry.bridge(currency) if currency else Bridge()
    sold, plan, price = entry.sold_mwh, entry.budget_price_per_mwh, entry.price_per_mwh

    def product(value: float | None, formula: str, one: float | None, other: float | None) -> str | None:
        holds = one is not None and other is not None and math.isclose(value or 0, one * other, abs_tol=1e-6)
        return formula if holds else None

    def rest(heads: tuple[str, ...]) -> str:
        return f"[{heads[-1]}]" + "".join(f"-[{head}]" for head in heads[:-1] if not head.startswith("Unexplained"))

    def cells(unit: str, bridge: Bridge, formulas: list[str | None]) -> Iterator[Figure]:
        parts = [part for part in Bridge._fields if unit == "money" or part != "price"]
        for part, formula in zip(parts, formulas, strict=True):
            value = getattr(bridge, part)
            yield Figure(value, 2, None if value is None else formula, f"{unit} {part}")

    owned = [f"[Share]*[{head}]" for head in _WHOLE]
    valued = [
        product(value, f"[{head}]*[Budget price]", mwh, plan)
        for value, mwh, head in zip(money[:4], energy, _ENERGY, strict=False)
    ]
    by_price = product(money.price, "[Sold, MWh]*([Price]-[Budget price])", sold, (price or 0) - (plan or 0))
    revenue = product(money.total, "[Sold, MWh]*[Price]", sold, price)
    part_sold = sold / energy.total if sold is not None and energy.total else None
    month = next(at for at, each in enumerate(made.months, 1) if each.period == entry.period)
    keys = farm_number, month, list(made.money).index(currency) + 1 if currency else 0
    return [
        farm.title,
        entry.period,
        Figure(entry.share, 1, percent=True, typed=True),
        *(Figure(mwh and mwh / entry.share, 2, typed=mwh is not None) for mwh in (*energy[:4], energy.total)),
        *cells("MWh", energy, [*owned[:4], rest(_ENERGY), f"[{_ENERGY[-1]}]", owned[4]]),
        Figure(sold, 2, None if part_sold is None else f"[{_ENERGY[-1]}]" + f"*{part_sold:.15g}" * (part_sold != 1)),
        *(Figure(each, 2, typed=each is not None) for each in (plan, price)),
        *cells("money", money, [*valued, rest(_MONEY), by_price, f"[{_MONEY[-1]}]", revenue]),
        *(Figure(key, name=name) for key, name in zip(keys, _KEYS, strict=True)),
    ]
