"""A farm's or the portfolio's risk in the terminal."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from jobs.cli.output import ABSENT, number, percent, say, table

if TYPE_CHECKING:
    from monitor.risk.cash_flow import CashFlow
    from monitor.risk.horizons import Horizon
    from monitor.workflows.risks.portfolio_risk import PortfolioRisk
    from monitor.workflows.risks.risk import FarmRisk

_SOURCES = {"expectation": "the original expectation", "operation": "operation so far and the operating estimate"}


def farm_risk_tables(result: "FarmRisk", scenario: str | None) -> None:
    """Energy first, then money; for one scenario, only money."""
    from monitor.workflows.risks.risk import loan_answer

    loan = loan_answer(result, scenario) if scenario else None
    if loan:
        say(loan, style="bold")
    else:
        _answer(result, result.title)
    say(result.basis_in_words)
    if scenario is None:
        _energy_tables(result)
    _money_tables(result, scenario)


def _answer(result: "FarmRisk | PortfolioRisk", title: str) -> None:
    from monitor.workflows.risks.risk import risk_headline

    say(headline := risk_headline(title, result.first_month, result.horizons), style="bold")
    say(result.answer.removeprefix(headline).strip())


def _energy_tables(result: "FarmRisk") -> None:
    if result.steps:
        say("\nThe way to P50", style="bold")
        steps = [(each.label, each.change_in_words, number(each.mwh)) for each in result.steps]
        table(("Step", "Change", "MWh a year"), steps)
    _horizon_tables(result.horizons)
    if spread := result.monthly_spread:
        say(
            f"Eight months in ten lie from {spread.tenth_percentile:.0f} to {spread.ninetieth_percentile:.0f}; "
            f"the lowest of {spread.months} was {spread.lowest:.0f} and the highest {spread.highest:.0f}."
        )
    if result.scenarios:
        say("\nScenarios: a year's mean MWh over the first years", style="bold")
        rows = [(each.name, *map(number, each.mean_mwh.values())) for each in result.scenarios]
        table(("Scenario", *map(str, result.scenarios[0].mean_mwh)), rows)
    if fan := result.fan:
        say(f"{fan.year}: MWh from January to the end of each month", style="bold")
        metered = [month for month in fan.months if month.source == "metered"]
        rows = [
            (m.month, m.source, *map(number, (m.p90_mwh, m.p75_mwh, m.p50_mwh, m.p25_mwh, m.p10_mwh)))
            for m in fan.months
            if m not in metered[:-1] and m.source != "not operating"
        ]
        table(("Month", "From", "P90", "P75", "P50", "P25", "P10"), rows, left=(0, 1))
        say("This range is from how the same calendar months have varied, so it differs from the first table.\n")


def _money_tables(result: "FarmRisk", scenario: str | None) -> None:
    from monitor.workflows.risks.risk import flows_of

    money = f" in {result.currency}" if result.currency else ""
    for source, words in _SOURCES.items():
        if flows := [flow for flow in result.cash_flows if flow.source == source]:
            say(f"Cash flow{money}, from {words}", style="bold")
            _outcomes(flows)
    if result.cash_flows:
        flow = flows_of(result, scenario or "P50")[-1]
        insured = ", with the guarantee" if flow.with_guarantee else ""
        say(f"{flow.scenario} year by year{money}, from {_SOURCES[flow.source]}{insured}", style="bold")
        _cash_years(flow)
        if result.electrical_loss and flow.source == "operation":
            say(f"MWh are as metered. Revenue is after an electrical loss of {percent(result.electrical_loss)}.")
        if flow.with_guarantee and flow.source == "operation":
            say("Coming guarantee years are judged at the farm's recent goodness on the contract's basis, not at P50.")
        if result.covenant:
            say(f"Breach: the chance of a debt cover under {result.covenant:g}, given the wind that a scenario fixes.")
        say("The P90 reserve is enough in nine futures of ten. For another scenario's years, use --scenario NAME.")


def portfolio_risk_tables(result: "PortfolioRisk") -> None:
    """The pool, what pooling gains, and each currency's cash."""
    from monitor.workflows.risks.portfolio_risk import THE_PORTFOLIO

    _answer(result, THE_PORTFOLIO)
    farms = [(each.name, each.index, percent(each.ownership, 0), number(each.p50_mwh)) for each in result.farms]
    table(("Farm", "Index", "Owned", "Owned P50 MWh"), farms, left=(0, 1))
    _horizon_tables(result.horizons)
    say("What holding the farms together gains", style="bold")
    gains = [
        (
            str(each.years),
            *map(number, (each.separate_p90_mwh, each.pooled_p90_mwh, each.gain_mwh)),
            *map(percent, (each.separate_wind_uncertainty, each.pooled_wind_uncertainty)),
        )
        for each in result.gains
    ]
    table(("Years", "P90 apart", "P90 together", "Gain MWh", "Wind apart", "Wind together"), gains)
    for money in result.money:
        say(f"Owned cash in {money.currency or 'an unnamed currency'}: {', '.join(money.farms)}", style="bold")
        say(
            f"The remaining years are worth {number(money.remaining_value)} before financing, "
            f"and {number(money.stress_remaining_value)} under stress."
        )
        rows = [(str(year.year), number(year.cash), number(year.stress_cash)) for year in money.years]
        table(("Year", "P50, after debt", "Stress"), rows)


