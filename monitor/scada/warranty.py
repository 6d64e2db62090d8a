"""An availability warranty's verdict on each contract year."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self, TypeAlias

import numpy as np

from monitor.messages import Message
from monitor.months import MONTHS_PER_YEAR
from monitor.performance.compensation import ROUNDING_MWH, Account, Terms
from monitor.performance.guarantee import Status, payment_reason, year_bounds
from monitor.scada.causes import CAUSES, LossCause
from monitor.scada.totals import MIN_COVERAGE
from monitor.wording import counted, month_spans, some_of

Source: TypeAlias = Literal["scada", "stated"]

MOST_UNVALUED = 0.001  # of the time: with more stops of unknown cost, an energy availability is not known
STANDSTILL = 1e-5  # an availability under this is none: it is what rounding leaves of the hours
FARM = ""  # in place of a turbine's name

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Rules:
    """How availability is counted. What is paid for it is in `Terms`."""

    kind: Literal["time", "energy"]
    levels: tuple[float, ...]  # one per contract year
    excused: tuple[str, ...] = ("grid", "market", "permit", "weather")
    service_hours: float = 0
    source: Source | None = None
    each_turbine: bool = False
    some_turbines: bool = False  # and not the whole farm
    min_coverage: float = 0.95  # of a stated month's production
    commissioned: str | None = None

    @property
    def own_energy(self) -> bool:
        """Whether the turbines' records take the place of the meter, which is the whole farm's."""
        return self.each_turbine or self.some_turbines


@dataclass(frozen=True)
class TurbineMonth:
    """By cause, with those left out that have nothing."""

    turbine: str
    covered_hours: float
    mwh: float
    stopped_hours: dict[LossCause, float]
    lost_mwh: dict[LossCause, float]
    unvalued_hours: dict[LossCause, float]  # stopped or held back, at a cost that is not known


@dataclass(frozen=True)
class WarrantyMonth:
    """All that is known of a month: the meter's figure, what was stated, and what the turbines recorded."""

    month: str
    hours: float
    turbine_count: int
    mwh: float | None
    coverage: float | None = None
    availability: float | None = None
    downtime_mwh: float | None = None
    curtailed_grid_mwh: float | None = None
    curtailed_market_mwh: float | None = None
    curtailed_permit_mwh: float | None = None
    turbines: tuple[TurbineMonth, ...] = ()


@dataclass(frozen=True)
class Tally:
    """Sums over some turbines and months. Time without data is in none of them."""

    months: float = 0  # with data, as shares of a month
    hours: float = 0
    mwh: float = 0
    stopped_hours: float = 0  # of causes that are not excused
    lost_mwh: float = 0
    service_hours: float = 0  # of those
    service_mwh: float = 0
    allowed_hours: float = 0  # of those, within the allowance
    allowed_mwh: float = 0
    excused_hours: float = 0
    excused_mwh: float = 0
    unvalued_hours: float = 0  # not excused

    def __add__(self, other: Self) -> "Tally":
        return Tally(*(mine + theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True)))

    def against(self, kind: str) -> float:
        """The hours or MWh that count against availability."""
        return self.stopped_hours - self.allowed_hours if kind == "time" else self.lost_mwh - self.allowed_mwh

    def whole(self, kind: str) -> float:
        return self.hours if kind == "time" else max(self.mwh, 0) + self.against(kind)

    @property
    def is_valued(self) -> bool:
        return self.unvalued_hours <= MOST_UNVALUED * self.hours

    def availability(self, kind: str) -> float | None:
        if self.whole(kind) <= 0 or (kind == "energy" and not self.is_valued):
            return None
        return max(1 - self.against(kind) / self.whole(kind), 0.0)


@dataclass(frozen=True)
class Counted:
    """A month on the source that counts, or the reason why it is left out."""

    month: str
    source: Source | None
    reason: str | None
    metered_mwh: float
    tallies: Mapping[str, Tally]  # by turbine
    coverage: float = 0

    @property
    def tally(self) -> Tally:
        return sum(self.tallies.values(), Tally())


