"""The risk of the owned shares of all farms together."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from monitor.arrays import FloatArray
from monitor.errors import InputError
from monitor.plain import present
from monitor.portfolio.risk import RiskSettings
from monitor.risk.cash_flow import cash_flows
from monitor.risk.futures import SEED, simulate
from monitor.risk.horizons import HORIZONS, Horizon, horizons
from monitor.risk.pooling import Gain, Pool, correlation_matrix, pooled_index, shared_shocks
from monitor.risk.scenarios import STRESS, Case
from monitor.store import definitions
from monitor.wording import SIMULATED
from monitor.workflows.farms.farm_facts import owned_share
from monitor.workflows.risks.books import present_month
from monitor.workflows.risks.risk import (
    Prospects,
    RiskInputs,
    currency_of,
    projections,
    prospects_of,
    risk_answer,
    risk_inputs,
)
from monitor.workflows.workspace.workspace import Workspace


@dataclass(frozen=True)
class Holding:
    """A farm in the pool."""

    name: str
    index: str
    ownership: float
    p50_mwh: float  # the owned share


@dataclass(frozen=True)
class Likeness:
    """How alike two indices' years are. Absent where they share too few months, and then taken as 1."""

    indices: tuple[str, str]
    correlation: float | None


@dataclass(frozen=True)
class PooledYear:
    """The owned cash, after debt service and with guarantees, of the financial years that end in a calendar year."""

    year: int
    cash: float
    stress_cash: float


@dataclass(frozen=True)
class PooledMoney:
    """The farms of one currency. Currencies are never added."""

    currency: str | None
    farms: tuple[str, ...]
    remaining_value: float
    stress_remaining_value: float
    years: tuple[PooledYear, ...]


