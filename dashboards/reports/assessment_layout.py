"""The blocks of a lender's assessment. In the workbook, every level follows from the months and the steps."""

from collections.abc import Iterator
from itertools import groupby

from dashboards.charts.colours import BLUE, GREY, ORANGE, RED, SKY
from dashboards.charts.descriptions import MonthChart, Series
from dashboards.reports import charts
from dashboards.reports.blocks import Block, Cell, Chart, Figure, Items, Tile, Words, Workings, heading, small, table
from dashboards.reports.sections import explained, index_method, limits_section, page_one, sources
from monitor.months import month_words
from monitor.periods import length_of
from monitor.wording import counted, month_spans, number, percent, year_span
from monitor.workflows.reports.assessments import AssessmentReport
from monitor.workflows.risks.assessment import Assessment
from monitor.workflows.risks.index_fits import LEAST_R2
from monitor.workflows.risks.risk import coming_year

TERMS = (
    "P50: the energy that is as likely to be exceeded as not. P90 is exceeded in nine futures of ten, and P99 in 99 "
    "of 100. All are for the whole farm at its meter, after ageing and a share of major outages.",
    "This assessment was made by software from the figures that its users gave it. No third party has checked them.",
)
# From docs/validation.md, to which a test holds them
HELD = {"one year": (88, 720), "ten years": (92, 408)}

_CHANCES = (50, 75, 90, 95, 99)
LEAST_YEARS = 5


def assessment_layout(report: AssessmentReport) -> Iterator[Block]:
    made = report.assessment
    chart = Chart(charts.month_chart(shown := years_chart(made)), shown.description)
    yield from page_one(report, list(key_figures(made)), chart, made.to_do, TERMS)
    yield from evidence(report)
    yield from sources(report.provenance, report.index.credits)
    yield Workings(tuple(_workings(made)))


def evidence(report: AssessmentReport) -> Iterator[Block]:
    """All that follows page one, a heading to a subject. The page and the command show the same."""
    made = report.assessment
    yield from _levels(made)
    yield from limits_section(made.warnings)
    yield from _asset(made)
    yield from _data(made)
    yield from _fits(report)
    yield from _steps(made)
    yield from _uncertainty(made)
    yield from _moves(made)
    yield from _expectation(made)
    yield from _held(made)


def to_do(made: Assessment) -> tuple[Block, ...]:
    return (heading("What needs doing"), Items(made.to_do)) if made.to_do else ()


def key_figures(made: Assessment) -> Iterator[Tile]:
    one, ten, _ = made.horizons
    for label, mwh, cell, remark in (
        ("P50, one year", one.p50_mwh, "P50 1", f"From {month_words(made.first_month)}"),
        ("P90, one year", one.p90_mwh, "P90 1", "Exceeded nine times in ten"),
        ("P99, one year", one.p99_mwh, "P99 1", "Exceeded 99 times in 100"),
        ("P50, ten years", ten.p50_mwh, "P50 10", f"A year, ageing by {percent(made.ageing)}"),
        ("P90, ten years", ten.p90_mwh, "P90 10", "A year"),
    ):
        yield label, Figure(mwh, formula=f"{{{cell}}}", unit="MWh"), remark
    if made.expected_mwh:
        share = Figure(made.p50_mwh / made.expected_mwh, 1, "{p50}/{expected}", percent=True)
        yield "P50 of the expectation", share, f"{number(made.expected_mwh)} MWh was expected"
    else:
        yield "Months used", Figure(made.months_used), f"Of {made.months_in_record} in the record"


def years_chart(made: Assessment) -> MonthChart:
    one, count = made.horizons[0], len(made.past_years)
    levels = {"P50": (one.p50_mwh, BLUE), "P90": (one.p90_mwh, ORANGE), "P99": (one.p99_mwh, RED)}
    if count < LEAST_YEARS:
        bars = [
            Series(name, "bars", colour, [getattr(each, f"{name.lower()}_mwh") for each in made.horizons])
            for name, (_, colour) in levels.items()
        ]
        return MonthChart(
            "The levels over each span.", "MWh a year", [counted(e.years, "year") for e in made.horizons], bars
        )
    series = [Series("In that year's wind", "bars", SKY, list(made.past_years.values()))]
    series += [Series(name, "dash", colour, [mwh] * count) for name, (mwh, colour) in levels.items()]
    description = (
        f"What {coming_year(made.first_month)} would give in each past year's wind. The levels also allow for all "
        "other doubts."
    )
    return MonthChart(description, "MWh", list(map(str, made.past_years)), series)


