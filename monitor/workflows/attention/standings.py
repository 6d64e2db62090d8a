"""How each farm stands today, and which needs attention first."""

import math
import time
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from monitor.months import month_words
from monitor.periods import months_in, period_name
from monitor.wording import some_of
from monitor.workflows.attention.concerns import Concern
from monitor.workflows.attention.farm_digest import FarmDigest, farm_digest
from monitor.workflows.attention.guarantee_standing import GuaranteeStanding, guarantee_standing
from monitor.workflows.attention.lateness import late_gaps, months_late, wait_days_of
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.moment import shifted
from monitor.workflows.workspace.reader import Reader, with_reader

_MANY = 10


@dataclass(frozen=True)
class Standing:
    farm: FarmDigest
    due: str  # the last month whose production should be in
    guarantee: GuaranteeStanding | None
    months_late: int
    concerns: tuple[Concern, ...]  # the gravest first
    warranty: GuaranteeStanding | None = None

    def is_due(self, month: str) -> bool:
        """Whether the month's figure should be in by now: alone, or in the next quarter or year."""
        length = self.farm.cadence if month > (self.farm.produced_to or "") else 1
        return self.farm.owes(month) and str(months_in(period_name(month, length))[-1]) <= self.due

    @property
    def level(self) -> Literal["act", "watch", "fine"]:
        return "act" if any(each.urgent for each in self.concerns) else "watch" if self.concerns else "fine"


@dataclass(frozen=True)
class Standings:
    farms: tuple[Standing, ...]  # by need of attention
    waiting: int  # farms that were not reached in time; ask again


@with_reader
def standings(read: Reader, names: Collection[str], patience_s: float = math.inf) -> Standings:
    """The named farms. Those that are out of date are assessed, for as long as patience lasts."""
    deadline = time.monotonic() + patience_s
    if len(names) > _MANY:
        read.stamp_all()
    found = [_standing(read, name) for name in names if time.monotonic() < deadline or _standing.at_hand(read, name)]
    return Standings(tuple(sorted(found, key=_rank)), len(names) - len(found))


def _rank(standing: Standing) -> tuple[int, int, float, str]:
    urgent = sum(each.urgent for each in standing.concerns)
    goodness = standing.farm.recent_goodness or standing.farm.goodness or math.inf
    return -urgent, -len(standing.concerns), goodness, standing.farm.name


@kept(most=20_000)
def _standing(read: Reader, name: str) -> Standing:
    farm, contracts = farm_digest(read, name), dict[str, GuaranteeStanding]()
    due, concerns = read.overdue_month(wait_days_of(read, farm.wait_days)), []
    for kind in farm.contracts:
        own = guarantee_standing(read, name, kind) or GuaranteeStanding("undecided", f"The {kind} cannot be assessed")
        sentences = [own.sentence] * (own.state not in ("met", "open")) + [own.risk or ""]
        urgent, contracts[kind] = own.sentence if own.state == "short" else None, own
        concerns += [Concern(text == urgent, text) for text in dict.fromkeys(sentences) if text]
    owed = min(due, shifted(farm.retired, -1)) if farm.retired else due
    concerns += farm.concerns if owed == due else ()
    late = 0 if farm.closed else months_late(farm.produced_to, farm.commissioned, owed, farm.cadence)
    if late and farm.produced_to:
        concerns.append(Concern(late > 1, f"No production figure since {month_words(farm.produced_to)}"))
    if not farm.closed and (gaps := late_gaps(read, name, farm.gaps, owed)):
        concerns.append(Concern(False, f"No production figure for {some_of([month_words(each) for each in gaps])}"))
    has_figures = bool(farm.metered_mwh or farm.periods)
    if not has_figures and (farm.commissioned or "") <= due:
        concerns.append(Concern(False, "No production figures yet"))
    elif has_figures and farm.wcp_mwh is None:
        lacking = "no month is usable" if farm.has_index else "no month has an index"
        concerns.append(Concern(True, f"Cannot be judged: {lacking}"))
    elif has_figures and farm.goodness is None:
        concerns.append(Concern(False, "No expected production to judge it by"))
    concerns.sort(key=lambda each: not each.urgent)
    return Standing(farm, due, contracts.get("guarantee"), late, tuple(concerns), contracts.get("warranty"))
