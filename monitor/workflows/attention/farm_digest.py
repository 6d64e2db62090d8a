"""What pages about all farms need of each. It loads in a tenth of the time of the farm's whole result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from monitor.performance.waterfall import Waterfall
from monitor.period_series import standing_periods
from monitor.periods import is_period, months_in, periods_among
from monitor.workflows.attention.concerns import Concern, performance_concerns
from monitor.workflows.attention.lateness import cadence, gaps, produced_months
from monitor.workflows.farms.farm_result import FarmMonth, FarmSummary
from monitor.workflows.farms.farms import load_farm, whole_result
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.reader import Reader


@dataclass(frozen=True, kw_only=True)
class FarmDigest(FarmSummary):
    commissioned: str | None
    closed: bool  # sold or shut, so that nothing is due after its last month
    retired: str | None
    wait_days: int | None  # its own
    has_guarantee: bool
    produced_to: str | None  # the newest whole month
    gaps: tuple[str, ...]  # the months before that which have no whole figure
    cadence: int  # the months in its newest figure
    periods: Mapping[str, float]  # the MWh of the quarters and years that count
    excluded: Mapping[str, str]  # the user's reason, by month
    concerns: tuple[Concern, ...]
    has_index: bool  # in any of its months
    metered_mwh: Mapping[str, float | None]  # by month, of those that have a figure
    irregular_months: tuple[FarmMonth, ...]  # not used, or preliminary
    waterfall_rows: Mapping[str, Any]  # by month or period, the energies of its Waterfall

    def waterfalls(self, months: Sequence[str]) -> list[Waterfall]:
        """Of those of the months that have one, and of the quarters and years that lie wholly among them."""
        return [
            Waterfall(str(span[0]), str(span[-1]), len(span), *row)
            for name in (*months, *periods_among(months))
            if (row := self.waterfall_rows.get(name))
            for span in [months_in(name) if is_period(name) else [name]]
        ]


@kept(stored=True, most=8)
def farm_digest(read: Reader, name: str) -> FarmDigest:
    farm, inputs = whole_result(read, name), load_farm(read, name)
    return FarmDigest(
        **vars(farm.summary()),
        commissioned=inputs.farm.commissioned,
        closed=not inputs.farm.reports.issue,
        retired=inputs.farm.retired,
        wait_days=inputs.farm.reports.wait_days,
        has_guarantee=inputs.farm.guarantee is not None,
        produced_to=max(produced_months(inputs), default=None),
        gaps=gaps(inputs),
        cadence=cadence(inputs),
        periods={each: inputs.production.periods[each]["mwh"] for each in standing_periods(inputs.production)},
        excluded=inputs.farm.rules().excluded,
        concerns=tuple(performance_concerns(farm)),
        has_index=any(month.index is not None for month in (*farm.months, *farm.periods)),
        metered_mwh={month.month: month.mwh for month in farm.months if month.mwh is not None},
        irregular_months=tuple(month for month in farm.months if month.preliminary or not month.used),
        waterfall_rows={
            each.label: (
                each.budget_mwh, each.wind_mwh, each.downtime_mwh, each.curtailment_mwh, each.unexplained_mwh,
                each.metered_mwh, each.budgeted,
            )
            for each in farm.waterfall_months
        },
    )  # fmt: skip
