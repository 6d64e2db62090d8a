"""Money earned, as the command line, the API and the page show it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from monitor.messages import code_of, with_remedy
from monitor.months import MONTHS_PER_YEAR, month_words
from monitor.risk.earnings import Earned, Source, added, joint_source
from monitor.wording import SIMULATED, counted, month_spans, number, percent
from monitor.workflows.farms.farms import load_farm
from monitor.workflows.risks.books import financial_start
from monitor.workflows.risks.earned import earnings
from monitor.workflows.workspace.reader import Reader, with_reader


@dataclass(frozen=True)
class DebtCover:
    """Twelve months that are over, against the covenant."""

    first: str
    last: str
    loan_year: int | None  # None for the latest twelve months, where they are no year of the loan
    revenue: float | None
    operating_cost: float | None
    debt_service: float | None
    debt_cover: float | None
    covenant: float
    met: bool | None
    source: Source | None  # of revenue and costs together
    reason: str | None  # why there is no cover

    @property
    def shown(self) -> str:
        """One that is broken is never rounded up to the covenant."""
        return number(self.debt_cover if self.met is not False else np.floor(100 * (self.debt_cover or 0)) / 100, 2)


@dataclass(frozen=True)
class MoneyResult:
    """For the whole farm, whatever share of it is owned. `years` and `cover` are of its whole record."""

    name: str
    title: str
    answer: str
    cover_answer: str | None
    currency: str | None
    covenant: float | None
    total: Earned | None
    months: tuple[Earned, ...]
    years: tuple[Earned, ...]
    cover: tuple[DebtCover, ...]
    warnings: tuple[str, ...]


@with_reader
def money_result(read: Reader, name: str, first: str | None = None, last: str | None = None) -> MoneyResult:
    inputs, whole = load_farm(read, name), earnings(read, name)
    farm, title, span = inputs.farm, inputs.farm.title or name, inputs.months(first, last).astype(str).tolist()
    own = whole if not first and not last else earnings(read, name, span[0], span[-1]) if span else None
    rows = own.rows if own else ()
    total = added(rows) if rows else None
    cover: tuple[DebtCover, ...] = ()
    if farm.finance and whole.covenant and whole.rows:
        start = financial_start(inputs, farm.finance, np.datetime64(whole.rows[0].first))
        cover = tuple(_covers(read, name, start, whole.rows, whole.covenant))
    warnings = [SIMULATED] * farm.simulated + [*(own or whole).warnings, *_left_out(name, rows)]
    if rows and (inputs.ownership(inputs.months(first, last)) < 1).any():
        warnings.append("These figures are for the whole farm. A statement gives the share that is owned.")
    return MoneyResult(
        name=name,
        title=title,
        answer=_answer(title, total, sum(each.months for each in rows if each.revenue is None), whole.currency or ""),
        cover_answer=_cover_answer(cover, whole.covenant),
        currency=whole.currency,
        covenant=whole.covenant,
        total=total,
        months=rows,
        years=tuple(added(list(year)) for _, year in groupby(whole.rows, lambda each: each.first[:4])),
        cover=cover,
        warnings=tuple(warnings),
    )


def last_whole(rows: Sequence[Earned]) -> str:
    """The last month, unless its figures are only coming in."""
    return rows[-2 if len(rows) > 1 and code_of(rows[-1].reason) == "part-month" else -1].last


def cover_of(rows: Sequence[Earned], covenant: float, loan_year: int | None = None) -> DebtCover:
    """Of the twelve months in `rows`."""
    total = added(rows)
    lacking = {
        "no whole revenue for": [each.label for each in rows if not each.whole],
        "no costs for": [each.label for each in rows if not each.all_costs],
        "no debt service in": [each.label for each in rows if each.debt_service is None],
    }
    reason = next((f"{what} {month_spans(months)}" for what, months in lacking.items() if months), None)
    cover, source = total.debt_cover, joint_source([total.revenue_source, total.cost_source])
    figures = total.revenue, total.operating_cost, total.debt_service, cover, covenant
    if cover is None:
        return DebtCover(total.first, total.last, loan_year, *figures, None, None, reason or "no debt service")
    return DebtCover(total.first, total.last, loan_year, *figures, cover >= covenant - 1e-9, source, None)


def _covers(
    read: Reader, name: str, start: np.datetime64, rows: Sequence[Earned], covenant: float
) -> Iterator[DebtCover]:
    """Each year of the loan within the record, then the latest twelve months. The wind's seasons rule out less."""
    first, last = np.datetime64(rows[0].first), np.datetime64(last_whole(rows))
    ends = np.arange(start + MONTHS_PER_YEAR - 1, last + 1, MONTHS_PER_YEAR)
    for end in np.union1d(ends, [last]):
        if (begin := end - MONTHS_PER_YEAR + 1) >= max(first, start):
            own = [each for each in rows if str(begin) <= each.first and each.last <= str(end)]
            if sum(each.months for each in own) < MONTHS_PER_YEAR:  # it cuts a quarter or a year
                own = list(earnings(read, name, str(begin), str(end)).rows)
            if any(each.debt_service for each in own):
                yield cover_of(own, covenant, int(np.searchsorted(ends, end)) + 1 if end in ends else None)


