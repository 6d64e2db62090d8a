"""Whether a guarantee is missed or at risk. Pages and alerts both go by this."""

from dataclasses import dataclass, replace
from typing import Literal

from monitor.errors import InputError
from monitor.months import month_words
from monitor.performance.guarantee import ContractYear
from monitor.workflows.guarantees.guarantees import load_contract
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


@kept(stored=True, most=20_000)
def guarantee_standing(read: Reader, name: str) -> GuaranteeStanding | None:
    """None if it cannot be assessed; the farm's guarantee says why."""
    try:
        contract = load_contract(read, name)
    except InputError:
        return None
    years = contract.years()
    standing = _of_the_past(next((each for each in years[::-1] if each.decided or each.status == "undecidable"), None))
    for year in [each for each in years if each.decided][-1:]:
        if year.status == "short" and year.year not in contract.terms.issued:
            standing = replace(standing, unsettled_year=year.year, unsettled_mwh=year.shortfall_mwh)
    running = [(each.outlook.chance_short, each.year, each.end) for each in years if each.outlook]
    if not running:
        return standing
    chance, number, end = max(running)
    standing = replace(standing, chance_short=chance, running_year=number)
    if chance < (limit := read.alert_settings.guarantee_chance) or contract.least_chance_short() < limit:
        return standing
    standing = replace(standing, risk=(risk := f"Guarantee at risk in the year to {month_words(end)}"))
    return standing if standing.state == "short" else replace(standing, state="at risk", sentence=risk)


def _of_the_past(last: ContractYear | None) -> GuaranteeStanding:
    if last is None:
        return GuaranteeStanding("open", "No year of the guarantee is over yet")
    year = f"the year to {month_words(last.end)}"
    if last.status == "short":
        return GuaranteeStanding("short", f"Guarantee missed by {last.shortfall_mwh or 0:,.0f} MWh in {year}")
    if last.decided:
        return GuaranteeStanding("met", f"Guarantee met in {year}")
    return GuaranteeStanding("undecided", f"Guarantee not decidable for {year}")
