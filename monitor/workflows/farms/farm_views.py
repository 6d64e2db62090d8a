"""Two views of a farm's result: its waterfall, and how its performance has changed."""

from dataclasses import dataclass

from monitor.errors import InputError
from monitor.index.breaks import Step, Trend
from monitor.months import month_range
from monitor.performance.change import RollingGoodness
from monitor.performance.siblings import Sibling, lagging
from monitor.performance.waterfall import Waterfall, period_waterfall
from monitor.wording import SIMULATED, month_spans
from monitor.workflows.farms.farm_result import FarmResult
from monitor.workflows.farms.farm_story import against_budget


@dataclass(frozen=True)
class WaterfallView:
    name: str
    answer: str
    reference: tuple[int, int] | None
    budget_source: str | None
    total: Waterfall
    months: tuple[Waterfall, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class ChangeView:
    name: str
    answer: str
    since: str | None
    months_used: int
    ageing: Trend | None
    steps: tuple[Step, ...]
    rolling: tuple[RollingGoodness, ...]
    siblings: tuple[Sibling, ...]
    warnings: tuple[str, ...]


def waterfall_view(farm: FarmResult, first: str | None = None, last: str | None = None) -> WaterfallView:
    """From budget to metered, over the months from first to last."""
    total = period_waterfall(farm.waterfall_months, first, last)
    if total is None:
        raise InputError(
            f"Farm {farm.name} has no month in this period with production, an index and a budget. "
            f"See: windmon show farm {farm.name}"
        )
    months = tuple(month for month in farm.waterfall_months if total.first <= month.first <= total.last)
    wanted = [month for month in farm.months if (first or "") <= month.month <= (last or "9")]
    shown = {str(month) for fall in months for month in month_range(fall.first, fall.last)}
    warnings = _standing(farm)
    if lacking := [month.month for month in wanted if month.month not in shown]:
        warnings.append(f"Left out, as excluded or lacking production, an index or a budget: {month_spans(lacking)}.")
    if unreported := [month.label for month in months if month.downtime_mwh is None]:
        warnings.append(f"No downtime is given for {month_spans(unreported)}, so any lies in the unexplained rest.")
    if any(month.downtime_estimated for month in wanted):
        warnings.append("Downtime is estimated from availability.")
    answer = against_budget(total)
    return WaterfallView(farm.name, answer, farm.reference, farm.budget_source, total, months, tuple(warnings))


def change_view(farm: FarmResult) -> ChangeView:
    """Ageing, steps, rolling goodness and each turbine against its siblings."""
    change = farm.change
    if change is None:
        raise InputError(
            f"Farm {farm.name} has no month with production and an index. See: windmon show farm {farm.name}"
        )
    warnings = _standing(farm)
    if (change.steps or (change.ageing and change.ageing.clear)) and all(m.curtailed_mwh is None for m in farm.months):
        warnings.append("Curtailment that is not reported reads as a change in performance.")
    if farm.expected_mwh is None:
        warnings.append("There is no rolling goodness without an expectation. Add expected to the farm.")
    figures = change.since, change.months_used, change.ageing, change.steps
    answer = " ".join([change.summary, *(f"{sentence}." for sentence in lagging(farm.siblings))])
    return ChangeView(farm.name, answer, *figures, farm.rolling, farm.siblings, tuple(warnings))


def _standing(farm: FarmResult) -> list[str]:
    provisional = f"Index {farm.index} is provisional: it has under ten reference years."
    return [SIMULATED] * farm.simulated + [provisional] * farm.provisional