def _left_out(name: str, rows: Sequence[Earned]) -> Iterator[str]:
    by_reason: dict[str | None, list[Earned]] = {}
    for each in rows:
        if each.reason:
            by_reason.setdefault(code_of(each.reason), []).append(each)
    for code, own in by_reason.items():
        months, reason = month_spans(each.label for each in own), str(own[0].reason).split(":")[0]
        if code == "no-price":
            remedy = f"Add prices: windmon import money {name} FILE"
            yield with_remedy("money.no-price", f"There is no price for {months}.", remedy, "")
        else:
            yield f"Not compared with a budget: {months} ({reason})."


def _answer(title: str, total: Earned | None, lacking: int, currency: str) -> str:
    if total is None or total.revenue is None:
        why = "no production figure" if total is None or total.sold_mwh is None else "no price"
        return f"What {title} earned is not known: there is {why} for this period."
    span = f"{'in' if total.months == 1 else f'from {month_words(total.first)} to'} {month_words(total.last)}"
    words = f"{title} earned {number(total.revenue, 0, currency)} {span} ({total.revenue_source}"
    words += f"; not known for {counted(lacking, 'month')})" if lacking else ")"
    volume, price, budget = total.volume_effect, total.price_effect, total.budget_revenue
    if volume is None or price is None or budget is None:
        return f"{words}."
    by_volume, by_price = (each or 0 for each in total.printed_effects())
    gap, is_all = by_volume + by_price, not lacking and abs(budget + volume + price - total.revenue) < 0.5
    words += ", " if is_all else ". The months that can be compared were "
    words += f"{number(abs(gap), 0, currency)} {'under' if gap < 0 else 'over'} budget"
    words += f" ({percent((volume + price) / budget, signed=True)})." if budget > 0 else "."
    if not by_price:
        return f"{words} All of that is volume."
    return (
        f"{words} Volume accounts for {number(by_volume, signed=True)} and price for {number(by_price, signed=True)}."
    )


def _cover_answer(cover: Sequence[DebtCover], covenant: float | None) -> str | None:
    if not cover:
        return None
    latest, broken = cover[-1], [each for each in cover[:-1] if each.met is False]
    words = f"Debt cover in the 12 months to {month_words(latest.last)} "
    if latest.debt_cover is None:
        words += f"is not known: {latest.reason}."
    else:
        verdict = "which meets" if latest.met else "under"
        words += f"was {latest.shown} ({latest.source}), {verdict} the covenant of {covenant:g}."
    return words + (f" The covenant was broken in {counted(len(broken), 'earlier year')}." if broken else "")
