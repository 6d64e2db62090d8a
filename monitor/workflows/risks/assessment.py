"""The lender's assessment of an operating farm. Its levels are those of `farm_risk`, with the evidence for them."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import BoolArray
from monitor.errors import InputError
from monitor.messages import Message, with_remedy
from monitor.months import month_words
from monitor.performance.backtest import Score
from monitor.performance.climate import ENOUGH_YEARS
from monitor.performance.record import FarmRecord
from monitor.portfolio.risk import RiskSettings
from monitor.risk.doubts import SPANS, Doubt, OtherYears, doubts, in_past_winds, other_years
from monitor.risk.gross_to_net import Step, gross_to_net
from monitor.risk.horizons import Horizon
from monitor.risk.level import HANDOVER_MONTHS
from monitor.series import Meter
from monitor.wording import counted, number, percent, year_span
from monitor.workflows.farms.assessed_farm import AssessedFarm
from monitor.workflows.farms.backtest import farm_backtest
from monitor.workflows.farms.farm_record import farm_record, same_turbines
from monitor.workflows.farms.farm_result import FarmResult
from monitor.workflows.farms.farms import whole_result
from monitor.workflows.farms.operating_estimate import ageing_in, wind_of
from monitor.workflows.risks.books import electrical_loss, level_month, present_month
from monitor.workflows.risks.index_fits import IndexFit, index_fits, named_only
from monitor.workflows.risks.prospects import Prospects, is_out_of_date, level_remarks, prospects_of
from monitor.workflows.risks.risk import assess_risk, farm_shocks, risk_inputs
from monitor.workflows.workspace.kept import kept
from monitor.workflows.workspace.reader import Reader, with_reader

_TELLING = 0.03  # other reference years that lower P50 by more belong on page one
_ODD = {
    "reported": "a major outage, as reported",
    "detected": "far under what the wind explains: a likely outage",
    "excess": "far over what the wind explains: a doubtful reading",
}


@dataclass(frozen=True)
class Asset:
    turbines: int | None
    capacity_kw: float | None
    hub_height_m: float | None
    types: tuple[str, ...]
    latitude: float | None
    longitude: float | None
    commissioned: str | None
    meter: Meter
    ownership: float


@dataclass(frozen=True)
class RecordMonth:
    month: str  # or a quarter or year that is known only as a whole
    mwh: float | None
    index: float | None
    downtime_mwh: float | None
    curtailed_mwh: float | None
    in_record: bool  # whole, and of today's turbines
    left_out: str | None  # why the long-term estimate does not rest on it


@dataclass(frozen=True)
class Assessment:
    """For the whole farm, at its own meter."""

    name: str
    title: str
    answer: str
    simulated: bool
    first_month: str  # of the coming year
    p50_mwh: float
    p90_mwh: float
    horizons: tuple[Horizon, ...]
    ageing: float  # lost each year
    steps: tuple[Step, ...]
    uncertainty: tuple[Doubt, ...]
    asset: Asset
    months_in_record: int
    months_used: int
    reference: tuple[int, int] | None
    method: str | None  # the index that the long-term estimate rests on
    indices: tuple[IndexFit, ...]
    other_years: tuple[OtherYears, ...]
    past_years: dict[int, float]  # P50 in the wind of each
    expected_mwh: float | None
    expected_source: str | None
    wcp_mwh: float | None
    goodness: float | None
    backtest: Score | None  # each twelve months of this farm against the rest
    to_do: tuple[str, ...]
    months: tuple[RecordMonth, ...]
    warnings: tuple[str, ...]


@with_reader
def assessment(read: Reader, name: str, named: Collection[str] | None = None) -> Assessment:
    """Of the indices beside the farm's own, only those in `named` are named; by default all are."""
    whole = _assessment(read, name)
    return whole if named is None else replace(whole, indices=named_only(whole.indices, named))


