"""A farm's monthly report. Its first page is in farm_front."""

from collections.abc import Iterator

from dashboards.charts.descriptions import goodness, monthly_index, production, production_by_period
from dashboards.reports import charts
from dashboards.reports.blocks import Block, Chart, Words, heading, small, table
from dashboards.reports.farm_front import farm_front
from dashboards.reports.sections import index_method, limits_section, sources
from dashboards.reports.turbine_layout import turbine_layout
from monitor.messages import words
from monitor.performance.guarantee import ContractYear
from monitor.wording import counted, number, percent
from monitor.workflows.farms.farm_result import PERIOD_INDEX
from monitor.workflows.farms.farm_story import against_budget, last_year_waterfall, period_words, rolling_years
from monitor.workflows.farms.year_verdict import year_answer
from monitor.workflows.guarantees.guarantees import GuaranteeResult, range_in_words
from monitor.workflows.reports.report_content import FarmReport
from monitor.workflows.risks.risk import FarmRisk

_LISTED_MONTHS = 36
_STATUS = {"met": "Met", "short": "Short", "running": "Running", "undecidable": "Not decidable", "upcoming": "To come"}
_BASES = {
    "screened": "Months in which downtime and curtailment leave under {limit} are left out (the screened basis).",
    "metered": "Every month counts as metered (the metered basis).",
    "corrected": "Downtime and curtailment are added back, and the sum is multiplied by "
    "{budget} (the corrected basis).",
}


def farm_layout(report: FarmReport) -> Iterator[Block]:
    farm = report.farm
    yield from farm_front(report)
    yield from _explanation(report)
    yield from _history(report)
    if report.turbines:
        yield from turbine_layout(report.turbines)
    if report.guarantee:
        yield from _guarantee(report.guarantee)
    if report.risk:
        yield from _risk(report.risk)
    if farm.months:
        yield from _months(report)
    yield from limits_section(report.warnings)
    yield from _method(report)
    yield from sources(farm.provenance, report.index.credits if report.index else ())


def _explanation(report: FarmReport) -> Iterator[Block]:
    farm = report.farm
    if fall := last_year_waterfall(farm) if report.about_the_year else report.waterfall:
        yield heading(f"From {fall.yardstick} to meter")
        yield Chart(charts.waterfall_chart(fall), f"{period_words(fall)}, against {farm.budget_source}.")
    if not report.about_the_year and report.year_waterfall and report.year_waterfall.first != report.month:
        yield Words(against_budget(report.year_waterfall))
    if answer := year_answer(farm.last_year, farm.change):
        yield heading("Was it the wind or the farm?")
        yield Words(words(answer, "report"))


def _history(report: FarmReport) -> Iterator[Block]:
    farm = report.farm
    if farm.months or (report.index and report.index.months):
        yield heading("Production and wind")
    if any(month.mwh is not None for month in farm.months[-24:]):
        yield Chart(
            charts.month_chart(production(farm.months[-24:], farm.waterfall_months)),
            "Production as metered."
            if farm.expected_mwh is None
            else "A bar below the solid line was the farm; that line below the budget was the wind.",
        )
    for by_period in production_by_period(farm.periods, farm.waterfall_months):
        yield Chart(charts.month_chart(by_period), "Production as metered, in whole periods.")
    if len(farm.years) > 1:
        rows = [
            (
                year.first[:4],
                *map(number, (year.months_used, year.metered_mwh)),
                percent(year.windiness),
                number(year.metered_wcp_mwh),
                percent(year.metered_goodness),
            )
            for year in farm.years
        ]
        yield table(("Year", "Months", "Metered, MWh", "Wind, of normal", "In a normal year", "Of expected"), rows)
    if report.index and report.index.months:
        yield Chart(charts.month_chart(monthly_index(report.index.months)), report.index.answer)
    if sum(each.goodness_12 is not None for each in farm.rolling) > 1:
        own_yardstick = farm.estimate.method and not (farm.change and farm.change.shared)
        yardstick = f"Held against {farm.estimate.method}: " if own_yardstick else ""
        change = yardstick + farm.change.summary if farm.change else ""
        yield Chart(charts.month_chart(goodness(rolling_years(farm))), f"Rolling goodness. {change}")


def _guarantee(guarantee: GuaranteeResult) -> Iterator[Block]:
    yield heading("The guarantee, year by year")
    yield Words(guarantee.answer)
    yield Words(guarantee.terms_in_words)
    money = f"Compensation, {guarantee.currency}" if guarantee.currency else "Compensation"
    cumulative = guarantee.terms["settlement"] == "cumulative"
    rows = [
        (
            f"{year.start} to {year.end}",
            number(year.wcp_mwh, 1),
            *[number(year.cumulative_wcp_mwh, 1)] * cumulative,
            *(number(mwh, 1) for mwh in (year.guaranteed_mwh, year.shortfall_mwh)),
            number(year.compensation, 2),
            _verdict(year),
        )
        for year in guarantee.years
    ]
    if rows:
        heads = ("Contract year", "WCP, MWh", *["Cumulative"] * cumulative, "Guaranteed", "Shortfall", money, "Verdict")
        yield table(heads, rows, left=(0, len(heads) - 1))
    if rows and cumulative:
        yield small("The verdict follows the cumulative WCP, that of all years so far, not the year's own.")
    for year in guarantee.years:
        if year.compensation_low != year.compensation_high:
            yield small(f"Year {year.year}: {range_in_words(year, guarantee.currency)}.")
    for each in guarantee.settlements:
        if each.outdated:
            yield small(
                f"The table has today's figures. Year {each.year} stands as settled: a shortfall of "
                f"{number(each.shortfall_mwh, 1)} MWh and a compensation of {number(each.compensation, 2)}."
            )


