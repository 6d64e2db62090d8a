"""Whether monthly figures that are offered for a farm make sense, before they count. Limits: docs/slips.md."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from monitor.arrays import BoolArray, FloatArray, MonthArray
from monitor.doubts import Doubt
from monitor.errors import InputError
from monitor.messages import Message, with_remedy
from monitor.months import HOURS_PER_YEAR, MONTHS_PER_YEAR, month_hours, month_words
from monitor.performance.bases import on_months
from monitor.series import PRODUCTION_COLUMNS, Monthly, Production
from monitor.wording import counted, month_spans, number

OVERRATING = 1.05  # turbines may run a little above their rating
IDLE_SHARE = 0.02  # of its capacity: more than a standing farm draws from the grid
USUAL_CAPACITY_FACTOR = 0.3
WHOLE = 0.9  # the coverage of a month that is judged as it stands
RECENT_MONTHS, ENOUGH_MONTHS = 36, 6
# The mean of n months is far from usual beyond a factor of exp(LASTING + scatter / sqrt(n)), either way.
LASTING, SCATTER_WITH_WIND, SCATTER_WITHOUT = 0.3, 0.25, 0.85
CALM_ALLOWANCE = 20  # index points: in a calm month, a ratio to the index alone is wild
OVER_RECORD = 1.5
AS_EXPECTED = 1.2
REWRITTEN = 1.15
STRAY_MONTHS = 36
CAPACITY_FACTORS, FAR_OFF = (0.03, 0.75), 3  # of an expectation
COINCIDENCE = 1e-4

_LOSSES = tuple(name for name in PRODUCTION_COLUMNS if name.endswith("_mwh"))


@dataclass(frozen=True)
class Known:
    """What is known of a farm before the figures come."""

    stored: Production
    expected_mwh: Mapping[str, float] = field(default_factory=dict)  # a year, by the month from which it holds, or ""
    capacity_kw: Mapping[str, float] = field(default_factory=dict)  # likewise; either holds NaN where it is unknown
    index: Monthly | None = None
    others: Mapping[str, Monthly] = field(default_factory=dict)  # the farms that hold any of the offered figures
    farms: int = 1  # among which those were looked for
    coarse: bool = False  # some months, stored or offered, are equal shares of a quarter or a year


def refuse_future(months: MonthArray, running: str) -> None:
    """`running` is the month that it is now."""
    if len(ahead := months[months > np.datetime64(running)]):
        raise InputError(
            Message(
                "sense.future",
                f"{month_spans(ahead.astype(str))} {'is' if len(ahead) == 1 else 'are'} in the future. Check the "
                "year, and leave months that are still to come empty.",
            )
        )


def refuse_impossible(offered: Production, capacity_kw: float | None, running: str) -> None:
    """A month in the future, more than the turbines can make, or more than they can draw."""
    refuse_future(offered.months, running)
    if not capacity_kw:
        return
    most = capacity_kw / 1000 * month_hours(offered.months)
    largest = np.fmax.reduce([offered.column(name) for name in ("mwh", *_LOSSES)])
    for row in np.flatnonzero(largest > OVERRATING * most):
        raise InputError(
            Message(
                "sense.over-capacity",
                f"{largest[row]:,.0f} MWh is more than {capacity_kw / 1000:g} MW can make in "
                f"{month_words(offered.months[row])} ({most[row]:,.0f} MWh). If it is in kWh, divide it by 1,000.",
            )
        )
    for row in np.flatnonzero(offered.column("mwh") < -IDLE_SHARE * most):
        raise InputError(
            Message(
                "sense.negative",
                f"{offered.column('mwh')[row]:,.0f} MWh in {month_words(offered.months[row])} is more than a standing "
                "farm draws from the grid. Check the sign.",
            )
        )


def production_doubts(offered: Production, known: Known, running: str) -> list[Doubt]:
    """Each month that is new or changed is called a slip once at most, for the likeliest cause."""
    mwh, before = offered.column("mwh"), _whole(known.stored).at(offered.months)
    changed = ~np.isnan(mwh) & ~np.isclose(mwh, _made(known.stored).at(offered.months), rtol=1e-9, atol=0)
    if not changed.any():
        return []
    case = _Case(on_months(offered, offered.months[changed]), before[changed], known)
    doubts, told = [], set[str]()
    for check in (_thousandfold, _another_farms, _rewritten, _stray, _far_above, _far_below):
        for doubt in check(case):
            if not told.issuperset(doubt.months):
                doubts.append(doubt)
                told.update(doubt.months if doubt.slip else ())
    if (changed & (offered.months == np.datetime64(running)) & np.isnan(offered.column("coverage"))).any():
        text = f"{month_words(running)} is not over, and counts as a poor month until its whole figure comes."
        doubts.append(Doubt(Message("sense.running", text), (running,), slip=False))
    return doubts


def expectation_doubts(mwh: float, made: Production, capacity_kw: float) -> list[Doubt]:
    """A year's expectation against the turbines, NaN if unknown, and the months that it would judge."""
    whole = _whole(made).values
    recent, least, most = whole[whole > 0][-RECENT_MONTHS:], *CAPACITY_FACTORS
    full_mwh = capacity_kw / 1000 * HOURS_PER_YEAR
    if mwh < least * full_mwh or mwh > most * full_mwh:
        against = f"its turbines would make {_mwh(full_mwh)} at full power all year"
    elif len(recent) >= MONTHS_PER_YEAR and not 1 / FAR_OFF < mwh / (MONTHS_PER_YEAR * recent.mean()) < FAR_OFF:
        against = f"the farm has made about {_mwh(MONTHS_PER_YEAR * recent.mean())} a year"
    else:
        return []
    text = f"An expectation of {_mwh(mwh)} a year, where {against}. Probably a slipped digit, or another unit."
    return [Doubt(Message("sense.expectation", text))]


