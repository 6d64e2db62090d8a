"""Checks on a farm: late production, falling goodness and a guarantee or a warranty at risk."""

from monitor.months import month_range, month_words
from monitor.performance.guarantee_outlook import chance_words
from monitor.performance.verdict import shared_error
from monitor.portfolio.farm import Farm
from monitor.portfolio.reporting import AlertSettings
from monitor.portfolio.warranty import ContractKind
from monitor.wording import percent, some_of
from monitor.workflows.attention.concerns import standstill_words
from monitor.workflows.attention.findings import (
    GOODNESS_FALLING,
    GUARANTEE_AT_RISK,
    PRODUCTION_LATE,
    TURBINE_BEHIND,
    WARRANTY_AT_RISK,
    Finding,
)
from monitor.workflows.attention.guarantee_standing import GuaranteeStanding, guarantee_standing
from monitor.workflows.attention.lateness import cadence, gaps, late_gaps, months_late, produced_months, wait_days_of
from monitor.workflows.attention.turbine_checks import turbine_finding
from monitor.workflows.farms.farm_result import FarmResult
from monitor.workflows.farms.farms import farm_result, load_farm
from monitor.workflows.farms.witnesses import index_testimony
from monitor.workflows.farms.year_verdict import disagreement
from monitor.workflows.guarantees.guarantees import load_contract
from monitor.workflows.guarantees.warranty_contract import load_warranty
from monitor.workflows.indices.index_result import IndexResult
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.reader import Reader

_HOLDING_SHARE = 0.5  # of the limit at which an alert starts
_ALERTS: dict[ContractKind, str] = {"guarantee": GUARANTEE_AT_RISK, "warranty": WARRANTY_AT_RISK}


@kept(stored=True, most=8)
def check_farm(read: Reader, name: str) -> tuple[Finding, ...]:
    """A check that cannot tell gives no finding, and leaves its alert as it is."""
    inputs = load_farm(read, name)
    farm, title = inputs.farm, inputs.farm.title or name
    ended, newest = read.overdue_month(), max(produced_months(inputs), default=None)
    if not farm.reports.issue or (not farm.owned_in(ended) and (newest or "") >= farm.last_owed(ended)):
        kinds = (PRODUCTION_LATE, GOODNESS_FALLING, GUARANTEE_AT_RISK, WARRANTY_AT_RISK, TURBINE_BEHIND)
        return tuple(Finding(kind, "farm", name, f"{title} is no longer watched.", False, False) for kind in kinds)
    result = farm_result(read, name, last=ended)
    due = farm.last_owed(read.overdue_month(wait_days_of(read, farm.reports.wait_days)))
    late = _late(name, farm, newest, due, cadence(inputs), late_gaps(read, name, gaps(inputs), due))
    findings = [late, _falling(result, inputs.index, read.alert_settings.goodness_drop)]
    findings.append(turbine_finding(read, name, title, ended))
    for kind, alert in _ALERTS.items():
        if getattr(farm, kind) is None:
            findings.append(Finding(alert, "farm", name, f"{title} has no {kind}.", False, False))
        elif newest and (inputs.index or kind == "warranty"):
            (load_warranty if kind == "warranty" else load_contract)(read, name)  # a refusal is a problem of the run
            standing = guarantee_standing(read, name, kind)
            findings.append(_at_risk(name, title, kind, standing, read.alert_settings.guarantee_chance))
    return tuple(each for each in findings if each)


def _late(name: str, farm: Farm, newest: str | None, due: str, length: int, lacking: list[str]) -> Finding | None:
    title, late = farm.title or name, months_late(newest, farm.commissioned, due, length) > 0
    if newest is None:
        return (
            Finding(PRODUCTION_LATE, "farm", name, f"{title} has no production figures yet.", True, True)
            if late
            else None
        )
    has = "no production figure after" if late else "production figures up to"
    message = f"{title} has {has} {month_words(newest)}."
    if lacking:
        months = some_of([month_words(each) for each in lacking])
        message += f" It still lacks {months}. If a figure will never come, exclude its month on the farm's Data tab."
    return Finding(PRODUCTION_LATE, "farm", name, message, late or bool(lacking), late or bool(lacking))


def _falling(farm: FarmResult, index: IndexResult | None, limit: float) -> Finding | None:
    """The verdict is worse by the limit, or the farm and its neighbours are that far under the weather together."""
    year = farm.last_year
    if standstill := standstill_words(farm):
        return Finding(GOODNESS_FALLING, "farm", farm.name, f"{farm.title}: {standstill}.", True, True)
    if year is None or year.before is None or year.difference is None:
        running = f"{farm.title} is producing, and has no two years to compare."
        return Finding(GOODNESS_FALLING, "farm", farm.name, running, False, False) if farm.months_used else None
    message = (
        f"In the twelve months to {month_words(year.span.last)}, {farm.title} made {percent(abs(year.difference))} "
        f"{'less' if year.difference < 0 else 'more'} than before, for the same wind; the margin is "
        f"{percent(year.margin)}{', so that may be chance' * (year.verdict == 'same')}. {disagreement(year) or ''}"
    )
    drop, together = -year.difference, year.loss_with_neighbours or 0
    # Whoever sets a limit under the usual one asks for an early warning, before the fall is beyond chance.
    told = year.verdict == "worse" or limit < AlertSettings().goodness_drop
    unsure = 0.0  # as much of a fall as another model's months in the index could have made
    if index:
        unsure = shared_error(index_testimony(index, index.monthly), month_range(year.span.first, year.span.last))
    starts = (told and drop - unsure * year.witnesses[0].weight >= limit) or together - unsure >= limit
    holds = max(drop, together) >= _HOLDING_SHARE * limit
    return Finding(GOODNESS_FALLING, "farm", farm.name, message.rstrip(), starts, holds)


def _at_risk(
    name: str, title: str, kind: ContractKind, standing: GuaranteeStanding | None, limit: float
) -> Finding | None:
    """The running year is likely to end short; or the last one did, and is not settled."""
    if standing is None:
        return None
    sentences, chance = [], standing.chance_short
    if standing.unsettled_year:
        sentences.append(
            f"{title} fell {standing.unsettled_mwh:,.0f} MWh short of its {kind} in contract year "
            f"{standing.unsettled_year}, which is not settled."
        )
    if chance is not None:
        sentences.append(
            f"The chance that {title} ends contract year {standing.running_year} short of its guarantee is "
            f"{chance_words(chance)}."
        )
    if standing.outlook:
        sentences.append(f"Warranty of {title}: {standing.outlook}")
    starts = bool(standing.unsettled_year or standing.risk)
    message = " ".join(sentences) or f"{title}: {standing.sentence}."
    return Finding(_ALERTS[kind], "farm", name, message, starts, starts or (chance or 0) >= _HOLDING_SHARE * limit)
