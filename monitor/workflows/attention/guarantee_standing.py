"""Whether a guarantee or a warranty is missed or at risk. Pages and alerts both go by this."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from monitor.errors import InputError
from monitor.months import month_words
from monitor.performance.guarantee import ContractYear
from monitor.portfolio.warranty import ContractKind
from monitor.workflows.guarantees.guarantees import load_contract
from monitor.workflows.guarantees.issued_settlements import AnyYear
from monitor.workflows.guarantees.warranties import outlook_in_words
from monitor.workflows.guarantees.warranty_contract import load_warranty
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.reader import Reader


@dataclass(frozen=True)
class GuaranteeStanding:
    """By the last year that is over, and the outlook of the one that runs."""

    state: Literal["short", "at risk", "met", "open", "undecided"]
    sentence: str
    risk: str | None = None  # a sentence, if the running year is at risk, whatever the last one was
    chance_short: float | None = None  # of the running year
    running_year: int | None = None
    unsettled_year: int | None = None  # the last decided, if it is short and not settled
    unsettled_mwh: float | None = None
    outlook: str | None = None  # of a warranty's running year, in words
    unsettled_before: tuple[int, ...] = ()  # short years before the last decided, which are not settled either


@kept(stored=True, most=20_000)
def guarantee_standing(read: Reader, name: str, kind: ContractKind) -> GuaranteeStanding | None:
    """None if it cannot be assessed; its own result says why."""
    return standing_in(read, name, kind, "9999-12")


def standing_in(read: Reader, name: str, kind: ContractKind, month: str) -> GuaranteeStanding | None:
    """By the contract years that had begun in that month."""
    try:
        contract = load_warranty(read, name) if kind == "warranty" else load_contract(read, name)
    except InputError:
        return None
    years: Sequence[AnyYear] = [each for each in contract.years() if each.start <= month]
    over = [each for each in years if each.decided or each.status == "undecidable"]
    standing = _of_the_past(over[-1] if over else None, kind)
    decided = [each for each in years if each.decided]
    for year in decided[-1:]:
        if year.status == "short" and year.year not in contract.terms.issued:
            standing = replace(standing, unsettled_year=year.year, unsettled_mwh=year.shortfall_mwh)
    earlier = (each.year for each in decided[:-1] if each.status == "short")
    standing = replace(standing, unsettled_before=tuple(each for each in earlier if each not in contract.terms.issued))
    at_risk = None
    if chances := [(y.outlook.chance_short, y.year, y.end) for y in years if isinstance(y, ContractYear) and y.outlook]:
        chance, number, end = max(chances)
        standing = replace(standing, chance_short=chance, running_year=number)
        limit = read.alert_settings.guarantee_chance
        at_risk = end if chance >= limit and load_contract(read, name).least_chance_short() >= limit else None
    for year in years:
        if not isinstance(year, ContractYear) and year.outlook and not at_risk:
            standing = replace(standing, running_year=year.year, outlook=outlook_in_words(year))
            at_risk = year.end if year.outlook.at_risk else None
    if at_risk is None:
        return standing
    standing = replace(standing, risk=(risk := f"{kind.capitalize()} at risk in the year to {month_words(at_risk)}"))
    return standing if standing.state == "short" else replace(standing, state="at risk", sentence=risk)


def _of_the_past(last: AnyYear | None, kind: str) -> GuaranteeStanding:
    if last is None:
        return GuaranteeStanding("open", f"No year of the {kind} is over yet")
    what, year = kind.capitalize(), f"the year to {month_words(last.end)}"
    if last.status == "short":
        size = f"{last.shortfall_mwh:,.0f}" if (last.shortfall_mwh or 0) >= 1 else "under 1"
        return GuaranteeStanding("short", f"{what} missed by {size} MWh in {year}")
    if last.decided:
        return GuaranteeStanding("met", f"{what} met in {year}")
    return GuaranteeStanding("undecided", f"{what} not decidable for {year}")
