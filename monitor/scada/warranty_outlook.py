"""Where a warranty's running year is heading, and how the contractor's figure differs from the turbines' own."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from monitor.months import MONTHS_PER_YEAR
from monitor.performance.compensation import Terms
from monitor.scada.losses import Event
from monitor.scada.totals import MIN_COVERAGE
from monitor.scada.warranty import (
    FARM,
    Counted,
    Outlook,
    Rules,
    Source,
    Tally,
    WarrantyMonth,
    WarrantyYear,
    allowed_share,
    by_turbine,
    count_year,
    judge_years,
    months_of_year,
    total,
)

SAME = 0.001  # two figures for a month's availability that are nearer than this differ by rounding


@dataclass(frozen=True)
class Compared:
    """A month by the turbine data and as stated."""

    measured: Counted
    stated: Counted

    def gap(self, kind: str) -> float:
        """The hours or MWh that the turbine data count against availability, and the stated figure does not."""
        ours, theirs = self.measured.tally, self.stated.tally.availability(kind) or 0
        return ours.against(kind) - (1 - theirs) * ours.whole(kind)

    def differs(self, kind: str) -> bool:
        return abs(self.gap(kind)) > SAME * self.measured.tally.whole(kind)


def with_outlooks(
    terms: Terms, rules: Rules, months: Sequence[WarrantyMonth], years: Sequence[WarrantyYear], closed: str | None
) -> tuple[WarrantyYear, ...]:
    """Adds to a running year how it ends if its remaining months go like the last twelve."""
    results = []
    for year in years:
        if year.status == "running" and year.months_used:
            before, own = (count_year(rules, months_of_year(terms, year.year - back, months)) for back in (1, 0))
            left = sum(each.month > (closed or "") and not each.source for each in own)
            recent = [each for each in (*before, *own) if each.source][-MONTHS_PER_YEAR:]
            units = (by_turbine(each) if rules.each_turbine else {FARM: total(each)} for each in (own, recent))
            found = _outlooks(rules.kind, year.level, left, len(recent), *units)
            year = replace(year, outlook=min(found, key=lambda each: each.projected_availability, default=None))
        results.append(year)
    return tuple(results)


def _outlooks(
    kind: str, level: float, left: int, recent_months: int, so_far: dict[str, Tally], recent: dict[str, Tally]
) -> Iterator[Outlook]:
    for name, own in so_far.items():
        if left and (form := recent[name].availability(kind)) is not None and own.availability(kind) is not None:
            to_come = left * recent[name].whole(kind) / recent_months
            whole = own.whole(kind) + to_come
            projected = 1 - (own.against(kind) + (1 - form) * to_come) / whole
            needed = max(1 - ((1 - level) * whole - own.against(kind)) / to_come, 0.0)
            yield Outlook(name or None, left, needed, form, projected, projected < level - 1e-9)


def on_source(rules: Rules, source: Source) -> Rules:
    """Stated figures are the whole farm's."""
    return replace(rules, source=source, each_turbine=rules.each_turbine and source == "scada")


def compared(rules: Rules, months: Sequence[WarrantyMonth]) -> list[Compared]:
    """Those of a year's months that have both figures."""
    if rules.some_turbines:  # the stated figure is of others too
        return []
    pairs = map(Compared, count_year(on_source(rules, "scada"), months), count_year(on_source(rules, "stated"), months))
    return [
        each
        for each in pairs
        if each.measured.coverage >= MIN_COVERAGE
        and None not in (each.measured.tally.availability(rules.kind), each.stated.tally.availability(rules.kind))
    ]


def with_both_sources(
    terms: Terms, rules: Rules, months: Sequence[WarrantyMonth], years: Sequence[WarrantyYear], closed: str | None
) -> tuple[WarrantyYear, ...]:
    """Adds the year by the turbine data and as stated, wherever it has both."""
    measured, stated = (judge_years(terms, on_source(rules, each), months, closed) for each in ("scada", "stated"))
    results = []
    for year, ours, theirs in zip(years, measured, stated, strict=False):
        if pairs := compared(rules, months_of_year(terms, year.year, months)):
            year = replace(
                year,
                measured_availability=total(each.measured for each in pairs).availability(rules.kind),
                stated_availability=total(each.stated for each in pairs).availability(rules.kind),
                measured_compensation=ours.compensation,
                stated_compensation=None if rules.each_turbine else theirs.compensation,
            )
        results.append(year)
    return tuple(results)


def counted_size(rules: Rules, event: Event, year: dict[str, Tally], excused: bool = False) -> float:
    """An event's hours or MWh against availability, given the year's sums by turbine.

    With `excused`, the part that does not count, as a negative.
    """
    size = event.lost_mwh if rules.kind == "energy" else event.hours * event.is_stop
    if event.cause == "standby" or event.turbine not in year:
        return 0.0
    allowed = allowed_share(rules, year[event.turbine].service_hours) * (event.cause == "service")
    share = 1 if event.cause in rules.excused else allowed
    return -size * share if excused else size * (1 - share)


def making_up(gap: float, events: Sequence[Event], sizes: Sequence[float]) -> list[int]:
    """The events that come nearest to a gap: one, all of a code, a cause or a turbine, or the largest few.

    A stated figure names no events, so this is the likeliest reading of it, and no proof. What misses by half is none.
    """
    order = sorted((at for at, size in enumerate(sizes) if size * gap > 0), key=lambda at: -abs(sizes[at]))
    groups: dict[tuple[str, object], list[int]] = {}
    for at in order:
        event = events[at]
        for key in (("one", at), ("code", event.code), ("cause", event.cause), ("turbine", event.turbine)):
            groups.setdefault(key, []).append(at)
    if order:
        reached = np.array(list(accumulate(sizes[at] for at in order)))
        groups["largest", None] = order[: int(np.abs(reached - gap).argmin()) + 1]

    def miss(group: list[int]) -> float:
        return abs(sum(sizes[at] for at in group) - gap)

    near = [group for group in groups.values() if miss(group) <= abs(gap) / 2]
    return min(near, key=lambda group: (round(20 * miss(group) / abs(gap)), len(group), miss(group)), default=[])
