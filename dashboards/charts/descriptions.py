"""What the charts that pages and reports share hold. Pages draw them with plotly, and reports as SVG."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from dashboards.charts.colours import BLUE, GREEN, GREY, ORANGE, RED, SKY
from monitor.performance.waterfall import Waterfall
from monitor.periods import LENGTHS, length_of
from monitor.wording import number
from monitor.workflows.farms.farm_result import FarmMonth, FarmResult
from monitor.workflows.farms.farm_story import RollingYear, metered_share
from monitor.workflows.indices.index_result import IndexMonth

INDEX_AXIS = "Index (normal month = 100)"
STEP_COLOURS = {"increasing": GREEN, "decreasing": RED, "totals": SKY}
_NOT_WHOLE = ("part-month", "before-commissioning")


class Series(NamedTuple):
    name: str
    mark: Literal["bars", "hatched", "backdrop", "crosses", "band", "solid", "dash", "dot"]
    colour: str
    values: Sequence[float | None]  # None is a gap, and a series of nothing else is left out
    lows: Sequence[float | None] = ()  # a band's lower edge


class MonthChart(NamedTuple):
    description: str
    axis: str
    months: Sequence[str]
    series: Sequence[Series]
    normal: float | None = None  # marked by a line across


def production(months: Sequence[FarmMonth], falls: Sequence[Waterfall] = ()) -> MonthChart:
    """With no expectation, the farm's waterfalls say what each month's wind should give."""
    budget = (falls[0].yardstick if falls else "budget").capitalize()
    at_wind = Series("Expected at this wind", "solid", BLUE, [each.expected_mwh for each in months])
    if not any(at_wind.values):
        due = {fall.label: fall.at_wind_mwh for fall in falls}
        at_wind = at_wind._replace(name=f"{budget} at this wind", values=[due.get(each.label) for each in months])
    series = [
        Series("Metered", "bars", SKY, [each.mwh if each.used else None for each in months]),
        Series("Metered, not used", "hatched", GREY, [None if each.used else each.mwh for each in months]),
        Series("Stood still", "crosses", RED, [0 if each.mwh == 0 else None for each in months]),  # unlike a gap
        at_wind,
        Series(budget, "dot", ORANGE, [each.budget_mwh for each in months]),
    ]
    description = "Monthly production against budget and against the wind. The table of months has the figures."
    return MonthChart(description, "MWh", [each.month for each in months], series)


def against_the_wind(farm: FarmResult, count: int) -> MonthChart | None:
    """The last months in percent of what their wind should give, with goodness over 12 and 24 months."""
    months = farm.months[-count:]
    due = {each.month: each.expected_mwh for each in months}
    rolling: dict[str, tuple[float | None, ...]]
    rolling = {each.month: (each.goodness_12, each.goodness_24, each.metered_goodness_12) for each in farm.rolling}
    description = (
        "Bars: each month's output as a share of what its wind should give. One month is rough, so go by the lines, "
        "which are goodness over 12 and 24 months."
    )
    if farm.expected_mwh is None:
        due = {each.first: each.at_wind_mwh for each in farm.waterfall_months if each.months_used == 1}
        rolling = {each.month: (*(metered_share(farm, each.month, span) for span in (12, 24)), None) for each in months}
        description = "Bars: each month's output as a share of the farm's usual in that wind. Lines: 12 and 24 months."
    shares = [
        None
        if each.mwh is None or each.reason_code in _NOT_WHOLE or not (mwh := due.get(each.month))
        else 100 * each.mwh / mwh
        for each in months
    ]
    if set(shares) <= {None}:
        return None
    year, two_years, metered = (
        [None if share is None else 100 * share for share in line]
        for line in zip(*(rolling.get(each.month, (None,) * 3) for each in months), strict=True)
    )
    apart = any(one is not None and abs(one - (other or 0)) > 1 for one, other in zip(metered, year, strict=True))
    series = [
        Series(
            "Month", "bars", SKY, [share if each.used else None for each, share in zip(months, shares, strict=True)]
        ),
        Series(
            "Left out",
            "hatched",
            GREY,
            [None if each.used else share for each, share in zip(months, shares, strict=True)],
        ),
        Series("Stood still", "crosses", RED, [0 if each.mwh == 0 else None for each in months]),
        Series("12 months", "solid", BLUE, year),
        Series("24 months", "dash", ORANGE, two_years),
        Series("12, as metered", "dot", RED, metered if apart else []),
    ]
    return MonthChart(description, "%", [each.month for each in months], series, 100)


def production_by_period(periods: Sequence[FarmMonth], falls: Sequence[Waterfall] = ()) -> list[MonthChart]:
    """A chart for each length that has a figure, as a year's bar beside a quarter's would mislead."""
    description = "Production in whole quarters or years, against budget and wind. The table has the figures."
    groups = ([each for each in periods if length_of(each.label) == length] for length in reversed(LENGTHS))
    return [
        production(own, falls)._replace(description=description, months=[each.label for each in own])
        for own in groups
        if any(each.mwh is not None for each in own)
    ]


def goodness(years: Sequence[RollingYear]) -> MonthChart:
    years = years[next((at for at, each in enumerate(years) if each.goodness is not None), 0) :]

    def points(name: str) -> list[float | None]:
        return [None if (value := getattr(each, name)) is None else 100 * value for each in years]

    series = [
        Series("12 months", "solid", BLUE, points("goodness")),
        Series("90 % interval", "band", BLUE, points("high"), points("low")),
        Series("24 months", "dash", ORANGE, points("goodness_24")),
    ]
    months = [each.month for each in years]
    return MonthChart("Rolling goodness over 12 and 24 months", "Goodness (%)", months, series, 100)


def monthly_index(months: Sequence[IndexMonth]) -> MonthChart:
    series = [
        Series("Month", "backdrop", SKY, [each.index for each in months]),
        Series("Whole quarter or year", "dot", GREY, [each.period_index for each in months]),
        Series("12 months", "solid", BLUE, [each.rolling_12 for each in months]),
        Series("24 months", "dash", ORANGE, [each.rolling_24 for each in months]),
    ]
    description = "The monthly index with its rolling means. The table of months has the figures."
    return MonthChart(description, INDEX_AXIS, [each.month for each in months], series, 100)


def waterfall(fall: Waterfall, decimals: int = 0) -> list[tuple[str, float, str]]:
    """Each bar's name, MWh and label. The first and last are totals; a loss that is not given moves nothing."""
    shown = fall.rounded(decimals)
    causes = zip(("Wind", "Downtime", "Curtailment", "Unexplained"), shown.causes, strict=True)
    return [
        (fall.yardstick.capitalize(), shown.budget_mwh, number(shown.budget_mwh, decimals)),
        *(
            (name, mwh or 0, "not given" if mwh is None else number(mwh, decimals, signed=bool(mwh)))
            for name, mwh in causes
        ),
        ("Metered", shown.metered_mwh, number(shown.metered_mwh, decimals)),
    ]
