"""A statement's figures and tables, as the command line, the page and the documents all print them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from monitor.months import month_words
from monitor.wording import counted, number, percent
from monitor.workflows.statements.accounts import OWN_CURRENCY, Account, Bridge, rounded, rounded_rows
from monitor.workflows.statements.period import period_words
from monitor.workflows.statements.statement import FarmAccount, Statement

LEFT_OUT = "Left out of the comparison with budget"

_MOST_DIGITS = 44  # in a row of money; with more, a page has no room for the names


class KeyFigure(NamedTuple):
    label: str
    value: float | None
    unit: str  # "%" takes a fraction
    remark: str
    currency: str | None = None


class Row(NamedTuple):
    label: str
    account: Account
    exact: Bridge
    printed: Bridge  # in whole figures that add up


@dataclass(frozen=True)
class BridgeTable:
    """By farm or by month, the last row is the total."""

    by: Literal["period", "farm", "month"]
    currency: str | None  # None for MWh
    rows: tuple[Row, ...]
    scale: int = 1

    @property
    def unit(self) -> str:
        return "thousand " * (self.scale > 1) + (self.currency or "MWh")

    @property
    def title(self) -> str:
        way = "From budget to revenue" if self.currency else "From budget to meter"
        return f"{way if self.by == 'period' else f'By {self.by}'}, {self.unit}"

    @property
    def parts(self) -> dict[str, str]:
        """The heading of each part of a `Bridge` that any row has."""
        budget = "Budget" if any(row.account.budgeted for row in self.rows) else "Normal"
        total = "Revenue" if self.currency else "Metered"
        headings = budget, "Wind", "Downtime", "Curtailment", "Unexplained", "Price", "Not compared", total
        known = {part for row in self.rows for part, value in row.exact._asdict().items() if value is not None}
        known -= set() if any(row.exact.price for row in self.rows) else {"price"}
        return {part: head for part, head in zip(Bridge._fields, headings, strict=True) if part in {*known, "total"}}


def bridge_tables(statement: Statement) -> list[BridgeTable]:
    """The period beside its year to date and the year before; then by month, and by farm."""
    units, farms, periods, tables = [None, *statement.money], statement.farms, _periods(statement), []
    for unit in units:
        rows = (
            Row(_marked(label, each, unit), each, each.bridge(unit), rounded(each.bridge(unit)))
            for label, each in periods.items()
        )
        tables.append(BridgeTable("period", unit, tuple(rows)))
    if len(months := [(period_words(each.period), each) for each in statement.months]) > 1:
        tables += [_split("month", unit, months, statement) for unit in (units if len(farms) == 1 else [None])]
    for unit in units if len(farms) > 1 else ():
        if (unit or "").startswith(OWN_CURRENCY):
            continue
        named = [(each.title, each) for each in farms if not unit or unit in each.money]
        tables.append(_split("farm", unit, named, statement))
    return tables


def key_figures(statement: Statement) -> list[KeyFigure]:
    """At most six: energy, the gap to budget, revenue, the year to date and the year before."""
    points, farms = statement.waterfall.points(1) if statement.waterfall else None, statement.farms
    owned = (
        f"share owned: {share_words(farms[0])}"
        if len(farms) == 1
        else f"{counted(len(farms), 'farm')}, at the share owned"
    )
    wind = f"of which the wind {number(points.wind, 1, '%', signed=True)}" if points else "no month can be compared"
    against = "Against budget" if statement.budgeted or not points else "Against normal output"
    figures = [
        KeyFigure("Metered", statement.metered_mwh, "MWh", owned + "; incomplete" * statement.is_incomplete()),
        KeyFigure(against, statement.against_budget, "%", wind),
    ]
    for currency, money in list(statement.money.items())[:2]:
        remark = f"{_against(statement, currency)}; {money.source}"
        figures.append(KeyFigure(f"Revenue, {currency}", money.revenue, "", remark, currency))
    for label, account in list(_periods(statement).items())[1:]:
        remark = _against(account)
        if account is statement.year_before and statement.farms_before != len(farms):
            remark += f"; {counted(statement.farms_before, 'farm')}"
        figures.append(KeyFigure(label, account.metered_mwh, "MWh", remark))
    return figures


def share_words(farm: FarmAccount) -> str:
    """60 %, or 60 % to 40 % for one that changed; and its months, if it was not owned and running in all."""
    first, last = farm.months[0].first, farm.months[-1].last
    months = [f"from {month_words(first)}"] * (first > farm.first) + [f"until {month_words(last)}"] * (last < farm.last)
    return ", ".join([" to ".join(f"{100 * each:.4g} %" for each in farm.shares), *months])


def by_attention(statement: Statement) -> list[FarmAccount]:
    """Those that need attention first, and then the rest."""
    order = {name: at for at, name in enumerate(statement.attention)}
    return sorted(statement.farms, key=lambda each: order.get(each.name, len(order)))


def to_do(statement: Statement, most: int | None = None) -> list[str]:
    """A line on each farm that needs attention, the gravest first; after `most` of them, one line on the rest."""
    farms = by_attention(statement)[: len(statement.attention)]
    lines = [f"{'Look into' if level(each) == 'Act' else 'Watch'} {each.title}. {why(each)}." for each in farms[:most]]
    if rest := farms[len(lines) :]:
        short = number(-sum(min(farm.beyond_wind_mwh, 0) for farm in rest), unit="MWh")
        lines.append(f"The table of farms marks {len(rest):,} more, which fell {short} short for the wind they had.")
    return lines


def why(farm: FarmAccount) -> str:
    return ". ".join(each.text for each in farm.concerns)


def level(farm: FarmAccount) -> str:
    return "Act" if any(each.urgent for each in farm.concerns) else "Watch" if farm.concerns else ""


def _periods(statement: Statement) -> dict[str, Account]:
    to_date = statement.year_to_date if statement.year_to_date.first != statement.first else None
    since = "Financial year to date" if statement.year_to_date.period.startswith("FY") else "Year to date"
    before = f"Year before, {period_words(statement.year_before.period)}" if statement.year_before else ""
    periods = {period_words(statement.period): statement, since: to_date, before: statement.year_before}
    return {label: account for label, account in periods.items() if account}


def _marked(label: str, account: Account, currency: str | None) -> str:
    return label + " (incomplete)" * account.is_incomplete(currency)


def _against(account: Account, currency: str | None = None) -> str:
    gap = account.bridge(currency).against_budget
    against = "not compared with a budget" if gap is None else f"{percent(gap, signed=True)} against budget"
    return against + "; incomplete" * account.is_incomplete(currency)


def _split(
    by: Literal["farm", "month"], unit: str | None, named: Sequence[tuple[str, Account]], total: Account
) -> BridgeTable:
    widths = (max(len(f"{abs(part):.0f}"), 5) for part in total.bridge(unit) if part is not None)
    scale = 1000 if unit and sum(widths) > _MOST_DIGITS else 1
    exact, whole = [each.bridge(unit).times(1 / scale) for _, each in named], total.bridge(unit).times(1 / scale)
    rows = zip(named, exact, rounded_rows(exact, whole), strict=True)
    split = (
        Row(_marked(label, account, unit), account, figures, printed) for (label, account), figures, printed in rows
    )
    return BridgeTable(by, unit, (*split, Row(_marked("Total", total, unit), total, whole, rounded(whole))), scale)