@kept(most=8)
def _assessment(read: Reader, name: str) -> Assessment:
    inputs, farm = risk_inputs(read, name), whole_result(read, name)
    facts, risk = inputs.facts, assess_risk(inputs)
    horizons = tuple(each for each in risk.horizons if each.years in SPANS)
    p50, p90 = horizons[0].p50_mwh, horizons[0].p90_mwh
    if facts.estimate is None or risk.level is None or p50 is None or p90 is None:
        problem = f"{farm.title} has no month with ordinary output and a wind index, and an assessment rests on those."
        remedy = f"Import its production. For levels from its expectation, run: windmon show risk {name}"
        raise InputError(with_remedy("assessment.no-record", problem, remedy, "Add its production under Data."))
    prospects = prospects_of(facts, facts.farm.risk or RiskSettings(), facts.farm.finance)
    selection = facts.select(facts.months())
    record = farm_record(facts, selection).only(same_turbines(facts.farm, selection))
    ordinary = ~np.isin(record.months.astype(str), facts.estimate.odd_months) & (
        facts.index.monthly.at(record.months) > 0
    )
    to_sale, now = electrical_loss(facts, facts.farm.finance), np.array([level_month(facts)])
    expected, first = facts.expected[facts.period_of(now).item()], str(present_month(facts) + 1)
    fits = index_fits(read, facts, p50)
    others = tuple(other_years(wind := wind_of(facts.index), risk.reference, prospects.sensitivity, p50))
    return Assessment(
        name=name,
        title=farm.title,
        answer=_answer(farm.title, first, horizons),
        simulated=farm.simulated,
        first_month=first,
        p50_mwh=p50,
        p90_mwh=p90,
        horizons=horizons,
        ageing=risk.level.wear.ageing,
        steps=gross_to_net(record, ordinary, risk.steps, _cable_loss(facts, record, ordinary), to_sale),
        uncertainty=doubts(risk.level, prospects.climate, farm_shocks(max(SPANS)), horizons),
        asset=_asset(facts),
        months_in_record=len(record.months),
        months_used=farm.estimate.months_used,
        reference=risk.reference,
        method=farm.estimate.method,
        indices=fits,
        other_years=others,
        past_years=in_past_winds(wind, prospects.sensitivity, p50),
        expected_mwh=expected.mwh if expected else None,
        expected_source=expected.source if expected else None,
        wcp_mwh=farm.wcp_mwh,
        goodness=farm.goodness,
        backtest=_backtest(read, name),
        to_do=tuple(_to_do(facts, record, fits, others)),
        months=tuple(_months(facts, farm, record)),
        warnings=tuple(dict.fromkeys((*_limits(facts, prospects), *farm.warnings))),
    )


def _answer(title: str, first: str, horizons: tuple[Horizon, ...]) -> str:
    one, ten = horizons[:2]
    return (
        f"{title} should make {number(one.p50_mwh)} MWh in the year from {month_words(first)}, and "
        f"{number(ten.p50_mwh)} MWh a year over ten years (P50). Nine times in ten, that year gives over "
        f"{number(one.p90_mwh)} MWh, and the ten give over {number(ten.p90_mwh)} MWh a year (P90)."
    )


def _asset(facts: AssessedFarm) -> Asset:
    farm, now = facts.farm, np.array([level_month(facts)])
    size, period = facts.turbines[at := facts.period_of(now).item()], farm.periods()[at]
    types = (
        each.type or f"{number(each.rated_kw)} kW" + (f", rotor {each.rotor_m:g} m" if each.rotor_m else "")
        for each in period.turbines
        if each.type or each.rated_kw
    )
    turbines = size.count or None, size.capacity_kw, size.hub_height_m, tuple(dict.fromkeys(types))
    meter = facts.production.meter or "grid"
    return Asset(*turbines, farm.latitude, farm.longitude, farm.commissioned, meter, period.ownership)


def _cable_loss(facts: AssessedFarm, record: FarmRecord, ordinary: BoolArray) -> float | None:
    """Between the turbines and the grid meter, for a farm that is judged on the second and has both."""
    if facts.other_meter is None or facts.production.meter == "turbines":
        return None
    turbines = replace(facts, production=facts.other_meter).whole_months(0.995).at(record.months)
    both = ordinary & (turbines > 0)
    loss = 1 - float(record.mwh[both].sum() / turbines[both].sum()) if both.any() else 0
    return loss if 0 < loss < 0.1 else None  # beyond that, they are not of the same turbines


