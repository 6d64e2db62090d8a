"""What pages about all farms need of each. It loads in a tenth of the time of the farm's whole result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, get_args

from monitor.messages import Message
from monitor.performance.waterfall import Waterfall
from monitor.period_series import standing_periods
from monitor.periods import LENGTHS, is_period, length_of, months_in, period_name, periods_among
from monitor.portfolio.warranty import ContractKind
from monitor.workflows.attention.concerns import Concern, performance_concerns
from monitor.workflows.attention.lateness import cadence, gaps, produced_months
from monitor.workflows.farms.farm_result import FarmMonth, FarmSummary
from monitor.workflows.farms.farms import load_farm, whole_result
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.reader import Reader


@dataclass(frozen=True)
class Figure:
    """A whole farm's month, or a quarter or year that cannot be split."""

    label: str
    months: tuple[str, ...]
    metered_mwh: float | None
    fall: Waterfall | None
    reason: Message | None  # why it cannot be compared with a budget


@dataclass(frozen=True, kw_only=True)
class FarmDigest(FarmSummary):
    commissioned: str | None
    closed: bool  # sold or shut, so that nothing is due after its last month
    retired: str | None
    wait_days: int | None  # its own
    contracts: tuple[ContractKind, ...]
    produced_to: str | None  # the newest whole month
    gaps: tuple[str, ...]  # the months before that which have no whole figure
    cadence: int  # the months in its newest figure
    periods: Mapping[str, float]  # the MWh of the quarters and years that count
    excluded: Mapping[str, str]  # the user's reason, by month
    concerns: tuple[Concern, ...]
    has_periods: bool  # among its waterfalls
    has_index: bool  # in any of its months
    metered_mwh: Mapping[str, float | None]  # by month, of those that have a figure
    irregular_months: tuple[FarmMonth, ...]  # not used, or preliminary
    waterfall_rows: Mapping[str, Any]  # by month or period, the energies of its Waterfall

    def owes(self, month: str) -> bool:
        """Whether the farm was in operation in a month, and so should have a figure for it."""
        start = self.commissioned or self.first_month or month
        return start <= month < (self.retired or "9") and not (self.closed and month > (self.last_month or ""))

    def period_of(self, month: str) -> str | None:
        """The quarter or year whose figure covers a month."""
        return next((name for length in LENGTHS if (name := period_name(month, length)) in self.periods), None)

    def figures(self, months: Sequence[str]) -> list[Figure]:
        """A row for each of these months that the farm owes or has a figure for, each counted once, in order."""
        falls = {fall.label: fall for fall in self.waterfalls(months)}
        among = periods_among(months) if self.periods or self.has_periods else ()
        whole = sorted((name for name in among if name in falls or name in self.periods), key=length_of)
        labels = dict(zip(months, months, strict=True)) | {str(at): name for name in whole for at in months_in(name)}
        rows = []
        for label in dict.fromkeys(labels.values()):
            own, fall = tuple(month for month in months if labels[month] == label), falls.get(label)
            mwh = fall.metered_mwh if fall else self.periods.get(label, self.metered_mwh.get(label))
            if mwh is not None or self.owes(label):
                rows.append(Figure(label, own, mwh, fall, None if fall else self._why_left_out(label, own[0], mwh)))
        return rows

    def _why_left_out(self, label: str, month: str, mwh: float | None) -> Message:
        if month in self.excluded:
            return Message("excluded", f"excluded: {self.excluded[month]}")
        if (period := self.period_of(month)) not in (None, label):
            return Message("part-period", f"known only as part of {period}")
        if mwh is None:
            return Message("no-production", "no production figure")
        row = next((each for each in self.irregular_months if each.month == month), None)
        if row and row.reason_code == "no-index":
            return Message("no-index", "no wind index")
        if row and row.reason and row.reason_code not in ("screened", "uncorrectable"):
            return Message(row.reason_code or "", row.reason)
        if whole := next((name for n in LENGTHS if (name := period_name(month, n)) in self.waterfall_rows), None):
            return Message("part-period", f"its wind is known only as part of {whole}")
        return Message("no-budget", "no budget")

    def waterfalls(self, months: Sequence[str]) -> list[Waterfall]:
        """Of those of the months that have one, and of the quarters and years that lie wholly among them."""
        return [
            Waterfall(str(span[0]), str(span[-1]), len(span), *row)
            for name in (*months, *(periods_among(months) if self.has_periods else ()))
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
        contracts=tuple(kind for kind in get_args(ContractKind) if getattr(inputs.farm, kind)),
        produced_to=max(produced_months(inputs), default=None),
        gaps=gaps(inputs),
        cadence=cadence(inputs),
        periods={each: inputs.production.periods[each]["mwh"] for each in standing_periods(inputs.production)},
        excluded=inputs.farm.rules().excluded,
        concerns=tuple(performance_concerns(farm)),
        has_periods=any(is_period(each.label) for each in farm.waterfall_months),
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
