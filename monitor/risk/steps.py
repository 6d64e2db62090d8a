"""Each step from wind-corrected production, or from the expectation, to P50."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from monitor.months import month_words
from monitor.risk.course import AGEING_SPREAD, FLEET_AGEING, USUAL_SCATTER, WANDER, Years, course, outage_share
from monitor.risk.level import Level, Wear, blended_level
from monitor.wording import percent

StepName: TypeAlias = Literal[
    "wcp",
    "estimate",
    "fleet_ageing",
    "new_level",
    "coming_year",
    "expectation",
    "outages",
    "curtailment",
    "p50",
    "ageing",
]
MOST_AGEING = 0.05  # a steeper fall is a fault, which will not go on for twenty years


@dataclass(frozen=True)
class LevelStep:
    """A year's energy after a step."""

    step: StepName
    label: str
    change: float | None  # from the step before, as a share
    mwh: float

    @property
    def change_in_words(self) -> str:
        """Blank for a step that only names a figure."""
        return "" if self.change is None else percent(self.change, signed=True)


@dataclass(frozen=True)
class Stated:
    """The user's figures. None leaves one to the evidence."""

    ageing: float | None = None
    outage_loss: float | None = None
    curtailment_loss: float = 0
    variability: bool = False  # a stated one holds the farm's scatter about its index too


@dataclass(frozen=True)
class WindDoubt:
    """How little the reference years say of the wind to come. Standard deviations, as shares of production."""

    reference: float
    trend: float  # a year
    years_since_reference: float


@dataclass(frozen=True)
class Operation:
    """What a farm's record says."""

    wcp_mwh: float | None
    estimate_mwh: float
    uncertainty: float  # of the estimate, without the climate's
    months_used: int
    overstated: float  # the estimate, by a fleet's ageing in its index
    years: Years


@dataclass(frozen=True)
class Derivation:
    """A level, and the way to it."""

    level: Level
    steps: tuple[LevelStep, ...]


def from_expectation(mwh: float, uncertainty: float, stated: Stated, doubt: WindDoubt) -> Derivation:
    """The expectation is taken to describe the first year."""
    wear = _wear(stated, doubt, FLEET_AGEING, AGEING_SPREAD, outage_share(mwh), USUAL_SCATTER)
    level = Level(mwh, uncertainty, doubt.reference, "expectation", 0, wear)
    return _derivation(level, [("expectation", "The expectation", mwh)], stated, "usual")


def from_operation(operation: Operation, planned: Level | None, stated: Stated, doubt: WindDoubt) -> Derivation:
    """From the long-term estimate to the coming year. The expectation has a say in the first months."""
    years, ageless_mwh = operation.years, operation.estimate_mwh / operation.overstated
    mwh = years.normal_mwh if years.since else ageless_mwh
    own = course(years, FLEET_AGEING if stated.ageing is None else stated.ageing)
    ageing = min(max(own.ageing, 0), MOST_AGEING)
    wear = _wear(stated, doubt, ageing, own.ageing_uncertainty, outage_share(mwh, years), years.scatter)
    coming_mwh = mwh * own.today * (1 - wear.ageing) ** 0.5
    level = Level(coming_mwh, max(operation.uncertainty, own.uncertainty), doubt.reference, "operation", 1, wear)

    rows: list[tuple[StepName, str, float]] = []
    if operation.wcp_mwh:
        rows.append(("wcp", "Wind-corrected production", operation.wcp_mwh))
    rows.append(("estimate", "The long-term estimate, without major outages", operation.estimate_mwh))
    if abs(operation.overstated - 1) >= 0.0005:
        rows.append(("fleet_ageing", "Without the ageing of the index's own fleet", ageless_mwh))
    if years.since:
        rows.append(("new_level", f"Only the months since {month_words(years.since)}", mwh * years.latest))
    rows.append(("coming_year", "Aged to the first year; the latest years count most", coming_mwh))
    if planned and not years.since:
        level = blended_level(planned, level, operation.months_used)
    if level.source == "both":
        rows.append(
            ("expectation", f"The expectation counts for {100 * (1 - level.operating_weight):.0f} %", level.mwh)
        )
    return _derivation(level, rows, stated, "its own and the usual")


def _wear(stated: Stated, doubt: WindDoubt, ageing: float, spread: float, outages: float, scatter: float) -> Wear:
    return Wear(
        ageing=ageing if stated.ageing is None else stated.ageing,
        outage_loss=outages if stated.outage_loss is None else stated.outage_loss,
        curtailment_loss=stated.curtailment_loss,
        ageing_uncertainty=spread if stated.ageing is None else 0,
        wander=WANDER,
        scatter=0 if stated.variability else scatter,
        trend_uncertainty=doubt.trend,
        years_since_reference=doubt.years_since_reference,
    )


def _derivation(level: Level, rows: list[tuple[StepName, str, float]], stated: Stated, evidence: str) -> Derivation:
    def whence(figure: float | None) -> str:
        return evidence if figure is None else "as stated"

    wear, path = level.wear, level.path_mwh(10)
    rows = [*rows, ("outages", f"Major outages ({whence(stated.outage_loss)})", level.mwh * (1 - wear.outage_loss))]
    if wear.curtailment_loss:
        rows.append(("curtailment", "Unpaid curtailment (as stated)", float(path[0])))
    rows.append(("p50", "P50 of the first year", float(path[0])))
    label = f"P50 of ten years, ageing by {100 * wear.ageing:.1f} % a year ({whence(stated.ageing)})"
    rows.append(("ageing", label, float(path.mean())))
    steps = [LevelStep(name, label, None, mwh) for name, label, mwh in rows]
    for at, (before, step) in enumerate(zip(rows, steps[1:], strict=False), 1):
        if before[2] and step.step != "p50":
            steps[at] = replace(step, change=step.mwh / before[2] - 1)
    return Derivation(level, tuple(steps))
