"""Lays a farm's `finance` table, production and guarantee out on its financial years."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from monitor.arrays import FloatArray, MonthArray
from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.months import MONTHS_PER_YEAR, calendar_month
from monitor.performance.guarantee import ContractYear, judge_years
from monitor.performance.guarantee_outlook import RECENT_MONTHS, recent_form
from monitor.portfolio.farm import Farm
from monitor.portfolio.finance import Finance
from monitor.risk.cash_flow import Books, Supply
from monitor.risk.cover import Cover, CoveredYear
from monitor.risk.level import Level, Wear
from monitor.risk.money import annuity_payment
from monitor.series import Monthly
from monitor.wording import percent
from monitor.workflows.farms.assessed_farm import AssessedFarm
from monitor.workflows.farms.farm_inputs import FarmInputs
from monitor.workflows.farms.operating_estimate import wind_of
from monitor.workflows.guarantees.contract import Contract

TURBINES_TO_GRID_LOSS = 0.02  # typically 1 to 3 %


@dataclass(frozen=True)
class Projection:
    """All that a cash flow needs, from one starting point."""

    source: Literal["expectation", "operation"]
    books: Books
    supply: Supply
    cover: Cover | None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Plan:
    """A `finance` table by month. NaN before its first price or its start, and where no loan is running."""

    price_per_mwh: FloatArray
    fixed_cost: FloatArray
    cost_per_mwh: FloatArray
    debt_service: FloatArray


def present_month(facts: AssessedFarm) -> np.datetime64:
    """The last month with production; for a farm that has none, the month before its first."""
    metered = facts.covered_months()
    last = metered.last_month
    if last is not None:
        return last
    if facts.farm.commissioned:
        return np.datetime64(facts.farm.commissioned, "M") - 1
    return np.datetime64(facts.index.monthly.months[-1], "M")


def level_month(facts: AssessedFarm) -> np.datetime64:
    """The month whose turbines the farm's level describes."""
    return present_month(facts) + np.timedelta64(0 if facts.estimate else 1, "M")


def financial_start(inputs: FarmInputs, finance: Finance, otherwise: np.datetime64) -> np.datetime64:
    """The month from which prices and costs are indexed and the loan runs."""
    first = inputs.production.months[0] if len(inputs.production.months) else otherwise
    return np.datetime64(finance.start or inputs.farm.commissioned or str(first), "M")


def financial_months(facts: AssessedFarm, finance: Finance) -> MonthArray:
    """Every month of the cash flow."""
    start = financial_start(facts, finance, present_month(facts) + 1)
    return np.asarray(start + np.arange(finance.years * MONTHS_PER_YEAR))


def loan_warnings(facts: AssessedFarm, finance: Finance) -> list[str]:
    """A loan starts with the cash flow. Where that date is only assumed, or leaves nothing to test, say so."""
    if finance.debt is None or finance.start:
        return []
    first = financial_months(facts, finance)[0]
    last = first + (finance.debt.years or len(finance.debt.schedule)) * MONTHS_PER_YEAR - 1
    repaid = last <= present_month(facts)
    if facts.farm.commissioned and not repaid:
        return []
    over = ", so it counts as repaid" if repaid else ""
    return [
        f"The loan is taken to run from {first} to {last}{over}. If it was drawn at another time, set finance.start."
    ]


