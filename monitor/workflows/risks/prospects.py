"""A farm's climate and level, from its record and the user's assumptions, and what to say of them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from monitor.messages import with_remedy
from monitor.months import MONTHS_PER_YEAR, month_words
from monitor.performance.climate import ENOUGH_YEARS, Z_90, Climate, IndexTrend, fit_climate, index_trend
from monitor.performance.guarantee import GRACE_MONTHS
from monitor.portfolio.finance import Finance
from monitor.portfolio.risk import RiskSettings
from monitor.risk.level import EXPECTATION_UNCERTAINTY, Level
from monitor.risk.steps import LevelStep, Stated, WindDoubt, from_expectation, from_operation
from monitor.wording import counted, number, percent, year_span
from monitor.workflows.farms.assessed_farm import AssessedFarm
from monitor.workflows.farms.operating_estimate import ageing_in, wind_of
from monitor.workflows.risks.books import level_month, present_month


@dataclass(frozen=True)
class Prospects:
    """A farm's climate, and its level as planned and as best known."""

    climate: Climate
    trend: IndexTrend
    sensitivity: float
    planned: Level | None
    level: Level | None
    steps: tuple[LevelStep, ...]


def prospects_of(facts: AssessedFarm, settings: RiskSettings, finance: Finance | None) -> Prospects:
    """The expectation until there is production, and then more and more the farm's own record."""
    operation, wind = facts.estimate.operation if facts.estimate else None, wind_of(facts.index)
    sensitivity = operation.years.sensitivity if operation else 1.0
    climate, trend = fit_climate(wind, settings.wind_variability, settings.persistence), index_trend(wind)
    if settings.wind_variability is None:
        climate = replace(climate, variabilities=climate.variabilities * sensitivity)
    now = present_month(facts).astype(np.int64).item() / MONTHS_PER_YEAR + 1970
    first, last = facts.index.reference or (math.floor(now) - ENOUGH_YEARS + 1, math.floor(now))
    since = max(now + 1 / MONTHS_PER_YEAR - (first + last + 1) / 2, 0)
    doubt = WindDoubt(climate.spread_of_mean(last - first + 1), sensitivity * trend.doubt, since)
    stated, planned = _stated(settings, finance), None
    if facts.has_expectation:
        mwh = facts.annual_expected_mwh(np.array([level_month(facts)])).item()
        planned = from_expectation(mwh, model_uncertainty(facts, settings), stated, doubt)
    start = planned.level if planned else None
    best = from_operation(operation, start, stated, doubt) if operation else planned
    return Prospects(climate, trend, sensitivity, start, best.level if best else None, best.steps if best else ())


def model_uncertainty(facts: AssessedFarm, settings: RiskSettings) -> float:
    """The user's; else the usual error of an expectation, or more where a model's wind leaves more."""
    if settings.model_uncertainty is not None:
        return settings.model_uncertainty
    expected = facts.expected[facts.period_of(np.array([level_month(facts)])).item()]
    modelled = (1 - expected.low_mwh / expected.mwh) / Z_90 if expected and expected.low_mwh else 0
    return max(EXPECTATION_UNCERTAINTY, round(modelled, 3))


def level_remarks(facts: AssessedFarm, prospects: Prospects) -> list[str]:
    """What nobody should read a P50 without."""
    return [each for each in (_new_level(facts, prospects), _standstill(facts)) if each]


def _new_level(facts: AssessedFarm, prospects: Prospects) -> str | None:
    """Where P50 starts, if that is not the whole record."""
    estimate = facts.estimate
    if estimate is None or estimate.operation.years.since is None:
        return None
    step = next(each for each in prospects.steps if each.step == "new_level")
    left_out = estimate.operation.years.left_out
    apart = f", leaving out {counted(left_out, 'month')} of outage" if left_out else ""
    words = (
        f"Performance has changed, so P50 starts from the months since {month_words(estimate.operation.years.since)}, "
        f"which give {number(step.mwh)} MWh in a normal wind year{apart}. The long-term estimate is "
        f"{number(estimate.operation.estimate_mwh)} MWh."
    )
    if estimate.back_since:
        words += f" Output has been back up since {month_words(estimate.back_since)}: if that lasts, P50 is too low."
    return words


