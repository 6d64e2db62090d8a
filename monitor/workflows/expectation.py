"""A farm's expected production, for each period of its history."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from monitor.portfolio.farm import FarmPeriod

if TYPE_CHECKING:
    from monitor.workflows.workspace import Workspace


@dataclass(frozen=True)
class Expected:
    """Net annual production in a normal wind year. Stored with a farm's result, so it holds plain values only."""

    start: str | None  # the month from which it holds; None for the first period
    mwh: float
    source: str  # "stated", or the energy model's name
    reference: tuple[int, int] | None = None
    warnings: tuple[str, ...] = ()


def expected_for(
    workspace: "Workspace | None",  # noqa: ARG001
    farm_name: str,  # noqa: ARG001
    period: FarmPeriod,
    reference: tuple[int, int] | None,  # noqa: ARG001
) -> Expected | None:
    """The period's expectation, if it has one. `reference` is that of the farm's index."""
    if period.expected is None:
        return None
    return Expected(period.start, period.expected.mwh, "stated", period.expected.reference)
