"""An index as the command line, the API, the pages and the reports show it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, MonthArray
from monitor.index.matching import IndexWinds
from monitor.index.normals import MIN_FINAL_YEARS, in_years, rolling_mean
from monitor.index.series import IndexSeries
from monitor.messages import Message, with_remedy
from monitor.months import as_months, month_range, month_words
from monitor.performance.climate import normal_seasons
from monitor.periods import length_of, lengths_in, period_name, whole_windows
from monitor.plain import present
from monitor.portfolio.index import Index
from monitor.series import Monthly
from monitor.wording import SIMULATED, counted, month_spans, year_span
from monitor.workflows.workspace.provenance import Provenance, SourceFile, software_version

STAND_IN_ERROR = 0.11  # of a month's index: what an assumed step of 5 % in the wind makes of it


@dataclass(frozen=True)
class ComputedIndex:
    """What each method of making an index returns."""

    series: IndexSeries
    reference: tuple[int, int] | None
    provisional: bool
    settings: Mapping[str, Any]  # plain values that say how it was made
    basis: Any = None  # plain values to freeze as a version; None for an index that has no versions
    sources: tuple[SourceFile, ...] = ()
    credits: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    winds: IndexWinds | None = None


@dataclass(frozen=True)
class IndexMonth:
    month: str
    index: float | None
    seasonal: float | None
    rolling_12: float | None
    rolling_24: float | None
    coverage: float | None
    sources: int | None  # stations or turbines
    preliminary: bool
    reason: str | None  # why there is no index
    period: str | None = None  # the quarter or year that has an index in its place,
    period_index: float | None = None  # which is the mean of its months


@dataclass(frozen=True)
class IndexResult:
    name: str
    title: str
    answer: str
    method: str
    simulated: bool
    reference: tuple[int, int] | None
    provisional: bool
    version: int | None  # None until it is frozen
    timezone: str
    settings: Mapping[str, Any]
    normal_seasons: tuple[float, ...]  # the normal index of January to December
    months: tuple[IndexMonth, ...]
    credits: tuple[str, ...]
    provenance: Provenance
    warnings: tuple[str, ...] = field(default=())

    @cached_property
    def monthly(self) -> Monthly:
        """The index as arrays. The months of a quarter or year each hold its index: see `lengths_at`."""
        values = np.array([month.period_index if month.period else month.index for month in self.months], dtype=float)
        return Monthly(as_months(month.month for month in self.months), values)

    @cached_property
    def preliminary_months(self) -> frozenset[str]:
        return frozenset(month.month for month in self.months if month.preliminary)

    @cached_property
    def seasons(self) -> FloatArray:
        """The normal index of January to December; for a published index without base years, that of all its years."""
        seasons = np.array(self.normal_seasons, dtype=float)
        return seasons if np.isfinite(seasons).all() else normal_seasons(self.monthly)

    @property
    def own_months(self) -> Monthly:
        """Only the months that have an index of their own."""
        return Monthly(self.monthly.months, np.array([month.index for month in self.months], dtype=float))

    @cached_property
    def periods(self) -> frozenset[str]:
        return frozenset(month.period for month in self.months if month.period)

    @property
    def rows(self) -> tuple[IndexMonth, ...]:
        """As tables list it: a quarter or a year stands once, under its name."""
        last = {month.period or month.month: month for month in self.months}
        return tuple(
            replace(each, month=name, index=each.period_index, reason=None) if each.period else each
            for name, each in last.items()
        )

    def lengths_at(self, months: MonthArray) -> IntArray:
        """How many months each month's index stands for."""
        return lengths_in(months, self.periods)

    def preliminary_at(self, months: MonthArray) -> BoolArray:
        """Whether each month's weather may still be revised."""
        return np.isin(months, as_months(self.preliminary_months))

    def stand_in_error(self, months: MonthArray) -> FloatArray:
        """How far each month's index may be off because another model stands in for its wind. All err alike."""
        stations = self.settings["stations"] if self.method == "wind" else []
        share = sum(bool(each.get("stand_in")) for each in stations) / max(len(stations), 1)
        return np.where(self.preliminary_at(months), STAND_IN_ERROR * share, 0.0) if share else np.zeros(len(months))

    def between(self, first: str | None, last: str | None) -> "IndexResult":
        """Only the months from first to last. Rolling means still reach back before them."""
        months = tuple(month for month in self.months if (first or "") <= month.month <= (last or "9"))
        return replace(self, months=months, answer=_answer(months, self.reference, self.provisional))


