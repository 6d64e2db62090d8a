"""What a farm earned in each month, and what its budget was worth."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from monitor.arrays import FloatArray, MonthArray
from monitor.messages import Message, code_of, with_remedy
from monitor.months import month_range
from monitor.performance.bases import on_months, select_months
from monitor.period_series import standing_periods
from monitor.periods import length_of, within
from monitor.plain import present
from monitor.risk.earnings import Earned, added, completed
from monitor.wording import month_spans
from monitor.workflows.farms.farm_inputs import FarmInputs
from monitor.workflows.farms.farms import load_farm, whole_result
from monitor.workflows.risks.actuals import actuals
from monitor.workflows.risks.books import electrical_loss, electrical_warnings
from monitor.workflows.risks.ledger import Ledger, ledger
from monitor.workflows.workspace.reader import Reader, with_reader

_LACKING = {
    "revenue": Message("no-price", "no price"),
    "budget_mwh": Message("no-budget", "no budget"),
    "budget_revenue": Message("no-budget-price", "no budget price"),
}
_FAR = 8  # times the usual price, or that share of it: units are 10 or 1,000 apart


@dataclass(frozen=True)
class Earnings:
    """For the whole farm. `Earned.at_share` gives an owner's part, and `added` sums rows."""

    currency: str | None
    covenant: float | None
    rows: tuple[Earned, ...]  # one for each month until it was retired; one for a quarter or year given as a whole
    warnings: tuple[str, ...]


@with_reader
def earnings(read: Reader, name: str, first: str | None = None, last: str | None = None) -> Earnings:
    """From first to last, with or without production; by default, from the first figure to the last."""
    inputs, given = load_farm(read, name), actuals(read, name)
    farm, have = inputs.farm, inputs.production.months
    months = month_range(first or have[0], last or have[-1]) if len(have) or (first and last) else have
    months = months[months.astype(str) < (farm.retired or "9")]
    # A budget from the long-term estimate is at the farm's meter. One that was stated is net: all of it is sold.
    budget = inputs.budget(months).mwh
    if np.isnan(budget).any() and (estimate := whole_result(read, name).estimate.mwh):
        budget = inputs.budget(months, estimate * (1 - electrical_loss(inputs, farm.finance))).mwh
    books = ledger(inputs, given, months)
    rows = _in_periods(inputs, months, list(_rows(inputs, months, books, budget)))
    warnings = [*given.warnings, *_warnings(months, books)]
    if any(each.energy_source != "actual" and each.revenue is not None for each in rows):
        warnings += electrical_warnings(inputs, farm.finance)
    covenant = farm.finance.debt.covenant if farm.finance and farm.finance.debt else None
    return Earnings(given.currency, covenant, rows, tuple(warnings))


def _rows(inputs: FarmInputs, months: MonthArray, books: Ledger, budget: FloatArray) -> Iterator[Earned]:
    sold, planned = books.sold_mwh, books.budget_price_per_mwh
    figures = {
        **books.columns(),
        "price_per_mwh": np.where(books.unrelated, np.nan, books.price_per_mwh),
        "budget_mwh": budget,
        "budget_revenue": budget * planned,
        "volume_effect": (sold - budget) * planned,
        "price_effect": np.where(books.revenue == sold * planned, 0, books.revenue - sold * planned),
    }
    every = np.union1d(inputs.production.months, months)
    # Money needs no index.
    rules, index = replace(inputs.farm.rules(), basis="metered"), np.ones(len(every))
    reasons = select_months(on_months(inputs.production, every), index, rules).reasons
    for row, (month, place) in enumerate(zip(months.astype(str).tolist(), np.searchsorted(every, months), strict=True)):
        own: dict[str, Any] = {key: present(values[row]) for key, values in figures.items()}
        own |= {key: values[row] or None for key, values in books.sources.items()}
        own["whole"] = bool(books.whole[row]) and own["revenue"] is not None
        own["all_costs"] = own["operating_cost"] is not None
        earned, reason = Earned(first=month, last=month, **own), reasons[place]
        reason = None if books.whole[row] and code_of(reason) in ("no-production", "part-month") else reason
        reason = reason or next((why for key, why in _LACKING.items() if own[key] is None), None)
        yield completed(earned.left_out(reason) if reason else earned)


def _in_periods(inputs: FarmInputs, months: MonthArray, rows: list[Earned]) -> tuple[Earned, ...]:
    """The months of a quarter or year that is known only as a whole hold shares of it, which are never shown."""
    for name in standing_periods(inputs.production)[::-1]:
        own = rows[span := within(months, name)]
        if len(own) == length_of(name):
            reason = next(filter(None, (each.reason for each in own)), None)
            whole = added(own).left_out(reason) if reason else added(own)
            if any(each.revenue is None for each in own):
                whole = replace(whole, price_per_mwh=None, revenue=None, price_source=None, revenue_source=None)
            rows[span] = [whole if whole.all_costs else replace(whole, operating_cost=None, cost_source=None)]
        else:
            cut = Message("part-period", f"{name} is known only as a whole")
            rows[span] = [Earned(first=each.first, last=each.last, reason=cut) for each in own]
    return tuple(rows)


def _warnings(months: MonthArray, books: Ledger) -> Iterator[str]:
    names, selling = months.astype(str), books.sold_mwh > 0
    if (flat := books.at_mean & selling).any():
        text = (
            f"No output by the hour is known for {month_spans(names[flat])}, so the market's mean price is assumed. "
            "Wind farms usually get less."
        )
        yield with_remedy("money.flat", text, "Add production by the hour, or the price that was paid.")
    if (gaps := books.too_few_prices & selling).any():
        text = f"The market's prices cover too little of {month_spans(names[gaps])} to value its energy."
        yield with_remedy("money.gaps", text, "Add the rest of them.")
    price = books.price_per_mwh
    given = selling & (np.array(books.sources["price_source"]) != "assumed") & (price > 0)
    if given.any():
        usual = np.where(books.budget_price_per_mwh > 0, books.budget_price_per_mwh, np.median(price[given]))
        if (odd := given & ((price > _FAR * usual) | (price < usual / _FAR))).any():
            text = (
                f"The price of {month_spans(names[odd])} is far from the usual: {price[odd][0]:,.2f} per MWh in "
                f"{names[odd][0]}, against {usual[odd][0]:,.2f}."
            )
            yield with_remedy("money.odd", text, "Check the unit of the price or the revenue.")