def record_chart(made: Assessment) -> MonthChart:
    """Each figure beside what the index would make of it, at the mean ratio of those that are used."""
    rows, used = made.months, [each for each in made.months if not each.left_out]
    rate = sum(each.mwh or 0 for each in used) / sum((each.index or 0) * length_of(each.month) for each in used)
    due = [rate * each.index * length_of(each.month) if each.in_record and each.index else None for each in rows]
    series = [
        Series("Used", "bars", SKY, [None if each.left_out else each.mwh for each in rows]),
        Series("Left out", "hatched", GREY, [each.mwh if each.left_out else None for each in rows]),
        Series("Stood still", "crosses", RED, [0 if each.mwh == 0 else None for each in rows]),
        Series("The index, to scale", "solid", BLUE, due),
    ]
    return MonthChart("Metered production, and the wind index.", "MWh", [each.month for each in rows], series)


def _levels(made: Assessment) -> Iterator[Block]:
    rows: list[tuple[Cell, ...]] = []
    for each in made.horizons:
        years = each.years
        aged = f"{{p50}}*IF({{ageing}}=0,1,(1-(1-{{ageing}})^{years})/({{ageing}}*{years}))"
        formulas = (aged, *(f"[P50]*{{share {chance} {years}}}" for chance in _CHANCES[1:]))
        levels = (
            Figure(getattr(each, f"p{chance}_mwh"), 0, formula, f"P{chance} {years}")
            for chance, formula in zip(_CHANCES, formulas, strict=True)
        )
        rows.append((counted(years, "year"), *levels))
    yield heading("Exceedance levels")
    yield table(("MWh a year, over", *(f"P{chance}" for chance in _CHANCES)), rows)
    yield small(
        f"Each is the mean of a span that starts in {month_words(made.first_month)}. P50 falls by "
        f"{percent(made.ageing, 2)} a year with age. The other levels are those of 10,000 simulated futures."
    )


def _asset(made: Assessment) -> Iterator[Block]:
    asset = made.asset
    place = (
        None if asset.latitude is None or asset.longitude is None else f"{asset.latitude:.3f}, {asset.longitude:.3f}"
    )
    facts = {
        "Turbines": "; ".join(
            filter(None, (counted(asset.turbines, "turbine") if asset.turbines else "", *asset.types))
        ),
        "Capacity": asset.capacity_kw and number(asset.capacity_kw / 1000, 2, "MW"),
        "Hub height": asset.hub_height_m and number(asset.hub_height_m, 0, "m"),
        "Latitude, longitude": place,
        "First whole month": asset.commissioned and month_words(asset.commissioned),
        "Measured at": "The grid meter, after electrical loss" if asset.meter == "grid" else "The turbines",
        "Share owned": f"{percent(asset.ownership)}; the figures here are for the whole farm",
    }
    yield heading("The asset")
    yield table(("Fact", "As stated"), [(fact, text or "Not stated") for fact, text in facts.items()], left=(0, 1))


def _data(made: Assessment) -> Iterator[Block]:
    rows, chart = made.months, record_chart(made)
    out = sorted((each for each in rows if each.left_out), key=lambda each: each.left_out or "")
    known = sum(length_of(each.month) for each in rows if each.in_record and each.downtime_mwh is not None)
    yield heading("The data, and what was left out")
    yield Words(
        f"Production runs from {month_words(rows[0].month)} to {month_words(rows[-1].month)}. The record has "
        f"{counted(made.months_in_record, 'whole month')} of today's turbines, and the long-term estimate rests on "
        f"{made.months_used}. Downtime is known for {known or 'none'} of them."
        + " Major outages that are left out here come back as a step of their own."
        * (made.months_used < made.months_in_record)
    )
    yield Chart(charts.month_chart(chart), chart.description)
    left = []
    for why, group in groupby(out, lambda each: each.left_out or ""):
        own = list(group)
        mwh = [each.mwh for each in own if each.mwh is not None]
        left.append((month_spans((each.month for each in own), 12), why, Figure(sum(mwh) if mwh else None)))
    if left:
        yield table(("Left out", "Why", "Metered, MWh"), sorted(left, key=lambda row: row[0]), left=(0, 1))