@dataclass(frozen=True)
class PortfolioRisk:
    """What `show risk` prints for the portfolio."""

    name: None
    answer: str
    farms: tuple[Holding, ...]
    horizons: tuple[Horizon, ...]
    gains: tuple[Gain, ...]
    correlations: tuple[Likeness, ...]
    money: tuple[PooledMoney, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Member:
    inputs: RiskInputs
    prospects: Prospects
    holding: Holding


def portfolio_risk(workspace: Workspace, farms: Sequence[str] | None = None) -> PortfolioRisk:
    """All farms, or those named, living through the same simulated years."""
    warnings: list[str] = []
    with workspace.reading() as connection:
        wanted = definitions.names(connection, "farm") if farms is None else sorted(set(farms))
    members = [member for name in wanted if (member := _member(workspace, name, warnings))]
    if not members:
        raise InputError(" ".join([*warnings, "No farm has an expectation or production. Add one: windmon apply FILE"]))
    indices = {member.holding.index: member.inputs.facts.index for member in members}
    names = sorted(indices)
    correlation = correlation_matrix([indices[name].values for name in names])
    index_of_farm = [names.index(member.holding.index) for member in members]
    shocks = shared_shocks(np.random.default_rng(SEED), correlation, index_of_farm, max(HORIZONS))
    pool = Pool()
    for member, its_shocks in zip(members, shocks, strict=True):
        assert member.prospects.level is not None
        pool.add(simulate(member.prospects.level, member.prospects.climate, its_shocks), member.holding.ownership)
    weights = np.bincount(index_of_farm, [member.holding.p50_mwh for member in members]).tolist()
    rows = horizons(pooled_index([indices[name].values for name in names], weights), pool.futures())

    pairs = combinations(range(len(names)), 2)
    likeness = tuple(Likeness((names[a], names[b]), present(correlation[a, b])) for a, b in pairs)
    warnings += [
        f"The indices {' and '.join(each.indices)} share under 24 months, so they are taken to move as one."
        for each in likeness
        if each.correlation is None
    ]
    warnings += [f"The index {name} is provisional." for name in names if indices[name].provisional]
    if len({index.reference for index in indices.values()}) > 1:
        warnings.append("The indices have different reference years, so the farms' normal years are not the same.")
    gains = pool.gains()
    words = risk_answer("The portfolio", rows, [])
    if len(members) > 1:
        words += f" Holding the farms together raises the one-year P90 by {gains[0].gain_mwh:z,.0f} MWh."
    money = _money(members, warnings)
    holdings = tuple(member.holding for member in members)
    return PortfolioRisk(None, words, holdings, rows, gains, likeness, money, tuple(dict.fromkeys(warnings)))


def means_portfolio(workspace: Workspace, name: str) -> bool:
    """Whether a name is the word "portfolio", and not a farm's."""
    with workspace.reading() as connection:
        return name == "portfolio" and name not in definitions.names(connection, "farm")


def _member(workspace: Workspace, name: str, warnings: list[str]) -> _Member | None:
    try:
        inputs = risk_inputs(workspace, name)
    except InputError as refusal:
        warnings.append(f"{name} is left out. {refusal}")
        return None
    warnings += [warning for warning in inputs.facts.warnings if warning == SIMULATED]
    warnings += [f"{name}: {warning}" for warning in inputs.warnings]
    facts = inputs.facts
    prospects = prospects_of(facts, facts.farm.risk or RiskSettings())
    share = owned_share(facts, str(present_month(facts) + 1), 1)
    if prospects.level is None or share == 0:
        why = "none of it is owned" if share == 0 else "it has neither an expectation nor an operating estimate"
        warnings.append(f"{facts.name} is left out: {why}.")
        return None
    if facts.estimate and (fall := facts.estimate.recent_shortfall):
        warnings.append(f"{facts.name} counts at its recent level, {100 * fall:.1f} % under its long-term estimate.")
    return _Member(inputs, prospects, Holding(facts.name, facts.index.name, share, share * prospects.level.mwh))


def _money(members: Sequence[_Member], warnings: list[str]) -> tuple[PooledMoney, ...]:
    groups: dict[tuple[str | None, str], list[_Member]] = defaultdict(list)
    for member in members:
        if finance := member.inputs.facts.farm.finance:
            currency = currency_of(member.inputs, finance)
            groups[currency, "" if currency else member.holding.name].append(member)
    unnamed = [name for currency, name in groups if currency is None]
    if unnamed and len(groups) > 1:
        warnings.append(f"The money of {', '.join(unnamed)} is added to no other. Set finance.currency.")
    without = [member.holding.name for member in members if not member.inputs.facts.farm.finance]
    if without and groups:
        warnings.append(f"The money leaves out the farms that have no finance table: {', '.join(without)}.")
    pooled = (_one_currency(currency, group, warnings) for (currency, _), group in groups.items())
    return tuple(money for money in pooled if money.farms)


def _one_currency(currency: str | None, members: Sequence[_Member], warnings: list[str]) -> PooledMoney:
    cash: dict[int, FloatArray] = defaultdict(lambda: np.zeros(2))
    value, names = np.zeros(2), []
    for member in members:
        facts = member.inputs.facts
        assert facts.farm.finance is not None
        try:
            projection, _ = projections(member.inputs, facts.farm.finance, member.prospects)[-1]
            warnings += [f"{facts.name}: {warning}" for warning in projection.warnings]
        except InputError as error:
            warnings.append(f"The money leaves out {facts.name}: {error}")
            continue
        names.append(facts.name)
        for column, case in enumerate((Case("P50"), STRESS)):
            flow = cash_flows(projection.books, projection.supply, case, projection.source, None, projection.cover)[-1]
            coming = [year for year in flow.years if not year.past]
            for number, year in enumerate(coming, 1):
                share = owned_share(facts, year.start)
                cash[int(year.end[:4])][column] += share * year.cash
                discount = (1 + projection.books.discount_rate) ** number
                value[column] += share * (year.cash + year.debt_service) / discount
    years = tuple(PooledYear(year, *cash[year].tolist()) for year in sorted(cash))
    return PooledMoney(currency, tuple(names), float(value[0]), float(value[1]), years)
