"""What statistics add to a farm's result: the long-term estimate, the verdict, the waterfall, and change over time."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import MonthArray, ratio
from monitor.messages import Message, joined
from monitor.performance.bases import Selection, on_months
from monitor.performance.change import NO_STEP, Change, RollingGoodness, performance_change, rolling_goodness
from monitor.performance.estimate import Estimate, Source
from monitor.performance.siblings import Sibling, compare_siblings
from monitor.performance.suited import estimate_on, suited_index
from monitor.performance.verdict import LastYear
from monitor.performance.waterfall import Waterfall, monthly_waterfalls, period_waterfall
from monitor.periods import evened
from monitor.workflows.farms.farm_inputs import FarmInputs
from monitor.workflows.farms.farm_record import farm_record, same_turbines, surroundings
from monitor.workflows.farms.witnesses import farm_verdict


@dataclass(frozen=True, kw_only=True)
class Insight:
    """Fields that a farm's result and its line in the portfolio inherit. They hold plain values only."""

    estimate: Estimate
    last_year: LastYear | None = None
    change: Change | None = None


@dataclass(frozen=True, kw_only=True)
class InsightDetail:
    """Fields that only a farm's own result inherits, such as series by month or by turbine."""

    estimate_sources: tuple[Source, ...] = ()
    waterfall: Waterfall | None = None  # of all its months; period_waterfall sums any others
    waterfall_months: tuple[Waterfall, ...] = ()
    budget_source: str | None = None
    rolling: tuple[RollingGoodness, ...] = ()
    siblings: tuple[Sibling, ...] = ()


def insight(inputs: FarmInputs, selection: Selection) -> tuple[Insight, InsightDetail, tuple[str, ...]]:
    """The fields and their warnings, from the selected months. It copes with no month and with no index."""
    current = same_turbines(inputs.farm, selection)
    if inputs.index is None or not current.any():
        return Insight(estimate=Estimate(reason="no month has both production and an index")), InsightDetail(), ()
    whole = farm_record(inputs, selection)
    record = whole.only(current)
    around = surroundings(inputs, record)
    suited = suited_index(record, around)
    found = estimate_on(record, suited, around)
    year = farm_verdict(inputs, selection, current, suited)
    change = performance_change(record, suited.index, around.index if around.fleet else None, year)
    budget = inputs.budget(whole.months, found.mwh if found else None)
    windiness = ratio(*evened(np.array([selection.index, budget.normal_index]), whole.months, whole.lengths))
    months = monthly_waterfalls(whole, budget.mwh, windiness, budget.given)
    annual = inputs.annual_expected_mwh(whole.months)
    detail = InsightDetail(
        estimate_sources=suited.sources if found else (),
        waterfall=period_waterfall(months),
        waterfall_months=months,
        budget_source=budget.source if months else None,
        rolling=rolling_goodness(
            whole.months, selection.counted_mwh, whole.mwh, selection.index, annual, whole.lengths
        ),
        siblings=_siblings(inputs, record.months),
    )

    estimate = found or Estimate(reason="no month has ordinary output")
    warnings = [joined(each, code="estimate.record") for each in estimate.warnings]
    if current.sum() < selection.eligible.sum():
        anew = f"The turbines changed, so the long-term estimate and ageing start anew in {record.months[0]}."
        warnings.append(Message("estimate.anew", anew))
    if change.steps or (change.ageing and change.ageing.clear):
        against = f"Against {found.method}: " if found and around.fleet and not change.shared else ""
        mean = "The long-term estimate is the mean of the whole record, not today's level."
        warnings.append(Message("estimate.mean", f"{against}{change.summary.removeprefix(NO_STEP).strip()} {mean}"))
    if inputs.index.method == "production" and around.fleet is None:
        surer = "With the farm's latitude and longitude, its neighbours would give a surer long-term estimate."
        warnings.append(Message("estimate.no-place", surer))
    return Insight(estimate=estimate, last_year=year, change=change), detail, tuple(warnings)


def _siblings(inputs: FarmInputs, months: MonthArray) -> tuple[Sibling, ...]:
    for production in (inputs.production, inputs.other_meter):
        if production and production.turbine_mwh:
            turbines = on_months(production, months).turbine_mwh
            return compare_siblings(months, {name: mwh for name, mwh in turbines.items() if np.isfinite(mwh).any()})
    return ()