def _fits(report: AssessmentReport) -> Iterator[Block]:
    made = report.assessment
    rows = [
        (
            each.label,
            Figure(each.months_used),
            Figure(each.r2, 3),
            Figure(each.slope, 2),
            Figure(each.wcp_mwh, name=f"wcp {at}"),
        )
        for at, each in enumerate(made.indices)
    ]
    yield heading("The fit to each index")
    yield Words(f"{index_method(report.index).text} The long-term estimate rests on {made.method}.")
    if rows:
        yield table(("Index", "Months", "R²", "Slope", "WCP, MWh"), rows)
        yield small(
            "R² is 1 where the index explains every month. The slope is 1 where the farm swings as much as the index. "
            f"{explained('wcp')[0]} Other indices are shown if they cover the same months with an R² of {LEAST_R2} or "
            "more. Their WCP is for the same reference years."
            + " The suited index was chosen on these months, which flatters it."
            * any(each.role == "suited" for each in made.indices)
        )


def _steps(made: Assessment) -> Iterator[Block]:
    rows: list[tuple[Cell, ...]] = []
    for before, step in zip((None, *made.steps), made.steps, strict=False):
        formula = f"SUM({{record}})*12/{made.months_in_record}" if before is None else f"{{{before.step}}}"
        change = Figure(step.change, 1, percent=True, signed=True, typed=True)
        if step.change is not None:
            formula += "*(1+[Change])"
        mwh = Figure(step.mwh, 0, formula if before is None or before.mwh else None, step.step)
        rows.append((step.label, "" if step.change is None else change, mwh))
    yield heading("From metered to gross to net")
    yield table(("Step", "Change", "MWh a year"), rows, bold=[at for at, each in enumerate(made.steps) if each.total])
    yield small(
        "Gross is what the farm would make with no reported stop. Wakes, and any loss that was not reported, are "
        "off it already. The step to the first year follows the farm's own years against the index, with ageing. "
        "Major outages are rare, so a farm that has had none is still given most of the usual share."
    )


def _uncertainty(made: Assessment) -> Iterator[Block]:
    rows: list[tuple[Cell, ...]] = [
        (each.label, *(Figure(share, 1, percent=True) for share in (each.one_year, each.ten_years, each.twenty_years)))
        for each in made.uncertainty
    ]
    yield heading("Uncertainty")
    yield table(("Source", "1 year", "10 years", "20 years"), rows, bold=(-1,))
    yield small(
        "Standard deviations, as shares of P50. They add in squares, to within the simulation's own scatter. The wind "
        "evens out over the years; errors of level do not, and those of ageing and trend grow."
    )


def _moves(made: Assessment) -> Iterator[Block]:
    def row(label: str, change: float | None, mwh: float | None, formula: str | None = None) -> tuple[Cell, ...]:
        moved = Figure(mwh, 0, "{p50}*(1+[Change])")
        return label, Figure(change, 1, formula, percent=True, signed=True), moved

    rows = [
        row(f"The wind of {year_span(each.reference)}, at index {each.wind:.1f}", each.change, each.p50_mwh)
        for each in made.other_years
    ]
    rows += [
        row(each.label, each.change, each.p50_mwh, f"{{wcp {at}}}/{{wcp 0}}-1")
        for at, each in enumerate(made.indices)
        if each.change is not None
    ]
    yield heading("Other reference years and indices")
    used = f"the wind of {year_span(made.reference)}" if made.reference else "the index's own base years"
    if not rows:
        yield Words(f"P50 is for {used}. No other ten years and no other index are at hand to try.")
        return
    yield table(
        ("If normal were", "Change", "P50, MWh"),
        [(f"As assessed: {used}", "", Figure(made.p50_mwh, 0, "{p50}")), *rows],
        bold=(0,),
    )
    yield small(
        "These are no further estimates. P50 is scaled by those years' wind, as strongly as the farm follows it, or by "
        "the change in WCP on the other index."
    )


