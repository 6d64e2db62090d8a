"""The risk of the owned shares of all farms together."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from monitor.arrays import FloatArray
from monitor.errors import InputError
from monitor.messages import about, joined, with_remedy
from monitor.plain import present
from monitor.portfolio.farm import Farm
from monitor.portfolio.risk import RiskSettings
from monitor.risk.cash_flow import cash_flows
from monitor.risk.futures import SEED, simulate
from monitor.risk.horizons import HORIZONS, Horizon, ScenarioEnergy, horizons, scenario_energy
from monitor.risk.pooling import Gain, Pool, correlation_matrix, pooled_index, shared_shocks
from monitor.risk.scenarios import STRESS, Case
from monitor.wording import some_of
from monitor.workflows.risks.books import Projection, currency_of, present_month
from monitor.workflows.risks.prospects import Prospects, level_remarks, prospects_of
from monitor.workflows.risks.risk import (
    RiskInputs,
    projections,
    risk_answer,
    risk_inputs,
)
from monitor.workflows.risks.what_if import WhatIf
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.reader import Reader, with_reader
from monitor.workflows.workspace.workspace import Workspace

THE_PORTFOLIO = "The portfolio"


@dataclass(frozen=True)
class Holding:
    """A farm in the pool."""

    name: str
    index: str
    ownership: float
    p50_mwh: float  # the owned share of the coming year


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
    yearly_p50_mwh: tuple[float, ...] = ()  # of each coming year
    first_month: str | None = None  # of the coming year, if the farms share it


@dataclass(frozen=True)
class OwnedYear:
    """The financial years that end in a calendar year, with guarantees."""

    year: int
    cash: float  # after costs and debt service
    debt_service: float
    debt_cover: float | None  # of the farms that have debt, together
    lowest_cover: float | None  # each lender looks at their own farm
    lowest_farm: str | None


@dataclass(frozen=True)
class OwnedCash:
    """One currency in one scenario."""

    currency: str | None
    farms: tuple[str, ...]
    scenario: str
    years: tuple[OwnedYear, ...]


@dataclass(frozen=True)
class PooledScenarios:
    risk: PortfolioRisk
    energies: tuple[ScenarioEnergy, ...]
    cash: tuple[OwnedCash, ...]  # by currency, then scenario


@dataclass(frozen=True)
class _Stake:
    name: str
    projection: Projection
    shares: tuple[float, ...]  # owned in each financial year


@dataclass(frozen=True)
class _Member:
    inputs: RiskInputs
    prospects: Prospects
    holding: Holding


@with_reader
def portfolio_risk(read: Reader, farms: Collection[str] | None = None) -> PortfolioRisk:
    """All farms, or those named, living through the same simulated years."""
    return _pool(read, tuple(read.names("farm") if farms is None else sorted(set(farms))))[0]


def pooled_scenarios(
    workspace: Workspace, names: Collection[str], what_if: WhatIf, patience_s: float
) -> PooledScenarios:
    """P50, the stress case and a reader's own, which strike all farms alike. May raise StillWorkingError."""
    _pool.in_background(workspace, patience_s, farms := tuple(sorted(names)))
    return _scenarios(workspace, farms, what_if)


@kept()
def _scenarios(read: Reader, farms: tuple[str, ...], what_if: WhatIf) -> PooledScenarios:
    risk, stakes = _pool(read, farms)
    cases, p50_mwh = [Case("P50"), STRESS, *[what_if.case()] * what_if.is_set], np.array(risk.yearly_p50_mwh)
    cash = (
        OwnedCash(money.currency, money.farms, case.name, _owned([stakes[name] for name in money.farms], case)[0])
        for money in risk.money
        for case in cases
    )
    return PooledScenarios(risk, tuple(scenario_energy(case, p50_mwh) for case in cases), tuple(cash))


@kept()
def _pool(read: Reader, farms: tuple[str, ...]) -> tuple[PortfolioRisk, dict[str, _Stake]]:
    warnings: list[str] = []
    if retired := [name for name in farms if read.definition(Farm, name).retired]:
        warnings.append(f"Left out, as retired: {some_of(retired)}.")
    members = [member for name in farms if name not in retired and (member := _member(read, name, warnings))]
    if not members:
        none = with_remedy("farms.none", "No farm has an expectation or production.", "Add one: windmon apply FILE", "")
        raise InputError(joined(*(part for each in warnings for part in (each, " ")), none))
    indices = {member.holding.index: member.inputs.facts.index for member in members}
    names = sorted(indices)
    correlation = correlation_matrix([indices[name].monthly for name in names])
    index_of_farm = [names.index(member.holding.index) for member in members]
    shocks = shared_shocks(np.random.default_rng(SEED), correlation, index_of_farm, max(HORIZONS))
    pool = Pool()
    for member, its_shocks in zip(members, shocks, strict=True):
        assert member.prospects.level is not None
        pool.add(simulate(member.prospects.level, member.prospects.climate, its_shocks), member.holding.ownership)
    weights = np.bincount(index_of_farm, [member.holding.p50_mwh for member in members]).tolist()
    rows = horizons(pooled_index([indices[name].monthly for name in names], weights), pool.futures())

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
    firsts = {str(present_month(member.inputs.facts) + 1) for member in members}
    first = firsts.pop() if len(firsts) == 1 else None
    words = risk_answer(THE_PORTFOLIO, first, rows, [])
    if len(members) > 1:
        words += f" Holding the farms together raises the one-year P90 by {gains[0].gain_mwh:z,.0f} MWh."
    stakes = {stake.name: stake for member in members if (stake := _stake(member, warnings))}
    money = _money(members, stakes, warnings)
    holdings = tuple(member.holding for member in members)
    told, yearly = tuple(dict.fromkeys(warnings)), tuple(pool.path_mwh.tolist())
    return PortfolioRisk(None, words, holdings, rows, gains, likeness, money, told, yearly, first), stakes


