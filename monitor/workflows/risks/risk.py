"""How bad a farm's next years can get, in energy and in money."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import compress

import numpy as np

from monitor.errors import InputError
from monitor.messages import joined
from monitor.months import month_words
from monitor.performance.guarantee_outlook import chance_words
from monitor.period_series import standing_periods
from monitor.periods import closes, lengths_in
from monitor.portfolio.finance import Finance
from monitor.portfolio.risk import RiskSettings
from monitor.risk.cash_flow import CashFlow, cash_flows
from monitor.risk.fan import Fan, year_fan
from monitor.risk.futures import SEED, Futures, Shocks, draw_shocks, simulate
from monitor.risk.horizons import (
    HORIZONS,
    Horizon,
    ScenarioEnergy,
    horizons,
    p90_case,
    scenario_energy,
    worst_on_record,
)
from monitor.risk.level import Level
from monitor.risk.scenarios import STRESS, Case
from monitor.risk.spells import MonthlySpread, monthly_spread
from monitor.risk.steps import LevelStep
from monitor.series import Monthly
from monitor.wording import counted
from monitor.workflows.farms.assessed_farm import AssessedFarm, assessed_farm
from monitor.workflows.farms.operating_estimate import wind_of
from monitor.workflows.guarantees.contract import Contract
from monitor.workflows.guarantees.guarantees import load_contract
from monitor.workflows.risks.actuals import actuals
from monitor.workflows.risks.books import (
    Projection,
    as_operated,
    as_planned,
    currency_of,
    electrical_loss,
    level_month,
    loan_warnings,
    present_month,
)
from monitor.workflows.risks.ledger import actual_money
from monitor.workflows.risks.prospects import (
    Prospects,
    basis_in_words,
    level_remarks,
    prospect_warnings,
    prospects_of,
)
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.reader import Reader, with_reader


@dataclass(frozen=True)
class RiskInputs:
    """What `assess_risk` needs from the store."""

    facts: AssessedFarm
    contract: Contract | None
    warnings: tuple[str, ...] = ()
    actual: Mapping[str, Monthly] = field(default_factory=dict)  # the "revenue" and "cost" of past months


@dataclass(frozen=True)
class Wind:
    """The central figures of the climates that the futures draw on."""

    variability: float  # of one year's production
    persistence: float
    years: int  # of history
    sensitivity: float  # percent of production per percent of index


@dataclass(frozen=True)
class FarmRisk:
    """What `show risk` prints for a farm."""

    name: str
    title: str
    answer: str
    basis_in_words: str
    index: str
    reference: tuple[int, int] | None
    provisional: bool
    level: Level | None
    wind: Wind
    horizons: tuple[Horizon, ...]
    monthly_spread: MonthlySpread | None
    scenarios: tuple[ScenarioEnergy, ...]
    fan: Fan | None
    currency: str | None
    covenant: float | None
    cash_flows: tuple[CashFlow, ...]  # by source, then scenario, then without and with the guarantee
    warnings: tuple[str, ...]
    steps: tuple[LevelStep, ...] = ()  # from WCP or the expectation to P50
    electrical_loss: float | None = None  # taken off what the farm's meter shows before it is priced
    first_month: str | None = None  # of the coming year, which follows the last month with production


@with_reader
def farm_risk(
    read: Reader, name: str, settings: RiskSettings | None = None, finance: Finance | None = None
) -> FarmRisk:
    """A farm's risk on today's data."""
    return assess_risk(risk_inputs(read, name), settings, finance)


@kept()
def risk_inputs(read: Reader, name: str) -> RiskInputs:
    """Reads a farm once, for any number of calls to `assess_risk`."""
    facts = assessed_farm(read, name)
    actual = actual_money(facts, actuals(read, name))
    try:
        return RiskInputs(facts, load_contract(read, name) if facts.farm.guarantee else None, (), actual)
    except InputError as refusal:
        return RiskInputs(facts, None, (joined("The guarantee is left out. ", str(refusal)),), actual)


def assess_risk(inputs: RiskInputs, settings: RiskSettings | None = None, finance: Finance | None = None) -> FarmRisk:
    """A farm's risk. `settings` and `finance` stand in for the farm's own tables; nothing is stored."""
    facts, index = inputs.facts, inputs.facts.index
    settings, finance = settings or facts.farm.risk or RiskSettings(), finance or facts.farm.finance
    prospects = prospects_of(facts, settings, finance)
    climate, level = prospects.climate, prospects.level
    shocks = farm_shocks(max(*HORIZONS, finance.years if finance else 0))
    futures = simulate(level or Level(1, 0, 0, "expectation", 0), climate, shocks)
    rows = horizons(index.monthly, futures, level is not None)
    worst = worst_on_record(rows, prospects.sensitivity)
    own = [Case(**scenario.model_dump()) for scenario in settings.scenarios]
    named = [STRESS, *([worst] if worst else []), *own]
    warnings = [*facts.warnings, *inputs.warnings, *prospect_warnings(facts, settings, finance, prospects)]

    flows: list[CashFlow] = []
    if finance is not None:
        warnings += loan_warnings(facts, finance)
        try:
            for projection, start in projections(inputs, finance, prospects):
                flows += _flows(projection, simulate(start, climate, shocks), named)
                warnings += projection.warnings
        except InputError as error:
            warnings.append(joined("There is no cash flow: ", str(error)))
    cases = (Case("P50"), p90_case(futures), *named)
    first = str(present_month(facts) + 1)
    answer = risk_answer(facts.farm.title or facts.name, first, rows, flows), *level_remarks(facts, prospects)
    return FarmRisk(
        name=facts.name,
        title=facts.farm.title or facts.name,
        answer=" ".join(answer),
        basis_in_words=basis_in_words(facts, prospects),
        index=index.name,
        reference=index.reference,
        provisional=index.provisional,
        level=level,
        wind=Wind(
            climate.spread_of_mean(1), float(np.median(climate.persistences)), climate.years, prospects.sensitivity
        ),
        horizons=rows,
        monthly_spread=monthly_spread(index.own_months),
        scenarios=tuple(scenario_energy(case, futures.path_mwh) for case in cases) if level else (),
        fan=_fan(facts, level, prospects.sensitivity) if level else None,
        currency=currency_of(facts.farm, finance),
        covenant=finance.debt.covenant if finance and finance.debt else None,
        cash_flows=tuple(flows),
        warnings=tuple(dict.fromkeys(warnings)),
        steps=prospects.steps,
        electrical_loss=electrical_loss(facts, finance) if flows and facts.estimate else None,
        first_month=first,
    )


def flows_of(result: FarmRisk, scenario: str) -> list[CashFlow]:
    """A scenario's cash flows; the last is the best informed. The start of its name is enough."""
    if not result.cash_flows:
        raise InputError(
            f"Farm {result.name} has no cash flow. It needs a finance table with prices for all its years."
        )
    names, wanted = list(dict.fromkeys(flow.scenario for flow in result.cash_flows)), scenario.casefold()
    found = [name for name in names if name.casefold() == wanted]
    found = found or [name for name in names if name.casefold().startswith(wanted)]
    if len(found) != 1:
        raise InputError(f'Farm {result.name} has no scenario "{scenario}". Choose from: {", ".join(names)}.')
    return [flow for flow in result.cash_flows if flow.scenario == found[0]]


