"""A wind farm, and what held for it when."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from monitor.months import month_range
from monitor.performance.bases import Basis, Rules
from monitor.portfolio.base import Definition, FilePath, Fraction, Latitude, Longitude, Month, Text, Timezone, refused
from monitor.portfolio.expectation import Expectation
from monitor.portfolio.finance import Finance
from monitor.portfolio.guarantee import Guarantee
from monitor.portfolio.reporting import FarmReports
from monitor.portfolio.risk import RiskSettings
from monitor.portfolio.scada import Scada
from monitor.portfolio.table_options import TableOptions
from monitor.portfolio.turbines import TurbineGroup
from monitor.portfolio.warranty import Warranty
from monitor.series import Cause, Meter


def _first_whole_month(value: object) -> object:
    """A day in mid-month makes that month a part month, so the next is the first."""
    if isinstance(value, str) and len(value) == len("2024-03-15"):
        value = date.fromisoformat(value)
    if isinstance(value, date) and value.day > 1:
        return (value.replace(day=28) + timedelta(days=4)).replace(day=1)
    return value


Budget = Annotated[tuple[Annotated[float, Field(ge=0)], ...], Field(min_length=12, max_length=12)]


class ExcludedMonths(Definition):
    """A month, or the months from it to `to`, that count on no basis."""

    month: Month
    to: Month | None = None
    reason: Text

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.to and self.to < self.month:
            raise refused("`to` is before `month`. Swap them")
        return self


class FarmChange(Definition):
    """What differs from a month on. Keys that are left out stay as they were."""

    start: Month
    turbines: tuple[TurbineGroup, ...] | None = None  # all of them, not only the new
    expected: Expectation | None = None
    budget_mwh: Budget | None = None
    ownership: Fraction | None = None
    repowered: bool = False  # starts a new record for ageing and the long-term estimate


@dataclass(frozen=True)
class FarmPeriod:
    """All that held from a month until the next change."""

    start: str | None  # None for the first period
    turbines: tuple[TurbineGroup, ...]
    expected: Expectation | None
    budget_mwh: tuple[float, ...] | None
    ownership: float
    repowered: bool


class Farm(Definition):
    """A `[farms.NAME]` table."""

    title: Text | None = None
    simulated: bool = False
    groups: dict[str, Text] = Field(default_factory=dict)  # such as fund, lender and country
    latitude: Latitude | None = None
    longitude: Longitude | None = None
    timezone: Timezone = "UTC"
    index: str
    files: tuple[FilePath, ...] = ()
    read: TableOptions = Field(default_factory=TableOptions)
    scada: Scada = Field(default_factory=Scada)
    meter: Meter | None = None  # else the grid meter, or the turbines if only they have figures
    commissioned: Annotated[Month, BeforeValidator(_first_whole_month)] | None = None
    retired: Month | None = None  # the first month in which it is no longer ours

    turbines: tuple[TurbineGroup, ...] = ()
    expected: Expectation | None = None
    budget_mwh: Budget | None = None  # January to December
    ownership: Fraction = 1.0
    changes: tuple[FarmChange, ...] = ()

    basis: Basis = Rules.basis
    min_availability: Fraction = Rules.min_availability
    budget_availability: Annotated[Fraction, Field(gt=0)] = Rules.budget_availability
    add_back: tuple[Cause, ...] = Rules.add_back
    min_coverage: Fraction = Rules.min_coverage
    exclude: tuple[ExcludedMonths, ...] = ()
    notes: dict[Month, Text] = Field(default_factory=dict)

    guarantee: Guarantee | None = None
    warranty: Warranty | None = None
    finance: Finance | None = None
    risk: RiskSettings | None = None
    reports: FarmReports = Field(default_factory=FarmReports)

    @model_validator(mode="after")
    def _changes_make_sense(self) -> Self:
        starts = [change.start for change in self.changes]
        if starts != sorted(set(starts)):
            raise refused(
                "changes must be in order of start, one per month. Sort or merge them",
                "the `changes` must be in order, one for a month. Sort or merge them",
            )
        if self.retired and self.retired <= (self.commissioned or ""):
            raise refused("`retired` is not after `commissioned`. Check both months")
        periods = self.periods()
        if any(
            each.expected and each.expected.model and not (each.expected.turbines or each.turbines) for each in periods
        ):
            raise refused(
                "expected.model needs turbines. Add them to the farm", "an energy model needs `turbines`. Fill them in"
            )
        for change, before in zip(self.changes, periods, strict=False):
            if change.turbines is None:
                continue
            fixed = before.expected is not None and (before.expected.mwh is not None or before.expected.turbines)
            if change.expected is None and fixed:
                raise refused(f"the turbines change in {change.start} but `expected` does not. Add it to that change")
            if change.budget_mwh is None and before.budget_mwh is not None:
                raise ValueError(
                    f"the turbines change in {change.start} but budget_mwh does not. Add it to that change"
                )
        return self

    def periods(self) -> tuple[FarmPeriod, ...]:
        """The farm's history, oldest first."""
        periods = [FarmPeriod(None, self.turbines, self.expected, self.budget_mwh, self.ownership, False)]
        for change in self.changes:
            before = periods[-1]
            periods.append(
                FarmPeriod(
                    change.start,
                    before.turbines if change.turbines is None else change.turbines,
                    change.expected or before.expected,
                    change.budget_mwh or before.budget_mwh,
                    before.ownership if change.ownership is None else change.ownership,
                    change.repowered,
                )
            )
        return tuple(periods)

    def owned_in(self, month: str) -> bool:
        """Whether the farm is not yet retired."""
        return self.retired is None or month < self.retired

    def last_owed(self, due: str) -> str:
        """The month that is due, or the farm's last if it was retired before."""
        return due if self.owned_in(due) else str(np.datetime64(self.retired, "M") - 1)

    def rules(self) -> Rules:
        """How this farm's months count."""
        excluded = {
            str(month): each.reason for each in self.exclude for month in month_range(each.month, each.to or each.month)
        }
        return Rules(
            self.basis,
            self.min_availability,
            self.budget_availability,
            self.add_back,
            self.min_coverage,
            self.commissioned,
            excluded,
        )
