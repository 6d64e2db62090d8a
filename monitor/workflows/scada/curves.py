"""Which turbine is behind, and why: what `show curves` prints."""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import FloatArray
from monitor.errors import InputError
from monitor.messages import Message, with_remedy
from monitor.months import MONTHS_PER_YEAR, as_months
from monitor.physics.density import STANDARD_DENSITY
from monitor.physics.power_curve import power_kw
from monitor.plain import present
from monitor.scada.curves import FEWEST_BIN_HOURS, Comparisons, Finding, Running, aligned, compare
from monitor.scada.totals import totals
from monitor.wording import SIMULATED, number, percent, some_of
from monitor.workflows.scada.analysed import Analysed
from monitor.workflows.scada.availability import chosen_months, period_words


@dataclass(frozen=True)
class Bin:
    speed_ms: float  # the mean, at standard density
    power_kw: float
    hours: float


@dataclass(frozen=True)
class Gap:
    """Against another curve, in the turbine's own wind. Negative is less."""

    difference: float
    mwh_per_year: float | None


@dataclass(frozen=True)
class TurbineCurve:
    """`difference` is the change in the turbine itself. Without a past, it is that from its siblings' curves."""

    name: str
    finding: Finding | None
    difference: float | None
    mwh_per_year: float | None
    against_past: Gap | None  # by its own anemometer
    against_siblings: Gap | None
    against_maker: Gap | None
    by_neighbours: float | None  # the change in its power against theirs
    anemometer: float | None  # the change in its wind against theirs
    stopped_mwh: float | None  # lost in the same months
    held_back_mwh: float | None
    bins: tuple[Bin, ...]
    past_bins: tuple[Bin, ...]


@dataclass(frozen=True)
class CurvesResult:
    name: str
    title: str
    answer: str
    first_month: str
    last_month: str
    has_past: bool
    turbines: tuple[TurbineCurve, ...]
    maker_bins: tuple[Bin, ...]
    warnings: tuple[str, ...]


def comparisons(
    data: Analysed, first: str | None = None, last: str | None = None
) -> tuple[tuple[str, ...], Comparisons]:
    """Of the turbines of the last month, since the farm was last repowered."""
    chosen = chosen_months(data, first, last)
    since = max((each.start for each in data.farm.changes if each.repowered and each.start <= max(chosen)), default="")
    chosen = {month: each for month, each in chosen.items() if month >= since}
    turbines = chosen[max(chosen)].turbines
    sums = [aligned(each.running, each.turbines, turbines) for each in chosen.values()]
    return turbines, compare(as_months(chosen), sums, data.maker)


def curves(data: Analysed, first: str | None = None, last: str | None = None) -> CurvesResult:
    """The last twelve of the chosen months, against the others."""
    if not data.has_records:
        text = f"Farm {data.name} has a status log but no records, so no curves."
        raise InputError(
            with_remedy("scada.missing", text, f"Add them: windmon import scada {data.name} FILE", "Upload them.")
        )
    names, found = comparisons(data, first, last)
    recent = dict(list(chosen_months(data, first, last).items())[-MONTHS_PER_YEAR:])
    stopped = dict.fromkeys(names, 0.0)
    for event in (
        each for month in recent.values() for each in month.events if each.is_stop and each.cause != "standby"
    ):
        stopped[event.turbine] = stopped.get(event.turbine, 0) + event.lost_mwh
    turbines = [
        _turbine(found, row, name, stopped[name], totals(list(recent.values()), turbine=name).lost_mwh())
        for row, name in enumerate(names)
    ]
    speeds = np.arange(0, 25.1, 0.5)
    maker = power_kw(data.maker, speeds, STANDARD_DENSITY).tolist() if data.maker else []
    warnings: list[str] = [SIMULATED] if data.farm.simulated else []
    if blind := [each.name for each in turbines if not each.bins]:
        warnings.append(Message("curves.no_wind", f"No wind was recorded at {some_of(blind)}, so there is no curve."))
    if not found.past:
        text = "With no earlier year, only anemometers tell turbines apart, and those differ by several per cent."
        warnings.append(Message("curves.no_past", text))
    if data.maker is None:
        remedy = "For that, give the farm's turbines one type or power_curve.", "For that, give the turbines' type."
        warnings.append(with_remedy("curves.no_maker", "The curves are not held against the maker's.", *remedy))
    elif len(blind) < len(turbines):
        text = "A nacelle anemometer is no calibrated mast: a gap to the maker's curve is a hint, not a warranty claim."
        warnings.append(Message("curves.nacelle", text))
    return CurvesResult(
        data.name, data.farm.title or data.name, _answer(list(recent), turbines, bool(found.past)), min(recent),
        max(recent), bool(found.past), tuple(turbines),
        tuple(Bin(speed, kw, 0.0) for speed, kw in zip(speeds.tolist(), maker, strict=False)), tuple(warnings),
    )  # fmt: skip


