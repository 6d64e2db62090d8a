"""Checks on a farm: late production, falling goodness and a guarantee at risk."""

from collections.abc import Sequence

from monitor.months import MONTHS_PER_YEAR, month_words
from monitor.performance.guarantee_outlook import chance_words
from monitor.store import issued
from monitor.store.issued import SETTLEMENT
from monitor.workflows.attention.delivered import Delivered
from monitor.workflows.attention.findings import (
    GOODNESS_FALLING,
    GUARANTEE_AT_RISK,
    PRODUCTION_LATE,
    Finding,
)
from monitor.workflows.farms.farm_result import FarmMonth
from monitor.workflows.farms.farms import farm_fingerprints, farm_result
from monitor.workflows.guarantees.guarantees import guarantee_result
from monitor.workflows.workspace.moment import Moment, shifted
from monitor.workflows.workspace.provenance import fingerprint
from monitor.workflows.workspace.stored_results import stored_result
from monitor.workflows.workspace.workspace import Workspace

_FEWEST_MONTHS = 9  # on each side of the comparison
_HOLDING_SHARE = 0.5  # of the limit at which an alert starts


def check_farm(moment: Moment, workspace: Workspace, name: str) -> list[Finding]:
    """A check that cannot tell gives no finding, and leaves its alert as it is."""
    subject, limits = Delivered(workspace, name), workspace.settings.alerts
    farm, title = subject.farm, subject.title
    if not farm.reports.issue:
        kinds = (PRODUCTION_LATE, GOODNESS_FALLING, GUARANTEE_AT_RISK)
        return [Finding(kind, "farm", name, f"{title} is no longer watched.", False, False) for kind in kinds]
    months = [each for each in farm_result(workspace, name).months if each.month <= moment.last_month]
    findings = [_late(subject, moment), _falling(subject, months, limits.goodness_drop)]
    if farm.guarantee is None:
        findings.append(Finding(GUARANTEE_AT_RISK, "farm", name, f"{title} has no guarantee.", False, False))
    elif subject.produced and not subject.index_broken:
        with workspace.reading() as connection:
            settled = len(issued.find(connection, SETTLEMENT, name))
            mark = fingerprint(farm_fingerprints(connection, {name: farm}), settled, limits.guarantee_chance)
        findings.append(
            stored_result(workspace, Finding, GUARANTEE_AT_RISK, name, mark, lambda: _at_risk(workspace, subject))
        )
    return [each for each in findings if each]


def _late(subject: Delivered, moment: Moment) -> Finding | None:
    due, newest = moment.overdue_month(subject.wait_days), max(subject.produced, default=None)
    if newest is None:
        if subject.farm.commissioned is None or subject.farm.commissioned > due:
            return None
        message = f"{subject.title} has no production figures yet."
    elif newest < due:
        message = f"{subject.title} has no production figure after {month_words(newest)}."
    else:
        message = f"{subject.title} has production figures up to {month_words(newest)}."
    late = (newest or "") < due
    return Finding(PRODUCTION_LATE, "farm", subject.name, message, late, late)


def _falling(subject: Delivered, months: Sequence[FarmMonth], limit: float) -> Finding | None:
    """The last twelve months against all those before, both corrected for wind."""
    used = [each for each in months if each.used]
    expected = all(each.expected_mwh is not None for each in used)
    if not used or (not expected and any(change.turbines for change in subject.farm.changes)):
        return None
    first = shifted(used[-1].month, 1 - MONTHS_PER_YEAR)
    sides = [each for each in used if each.month >= first], [each for each in used if each.month < first]
    made = [sum(each.counted_mwh or 0 for each in side) for side in sides]
    due = [sum((each.expected_mwh if expected else each.index) or 0 for each in side) for side in sides]
    if min(map(len, sides)) < _FEWEST_MONTHS or min(*due, made[1]) <= 0:
        return None
    recent, before = made[0] / due[0], made[1] / due[1]
    drop = 1 - recent / before
    message = (
        f"In the twelve months to {month_words(used[-1].month)}, {subject.title} made {100 * abs(drop):.1f} % "
        f"{'less' if drop > 0 else 'more'} than before, for the same wind"
    )
    message += f": goodness {100 * recent:.1f} %, against {100 * before:.1f} %." if expected else "."
    return Finding(GOODNESS_FALLING, "farm", subject.name, message, drop >= limit, drop >= _HOLDING_SHARE * limit)


def _at_risk(workspace: Workspace, subject: Delivered) -> Finding:
    """The running year is likely to end short; or the last one did, and is not settled."""
    result, limit = guarantee_result(workspace, subject.name), workspace.settings.alerts.guarantee_chance
    starts = holds = False
    sentences = []
    decided = [year for year in result.years if year.decided][-1:]
    for year in decided:
        if year.status == "short" and year.year not in {each.year for each in result.settlements}:
            starts = holds = True
            sentences.append(
                f"{subject.title} fell {year.shortfall_mwh:,.0f} MWh short of its guarantee in contract year "
                f"{year.year}, which is not settled."
            )
    for year in result.years:
        if year.outlook:
            chance = year.outlook.chance_short
            starts, holds = starts or chance >= limit, holds or chance >= _HOLDING_SHARE * limit
            sentences.append(
                f"The chance that {subject.title} ends contract year {year.year} short of its guarantee is "
                f"{chance_words(chance)}."
            )
    return Finding(GUARANTEE_AT_RISK, "farm", subject.name, " ".join(sentences) or result.answer, starts, holds)