def _horizon_tables(horizons: Sequence["Horizon"]) -> None:
    say("\nA year's mean MWh over the next years, and its standard deviation", style="bold")
    levels = [
        (
            str(each.years),
            *map(number, (each.p50_mwh, each.p75_mwh, each.p90_mwh, each.p95_mwh, each.p99_mwh)),
            *map(percent, (each.wind_uncertainty, each.mean_uncertainty, each.total_uncertainty)),
        )
        for each in horizons
    ]
    table(("Years", "P50", "P75", "P90", "P95", "P99", "Wind", "The rest", "Both"), levels)
    say("The index's worst and best spells", style="bold")
    spells = [
        (
            str(each.years),
            number(each.worst_index, 1),
            f"{each.worst_start} to {each.worst_end}" if each.worst_start else "the record is too short",
            number(each.best_index, 1),
            f"{each.best_start} to {each.best_end}" if each.best_start else "",
        )
        for each in horizons
    ]
    table(("Years", "Worst", "When", "Best", "When"), spells, left=(0, 2, 4))


def _outcomes(flows: Sequence["CashFlow"]) -> None:
    rows = [
        (
            "  + guarantee" if flow.with_guarantee else flow.scenario,
            number(flow.npv),
            percent(flow.irr),
            number(flow.cost_per_mwh, 1),
            number(flow.lowest_cover, 2),
            _chance(flow.odds.breach_chance if flow.odds else None),
            number(flow.reserve),
            number(flow.odds.reserve_p90 if flow.odds else None),
        )
        for flow in flows
    ]
    table(("Scenario", "NPV", "IRR", "Cost/MWh", "Lowest cover", "Breach", "Reserve", "P90 reserve"), rows)


def _cash_years(flow: "CashFlow") -> None:
    rows = [
        (
            year.start,
            *map(
                number, (year.mwh, year.revenue, year.compensation, year.operating_cost, year.debt_service, year.cash)
            ),
            number(year.debt_cover, 2),
            "past" if year.past else _chance(year.breach_chance),
        )
        for year in flow.years
    ]
    table(("From", "MWh", "Revenue", "Guarantee", "Costs", "Debt", "Cash", "Cover", "Breach"), rows)


def _chance(chance: float | None) -> str:
    if chance is None:
        return ABSENT
    return "<1 %" if chance < 0.01 else ">99 %" if chance > 0.99 else percent(chance, 0)
