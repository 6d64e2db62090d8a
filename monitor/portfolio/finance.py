"""A farm's prices, costs and debt."""

import re
from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from monitor.portfolio.base import Definition, Fraction, Month, Positive, refused
from monitor.portfolio.guarantee import Amount, Currency


def _rate(value: float) -> float:
    if not -1 < value < 1:
        raise refused(
            f"{value:g} is not a fraction between -1 and 1. For {value:g} % write {value / 100:g}",
            "give a number above -100 and under 100",
        )
    return value


def _year_as_month(value: object) -> object:
    return f"{value}-01" if re.fullmatch("[0-9]{4}", str(value)) else value


Rate = Annotated[float, AfterValidator(_rate)]
YearOrMonth = Annotated[Month, BeforeValidator(_year_as_month)]
YearCount = Annotated[int, Field(ge=1, le=50)]


class Debt(Definition):
    """A loan drawn at the start: an annuity (`rate` and `years`), or the lender's `schedule`."""

    amount: Positive
    rate: Rate | None = None
    years: YearCount | None = None
    schedule: tuple[Amount, ...] = ()  # interest and principal together, for each year from the start
    covenant: Positive = 1.0  # the lowest debt cover that the lender allows

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.schedule and (self.rate is not None or self.years is not None):
            raise refused("give either `schedule`, or `rate` and `years`, not both")
        if not self.schedule and (self.rate is None or self.years is None):
            raise refused("give `rate` and `years` for an annuity, or `schedule` with each year's payment")
        return self


class Finance(Definition):
    """The `finance` table of a farm. Amounts are for the whole farm, before tax, in the money of the day."""

    # One price, or each price under the year or month from which it holds: { 2014 = 82, "2029-07" = 50 }.
    price_per_mwh: Amount | Annotated[dict[YearOrMonth, Amount], Field(min_length=1)]
    currency: Currency | None = None
    start: YearOrMonth | None = None  # default: commissioning, else the first month of production
    years: YearCount = 20
    price_indexation: Rate = 0.0  # a year, from the date of each price
    operating_cost_per_year: Amount = 0.0
    operating_cost_per_mwh: Amount = 0.0
    cost_indexation: Rate = 0.0
    ageing: Fraction | None = None  # as in the `risk` table, whose figure it overrides
    outage_loss: Fraction | None = None  # likewise
    curtailment_loss: Fraction = 0.0  # unpaid, and beyond what the expectation or the estimate holds
    electrical_loss: Fraction | None = None  # from the farm's meter to the sale; default: by the meter
    investment: Positive | None = None
    discount_rate: Rate = 0.06
    debt: Debt | None = None

    @model_validator(mode="after")
    def _debt_within_life(self) -> Self:
        term = (self.debt.years or len(self.debt.schedule)) if self.debt else 0
        if term > self.years:
            raise ValueError(f"the debt runs for {term} years and the cash flow for {self.years}. Set years = {term}")
        return self
