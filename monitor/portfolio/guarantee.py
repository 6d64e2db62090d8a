"""The terms of a production guarantee."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from monitor.portfolio.base import Definition, Fraction, Month, Positive, Text, refused
from monitor.series import Cause


def _currency(code: str) -> str:
    if not re.fullmatch("[A-Za-z]{3}", code):
        raise ValueError(f'"{code}" is not a currency code. Use three letters, such as "EUR" or "DKK"')
    return code.upper()


Currency = Annotated[str, AfterValidator(_currency)]
Amount = Annotated[float, Field(ge=0)]
Party = Annotated[str, Field(min_length=1, max_length=200)]


def check_lists(years: int, turbines: tuple[str, ...], **yearly: object) -> None:
    """Of a guarantee or a warranty."""
    for key, value in yearly.items():
        if isinstance(value, tuple) and len(value) != years:
            noun = key.partition("_")[0]
            raise ValueError(
                f"{key} has {len(value)} {noun}s for {years} years. Give one {noun}, or one for each contract year"
            )
    if len(set(turbines)) < len(turbines):
        raise ValueError("turbines names one turbine twice. Name each once")


class Guarantee(Definition):
    """The `guarantee` table of a farm: `level` x expected is promised, in a normal wind year."""

    start: Month
    years: Annotated[int, Field(ge=1, le=50)]
    basis: Literal["screened", "metered", "corrected"]  # no default: it can turn a verdict
    level: Annotated[Fraction, Field(gt=0)] = 0.9
    settlement: Literal["yearly", "cumulative"] = "yearly"
    pay_back: bool = False  # cumulative only: a later good year returns earlier compensation
    min_months: Annotated[int, Field(ge=1, le=12)] = 9

    price_per_mwh: Amount | tuple[Amount, ...] | None = None  # one, or one per contract year
    currency: Currency | None = None
    deductible_mwh: Amount = 0.0
    cap_per_year: Amount | None = None  # in money
    cap_total: Amount | None = None

    turbines: tuple[Text, ...] = ()  # as the production file names them; none means the whole farm
    add_back: tuple[Cause, ...] | None = None  # the curtailment that counts as lost; default: the farm's rule
    losses: Literal["stated", "scada"] = "stated"  # with "scada", turbine data fill in what is not stated
    min_availability: Fraction | None = None  # default: the farm's
    budget_availability: Annotated[Fraction, Field(gt=0)] | None = None  # default: the farm's

    # Left out, these are pinned to what held when the guarantee was entered.
    index: str | None = None
    index_version: Annotated[int, Field(ge=1)] | None = None
    expected_mwh: Positive | None = None  # of the turbines covered

    owner: Party | None = None
    contractor: Party | None = None
    contract_reference: Party | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_lists(self.years, self.turbines, price_per_mwh=self.price_per_mwh)
        if self.pay_back and self.settlement != "cumulative":
            raise ValueError('pay_back needs settlement = "cumulative". Add that, or remove pay_back')
        if self.turbines and self.expected_mwh is None:
            raise refused("`turbines` needs expected_mwh. Add what those turbines together are expected to produce")
        return self