def _verdict(year: ContractYear) -> str:
    if year.status == "undecidable":
        return f"{_STATUS[year.status]}: {year.reason}"
    turns = [f", but fragile: {turn.status} {turn.change}" for turn in year.fragile[:1]]
    return "".join((_STATUS[year.status], *turns))


def _risk(risk: FarmRisk) -> Iterator[Block]:
    yield heading("Risk")
    yield Words(risk.answer)
    rows = [
        (
            counted(each.years, "year"),
            *map(number, (each.p50_mwh, each.p75_mwh, each.p90_mwh, each.p99_mwh)),
            "the record is too short"
            if each.worst_index is None
            else f"{each.worst_index:.1f} ({each.worst_start} to {each.worst_end})",
        )
        for each in risk.horizons
    ]
    yield table(("Over", "P50", "P75", "P90", "P99", "Worst index on record"), rows, left=(0, 5))
    yield small(f"MWh a year. P90 is exceeded in nine futures out of ten. {risk.basis_in_words}")
    if risk.steps:
        steps = [(each.label, each.change_in_words, number(each.mwh)) for each in risk.steps]
        yield table(("The way to P50", "Change", "MWh a year"), steps)


def _months(report: FarmReport) -> Iterator[Block]:
    farm, stops = report.farm, report.farm.likely_stops
    yield heading("Month by month")
    shown = [
        each
        for at, each in enumerate(reversed(farm.listed_rows))
        if at < _LISTED_MONTHS or each.reason or each.note or each.label in stops
    ]
    rows = [
        (
            each.label,
            number(each.mwh, 1),
            number(each.index, 2),
            number(each.expected_mwh),
            percent(each.availability),
            number(each.counted_mwh, 1),
            "; ".join(
                filter(
                    None,
                    (
                        each.reason or each.counted_in,
                        "likely a stop" * (each.label in stops),
                        "preliminary" * each.preliminary,
                        each.note,
                    ),
                )
            ),
        )
        for each in shown
    ]
    yield table(
        ("Month", "Metered, MWh", "Index", "Expected", "Availability", "Counted, MWh", "Remark"), rows, left=(0, 6)
    )
    if len(shown) < len(farm.listed_rows):
        yield small(f"These are the last {_LISTED_MONTHS}, and any earlier with a remark. The workbook has them all.")
    used, left_out = counted(farm.months_used, "month"), len(farm.months) - farm.months_used
    yield Words(f"{used} used, {left_out or 'none'} left out. Production is measured at the {farm.meter}.")
    if farm.wcp_mwh is not None:
        yield Words(
            f"WCP = 1200 × {number(farm.used_mwh, 1)} MWh / {number(farm.used_index, 2)} = {number(farm.wcp_mwh)} MWh, "
            "over all the months used. Expected is at the month's actual wind."
            + f" {PERIOD_INDEX}"
            * bool(farm.periods)
        )


def _method(report: FarmReport) -> Iterator[Block]:
    farm, rules = report.farm, report.rules
    yield heading("Method")
    basis = _BASES[farm.basis].format(limit=percent(rules.min_availability, 0), budget=f"{rules.budget_availability:g}")
    expected = {None: "", "stated": " Expected production is as the owner stated it."}.get(
        farm.expected_source, f" Expected production comes from an energy model ({farm.expected_source})."
    )
    fit = (
        ""
        if farm.fit.r2 is None
        else f" Against the index, production has an R² of {farm.fit.r2:.2f} and a slope of "
        f"{number(farm.fit.slope, 2)}."
    )
    yield Words(
        "Wind-corrected production (WCP) is what the farm makes in a normal wind year: 1200 times the sum of "
        f"production over the sum of the index. Goodness is WCP over expected production. {basis}{expected}{fit}"
    )
    if farm.estimate.mwh is not None:
        low, high = number(farm.estimate.climate_low_mwh), number(farm.estimate.climate_high_mwh)
        yield Words(
            f"The long-term estimate, {number(farm.estimate.mwh)} MWh, is the best statistical figure for a normal "
            "year with ordinary downtime. With the doubt whether the reference years are typical, its 90 % "
            f"interval is {low} to {high} MWh."
        )
    if report.index:
        yield index_method(report.index, named=not report.is_check)
