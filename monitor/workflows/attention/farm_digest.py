"""What pages about all farms need of each. It loads in a tenth of the time of the farm's whole result."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from monitor.performance.waterfall import Waterfall
from monitor.workflows.attention.concerns import Concern, performance_concerns
from monitor.workflows.farms.farm_result import FarmMonth, FarmResult, FarmSummary
from monitor.workflows.farms.farms import farm_result
from monitor.workflows.workspace.stored_results import stored_result
from monitor.workflows.workspace.workspace import Workspace


@dataclass(frozen=True, kw_only=True)
class FarmDigest(FarmSummary):
    recent_goodness: float | None
    concerns: tuple[Concern, ...]
    has_index: bool  # in any of its months
    metered_mwh: Mapping[str, float | None]  # by month, of those that have a figure
    irregular_months: tuple[FarmMonth, ...]  # not used, or preliminary
    waterfall_rows: Mapping[str, Any]  # by month, the energies of its Waterfall

    def waterfalls(self, months: Iterable[str]) -> list[Waterfall]:
        """Of those of the months that have one."""
        return [Waterfall(month, month, 1, *row) for month in months if (row := self.waterfall_rows.get(month))]


def digest_of(farm: FarmResult) -> FarmDigest:
    return FarmDigest(
        **vars(farm.summary()),
        recent_goodness=farm.recent_goodness,
        concerns=tuple(performance_concerns(farm)),
        has_index=any(month.index is not None for month in farm.months),
        metered_mwh={month.month: month.mwh for month in farm.months if month.mwh is not None},
        irregular_months=tuple(month for month in farm.months if month.preliminary or not month.used),
        waterfall_rows={
            each.first: (
                each.budget_mwh, each.wind_mwh, each.downtime_mwh, each.curtailment_mwh, each.unexplained_mwh,
                each.metered_mwh,
            )
            for each in farm.waterfall_months
        },
    )  # fmt: skip


def farm_digest(workspace: Workspace, name: str, mark: str) -> FarmDigest:
    """The digest of the farm whose fingerprint is `mark`."""
    return stored_result(workspace, FarmDigest, "digest", name, mark, lambda: digest_of(farm_result(workspace, name)))
