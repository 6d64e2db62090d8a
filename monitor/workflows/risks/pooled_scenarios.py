"""The owned shares of several farms in one scenario: energy, cash and debt cover."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray
from monitor.portfolio.farm import Farm
from monitor.portfolio.risk import RiskSettings
from monitor.risk.cash_flow import cash_flows
from monitor.risk.horizons import ScenarioEnergy, scenario_energy
from monitor.risk.scenarios import STRESS, Case
from monitor.store import definitions
from monitor.workflows.farms.farm_facts import owned_share
from monitor.workflows.risks.books import Projection
from monitor.workflows.risks.portfolio_risk import PortfolioRisk, portfolio_risk
from monitor.workflows.risks.risk import projections, prospects_of
from monitor.workflows.risks.what_if import WhatIf, kept_inputs
from monitor.workflows.workspace.marks import farms_mark
from monitor.workflows.workspace.workspace import Workspace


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


def farm_groups(workspace: Workspace, names: Collection[str]) -> dict[str, list[str]]:
    """These farms by each group that they are in, such as "fund: North"."""
    with workspace.reading() as connection:
        farms = definitions.load_all(connection, Farm)
    groups = defaultdict(list)
    for name in sorted(farms.keys() & set(names)):
        for kind, group in farms[name].groups.items():
            groups[f"{kind}: {group}"].append(name)
    return dict(sorted(groups.items()))


def kept_portfolio_risk(workspace: Workspace, names: Collection[str]) -> PortfolioRisk:
    """`portfolio_risk`, computed again only when one of the farms has changed."""
    key = "portfolio risk", frozenset(names)
    return workspace.memory.get(key, farms_mark(workspace, names), lambda: portfolio_risk(workspace, sorted(names)))


def pooled_scenarios(
    workspace: Workspace, names: Collection[str], what_if: WhatIf, patience_s: float
) -> PooledScenarios:
    """P50, the stress case and a reader's own, which strike all farms alike. May raise StillWorkingError."""

    def pool() -> tuple[PortfolioRisk, dict[str, _Stake]]:
        risk = kept_portfolio_risk(workspace, names)
        return risk, {name: _stake(workspace, name) for money in risk.money for name in money.farms}

    key, mark = ("pool", frozenset(names)), farms_mark(workspace, names)
    risk, stakes = workspace.memory.in_background(key, mark, pool, patience_s)
    return workspace.memory.get((*key, what_if), mark, lambda: _scenarios(risk, stakes, what_if))


def _scenarios(risk: PortfolioRisk, stakes: Mapping[str, _Stake], what_if: WhatIf) -> PooledScenarios:
    cases = [Case("P50"), STRESS, *([what_if.case()] if what_if.is_set else [])]
    p50_mwh = sum(holding.p50_mwh for holding in risk.farms)
    cash = (
        OwnedCash(money.currency, money.farms, case.name, _years([stakes[name] for name in money.farms], case))
        for money in risk.money
        for case in cases
    )
    return PooledScenarios(risk, tuple(scenario_energy(case, p50_mwh) for case in cases), tuple(cash))


def _stake(workspace: Workspace, name: str) -> _Stake:
    inputs = kept_inputs(workspace, name)
    farm = inputs.facts.farm
    assert farm.finance is not None
    projection, _ = projections(inputs, farm.finance, prospects_of(inputs.facts, farm.risk or RiskSettings()))[-1]
    return _Stake(name, projection, tuple(owned_share(inputs.facts, start) for start, _ in projection.books.spans))


def _years(stakes: Sequence[_Stake], case: Case) -> tuple[OwnedYear, ...]:
    sums: dict[int, FloatArray] = defaultdict(lambda: np.zeros(3))
    covers: dict[int, list[tuple[float, str]]] = defaultdict(list)
    for stake in stakes:
        plan = stake.projection
        flow = cash_flows(plan.books, plan.supply, case, plan.source, None, plan.cover)[-1]
        for share, year in zip(stake.shares, flow.years, strict=True):
            if not year.past:
                ends, for_debt = int(year.end[:4]), (year.debt_cover or 0) * year.debt_service
                sums[ends] += share * np.array([year.cash, year.debt_service, for_debt])
                if share and year.debt_cover is not None:
                    covers[ends].append((year.debt_cover, stake.name))
    rows = []
    for ends in sorted(sums):
        cash, debt, for_debt = sums[ends].tolist()
        lowest, farm = min(covers[ends]) if covers[ends] else (None, None)
        rows.append(OwnedYear(ends, cash, debt, for_debt / debt if debt else None, lowest, farm))
    return tuple(rows)
