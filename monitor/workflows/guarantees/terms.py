"""What the terms of a production guarantee and of an availability warranty have in common."""

from collections.abc import Sequence
from typing import Annotated, Final, TypeAlias

from pydantic import Field

from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.months import month_range
from monitor.performance.compensation import Paid, Terms
from monitor.performance.guarantee import year_bounds
from monitor.portfolio.base import Definition
from monitor.portfolio.farm import Farm
from monitor.portfolio.guarantee import Guarantee
from monitor.portfolio.warranty import ContractKind, Warranty

Agreed: TypeAlias = Guarantee | Warranty
Figure = Annotated[float, Field(gt=-1e15, lt=1e15, strict=True)]

PARTIES: Final = ("owner", "contractor", "contract_reference")
TITLES: Final = {"guarantee": "Production guarantee", "warranty": "Availability warranty"}
_EXAMPLES = {
    "guarantee": 'basis = "screened"',
    "warranty": 'kind = "energy", level = 0.97',
}


class EarlierSettlement(Definition):
    """What an earlier year's settlement paid, which a total cap or a cumulative settlement deducts."""

    year: Annotated[int, Field(ge=1)]
    compensated_mwh: Figure
    compensation: Figure | None
    digest: str


def kind_of(agreed: Agreed) -> ContractKind:
    return "warranty" if isinstance(agreed, Warranty) else "guarantee"


def meant_kind(farm: Farm, warranty: bool) -> ContractKind:
    """A farm that has only a warranty need not say so."""
    return "warranty" if warranty or (farm.warranty and not farm.guarantee) else "guarantee"


def flag_of(kind: ContractKind) -> str:
    return " --warranty" * (kind == "warranty")


def lacking(name: str, kind: ContractKind) -> InputError:
    example = f'{kind} = {{ start = "2024-01", years = 5, {_EXAMPLES[kind]}, price_per_mwh = 80 }}'
    remedies = f"Add one to its table, such as {example}", "Edit the farm to give it one."
    return InputError(with_remedy(f"{kind}.none", f"Farm {name} has no {kind}.", *remedies))


def by_year(value: float | tuple[float, ...], years: int) -> tuple[float, ...]:
    return value if isinstance(value, tuple) else (value,) * years


def terms_of(agreed: Agreed, earlier: Sequence[EarlierSettlement] = ()) -> Terms:
    """A `guarantee` or `warranty` table as the calculation of money takes it."""
    own = {}
    if isinstance(agreed, Guarantee):
        own = agreed.model_dump(include={"level", "pay_back", "deductible_mwh"})
        own["cumulative"] = agreed.settlement == "cumulative"
    return Terms(
        start=agreed.start,
        years=agreed.years,
        min_months=agreed.min_months,
        prices_per_mwh=None if agreed.price_per_mwh is None else by_year(agreed.price_per_mwh, agreed.years),
        cap_per_year=agreed.cap_per_year,
        cap_total=agreed.cap_total,
        issued={each.year: Paid(each.compensated_mwh, each.compensation or 0) for each in earlier},
        **own,
    )


def months_needed(agreed: Agreed, year: int) -> list[str]:
    """A year's own months, and all before them where earlier years bear on it."""
    terms = terms_of(agreed)
    first, last = year_bounds(terms, year)
    looks_back = terms.cumulative or terms.cap_total is not None
    return [str(month) for month in month_range(agreed.start if looks_back else first, last)]


def bearing_on(agreed: Agreed, year: int, settled: Sequence[EarlierSettlement]) -> tuple[EarlierSettlement, ...]:
    return tuple(each for each in settled if each.year < year and months_needed(agreed, year)[0] == agreed.start)


def money_words(amount: float, currency: str | None) -> str:
    """48,000.00 EUR."""
    return f"{amount:,.2f} {currency or ''}".strip()


def caps_in_words(agreed: Agreed) -> str:
    caps = (agreed.cap_per_year, "a year"), (agreed.cap_total, "in all")
    return "".join(f" At most {money_words(cap, agreed.currency)} {span}." for cap, span in caps if cap is not None)
