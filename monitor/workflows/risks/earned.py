"""What a farm earned in each month, and what its budget was worth."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from monitor.arrays import FloatArray, MonthArray
from monitor.messages import Message, code_of
from monitor.months import month_range
from monitor.performance.bases import on_months, select_months
from monitor.period_series import standing_periods
from monitor.periods import length_of, within
from monitor.plain import present
from monitor.risk.earnings import Earned, added, with_ratios
from monitor.workflows.farms.farm_inputs import FarmInputs
from monitor.workflows.farms.farms import load_farm, whole_result
from monitor.workflows.risks.books import currency_of, electrical_loss, electrical_warnings, farm_plan
from monitor.workflows.workspace.reader import Reader, with_reader

_NO_PRICE = Message("no-price", "no price")
_NO_BUDGET = Message("no-budget", "no budget")
_NO_BUDGET_PRICE = Message("no-budget-price", "no budget price")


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
    inputs = load_farm(read, name)
    farm, have = inputs.farm, inputs.production.months
    months = month_range(first or have[0], last or have[-1]) if len(have) or (first and last) else have
    months = months[months.astype(str) < (farm.retired or "9")]
    # A budget from the long-term estimate is at the farm's meter. One that was stated is net: all of it is sold.
    budget = inputs.budget(months).mwh
    if np.isnan(budget).any() and (estimate := whole_result(read, name).estimate.mwh):
        budget = inputs.budget(months, estimate * (1 - electrical_loss(inputs, farm.finance))).mwh
    rows = _in_periods(inputs, months, _rows(inputs, months, budget))
    assumed = any(each.energy_source != "actual" and each.revenue is not None for each in rows)
    return Earnings(
        currency_of(farm, farm.finance),
        farm.finance.debt.covenant if farm.finance and farm.finance.debt else None,
        rows,
        tuple(electrical_warnings(inputs, farm.finance)) if assumed else (),
    )


def _rows(inputs: FarmInputs, months: MonthArray, budget: FloatArray) -> list[Earned]:
    finance, plan = inputs.farm.finance, farm_plan(inputs, months)
    metered, loss = inputs.covered_months(0).at(months), electrical_loss(inputs, finance)
    at_grid = np.full(len(months), np.nan)
    if inputs.production.meter == "turbines" and inputs.other_meter:
        at_grid = replace(inputs, production=inputs.other_meter).whole_months().at(months)
        at_grid[np.isfinite(metered) & np.isnan(inputs.whole_months(0).at(months))] = np.nan  # within a whole quarter
    sold = np.where(np.isnan(at_grid), metered * (1 - loss), at_grid)
    whole = np.isfinite(at_grid) | np.isfinite(inputs.covered_months().at(months))
    price = plan.price_per_mwh
    has_costs = finance and (finance.operating_cost_per_year or finance.operating_cost_per_mwh)
    variable = np.where(plan.cost_per_mwh == 0, 0, plan.cost_per_mwh * np.where(np.isnan(metered), sold, metered))
    figures = {
        "sold_mwh": sold,
        "price_per_mwh": price,
        "revenue": sold * price,
        "budget_mwh": budget,
        "budget_price_per_mwh": plan.price_per_mwh,
        "budget_revenue": budget * plan.price_per_mwh,
        "volume_effect": (sold - budget) * plan.price_per_mwh,
        "price_effect": sold * (price - plan.price_per_mwh),
        "operating_cost": plan.fixed_cost + variable if has_costs else np.full(len(months), np.nan),
        "debt_service": plan.debt_service,
    }
    rows, reasons = [], _reasons(inputs, months)
    for row, month in enumerate(months.astype(str).tolist()):
        own: dict[str, Any] = {key: present(values[row]) for key, values in figures.items()}
        sources: dict[str, Any] = {
            "energy_source": None
            if own["sold_mwh"] is None
            else "assumed"
            if loss and np.isnan(at_grid[row])
            else "actual",
            "price_source": None if own["price_per_mwh"] is None else "assumed",
            "cost_source": None if own["operating_cost"] is None else "assumed",
        }
        earned = Earned(
            first=month, last=month, whole=bool(whole[row]) and own["revenue"] is not None, **own, **sources
        )
        reason = None if whole[row] and code_of(reasons[row]) in ("no-production", "part-month") else reasons[row]
        lacking = {"revenue": _NO_PRICE, "budget_mwh": _NO_BUDGET, "budget_revenue": _NO_BUDGET_PRICE}
        reason = reason or next((why for key, why in lacking.items() if own[key] is None), None)
        rows.append(with_ratios(earned.left_out(reason) if reason else earned))
    return rows


def _reasons(inputs: FarmInputs, months: MonthArray) -> list[str | None]:
    """Why each month is compared with nothing, by the farm's own rules. Money needs no index."""
    production = inputs.production
    rules = replace(inputs.farm.rules(), basis="metered")
    every = np.union1d(production.months, months)
    selection = select_months(on_months(production, every), np.ones(len(every)), rules)
    return [selection.reasons[row] for row in np.searchsorted(every, months).tolist()]


def _in_periods(inputs: FarmInputs, months: MonthArray, rows: list[Earned]) -> tuple[Earned, ...]:
    """The months of a quarter or year that is known only as a whole hold shares of it, which are never shown."""
    for name in standing_periods(inputs.production)[::-1]:
        own = rows[span := within(months, name)]
        if len(own) == length_of(name):
            reason = next(filter(None, (each.reason for each in own)), None)
            rows[span] = [added(own).left_out(reason) if reason else added(own)]
        else:
            cut = Message("part-period", f"{name} is known only as a whole")
            rows[span] = [Earned(first=each.first, last=each.last, reason=cut) for each in own]
    return tuple(rows)