@dataclass(frozen=True)
class CauseSum:
    cause: LossCause
    excused: bool
    stopped_hours: float
    lost_mwh: float | None


@dataclass(frozen=True)
class TurbineYear:
    name: str
    status: Status
    reason: str | None
    availability: float | None
    metered_mwh: float
    shortfall_mwh: float | None


@dataclass(frozen=True)
class Outlook:
    """Where a running year is heading: the farm's, or that of the turbine which heads lowest."""

    turbine: str | None
    months_left: int
    needed_availability: float  # in those months; above 1 the level is out of reach
    recent_availability: float  # in the last twelve months with data
    projected_availability: float  # of the year, if they go like those
    at_risk: bool


@dataclass(frozen=True)
class WarrantyYear:
    """A contract year. Only one that is met or short has an availability, a shortfall and a compensation."""

    year: int
    start: str
    end: str
    status: Status
    reason: str | None
    level: float
    months_used: int
    coverage: float  # the share of the year's time that has data
    sources: tuple[str, ...]
    price_per_mwh: float | None
    availability_so_far: float | None = None
    availability: float | None = None  # of the turbines together, even where each is judged by itself
    metered_mwh: float | None = None
    shortfall_mwh: float | None = None
    compensated_mwh: float | None = None
    compensation: float | None = None
    turbines: tuple[TurbineYear, ...] = ()  # where each is judged by itself
    causes: tuple[CauseSum, ...] = ()  # in the months that are judged on turbine data
    outlook: Outlook | None = None
    # In the months that have both: by the turbine data, and as stated. The sums need the whole year on that source.
    measured_availability: float | None = None
    stated_availability: float | None = None
    measured_compensation: float | None = None
    stated_compensation: float | None = None

    @property
    def decided(self) -> bool:
        return self.status in ("met", "short")


def shortfall_mwh(level: float, availability: float, metered_mwh: float, lost_mwh: float) -> float:
    """What the turbines would have added at the warranted level."""
    if availability < STANDSTILL:
        return level * lost_mwh
    return max(metered_mwh, 0) * max(level / availability - 1, 0)


def months_of_year(terms: Terms, year: int, months: Iterable[WarrantyMonth]) -> list[WarrantyMonth]:
    first, last = map(str, year_bounds(terms, year))
    return [each for each in months if first <= each.month <= last]


def count_year(rules: Rules, months: Iterable[WarrantyMonth]) -> list[Counted]:
    """The months of one contract year. A turbine's allowance excuses the same share of each of its service stops."""
    own = [_count(rules, each) for each in months]
    shares = {name: allowed_share(rules, each.service_hours) for name, each in by_turbine(own).items()}

    def allowed(tally: Tally, share: float) -> Tally:
        return replace(tally, allowed_hours=share * tally.service_hours, allowed_mwh=share * tally.service_mwh)

    return [
        replace(month, tallies={name: allowed(each, shares[name]) for name, each in month.tallies.items()})
        for month in own
    ]


def allowed_share(rules: Rules, service_hours: float) -> float:
    return rules.service_hours / max(service_hours, rules.service_hours) if rules.service_hours else 0.0


def by_turbine(months: Iterable[Counted]) -> dict[str, Tally]:
    sums: dict[str, Tally] = {}
    for month in months:
        for name, tally in month.tallies.items():
            sums[name] = sums.get(name, Tally()) + tally
    return dict(sorted(sums.items()))


def total(months: Iterable[Counted]) -> Tally:
    return sum((each.tally for each in months), Tally())


def judge_years(
    terms: Terms, rules: Rules, months: Sequence[WarrantyMonth], closed_through: str | None
) -> tuple[WarrantyYear, ...]:
    """The verdict on every contract year. No more figures are awaited up to `closed_through`."""
    account = Account(terms)
    return tuple(
        _judge(terms, rules, year, months_of_year(terms, year, months), closed_through or "", account)
        for year in range(1, terms.years + 1)
    )


