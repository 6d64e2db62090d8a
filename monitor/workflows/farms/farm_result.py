"""A farm as the command line, the API, the pages and the reports show it."""

from dataclasses import dataclass, fields

from monitor.performance.bases import Basis
from monitor.performance.wcp import Fit
from monitor.performance.years import Span
from monitor.periods import length_of
from monitor.series import Meter
from monitor.workflows.farms.insight import Insight, InsightDetail
from monitor.workflows.workspace.provenance import Provenance
from monitor.workflows.yields.expectation import Expected

PERIOD_INDEX = "The index of a quarter or a year is the mean of its months, and counts once for each of them."


@dataclass(frozen=True)
class FarmMonth:
    month: str
    mwh: float | None  # as metered
    index: float | None
    used: bool
    reason: str | None  # why it is not used
    reason_code: str | None
    counted_mwh: float | None  # what enters WCP
    expected_mwh: float | None  # at this month's wind
    budget_mwh: float | None  # at this calendar month's normal wind
    availability: float | None
    downtime_mwh: float | None
    downtime_estimated: bool  # from availability
    curtailed_mwh: float | None  # of the causes that are added back
    preliminary: bool  # its weather may still be revised
    note: str | None
    period: str | None = None  # the quarter or year with which it counts; it then has only the figures given for it

    @property
    def label(self) -> str:
        return self.month

    @property
    def counted_in(self) -> str | None:
        """A remark for a month that is listed beside its period."""
        return f"counts with {self.period}" if self.period not in (None, self.label) else None

    @property
    def index_sum(self) -> float | None:
        """What it adds to WCP's divisor."""
        return None if self.index is None else self.index * length_of(self.label)


@dataclass(frozen=True)
class PeriodRow(FarmMonth):
    """A quarter or a year. `month` is its first, energies are its sums, and `index` is the mean of its months."""

    @property
    def label(self) -> str:
        return self.period or self.month


@dataclass(frozen=True, kw_only=True)
class FarmFigures:
    name: str
    title: str
    answer: str
    simulated: bool
    groups: dict[str, str]
    latitude: float | None
    longitude: float | None
    capacity_kw: float | None  # now
    index: str
    index_version: int | None
    reference: tuple[int, int] | None
    provisional: bool
    basis: Basis
    meter: Meter
    first_month: str | None
    last_month: str | None
    months_used: int
    used_mwh: float | None  # the two sums from which WCP follows
    used_index: float | None
    expected_mwh: float | None  # over the used months, if it changed
    expected_source: str | None
    wcp_mwh: float | None
    goodness: float | None
    metered_wcp_mwh: float | None
    metered_goodness: float | None
    recent_goodness: float | None  # of the 12 months to its last
    recent_metered_goodness: float | None
    left_out_mwh: float | None  # metered in the months that the basis leaves out
    left_out_lost_mwh: float | None  # their downtime and curtailment
    fit: Fit
    warnings: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class FarmSummary(Insight, FarmFigures):
    """A farm's line in the portfolio."""

    latest: FarmMonth | None


@dataclass(frozen=True, kw_only=True)
class FarmResult(InsightDetail, FarmSummary):
    year_answer: str | None  # `last_year` in words
    years: tuple[Span, ...]
    expectations: tuple[Expected, ...]
    provenance: Provenance
    months: tuple[FarmMonth, ...]
    periods: tuple[PeriodRow, ...] = ()  # where production or the index is not given by month

    @property
    def rows(self) -> tuple[FarmMonth, ...]:
        """What is counted, each thing once: the periods, and the months outside them."""
        return tuple(sorted((*self.periods, *(each for each in self.months if not each.period)), key=_first_month))

    @property
    def listed_rows(self) -> tuple[FarmMonth, ...]:
        """`rows`, and after each period those of its months that have a metered figure."""
        metered = (each for each in self.months if each.period and each.mwh is not None)
        return tuple(sorted((*self.rows, *metered), key=_first_month))

    @property
    def likely_stops(self) -> frozenset[str]:
        """The months far below what the wind explains, with no loss reported."""
        return frozenset(each.month for each in self.estimate.outages if each.kind == "detected")

    def summary(self) -> FarmSummary:
        return FarmSummary(**{field.name: getattr(self, field.name) for field in fields(FarmSummary)})


def _first_month(row: FarmMonth) -> str:
    return row.month
