"""A farm's expected production, for each period of its history."""

from dataclasses import dataclass

from monitor.energy.losses import Step
from monitor.errors import InputError
from monitor.portfolio.farm import FarmPeriod


@dataclass(frozen=True)
class Expected:
    """Net annual production in a normal wind year. Stored with a farm's result, so it holds plain values only."""

    start: str | None  # the month from which it holds; None for the first period
    mwh: float
    source: str  # "stated", or the energy model's name
    reference: tuple[int, int] | None = None
    warnings: tuple[str, ...] = ()
    steps: tuple[Step, ...] = ()  # from gross to net, where a model gave the figure
    low_mwh: float | None = None  # the 90 % interval of a model's figure
    high_mwh: float | None = None


def stated_expectation(period: FarmPeriod) -> Expected | None:
    """The period's expectation, if it has one. One that a model gives needs a workspace."""
    if period.expected is None:
        return None
    if period.expected.mwh is None:
        raise InputError("expected.model needs a workspace. Compute the figure with windmon yield, and state it.")
    return Expected(period.start, period.expected.mwh, "stated", period.expected.reference)