def _count(rules: Rules, month: WarrantyMonth) -> Counted:
    def left_out(code: str, reason: str) -> Counted:
        return Counted(month.month, None, Message(code, reason), 0, {})

    if month.month < (rules.commissioned or ""):
        return left_out("before-commissioning", "before commissioning")
    coverage = min(sum(each.covered_hours for each in month.turbines) / (month.hours * month.turbine_count), 1)
    stated = None if rules.source == "scada" or rules.own_energy else _stated(rules, month)
    is_part = (1 if month.coverage is None else month.coverage) < rules.min_coverage - _ROUNDING
    is_measured = rules.source != "stated" and coverage > 0 and (coverage >= MIN_COVERAGE or not stated or is_part)
    metered = sum(each.mwh for each in month.turbines) if rules.own_energy else month.mwh
    if metered is None:
        return left_out("no-production", "no production figure")
    if is_measured:
        tallies = {each.turbine: _measured(rules, each, month.hours) for each in month.turbines}
        return Counted(month.month, "scada", None, metered, tallies, coverage)
    if stated is None:
        lacking = "turbine data" if rules.source == "scada" or rules.own_energy else "figure of availability"
        return left_out("no-availability", f"no {'stated ' * (rules.source == 'stated')}{lacking}")
    if is_part:
        return left_out("part-month", f"part month: the records cover {100 * (month.coverage or 0):.1f} %")
    return Counted(month.month, "stated", None, metered, {FARM: stated}, 1)


def _measured(rules: Rules, turbine: TurbineMonth, hours: float) -> Tally:
    def added(figures: Mapping[LossCause, float], causes: Iterable[LossCause]) -> float:
        return sum(figures.get(cause, 0) for cause in causes)

    counting = [cause for cause in CAUSES if cause not in rules.excused]
    service = [cause for cause in counting if cause == "service"]
    excused = [cause for cause in CAUSES if cause in rules.excused]
    return Tally(
        months=turbine.covered_hours / hours,
        hours=turbine.covered_hours,
        mwh=turbine.mwh,
        stopped_hours=added(turbine.stopped_hours, counting),
        lost_mwh=added(turbine.lost_mwh, counting),
        service_hours=added(turbine.stopped_hours, service),
        service_mwh=added(turbine.lost_mwh, service),
        excused_hours=added(turbine.stopped_hours, excused),
        excused_mwh=added(turbine.lost_mwh, excused),
        unvalued_hours=added(turbine.unvalued_hours, counting),
    )


def _stated(rules: Rules, month: WarrantyMonth) -> Tally | None:
    """Stated downtime has no cause, so all of it counts. Without its MWh, they follow from the availability."""
    share, downtime, made = month.availability, month.downtime_mwh, month.mwh or 0
    if share is None and (rules.kind == "time" or downtime is None):
        return None
    if downtime is None and share and (made > 0 or share == 1):
        downtime = made * (1 / share - 1)
    curtailed = {cause: getattr(month, f"curtailed_{cause}_mwh") or 0 for cause in ("grid", "market", "permit")}
    excused = sum(mwh for cause, mwh in curtailed.items() if cause in rules.excused)
    hours = month.hours * month.turbine_count
    return Tally(
        months=1,
        hours=hours,
        mwh=made,
        stopped_hours=0 if share is None else (1 - share) * hours,
        lost_mwh=(downtime or 0) + sum(curtailed.values()) - excused,
        excused_mwh=excused,
        unvalued_hours=hours if downtime is None else 0,
    )


def _by_cause(rules: Rules, months: Sequence[WarrantyMonth]) -> list[CauseSum]:
    """Of those of a year's months that are judged on turbine data, before the allowance."""
    turbines = [each for month in months if _count(rules, month).source == "scada" for each in month.turbines]
    sums = []
    for cause in CAUSES:
        hours, mwh, unvalued = (
            sum(getattr(each, key).get(cause, 0) for each in turbines)
            for key in ("stopped_hours", "lost_mwh", "unvalued_hours")
        )
        if hours or mwh:
            sums.append(CauseSum(cause, cause in rules.excused, hours, None if unvalued > hours / 2 else mwh))
    return sums