def _expectation(made: Assessment) -> Iterator[Block]:
    yield heading("The original expectation")
    if not (expected := made.expected_mwh):
        yield Words("No expected production was given, so there is none to compare with.")
        return

    def row(label: str, mwh: float, cell: str) -> tuple[Cell, ...]:
        return label, Figure(mwh, 0, f"{{{cell}}}"), Figure(mwh / expected, 1, "[MWh a year]/{expected}", percent=True)

    whence = "as stated" if made.expected_source == "stated" else f"by the energy model {made.expected_source}"
    estimate = next(each.mwh for each in made.steps if each.step == "estimate")
    rows = [
        (f"Expected, {whence}", Figure(expected, name="expected", typed=True), ""),
        row("The long-term estimate", estimate, "estimate"),
        row(f"P50 of {coming_year(made.first_month)}", made.p50_mwh, "p50"),
        row("P50 over twenty years", made.horizons[-1].p50_mwh or 0, "P50 20"),
        row("P90 over ten years", made.horizons[1].p90_mwh or 0, "P90 10"),
    ]
    yield table(("Figure", "MWh a year", "Of the expectation"), rows)
    if made.goodness is not None:
        yield small(f"Goodness, which is WCP over the expectation, is {percent(made.goodness)} over the whole record.")


def _held(made: Assessment) -> Iterator[Block]:
    (one, ones), (ten, tens), own = *HELD.values(), made.backtest
    here = "This farm's record is too short, or too coarse, to test one of its years against the rest."
    if own:
        here = (
            f"On this farm, an estimate from twelve months was typically {percent(own.median_error)} from what the "
            f"other months gave, in {counted(own.cases, 'trial')}. Its 90 % interval held in "
            f"{percent(own.coverage, 0)} of them. The trials overlap, and test the long-term estimate only."
        )
    yield heading("How well the method has held")
    yield Items(
        (
            f"On Danish farms, forecast from five years of their own figures, the one-year P90 was exceeded in "
            f"{one} % of {ones} forecasts, and the ten-year P90 in {ten} % of {tens} (data: Danish Energy Agency).",
            "Those are mostly small, older turbines in one climate, over fewer than three separate decades. Their "
            "rate of ageing was known with hindsight. P99 and the twenty-year levels have not been tested.",
            here,
        )
    )


def _workings(made: Assessment) -> Iterator[Block]:
    shares: list[tuple[Cell, ...]] = [
        (
            counted(each.years, "year"),
            *(
                Figure(
                    getattr(each, f"p{chance}_mwh") / (each.p50_mwh or 1),
                    2,
                    name=f"share {chance} {each.years}",
                    percent=True,
                )
                for chance in _CHANCES[1:]
            ),
        )
        for each in made.horizons
    ]
    yield heading("Ageing and range")
    yield table(
        ("Assumption", "Share"),
        [("Lost to ageing each year", Figure(made.ageing, 2, name="ageing", percent=True, typed=True))],
    )
    yield table(("Share of P50, over", *(f"P{chance}" for chance in _CHANCES[1:])), shares)
    yield small("These shares come from the simulation, and do not follow what you type.")
    months: list[tuple[Cell, ...]] = [
        (
            each.month,
            Figure(each.mwh, 1, name="record" if each.in_record else None),
            *(Figure(value, 1) for value in (each.index, each.downtime_mwh, each.curtailed_mwh)),
            each.left_out or "",
        )
        for each in made.months
    ]
    yield heading("Months")
    yield table(("Month", "Metered, MWh", "Index", "Downtime, MWh", "Curtailed, MWh", "Left out"), months, left=(0, 5))