def _turbine(found: Comparisons, row: int, name: str, stopped_mwh: float, lost_mwh: float | None) -> TurbineCurve:
    def gap(differences: FloatArray) -> Gap | None:
        share = float(differences[row])
        return Gap(share, present(found.yearly_mwh[row] * share / (1 + share))) if share > -1 else None

    own = gap(found.difference if found.past else found.against_siblings)
    return TurbineCurve(
        name=name,
        finding=found.findings[row],
        difference=own.difference if own else None,
        mwh_per_year=own.mwh_per_year if own else None,
        against_past=gap(found.against_past),
        against_siblings=gap(found.against_siblings),
        against_maker=gap(found.against_maker),
        by_neighbours=present(found.by_neighbours[row]),
        anemometer=present(found.anemometer[row]),
        stopped_mwh=None if lost_mwh is None else stopped_mwh,
        held_back_mwh=None if lost_mwh is None else max(lost_mwh - stopped_mwh, 0.0),
        bins=_bins(found.recent, row),
        past_bins=_bins(found.past, row) if found.past else (),
    )


def _bins(sums: Running, row: int) -> tuple[Bin, ...]:
    every = zip(sums.speed[row].tolist(), sums.kwh[row].tolist(), sums.hours[row].tolist(), strict=True)
    return tuple(Bin(round(s / h, 2), round(kwh / h, 1), round(h, 1)) for s, kwh, h in every if h >= FEWEST_BIN_HOURS)


def _answer(months: list[str], turbines: list[TurbineCurve], has_past: bool) -> str:
    def size(each: TurbineCurve) -> str:
        energy = "" if each.mwh_per_year is None else f", {number(abs(each.mwh_per_year))} MWh a year"
        return f"{percent(abs(each.difference or 0))}{energy}"

    period = period_words(months)
    worse = sorted((each for each in turbines if each.finding == "worse"), key=lambda each: each.difference or 0)
    sentences = [f"{each.name} runs worse than before, by {size(each)}." for each in worse[:3]]
    if len(worse) > 3 or len(worse) == len(turbines) > 1:
        mean = float(np.mean([each.difference or 0 for each in worse]))
        who = "All turbines" if len(worse) == len(turbines) else f"{len(worse)} of {len(turbines)} turbines"
        sentences = [f"{who} run worse than before for the wind that they measure, by {percent(-mean)} on average."]
    elif not worse and any(each.finding for each in turbines):
        sentences = [f"In {period}, no turbine ran worse than before."]
    elif not has_past and (known := [each for each in turbines if each.difference is not None]):
        lowest = min(known, key=lambda each: each.difference or 0)
        sentences = [f"In {period}, {lowest.name} had the lowest curve, under its siblings' by {size(lowest)}."]
    sentences = sentences or [f"The records of {period} are too few to compare curves, or have no wind."]
    for each in [each for each in turbines if each.finding == "anemometer"][:3]:
        side = "high" if (each.anemometer or 0) > 0 else "low"
        sentences.append(
            f"The anemometer of {each.name} reads {percent(abs(each.anemometer or 0))} {side}; by the neighbours' "
            "power, the turbine is sound."
        )
    most = max(turbines, key=lambda each: (each.stopped_mwh or 0) + (each.held_back_mwh or 0))
    if len(turbines) > 1 and (most.stopped_mwh or 0) + (most.held_back_mwh or 0) >= 1:
        lost = {"in stops": most.stopped_mwh or 0, "held back": most.held_back_mwh or 0}
        told = " and ".join(f"{number(mwh)} MWh {how}" for how, mwh in lost.items() if mwh >= 0.5)
        sentences.append(f"Apart from curves, {most.name} lost most: {told}.")
    return " ".join(sentences)