def _judge(
    terms: Terms, rules: Rules, year: int, months: list[WarrantyMonth], closed: str, account: Account
) -> WarrantyYear:
    first, last = map(str, year_bounds(terms, year))
    used, level = [each for each in count_year(rules, months) if each.source], rules.levels[year - 1]
    whole, data_months = total(used), sum(each.coverage for each in used)
    metered, sources = sum(each.metered_mwh for each in used), sorted({str(each.source) for each in used})
    price = terms.prices_per_mwh[year - 1] if terms.prices_per_mwh else None
    result = WarrantyYear(
        year, first, last, "undecidable", None, level, len(used), data_months / MONTHS_PER_YEAR, tuple(sources), price,
        availability_so_far=whole.availability(rules.kind), causes=tuple(_by_cause(rules, months)),
    )  # fmt: skip
    if closed < first and not used:
        return replace(result, status="upcoming", reason="there are no figures for it yet")
    if closed < last:
        return replace(result, status="running", reason=f"production and availability are not both in up to {last}")

    if rules.each_turbine and used:
        units = [
            _unit(terms, rules, level, name, each, each.mwh, each.months) for name, each in by_turbine(used).items()
        ]
        result = replace(result, turbines=tuple(units))
        if (silent := max(each.turbine_count for each in months) - len(units)) > 0:
            units.append(TurbineYear(counted(silent, "turbine"), "undecidable", "no records", None, 0, None))
    else:
        unvalued = [each.month for each in used if each.tally.unvalued_hours]
        units = [_unit(terms, rules, level, FARM, whole, metered, data_months, unvalued)]
    open_units, is_short = [each for each in units if each.reason], any(each.status == "short" for each in units)
    names = some_of([each.name for each in open_units])
    doubt = f"{names} cannot be judged: " * bool(names) + f"{open_units[0].reason}" if open_units else None
    if doubt and not is_short:
        return replace(result, reason=doubt)

    gap = sum(each.shortfall_mwh or 0 for each in units)
    payment = account.settle(year, np.array([gap]))
    money = round(payment.compensation.item() + 1e-7, 2)  # half a cent goes up, as on paper
    reason = payment_reason(terms, gap, gap, money, payment.capped.item())
    return replace(
        result,
        status="short" if is_short else "met",
        reason="; ".join(filter(None, (doubt, reason))) or None,
        availability_so_far=None,
        availability=result.availability_so_far,
        metered_mwh=metered,
        shortfall_mwh=payment.shortfall_mwh.item(),
        compensated_mwh=payment.compensated_mwh.item(),
        compensation=None if price is None else money,
    )


def _unit(
    terms: Terms, rules: Rules, level: float, name: str, tally: Tally, metered: float, months: float,
    unvalued: Sequence[str] = (),
) -> TurbineYear:  # fmt: skip
    """The verdict on what is judged as one: the farm, or a turbine."""
    share, reason = tally.availability(rules.kind), None
    if months < terms.min_months - _ROUNDING:
        reason = f"too little data: {int(10 * months) / 10:g} months' worth, and the terms need {terms.min_months}"
    elif not tally.is_valued and (share or 0) < STANDSTILL:
        reason = f"the energy lost in {month_spans(unvalued) or 'some stops'} is not known"
    elif share is None:
        reason = "nothing was produced, and no loss counts"
    if reason or share is None:
        return TurbineYear(name, "undecidable", reason, None, metered, None)
    lacking = shortfall_mwh(level, share, metered, tally.against("energy"))
    is_short = share < level - _ROUNDING
    return TurbineYear(name, "short" if is_short else "met", None, share, metered, lacking * (lacking > ROUNDING_MWH))
