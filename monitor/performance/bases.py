"""Which months count towards WCP, and with what energy, on each basis."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from monitor.arrays import BoolArray, FloatArray, IntArray, MonthArray, known_sum, zeroed
from monitor.messages import Message
from monitor.performance.wcp import Fit, fit, wind_corrected_production
from monitor.performance.whole_periods import in_whole_periods
from monitor.period_series import shared_production
from monitor.periods import are_coarse, evened, opens
from monitor.series import Cause, Production

Basis: TypeAlias = Literal["screened", "metered", "corrected"]

_ROUNDING = 1e-9  # a month at exactly the limit is kept


@dataclass(frozen=True)
class Rules:
    """The settings that decide how months count."""

    basis: Basis = "screened"
    min_availability: float = 0.9
    budget_availability: float = 0.97
    add_back: tuple[Cause, ...] = ("grid", "market")  # permit stops are in the expectation already
    min_coverage: float = 0.95  # under this, a month summed from short intervals is a part month
    commissioned: str | None = None  # the first whole month, "YYYY-MM"
    excluded: Mapping[str, str] = field(default_factory=dict)  # the user's reason, by month
    year_starts: str | None = None  # a contract's first month: no quarter or year may reach across an anniversary


@dataclass(frozen=True)
class Selection:
    """A farm's months on one basis. Every array has an entry per month."""

    months: MonthArray
    index: FloatArray
    metered_mwh: FloatArray
    downtime_mwh: FloatArray  # NaN where nothing is known of it
    downtime_estimated: BoolArray  # from availability
    curtailed_mwh: FloatArray  # of the causes that are added back; NaN where none was reported
    counted_mwh: FloatArray  # what enters WCP; NaN in a month that is left out
    eligible: BoolArray  # the months of the metered basis
    used: BoolArray
    reasons: tuple[str | None, ...]  # why a month is left out
    lengths: IntArray | None = None  # where there are quarters or years: the energies there are shares, not metered

    @property
    def wcp_mwh(self) -> float | None:
        return self.wcp_over(self.used)

    def wcp_over(self, months: BoolArray) -> float | None:
        """WCP over some of the used months, if they had any wind."""
        if self.index[months].sum() <= 0:
            return None
        return wind_corrected_production(self.counted_mwh[months], self.index[months])

    def fit(self, size: FloatArray) -> Fit:
        """Of output for the farm's size in the used months. A quarter or a year is one point: its mean month."""
        months, lengths = self.months[self.used], None if self.lengths is None else self.lengths[self.used]
        both = evened(np.array([self.counted_mwh[self.used] / size, self.index[self.used]]), months, lengths)
        return fit(*both[:, opens(months, lengths)])


def select_months(
    production: Production, index: FloatArray, rules: Rules, index_lengths: IntArray | None = None
) -> Selection:
    """Applies the rules to each month. `index` holds the production's months, NaN where there is none."""
    production, lengths = shared_production(production)
    lengths = lengths if index_lengths is None else np.maximum(lengths, index_lengths)
    selection = _single_months(production, index, rules)
    return in_whole_periods(selection, lengths, rules.year_starts) if are_coarse(lengths) else selection


def _single_months(production: Production, index: FloatArray, rules: Rules) -> Selection:
    metered, availability = production.column("mwh"), production.column("availability")
    curtailed = _curtailed_mwh(production, rules.add_back)
    made, held_back = np.maximum(metered, 0), zeroed(curtailed)

    downtime = production.column("downtime_mwh")
    estimated = np.isnan(downtime) & (availability > 0) & ~np.isnan(metered)
    # The turbines would have been as productive while down as they were while up.
    downtime = np.where(estimated, (made + held_back) * (1 / np.where(estimated, availability, 1) - 1), downtime)

    possible = made + zeroed(downtime) + held_back
    delivered = np.divide(made, possible, out=np.nan_to_num(availability, nan=1.0), where=possible > 0)
    delivered[np.isnan(downtime) & (availability == 0)] = 0

    reasons = _ineligible(production, index, rules)
    eligible = np.array([reason is None for reason in reasons], dtype=bool)
    counted = metered
    if rules.basis == "screened":
        for month in np.flatnonzero(eligible & (delivered < rules.min_availability - _ROUNDING)):
            cause = _cause(downtime[month] > 0 or availability[month] < 1, held_back[month] > 0)
            left = f"{cause} left {100 * delivered[month]:.1f} %, under {100 * rules.min_availability:g} %"
            reasons[month] = Message("screened", left)
    elif rules.basis == "corrected":
        counted = (metered + downtime + held_back) * rules.budget_availability
        for month in np.flatnonzero(eligible & np.isnan(downtime)):
            lacking = "zero availability" if availability[month] == 0 else "no availability"
            texts = (f"{lacking} and no {name}, so it cannot be corrected" for name in ("downtime_mwh", "downtime"))
            reasons[month] = Message("uncorrectable", *texts)
    used = np.array([reason is None for reason in reasons], dtype=bool)
    return Selection(
        months=production.months,
        index=index,
        metered_mwh=metered,
        downtime_mwh=downtime,
        downtime_estimated=estimated,
        curtailed_mwh=curtailed,
        counted_mwh=np.where(used, counted, np.nan),
        eligible=eligible,
        used=used,
        reasons=tuple(reasons),
    )


def on_months(production: Production, months: MonthArray) -> Production:
    """The production in exactly these months, NaN where it has no figure."""
    target = source = np.arange(len(months))
    if not np.array_equal(months, production.months):
        _, target, source = np.intersect1d(months, production.months, assume_unique=True, return_indices=True)

    def placed(values: FloatArray) -> FloatArray:
        result = np.full(len(months), np.nan)
        result[target] = values[source]
        return result

    return Production(
        months,
        {name: placed(values) for name, values in production.columns.items()},
        production.meter,
        {name: placed(values) for name, values in production.turbine_mwh.items()},
        production.periods,
    )


def _curtailed_mwh(production: Production, causes: tuple[Cause, ...]) -> FloatArray:
    by_cause = np.array([production.column(f"curtailed_{cause}_mwh") for cause in sorted(set(causes))])
    return known_sum(by_cause.reshape(len(set(causes)), len(production.months)))


def _ineligible(production: Production, index: FloatArray, rules: Rules) -> list[str | None]:
    """Why a month counts on no basis at all."""
    reasons: list[str | None] = []
    figures = production.column("mwh").tolist(), production.column("coverage").tolist(), index.tolist()
    for month, mwh, coverage, wind in zip(production.months.astype(str).tolist(), *figures, strict=True):
        if rules.commissioned and month < rules.commissioned:
            reasons.append(Message("before-commissioning", "before commissioning"))
        elif month in rules.excluded:
            reasons.append(Message("excluded", f"excluded: {rules.excluded[month]}"))
        elif mwh != mwh:
            reasons.append(Message("no-production", "no production figure"))
        elif coverage < rules.min_coverage - _ROUNDING:
            reasons.append(Message("part-month", f"part month: the records cover {100 * coverage:.1f} %"))
        elif wind != wind:
            reasons.append(Message("no-index", "no index"))
        else:
            reasons.append(None)
    return reasons


def _cause(down: bool, curtailed: bool) -> str:
    return "downtime and curtailment" if down and curtailed else "curtailment" if curtailed else "downtime"
