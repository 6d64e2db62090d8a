"""How each farm stands today, and which needs attention first."""

import math
import time
from collections.abc import Collection
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import Literal

import numpy as np

from monitor.errors import InputError
from monitor.months import month_words
from monitor.portfolio.farm import Farm
from monitor.store import definitions
from monitor.workflows.attention.concerns import Concern
from monitor.workflows.attention.farm_digest import FarmDigest, farm_digest
from monitor.workflows.farms.farms import farm_fingerprints
from monitor.workflows.guarantees.guarantees import guarantee_result
from monitor.workflows.workspace.stored_results import stored_result
from monitor.workflows.workspace.workspace import Workspace

PATIENCE_S = 3.0  # for which a page waits before it shows progress
LIKELY_SHORT = 0.25

_GUARANTEE = "guarantee-standing"


@dataclass(frozen=True)
class GuaranteeStanding:
    state: Literal["short", "at risk", "met", "open", "undecided"]
    sentence: str


@dataclass(frozen=True)
class Standing:
    farm: FarmDigest
    commissioned: str | None
    closed: bool  # sold or shut, so that nothing is due after its last month
    guarantee: GuaranteeStanding | None
    months_late: int
    concerns: tuple[Concern, ...]  # the gravest first

    def owes(self, month: str) -> bool:
        """Whether the farm was in operation in a month, and so should have a figure for it."""
        start = self.commissioned or self.farm.first_month or month
        return start <= month and not (self.closed and month > (self.farm.last_month or ""))

    @property
    def level(self) -> Literal["act", "watch", "fine"]:
        return "act" if any(each.urgent for each in self.concerns) else "watch" if self.concerns else "fine"


@dataclass(frozen=True)
class Standings:
    farms: tuple[Standing, ...]  # by need of attention
    waiting: int  # farms that were not reached in time; ask again


def standings(workspace: Workspace, names: Collection[str], patience_s: float = math.inf) -> Standings:
    """The named farms. Those that are out of date are assessed, for as long as patience lasts."""
    deadline, due = time.monotonic() + patience_s, last_due_month(workspace)
    with workspace.reading() as connection:
        farms = {name: farm for name, farm in definitions.load_all(connection, Farm).items() if name in names}
        marks = farm_fingerprints(connection, farms)
    found = []
    for name, farm in farms.items():
        key, mark = ("standing", name), (marks[name], due)
        if time.monotonic() < deadline or workspace.memory.has(key, mark):
            found.append(workspace.memory.get(key, mark, partial(_standing, workspace, name, farm, *mark)))
    return Standings(tuple(sorted(found, key=_rank)), len(farms) - len(found))


def last_due_month(workspace: Workspace) -> str:
    """The last month whose production should be in."""
    waited = workspace.clock() - timedelta(days=workspace.settings.reports.wait_days)
    return str(np.datetime64(f"{waited:%Y-%m}") - 1)


def _rank(standing: Standing) -> tuple[int, int, float, str]:
    urgent = sum(each.urgent for each in standing.concerns)
    goodness = standing.farm.recent_goodness or standing.farm.goodness or math.inf
    return -urgent, -len(standing.concerns), goodness, standing.farm.name


def _standing(workspace: Workspace, name: str, farm: Farm, mark: str, due: str) -> Standing:
    result = farm_digest(workspace, name, mark)
    guarantee = None
    if farm.guarantee:
        guarantee = stored_result(
            workspace, GuaranteeStanding, _GUARANTEE, name, mark, lambda: _judged(workspace, name)
        )
    reported = list(result.metered_mwh)
    late = max(int((np.datetime64(due) - np.datetime64(reported[-1])).astype(int)), 0) if reported else 0
    concerns = [*_guarantee_concerns(guarantee), *result.concerns]
    late *= farm.reports.issue
    if late:
        concerns.append(Concern(late > 1, f"No production figure since {month_words(reported[-1])}"))
    if not reported and (farm.commissioned or "") <= due:
        concerns.append(Concern(False, "No production figures yet"))
    elif reported and result.wcp_mwh is None:
        lacking = "no month is usable" if result.has_index else "no month has an index"
        concerns.append(Concern(True, f"Cannot be judged: {lacking}"))
    elif reported and result.goodness is None:
        concerns.append(Concern(False, "No expected production to judge it by"))
    concerns.sort(key=lambda each: not each.urgent)
    return Standing(result, farm.commissioned, not farm.reports.issue, guarantee, late, tuple(concerns))


def _guarantee_concerns(guarantee: GuaranteeStanding | None) -> list[Concern]:
    if guarantee is None or guarantee.state in ("met", "open"):
        return []
    return [Concern(guarantee.state == "short", guarantee.sentence)]


def _judged(workspace: Workspace, name: str) -> GuaranteeStanding:
    """By the last year that is over, and the outlook of the one that runs."""
    try:
        years = guarantee_result(workspace, name).years
    except InputError:
        return GuaranteeStanding("undecided", "The guarantee cannot be assessed")
    last = next((year for year in years[::-1] if year.decided or year.status == "undecidable"), None)
    if last and last.status == "short":
        return GuaranteeStanding(
            "short", f"Guarantee missed by {last.shortfall_mwh or 0:,.0f} MWh in the year to {month_words(last.end)}"
        )
    for year in years:
        if year.outlook and year.outlook.chance_short >= LIKELY_SHORT:
            return GuaranteeStanding("at risk", f"Guarantee at risk in the year to {month_words(year.end)}")
    if last is None:
        return GuaranteeStanding("open", "No year of the guarantee is over yet")
    if not last.decided:
        return GuaranteeStanding("undecided", f"Guarantee not decidable for the year to {month_words(last.end)}")
    return GuaranteeStanding("met", f"Guarantee met in the year to {month_words(last.end)}")
