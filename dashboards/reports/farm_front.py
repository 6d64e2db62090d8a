"""Page one of a farm's report."""

from collections.abc import Iterator

from dashboards.charts.descriptions import against_the_wind, production, production_by_period
from dashboards.reports import charts
from dashboards.reports.blocks import Block, Chart, Tile
from dashboards.reports.sections import explained, normal_wind, page_one
from monitor.months import month_words
from monitor.wording import counted, number, percent
from monitor.workflows.farms.farm_result import FarmResult, PeriodRow
from monitor.workflows.farms.farm_story import yardstick
from monitor.workflows.reports.farm_brief import stop_words
from monitor.workflows.reports.report_content import FarmReport

_CHART_MONTHS = 24
_GUARANTEE = {"short": "Missed", "at risk": "At risk", "met": "Met", "open": "Running", "undecided": "Undecided"}
_BASES = {
    "screened": "WCP and goodness leave out months with much reported loss; “as metered” counts them.",
    "corrected": "WCP and goodness add downtime and curtailment back; “as metered” does not.",
    "metered": "WCP and goodness count every month as metered.",
}


def farm_front(report: FarmReport) -> Iterator[Block]:
    farm = report.farm
    figures = (*_month(report), *_recent(farm), _wcp(farm), _outlook(report))
    terms = [*explained("index", "wcp", "goodness"), f"{_BASES[farm.basis]} {normal_wind(farm)}"]
    if report.later_data_to and (report.guarantee or report.risk):
        terms.append(f"Guarantee and risk use all data, which run to {month_words(report.later_data_to)}.")
    nothing = (
        "Nothing. No stop, loss or fall in performance stands out." if farm.months_used else "Nothing is known yet."
    )
    return page_one(report, figures, _chart(report), report.actions, terms, nothing)


def _chart(report: FarmReport) -> Chart | None:
    farm = report.farm
    stop = stop_words(farm, report.month, _CHART_MONTHS)
    stops = f" {stop}." if stop and not any(stop in each for each in report.actions) else ""
    recent = farm.months[-_CHART_MONTHS:]
    if farm.periods and 2 * sum(bool(each.period) for each in recent) > len(recent):
        for shown in production_by_period(farm.periods, farm.waterfall_months)[-1:]:
            return Chart(charts.month_chart(shown), f"Production as metered, in whole periods.{stops}")
    if not any(each.mwh is not None for each in recent):
        return None
    if judged := against_the_wind(farm, _CHART_MONTHS):
        return Chart(charts.month_chart(judged), judged.description + stops)
    return Chart(charts.month_chart(production(recent, farm.waterfall_months)), f"Production as metered.{stops}")


def _month(report: FarmReport) -> tuple[Tile, Tile]:
    farm = report.farm
    month = next((each for each in farm.months if each.month == report.month), None)
    wind = next((each for each in report.index.months if each.month == report.month), None) if report.index else None
    budget = report.waterfall.budget_mwh if report.waterfall else month.budget_mwh if month else None
    if month and month.mwh is None and month.period and month.reason_code != "part-period":
        month = next(each for each in farm.periods if each.period == month.period)
        budget = month.budget_mwh
    against = "no budget" if budget is None else f"{yardstick(farm)} {number(budget)}"
    if month and month.reason_code == "part-month":
        against = "only part of the month"
    made = (
        f"{month_words(month.label if month else report.month)}, MWh",
        number(month.mwh if month else None),
        against,
    )
    if isinstance(month, PeriodRow):
        return made, ("Wind index", number(month.index), "a normal year is 100")
    if wind is None or wind.seasonal is None:
        return made, ("Wind index", number(wind.index if wind else None), "not known for the month")
    means = [f"{span} months: {number(mean)}" for span, mean in ((12, wind.rolling_12), (24, wind.rolling_24)) if mean]
    remark = "\n".join(filter(None, (f"{wind.seasonal:.0f} % of normal for the month", ", ".join(means))))
    return made, ("Wind index", number(wind.index), remark)


def _recent(farm: FarmResult) -> tuple[Tile, Tile]:
    """Goodness; or without an expectation, the last year against the farm's own past."""
    last = farm.last_year
    if farm.expected_mwh is None and last and last.before:
        return (
            ("Last 12 months, MWh", number(last.span.metered_wcp_mwh), "in normal wind, as metered"),
            ("The months before, MWh", number(last.before.metered_wcp_mwh), "a year, in normal wind"),
        )
    if farm.expected_mwh is None and last:
        return (
            (
                "Last 12 months, MWh",
                number(last.span.metered_mwh),
                f"metered in {counted(last.span.months_used, 'month')}",
            ),
            ("The same in normal wind, MWh", number(last.span.metered_wcp_mwh), "a year, as metered"),
        )
    recent, metered = farm.recent_goodness, farm.recent_metered_goodness
    year = ("Goodness, last 12 months", percent(recent), _as_metered(farm, metered))
    if recent is None and metered is not None:
        year = ("Goodness, last 12 months", percent(metered), "as metered: too few of\nthe months were ordinary")
    if farm.rolling and (longer := farm.rolling[-1].goodness_24) is not None:
        whole = f"all months {percent(farm.goodness)},\nor {_as_metered(farm, farm.metered_goodness)}"
        if screened := sum(each.reason_code == "screened" for each in farm.months[-24:]):
            whole = f"without {counted(screened, 'month')}\nof stops or curtailment"
        return year, ("Goodness, last 24 months", percent(longer), whole)
    return year, ("Goodness, all months", percent(farm.goodness), _as_metered(farm, farm.metered_goodness))


def _as_metered(farm: FarmResult, goodness: float | None) -> str:
    if goodness is None:
        return "no expectation is given" if farm.expected_mwh is None else "too few months"
    return f"{percent(goodness)} as metered"


def _wcp(farm: FarmResult) -> Tile:
    expected = "" if farm.expected_mwh is None else f"expected {number(farm.expected_mwh)}\n"
    return "WCP, MWh a year", number(farm.wcp_mwh), f"{expected}from {counted(farm.months_used, 'month')}"


def _outlook(report: FarmReport) -> Tile:
    """The guarantee; or without one, the long-term estimate."""
    if standing := report.standing:
        return "Guarantee", _GUARANTEE[standing.state], standing.sentence
    estimate = report.farm.estimate
    interval = f"nine times in ten:\n{number(estimate.low_mwh)} to {number(estimate.high_mwh)}"
    return "Long-term estimate, MWh", number(estimate.mwh), "too few months" if estimate.mwh is None else interval