def described(name: str, index: Index, computed: ComputedIndex, version: int | None = None) -> IndexResult:
    """Adds to a computed index all that follows from it."""
    series = computed.series
    lengths = np.ones(len(series.months), dtype=np.int64) if series.lengths is None else series.lengths
    rolling = (
        np.where(whole_windows(series.months, lengths, n), rolling_mean(series.index, n), np.nan) for n in (12, 24)
    )
    columns = (series.index, series.seasonal, *rolling)
    rows = zip(
        series.months.astype(str).tolist(),
        np.column_stack([*columns, series.coverage, series.sources]).tolist(),
        series.preliminary.tolist(),
        lengths.tolist(),
        strict=True,
    )
    months = []
    for month, figures, preliminary, length in rows:
        value, seasonal, rolling_12, rolling_24, coverage, sources = map(present, figures)
        reason = None if value is not None else _why_absent(coverage, index)
        count = None if sources is None else int(sources)
        months.append(IndexMonth(month, value, seasonal, rolling_12, rolling_24, coverage, count, preliminary, reason))
        if length > 1 and value is not None:
            period = period_name(month, length)
            whole = f"known only for {period} as a whole"
            months[-1] = replace(months[-1], index=None, seasonal=None, reason=whole, period=period, period_index=value)
    return IndexResult(
        name=name,
        title=index.title or name,
        answer=_answer(tuple(months), computed.reference, computed.provisional),
        method=index.method,
        simulated=index.simulated,
        reference=computed.reference,
        provisional=computed.provisional,
        version=version,
        timezone=index.timezone,
        settings=computed.settings,
        normal_seasons=tuple(series.normal_seasons.tolist()),
        months=tuple(months),
        credits=computed.credits,
        provenance=Provenance(software_version(), computed.sources),
        warnings=(*_warnings(index, computed), *computed.warnings),
    )


def _why_absent(coverage: float | None, index: Index) -> str:
    if index.method == "published":
        return "not published"
    if index.method == "production":
        return "too few turbines reported"
    return f"the weather covers {100 * (coverage or 0):.1f} %, under {100 * index.min_coverage:g} %"


def _answer(months: tuple[IndexMonth, ...], reference: tuple[int, int] | None, provisional: bool) -> str:
    last = next((month for month in reversed(months) if month.index is not None or month.period), None)
    if last is None:
        return "No month of this period has an index."
    answer = f"The index for {last.period or month_words(last.month)} is {last.period_index or last.index or 0:.0f}"
    if last.seasonal is not None:
        answer += f", {last.seasonal:.0f} % of a normal {month_words(last.month).split()[0]}"
    if last.rolling_12 is not None and length_of(last.period or last.month) < 12:
        answer += f"; the 12 months to then average {last.rolling_12:.1f}"
    years = f"reference {year_span(reference)}" if reference else "base years not stated"
    return f"{answer} ({years}{', provisional' if provisional else ''})."


def _warnings(index: Index, computed: ComputedIndex) -> list[str]:
    series, reference = computed.series, computed.reference
    warnings: list[str] = [SIMULATED] if index.simulated else []
    if reference is None:
        unstated = "The index's base years are not stated, and they can decide a verdict."
        remedies = "State them as reference (for check, --reference).", "Give the index its reference years."
        warnings.append(with_remedy("index.base-unknown", unstated, *remedies))
    elif computed.provisional:
        text = (
            f"The index is provisional: its reference ({year_span(reference)}) has under {MIN_FINAL_YEARS} years of "
            "data, so a normal year is not well known and every figure may move."
        )
        warnings.append(with_remedy("limit.provisional", text, "Add more years."))
    if reference and index.method != "published":
        wanted = month_range(f"{reference[0]}-01", f"{reference[1]}-12")
        lacking = np.setdiff1d(wanted, series.months[in_years(series.months, reference) & ~np.isnan(series.index)])
        if len(lacking):
            text = (
                f"The reference years lack an index for {counted(len(lacking), 'month')} "
                f"({month_spans(lacking.astype(str))}); the normal year comes from the others."
            )
            warnings.append(Message("limit.reference", text))
    return warnings