def loan_answer(result: FarmRisk, scenario: str) -> str | None:
    """Whether the loan holds in a scenario, and what a guarantee's money does to that. None if no debt is left."""
    *others, flow = flows_of(result, scenario)
    if result.covenant is None or not (outcome := _loan_outcome(flow)):
        return None
    words = f'In the scenario "{flow.scenario}" the covenant of {result.covenant:g} {outcome}.'
    if flow.reserve > 0:
        words += f" Paying the lender takes a reserve of {flow.reserve:,.0f} {result.currency or ''}".rstrip() + "."
    if flow.with_guarantee and (without := _loan_outcome(others[-1])) != outcome:
        words += f" That counts on money from the guarantee. Without it, the covenant {without}."
    return words


def _loan_outcome(flow: CashFlow) -> str | None:
    covers = [(year.debt_cover, year.start) for year in flow.years if year.debt_cover is not None and not year.past]
    if not covers:
        return None
    lowest, start = min(covers)
    verdict = f"is broken in {counted(flow.breach_years, 'year')}" if flow.breach_years else "holds"
    return f"{verdict}: debt cover is lowest in the year from {start}, at {lowest:.2f}"


def projections(inputs: RiskInputs, finance: Finance, prospects: Prospects) -> list[tuple[Projection, Level]]:
    """From the expectation and from operation, where the farm has them; the better informed comes last."""
    contract = inputs.contract
    if contract is not None and (contract.terms.prices_per_mwh is None or _currencies_differ(contract, finance)):
        contract = None
    found = []
    if prospects.planned is not None:
        found.append((as_planned(inputs.facts, finance, contract, prospects.planned.wear), prospects.planned))
    if prospects.level is not None and inputs.facts.estimate is not None:
        found.append((as_operated(inputs.facts, finance, contract, prospects.level, inputs.actual), prospects.level))
    if contract is None and inputs.contract is not None:
        why = "is in another currency" if inputs.contract.terms.prices_per_mwh else "has no price"
        left_out = f"The guarantee {why}, so the cash flow is shown only without it."
        found = [(replace(each, warnings=(*each.warnings, left_out)), level) for each, level in found]
    return found