class _Case:
    """The changed months beside what the farm would usually make in them."""

    def __init__(self, offered: Production, before: FloatArray, known: Known) -> None:
        self.months, self.mwh, self.before, self.known = offered.months, offered.column("mwh"), before, known
        self.is_whole = ~(offered.column("coverage") < WHOLE)
        self.unhindered = _unhindered(offered)
        history = _whole(known.stored)
        kept = (history.values > 0) & ~np.isin(history.months, self.months)
        self.past = Monthly(history.months[kept], history.values[kept])
        self.past_mwh = self.past.values / self._size(self.past.months) * self._size(self.months[-1:])
        distance = np.abs((self.past.months - self.months[len(self.months) // 2]).astype(int))
        near = np.argsort(distance, kind="stable")[:RECENT_MONTHS]

        wind, past_wind = self._wind(self.months), self._wind(self.past.months[near])
        self.has_wind = not np.isnan(wind).any() and np.isfinite(past_wind).sum() >= min(len(near), ENOUGH_MONTHS)
        if not self.has_wind:
            wind, past_wind = np.ones(len(wind)), np.ones(len(near))
        self.expected = _held(known.expected_mwh, self.months) / MONTHS_PER_YEAR * wind
        levels = (self.past.values[near] / self._size(self.past.months[near]) / past_wind)[np.isfinite(past_wind)]
        self.by_history = len(levels) >= ENOUGH_MONTHS or (len(levels) > 0 and np.isnan(self.expected).any())
        self.usual = self.good = self.expected
        if self.by_history:
            levels, scale = np.sort(levels), wind * self._size(self.months)
            self.usual, self.good = levels[len(levels) // 2] * scale, levels[len(levels) * 2 // 3] * scale
        self.is_thin = self.by_history and len(levels) < ENOUGH_MONTHS  # good only for an order of magnitude

    def limit(self, months: int) -> float:
        return math.exp(LASTING + (SCATTER_WITH_WIND if self.has_wind else SCATTER_WITHOUT) / math.sqrt(months))

    def doubt(self, code: str, rows: BoolArray, cause: str, slip: bool = True) -> Doubt:
        made, usual = self.mwh[rows].mean(), self.usual[rows].mean()
        source = "the farm's other months suggest" if self.by_history else "the farm's expectation suggests"
        if np.isnan(usual):
            usual, source = self.by_capacity()[rows].mean(), "the farm's turbines suggest"
        each = "" if rows.sum() == 1 else " a month"
        seen = f"{self.span(rows)}: {_mwh(made)}{each}, where {source} about {_mwh(usual)}"
        text = f"{seen} in that wind." if self.has_wind else f"{seen}."
        return Doubt(with_remedy(code, text, cause), self.names(rows), slip)

    def by_capacity(self) -> FloatArray:
        return _held(self.known.capacity_kw, self.months) / 1000 * month_hours(self.months) * USUAL_CAPACITY_FACTOR

    def names(self, rows: BoolArray) -> tuple[str, ...]:
        return tuple(self.months[rows].astype(str).tolist())

    def span(self, rows: BoolArray) -> str:
        return month_spans(self.names(rows), 3)

    def _wind(self, months: MonthArray) -> FloatArray:
        index = self.known.index.at(months) if self.known.index else np.full(len(months), np.nan)
        return (index + CALM_ALLOWANCE) / (100 + CALM_ALLOWANCE)

    def _size(self, months: MonthArray) -> FloatArray:
        """To compare months across an extension."""
        for schedule in (self.known.capacity_kw, self.known.expected_mwh):
            if len(schedule) > 1 and all(value > 0 for value in schedule.values()):
                return _held(schedule, months)
        return np.ones(len(months))


def _thousandfold(case: _Case) -> Iterator[Doubt]:
    # A record that holds the slip already must not make the right figure look wrong.
    anchor = np.where(np.isnan(case.expected), case.by_capacity(), case.expected)
    usual = np.where(np.isnan(case.usual), anchor, case.usual)
    right = (case.mwh > anchor / 10) & (case.mwh < anchor * 10)
    if (large := ~right & (case.mwh > 100 * usual)).any():
        cause = "That is some 1,000 times too much: the figures are probably in kWh."
        yield case.doubt("sense.thousand", large, cause)
    if (small := ~right & (case.mwh > usual / 4000) & (case.unhindered < usual / 300)).any():
        cause = (
            "That is some 1,000 times too little: a thousands mark was probably taken for a decimal one, or the "
            "figures are in GWh. If the farm stood, give its availability."
        )
        yield case.doubt("sense.thousand", small, cause)


def _another_farms(case: _Case) -> Iterator[Doubt]:
    """Figures that agree in more digits than chance allows. Farms that share a meter have agreed all along."""
    for name, theirs in case.known.others.items():
        same = (case.mwh > 0) & (theirs.at(case.months) == case.mwh)
        digits = sum(len(f"{mwh:.9e}".partition("e")[0].replace(".", "").strip("0")) - 1 for mwh in set(case.mwh[same]))
        shared = (theirs.at(case.past.months) == case.past.values).any()
        told_apart = bool(np.isfinite(theirs.at(case.past.months)).any() or (case.before[same] > 0).any())
        is_many = same.sum() >= 3
        if digits >= math.log10(case.known.farms / COINCIDENCE) and (is_many or told_apart) and not shared:
            text = f"{case.span(same)}: the very figures that {name} has. They are probably that farm's"
            months = case.names(np.ones_like(same) if is_many else same)
            text += "." if told_apart else ", unless the two share a meter."
            yield Doubt(Message("sense.other-farm", text), months, told_apart)
            return


def _rewritten(case: _Case) -> Iterator[Doubt]:
    """Several stored months replaced by quite other figures, which lie no nearer to the usual."""
    rows = (case.before > 0) & (case.mwh > 0) & case.is_whole
    factors = case.mwh / np.where(rows, case.before, np.nan)
    rows &= (factors > REWRITTEN) | (factors < 1 / REWRITTEN)
    if rows.sum() < 3:
        return
    anchor = case.usual if np.isnan(case.expected).any() else case.expected
    old, new = (np.abs(np.log(mwh[rows] / anchor[rows])).mean() for mwh in (case.before, case.mwh))
    if not new < old / 2:
        low, middle, high = np.quantile(factors[rows], (0.1, 0.5, 0.9))
        how = f"{_factor(middle)} times" if high < 1.3 * low else f"from {_factor(low)} to {_factor(high)} times"
        text = (
            f"{counted(int(rows.sum()), 'stored month')} ({case.span(rows)}) would be replaced by figures {how} as "
            "large. They are probably another farm's, or of other months."
        )
        yield Doubt(Message("sense.rewritten", text), case.names(rows | np.isnan(case.before)))


def _stray(case: _Case) -> Iterator[Doubt]:
    """One or two months, years before all the others."""
    months = np.union1d(case.months, case.known.stored.months)
    for count in (1, 2):
        rows = np.isin(case.months, months[:count])
        if len(months) > 2 * count and rows.any() and (months[count] - months[count - 1]).astype(int) > STRAY_MONTHS:
            text = f"{case.span(rows)}: years before the farm's other months, which start in {months[count]}."
            yield Doubt(Message("sense.stray", f"{text} The year is probably mistyped."), case.names(rows))


def _far_above(case: _Case) -> Iterator[Doubt]:
    """No fault makes a farm produce more, so this is always the sign of a slip."""
    with np.errstate(invalid="ignore"):
        ratios = case.mwh / np.fmax(case.good, case.expected * AS_EXPECTED / case.limit(1))
    rows = ratios > (8 if case.is_thin else case.limit(1))
    if len(case.past_mwh) >= MONTHS_PER_YEAR and not (case.has_wind or case.known.coarse):
        rows |= (case.mwh > OVER_RECORD * case.past_mwh.max()) & ~(case.mwh < AS_EXPECTED * case.expected)
    whole = case.is_whole & np.isfinite(ratios)
    if whole.sum() > 1 and not case.is_thin and np.median(ratios[whole]) > case.limit(int(whole.sum())):
        rows |= whole
    if rows.any():
        cause = "Probably another farm's figures, a sum of several months, or a slipped digit."
        yield case.doubt("sense.high", rows, f"{cause} If the farm has grown, enter its new turbines and expectation.")


def _far_below(case: _Case) -> Iterator[Doubt]:
    """A low month is most often true. Half a year at once, all of it low by one factor, is not."""
    if case.is_thin:
        return
    ratios = case.unhindered / np.fmin(case.usual, case.expected)
    known = np.isfinite(ratios) & (case.mwh > 0)
    if known.sum() >= ENOUGH_MONTHS and np.median(ratios[known]) < 1 / case.limit(int(known.sum())):
        low, high = np.quantile(ratios[known], (0.25, 0.75))
        if high < low * case.limit(1):
            cause = "Probably another farm's figures, or those of only some of its turbines."
            yield case.doubt("sense.low-throughout", known, cause)
    if (rows := ratios < 1 / (1.5 * case.limit(1))).any():
        cause = "Probably a stop, or only part of a month. If turbines stood, give the availability or the downtime."
        yield case.doubt("sense.low", rows, cause, slip=False)


def _unhindered(offered: Production) -> FloatArray:
    """The most that the farm may have made without the stops, curtailment and gaps that are stated."""
    mwh = offered.column("mwh") + np.nansum([offered.column(name) for name in _LOSSES], axis=0)
    share = np.nan_to_num(offered.column("availability"), nan=1) * np.nan_to_num(offered.column("coverage"), nan=1)
    return np.where(share < 0.5, np.inf, mwh / np.maximum(share, 0.5))


def _made(production: Production) -> Monthly:
    return Monthly(production.months, production.column("mwh"))


def _whole(production: Production) -> Monthly:
    return Monthly(production.months, np.where(production.column("coverage") < WHOLE, np.nan, production.column("mwh")))


def _held(schedule: Mapping[str, float], months: MonthArray) -> FloatArray:
    values = np.full(len(months), schedule.get("", np.nan))
    for start in sorted(filter(None, schedule)):
        values[months >= np.datetime64(start)] = schedule[start]
    return values


def _mwh(value: float) -> str:
    return number(value, 1 if abs(value) < 100 else 0, "MWh")


def _factor(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"