def plan_of(finance: Finance | None, start: np.datetime64, months: MonthArray) -> Plan:
    """Each price is indexed on each anniversary of its date, and costs on each of the start."""
    prices = np.full(len(months), np.nan)
    if finance is None:
        return Plan(prices, prices, prices, prices)
    dated = finance.price_per_mwh if isinstance(finance.price_per_mwh, dict) else {str(start): finance.price_per_mwh}
    for date, price in sorted(dated.items()):
        since = (months - np.datetime64(date, "M")).astype(int)
        prices = np.where(since >= 0, price * (1 + finance.price_indexation) ** (since // MONTHS_PER_YEAR), prices)
    year = (months - start).astype(int) // MONTHS_PER_YEAR
    indexed = np.where(year >= 0, (1 + finance.cost_indexation) ** year, np.nan)
    payments, debt = list[float](), finance.debt
    if debt and debt.schedule:
        payments = list(debt.schedule)
    elif debt and debt.years and debt.rate is not None:
        payments = [annuity_payment(debt.amount, debt.rate, debt.years)] * debt.years
    service = np.array([*payments, np.nan])[np.clip(year, -1, len(payments))]
    fixed = finance.operating_cost_per_year * indexed
    return Plan(prices, fixed / MONTHS_PER_YEAR, finance.operating_cost_per_mwh * indexed, service / MONTHS_PER_YEAR)


def farm_plan(inputs: FarmInputs, months: MonthArray) -> Plan:
    """By the farm's own `finance` table."""
    finance, first = inputs.farm.finance, months[0] if len(months) else np.datetime64("1970-01")
    return plan_of(finance, financial_start(inputs, finance, first) if finance else first, months)


def currency_of(farm: Farm, finance: Finance | None) -> str | None:
    """That of the `finance` table, else that of the guarantee."""
    return finance.currency or (farm.guarantee.currency if farm.guarantee else None) if finance else None


def electrical_loss(facts: FarmInputs, finance: Finance | None) -> float:
    """The share of what the farm's meter shows that is not sold."""
    if finance and finance.electrical_loss is not None:
        return finance.electrical_loss
    return TURBINES_TO_GRID_LOSS if facts.production.meter == "turbines" else 0.0


def electrical_warnings(facts: FarmInputs, finance: Finance | None) -> list[str]:
    """A loss that the user did not state must be told."""
    if (finance and finance.electrical_loss is not None) or not (loss := electrical_loss(facts, finance)):
        return []
    assumed = f"Production is measured at the turbines, so revenue assumes an electrical loss of {percent(loss, 0)}."
    remedies = "If you know the farm's, set finance.electrical_loss.", "The farm's settings take another figure."
    return [with_remedy("risk.electrical", assumed, *remedies)]


def as_planned(facts: AssessedFarm, finance: Finance, contract: Contract | None, wear: Wear) -> Projection:
    """The whole life from the expectation, as it looked before any production. An expectation is net: all is sold."""
    months = financial_months(facts, finance)
    sound = facts.annual_expected_mwh(months) * _aged(facts, wear, months, months[0])
    normal = sound * _seasons(facts, months) * wear.delivered
    supply = Supply(np.zeros(finance.years), np.ones(finance.years), _yearly(normal))
    cover = None
    if contract is not None:
        years = []
        for year in judge_years(contract.terms, contract.evidence):
            its_months = np.datetime64(year.start) + np.arange(MONTHS_PER_YEAR)
            promised = float(
                contract.evidence.expected_mwh[np.isin(contract.evidence.production.months, its_months)].mean()
            )
            expected = promised if contract.guarantee.turbines else facts.annual_expected_mwh(its_months)
            wcp = float(np.mean(expected * _aged(facts, wear, its_months, months[0])))
            wcp *= wear.delivered if contract.guarantee.basis == "metered" else 1
            years.append(CoveredYear(_paid_in(year, months), contract.terms.level * promised, 0, wcp))
        cover = Cover(replace(contract.terms, issued={}), tuple(years))
    return Projection("expectation", _books(finance, months, normal), supply, cover)


def as_operated(
    facts: AssessedFarm, finance: Finance, contract: Contract | None, level: Level, actual: Mapping[str, Monthly]
) -> Projection:
    """Past months as metered, with the revenue and costs that are `actual`; the rest from the operating level."""
    months, now = financial_months(facts, finance), present_month(facts)
    size = facts.size(np.append(months, now))
    wear = level.wear
    sound = level.mwh * size[:-1] / size[-1] * _aged(facts, wear, months, now + 1)
    normal = sound * _seasons(facts, months) * wear.delivered

    past, wind = months <= now, wind_of(facts.index).at(months)
    metered = facts.covered_months().at(months)
    if facts.farm.commissioned:  # a part month then is all that there was
        early = months.astype(str) < facts.farm.commissioned
        part = facts.covered_months(0).at(months)
        metered = np.where(early & past, np.nan_to_num(part), metered)
    unmetered = past & np.isnan(metered)
    stand_in = np.where(np.isnan(wind), normal, sound * wind / 1200)
    mwh = np.where(past, np.where(unmetered, stand_in, metered), normal)
    warnings = electrical_warnings(facts, finance)
    if unmetered.any():
        warnings.append(
            f"The cash flow has no metered figure for {unmetered.sum()} of its past months, the first being "
            f"{months[unmetered][0]}. They are estimated from the index."
        )
    whole = _yearly(normal)
    open_share = np.divide(_yearly(normal * ~past), whole, out=_yearly((~past).astype(float)) / 12, where=whole > 0)
    supply = Supply(_yearly(mwh * past), open_share, whole)
    cover = None if contract is None else _operating_cover(facts, wear, contract, months, now)
    books, loss, plan = (
        _books(finance, months, mwh),
        electrical_loss(facts, finance),
        plan_of(finance, months[0], months),
    )
    planned = {"revenue": plan.price_per_mwh * mwh * (1 - loss), "cost": plan.fixed_cost + plan.cost_per_mwh * mwh}
    more = {
        key: _yearly(np.nan_to_num(actual[key].at(months) - each) * past) if key in actual else 0
        for key, each in planned.items()
    }
    cost = books.fixed_cost + more["cost"]
    books = replace(books, electrical_loss=loss, fixed_cost=cost, earned_over_plan=more["revenue"])
    return Projection("operation", books, supply, cover, tuple(warnings))


def _operating_cover(
    facts: AssessedFarm, wear: Wear, contract: Contract, months: MonthArray, now: np.datetime64
) -> Cover:
    """Decided years as they were; the others at the farm's recent goodness on the guarantee's own basis."""
    evidence = contract.evidence
    selection = evidence.selection()
    goodness = recent_form(selection, evidence.expected_mwh).goodness
    coming = goodness * evidence.expected_mwh * _aged(facts, wear, selection.months, now - RECENT_MONTHS // 2)
    years = []
    for year in judge_years(contract.terms, evidence):
        inside = (selection.months >= np.datetime64(year.start)) & (selection.months <= np.datetime64(year.end))
        left = inside & (selection.months > now)
        known = year.wcp_so_far_mwh
        share = 1.0 if known is None else float(_seasons(facts, selection.months[left]).sum())
        rest = float(coming[left if left.any() else inside].mean())
        guaranteed = year.guaranteed_mwh
        if left.any():
            guaranteed += share * (contract.terms.level * float(evidence.expected_mwh[left].mean()) - guaranteed)
        enough = year.months_used + left.sum() >= contract.terms.min_months or contract.terms.cumulative
        payable = year.decided or bool(enough and (year.status != "undecidable" or known is not None))
        past_wcp = (1 - share) * (known or 0)
        years.append(CoveredYear(_paid_in(year, months), guaranteed, past_wcp, share * rest, year.gap_mwh, payable))
    return Cover(contract.terms, tuple(years))


def _books(finance: Finance, months: MonthArray, mwh: FloatArray) -> Books:
    plan, debt = plan_of(finance, months[0], months), finance.debt
    prices = plan.price_per_mwh
    if np.isnan(prices[mwh != 0]).any():
        first = months[np.isnan(prices) & (mwh != 0)][0]
        raise InputError(f"finance.price_per_mwh has no price for {first}. Add one from then, or set finance.start.")
    weights = np.maximum(mwh, 1e-9)  # a tariff that ends in mid-year counts by the energy on each side
    return Books(
        spans=tuple((str(first), str(first + 11)) for first in months[::MONTHS_PER_YEAR]),
        price_per_mwh=_yearly(np.nan_to_num(prices) * weights) / _yearly(weights),
        fixed_cost=_yearly(plan.fixed_cost),
        cost_per_mwh=plan.cost_per_mwh[::MONTHS_PER_YEAR],
        debt_service=_yearly(np.nan_to_num(plan.debt_service)),
        discount_rate=finance.discount_rate,
        investment=finance.investment,
        debt=debt.amount if debt else 0,
        covenant=debt.covenant if debt else 1,
    )


def _aged(facts: AssessedFarm, wear: Wear, months: MonthArray, since: np.datetime64) -> FloatArray:
    """What ageing leaves in each month, in yearly steps from a month. Repowering starts it afresh."""
    age = (months - since).astype(int)
    for change in facts.farm.changes:
        start = np.datetime64(change.start, "M")
        if change.repowered and start > since:
            age = np.where(months >= start, (months - start).astype(int), age)
    return np.asarray(max(1 - wear.ageing, 1e-6) ** (age // MONTHS_PER_YEAR))


def _seasons(facts: AssessedFarm, months: MonthArray) -> FloatArray:
    """Each month's share of a normal year; none before commissioning."""
    running = months.astype(str) >= (facts.farm.commissioned or "")
    return np.asarray(running * facts.index.seasons[calendar_month(months)] / facts.index.seasons.sum())


def _paid_in(year: ContractYear, months: MonthArray) -> int:
    return int((np.datetime64(year.end) - months[0]).astype(int)) // MONTHS_PER_YEAR


def _yearly(monthly: FloatArray) -> FloatArray:
    return np.asarray(monthly.reshape(-1, MONTHS_PER_YEAR).sum(axis=1))