@lru_cache(maxsize=2)
def farm_shocks(years: int) -> Shocks:
    """The draws that every farm's own futures use."""
    return draw_shocks(np.random.default_rng(SEED), years)


def coming_year(first_month: str | None) -> str:
    """The year that P50 is for, by name: it may be long past. Farms whose figures end apart share no first month."""
    return f"the year from {month_words(first_month)}" if first_month else "the year after each farm's last figure"


def risk_headline(title: str, first_month: str | None, rows: tuple[Horizon, ...]) -> str:
    """The answer's first sentence."""
    if rows[0].p50_mwh is None:
        return f"{title} has neither an expectation nor an operating estimate, so only the wind's history is shown."
    return (
        f"{title} should make {rows[0].p50_mwh:,.0f} MWh in {coming_year(first_month)}, and over "
        f"{rows[0].p90_mwh:,.0f} MWh nine times in ten."
    )


def risk_answer(title: str, first_month: str | None, rows: tuple[Horizon, ...], flows: list[CashFlow]) -> str:
    """The answer, in a few sentences."""
    words, ten = risk_headline(title, first_month, rows), rows[HORIZONS.index(10)]
    if ten.p50_mwh is not None:
        words += f" Over ten years, P50 is {ten.p50_mwh:,.0f} MWh a year and P90 is {ten.p90_mwh:,.0f}."
    for row in rows[:2]:
        if row.worst_start and row.worst_end:
            told = f"({month_words(row.worst_start)} to {month_words(row.worst_end)}) had {row.worst_index:.1f} %"
            first = f" The worst 12 months on record {told} of normal wind energy."
            words += first if row.years == 1 else f" The worst 24 {told}."
    central = [flow for flow in flows if flow.scenario == "P50"]
    if central and central[-1].odds and (chance := central[-1].odds.breach_chance) is not None:
        words += f" The chance of breaking the debt covenant in at least one year is {chance_words(chance)}."
        bare = central[-2].odds if central[-1].with_guarantee else None
        if bare and bare.breach_chance is not None and chance_words(bare.breach_chance) != chance_words(chance):
            words += f" Without money from the guarantee it is {chance_words(bare.breach_chance)}."
    return words


def _flows(projection: Projection, futures: Futures, named: list[Case]) -> list[CashFlow]:
    # P90 is itself a statement of odds, so it is given none.
    runs = [(Case("P50"), futures), (p90_case(futures), None), *((case, futures) for case in named)]
    books, supply, source, cover = projection.books, projection.supply, projection.source, projection.cover
    return [flow for case, many in runs for flow in cash_flows(books, supply, case, source, many, cover)]


def _fan(facts: AssessedFarm, level: Level, sensitivity: float) -> Fan | None:
    """With quarters it has only their ends, and an index by year gives none."""
    year = int(str(present_month(facts) + 1)[:4])
    metered = facts.covered_months()
    months = np.datetime64(f"{year}-01") + np.arange(12)
    size = facts.size(np.append(months, level_month(facts)))
    scale = size[:-1] / size[-1] * (months.astype(str) >= (facts.farm.commissioned or ""))
    coming = replace(level, mwh=level.path_mwh(1).item())
    fan = year_fan(year, metered, wind_of(facts.index), facts.index.seasons, coming, scale, sensitivity)
    finest = facts.index_lengths(facts.index.monthly.months[np.isfinite(facts.index.monthly.values)]).min()
    lengths = np.maximum(lengths_in(months, standing_periods(facts.production)), finest)
    ends = tuple(compress(fan.months, closes(months, lengths)))
    return replace(fan, months=ends) if len(ends) > 1 else None


def _currencies_differ(contract: Contract, finance: Finance) -> bool:
    return len({contract.guarantee.currency, finance.currency} - {None}) > 1