def basis_in_words(facts: AssessedFarm, prospects: Prospects) -> str:
    index, level = facts.index, prospects.level
    reference = f"reference {year_span(index.reference)}" if index.reference else "its own base years"
    words = f"The wind is from {counted(prospects.climate.years, 'year')} of the index {index.name} ({reference})."
    if level is None:
        return words
    if abs(prospects.sensitivity - 1) >= 0.005:
        words += f" Production moves by {prospects.sensitivity:.2f} % for each 1 % of it."
    start = "the farm's level today"
    if level.source == "expectation":
        start = f"the expectation, with a model uncertainty of {100 * level.farm_uncertainty:g} %"
    elif level.source == "both":
        start += f" for {percent(level.operating_weight, 0)}, and the expectation for the rest"
    wear = level.wear
    return (
        f"{words} P50 starts from {start}. It takes off {percent(wear.outage_loss)} for major outages, "
        f"and {percent(wear.ageing)} a year for ageing."
    )


def prospect_warnings(
    facts: AssessedFarm, settings: RiskSettings, finance: Finance | None, prospects: Prospects
) -> Iterator[str]:
    yield from _wind_warnings(facts, settings, prospects)
    if prospects.level is None:
        yield "There are no energies. Give the farm an expected production, or import its production."
    if facts.estimate is not None:
        # After a step, the estimate's word on the months that it left out no longer holds for P50.
        yield from () if facts.estimate.operation.years.since else facts.estimate.warnings
        if is_out_of_date(facts):
            now = present_month(facts)
            yield f"Production ends in {now}, long before the index. All later months count as the future."
    if standing := _standstill(facts):
        yield standing
    for key in ("ageing", "outage_loss") if finance else ():
        if len({getattr(settings, key), getattr(finance, key)} - {None}) > 1:
            yield f"risk.{key} and finance.{key} differ, and that of finance is used. Keep one of them."
    later = [change.start for change in facts.farm.changes if change.start > str(level_month(facts))]
    if later and facts.has_expectation:
        yield f"The horizons are for the farm as it is. Only the cash flow has the change of {min(later)}."


def is_out_of_date(facts: AssessedFarm) -> bool:
    """Whether production ends long before the index does."""
    wind = facts.index.monthly
    return bool(np.isfinite(wind.values[wind.months > present_month(facts)]).sum() > GRACE_MONTHS)


def _standstill(facts: AssessedFarm) -> str | None:
    """Of an outage that has not been seen to end."""
    years = facts.estimate.operation.years if facts.estimate else None
    if years is None or not years.months_out:
        return None
    latest = "The latest month counts" if years.months_out == 1 else f"The latest {years.months_out} months count"
    return f"{latest} as an outage. The levels take it that the farm runs as before again: if not, they are too high."


def _wind_warnings(facts: AssessedFarm, settings: RiskSettings, prospects: Prospects) -> Iterator[str]:
    index, years, slope = facts.index, prospects.climate.years, prospects.trend.clear_slope
    if index.provisional:
        yield f"The index {index.name} is provisional, and so is every figure here."
    if years < ENOUGH_YEARS and settings.wind_variability is None:
        yield (
            f"The index has {years} of the {ENOUGH_YEARS} whole years needed to measure the wind's variation, so a "
            "typical 7 % is blended in, and the doubt about it widens the range. If you know the site's, set "
            "risk.wind_variability."
        )
    if (fleet := ageing_in(index)) and fleet.left_in:
        allowed = (
            f"The index {index.name} is made from a fleet, whose ageing looks like falling wind. The levels allow "
            f"{percent(fleet.per_year)} a year for that."
        )
        remedy = "To measure it, add tie_to with a wind index."
        yield allowed if index.settings["tie"] else with_remedy("risk.untied", allowed, remedy)
    if slope is not None:
        yield (
            f"The index {'falls' if slope < 0 else 'rises'} by {percent(abs(slope))} a year. That may be the wind, a "
            "mast's changing shelter, or the ageing of the turbines behind it. It widens the range, but P50 is for "
            "the wind of the reference years."
        )


def _stated(settings: RiskSettings, finance: Finance | None) -> Stated:
    stated = Stated(settings.ageing, settings.outage_loss, 0, settings.wind_variability is not None)
    if finance is None:
        return stated
    return replace(
        stated,
        ageing=stated.ageing if finance.ageing is None else finance.ageing,
        outage_loss=stated.outage_loss if finance.outage_loss is None else finance.outage_loss,
        curtailment_loss=finance.curtailment_loss,
    )