def _months(facts: AssessedFarm, farm: FarmResult, record: FarmRecord) -> Iterator[RecordMonth]:
    metered = facts.select(facts.months(), replace(facts.farm.rules(), basis="metered"))
    reasons = dict(zip(metered.months.astype(str).tolist(), metered.reasons, strict=True))
    odd, own = {each.month: _ODD[each.kind] for each in farm.estimate.outages}, set(record.months.astype(str).tolist())
    for row in farm.rows:
        why = odd.get(row.label) if row.month in own else reasons[row.month] or "before the turbines changed"
        yield RecordMonth(row.label, row.mwh, row.index, row.downtime_mwh, row.curtailed_mwh, row.month in own, why)


def _backtest(read: Reader, name: str) -> Score | None:
    with suppress(InputError):  # the record is too short
        return next((each for each in farm_backtest(read, name, (12,)).scores if each.method == "estimate"), None)
    return None


def _to_do(
    facts: AssessedFarm, record: FarmRecord, fits: tuple[IndexFit, ...], others: tuple[OtherYears, ...]
) -> Iterator[str]:
    """What a lender should ask for, the weightiest first."""
    years, now = facts.estimate and facts.estimate.operation.years, present_month(facts)
    if years and years.months_out:
        yield "Confirm that the farm runs as before. The levels take it that its latest outage has ended."
    if years and years.since:
        yield f"Find out what changed the farm's performance in {month_words(years.since)}. P50 starts from then."
    if is_out_of_date(facts):
        yield f"Bring the production up to date. It ends in {month_words(now)}, long before the wind's record does."
    if others and (calm := min(others, key=lambda each: each.change)).change < -_TELLING:
        yield (
            f"Agree which years are normal. In the wind of {year_span(calm.reference)}, P50 would be "
            f"{number(calm.p50_mwh)} MWh, {percent(-calm.change)} less."
        )
    if len(record.months) < HANDOVER_MONTHS:
        yield f"Assess it again at {HANDOVER_MONTHS} months of operation. It has {len(record.months)}."
    if np.isnan(record.downtime_mwh).all():
        yield "Obtain the availability. Without it, downtime cannot be told from poor performance."
    if facts.production.meter == "turbines" and facts.other_meter is None:
        yield "Obtain the grid meter's readings. These figures are the turbines' own, before the loss in the cables."
    if not any(each.role == "other" for each in fits):
        yield "Check the result on a second wind index. Only one was at hand."


def _limits(facts: AssessedFarm, prospects: Prospects) -> Iterator[str]:
    slope, years, level = prospects.trend.clear_slope, prospects.climate.years, prospects.level
    stated = [step.label for step in prospects.steps if step.step == "expectation"]
    later = [
        change.start for change in facts.farm.changes if change.start > str(level_month(facts)) and change.turbines
    ]
    fleet = ageing_in(facts.index)
    texts = [
        *level_remarks(facts, prospects),
        stated
        and level
        and f"The record is short, so the expectation counts for {percent(1 - level.operating_weight, 0)} of P50.",
        facts.index.provisional and "The wind index has under ten reference years, so every figure is provisional.",
        years < ENOUGH_YEARS
        and not (facts.farm.risk and facts.farm.risk.wind_variability is not None)
        and f"The wind's variation rests on only {counted(years, 'whole year')} of the index.",
        slope
        and f"The wind index {'falls' if slope < 0 else 'rises'} by {percent(abs(slope))} a year. That widens the "
        "range, but P50 is for the wind of the reference years.",
        fleet
        and fleet.left_in
        and f"The index is made from turbines that age. The levels allow {percent(fleet.per_year)} a year for that.",
        later and f"The levels are for the farm as it is, without the change of {month_words(min(later))}.",
    ]
    return (Message("limit.assessment", text) for text in texts if isinstance(text, str))
