"""The user's assumptions about a farm's risk."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from monitor.portfolio.base import Definition, Fraction, Text
from monitor.portfolio.finance import Rate, YearCount

BUILT_IN_SCENARIOS = ("P50", "P90", "Stress", "Worst on record")


class Scenario(Definition):
    """One future that the user wants worked through."""

    name: Text
    wind_loss: dict[YearCount, Rate] = Field(default_factory=dict)  # mean over the first N years: { 1 = 0.25 }
    performance_loss: Rate = 0.0  # lasting, and the farm's own: a guarantee answers to it
    price_change: Annotated[float, Field(ge=-1, le=5)] = 0.0
    cost_change: Annotated[float, Field(ge=-1, le=5)] = 0.0

    @model_validator(mode="after")
    def _possible(self) -> Self:
        years_before, lost_before = 0, 0.0
        for years, loss in sorted(self.wind_loss.items()):
            if years * loss - lost_before > years - years_before:
                raise ValueError(
                    f"wind_loss over {years} years needs less than no wind after year {years_before}. "
                    "Each figure is the mean from the first year on: lower it"
                )
            years_before, lost_before = years, years * loss
        return self


class RiskSettings(Definition):
    """The `risk` table of a farm. Uncertainties are standard deviations, as shares of the mean."""

    model_uncertainty: Annotated[Fraction, Field(gt=0)] | None = None  # of the expectation; default: by its source
    wind_variability: Fraction | None = None  # of one year's energy; default: from the index's history
    persistence: Annotated[float, Field(ge=0, le=0.95)] | None = None  # correlation of successive years
    ageing: Fraction | None = None  # lost each year; default: the farm's own, drawn towards the usual
    outage_loss: Fraction | None = None  # to major outages; default: likewise
    scenarios: tuple[Scenario, ...] = ()

    @model_validator(mode="after")
    def _distinct_names(self) -> Self:
        taken = {name.casefold() for name in BUILT_IN_SCENARIOS}
        for scenario in self.scenarios:
            if scenario.name.casefold() in taken:
                raise ValueError(f'there is already a scenario called "{scenario.name}". Choose another name')
            taken.add(scenario.name.casefold())
        return self
