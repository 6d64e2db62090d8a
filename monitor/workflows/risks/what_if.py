"""A farm's risk under assumptions that a reader tries out. Nothing is stored."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from monitor.portfolio.base import validated
from monitor.portfolio.finance import Finance
from monitor.portfolio.risk import RiskSettings
from monitor.risk.horizons import CHANCES, Horizon, ScenarioEnergy
from monitor.risk.scenarios import Case
from monitor.wording import counted, listed
from monitor.workflows.risks.prospects import model_uncertainty
from monitor.workflows.risks.risk import FarmRisk, assess_risk, coming_year, risk_inputs
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.reader import Reader

WHAT_IF = "What if"


@dataclass(frozen=True)
class WhatIf:
    """A reader's own scenario. All are shares."""

    wind_loss: float = 0  # the mean over the first `wind_years`
    wind_years: int = 1
    performance_loss: float = 0
    price_change: float = 0
    cost_change: float = 0

    @property
    def is_set(self) -> bool:
        return bool(self.wind_loss or self.performance_loss or self.price_change or self.cost_change)

    @property
    def in_words(self) -> str:
        """Such as: 20 % less wind energy for 2 years and prices 10 % lower."""

        def changed(what: str, share: float) -> str:
            return f"{what} {100 * abs(share):g} % {'lower' if share < 0 else 'higher'}"

        told = [
            (self.wind_loss, f"{100 * self.wind_loss:g} % less wind energy for {counted(self.wind_years, 'year')}"),
            (self.performance_loss, f"a lasting loss of {100 * self.performance_loss:g} %"),
            (self.price_change, changed("prices", self.price_change)),
            (self.cost_change, changed("costs", self.cost_change)),
        ]
        return listed([words for share, words in told if share])

    def unused(self, with_money: bool) -> list[str]:
        """A remark on each value that was given and moves nothing."""
        remarks = []
        if self.wind_years != WhatIf.wind_years and not self.wind_loss:
            remarks.append("The number of years counts only once Less wind energy is above 0.")
        if (self.price_change or self.cost_change) and not with_money:
            remarks.append("A change of price or costs moves nothing, as there is no cash flow.")
        return remarks

    def headline(self, title: str, first: str | None, scenarios: Sequence[ScenarioEnergy], name: str = WHAT_IF) -> str:
        """What it does to the coming year. The first of the scenarios is P50."""
        usual, own = (round(each.mean_mwh[1]) for each in (scenarios[0], next(s for s in scenarios if s.name == name)))
        less = f"{usual - own:,} MWh under P50" if own < usual else "as at P50"
        return f"With {self.in_words}, {title} makes {own:,} MWh in {coming_year(first)}, {less}."

    def case(self, name: str = WHAT_IF) -> Case:
        wind = {self.wind_years: self.wind_loss} if self.wind_loss else {}
        return Case(name, wind, self.performance_loss, self.price_change, self.cost_change)


@dataclass(frozen=True)
class Assumptions:
    """What stands in for the farm's own settings. None keeps them."""

    model_uncertainty: float | None = None
    wind_variability: float | None = None
    ageing: float | None = None
    # For a farm that has no finance table:
    price_per_mwh: float | None = None
    operating_cost_per_year: float | None = None
    debt_service_per_year: float | None = None
    debt_years: int = 15


@dataclass(frozen=True)
class TriedRisk:
    risk: FarmRisk
    model_uncertainty: float
    finance: Finance | None
    has_own_finance: bool
    what_if: str | None  # the name of the reader's scenario


@kept(most=500)
def tried_risk(read: Reader, name: str, what_if: WhatIf, assumed: Assumptions) -> TriedRisk:
    """With neither a scenario nor assumptions, its risk is that of `show risk`."""
    inputs = risk_inputs(read, name)
    farm = inputs.facts.farm
    keys = (farm.risk or RiskSettings()).model_dump()
    keys |= _given(model_uncertainty=assumed.model_uncertainty, wind_variability=assumed.wind_variability)
    keys |= _given(ageing=assumed.ageing)
    title = _free_name({each["name"].casefold() for each in keys["scenarios"]}) if what_if.is_set else None
    if title:
        keys["scenarios"] = (*keys["scenarios"], vars(what_if.case(title)))
    settings, finance = validated(RiskSettings, keys, "The assumptions"), _finance(farm.finance, assumed)
    risk = assess_risk(inputs, settings, finance)
    return TriedRisk(risk, model_uncertainty(inputs.facts, settings), finance, farm.finance is not None, title)


def unused_assumptions(tried: TriedRisk, assumed: Assumptions) -> list[str]:
    """A remark on each value that was given and moves nothing."""
    remarks, risk = [], tried.risk
    has_terms = assumed.debt_years != Assumptions.debt_years
    has_others = has_terms or (assumed.operating_cost_per_year, assumed.debt_service_per_year) != (None, None)
    if tried.has_own_finance:
        if has_others or assumed.price_per_mwh is not None:
            remarks.append("The farm's own prices, costs and debt are used, not those in the address.")
    elif assumed.price_per_mwh is None:
        remarks += ["Costs and debt count only once Price per MWh is filled in."] * has_others
    elif not assumed.debt_service_per_year:
        remarks += ["Years of debt counts only once Debt service a year is filled in."] * has_terms
    elif risk.cash_flows and risk.cash_flows[-1].lowest_cover is None:
        remarks.append("Years of debt count from the farm's start, so this debt is paid off already.")
    return remarks


def exceedance_curve(horizon: Horizon) -> list[tuple[int, float]]:
    """(Chance in percent, the mean yearly MWh that is exceeded with it), from 99 down to 10."""
    levels = ((chance, getattr(horizon, f"p{chance}_mwh")) for chance in reversed(CHANCES))
    return [(chance, mwh) for chance, mwh in levels if mwh is not None]


def _finance(own: Finance | None, assumed: Assumptions) -> Finance | None:
    if own is not None:
        return validated(Finance, own.model_dump() | _given(ageing=assumed.ageing), "The assumptions")
    if assumed.price_per_mwh is None:
        return None
    keys = _given(
        price_per_mwh=assumed.price_per_mwh,
        operating_cost_per_year=assumed.operating_cost_per_year,
        years=max(25, assumed.debt_years),
    )
    if payment := assumed.debt_service_per_year:
        # The amount bears only on the return on equity, which needs an investment too.
        keys["debt"] = {"amount": payment * assumed.debt_years, "schedule": [payment] * assumed.debt_years}
    return validated(Finance, keys, "The assumptions")


def _free_name(taken: set[str]) -> str:
    name = WHAT_IF
    while name.casefold() in taken:
        name += " again"
    return name


def _given(**keys: Any) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}
