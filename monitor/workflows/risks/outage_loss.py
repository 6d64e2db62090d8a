"""What an outage cost a farm, as an insurer would reckon it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import FloatArray, MonthArray
from monitor.errors import InputError, refusals_about
from monitor.messages import with_remedy
from monitor.months import month_range
from monitor.performance.bases import on_months, select_months
from monitor.performance.outage_loss import Loss, LostMonth, outage_loss
from monitor.periods import names_in
from monitor.plain import present
from monitor.scada.causes import DOWNTIME
from monitor.scada.totals import interval, totals
from monitor.wording import month_spans
from monitor.workflows.farms.assessed_farm import AssessedFarm, assessed_farm
from monitor.workflows.risks.actuals import actuals
from monitor.workflows.risks.books import electrical_loss, electrical_warnings
from monitor.workflows.risks.ledger import ledger
from monitor.workflows.scada.stored import analysed
from monitor.workflows.workspace.reader import Reader, with_reader


@dataclass(frozen=True)
class OutageResult(Loss):
    """What `outage` prints."""

    name: str
    answer: str
    currency: str | None
    source: str  # "index", or "scada" where turbine data cover the months
    warnings: tuple[str, ...]


@with_reader
def outage_result(
    read: Reader, name: str, first: str, last: str | None = None, price_per_mwh: float | None = None
) -> OutageResult:
    """The loss in the months from first to last, at a price, or else at the farm's prices."""
    last = last or first
    if last < first:
        raise InputError(f"The outage ends in {last}, before it starts in {first}. Swap the two months.")
    if price_per_mwh is not None and not (math.isfinite(price_per_mwh) and price_per_mwh >= 0):
        raise InputError(f"{price_per_mwh} is not a price. Give a number from 0 up.")
    facts = assessed_farm(read, name)
    if first < (facts.farm.commissioned or ""):
        raise InputError(f"Farm {name} was commissioned in {facts.farm.commissioned}. Start the outage no earlier.")
    span = [first, last, *map(str, facts.production.months)]
    months = month_range(min(span), max(span))
    production, outage = on_months(facts.production, months), np.isin(months, month_range(first, last))
    rules = replace(facts.farm.rules(), basis="screened")
    selection = select_months(production, facts.index.monthly.at(months), rules, facts.index_lengths(months))
    if selection.lengths is not None:
        if coarse := names_in(months[outage], selection.lengths[outage]):
            raise InputError(
                f"Farm {name}: {month_spans(coarse)} is known only as a whole, so a loss in its months cannot be told. "
                "Import production and an index by month."
            )
        selection = replace(selection, used=selection.used & (selection.lengths == 1))
    # Another stop that nobody reported would lower the farm's goodness, and this claim with it.
    odd = list(facts.estimate.odd_months) if facts.estimate else []
    selection = replace(selection, used=selection.used & ~np.isin(months.astype(str), odd))
    given = actuals(read, name)
    prices = (
        ledger(facts, given, months).price_per_mwh if price_per_mwh is None else np.full(len(months), price_per_mwh)
    )
    prices = prices * (1 - electrical_loss(facts, facts.farm.finance))
    warnings = list(facts.warnings)
    if measured := _measured(read, facts, months[outage], prices[outage]):
        loss = measured
        warnings.append("This is the turbines' downtime and their stops by the grid, from their own records.")
    else:
        with refusals_about(f"Farm {name}"):
            loss = outage_loss(selection, facts.size(months), outage, prices)
        if (outage & (production.column("coverage") < rules.min_coverage)).any():
            warnings.append("The records cover only part of these months. What was made in the gaps counts as lost.")
        if (outage & facts.index.preliminary_at(months)).any():
            warnings.append("The weather of these months is still preliminary.")
        if loss.low_mwh == 0:
            warnings.append("The loss is within the farm's ordinary scatter about the index, so it may be nothing.")
    if loss.lost_revenue is None:
        unpriced = "There is no price for these months, so no revenue."
        warnings.append(with_remedy("price.missing", unpriced, "Give one with --price-per-mwh.", ""))
    else:
        warnings += electrical_warnings(facts, facts.farm.finance)
    currency = given.currency if price_per_mwh is None else None
    period = f"in {first}" if first == last else f"from {first} to {last}"
    answer = f"{facts.farm.title or name} lost {loss.lost_mwh:,.0f} MWh {period} "
    answer += f"(90 % interval: {loss.low_mwh:,.0f} to {loss.high_mwh:,.0f})"
    if loss.lost_revenue is not None:
        answer += f", worth {loss.lost_revenue:,.0f} {currency or ''}".rstrip()
    source = "scada" if measured else "index"
    return OutageResult(
        **vars(loss), name=name, answer=f"{answer}.", currency=currency, source=source, warnings=tuple(warnings)
    )


def _measured(read: Reader, facts: AssessedFarm, months: MonthArray, prices: FloatArray) -> Loss | None:
    """From turbine data, if they cover every month. An order to hold back is no outage."""
    if (
        facts.turbine_months is None
        or not (facts.turbine_months.at("coverage", months) >= facts.farm.min_coverage).all()
    ):
        return None
    data, rows = analysed(read, facts.name), []
    chosen = [data.months[str(month)] for month in months]
    for month, each, index, price in zip(months, chosen, facts.index.monthly.at(months), prices, strict=True):
        own = totals([each])
        if (lost := own.lost_mwh(DOWNTIME)) is None or (whole := own.lost_mwh()) is None:
            return None
        lost += sum(event.lost_mwh for event in each.events if event.is_stop and event.cause == "grid")
        rows.append(
            LostMonth(str(month), float(index), own.mwh + whole, own.mwh, max(whole - lost, 0), lost, present(price))
        )
    lost_mwh = np.array([each.lost_mwh for each in rows])
    total, revenue = float(lost_mwh.sum()), present(lost_mwh @ prices)
    low, high = interval(total, chosen, data.months.values())
    normal_mwh = facts.select(facts.months()).wcp_mwh or math.nan
    return Loss(total, low, high, revenue and round(revenue, 2), normal_mwh, (), tuple(rows))
