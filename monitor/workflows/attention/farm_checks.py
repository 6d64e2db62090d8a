"""Checks on a farm: late production, falling goodness and a guarantee at risk."""

from collections.abc import Sequence

from monitor.months import MONTHS_PER_YEAR, month_words
from monitor.performance.guarantee_outlook import chance_words
from monitor.periods import length_of, months_in
from monitor.portfolio.farm import Farm
from monitor.workflows.attention.findings import (
    GOODNESS_FALLING,
    GUARANTEE_AT_RISK,
    PRODUCTION_LATE,
    Finding,
)
from monitor.workflows.attention.guarantee_standing import GuaranteeStanding, guarantee_standing
from monitor.workflows.attention.lateness import cadence, months_late, produced_months, wait_days_of
from monitor.workflows.farms.farm_result import FarmMonth
from monitor.workflows.farms.farms import load_farm, whole_result
from monitor.workflows.guarantees.guarantees import load_contract
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.moment import shifted
from monitor.workflows.workspace.reader import Reader

_FEWEST_MONTHS = 9  # on each side of the comparison
_HOLDING_SHARE = 0.5  # of the limit at which an alert starts


@kept(stored=True, most=8)
def check_farm(read: Reader, name: str) -> tuple[Finding, ...]:
    """A check that cannot tell gives no finding, and leaves its alert as it is."""
    inputs = load_farm(read, name)
    farm, title = inputs.farm, inputs.farm.title or name
    if not farm.reports.issue:
        kinds = (PRODUCTION_LATE, GOODNESS_FALLING, GUARANTEE_AT_RISK)
        return tuple(Finding(kind, "farm", name, f"{title} is no longer watched.", False, False) for kind in kinds)
    ended, newest = read.overdue_month(), max(produced_months(inputs), default=None)
    months = [each for each in whole_result(read, name).rows if each.month <= ended]
    due = read.overdue_month(wait_days_of(read, farm.reports.wait_days))
    findings = [
        _late(name, farm, newest, due, cadence(inputs)),
        _falling(name, farm, months, read.alert_settings.goodness_drop),
    ]
    if farm.guarantee is None:
        findings.append(Finding(GUARANTEE_AT_RISK, "farm", name, f"{title} has no guarantee.", False, False))
    elif newest and inputs.index:
        load_contract(read, name)  # one that is refused is a problem of the run
        findings.append(_at_risk(name, title, guarantee_standing(read, name), read.alert_settings.guarantee_chance))
    return tuple(each for each in findings if each)


def _late(name: str, farm: Farm, newest: str | None, due: str, length: int) -> Finding | None:
    title, late = farm.title or name, months_late(newest, farm.commissioned, due, length) > 0
    if newest is None:
        return (
            Finding(PRODUCTION_LATE, "farm", name, f"{title} has no production figures yet.", True, True)
            if late
            else None
        )
    has = "no production figure after" if late else "production figures up to"
    return Finding(PRODUCTION_LATE, "farm", name, f"{title} has {has} {month_words(newest)}.", late, late)


def _falling(name: str, farm: Farm, months: Sequence[FarmMonth], limit: float) -> Finding | None:
    """The last twelve months against all those before, both corrected for wind."""
    used = [each for each in months if each.used]
    expected = all(each.expected_mwh is not None for each in used)
    if not used or (not expected and any(change.turbines for change in farm.changes)):
        return None
    last = str(months_in(used[-1].label)[-1])
    first = shifted(last, 1 - MONTHS_PER_YEAR)
    sides = [each for each in used if each.month >= first], [each for each in used if each.month < first]
    made = [sum(each.counted_mwh or 0 for each in side) for side in sides]
    due = [sum((each.expected_mwh if expected else each.index_sum) or 0 for each in side) for side in sides]
    if min(sum(length_of(each.label) for each in side) for side in sides) < _FEWEST_MONTHS or min(*due, made[1]) <= 0:
        return None
    recent, before = made[0] / due[0], made[1] / due[1]
    drop = 1 - recent / before
    message = (
        f"In the twelve months to {month_words(last)}, {farm.title or name} made {100 * abs(drop):.1f} % "
        f"{'less' if drop > 0 else 'more'} than before, for the same wind"
    )
    message += f": goodness {100 * recent:.1f} %, against {100 * before:.1f} %." if expected else "."
    return Finding(GOODNESS_FALLING, "farm", name, message, drop >= limit, drop >= _HOLDING_SHARE * limit)


def _at_risk(name: str, title: str, standing: GuaranteeStanding | None, limit: float) -> Finding | None:
    """The running year is likely to end short; or the last one did, and is not settled."""
    if standing is None:
        return None
    sentences, chance = [], standing.chance_short
    if standing.unsettled_year:
        sentences.append(
            f"{title} fell {standing.unsettled_mwh:,.0f} MWh short of its guarantee in contract year "
            f"{standing.unsettled_year}, which is not settled."
        )
    if chance is not None:
        sentences.append(
            f"The chance that {title} ends contract year {standing.running_year} short of its guarantee is "
            f"{chance_words(chance)}."
        )
    starts = bool(standing.unsettled_year or standing.risk)
    message = " ".join(sentences) or f"{title}: {standing.sentence}."
    return Finding(GUARANTEE_AT_RISK, "farm", name, message, starts, starts or (chance or 0) >= _HOLDING_SHARE * limit)
