"""What in a farm's own result calls for attention."""

import math
from dataclasses import dataclass

from monitor.months import MONTHS_PER_YEAR, month_words
from monitor.performance.siblings import lagging
from monitor.wording import counted, number, percent
from monitor.workflows.farms.farm_result import FarmResult
from monitor.workflows.farms.farm_story import last_year_waterfall

POOR_GOODNESS, WEAK_GOODNESS = 0.90, 0.95
POOR_MONTH = 0.80  # of what its wind should have given
HEAVY_LOSSES = 0.06  # of a year's budget: twice the usual allowance for downtime
_IN_RANGE = ", which the energy model's own error can explain"
_NO_STANDSTILL = ("before-commissioning", "excluded", "part-month")  # codes of the reasons for leaving a month out


@dataclass(frozen=True)
class Concern:
    urgent: bool
    text: str
    code: str = ""  # what it is about


def standstill_words(farm: FarmResult) -> str | None:
    """Of a latest figure of nothing. That takes no index to judge."""
    latest = next((month for month in reversed(farm.rows) if month.mwh is not None), None)
    if latest is None or latest.mwh is None or latest.mwh > 0 or latest.reason_code in _NO_STANDSTILL:
        return None
    return f"{month_words(latest.label)} made {number(latest.mwh)} MWh"


def _least_goodness(farm: FarmResult) -> float:
    """The low end of a modelled expectation's range, as a share of it. A stated one has no range."""
    held = [each for each in farm.expectations if (each.start or "") <= (farm.last_month or "")]
    return held[-1].low_mwh / held[-1].mwh if held and held[-1].low_mwh else 1.0


def _trusted_mwh(farm: FarmResult, at_wind_mwh: float) -> float:
    """A budget that comes from a model is lowered to the farm's usual level, as far as the model's range goes."""
    rows = (farm.latest, *farm.months[-MONTHS_PER_YEAR:])
    if not any(row and row.expected_mwh and math.isclose(row.expected_mwh, at_wind_mwh, rel_tol=1e-6) for row in rows):
        return at_wind_mwh  # the farm has a budget of its own
    return at_wind_mwh * min(max(farm.goodness or 1.0, _least_goodness(farm)), 1)


def performance_concerns(farm: FarmResult) -> list[Concern]:
    """A standstill, low goodness, a poor last month or year, heavy losses, a step, ageing and lagging turbines."""
    standstill, recent = standstill_words(farm), farm.recent_goodness
    concerns = [Concern(True, standstill, "standstill")] if standstill else []
    goodness, span = (farm.goodness, counted(farm.months_used, "month")) if recent is None else (recent, "12 months")
    if goodness is not None and goodness < WEAK_GOODNESS:
        text = f"At {100 * goodness:.1f} % of expectation over {span}"
        explicable = goodness >= _least_goodness(farm)
        concerns.append(Concern(goodness < POOR_GOODNESS and not explicable, text + _IN_RANGE * explicable, "goodness"))
    fall = farm.waterfall_months[-1] if farm.waterfall_months else None
    at_wind = fall.at_wind_mwh if fall else 0.0
    if fall and not standstill and fall.metered_mwh < POOR_MONTH * _trusted_mwh(farm, at_wind):
        text = f"{month_words(fall.label)} made {100 * fall.metered_mwh / at_wind:.0f} % of what its wind should give"
        concerns.append(Concern(True, text, "month"))
    if (last := farm.last_year) and last.before and last.difference is not None:
        if last.verdict == "worse":
            text = f"The last 12 months made {percent(-last.difference)} less than before, for their wind"
            concerns.append(Concern(1 + last.difference < POOR_GOODNESS, text, "year"))
        if (loss := last.loss_with_neighbours) and 1 - loss < WEAK_GOODNESS:
            text = f"It and its neighbours are {percent(loss, 0)} under the weather"
            concerns.append(Concern(False, text, "neighbours"))
    if (year := last_year_waterfall(farm)) and (points := year.points()):
        span = "the last year" if year.months_used == MONTHS_PER_YEAR else counted(year.months_used, "month")
        losses = (
            ("Downtime", year.downtime_mwh, points.downtime),
            ("Curtailment", year.curtailment_mwh, points.curtailment),
        )
        for cause, mwh, size in losses:
            if size and -(mwh or 0) > HEAVY_LOSSES * year.budget_mwh:
                concerns.append(
                    Concern(False, f"{cause} cost {-size:.0f} % of {year.yardstick} in {span}", cause.lower())
                )
    if farm.change and farm.change.steps and (step := farm.change.steps[-1]).size < 0:
        back = f", and is back up since {month_words(farm.change.back_since)}" if farm.change.back_since else ""
        text = f"Output fell by {-100 * step.size:.1f} % in {month_words(step.month)}{back}"
        concerns.append(Concern(False, text, "step"))
    if farm.change and (ageing := farm.change.ageing) and ageing.clear and ageing.per_year < 0:
        concerns.append(Concern(False, f"Loses {-100 * ageing.per_year:.1f} % a year", "ageing"))
    return concerns + [Concern(False, sentence, "turbine") for sentence in lagging(farm.siblings)]
