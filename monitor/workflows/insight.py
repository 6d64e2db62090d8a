"""What statistics add to a farm's result: the long-term estimate, and change over time."""

from dataclasses import dataclass

from monitor.performance.bases import Selection
from monitor.workflows.farm_inputs import FarmInputs


@dataclass(frozen=True)
class Estimate:
    """Metered production in a normal year, with its 90 % intervals."""

    mwh: float | None = None
    low_mwh: float | None = None
    high_mwh: float | None = None
    climate_low_mwh: float | None = None
    climate_high_mwh: float | None = None


@dataclass(frozen=True, kw_only=True)
class Insight:
    """Fields that a farm's result and its line in the portfolio inherit. They hold plain values only."""

    estimate: Estimate


@dataclass(frozen=True, kw_only=True)
class InsightDetail:
    """Fields that only a farm's own result inherits, such as series by month or by turbine."""


def insight(inputs: FarmInputs, selection: Selection) -> tuple[Insight, InsightDetail, tuple[str, ...]]:  # noqa: ARG001
    """The fields and their warnings, from the selected months. It copes with no month and with no index."""
    return Insight(estimate=Estimate()), InsightDetail(), ()