@with_reader
def means_portfolio(read: Reader, name: str) -> bool:
    """Whether a name is the word "portfolio", and not a farm's."""
    return name == "portfolio" and name not in read.names("farm")


def _member(read: Reader, name: str, warnings: list[str]) -> _Member | None:
    try:
        inputs = risk_inputs(read, name)
    except InputError as refusal:
        warnings.append(joined(f"{name} is left out. ", str(refusal)))
        return None
    warnings += about(inputs.facts.warnings, "simulated")
    warnings += [joined(f"{name}: ", warning) for warning in inputs.warnings]
    facts = inputs.facts
    prospects = prospects_of(facts, facts.farm.risk or RiskSettings(), facts.farm.finance)
    share = facts.owned_share(str(present_month(facts) + 1), 1)
    if prospects.level is None or share == 0:
        why = "none of it is owned" if share == 0 else "it has neither an expectation nor an operating estimate"
        warnings.append(f"{facts.name} is left out: {why}.")
        return None
    warnings += [joined(f"{name}: ", each) for each in level_remarks(facts, prospects)]
    p50_mwh = share * prospects.level.path_mwh(1).item()
    return _Member(inputs, prospects, Holding(facts.name, facts.index.name, share, p50_mwh))


def _money(members: Sequence[_Member], stakes: Mapping[str, _Stake], warnings: list[str]) -> tuple[PooledMoney, ...]:
    groups: dict[tuple[str | None, str], list[_Member]] = defaultdict(list)
    for member in members:
        if finance := member.inputs.facts.farm.finance:
            currency = currency_of(member.inputs.facts.farm, finance)
            groups[currency, "" if currency else member.holding.name].append(member)
    unnamed = [name for currency, name in groups if currency is None]
    if unnamed and len(groups) > 1:
        warnings.append(f"The money of {', '.join(unnamed)} is added to no other. Set finance.currency.")
    without = [member.holding.name for member in members if not member.inputs.facts.farm.finance]
    if without and groups:
        warnings.append(f"The money leaves out the farms that have no finance table: {', '.join(without)}.")
    pooled = []
    for (currency, _), group in groups.items():
        if own := [stakes[member.holding.name] for member in group if member.holding.name in stakes]:
            (usual, value), (stressed, stress_value) = _owned(own, Case("P50")), _owned(own, STRESS)
            years = tuple(
                PooledYear(one.year, one.cash, other.cash) for one, other in zip(usual, stressed, strict=True)
            )
            pooled.append(PooledMoney(currency, tuple(stake.name for stake in own), value, stress_value, years))
    return tuple(pooled)


def _stake(member: _Member, warnings: list[str]) -> _Stake | None:
    facts = member.inputs.facts
    if facts.farm.finance is None:
        return None
    try:
        projection, _ = projections(member.inputs, facts.farm.finance, member.prospects)[-1]
    except InputError as error:
        warnings.append(joined(f"The money leaves out {facts.name}: ", str(error)))
        return None
    warnings += [joined(f"{facts.name}: ", warning) for warning in projection.warnings]
    return _Stake(facts.name, projection, tuple(facts.owned_share(start) for start, _ in projection.books.spans))


def _owned(stakes: Sequence[_Stake], case: Case) -> tuple[tuple[OwnedYear, ...], float]:
    """The coming years of the owned shares, and what they are worth today before debt service."""
    sums: dict[int, FloatArray] = defaultdict(lambda: np.zeros(3))
    covers: dict[int, list[tuple[float, str]]] = defaultdict(list)
    value = 0.0
    for stake in stakes:
        plan = stake.projection
        flow = cash_flows(plan.books, plan.supply, case, plan.source, None, plan.cover)[-1]
        coming = [(share, year) for share, year in zip(stake.shares, flow.years, strict=True) if not year.past]
        for number, (share, year) in enumerate(coming, 1):
            ends, for_debt = int(year.end[:4]), (year.debt_cover or 0) * year.debt_service
            sums[ends] += share * np.array([year.cash, year.debt_service, for_debt])
            value += share * (year.cash + year.debt_service) / (1 + plan.books.discount_rate) ** number
            if share and year.debt_cover is not None:
                covers[ends].append((year.debt_cover, stake.name))
    rows = []
    for ends in sorted(sums):
        cash, debt, for_debt = sums[ends].tolist()
        lowest, farm = min(covers[ends]) if covers[ends] else (None, None)
        rows.append(OwnedYear(ends, cash, debt, for_debt / debt if debt else None, lowest, farm))
    return tuple(rows), value
