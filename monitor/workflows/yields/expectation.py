"""A farm's expected production, for each period of its history."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from monitor.energy.losses import Step
from monitor.errors import InputError
from monitor.portfolio.farm import FarmPeriod

if TYPE_CHECKING:
    from monitor.workflows.workspace.workspace import Workspace


@dataclass(frozen=True)
class Expected:
    """Net annual production in a normal wind year. Stored with a farm's result, so it holds plain values only."""

    start: str | None  # the month from which it holds; None for the first period
    mwh: float
    source: str  # "stated", or the energy model's name
    reference: tuple[int, int] | None = None
    warnings: tuple[str, ...] = ()
    steps: tuple[Step, ...] = ()  # from gross to net, where a model gave the figure


def expected_for(
    workspace: "Workspace | None", farm_name: str, period: FarmPeriod, reference: tuple[int, int] | None
) -> Expected | None:
    """The period's expectation, if it has one. `reference` is that of the farm's index."""
    if period.expected is None:
        return None
    if period.expected.mwh is not None:
        return Expected(period.start, period.expected.mwh, "stated", period.expected.reference)
    if workspace is None:
        raise InputError("expected.model needs a workspace. Compute the figure with windmon yield, and state it.")
    from monitor.workflows.yields.farm_yield import period_yield

    result = period_yield(workspace, farm_name, period, reference)
    warnings = tuple(f"Expectation: {each}" for each in result.warnings)
    return Expected(period.start, result.net_mwh, result.model, result.reference, warnings, result.steps)
