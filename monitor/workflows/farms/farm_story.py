"""A farm's result, arranged as its page tells it: the latest month, the last year, and goodness over time."""

from dataclasses import dataclass

import numpy as np

from monitor.months import MONTHS_PER_YEAR, month_range, month_words
from monitor.performance.scatter import ratio_interval
from monitor.performance.waterfall import Waterfall, period_waterfall
from monitor.performance.wcp import NORMAL_YEAR_INDEX
from monitor.wording import moved, number
from monitor.workflows.farms.farm_result import FarmResult

_CAUSES = "the wind", "downtime", "curtailment", "unexplained causes"


@dataclass(frozen=True)
class RollingYear:
    """Goodness over the 12 months that end with this one, with its 90 % interval, and over 24."""

    month: str
    goodness: float | None
    low: float | None
    high: float | None
    goodness_24: float | None


@dataclass(frozen=True)
class FarmStory:
    answer: str
    last_year: Waterfall | None
    rolling: tuple[RollingYear, ...]
    mwh_per_index_point: float | None  # the slope of the line on which WCP rests


def farm_story(farm: FarmResult, whole: FarmResult) -> FarmStory:
    """Of the months in `farm`. A rolling year's interval reaches back before them, into the whole record."""
    shown = {each.month for each in farm.rolling}
    rolling = tuple(each for each in rolling_years(whole) if each.month in shown)
    sentences = [against_budget(farm.waterfall_months[-1])] if farm.waterfall_months else []
    if rolling and (now := rolling[-1]).goodness is not None:
        interval = "" if now.low is None or now.high is None else f" ({100 * now.low:.0f} to {100 * now.high:.0f} %)"
        same_end = farm.waterfall_months and farm.waterfall_months[-1].last == now.month
        end = "then" if same_end else month_words(now.month)
        used = sum(each.used for each in [each for each in whole.months if each.month <= now.month][-MONTHS_PER_YEAR:])
        span = "the 12 months" if used == MONTHS_PER_YEAR else f"{used} usable months of the 12"
        sentences.append(
            f"Over {span} to {end} the farm is at {100 * now.goodness:.0f} % of expectation in a normal wind "
            f"year{interval}."
        )
    slope = None if farm.wcp_mwh is None else farm.wcp_mwh / NORMAL_YEAR_INDEX
    return FarmStory(" ".join(sentences), last_year_waterfall(farm), rolling, slope)


def yardstick(farm: FarmResult) -> str:
    """What to call its months' `budget_mwh`."""
    return farm.waterfall.yardstick if farm.waterfall else "budget"


def last_year_waterfall(farm: FarmResult) -> Waterfall | None:
    """The waterfall of the 12 months that end with the last that has one."""
    if not farm.waterfall_months:
        return None
    return period_waterfall(
        farm.waterfall_months, str(np.datetime64(farm.waterfall_months[-1].last) - (MONTHS_PER_YEAR - 1))
    )


def metered_share(farm: FarmResult, last: str, months: int) -> float | None:
    """Output over what the wind should give by the waterfall, in so many months to the last. None if one is lacking."""
    fall = period_waterfall(farm.waterfall_months, str(np.datetime64(last) - (months - 1)), last)
    return fall.for_its_wind if fall and fall.months_used >= months else None


def rolling_years(farm: FarmResult) -> tuple[RollingYear, ...]:
    made = np.array([month.counted_mwh if month.used else None for month in farm.months], dtype=float)
    due = np.array([month.expected_mwh for month in farm.months], dtype=float)
    ends = {month.month: at + 1 for at, month in enumerate(farm.months)}
    years = []
    for each in farm.rolling:
        window = slice(max(ends[each.month] - MONTHS_PER_YEAR, 0), ends[each.month])
        is_by_month = not any(month.period for month in farm.months[window])
        interval = None if each.goodness_12 is None or not is_by_month else ratio_interval(made[window], due[window])
        low, high = interval or (None, None)
        years.append(RollingYear(each.month, each.goodness_12, low, high, each.goodness_24))
    return tuple(years)


def period_words(fall: Waterfall) -> str:
    """The months that a waterfall covers, and no more: March 2024, or 7 of the 12 months from January 2024 to ..."""
    ends = " to ".join(dict.fromkeys(map(month_words, (fall.first, fall.last))))
    span = len(month_range(fall.first, fall.last))
    return f"{fall.months_used} of the {span} months from {ends}" if fall.months_used < span else ends


def against_budget(fall: Waterfall, subject: str | None = None, decimals: int = 0) -> str:
    """Such as: March 2024 was 12 % under budget: the wind took 9 points, ... The figures are `fall.points`."""
    period = subject or period_words(fall)
    if not subject and fall.months_used < len(month_range(fall.first, fall.last)):
        period = f"Production in {period}"
    if (points := fall.points(decimals)) is None:
        return f"{period} came to {fall.metered_mwh:,.0f} MWh against a budget of nothing."
    verdict = f"{number(abs(points.gap), decimals, '%')} {'under' if points.gap < 0 else 'over'}"
    if not points.gap:
        verdict = "on" if fall.budgeted else "at"
    causes = moved(dict(zip(_CAUSES, points[1:], strict=True)), decimals)
    return f"{period} was {verdict} {fall.yardstick}{f': {causes}' if causes else ''}."
